"""Quality and speed of MH smoothing, segmentation and bodies: ``python -m benchmarks.salt``."""

import sys
from functools import partial

import numpy as np
from scipy import ndimage

from benchmarks.yardstick import SHARED, cube, peak_cubes, seconds, yardsticks
from napari_sos._synthetic.salt import pinch_out, salt_body
from napari_sos._synthetic.surveys import quiet_salt
from napari_sos.core._geobody import features
from napari_sos.core.bodies import select_body
from napari_sos.core.homogeneity import mh_smooth
from napari_sos.core.segmentation import segment

SEEDS = {(220, 180): range(100, 120), (80, 96, 88): range(100, 108)}
FILTERS = {
    "none": lambda image: image,
    "MH": mh_smooth,
    "hybrid 0.25": partial(mh_smooth, threshold=0.25),
    "box": partial(ndimage.uniform_filter, size=5),
}


def chaotic_salt(shape, seed, snr_db=6, chaos=0.8):
    scene = salt_body(shape, seed, snr_db=snr_db, chaos=chaos)
    return scene.noisy, scene.body


def centre(image):
    return tuple(n // 2 for n in image.shape)


def central_body(image):
    return select_body(image, [centre(image)])


def central_region(image):
    labels = segment(image)
    return labels == labels[centre(image)]


def scores(found, salt):
    """Intersection over union, and leakage: what was found beyond the salt, over the salt."""
    return (found & salt).sum() / (found | salt).sum(), (found & ~salt).sum() / salt.sum()


def wedge():
    print("Pinch-out: contrast of its narrow end, share of the signal removed, speckle left:")
    scene = pinch_out((12, 120, 100), seed=100)
    narrow = scene.body & np.isin(scene.body.sum(axis=-1, keepdims=True), (1, 2))
    beside = ndimage.binary_dilation(narrow) & (scene.clean == 1)
    quiet = ndimage.maximum_filter(scene.clean, 5) == 0
    filters = {f"threshold {t}": partial(mh_smooth, threshold=t) for t in (None, 0.5, 0.25, 0.1)}
    for name, smooth in (filters | {"box": FILTERS["box"]}).items():
        image = smooth(scene.noisy)
        contrast = image[beside].mean() - image[narrow].mean()
        removed = np.mean((scene.noisy - image)[scene.clean == 1])
        speckle = image[quiet].std() / scene.noisy[quiet].std()
        print(f"  {name:15} {contrast:5.2f} {removed:4.0%} {speckle:4.0%}")


def bodies():
    print("One point at the centre: mean and worst IoU, and mean leakage, by the filter before:")
    cases = {
        "quiet": (quiet_salt, FILTERS),
        "quiet, -3 dB": (partial(quiet_salt, snr_db=-3), FILTERS),
        "chaotic": (chaotic_salt, ["none"]),
    }
    for name, (make, filters) in cases.items():
        for shape, seeds in SEEDS.items():
            scenes = [make(shape, seed) for seed in seeds]
            for before in filters:
                images = [(FILTERS[before](image), salt) for image, salt in scenes]
                line = f"  {name:13} {len(shape)}D {before:12}"
                for pick in (central_body, central_region):
                    iou, leak = np.transpose([scores(pick(x), salt) for x, salt in images])
                    line += f" {pick.__name__} {iou.mean():.3f} {iou.min():.2f} {leak.mean():6.1%}"
                print(line, flush=True)


def field():
    """Its points are model-labelled, by eye."""
    if not (path := SHARED / "data/field/salt_rugged_section.npy").exists():
        return
    print("A rugged body, from one random point: share of the points right, share of the image:")
    image = np.load(path)
    dome = [(800, 300), (700, 400), (650, 350), (900, 150), (700, 250), (850, 200)]
    basins = [(480, 250), (480, 350), (480, 450), (330, 280), (170, 280)]
    beds = [(750, 680), (820, 740), (660, 700)]
    for name, corners, count, seed in (
        ("dome", [(610, 190), (910, 450)], 8, 0),
        ("sheet", [(120, 430), (400, 620)], 20, 2),
    ):
        for point in np.random.default_rng(seed).integers(*corners, (count, 2)).tolist():
            body = select_body(image, [point])
            right = np.mean([body[p] for p in dome] + [not body[p] for p in basins + beds])
            print(f"  {name:6} {point} {right:.2f} {body.mean():4.0%}", flush=True)


def first_click(image, point):
    features._last = None
    return select_body(image, [point])


def speed():
    print("The cube:")
    calls = {
        "mh_smooth, hybrid": partial(mh_smooth, cube(), threshold=0.25),
        "mh_smooth": partial(mh_smooth, cube()),
        "segment": partial(segment, cube()),
    }
    for name, call in calls.items():
        print(f"  {name}: {yardsticks(call):.2f} yardsticks, {peak_cubes(call):.1f} cubes")

    print("select_body, the first click and a further one:")
    salt = salt_body(cube().shape).noisy
    images = {"salt of the cube's size": (salt, centre(salt), (100, 185, 150))}
    clicks = {
        "salt_body_section.npy": ((140, 130), (25, 145)),
        "f3_salt_3d.npy": ((64, 90, 130), (8, 108, 110)),
    }
    for name, points in clicks.items():
        if (path := SHARED / "data/field" / name).exists():
            images[name] = np.load(path), *points
    for name, (image, inside, outside) in images.items():
        first = seconds(partial(first_click, image, inside), 1)
        further = seconds(partial(select_body, image, [inside], [outside]), 2)
        print(f"  {name}: {first:.2f} s, {further:.2f} s")
    print(f"  memory: {peak_cubes(partial(first_click, salt, centre(salt))):.1f} cubes")


if __name__ == "__main__":
    for part in (wedge, bodies, field, speed):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
