"""Gaussian means whose lateral width changes with time, taken on a coarse grid."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from .._kernels.jit import bare_kernel, inlined
from .._kernels.simd import LANES, Vector, load, load_upto, splat, store, store_upto
from .._kernels.threads import in_parallel
from .._kernels.types import Floats
from .._shared.windows import gaussian, over_known
from .grids import Grid

_REACH = 3.0
"""Where windows end, in sigmas."""


class CoarseMeans:
    """Takes arrays to coarser grids, one for each axis, averages them there, and brings them back.

    NaN is no data. It comes out only where there is none in reach.
    """

    def __init__(self, grids: Sequence[Grid]) -> None:
        self._grids = grids

    def mean(self, values: Floats, sigmas: Sequence[ArrayLike]) -> Floats:
        """The coarse mean of an array. Sigmas are in nodes, as for `varying_mean`."""
        coarse = self._down(values)
        if not np.isnan(coarse).any():
            return gaussian_mean(coarse, sigmas)
        return over_known(lambda each: gaussian_mean(self._down(each), sigmas), values)

    def expand(self, coarse: Floats) -> Floats:
        """A coarse array at every sample. Time comes first, as it is the slowest to resample."""
        for axis in reversed(range(coarse.ndim)):
            coarse = self._grids[axis].interpolate(coarse, axis)
        return coarse

    def _down(self, values: Floats) -> Floats:
        for axis, grid in enumerate(self._grids):
            values = grid.average(values, axis)
        return values


def varying_mean(values: Floats, sigmas: Sequence[ArrayLike]) -> Floats:
    """A Gaussian mean of what is not NaN. Lateral sigmas may have a value for each time."""
    return over_known(lambda each: gaussian_mean(each, sigmas), values)


def gaussian_mean(array: Floats, sigmas: Sequence[ArrayLike]) -> Floats:
    """`varying_mean` of an array without NaN."""
    *lateral, vertical = sigmas
    result = array
    for axis, sigma in enumerate(lateral):
        widths = np.asarray(sigma, float)
        if array.shape[axis] > 1 and widths.any():
            result = _sideways(result, axis, widths)
    if vertical or result is array:
        result = gaussian(result, (*[0] * len(lateral), float(np.asarray(vertical))))
    return result


def _sideways(array: Floats, axis: int, sigmas: np.ndarray) -> Floats:
    length, samples = array.shape[axis], array.shape[-1]
    taps = _taps(sigmas.tobytes(), length, samples)
    rows = np.require(array, np.float32, ["C", "W"]).reshape(-1, samples)
    out, stride = np.empty_like(rows), math.prod(array.shape[axis + 1 : -1])
    in_parallel(_across_traces, len(rows), rows, *taps, stride, length, out)
    return out.reshape(array.shape)


@lru_cache(maxsize=16)
def _taps(packed: bytes, length: int, samples: int) -> tuple[Floats, Floats]:
    """(lag, time), and its running sums. Every section of a volume asks for the same."""
    sigmas = np.broadcast_to(np.frombuffer(packed), samples)
    lags = np.arange(min(int(_REACH * sigmas.max()) + 1, length))
    taps = np.zeros((len(lags), len(sigmas) + LANES), np.float32)
    bell = np.exp(-0.5 * (lags[:, None] / sigmas) ** 2) - np.exp(-0.5 * _REACH**2)
    taps[:, : len(sigmas)] = np.maximum(bell, 0)
    return taps, taps.cumsum(0)


@bare_kernel
def _across_traces(
    rows: Floats,
    taps: Floats,
    sums: Floats,
    stride: int,
    length: int,
    out: Floats,
    first: int,
    last: int,
) -> None:
    samples, (count, pitch) = rows.shape[1], taps.shape
    step = stride * samples
    for r in range(first, last):
        place = r // stride % length
        before, after = min(count - 1, place), min(count - 1, length - 1 - place)
        both, whole = min(before, after), samples - samples % (2 * LANES)
        lone, way = range(both + 1, max(before, after) + 1), step if after > before else -step
        for k in range(0, whole, 2 * LANES):  # two vectors, as each sum waits for the one before
            at = r * samples + k
            a, b = load(rows, at) * load(taps, k), load(rows, at + LANES) * load(taps, k + LANES)
            for lag in range(1, both + 1):
                early, late, tap = at - lag * step, at + lag * step, lag * pitch + k
                a += (load(rows, early) + load(rows, late)) * load(taps, tap)
                early, late, tap = early + LANES, late + LANES, tap + LANES
                b += (load(rows, early) + load(rows, late)) * load(taps, tap)
            for lag in lone:
                a += load(rows, at + lag * way) * load(taps, lag * pitch + k)
                b += load(rows, at + lag * way + LANES) * load(taps, lag * pitch + k + LANES)
            store(out, at, a / _inside(taps, sums, before, after, k))
            store(out, at + LANES, b / _inside(taps, sums, before, after, k + LANES))
        for k in range(whole, samples, LANES):
            at, left = r * samples + k, samples - k
            a = splat(0)
            for lag in range(-before, after + 1):
                a += load_upto(rows, at + lag * step, left) * load(taps, abs(lag) * pitch + k)
            store_upto(out, at, a / _inside(taps, sums, before, after, k), left)


@inlined
def _inside(taps: Floats, sums: Floats, before: int, after: int, k: int) -> Vector:
    """The sum of the taps that fall on the axis."""
    pitch = taps.shape[1]
    return load(sums, before * pitch + k) + load(sums, after * pitch + k) - load(taps, k)
