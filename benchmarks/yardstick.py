"""What the benchmarks share: the cube, the unit of time, and peak memory."""

import time
import tracemalloc
from functools import cache
from pathlib import Path
from statistics import median

from scipy import ndimage

from napari_sos._synthetic import surveys

SHAPE = (200, 240, 300)
SHARED = Path(__file__).resolve().parents[2] / "shared"


@cache
def cube():
    """The float32 cube on which speed is measured."""
    return surveys.faulted(SHAPE).noisy


def in_turns(calls, repeats):
    """The median time of each call, after one that compiles.

    They take turns, so that a slow spell of the machine falls on all of them.
    """

    def timed(call):
        start = time.perf_counter()
        call()
        return time.perf_counter() - start

    rounds = [[timed(call) for call in calls] for _ in range(repeats + 1)]
    return [median(times) for times in zip(*rounds[1:], strict=True)]


def seconds(call, repeats=3):
    return in_turns([call], repeats)[0]


def gaussian():
    """SciPy's Gaussian filter of sigma 8 on the cube, whose time is one yardstick."""
    return ndimage.gaussian_filter(cube(), 8)


@cache
def yardstick():
    return seconds(gaussian)


def yardsticks(call, repeats=3):
    own, unit = in_turns([call, gaussian], repeats)
    return own / unit


def peak_cubes(call):
    """The most memory that a call holds at once, its result included, in cubes."""
    size = cube().nbytes
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1] / size
    finally:
        tracemalloc.stop()
