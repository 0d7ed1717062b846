"""The most homogeneous bar through each sample and its median, eight samples at a time."""

from __future__ import annotations

import itertools

import numpy as np

from ._jit import inlined, kernel
from ._progress import Progress, report
from ._simd import LANES, Vector, if_less, load, maximum, minimum, splat, sqrt, store, store_upto
from ._threads import run_all, split
from ._types import Floats, Mask

# Data lie within -1..1, so any value above _LIMIT marks a sample that is not there.
_LIMIT = 2.0
_ABSENT = 4.0
_SAMPLES_A_STEP = 2**21


def directions(ndim: int, most_axes: int) -> np.ndarray:
    """The step along each bar that moves on at most `most_axes` axes, in order of preference."""
    steps = [s for s in itertools.product((1, 0, -1), repeat=ndim) if s > (0,) * ndim]
    return np.array(
        sorted((s for s in steps if np.count_nonzero(s) <= most_axes), key=np.count_nonzero)
    )


def scan_bars(
    data: Floats, live: Mask | None, steps: np.ndarray, half: int, progress: Progress | None
) -> tuple[Floats, Floats]:
    """The median of the bar of least variance, and least over greatest deviation (NaN for 0/0)."""
    pads = np.minimum(half, np.array(data.shape) - 1)
    reach = np.where(steps != 0, pads, half).min(axis=1)
    shape = data.shape + 2 * pads
    flat = np.full(shape.prod() + LANES, _ABSENT, np.float32)
    padded = flat[:-LANES].reshape(shape)
    inner = tuple(slice(pad, pad + n) for pad, n in zip(pads, data.shape, strict=True))
    np.copyto(padded[inner], data, where=True if live is None else live)

    strides = np.array(padded.strides) // flat.itemsize
    starts = (np.indices((*data.shape[:-1], 1)).reshape(data.ndim, -1).T + pads) @ strides
    bars = (steps @ strides, reach, median_network(2 * int(reach.max()) + 1))
    median = np.empty((len(starts), data.shape[-1]), np.float32)
    ratio = np.empty_like(median)

    def scan(span: slice) -> None:
        _scan(flat, starts[span], *bars, median[span], ratio[span])

    rows = max(1, _SAMPLES_A_STEP // data.shape[-1])
    for first in range(0, len(starts), rows):
        count = min(rows, len(starts) - first)
        run_all(scan, [slice(first + a, first + b) for a, b in split(count)])
        report(progress, (first + count) / len(starts))
    return median.reshape(data.shape), ratio.reshape(data.shape)


def median_network(count: int) -> np.ndarray:
    """Pairs of places to order so that the middle value and the one before it end up sorted.

    It is Batcher's merge exchange, without the comparisons on which those two do not depend.
    """
    pairs = []
    powers = [2**k for k in reversed(range((count - 1).bit_length()))]
    for bit in powers:
        passes = [(bit, 0)] + [(power - bit, bit) for power in powers if power > bit]
        for gap, wanted in passes:
            pairs += [(i, i + gap) for i in range(count - gap) if i & bit == wanted]

    needed, kept = {count // 2 - 1, count // 2}, []
    for pair in reversed(pairs):
        if needed.intersection(pair):
            needed.update(pair)
            kept.append(pair)
    return np.array(kept[::-1], np.intp).reshape(-1, 2)


@inlined
def _variance(flat: Floats, at: int, stride: int, reach: int) -> Vector:
    """Taken about the centre sample, so that a constant bar gives exactly 0."""
    centre, count, total, squares = load(flat, at), splat(1), splat(0), splat(0)
    for k in range(1, reach + 1):
        before, after = load(flat, at - k * stride), load(flat, at + k * stride)
        a = if_less(before, _LIMIT, before - centre, 0)
        b = if_less(after, _LIMIT, after - centre, 0)
        count += if_less(before, _LIMIT, 1, 0) + if_less(after, _LIMIT, 1, 0)
        total += a + b
        squares += a * a + b * b
    return maximum(count * squares - total * total, 0) / (count * count)


@inlined
def _median(values: Floats, count: int, network: np.ndarray) -> Vector:
    """Absent values go in turn above and below all others, which leaves the median in place."""
    filler = splat(_ABSENT)
    for k in range(count):
        value = load(values, k * LANES)
        store(values, k * LANES, if_less(value, _LIMIT, value, filler))
        filler = if_less(value, _LIMIT, filler, -filler)
    for pair in range(len(network)):
        low, high = network[pair, 0] * LANES, network[pair, 1] * LANES
        a, b = load(values, low), load(values, high)
        store(values, low, minimum(a, b))
        store(values, high, maximum(a, b))
    middle = load(values, count // 2 * LANES)
    before = load(values, max(count // 2 - 1, 0) * LANES)
    return if_less(filler, 0, (before + middle) * 0.5, middle)


@kernel
def _scan(
    flat: Floats,
    starts: np.ndarray,
    strides: np.ndarray,
    reach: np.ndarray,
    network: np.ndarray,
    median: Floats,
    ratio: Floats,
) -> None:
    length, half = median.shape[1], reach.max()
    values = np.empty((2 * half + 1) * LANES, np.float32)
    for row in range(len(starts)):
        for k in range(0, length, LANES):
            at = starts[row] + k
            least, greatest, best = splat(np.inf), splat(0), splat(0)
            for bar in range(len(strides)):
                variance = _variance(flat, at, strides[bar], reach[bar])
                best = if_less(variance, least, bar, best)
                least, greatest = minimum(least, variance), maximum(greatest, variance)
            for step in range(-half, half + 1):
                value = splat(_ABSENT)
                for bar in range(len(strides)):
                    inside = abs(step) <= reach[bar]
                    sample = load(flat, at + step * strides[bar]) if inside else splat(_ABSENT)
                    value = if_less(best, bar, value, sample)
                store(values, (step + half) * LANES, value)
            store_upto(median, row * length + k, _median(values, 2 * half + 1, network), length - k)
            store_upto(ratio, row * length + k, sqrt(least / greatest), length - k)
