"""The values of wells as functions of age, completed where a well has none."""

from __future__ import annotations

import numpy as np

_END = 16
"""Samples at the end of a well whose mean difference from the others carries on beyond it."""


def completed(
    wells: list[tuple[np.ndarray, np.ndarray]], ages: np.ndarray, reach: tuple[float, float]
) -> np.ndarray:
    """A (well, age) table at evenly spaced `ages`, from each well's own ages and values.

    In its gaps and beyond its ends, a well runs parallel to the profile that all have in common.
    That profile follows its trend for `reach` above and below the wells, and is then constant.
    """
    step = ages[1] - ages[0]
    table = np.full((len(wells), len(ages)), np.nan)
    for row, (age, values) in zip(table, wells, strict=True):
        row[:] = _on_grid(age, values, ages, step)
    common = _common(table)
    seen = np.flatnonzero(~np.isnan(table).all(0))
    common += _trends(common, seen[0], seen[-1], reach[0] / step, reach[1] / step)

    index, end = np.arange(len(ages)), max(round(_END / step), 1)
    for row in table:
        own = np.flatnonzero(~np.isnan(row))
        difference = (row - common)[own]
        at = np.r_[own[0] - end, own, own[-1] + end]
        held = np.r_[difference[:end].mean(), difference, difference[-end:].mean()]
        row[:] = common + np.interp(index, at, held)
    return table


def _on_grid(age: np.ndarray, values: np.ndarray, ages: np.ndarray, step: float) -> np.ndarray:
    """One well at `ages`, NaN in its gaps. A fault through the well can repeat or omit ages."""
    order = np.argsort(age, kind="stable")
    age, values = age[order], values[order]
    after = np.clip(np.searchsorted(age, ages), 0, len(age) - 1)
    before = np.maximum(after - 1, 0)
    between = (age[before] <= ages) & (ages <= age[after]) & (age[after] - age[before] < 1.75)
    between[np.rint((age - ages[0]) / step).astype(int)] = True
    return np.where(between, np.interp(ages, age, values), np.nan)


def _common(table: np.ndarray) -> np.ndarray:
    """The sum of the wells' mean increments, which has no step where a well begins or ends."""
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


def _trends(profile: np.ndarray, first: int, last: int, above: float, below: float) -> np.ndarray:
    """The slope of each half of a profile, carried on for at most a quarter of its length."""
    index = np.arange(len(profile))
    half = (last - first) // 2
    if half < 2:
        return np.zeros(len(profile))
    upper, lower = (
        np.polyfit(index[part], profile[part], 1)[0]
        for part in (slice(first, first + half + 1), slice(last - half, last + 1))
    )
    up = np.clip(first - index, 0, min(above, half / 2))
    down = np.clip(index - last, 0, min(below, half / 2))
    return lower * down - upper * up
