"""Faults as the horizon tracker meets them: walls, some with a way across."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..fault_surfaces import Faults
from .finder import LEAST_THROW, FaultFinder

OPEN, CLOSED = 0, 1
AXIS, SHIFT, LEAN, BLUR, CONFIDENCE, FAULT = range(6)
"""The columns of `Walls.crossings`."""

_LEAST = 0.05
"""The least confidence in a throw, since 0 forbids the step."""
_SLIGHT, _LIKELY = 2.5, 0.3
"""A throw of fewer samples, with more confidence, makes no wall: no cycle can be skipped there."""
_MINOR = 5.0
"""That holds only on a fault of no larger throw. On another, the slight one may be a cycle off."""
_MARGIN = 0.35
"""A wall reaches this many spreads to each side: within that, the sides are mixed."""


class Walls(NamedTuple):
    rows: np.ndarray
    """(row, column, time): `OPEN`, `CLOSED`, or a later row of `crossings`."""
    crossings: np.ndarray


def walls_of(faults: Faults, finder: FaultFinder, cube: tuple[int, ...]) -> Walls:
    """`cube` is the image's shape as the tracker has it."""
    index = np.zeros(cube, np.int32)
    squeezed, axes = index.reshape(finder.field.data.shape), np.flatnonzero(np.array(cube) > 1)
    tables, count = [np.full((2, 6), -1, np.float32)], 2
    if faults._drawn is not None:
        squeezed[faults._drawn] = CLOSED
    for number, surface in reversed(list(enumerate(faults._surfaces))):
        on = surface.on
        blur = surface.spread[np.nonzero(on)[1]]
        shift, confidence = surface.shift[on], np.maximum(surface.confidence[on], _LEAST)
        if surface.painted:  # drawn where the layers run on, it is meant to stop them
            confidence *= np.abs(shift) >= LEAST_THROW * finder.units[-1]
        columns = axes[surface.axis], shift, surface.slopes()[1][on], blur, confidence, number
        tables.append(np.column_stack(np.broadcast_arrays(*columns)).astype(np.float32))
        samples, rows = surface.samples(squeezed.shape, _MARGIN * blur)
        minor = not surface.painted and np.percentile(np.abs(shift), 90) < _MINOR
        slight = minor & (np.abs(shift) < _SLIGHT) & (confidence > _LIKELY)
        squeezed[tuple(each[~slight[rows]] for each in samples)] = rows[~slight[rows]] + count
        count += len(blur)
    return Walls(index, np.vstack(tables))
