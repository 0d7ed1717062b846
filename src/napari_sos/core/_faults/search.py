"""The fault search from end to end, on a grid as coarse as the image's resolution allows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._kernels.threads import run_all, thread_count
from .._kernels.types import Floats
from .._resolution.grids import decimated
from .._resolution.means import varying_mean
from .._shared.field import Field
from .._shared.progress import Progress, report, stages
from .._shared.windows import with_gaps
from ..resolution import Scales
from ..tensors import Sigma, StructureTensors, field_sigmas
from .crests import Scanned, ridges_of
from .evidence import Evidence, Weighed, remove_stripes
from .ridges import Ridges
from .scan import REACH, Planes, best_planes, stride_for
from .sections import Sections, own_slopes
from .tuning import TUNINGS

_SLOPE_PER_SPREAD, _SLOPES = 0.5, (1.0, 1.5)
"""Planes lean by up to this many traces a sample for each trace of spread, within these bounds:
the closer the traces, the flatter a fault looks. Costa Rica's faults lean by 0.8."""
_FLATTEST = 2.2
"""In the image's own traces. Flatter planes only follow changes within the beds."""
_WIDEST, _LENGTH_BONUS = 3.0, 0.25
"""Planes lengthen up to this spread, and their mean then counts more by this power of that."""
_STRIPE_REACH = 2.5
"""The sigmas beyond which the window of stripes hardly changes the result."""
BATCH = 2**17
"""The samples whose evidence a thread takes at a time."""


