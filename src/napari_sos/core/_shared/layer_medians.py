"""The median of each sample's layer on the traces nearby, eight times at once."""

from __future__ import annotations

from statistics import NormalDist

import numpy as np

from .._kernels.jit import inlined, kernel
from .._kernels.simd import (
    LANES,
    Vector,
    any_above,
    if_less,
    load,
    maximum,
    minimum,
    store,
    store_upto,
    total,
)
from .._kernels.threads import in_parallel
from .._kernels.types import Floats
from .progress import Progress, report

_BATCH = 2**24
"""Values interpolated between reports of progress."""
_MARGIN = 2 * LANES


def layer_medians(
    data: Floats, slopes: list[Floats], half_width: int, progress: Progress
) -> tuple[Floats, Floats]:
    """The median of each sample's layer, and the standard deviation of its values, robustly.

    NaN is no data. With no `slopes`, the layers are flat. That list is emptied.
    """
    steps = np.arange(-half_width, half_width + 1)
    grid = np.meshgrid(steps, steps if data.ndim == 3 else [0], indexing="ij")
    offsets = np.stack(grid, axis=-1)[np.hypot(*grid) <= half_width + 0.5]
    traces = _with_margins(data)
    steering = [_with_margins(slopes.pop(0)) for _ in range(len(slopes))]
    first, second = (steering[0], steering[-1]) if steering else (traces, traces)
    result, spread = (np.empty((len(traces), data.shape[-1]), np.float32) for _ in range(2))
    layout = (bool(steering), len(traces) // len(data), offsets)
    batch = max(8, _BATCH // (len(offsets) * data.shape[-1]))
    for start in range(0, len(traces), batch):
        report(progress, start / len(traces))
        count = min(batch, len(traces) - start)
        in_parallel(_along_layers, count, traces, first, second, *layout, result, spread, start)
    spread /= np.float32(_quartile_range(len(offsets)))
    return result.reshape(data.shape), spread.reshape(data.shape)


def _with_margins(array: Floats) -> Floats:
    """(trace, time), with the first and last samples repeated."""
    rows = array.reshape(-1, array.shape[-1])
    out = np.empty((len(rows), rows.shape[1] + 2 * _MARGIN), np.float32)

    def copy(first: int, last: int) -> None:
        part, source = out[first:last], rows[first:last]
        part[:, _MARGIN:-_MARGIN] = source
        part[:, :_MARGIN], part[:, -_MARGIN:] = source[:, :1], source[:, -1:]

    in_parallel(copy, len(rows))
    return out


def _quartile_range(count: int) -> float:
    """The expected distance between the quartiles of `count` unit Gaussians, by Blom's formula."""
    return 2 * NormalDist().inv_cdf((count - count // 4 - 0.375) / (count + 0.25)) or 1.0


@inlined
def _at(rows: Floats, trace: int, time: int) -> int:
    """Where to read a vector. One that is off the trace is read in the margin."""
    width = rows.shape[1]
    return trace * width + min(max(_MARGIN + time, 2), width - LANES - 2)


@inlined
def _cubic(rows: Floats, at: int, x: Vector) -> Vector:
    """`sample_at` for x from -1 to 1."""
    before, here, after = load(rows, at - 1), load(rows, at), load(rows, at + 1)
    a, b = if_less(x, 0, load(rows, at - 2), before), if_less(x, 0, before, here)
    c, d = if_less(x, 0, here, after), if_less(x, 0, after, load(rows, at + 2))
    x = if_less(x, 0, x + 1, x)
    value = b + 0.5 * x * (c - a + x * (2 * a - 5 * b + 4 * c - d + x * (3 * (b - c) + d - a)))
    return if_less(value, np.inf, value, if_less(x, 0.5, b, c))


@inlined
def _wholes(shifts: Floats, k: int) -> range:
    """Whole shifts, such that that of each lane is within 1 of one."""
    low = high = shifts[k]
    for lane in range(k + 1, k + LANES):
        low, high = min(low, shifts[lane]), max(high, shifts[lane])
    return range(int(low) - 1, int(high) + 3, 2)


@inlined
def _far_shift(
    slopes0: Floats, slopes1: Floats, di: float, dj: float, at: int, x: Vector
) -> Vector:
    before = load(slopes0, at - 1) * di + load(slopes1, at - 1) * dj
    here = load(slopes0, at) * di + load(slopes1, at) * dj
    after = load(slopes0, at + 1) * di + load(slopes1, at + 1) * dj
    return if_less(x, -0.5, before, if_less(x, 0.5, here, after))


@inlined
def _follow(
    slopes0: Floats, slopes1: Floats, trace: int, other: int, di: float, dj: float, shifts: Floats
) -> None:
    """How much later each layer is on the other trace. The slopes at both ends follow a fold."""
    own = _at(slopes0, trace, 0)
    for k in range(0, len(shifts), LANES):
        store(shifts, k, load(slopes0, own + k) * di + load(slopes1, own + k) * dj)
    for k in range(0, len(shifts), LANES):
        near, middle = load(shifts, k), np.rint(shifts[np.uintp(k + LANES // 2)])
        at = _at(slopes0, other, k + int(middle))
        far = _far_shift(slopes0, slopes1, di, dj, at, near - middle)
        if any_above(abs(near - middle), 1):
            for whole in _wholes(shifts, k):
                at, x = _at(slopes0, other, k + whole), near - whole
                far = if_less(1, abs(x), far, _far_shift(slopes0, slopes1, di, dj, at, x))
        store(shifts, k, (near + far) * 0.5)


@inlined
def _shifted(traces: Floats, other: int, shifts: Floats, times: Floats, out: Floats) -> None:
    """A trace at these shifts. `times` are counted from its middle."""
    half = np.float32(traces.shape[1] / 2 - _MARGIN)
    for k in range(0, len(shifts), LANES):
        shift, middle = load(shifts, k), np.rint(shifts[np.uintp(k + LANES // 2)])
        value = _cubic(traces, _at(traces, other, k + int(middle)), shift - middle)
        if any_above(abs(shift - middle), 1):
            for whole in _wholes(shifts, k):
                at, x = _at(traces, other, k + whole), shift - whole
                value = if_less(1, abs(x), value, _cubic(traces, at, x))
        store(out, k, if_less(half, abs(load(times, k) + shift), np.inf, minimum(value, np.inf)))


@kernel
def _along_layers(
    traces: Floats,
    slopes0: Floats,
    slopes1: Floats,
    steered: bool,
    columns: int,
    offsets: np.ndarray,
    result: Floats,
    spread: Floats,
    start: int,
    first: int,
    last: int,
) -> None:
    """Traces are numbered row by row, with `columns` in a row. What is unknown sorts last."""
    length = result.shape[1]
    width = -(-length // LANES) * LANES
    values, shifts = np.empty((len(offsets), width), np.float32), np.empty(width, np.float32)
    times = (np.arange(width) - (length - 1) / 2).astype(np.float32)
    for trace in range(start + first, start + last):
        count = 0
        for n in range(len(offsets)):
            di, dj = offsets[n, 0], offsets[n, 1]
            other = trace + di * columns + dj
            if 0 <= other < len(traces) and 0 <= trace % columns + dj < columns:
                if steered and other != trace:
                    _follow(slopes0, slopes1, trace, other, np.float32(di), np.float32(dj), shifts)
                    _shifted(traces, other, shifts, times, values[count])
                else:
                    at = _at(traces, other, 0)
                    for k in range(0, width, LANES):
                        store(values, count * width + k, minimum(load(traces, at + k), np.inf))
                count += 1
        _sort_columns(values, count)
        _middles(values, count, traces, trace, result, spread)


@inlined
def _middles(
    values: Floats, count: int, traces: Floats, trace: int, result: Floats, spread: Floats
) -> None:
    """The median of each sorted column, and the distance between its quartiles."""
    length, width = result.shape[1], values.shape[1]
    for k in range(0, length, LANES):
        if total(load(values, (count - 1) * width + k)) < np.inf:
            low, high = (count - 1) // 2 * width + k, count // 2 * width + k
            at, left = trace * length + k, length - k
            store_upto(result, at, (load(values, low) + load(values, high)) * 0.5, left)
            low, high = count // 4 * width + k, (count - 1 - count // 4) * width + k
            store_upto(spread, at, load(values, high) - load(values, low), left)
            continue
        for time in range(k, min(k + LANES, length)):
            known = 0 if np.isnan(traces[trace, _MARGIN + time]) else count
            while known and values[known - 1, time] == np.inf:
                known -= 1
            if not known:
                result[trace, time] = spread[trace, time] = np.nan
                continue
            result[trace, time] = (values[(known - 1) // 2, time] + values[known // 2, time]) / 2
            spread[trace, time] = values[known - 1 - known // 4, time] - values[known // 4, time]


@inlined
def _sort_columns(values: Floats, count: int) -> None:
    """Sort the first `count` rows at every time at once, by Batcher's odd-even merges."""
    size, width = 1, values.shape[1]
    while size < count:
        step = size
        while step:
            for base in range(step % size, count - step, 2 * step):
                for a in range(base, min(base + step, count - step)):
                    if a ^ (a + step) < 2 * size:  # both are in the same merge
                        for at in range(a * width, (a + 1) * width, LANES):
                            x, y = load(values, at), load(values, at + step * width)
                            store(values, at, minimum(x, y))
                            store(values, at + step * width, maximum(x, y))
            step //= 2
        size *= 2
