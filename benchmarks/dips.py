"""Quality and speed of the dip filters: ``python -m benchmarks.dips [filling]``."""

import sys
from functools import partial

import numpy as np

import napari_sos as sos
from benchmarks.yardstick import SHARED, cube, peak_cubes, seconds, yardsticks
from napari_sos._synthetic.dips import crossing_events, rings
from napari_sos._synthetic.strata import plane_wave, reflections
from napari_sos.core._dip import solvers
from napari_sos.core._dip.steering import normal, uniform
from napari_sos.core._dip.wilson_burg import Factors
from napari_sos.core.dip_filters import dip_filter, notch_filter
from napari_sos.core.dip_operators import KINDS, dip_operator
from napari_sos.core.tensors import structure_tensors
from tests.scores import linearly_filled, snr

FILTERS = (notch_filter, dip_filter)
CROSSINGS = (
    ((200, 200), 10, -40),
    ((200, 200), 90, 20),
    ((80, 80, 80), (0, 0), (0, 45)),
)


def basic_filters():
    print("Left of a plane wave of the filter's dip, against one 45 degrees off (worst dip):")
    shape = (64, 64)
    for kind in KINDS:
        ratios = []
        steepest = 60 if kind.startswith("pwd") else 90
        for dip in range(-steepest, steepest + 1, 5):
            op = dip_operator(uniform(normal(dip), shape), kind=kind, border="free")
            waves = (plane_wave(shape, normal(d), 0.1) for d in (dip, (dip + 135) % 180 - 90))
            own, other = (np.linalg.norm(op @ wave.ravel()) for wave in waves)
            ratios.append(own / other)
        print(f"  {kind:15} {max(ratios):.2%} up to {steepest} degrees")


def crossings():
    print("Left of a strong plane wave, and kept of one a fifth as strong (dips estimated):")
    for shape, dip, crossing in CROSSINGS:
        strong, weak = (plane_wave(shape, normal(d), 0.1) for d in (dip, crossing))
        events = np.c_[strong.ravel(), weak.ravel() / 5]
        for remove in FILTERS:
            left, kept = np.linalg.lstsq(events, remove(strong + weak / 5).ravel())[0]
            print(f"  {dip} and {crossing}, {remove.__name__}: {left:.1%}, {kept:.1%}")


def layers():
    print("The same for the crossing-events sample (worst of seeds 0 to 3), by the dips used:")
    scenes = [crossing_events(seed=seed) for seed in range(4)]
    for remove in FILTERS:
        guides = {
            "the image's own": [s.image for s in scenes],
            "the removed part's": [s.image - remove(s.image) for s in scenes],
        }
        for name, images in guides.items():
            left, kept = 0, 1
            for s, guide in zip(scenes, images, strict=True):
                left = max(left, remove(s.strong, guide=guide).std() / s.strong.std())
                kept = min(kept, np.sum(remove(s.weak, guide=guide) * s.weak) / np.sum(s.weak**2))
            print(f"  {name}, {remove.__name__}: {left:.1%}, {kept:.1%}")


def preconditioner():
    print("2D notch filter: iterations without and with the factors; time against the series:")
    images = {"crossing events": crossing_events((400, 400)).image, "rings": rings()}
    for path in (SHARED / "data/field" / name for name in ("teapot_tp73.npy", "das_forge.npy")):
        if path.exists():
            images[path.name] = np.load(path)
    for name, image in images.items():
        tensors = structure_tensors(image)
        for epsilon in (0.01, 0.001):
            run = partial(solvers.notch_by_gradients, image, tensors, None, epsilon)
            counts = run()[1], run(Factors(tensors.u, epsilon, free=True).solve)[1]
            notch = partial(notch_filter, image, epsilon, guide=tensors)
            ratio = seconds(partial(notch, precondition=True)) / seconds(notch)
            print(f"  {name}, epsilon {epsilon}: {counts[0]}, {counts[1]}; {ratio:.1f} times")


def speed():
    print("The cube, tensors given:")
    tensors = structure_tensors(cube())
    for remove, repeats in zip(FILTERS, (3, 1), strict=True):
        call = partial(remove, cube(), guide=tensors)
        time, memory = yardsticks(call, repeats), peak_cubes(call)
        print(f"  {remove.__name__}: {time:.2f} yardsticks, {memory:.1f} cubes")


def filling():
    print("Dead traces, 10 draws: dB of linear interpolation and of fill_traces; the least gain")
    trace, time = np.ogrid[:200, :200]
    steep = time - 2 * trace - 16 * np.sin(trace / 32)
    cases = {"slopes of 1.5 to 2.5": (lambda rng: reflections(steep, rng), 0.5)}
    for name in "teapot_tp73.npy", "f3_faults_section.npy", "f3_faults_3d.npy":
        if (path := SHARED / "data" / "field" / name).exists():
            image = np.load(path)
            image = image[:48, :96] if image.ndim == 3 else image
            cases[name] = (lambda rng, image=image: image, 0.3)
    for name, (make, share) in cases.items():
        scores = []
        for rng in map(np.random.default_rng, range(700, 710)):
            image = make(rng)
            live = rng.random(image.shape[:-1]) > share
            live[..., [0, -1]] = True
            lines = image.reshape(-1, *image.shape[-2:]), live.reshape(-1, live.shape[-1])
            linear = np.reshape(list(map(linearly_filled, *lines)), image.shape)
            scores.append(
                [snr(image, linear), snr(image, sos.fill_traces(image * live[..., None]))]
            )
        print(
            f"  {name}, {share:.0%} dead:",
            np.mean(scores, 0).round(1),
            np.diff(scores).min().round(1),
        )


if __name__ == "__main__":
    if sys.argv[1:] != ["filling"]:
        basic_filters()
        crossings()
        layers()
        preconditioner()
        speed()
    filling()