@dataclass(frozen=True)
class Search:
    """The windows of a search. What the user has left at None follows from the resolution."""

    scales: Scales
    length: float | None = None
    min_dip: float | None = None

    @property
    def ndim(self) -> int:
        return len(self.scales.zooms) + 1

    @property
    def plane_length(self) -> float:
        """The sigma of the planes along time, in nodes."""
        if self.length is None:
            tuning, spreads = TUNINGS[self.ndim], map(self.spread, range(self.ndim - 1))
            return tuning.length * min(max(spreads), _WIDEST) ** tuning.length_growth
        return max(self.length / self.scales.usual_stretch, 1.0)

    def spread(self, axis: int) -> float:
        """Return the usual spread along an axis, in nodes."""
        return max(self.scales.usual_spreads[axis] / self.scales.zooms[axis], 1.0)

    def max_fault_slope(self, axis: int) -> float:
        """Return the most nodes that a trial plane moves sideways for each one down."""
        if self.min_dip is None:
            slope = float(np.clip(_SLOPE_PER_SPREAD * self.spread(axis), *_SLOPES))
            return min(slope, _FLATTEST / self.scales.zooms[axis])
        slope = math.tan(math.radians(90 - self.min_dip))
        return slope * self.scales.usual_stretch / self.scales.zooms[axis]

    def reach(self) -> list[float]:
        """Return how far a sample changes the result along each axis."""
        tuning, scales = TUNINGS[self.ndim], self.scales
        down = REACH * self.plane_length * max(tuning.longer, 1)
        lateral = [
            zoom
            * math.hypot(
                down * self.max_fault_slope(axis) / 2, 2 * tuning.noise_sigma[0] * widening
            )
            for axis, zoom in enumerate(scales.zooms)
            for widening in [math.sqrt(scales.widest_spreads[axis] / zoom)]
        ]
        levels = max(3 * tuning.slope_sigma[-1], _STRIPE_REACH * tuning.stripe_sigma[-1])
        return [*lateral, scales.longest_stretch * math.hypot(down, levels)]

    def ridges(
        self, field: Field, steering: StructureTensors | Sigma | None, progress: Progress | None
    ) -> list[Ridges]:
        """Find the faults of a field, for each lateral axis.

        Each axis finds those that cross it at 45 degrees or more in map view. `steering` is the
        layers' tensors, or the window in which to estimate them.
        """
        grids = self.scales.working_grids()
        if field.data.ndim < 2 or min(len(grid.nodes) for grid in grids) < 2:
            return []
        data = decimated(with_gaps(field), grids)
        own = steering if isinstance(steering, StructureTensors) else None
        sigmas = None
        if steering is not None and not isinstance(steering, StructureTensors):
            stretches = [*self.scales.zooms, self.scales.usual_stretch]
            sigmas = np.divide(field_sigmas("sigma", steering, field), stretches).tolist()
        orienting, *steps = stages(progress, 2, *(3, 2) * (data.ndim - 1))
        step = TUNINGS[data.ndim].section_step
        families = [Sections(grids, k, step) for k in range(data.ndim - 1)]
        slopes = self._slopes(data, families, own or sigmas, orienting)
        scans = []
        for each in families:
            weighed = self._evidence(data, slopes[0], each, steps.pop(0))
            scans.append(self._scan(weighed, slopes.pop(0), each, steps.pop(0)))
            del weighed
        others = scans[::-1] if data.ndim == 3 else [None]
        unbend = (
            TUNINGS[data.ndim].unbend * min(self.plane_length / TUNINGS[data.ndim].length, 1) ** 2
        )
        ridges = run_all(lambda pair: ridges_of(*pair, unbend), zip(scans, others, strict=True))
        report(progress, 1.0)
        return ridges

    def _slopes(
        self,
        data: Floats,
        families: list[Sections],
        steering: StructureTensors | Sequence[float] | None,
        progress: Progress,
    ) -> list[Floats]:
        if isinstance(steering, StructureTensors):
            return [each.given_slopes(steering, self.scales) for each in families]
        across, down = TUNINGS[data.ndim].slope_sigma
        return own_slopes(data, families, steering or [*[across] * len(families), down], progress)

    def _evidence(
        self, data: Floats, slopes: Floats, family: Sections, progress: Progress
    ) -> Weighed:
        """Weigh all the sections, a few at a time so that they stay in the cache."""
        tuning, axis = TUNINGS[data.ndim], family.axis
        sections = family.of(data, tuning.blend)
        count, traces, samples = sections.shape
        spread = family.down.at_nodes(self.scales.spreads[axis]) / self.scales.zooms[axis]
        weigh = Evidence(family.along, family.down, np.maximum(spread, 1), tuning)
        if count == 1:
            return weigh(np.ascontiguousarray(sections), slopes)
        breaks = np.empty((count, traces - 1, samples), np.float32)
        size = max(1, BATCH // (traces * samples))

        def fill(start: int) -> None:
            part = slice(start, start + size)
            breaks[part] = weigh(np.ascontiguousarray(sections[part]), slopes[part]).breaks

        starts, batch = range(0, count, size), 4 * thread_count()
        for k in range(0, len(starts), batch):
            progress(k / len(starts))
            run_all(fill, starts[k : k + batch])
        return Weighed(breaks, breaks[:0])  # a volume needs no more

    def _scan(
        self, weighed: Weighed, slopes: Floats, family: Sections, progress: Progress
    ) -> Scanned:
        """Score the best plane through each gap, such that 1 is even odds of a fault."""
        tuning, length, slope = (
            TUNINGS[self.ndim],
            self.plane_length,
            self.max_fault_slope(family.axis),
        )
        stride = stride_for(length)
        rows = family.down.every(stride)
        remove_stripes(weighed.breaks, family.down, family.step, tuning)
        layers = slopes[..., rows].swapaxes(1, 2)
        layers = (layers[..., 1:] + layers[..., :-1]) / 2

        def scan(length: float, progress: Progress | None = None) -> Planes:
            window, limits = (tuning.width / family.step, length), (family.step, slope)
            planes = best_planes(weighed.breaks, rows, stride, window, limits, progress)
            # A plane that runs along the layers cuts none, however much they differ along it.
            crossed = np.abs(1 - planes.fault_slope * layers) / np.float32(tuning.crossing)
            return planes._replace(score=np.maximum(planes.score, 0) * np.minimum(crossed, 1))

        score, fault_slopes, turns = scan(length, progress)
        if tuning.longer:
            # With no strike to average along, a longer look carries a fault through the noise.
            noisy = varying_mean(weighed.noisiness, (0, 0, length))[..., rows].swapaxes(1, 2)
            share = np.clip(noisy, 0, 1)
            score = score ** (1 - share) * scan(tuning.longer * length).score ** share
        # Shorter planes average less noise away, and so need a higher mean.
        shortfall = np.float32(min(length / tuning.length, 1) ** 0.5)
        if self.length is None:
            score *= np.float32((length / tuning.length) ** _LENGTH_BONUS)
        score *= shortfall / np.float32(tuning.even_odds)
        return Scanned(family, Planes(score, fault_slopes, turns), rows)
