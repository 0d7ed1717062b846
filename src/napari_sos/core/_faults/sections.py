"""The sections in which faults are sought, and the slopes of their layers.

A volume's sections are averages of a few neighbours. So only two in five hold anything
new, and only those are made.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._kernels.types import Floats
from .._resolution.grids import Grid, decimated
from .._shared.field import Field
from .._shared.progress import Progress
from .._shared.windows import over_known
from .._slope_sampling import STEEPEST
from .._tensors.tensor_field import TensorField
from ..resolution import Scales
from ..tensors import StructureTensors, estimate_field
from .ridges import as_sections

_LEAST_LIVE = 0.4
"""A section has a gap where less than this share of what it averages is data."""


class Sections:
    """The sections along `axis` of an image on the working `grids`, one every `step` nodes."""

    def __init__(self, grids: Sequence[Grid], axis: int, step: float) -> None:
        self.axis, self.along, self.down = axis, grids[axis], grids[-1]
        self._flat = len(grids) == 2
        self.step = step
        other = Grid.at_samples(np.zeros(1)) if self._flat else grids[1 - axis]
        self._from_nodes = other if self._flat else Grid.within(other.nodes / step)
        self.across = other if self._flat else Grid(other.samples / step, self._from_nodes.nodes)
        """From the image's traces to the sections."""

    def of(self, data: Floats, sigma: float) -> Floats:
        """Return (section, trace, time), by a Gaussian mean over `sigma` nodes. NaN is no data."""

        def mean(array: Floats) -> Floats:
            return self._from_nodes.gaussian(array, 1 - self.axis, sigma / self.step)

        return as_sections(data if self._flat else over_known(mean, data, _LEAST_LIVE), self.axis)

    def given_slopes(self, tensors: StructureTensors, scales: Scales) -> Floats:
        """Return the layers' slopes in nodes a node, from tensors of the image itself."""
        slopes = tensors._slopes(self.axis, STEEPEST * scales.longest_stretch)
        slopes = decimated(slopes, scales.working_grids())
        if not self._flat:
            slopes = self._from_nodes.average(slopes, 1 - self.axis)
        steps = np.gradient(self.down.samples) * scales.zooms[self.axis]
        slopes *= self.down.at_nodes(steps).astype(np.float32)
        return as_sections(np.clip(slopes, -STEEPEST, STEEPEST, out=slopes), self.axis)

    def slopes(self, field: TensorField, at_nodes: Floats) -> Floats:
        """Interpolate slopes from the nodes of a volume's tensors, on the working grids."""
        places = (self._from_nodes.nodes - self._from_nodes.samples[0]) * self.step
        for k in (1 - self.axis, self.axis):
            axis = (field.first, field.second)[k]
            wanted = axis.among_nodes(np.arange(axis.length) if k == self.axis else places)
            at_nodes = Grid(wanted, np.arange(float(axis.nodes))).interpolate(at_nodes, k)
        return as_sections(at_nodes, self.axis)


def own_slopes(
    data: Floats, families: Sequence[Sections], sigmas: Sequence[float], progress: Progress
) -> list[Floats]:
    """Estimate the slopes for each family of sections, from data with NaN in its gaps."""
    missing = np.isnan(data)
    live = ~missing if missing.any() else None
    field = Field(data if live is None else np.nan_to_num(data), live, None, 0, data.shape)
    tensors = estimate_field(field, sigmas, 1.0, progress)
    if data.ndim == 2:
        return [tensors._slopes(0, STEEPEST)[None]]
    pairs = zip(families, tensors._slopes_at_nodes(STEEPEST), strict=True)
    return [family.slopes(tensors._field, at_nodes) for family, at_nodes in pairs]
