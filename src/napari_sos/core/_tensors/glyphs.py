"""Vectors and ellipses that show the structure tensors on a sparse grid."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._kernels.types import Floats, Mask
from ..tensors import StructureTensors
from . import angles
from .samples import as_tensors, matrices_at

VOLUME = -1
"""The key of the glyphs that fill a volume. Any other key is the axis in whose slices they lie."""

_FAINTEST = 0.1
"""Below this share of the clearest fibres' contrast is background, which gets no glyphs."""
_VECTORS_A_SLICE, _ELLIPSES_A_SLICE, _VECTORS_A_VOLUME = 1000, 400, 6000
_LEAST_IN_A_SLICE, _LEAST_IN_A_VOLUME = 6, 3
"""The automatic grid is never finer than this many samples."""
_SIDES = 16
_MOST_SEGMENTS = 8_000_000
_FILL = 0.9
"""The share of the grid's step that the longest glyph spans."""


@dataclass(frozen=True)
class Glyphs:
    """Line segments, the same number for each point of a grid."""

    segments: Floats
    """Starts and extents in samples, of the shape (point, segment, 2, ndim)."""
    directions: Floats
    """The way in which each glyph runs in the world, of the shape (point, ndim)."""
    tensors: StructureTensors
    """The tensor at each point, along the last axis."""


def clear_of_background(tensors: StructureTensors) -> Mask:
    """Return where the fibres have enough contrast to be drawn."""
    contrast = angles.contrast(tensors)
    return contrast > _FAINTEST * np.percentile(contrast, 99)


def vectors(
    tensors: StructureTensors,
    drawn: Mask,
    steps: Sequence[float],
    every: float | None = None,
    *,
    fibres: bool = False,
) -> dict[int, Glyphs]:
    """Return segments along the features, the longer the clearer these are (Hale's figure 2).

    The tensors are those of the world, in which the samples are `steps` apart. A slice of a volume
    shows the line in which the layers cut it, or the shadow of a fibre. With `fibres` all are
    shadows, and there is a further set of the fibres themselves.
    """
    found = {}
    for sliced in (*_sliced_axes(drawn), *[VOLUME] * (fibres and drawn.ndim == 3)):
        if sliced == VOLUME:
            grid = _Grid(drawn, steps, sliced, every, _VECTORS_A_VOLUME, 1)
        else:
            grid = _Grid(drawn, steps, sliced, every, _VECTORS_A_SLICE, 1)
        local = as_tensors(matrices_at(tensors, grid.points), tensors._exponent)
        directions = _extents(local, sliced, fibres).reshape(grid.points.shape)
        extents = directions * grid.size
        segments = np.stack([grid.points - extents / 2, extents], axis=1)
        found[sliced] = Glyphs(segments[:, None].astype(np.float32), directions, local)
    return found


def ellipses(
    tensors: StructureTensors, drawn: Mask, steps: Sequence[float], every: float | None = None
) -> dict[int, Glyphs]:
    """Return the curves on which x'Tx is constant within each slice, all of one length.

    The long axis lies along the features, and the ratio of the axes is the root of that of the
    eigenvalues. So a circle means that there is no direction in the slice.
    """
    found = {}
    for sliced in _sliced_axes(drawn):
        grid = _Grid(drawn, steps, sliced, every, _ELLIPSES_A_SLICE, _SIDES)
        matrices = matrices_at(tensors, grid.points)
        values, axes = np.linalg.eigh(matrices[:, grid.axes][:, :, grid.axes])
        small, large = values.clip(0).T
        ratio = np.sqrt(np.divide(small, large, out=np.ones_like(small), where=large > 0))
        turn = np.linspace(0, 2 * np.pi, _SIDES + 1)[:, None]
        along, across = axes[:, None, :, 0], ratio[:, None, None] * axes[:, None, :, 1]
        outline = np.zeros((len(ratio), _SIDES + 1, drawn.ndim), np.float32)
        outline[..., grid.axes] = np.cos(turn) * along + np.sin(turn) * across
        outline *= grid.size / 2
        outline += grid.points[:, None]
        segments = np.stack([outline[:, :-1], np.diff(outline, axis=1)], axis=2)
        directions = np.zeros(grid.points.shape, np.float32)
        directions[:, grid.axes] = along[:, 0]
        found[sliced] = Glyphs(segments, directions, as_tensors(matrices, tensors._exponent))
    return found


def _sliced_axes(drawn: Mask) -> Sequence[int]:
    """Return the axes of a volume. A 2D image is a slice of an axis that it does not have."""
    return range(3) if drawn.ndim == 3 else [2]


def _extents(local: StructureTensors, sliced: int, fibres: bool) -> Floats:
    """Return each point's vector in the world, with a length of at most 1."""
    linearity = local.linearity[..., None]
    if local.ndim == 2:
        return local.v * linearity
    normal = np.zeros(3) if sliced == VOLUME else np.eye(3)[sliced]
    shadow = local.w * (1 - normal)
    if fibres:
        return shadow * angles.coherency(local)[..., None]
    planarity = local.planarity[..., None]
    along = np.where(planarity >= linearity, np.cross(local.u, normal), shadow)
    return along * (planarity + linearity)


class _Grid:
    """The drawn points of a grid that is square in the world, in every slice of one axis."""

    def __init__(
        self,
        drawn: Mask,
        steps: Sequence[float],
        sliced: int,
        every: float | None,
        count: int,
        segments: int,
    ) -> None:
        self.axes = [axis for axis in range(drawn.ndim) if axis != sliced]
        relative = np.divide(steps, min(steps[axis] for axis in self.axes))
        if every is None:
            room, least = np.multiply(drawn.shape, relative)[self.axes].prod(), _LEAST_IN_A_SLICE
            if sliced == VOLUME:
                room, least = room * drawn.mean(), _LEAST_IN_A_VOLUME
            every = max(least, np.ceil((room / count) ** (1 / len(self.axes))))
        strides = [
            1 if axis == sliced else max(round(every / step), 1)
            for axis, step in enumerate(relative.tolist())
        ]
        # The grid is centred, and only has whole cells, so that no glyph hangs over the border.
        spans = (np.maximum(np.floor_divide(drawn.shape, strides), 1) - 1) * strides
        first = (drawn.shape - spans) // 2
        on_grid = drawn[tuple(map(slice, first, first + spans + 1, strides))]
        if (total := np.count_nonzero(on_grid) * segments) > _MOST_SEGMENTS:
            raise ValueError(f"{total} lines are too many to draw: raise vector_spacing")
        self.points = first + np.argwhere(on_grid) * strides
        self.size = _FILL * every / relative
        """The length of the longest glyph, in samples of each axis."""
