"""Cutting the cells that faults pass through, so that smoothing runs up to them from each side."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import ndimage

from .._kernels.jit import bare_kernel
from .._kernels.threads import run_all
from .._kernels.types import Floats
from .._resolution.means import varying_mean
from .._shared.field import Field
from .._shared.progress import Progress, report, stages
from .._shared.windows import gaussian, with_gaps
from .._slope_sampling import STEEPEST, one_side
from .._tensors.metric import unbias
from ..resolution import Scales
from ..tensors import Sigma, StructureTensors, estimate_field
from .ridges import Ridges, as_sections
from .search import Search

_FAINT, _SURE = 0.1, 0.5
"""The likelihoods from which a cut starts to close, and is closed."""
_SHARP = 1.15
"""Up to this spread, each sample is on one side of a fault or on the other."""
_TRACES = 3
"""Averaged on each side, to tell which."""
_PLACEMENT = 14.0
"""The log odds, per trace of distance from a ridge, that a sample is on the side where it lies."""
_NOISE_CELL = 3
"""The sigma of the window in which the misfits give the noise."""
_STEERING_SIGMA = {2: (4.0, 18.0), 3: (4.0, 12.0)}
"""Across traces and along time, by the number of axes. With no fault to outweigh, the window can
be narrow enough to follow folds, which change much faster across traces than down them. It is
longer in time to stay as steady in noise."""
_OF_SIGMA = (0.5, 1.5)
"""The same, as multiples of a `sigma` that is given."""
_STEERING_GROWTH = 0.8
"""The window across traces grows as this power of the spread."""
_GRADIENT_SIGMA = 0.8
_TRUST = (0.01, 0.3)
"""The weight of a gradient on a fault, and just beside it."""


class CutTensors(StructureTensors):
    """Tensors that know where the faults are. As a guide, they spare `smooth` the search."""

    def __init__(self, tensors: StructureTensors, cuts: Floats) -> None:
        super().__init__(tensors._field, tensors._ndim, tensors._exponent)
        self.cuts = cuts
        """Each cell's weight, at its first corner."""

    def __getitem__(self, key: slice | tuple[slice, ...]) -> CutTensors:
        return CutTensors(super().__getitem__(key), self.cuts[key])

    def __reduce__(self) -> tuple[Any, ...]:
        return CutTensors, (super().__getitem__(()), self.cuts)

    def _keeping(self, axes: tuple[int, ...]) -> CutTensors:
        kept = super()._keeping(axes)
        return CutTensors(kept, self.cuts.reshape(kept.shape))


def cut_at_faults(
    source: Field,
    scales: Scales,
    steering: StructureTensors | Sigma | None,
    progress: Progress | None,
    *,
    layers: bool = True,
) -> CutTensors:
    """Find the faults, and tensors that they have not bent, unless `steering` is the user's."""
    searching, orienting, cutting = stages(progress, 6, 1, 1)
    ridges = [r.above(_FAINT) for r in Search(scales).ridges(source, steering, searching)]
    if not isinstance(steering, StructureTensors):
        steering = steering_tensors(source, scales, steering, orienting, ridges, layers=layers)
    cuts = np.ones(source.data.shape, np.float32)
    sharp = [r for r in ridges if scales.usual_spreads[r.axis] < _SHARP and len(r.fraction)]
    if sharp:
        data, slopes = (
            with_gaps(source),
            steering._slopes_at_nodes(STEEPEST * scales.longest_stretch),
        )
        for each in run_all(lambda r: _settled(r, data, steering, slopes[r.axis], scales), sharp):
            ridges[each.axis] = each
    for each in ridges:
        _cut(cuts, each)
    report(cutting, 1.0)
    return CutTensors(steering, cuts)


def steering_sigmas(scales: Scales) -> list[float]:
    """The window of `steering_tensors`, where none is given."""
    across, down = _STEERING_SIGMA[len(scales.usual_spreads) + 1]
    lateral = (across * spread**_STEERING_GROWTH for spread in scales.usual_spreads)
    return [*lateral, down * scales.usual_stretch]


def steering_tensors(
    field: Field,
    scales: Scales,
    sigma: Sigma | None,
    progress: Progress | None,
    ridges: Sequence[Ridges] | None = None,
    *,
    layers: bool = True,
) -> StructureTensors:
    """Tensors at the image's own resolution, from the gradients that touch none of the `ridges`.

    For `layers` only the normals are right, and they are the better for it.
    """
    spreads, stretch = np.array(scales.usual_spreads), scales.usual_stretch
    widening = _GRADIENT_SIGMA * np.sqrt(np.maximum(scales.spreads**2 - 1, 1e-6))
    if blurred := max(scales.widest_spreads) > _SHARP:
        data = varying_mean(with_gaps(field), (*widening, 0))
        field = replace(field, data=np.where(field.live_mask, data, np.float32(0)))
    windows = np.zeros((2, len(field.shape)))
    windows[:, list(field.axes)] = (
        steering_sigmas(scales),
        _GRADIENT_SIGMA * np.r_[np.ones_like(spreads), stretch],
    )
    if sigma is not None:
        factors = np.where(np.arange(len(field.shape)) == field.axes[-1], *_OF_SIGMA[::-1])
        windows[0] = np.multiply(sigma, 1 if ridges is None else factors)
    trust = _trust(field.data.shape, ridges, spreads) if ridges else None
    tensors = estimate_field(field, windows[0].tolist(), windows[1].tolist(), progress, trust)
    if layers and (blurred or stretch > _SHARP):
        unbias(tensors._field, [*scales.spreads, stretch])
    return tensors


