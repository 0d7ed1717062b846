"""Joining the patches that continue one another, across gaps and across other faults."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

# Lengths are in units of the image's resolution.
# Empirical, and from no paper: `python -m benchmarks.fault_surfaces` shows what a change does.
_GAPS = (6.0, 16.0, 40.0, 100.0)
"""The widest gap of each round. Near patches join first, and so earn the length to reach far."""
_NEAR = 24.0
"""How much of each patch, beyond the gap's width, says where it is heading."""
_MISFIT, _MISFIT_PER_GAP = 0.8, 0.02
"""The RMS distance of each from a plane through both."""
_TURN = np.cos(np.radians(22))
_SPACING = {2: 1, 3: 3}
"""Between the points that stand for a patch."""


class _Group:
    """Patches that are one fault so far."""

    def __init__(self, patches: list[np.ndarray], points: np.ndarray) -> None:
        self.patches, self.points = patches, points
        self.low, self.high = points.min(axis=0), points.max(axis=0)
        self.length = float(len(points) ** (1 / (len(self.low) - 1)) * _SPACING[len(self.low)])

    @cached_property
    def tree(self) -> KDTree:
        return KDTree(self.points)


def joined(patches: list[np.ndarray], units: np.ndarray) -> list[np.ndarray]:
    """The points of each fault, from those of each patch."""
    groups = [_Group([each], _thinned(each[:, :-1] / units)) for each in patches]
    for widest in _GAPS if groups else ():
        groups.sort(key=lambda group: -group.length)
        lows, highs = np.array([g.low for g in groups]), np.array([g.high for g in groups])
        reach = np.minimum([max(g.length, _GAPS[0]) for g in groups], widest)
        free = np.ones(len(groups), bool)
        grown = []
        for k, group in enumerate(groups):
            if not free[k]:
                continue
            free[k], before = False, None
            while group is not before:
                before = group
                apart = np.maximum(lows - group.high, group.low - highs).max(axis=1)
                for other in np.flatnonzero(free & (apart <= reach)):
                    if _continues(group, groups[other], reach[other]):
                        points = np.vstack([group.points, groups[other].points])
                        group = _Group(group.patches + groups[other].patches, points)
                        free[other] = False
            grown.append(group)
        groups = grown
    return [np.vstack(group.patches) for group in groups]


def normal(points: np.ndarray) -> np.ndarray:
    """That of the plane, or in a section of the line, that fits the points best."""
    centred = points - points.mean(axis=0)
    return np.linalg.eigh(centred.T @ centred)[1][:, 0]


def _thinned(points: np.ndarray) -> np.ndarray:
    """One point for each cell of a patch, as it is seen from the side."""
    cells = (points // _SPACING[points.shape[1]]).astype(np.int64)
    cells[:, np.abs(normal(points)[:-1]).argmax()] = 0
    keys = cells @ (2**20) ** np.arange(points.shape[1])
    return points[np.unique(keys, return_index=True)[1]]


def _continues(large: _Group, small: _Group, reach: float) -> bool:
    """Whether two groups lie in one plane where they are nearest."""
    # Far points are slow to place, so a few of them first say how far to look.
    at_most = large.tree.query(small.points[::32], distance_upper_bound=reach)[0].min() + 1e-6
    distances = large.tree.query(small.points, distance_upper_bound=min(at_most, reach))[0]
    gap = distances.min()
    if gap > reach:
        return False
    at = small.points[distances.argmin()]
    radius = 2 * gap + _NEAR
    parts = [each.points[each.tree.query_ball_point(at, radius)] for each in (large, small)]
    both = np.vstack(parts)
    across, centre = normal(both), both.mean(axis=0)
    misfit = _MISFIT + _MISFIT_PER_GAP * gap
    if any(np.mean(((part - centre) @ across) ** 2) > misfit**2 for part in parts):
        return False
    if any(abs(normal(part) @ across) < _TURN for part in parts):
        return False
    # Two faults that merge share a plane there, but further on they lie side by side.
    seen = np.arange(len(at)) != np.abs(across[:-1]).argmax()
    aside, nearest = KDTree(large.points[:, seen]).query(small.points[:, seen])
    apart = np.abs(large.points[nearest] - small.points)[:, ~seen][:, 0]
    return bool(np.mean((aside < _SPACING[len(at)]) & (apart > 5 * misfit)) < 0.1)
