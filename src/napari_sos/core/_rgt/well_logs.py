"""The values of wells as functions of relative time, completed where a well has none."""

from __future__ import annotations

import math

import numpy as np
from scipy import ndimage

# Empirical, and from no paper: `python -m benchmarks.gathers wells` shows what a change does.
_END = 16
"""Samples at the end of a well whose mean difference from the others carries on beyond it."""
_WIDEST_STEP = 1.75
"""A step in RGT of this many times those around it is a fault, which cuts layers out."""
_ORDER = 32
"""Samples from which the next is predicted."""
_WHITENING = 1e-3
"""Prewhitening of 0.1%, as is usual in predictive deconvolution."""


def completed(
    wells: list[tuple[np.ndarray, np.ndarray]], levels: np.ndarray, reach: tuple[float, float]
) -> np.ndarray:
    """Return a (well, level) table at evenly spaced `levels`, from each well's RGT and values.

    Those are whole traces, and the values are NaN where the well has none.
    In its gaps and beyond its ends, a well runs parallel to the profile that all have in common.
    That profile is predicted for `reach` above and below the wells, and is then constant.
    """
    step = levels[1] - levels[0]
    table = np.full((len(wells), len(levels)), np.nan)
    for row, (rgt, values) in zip(table, wells, strict=True):
        row[:] = _on_grid(rgt, values, levels, step)
    common = _common(table)
    seen = ~np.isnan(table).all(0)
    for way, distance in zip((-1, 1), reach, strict=True):
        first, last = np.flatnonzero(seen[::way])[[0, -1]]
        _continue(common[::way], first, last, distance / step, round(1 / step))

    index, end = np.arange(len(levels)), max(round(_END / step), 1)
    for row in table:
        own = np.flatnonzero(~np.isnan(row))
        difference = (row - common)[own]
        at = np.r_[own[0] - end, own, own[-1] + end]
        held = np.r_[difference[:end].mean(), difference, difference[-end:].mean()]
        row[:] = common + np.interp(index, at, held)
    return table


def _on_grid(rgt: np.ndarray, values: np.ndarray, levels: np.ndarray, step: float) -> np.ndarray:
    """Return one well at `levels`, NaN in its gaps. Levels that a fault repeats are averaged."""
    total, count = np.zeros((2, len(levels)))
    usual = np.maximum(ndimage.median_filter(np.diff(rgt, append=rgt[-1] + 1), 3, mode="mirror"), 1)
    times = np.flatnonzero(~np.isnan(values))
    rgt, values = rgt[times], values[times]
    rise = np.diff(rgt)
    gaps = (np.diff(times) > 1) | (rise <= 0) | (rise > _WIDEST_STEP * usual[times[:-1]])
    cuts = np.flatnonzero(gaps) + 1
    for at, run in zip(np.split(rgt, cuts), np.split(values, cuts), strict=True):
        first, last = np.rint((at[[0, -1]] - levels[0]) / step).astype(int)
        total[first : last + 1] += np.interp(levels[first : last + 1], at, run)
        count[first : last + 1] += 1
    return total / np.where(count > 0, count, np.nan)


def _common(table: np.ndarray) -> np.ndarray:
    """Return the sum of the wells' mean increments, with no step where a well begins or ends."""
    index = np.arange(table.shape[1])
    mean = np.ma.masked_invalid(table).mean(0)
    seen = ~np.ma.getmaskarray(mean)
    increments = np.diff(np.interp(index, index[seen], mean.data[seen]))

    bridged = table.copy()
    for row in bridged:
        own = np.flatnonzero(~np.isnan(row))
        row[:] = np.interp(index, own, row[own], left=np.nan, right=np.nan)
    for better in (bridged, table):
        steps = np.ma.masked_invalid(np.diff(better)).mean(0)
        increments = np.where(np.ma.getmaskarray(steps), increments, steps.data)
    return np.append(0, np.cumsum(increments))


def _continue(profile: np.ndarray, first: int, last: int, reach: float, stride: int) -> None:
    """Predict a profile beyond `last`, in place, for `reach` but at most half of its own length."""
    # The very ends lie up to half a step beyond the wells.
    logged = profile[last - 1 : first : -stride][::-1] if last > first else profile[:0]
    count = min(math.ceil(reach / stride), len(logged) // 2)
    if count > 0 and len(logged) >= 4:
        beyond = np.cumsum(np.append(logged[-1], _predicted(np.diff(logged), count)))
        tail = profile[last - 1 :]
        tail[:] = np.interp(np.arange(len(tail)) / stride, np.arange(count + 1), beyond)


def _predicted(series: np.ndarray, count: int) -> np.ndarray:
    """Continue a series by Burg's linear prediction, which dies away to its mean."""
    mean = series.mean()
    past = series - mean
    forward, backward = past[1:], past[:-1]
    floor = _WHITENING * (past @ past) + np.finfo(float).tiny
    taps = np.ones(1)
    for _ in range(min(_ORDER, len(series) // 3)):
        reflection = -2 * (forward @ backward) / (forward @ forward + backward @ backward + floor)
        taps = np.append(taps, 0) + reflection * np.append(0, taps[::-1])
        forward, backward = (
            (forward + reflection * backward)[1:],
            (backward + reflection * forward)[:-1],
        )
    for _ in range(count):
        past = np.append(past, -taps[1:] @ past[: -len(taps) : -1])
    return mean + past[-count:]
