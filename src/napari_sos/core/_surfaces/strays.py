"""Points that a fault has taken from another where the two cross."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from .joining import normal

# In units of the image's resolution. Empirical, on synthetic faults that cross.
_CELL = 16.0
"""Over twice the width of the tongues that run off along the other fault."""
_FURTHEST = 4.0
"""From the median surface, which cuts the corners of a curved fault by less than this."""


def without_strays(points: np.ndarray, units: np.ndarray) -> np.ndarray:
    """Of rows of three indices and a likelihood, those near the surface that most of them make."""
    places = points[:, :-1] / units
    across = normal(places)
    heights = places @ across
    seen = np.delete(places, np.abs(across[:-1]).argmax(), axis=1)
    seen = (seen - seen.min(axis=0)).T / _CELL
    shape = tuple(seen.max(axis=1).astype(int) + 1)
    cells = np.ravel_multi_index(tuple(seen.astype(int)), shape)
    medians, filled = np.full(shape, np.nan), np.unique(cells)
    medians.flat[filled] = ndimage.median(heights, cells, filled)
    medians = medians[tuple(ndimage.distance_transform_edt(np.isnan(medians), None, False, True))]
    usual = ndimage.map_coordinates(medians, seen - 0.5, order=1, mode="nearest")
    return points[np.abs(heights - usual) <= _FURTHEST]
