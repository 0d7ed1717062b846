"""Faults as the tracker meets them: walls of samples, each with the throw that leads across."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._kernels.jit import bare_kernel, inlined
from .._kernels.types import Floats, Mask
from ..fault_surfaces import Faults

OPEN, CLOSED = 0, 1
AXIS, SHIFT, FAULT_SLOPE, SPREAD, CONFIDENCE, FAULT, MEAN_THROW = range(7)
"""The columns of `Walls.crossings`."""


class Walls(NamedTuple):
    """The samples that lie in walls, listed trace by trace."""

    starts: np.ndarray
    """(trace + 1,): each trace's first row of `entries`."""
    entries: np.ndarray
    """(entry, 2): a time, and `CLOSED` or a later row of `crossings`. A later entry prevails."""
    crossings: Floats


@bare_kernel
def wall_at(walls: Walls, trace: int, sample: int) -> int:
    """Return `OPEN`, `CLOSED`, or the row of `crossings` for a sample."""
    for entry in range(walls.starts[trace + 1] - 1, walls.starts[trace] - 1, -1):
        if walls.entries[entry, 0] == sample:
            return int(np.int64(walls.entries[entry, 1]))
    return OPEN


def walls_of(faults: Faults, cube: tuple[int, ...], width: float, least_throw: float) -> Walls:
    """Return walls that reach `width` spreads to each side, in an image of the shape `cube`.

    A painted fault with less than `least_throw` over most of it is meant to stop the horizon, and
    is `CLOSED`.
    """
    axes, sizes = np.flatnonzero(np.array(cube) > 1), [fault.size for fault in faults]
    crossings, drawings, end = np.empty((2 + sum(sizes), 7), np.float32), [], 2
    crossings[:2] = -1
    for number, surface in reversed(list(enumerate(faults._surfaces))):
        axis, start, end = int(axes[surface.axis]), end, end + sizes[number]
        crossings[start:end, AXIS], crossings[start:end, FAULT] = axis, number
        crossings[start:end, SHIFT] = surface.shift[surface.on]
        crossings[start:end, CONFIDENCE] = surface.confidence[surface.on]
        throws = np.abs(crossings[start:end, SHIFT])
        crossings[start:end, MEAN_THROW], thrown = throws.mean(), np.mean(throws >= least_throw)
        place, spread = (np.ascontiguousarray(a, "f4") for a in (surface.place, surface.spread))
        closed = bool(surface.painted and thrown < 0.25)
        drawings.append((place, spread, *surface.corner, axis, width, closed, crossings, start))

    def draw(ends: np.ndarray, entries: np.ndarray) -> None:
        if faults._drawn is not None:
            _draw_mask(faults._drawn.reshape(-1, cube[-1]), ends, entries)
        for drawing in drawings:
            _draw_surface(*drawing, ends.reshape(cube[:2]), entries)

    starts = np.zeros(cube[0] * cube[1] + 1, np.int64)
    draw(starts[1:], np.empty((0, 2), np.int32))  # With no room for entries, it only counts them.
    starts = starts.cumsum()
    entries = np.empty((starts[-1], 2), np.int32)
    draw(starts[:-1].copy(), entries)
    return Walls(starts, entries, crossings)


@bare_kernel
def _draw_mask(mask: Mask, ends: np.ndarray, entries: np.ndarray) -> None:
    for trace in range(len(mask)):
        for t in range(mask.shape[1]):
            if mask[trace, t]:
                if len(entries):
                    entries[ends[trace], 0], entries[ends[trace], 1] = t, CLOSED
                ends[trace] += 1


@bare_kernel
def _draw_surface(
    place: Floats,
    spread: Floats,
    first_section: int,
    first_time: int,
    axis: int,
    width: float,
    closed: bool,
    crossings: Floats,
    row: int,
    ends: np.ndarray,
    entries: np.ndarray,
) -> None:
    """Draw one fault's wall with no gaps, and note its shape in the crossings from `row` on."""
    for s in range(place.shape[0]):
        for t in range(place.shape[1]):
            if np.isnan(place[s, t]):
                continue
            down, along = _slope(place, s, t, 0, 1), _slope(place, s, t, 1, 0)
            crossings[row, FAULT_SLOPE], crossings[row, SPREAD] = down, spread[t]
            half = width * spread[t] + min(max(abs(down), abs(along)), 4) / 2
            last = min(round(place[s, t] + half), ends.shape[axis] - 1)
            for x in range(max(round(place[s, t] - half), 0), last + 1):
                i, j = (first_section + s, x) if axis else (x, first_section + s)
                if len(entries):
                    entries[ends[i, j], 0] = first_time + t
                    entries[ends[i, j], 1] = CLOSED if closed else row
                ends[i, j] += 1
            row += 1


@inlined
def _slope(place: Floats, s: int, t: int, ds: int, dt: int) -> float:
    """Return the mean of the differences to each side of an element, where they exist."""
    change, count = 0.0, 0
    for way in (-1, 1):
        i, j = s + way * ds, t + way * dt
        if 0 <= i < place.shape[0] and 0 <= j < place.shape[1] and not np.isnan(place[i, j]):
            change, count = change + way * (place[i, j] - place[s, t]), count + 1
    return change / max(count, 1)
