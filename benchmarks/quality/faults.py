"""How well faults are found, in synthetic scenes and against labels that others drew.

Against labels, the fault image is thinned to its crests. A pick is right if a label lies within two
samples of it in its section, and a label is found if a pick does. Only valid samples count.
"""

import numpy as np
from scipy import ndimage

import napari_sos as sos
from tests.fault_scores import average_precision

from .baselines import discontinuity
from .data import DATA, FITTED, JUDGED, SAME_SURVEY, SCENES, f3, load
from .report import check, row, table

TOLERANCE = 2
MOST_FALSE_PICKS = 3
"""In 10,000 samples of a scene with no faults."""
LABELS = {
    "Hale's synthetic cube": (JUDGED, ["hale_fake"], 0.86),
    "Great South Basin, other sections": (SAME_SURVEY, ["gsb_crl_2[79]00", "gsb_inl*"], 0.86),
    "F3, another cube": (SAME_SURVEY, ["f3b"], 0.74),
    "F3, Wrona's other inlines": (SAME_SURVEY, ["wrona_[35]00"], 0.43),
    "Great South Basin": (FITTED, ["gsb_crl_2[68]00", "gsb_crl_3000"], 0.85),
    "F3, a section": (FITTED, ["f3s"], 0.80),
    "F3, a cube": (FITTED, ["f3a"], 0.83),
    "F3, Wrona's inlines": (FITTED, ["wrona_[14]00"], 0.53),
}
"""The role, the files, and the least average precision."""


def labelled(patterns):
    """The image, the labels and the valid samples of each matching file."""
    for path in (path for each in patterns for path in sorted(DATA.glob(f"faults/{each}.npz"))):
        with np.load(path) as file:
            yield file["image"].astype("f4"), file["label"] > 0, file["valid"] > 0


def crests(image):
    """The highest values within two traces, with ties broken so that a plateau gives one."""
    image = np.nan_to_num(np.asarray(image, float))
    key = image + 1e-6 * ndimage.gaussian_filter1d(image, 1.5, axis=-2)
    key += 1e-12 * np.arange(image.shape[-2])[:, None]
    return np.where((key == ndimage.maximum_filter1d(key, 5, axis=-2)) & (image > 0), image, 0)


def scores(method, patterns):
    """Average precision and the F1 at 0.5, pooled over the files."""
    x, t = np.mgrid[-TOLERANCE : TOLERANCE + 1, -TOLERANCE : TOLERANCE + 1]
    pooled = []
    for image, label, valid in labelled(patterns):
        disc = (x * x + t * t <= TOLERANCE**2)[(None,) * (image.ndim - 2)]
        crest = crests(method(image))
        on = (crest > 0) & valid
        best_near = ndimage.maximum_filter(crest, footprint=disc)[label & valid]
        pooled.append((crest[on], ndimage.binary_dilation(label, disc)[on], best_near))
    picks, right, found = map(np.concatenate, zip(*pooled, strict=True))
    order = np.argsort(-picks)
    picks, hits = picks[order], np.cumsum(right[order])
    last = np.flatnonzero(np.diff(picks, append=-1))
    precision = hits[last] / (last + 1)
    recall = 1 - np.searchsorted(np.sort(found), picks[last]) / found.size
    f1 = 2 * precision * recall / np.maximum(precision + recall, 1e-12)
    at_half = np.count_nonzero(picks[last] > 0.5) - 1
    return float(np.diff(recall, prepend=0) @ precision), float(f1[at_half])


def labels(options):
    table(
        "Faults against others' labels",
        "",
        "role",
        "precision",
        "F1 at 0.5",
        "semblance's precision",
    )
    for name, (role, patterns, target) in LABELS.items():
        own, plain = (scores(each, patterns) for each in (sos.fault_likelihood, discontinuity))
        row(name, role, *own, plain[0])
        check(name, own[0], target)
        check(name, own[0], plain[0], "its baseline")

    # The main fault of Penobscot, model-labelled by eye, and the calm beds to its left.
    picks = sos.fault_likelihood(load("penobscot_xl1155.sgy"), thin=True) > 0.5
    times = np.arange(230, 560)
    fault = np.interp(times, [230, 300, 400, 500, 560], [390, 362, 315, 275, 255])
    drawn = (picks[:, times] & (np.abs(np.arange(len(picks))[:, None] - fault) <= 8)).any(0).mean()
    false = 1e4 * picks[100:220, 260:480].mean()
    print(f"\nPenobscot: {drawn:.0%} of its fault is drawn, with {false:.1f} false picks in 10,000")
    check("Penobscot's fault", drawn, 0.8)
    check("Penobscot, minus its false picks", -false, -10)

    # That these have no faults is model-labelled, by eye. Both were fitted to, in small windows.
    shallow = 1e4 * np.mean(sos.fault_likelihood(f3(), thin=True)[:, :400, 4:36] > 0.5)
    clipped = false_picks(load("surveys/penobscot_cube.npz"))
    print(f"Picks in 10,000: {shallow:.1f} in F3's shallow beds, {clipped:.1f} in Penobscot's cube")
    check("F3's shallow beds, minus their picks", -shallow, -15)


def false_picks(image):
    """Count the picks in 10,000 samples."""
    return 1e4 * np.mean(sos.fault_likelihood(image, thin=True) > 0.5)


def scenes(options):
    columns = ("precision", "worst", "semblance's", "false picks", "worst")
    table("Faults in synthetic scenes", "", *columns)
    for name, make, targets in SCENES:
        made = [make(seed) for seed in options.seeds]
        own, plain = (
            np.array([average_precision(method(each.noisy), each.faults) for each in made])
            for method in (sos.fault_likelihood, discontinuity)
        )
        false = np.array([false_picks(make(seed, faults=0).noisy) for seed in options.seeds])
        row(name, own.mean(), own.min(), plain.mean(), false.mean(), false.max())
        check(f"{name}, precision", own.mean(), targets[2])
        check(f"{name}, precision", own.mean(), plain.mean(), "its baseline")
        check(f"{name}, minus its false picks", -false.mean(), -MOST_FALSE_PICKS)
