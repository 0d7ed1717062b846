"""Speed and memory of "auto", denoise, the fault search and the median.

    python -m benchmarks.auto [--large]

With ``--large``, each is also timed on a cube ten times the size, which takes 8 GB.
"""

import argparse
import time
from functools import partial

import numpy as np

import napari_sos as sos
from napari_sos._synthetic import surveys

from .yardstick import SHAPE, cube, gaussian, in_turns, peak_cubes

LARGE = (430, 518, 646)


def per_sample_when_large(call, seconds):
    """The time for each sample of the image mirrored to `LARGE`, over that of the image."""
    image, *others = call.args
    large = np.pad(image, [(0, a - b) for a, b in zip(LARGE, SHAPE, strict=True)], "symmetric")
    start = time.perf_counter()
    call.func(large, *others, **call.keywords)
    return (time.perf_counter() - start) / large.size / (seconds / image.size)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--large", action="store_true")
    large = parser.parse_args().large
    migrated = surveys.migrated(SHAPE).noisy
    cases = {
        'smooth(cube, "auto")': partial(sos.smooth, cube(), "auto"),
        "the same on a migrated cube": partial(sos.smooth, migrated, "auto"),
        "denoise(cube)": partial(sos.denoise, cube()),
        "fault_likelihood(cube)": partial(sos.fault_likelihood, cube()),
        "median(cube)": partial(sos.median, cube()),
    }
    columns = ["yardsticks", "seconds", "memory", *["ten times the size"] * large]
    print("| |", " | ".join(columns), "|\n" + "|---" * (len(columns) + 1) + "|")
    for name, call in cases.items():
        own, unit = in_turns([call, gaussian], 3)
        cells = [f"{value:.1f}" for value in (own / unit, own, peak_cubes(call))]
        if large:
            cells.append(f"{per_sample_when_large(call, own):.2f}")
        print("|", name, "|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
