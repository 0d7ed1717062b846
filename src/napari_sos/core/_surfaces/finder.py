"""From an image, or from a mask of its faults, to surfaces with throws."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._faults.cuts import steering_tensors
from .._faults.masks import mask_ridges
from .._faults.ridges import Ridges
from .._faults.search import Search
from .._footprint.correction import allowing_for
from .._kernels.threads import run_all
from .._kernels.types import Mask
from .._shared.field import Field, long_axes
from .._shared.progress import Progress, report, stages
from .._slope_sampling import STEEPEST
from ..resolution import Given, Resolution, Scales, resolve_field
from .joining import joined
from .patches import patches
from .paths import paths
from .strays import without_strays
from .surface import FaultSurface, surface_through
from .throws import with_throws
from .tips import between_tips, without_repeats

# Empirical, and from no paper: `python -m benchmarks.fault_surfaces` shows what a change does.
_FAINT = 0.2
"""A fault is followed down to this share of the likelihood that it must reach somewhere."""
_LEAST_PATCH, _LEAST_FAULT = {2: 6, 3: 40}, {2: 20, 3: 300}
"""In samples of a nominal image. The second is over two periods each way."""
_SPREAD_PER_UNIT = 1.5
"""A ridge wanders by a trace in a sharp image, and more in one that is spread more than this."""
LEAST_THROW = 0.75
"""In nominal samples. A break across which the layers match with less is no fault."""


@dataclass(frozen=True)
class FaultFinder:
    """An image in which faults are sought."""

    field: Field
    resolution: Given = None
    max_throw: float | None = None

    @classmethod
    def of(cls, field: Field, max_throw: float | None = None) -> FaultFinder:
        """Of a field that may have kept its axes of length 1."""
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
        """The faults, largest first."""
        ndim = self.field.data.ndim
        if ndim < 2:
            return []
        if footprint:
            corrected = replace(
                self, field=allowing_for(True, self.field, self.resolved), resolution=self.resolved
            )
            return corrected.find(progress, threshold, min_size, footprint=False)
        searching, joining, matching = stages(progress, 6, 1, 2)
        ridges = Search(self.scales).ridges(self.field, None, searching)
        ridges = [each.above(_FAINT * threshold) for each in ridges]
        if min_size is None:
            min_size = _LEAST_FAULT[ndim] * self.units[-1] * self.units[:-1].min() ** (ndim - 2)
        least_throw = LEAST_THROW * self.units[-1]

        def clear(faults: list[np.ndarray]) -> list[np.ndarray]:
            strong = max(min_size / 4, 1)
            large = (points for points in faults if len(points) >= min_size)
            return [points for points in large if np.sum(points[:, -1] >= threshold) >= strong]

        if ndim == 3:
            faults = clear([without_strays(each, self.units) for each in self._joined(ridges)])
        else:
            faults = clear(paths(ridges[0], self.units, threshold))
            trials = zip(faults, self._through(faults, ridges, None), strict=True)
            parts = (between_tips(*each, least_throw, self.units[-1]) for each in trials)
            faults = clear([part for each in parts for part in each])
        report(joining, 1.0)
        surfaces = [
            surface
            for surface in _largest_first(self._through(faults, ridges, matching))
            if np.nanpercentile(np.abs(surface.shift), 75) >= least_throw
        ]
        return without_repeats(surfaces, self.field.data.shape, self.units)

    def along(self, mask: Mask, progress: Progress | None) -> list[FaultSurface]:
        """The faults that run down the middle of a mask's bands."""
        if mask.ndim < 2:
            return []
        ridges = mask_ridges(mask)
        found = _largest_first(self._through(self._joined(ridges), ridges, progress))
        return [replace(each, painted=True) for each in found]

    def _joined(self, ridges: list[Ridges]) -> list[np.ndarray]:
        least = round(_LEAST_PATCH[len(self.units)] * self.units[-1])
        return joined([p for each in ridges for p in patches(each, self.units, least)], self.units)

    def _through(
        self,
        faults: list[np.ndarray],
        ridges: list[Ridges],
        progress: Progress | None,
    ) -> list[FaultSurface]:
        bare = run_all(lambda points: surface_through(points, self.units), faults) if faults else []
        return self.measured(bare, ridges, progress)

    def measured(
        self,
        bare: list[FaultSurface],
        ridges: list[Ridges],
        progress: Progress | None,
    ) -> list[FaultSurface]:
        """The same surfaces with their throws. The slopes are estimated off the `ridges`."""
        if not bare:
            return []
        field, scales = self.field, self.scales
        orienting, matching = stages(progress, 1, 1)
        tensors = steering_tensors(field, scales, None, orienting, ridges)

        axes, steepest = (
            sorted({surface.axis for surface in bare}),
            STEEPEST * scales.longest_stretch,
        )
        slopes = dict(zip(axes, tensors._slopes_along(axes, steepest), strict=True))
        del tensors
        report(matching, 0.5)
        return run_all(
            lambda s: with_throws(s, field.data, slopes[s.axis], scales, self.max_throw), bare
        )


def _largest_first(surfaces: list[FaultSurface]) -> list[FaultSurface]:
    return sorted(surfaces, key=lambda surface: -np.count_nonzero(surface.on))
