"""What the benchmarks share: the cube, the unit of time, and peak memory."""

import importlib.util
import sys
import time
import tracemalloc
from functools import cache
from pathlib import Path

from scipy import ndimage

from napari_sos.core._synthetic import strata

SHAPE = (200, 240, 300)
SHARED = Path(__file__).resolve().parents[2] / "shared"


@cache
def shared_scenes():
    """The module ``../shared/scenes.py``, on which the peers were scored, or None without it."""
    if not (SHARED / "scenes.py").exists():
        return None
    spec = importlib.util.spec_from_file_location("scenes", SHARED / "scenes.py")
    sys.modules["scenes"] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@cache
def cube():
    """The float32 cube on which speed is measured."""
    scenes = shared_scenes()
    return (scenes.faulted if scenes else strata)(SHAPE).noisy


def seconds(call, repeats=3):
    """The best time of a few calls, after one that compiles."""
    times = []
    for _ in range(repeats + 1):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times[1:])


@cache
def yardstick():
    """Seconds for SciPy's Gaussian filter of sigma 8 on the cube."""
    return seconds(lambda: ndimage.gaussian_filter(cube(), 8))


def yardsticks(call, repeats=3):
    return seconds(call, repeats) / yardstick()


def peak_cubes(call):
    """The most memory that a call holds at once, its result included, in cubes."""
    size = cube().nbytes
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1] / size
    finally:
        tracemalloc.stop()
