"""Slopes from pairs of live traces, however many dead ones lie between them.

A gradient needs a trace's next neighbours, and any stand-in for a dead one has a dip of its own.
So each live trace is compared with the next live one along every slope of a fan.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from .._kernels.jit import kernel
from .._kernels.threads import in_parallel
from .._kernels.types import Floats, Mask
from .._shared.windows import gaussian
from .._tensors.tensor_field import node_step

FAN = np.linspace(-4, 4, 41)
"""Samples a trace."""
_PRIOR = 0.01
"""Of the mean misfit, for each square of slope: of two aliases the gentler wins."""


def pair_slopes(
    cube: Floats, live: Mask, axis: int, sigmas: Sequence[float], farthest: int
) -> Floats:
    """The slope along a lateral axis of a cube that is NaN where it has no data.

    `live` marks its traces, and those more than `farthest` apart are not compared.
    """
    order = (1 - axis, axis, 2)
    cube = np.ascontiguousarray(cube.transpose(order))
    live = np.ascontiguousarray(live.transpose(order[:2]))
    steps = np.array([node_step(sigmas[each]) for each in order])
    nodes = (np.array(cube.shape) - 1) // steps + 1 + (np.array(cube.shape) > 1)
    sums = np.zeros((len(FAN), 2, *nodes), np.float32)
    in_parallel(_misfits, len(FAN), cube, live, FAN, steps, farthest, sums)
    window = [sigmas[each] / step for each, step in zip(order, steps, strict=True)]
    for each in sums:
        count = gaussian(each[1], window)
        each[0] = gaussian(each[0], window) / np.where(count > 0, count, np.nan)
    slopes = _best(sums[:, 0])
    for along, (size, step) in enumerate(zip(cube.shape, steps, strict=True)):
        below, part = np.divmod(np.arange(size), step)
        share = (part / step).astype(np.float32).reshape(-1, *[1] * (2 - along))
        above = slopes.take(below + 1, along, mode="clip")
        slopes = slopes.take(below, along) * (1 - share) + above * share
    return np.ascontiguousarray(slopes.transpose(order))


def _best(misfits: Floats) -> Floats:
    """The slope of least misfit, between those of the fan. It is 0 where nothing was compared."""
    known = ~np.isnan(misfits)
    np.nan_to_num(misfits, copy=False)
    usual = misfits.sum(0) / np.maximum(known.sum(0), 1) + 1e-30
    for each, seen, slope in zip(misfits, known, FAN, strict=True):
        each[...] = np.where(seen, each / usual, 1) + _PRIOR * slope**2
    best = misfits.argmin(0).clip(1, len(FAN) - 2)
    before, at, after = (
        np.take_along_axis(misfits, best[None] + k, 0)[0] - _PRIOR * FAN[best + k] ** 2
        for k in (-1, 0, 1)
    )
    bend = before - 2 * at + after
    between = np.clip((before - after) / (2 * np.where(bend > 1e-6, bend, np.inf)), -1, 1)
    return (FAN[best] + between * (FAN[1] - FAN[0])).astype(np.float32)


@kernel
def _shifted(trace: Floats, shift: float, out: Floats) -> None:
    """``trace(t + shift)`` by cubic interpolation, and NaN where that needs more than there is."""
    whole = math.floor(shift)
    x = shift - whole
    a, b = np.float32(-x * (x - 1) * (x - 2) / 6), np.float32((x + 1) * (x - 1) * (x - 2) / 2)
    c, d = np.float32(-(x + 1) * x * (x - 2) / 2), np.float32((x + 1) * x * (x - 1) / 6)
    out[:] = np.nan
    first, last = max(1 - whole, 0), min(len(trace) - 2 - whole, len(trace))
    if first < last:
        source, target = trace[first + whole - 1 :], out[first:last]
        for t in range(len(target)):
            target[t] = a * source[t] + b * source[t + 1] + c * source[t + 2] + d * source[t + 3]


@kernel
def _misfits(
    cube: Floats,
    live: Mask,
    fan: np.ndarray,
    steps: np.ndarray,
    farthest: int,
    sums: Floats,
    first: int,
    last: int,
) -> None:
    """Add each pair's squared differences, and their number, to the nodes round its middle."""
    length = cube.shape[2]
    moved = np.empty((2, length), np.float32)
    binned = np.empty((2, sums.shape[-1]), np.float32)
    for line in range(live.shape[0]):
        traces = np.flatnonzero(live[line])
        for n in range(len(traces) - 1):
            gap = traces[n + 1] - traces[n]
            if gap > farthest:
                continue
            x, y = line / steps[0], (traces[n] + gap / 2) / steps[1]
            for k in range(first, last):
                _shifted(cube[line, traces[n]], -fan[k] * gap / 2, moved[0])
                _shifted(cube[line, traces[n + 1]], fan[k] * gap / 2, moved[1])
                for node in range(binned.shape[1]):
                    start = node * steps[2] - steps[2] // 2
                    total = count = np.float32(0)
                    for t in range(max(start, 0), min(start + steps[2], length)):
                        difference = moved[0, t] - moved[1, t]
                        if not math.isnan(difference):
                            total += difference * difference
                            count += np.float32(1)
                    binned[0, node], binned[1, node] = total, count
                for i in range(int(x), min(int(x) + 2, sums.shape[2])):
                    for j in range(int(y), int(y) + 2):
                        share = np.float32((1 - abs(x - i)) * (1 - abs(y - j)))
                        for part in range(2):
                            for node in range(binned.shape[1]):
                                sums[k, part, i, j, node] += share * binned[part, node]
