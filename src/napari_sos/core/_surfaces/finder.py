"""From an image, or from a mask of its faults, to surfaces with throws."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
from scipy import ndimage

from .._faults.masks import mask_ridges
from .._faults.ridges import Ridges
from .._faults.search import Search
from .._footprint.correction import allowing_for
from .._kernels.threads import run_all, thread_count
from .._kernels.types import Floats, Mask
from .._shared.field import Field, long_axes
from .._shared.progress import Progress, report, stages
from ..resolution import Given, Resolution, Scales, resolve_field
from .linking import linked
from .paths import paths
from .surface import FaultSurface, surface_through
from .throws import with_throws
from .tuning import TUNINGS

T = TypeVar("T")
R = TypeVar("R")

_SPREAD_PER_UNIT = 1.5
"""A ridge wanders by a trace in a sharp image, and more in one that is spread more than this."""
_MASK_HALO = 6
"""The samples around a point that `mask_ridges` reads."""


@dataclass(frozen=True)
class FaultFinder:
    """An image in which faults are sought, with the caller's settings."""

    field: Field
    resolution: Given = None
    max_throw: float | None = None

    @classmethod
    def of(cls, field: Field, max_throw: float | None = None) -> FaultFinder:
        """Return the finder for a field that may have kept its axes of length 1."""
        shape = [field.shape[axis] for axis in long_axes(field.shape)]
        live = None if field.live is None else field.live.reshape(shape)
        return cls(
            replace(field, data=field.data.reshape(shape), live=live, missing=None), None, max_throw
        )

    @cached_property
    def resolved(self) -> Resolution:
        return resolve_field(self.resolution, self.field)

    @cached_property
    def scales(self) -> Scales:
        return Scales(self.resolved, self.field)

    @cached_property
    def units(self) -> np.ndarray:
        """The samples along each axis that count as one."""
        lateral = np.maximum(np.divide(self.scales.usual_spreads, _SPREAD_PER_UNIT), 1)
        return np.append(lateral, self.scales.usual_stretch)

    def find(
        self,
        progress: Progress | None,
        threshold: float = 0.5,
        min_size: float | None = None,
        footprint: bool = True,
    ) -> list[FaultSurface]:
        """Search the image, and return its faults, largest first."""
        ndim = self.field.data.ndim
        if ndim < 2:
            return []
        if footprint:
            resolving, correcting, rest = stages(progress, 1, 2, 40)
            resolution = self.resolved
            report(resolving, 1.0)
            field = allowing_for(True, self.field, resolution)
            report(correcting, 1.0)
            corrected = replace(self, field=field, resolution=resolution)
            return corrected.find(rest, threshold, min_size, footprint=False)
        tuning, units = TUNINGS[ndim], self.units
        searching, linking, matching = stages(progress, 13, 2, 6)
        ridges = Search(self.scales).ridges(self.field, None, searching)
        ridges = [each.above(tuning.faintest * threshold) for each in ridges]
        size = min_size or self._least_size
        groups = linked(ridges, units, linking) if ndim == 3 else paths(ridges[0], units, threshold)
        groups = [points for points in groups if _is_fault(points[:, -1], size, threshold)]
        found = _each(lambda points: self._supported(points, size, threshold), groups, matching)
        return _largest_first([part for parts in found for part in parts])

    def along(self, mask: Mask, progress: Progress | None) -> list[FaultSurface]:
        """Return the faults that run down the middle of a mask's bands, largest first."""
        if mask.ndim < 2 or not mask.any():
            return []
        units = self.units
        linking, matching = stages(progress, 1, 2)

        def painted(points: np.ndarray) -> FaultSurface:
            return replace(self._with_throws(surface_through(points, units)), painted=True)

        groups = linked(_ridges_in_box(mask), units, linking)
        return _largest_first(_each(painted, groups, matching))

    def measured(self, bare: list[FaultSurface], progress: Progress | None) -> list[FaultSurface]:
        """Return the same surfaces with their throws."""
        return _each(self._with_throws, bare, progress)

    @cached_property
    def _data(self) -> Floats:
        return np.ascontiguousarray(self.field.data)

    @property
    def _least_size(self) -> float:
        units = self.units
        return TUNINGS[len(units)].least_size * units[-1] * units[:-1].min() ** (len(units) - 2)

    def _with_throws(self, surface: FaultSurface) -> FaultSurface:
        return with_throws(surface, self._data, self.scales, self.max_throw)

    def _supported(self, points: np.ndarray, size: float, threshold: float) -> list[FaultSurface]:
        """Fit a surface to points, and return each connected part that has evidence around it.

        Evidence is a throw, and in a cube a ridge as well. A path has already paid for its gaps.
        """
        units, shape = self.units, self.field.data.shape
        tuning, surface = TUNINGS[len(units)], self._with_throws(surface_through(points, units))
        likelihood = np.zeros(surface.place.shape, np.float32)
        likelihood[surface.cells(points[:, :-1])] = points[:, -1]
        evidence = (np.abs(surface.shift) >= tuning.least_throw * units[-1]).astype(np.float32)
        if surface.ndim == 3:
            evidence *= np.minimum(likelihood / threshold, 1)
        window = 2 * np.rint(tuning.support_window * units[[1 - surface.axis, -1]]).astype(int) + 1
        excess = ndimage.uniform_filter(evidence - np.float32(tuning.support) * surface.on, window)
        parts, _ = ndimage.label(surface.on & (excess > 0))

        whole = math.prod(shape) / shape[surface.axis]
        even = np.multiply(tuning.even_odds, (self._least_size, whole)).min()
        faults = []
        for label in np.flatnonzero(np.bincount(parts.ravel())[1:] >= size) + 1:
            own = parts == label
            if _is_fault(likelihood[own], size, threshold):
                odds = float(likelihood[own].sum() / even) ** 2
                faults.append(replace(surface.part(own).cropped(), certainty=odds / (1 + odds)))
        return faults


def _ridges_in_box(mask: Mask) -> list[Ridges]:
    """Return a mask's ridges, from only the box around it, since an edit is often small."""
    box = []
    for axis in range(mask.ndim):
        used = np.flatnonzero(mask.any(axis=tuple(k for k in range(mask.ndim) if k != axis)))
        box.append(slice(max(used[0] - _MASK_HALO, 0), used[-1] + _MASK_HALO + 1))
    return [
        replace(each, gaps=tuple(at + span.start for at, span in zip(each.gaps, box, strict=True)))
        for each in mask_ridges(mask[tuple(box)])
    ]


def _is_fault(likelihood: np.ndarray, size: float, threshold: float) -> bool:
    """Return whether there are enough points, and enough of them that reach the threshold."""
    strong = np.count_nonzero(likelihood >= threshold)
    return bool(len(likelihood) >= size and strong >= max(size / 4, 1))


def _each(task: Callable[[T], R], items: list[T], progress: Progress | None) -> list[R]:
    """Run a task on each item, side by side, and report after every few."""
    results: list[R] = []
    batch = 16 * thread_count()
    for start in range(0, len(items), batch):
        results += run_all(task, items[start : start + batch])
        report(progress, len(results) / len(items))
    return results


def _largest_first(surfaces: list[FaultSurface]) -> list[FaultSurface]:
    return sorted(surfaces, key=lambda surface: -np.count_nonzero(surface.on))