def _trust(shape: tuple[int, ...], ridges: Sequence[Ridges], spreads: np.ndarray) -> Floats:
    trust = np.ones(shape, np.float32)
    on, near = _TRUST
    sure = [(each.above(_SURE), math.ceil(spreads[each.axis] / 2 - 0.05)) for each in ridges]
    for each, reach in sure:
        for index, _ in each.beside((-reach, reach + 1), shape):
            trust.ravel()[index] = near
    for each, reach in sure:
        for index, _ in each.beside(range(1 - reach, reach + 1), shape):
            trust.ravel()[index] = on
    return trust


def _openness(ridges: Ridges) -> Floats:
    """What is left of a weight. It falls steeply, since even a small one ties two samples."""
    return np.clip((_SURE - ridges.likelihood) / (_SURE - _FAINT), 0, 1) ** 3


def _settled(
    ridges: Ridges, data: Floats, tensors: StructureTensors, at_nodes: Floats, scales: Scales
) -> Ridges:
    """Move each ridge past the sample nearest to it, if that is more like the far side."""
    axis, after = ridges.axis, ridges.fraction > 0.5
    nearest = ridges.nearest()
    sections = nearest[1 - axis] if data.ndim == 3 else np.zeros_like(nearest[0])
    misfits = np.empty((2, len(after)), np.float32)
    lateral = (*nearest[:-1], np.zeros_like(sections))
    axes = zip((tensors._field.first, tensors._field.second), lateral, strict=False)
    places = [*(each.among_nodes(at) for each, at in axes), nearest[-1]]
    slopes = ndimage.map_coordinates(at_nodes, places, order=1, mode="nearest")
    _misfits(as_sections(data, axis), slopes, sections, nearest[axis], nearest[-1], misfits)
    known = np.isfinite(misfits[0] + misfits[1])
    misfits[:, ~known] = 0

    # The noise is the mean misfit nearby, taken on a coarse grid since ridges are sparse.
    sizes = [_NOISE_CELL] * (data.ndim - 1) + [round(_NOISE_CELL * scales.usual_stretch)]
    grids = [scales.native_grid(k).coarser(size) for k, size in enumerate(sizes)]
    # Rounded before the first node is taken off, so that ties fall alike in every block.
    cells = [(np.rint(g.samples) - g.nodes[0]).astype(np.intp) for g in grids]
    index = tuple(each[at] for each, at in zip(cells, nearest, strict=True))
    shape = tuple(len(grid.nodes) for grid in grids)
    flat = np.ravel_multi_index(index, shape)

    def pooled(values: np.ndarray) -> Floats:
        sums = np.bincount(flat, values, math.prod(shape)).astype(np.float32)
        return gaussian(sums.reshape(shape), 1.0)[index]

    noise = pooled(misfits.min(axis=0)) / np.maximum(pooled(known), 1e-6)
    odds = (misfits[1] - misfits[0]) / (2 * noise + 1e-30)
    before = odds + _PLACEMENT * (ridges.fraction - after) > 0
    gaps = list(nearest)
    gaps[axis] = np.clip(nearest[axis] - ~before, 0, data.shape[axis] - 2)
    return replace(ridges, gaps=tuple(gaps))


@bare_kernel
def _misfits(
    data: Floats,
    slopes: Floats,
    sections: np.ndarray,
    traces: np.ndarray,
    times: np.ndarray,
    out: Floats,
) -> None:
    """How badly each sample continues the layer on the traces before it, and on those after."""
    for n in range(len(times)):
        section, trace, time = data[sections[n]], traces[n], times[n]
        for side in range(2):
            step = 2 * side - 1
            mean = one_side(section, trace + step, step, _TRACES, trace, time, slopes[n])[0]
            out[side, n] = (section[trace, time] - mean) ** 2


def _cut(cells: Floats, ridges: Ridges) -> None:
    """Lower the weight of every cell that has one of these gaps as an edge."""
    weight, corners = _openness(ridges), [np.ravel_multi_index(ridges.gaps, cells.shape)]
    for axis in set(range(cells.ndim)) - {ridges.axis}:
        back = (ridges.gaps[axis] > 0) * math.prod(cells.shape[axis + 1 :])
        corners += [each - back for each in corners]
    for each in corners:  # NumPy is quick at this only in one dimension
        np.minimum.at(cells.ravel(), each, weight)
