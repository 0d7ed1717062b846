"""Where traces are on the map. Of a large file, only a few headers are read."""

from __future__ import annotations

import math
import weakref

import numpy as np

from ...io._positions import map_unit
from ...io._records import spread
from ...io._segy.survey import Survey
from ...io.volume import Volume, map_positions

_positions: weakref.WeakKeyDictionary[Volume, np.ndarray | None] = weakref.WeakKeyDictionary()
_compasses: weakref.WeakKeyDictionary[Volume, np.ndarray | None] = weakref.WeakKeyDictionary()


def positions_at(volume: Volume, places: np.ndarray) -> np.ndarray:
    """Map x and y at flat indices of the lateral axes, or NaN."""
    survey, found = volume._source, np.full((len(places), 2), np.nan)
    try:
        if isinstance(survey, Survey) and survey.grid.shape == volume.shape[:-1]:
            held = (traces := survey.grid.traces(places)) >= 0
            if held.any():
                found[held] = survey.coordinates(survey.numbering.headers(traces[held]))
            return found
        if volume not in _positions:
            _positions[volume] = map_positions(volume)
    except OSError:  # the file has gone or changed since it was opened
        return found
    every = _positions[volume]
    return found if every is None else every[np.unravel_index(places, volume.shape[:-1])]


def position_words(volume: Volume, trace: tuple[int, ...]) -> str:
    """Such as "x 620197.2   y 6074232.9 m", or "" where the trace has no position."""
    x, y = positions_at(volume, np.array([np.ravel_multi_index(trace, volume.shape[:-1])]))[0]
    if np.isnan(x):
        return ""
    if (unit := map_unit(volume)) == "angle":
        return f"x {x:.9g}   y {y:.9g}"
    return f"x {x:.1f}   y {y:.1f} {unit}".strip()


def compass(volume: Volume) -> np.ndarray | None:
    """A step east and a step north on the map's grid, in traces along the first two axes."""
    if volume not in _compasses:
        _compasses[volume] = _fitted_compass(volume)
    return _compasses[volume]


def _fitted_compass(volume: Volume) -> np.ndarray | None:
    if len(volume.shape) < 3 or "offset" in volume.axes[:2]:
        return None
    places = spread(math.prod(volume.shape[:-1]), 499)
    xy = positions_at(volume, places)
    known = ~np.isnan(xy[:, 0])
    if known.sum() < 3:
        return None
    indices = np.unravel_index(places[known], volume.shape[:-1])[:2]
    design, xy = np.column_stack([*indices, np.ones(known.sum())]), xy[known] - xy[known][0]
    fit, _, rank, _ = np.linalg.lstsq(design, xy)
    shortest, longest = np.linalg.svd(fit[:2], compute_uv=False)[::-1]
    on_a_grid = rank == 3 and np.median(np.hypot(*(design @ fit - xy).T)) < longest
    return np.linalg.inv(fit[:2]) if on_a_grid and shortest > 1e-3 * longest else None
