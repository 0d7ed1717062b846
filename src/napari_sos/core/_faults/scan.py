"""Averaging evidence over trial fault planes, and keeping the best (Hale, 2013).

A plane's Gaussian window is the product of three short slanted ones: along strike, along dip over
a few samples, and along dip in strides. Many planes share the first two. In a flat array whose
rows are parted by zeros, each is a weighted sum of shifted copies, which vectorises. The mean
changes slowly along its plane, so it is taken only on every few rows.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._kernels.jit import inlined, kernel
from .._kernels.simd import LANES, Vector, if_less, load, maximum, splat, store
from .._kernels.threads import in_parallel, thread_count
from .._kernels.types import Floats
from .._shared.progress import Progress, report

REACH = 2.5
"""Where windows end, in sigmas."""
_SLOPE_STEP = 0.9
"""Neighbouring trial planes are this many traces apart, one sigma from their middle."""
_ROUGH_STEP = 1.5
"""The same for the short window along dip, at its end."""
_TURNS = 3
"""Trial strikes to each side of the normal to the section, up to 45 degrees."""
_VECTORS = 4 * LANES
_BATCH = 2**20


class Planes(NamedTuple):
    """The best plane through each gap of some rows of each section: (section, row, gap)."""

    score: Floats
    """Its mean evidence."""
    fault_slope: Floats
    """How many traces it moves from one sample to the next."""
    turn: Floats
    """How many it moves from one section to the next."""


class _Windows(NamedTuple):
    """Slanted windows as taps in a flat array."""

    offsets: np.ndarray
    """(window, tap)."""
    weights: Floats


def stride_for(sigma: float) -> int:
    """Return the odd number of rows between means in a window of this sigma."""
    return 2 * int(sigma / 7 + 0.35) + 1


def best_planes(
    evidence: Floats,
    rows: np.ndarray,
    stride: int,
    window: tuple[float, float],
    limits: tuple[float, float],
    progress: Progress | None = None,
) -> Planes:
    """Scan (section, gap, time) evidence, at `rows` that are a `stride` apart.

    `window` has the sigmas across sections and along time, and `limits` the most traces that a
    plane moves a section and a sample. Where part of a window is outside, the mean is scaled so
    that noise gives the same spread as inside.
    """
    (count, traces, samples), (width, length) = evidence.shape, window
    near = np.arange(1 - stride, stride)
    far, far_weights = _gaussian(math.sqrt(length**2 - (stride**2 - 1) / 6), stride, samples)
    aside, aside_weights = _gaussian(width, 1, count)

    fault_slopes = _fault_slopes(limits[1], _SLOPE_STEP / length)
    rough_slopes = _fault_slopes(limits[1], _ROUGH_STEP / stride)
    turns = limits[0] * (np.linspace(-1, 1, 2 * _TURNS + 1) if count > 1 else np.zeros(1))
    shared = np.abs(fault_slopes[:, None] - rough_slopes).argmin(axis=1)

    # Rows of the strike and of the far window each have their own pitch: zeros for their reach.
    edge = math.ceil(aside[-1] * turns[-1]) + math.ceil(rough_slopes[-1] * stride) + 2
    span = _round_up(traces, _VECTORS)
    pitch = _round_up(span + 2 * edge, _VECTORS)
    far_pitch = span + math.ceil(fault_slopes[-1] * far[-1]) + 2
    height = samples + 2 * stride
    strikes = _slanted(aside, aside_weights, turns, height * pitch)
    windows = (
        _slanted(near, (stride - np.abs(near)) / stride**2, rough_slopes, pitch),
        _slanted(far // stride, far_weights, fault_slopes * stride, far_pitch),
    )
    starts = (rows + stride) * pitch + edge
    gains = _border_gain(count, width), _border_gain(samples, length)[rows, None]
    best = np.empty((2, count, len(rows), span), np.float32)

    def scan(padded: Floats, offset: int, start: int, first: int, last: int) -> None:
        for k in range(start + first, start + last):
            at = (k - offset) * height * pitch
            layout = (traces, height * pitch, far_pitch, far[-1] // stride)
            _scan(padded, at, strikes, *windows, shared, starts, *layout, best[0, k], best[1, k])
            best[0, k] *= gains[0][k] * gains[1]

    batch = thread_count() * max(2, _BATCH // (height * pitch))
    for start in range(0, count, batch):
        report(progress, start / count)
        some = range(count)[start : start + batch]
        offset, end = some[0] - aside[-1] - 1, some[-1] + aside[-1] + 2
        padded = np.zeros((end - offset, height, pitch), np.float32)
        part = padded[max(-offset, 0) : count - offset, stride:-stride, edge : edge + traces]
        in_parallel(_transpose, len(part), evidence[max(offset, 0) : end], part)
        in_parallel(scan, len(some), padded, offset, start)
    turn, slope = np.divmod(best[1, ..., :traces].astype(np.int32), len(fault_slopes))
    return Planes(best[0, ..., :traces], fault_slopes.astype("f4")[slope], turns.astype("f4")[turn])


def _transpose(source: Floats, out: Floats, first: int, last: int) -> None:
    for k in range(first, last):
        out[k] = source[k].T


def _round_up(count: int, step: int) -> int:
    return -(-count // step) * step


def _fault_slopes(limit: float, step: float) -> np.ndarray:
    """Return slopes from `-limit` to `limit`, `step` apart and wider as planes lie flatter."""
    count = round(math.asinh(limit) / step)
    return np.sinh(math.asinh(limit) * np.arange(-count, count + 1) / max(count, 1))


def _gaussian(sigma: float, stride: int, size: int) -> tuple[np.ndarray, np.ndarray]:
    """Return lags and weights, without the lags that are too long for an axis of `size` samples."""
    count = int(REACH * sigma / stride + 0.5)
    lags = stride * np.arange(-count, count + 1)
    weights = np.exp(-0.5 * (lags / (sigma or 1)) ** 2)
    useful = np.abs(lags) < size + stride - 1
    return lags[useful], weights[useful] / weights.sum()


def _border_gain(size: int, sigma: float) -> Floats:
    """Return one over the root of the share of a window's squared weights inside the axis."""
    lags, weights = _gaussian(sigma, 1, math.ceil(REACH * sigma) + 2)
    places = np.arange(size)[:, None] + lags
    inside = ((places >= 0) & (places < size)) @ weights**2
    return np.sqrt(np.sum(weights**2) / inside).astype(np.float32)


