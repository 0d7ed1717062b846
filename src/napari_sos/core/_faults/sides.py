"""The mean of the layer on each side of every gap between traces.

Each is a recursion from trace to trace along the layers, so it costs the same at any length,
follows folds, and can be longer at one time than at another.
"""

from __future__ import annotations

import numpy as np

from .._kernels.jit import inlined, kernel
from .._kernels.simd import (
    LANES,
    Vector,
    any_above,
    if_less,
    load,
    load_upto,
    splat,
    store,
    store_upto,
)
from .._kernels.types import Floats
from .._slope_sampling import STEEPEST

_MARGIN = 2 * LANES


def side_means(sections: Floats, slopes: Floats, poles: Floats) -> Floats:
    """Return (side, length, section, gap, time), with weights that sum to 1 far from the borders.

    `sections` are finite, and `slopes` are at the gaps. `poles` are (2, time): for a shorter and a
    longer mean, the weight of each trace over that of the one nearer to the gap.
    """
    count, traces, samples = sections.shape
    out = np.empty((2, 2, count, traces - 1, samples), np.float32)
    for side in range(2):
        _recur(sections, slopes, poles, 1 - 2 * side, out[side])
    return out


@inlined
def _earlier(row: Floats, at: int, shift: Vector, whole: int) -> Vector:
    """Read the row `shift` samples before each lane, quickly if all are within 1 of `whole`."""
    value = _cubic(row, at - whole, splat(whole) - shift)
    if any_above(abs(splat(whole) - shift), 1):
        for other in range(-STEEPEST, STEEPEST + 1, 2):
            x = splat(other) - shift
            value = if_less(splat(1), abs(x), value, _cubic(row, at - other, x))
    return value


@inlined
def _cubic(row: Floats, at: int, x: Vector) -> Vector:
    """Interpolate at `x` from each lane, from -1 to 1, by the cubic through four samples."""
    before, here, after = load(row, at - 1), load(row, at), load(row, at + 1)
    early = after - load(row, at - 2) + (before - here) * 3
    late = load(row, at + 2) - before + (here - after) * 3
    third = if_less(x, splat(0), early, late) * (x * x - 1) * (1 / 3)
    return here + x * (after - before + x * (after + before - here * 2) + third) * 0.5


@inlined
def _hold(source: Floats, start: int, samples: int, row: Floats) -> None:
    """Copy a trace into the middle of a row, and repeat its first and last samples."""
    for k in range(0, samples, LANES):
        store(row, _MARGIN + k, load_upto(source, start + k, samples - k))
    for k in range(0, _MARGIN, LANES):
        store(row, k, splat(row[_MARGIN]))
        store(row, _MARGIN + samples + k, splat(row[_MARGIN + samples - 1]))


@kernel
def _recur(sections: Floats, slopes: Floats, poles: Floats, way: int, out: Floats) -> None:
    count, traces, samples = sections.shape
    rows = np.zeros((3, samples + 2 * _MARGIN + LANES), np.float32)
    trace, short, long = rows[0], rows[1], rows[2]
    second = out[0].size
    for section in range(count):
        rows[:] = 0
        for step in range(traces - 1):
            gap = step if way > 0 else traces - 2 - step
            _hold(sections, (section * traces + gap + (way < 0)) * samples, samples, trace)
            start = (section * (traces - 1) + gap) * samples
            for k in range(0, samples, LANES):
                left, at = samples - k, _MARGIN + k
                shift = load_upto(slopes, start + k, left) * way
                middle = way * slopes[section, gap, min(k + LANES // 2, samples - 1)]
                whole = int(np.rint(middle))
                new = _earlier(trace, at, shift * 0.5, int(np.rint(middle / 2)))
                old, pole = _earlier(short, at, shift, whole), load_upto(poles, k, left)
                store_upto(out, start + k, new + pole * (old - new), left)
                old, pole = _earlier(long, at, shift, whole), load_upto(poles, samples + k, left)
                store_upto(out, second + start + k, new + pole * (old - new), left)
            _hold(out, start, samples, short)
            _hold(out, second + start, samples, long)
