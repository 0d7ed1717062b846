"""How much noise "auto" removes from field data and from synthetic scenes."""

import time
from functools import partial

import numpy as np
from scipy import fft, ndimage
from scipy.signal import resample_poly

import napari_sos as sos
from tests.fault_scores import near
from tests.scores import snr

from .baselines import threshold_then_wiener
from .data import CUBES, SCENES, SECTIONS
from .faults import MOST_FALSE_PICKS, false_picks
from .report import check, row, table

NOISES = ("migration noise", "trace noise")


def auto(image):
    return sos.smooth(image, "auto")


def block_matching(image, noise):
    """Run BM3D or BM4D, and tell it the noise's spectrum."""
    vars(np)["trapz"] = np.trapezoid  # They still call it by its old name.
    import bm3d
    import bm4d

    spectrum = ndimage.gaussian_filter(np.abs(fft.fftn(noise)) ** 2, 2, mode="wrap")
    return (bm3d.bm3d if image.ndim == 2 else bm4d.bm4d)(image, spectrum)


def field_data(options):
    methods = {
        "auto": lambda image, noise: auto(image),
        "linear": lambda image, noise: sos.smooth(image),
        "plain f-k": threshold_then_wiener,
    }
    if options.peers:
        methods["BM3D or BM4D"] = block_matching
    for kind, windows in (("Cubes", CUBES), ("Sections", SECTIONS)):
        table(f"{kind} plus {' / '.join(NOISES)}: dB", "", "role", *methods)
        seconds = {name: [] for name in methods}
        for window in windows:
            clean, scores = window.clean(), {name: [] for name in methods}
            for noisy in window.noisy(options.seeds[0] + 5):
                for name, method in methods.items():
                    start = time.process_time()
                    scores[name].append(snr(clean, method(noisy, noisy - clean)))
                    seconds[name].append((time.process_time() - start) / clean.size)
            row(window.name, window.role, *(f"{a:.1f} / {b:.1f}" for a, b in scores.values()))
            for k, noise in enumerate(NOISES):
                name, found = f"{window.name} plus {noise}", scores["auto"][k]
                check(name, found, window.least[k])
                check(name, found, max(scores["linear"][k], scores["plain f-k"][k]), "its baseline")
        ratios = (np.median(np.divide(each, seconds["auto"])) for each in seconds.values())
        row("Processor time", "", *(f"{ratio:.3g}" for ratio in ratios))


def scene_scores(scene):
    """Return the dB of "auto" and of its baselines, each overall and near the faults."""
    clean, noisy = scene.clean, scene.noisy
    results = auto(noisy), sos.smooth(noisy, 10), threshold_then_wiener(noisy, noisy - clean)
    return [[snr(clean[at], each[at]) for at in (..., near(scene.faults))] for each in results]


def scenes(options):
    table("Synthetic scenes: dB overall / near faults", "", "auto", "half-width 10", "plain f-k")
    for name, make, targets in SCENES:
        scores = np.mean([scene_scores(make(seed)) for seed in options.seeds], axis=0)
        row(name, *(f"{a:.1f} / {b:.1f}" for a, b in scores))
        for k, where in enumerate((name, f"{name}, near faults")):
            check(where, scores[0, k], targets[k])
            check(where, scores[0, k], scores[1:, k].max(), "its baseline")


def resampled(options):
    ways = {
        "2 x traces": (-2, 2),
        "3 x traces": (-2, 3),
        "2 x samples": (-1, 2),
        "3 x samples": (-1, 3),
    }
    table("Resampled finer: dB lost, and false picks", "", *ways)
    for name, make, _ in (SCENES[0], SCENES[1], SCENES[3]):
        cells = []
        for way, (axis, factor) in ways.items():
            finer = partial(resample_poly, up=factor, down=1, axis=axis)
            lost = np.mean(
                [
                    snr(s.clean, auto(s.noisy)) - snr(finer(s.clean), auto(finer(s.noisy)))
                    for s in map(make, options.seeds)
                ]
            )
            false = np.mean([false_picks(finer(make(s, faults=0).noisy)) for s in options.seeds])
            cells.append(f"{lost:.2f}, {false:.1f}")
            check(f"{name}, {way}, dB", -lost, -1.5)
            check(f"{name}, {way}, minus its false picks", -false, -MOST_FALSE_PICKS)
        row(name, *cells)