def _slanted(lags: np.ndarray, weights: np.ndarray, slopes: np.ndarray, pitch: int) -> _Windows:
    """Make a window for each slope, whose lags are `pitch` apart and on the nearest trace."""
    traces = np.rint(np.round(np.multiply.outer(slopes, lags), 9)).astype(np.intp)
    return _Windows(traces + pitch * lags, weights.astype(np.float32))


@inlined
def _stacked(source: Floats, at: int, windows: _Windows, k: int) -> tuple[Vector, ...]:
    """Apply window k at four vectors of places, from `at` on."""
    a, b, c, d = splat(0), splat(0), splat(0), splat(0)
    for tap in range(len(windows.weights)):
        j, weight = at + windows.offsets[np.uintp(k), tap], windows.weights[tap]
        a += load(source, j) * weight
        b += load(source, j + LANES) * weight
        c += load(source, j + 2 * LANES) * weight
        d += load(source, j + 3 * LANES) * weight
    return a, b, c, d


@inlined
def _stack(
    source: Floats, at: int, windows: _Windows, k: int, size: int, out: Floats, to: int
) -> None:
    for i in range(0, size, _VECTORS):
        a, b, c, d = _stacked(source, at + i, windows, k)
        store(out, to + i, a)
        store(out, to + i + LANES, b)
        store(out, to + i + 2 * LANES, c)
        store(out, to + i + 3 * LANES, d)


@inlined
def _keep_best(mean: Vector, trial: Vector, best: Floats, which: Floats, at: int) -> None:
    old = load(best, at)
    store(which, at, if_less(old, mean, trial, load(which, at)))
    store(best, at, maximum(mean, old))


@kernel
def _scan(
    evidence: Floats,
    at: int,
    strikes: _Windows,
    near: _Windows,
    far: _Windows,
    shared: np.ndarray,
    starts: np.ndarray,
    traces: int,
    size: int,
    pitch: int,
    far_rows: int,
    best: Floats,
    which: Floats,
) -> None:
    """Find the best mean, and its plane's number, at each row of the section starting at `at`."""
    rows, span = best.shape
    margin = (far_rows + 1) * pitch
    along_strike = np.zeros(size, np.float32)
    along_dip = np.zeros(rows * pitch + 2 * margin, np.float32)
    best[:], which[:] = -np.inf, 0
    for turn in range(len(strikes.offsets)):
        _stack(evidence, at, strikes, turn, size, along_strike, 0)
        for slope in range(len(shared)):
            if slope == 0 or shared[slope] != shared[slope - 1]:
                for row in range(rows):
                    to = margin + row * pitch
                    _stack(along_strike, starts[row], near, shared[slope], span, along_dip, to)
                    along_dip[to + traces : to + span] = 0
            trial = splat(turn * len(shared) + slope)
            for row in range(rows):
                for i in range(0, span, _VECTORS):
                    a, b, c, d = _stacked(along_dip, margin + row * pitch + i, far, slope)
                    to = row * span + i
                    _keep_best(a, trial, best, which, to)
                    _keep_best(b, trial, best, which, to + LANES)
                    _keep_best(c, trial, best, which, to + 2 * LANES)
                    _keep_best(d, trial, best, which, to + 3 * LANES)
