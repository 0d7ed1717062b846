"""The footprint of an image that need not fit in memory, measured round each box that is asked for.

Footprint is told by whole traces, which a block may not hold. So the steps between lines, which are
few, are measured on fixed tiles of whole traces, and a box is fitted from the tiles within reach.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import product
from typing import Any

import numpy as np

from ..core._footprint.correction import Footprint, as_lines, axes_to_fit, from_steps, windows_for
from ..core._footprint.fit import REACH, STRETCH
from ..core._footprint.steps import GROUP, Windows, measure_steps
from ..core._kernels.types import Floats
from ..core._shared.field import prepare
from ..core._shared.windows import with_gaps
from ..core.resolution import Resolution, resolve
from ._boxes import Box, Shape, extent, within

_SIDE = 4 * STRETCH * GROUP
"""The traces along a tile's side. It holds whole groups, so they are those of the whole image."""
_TILES_KEPT = 128

Steps = dict[int, Floats]


@dataclass(frozen=True)
class Tiling:
    """How an image is cut into tiles, and how their steps give the footprint of a box."""

    shape: Shape
    windows: Windows
    mute: bool

    def tiles(self, box: Box) -> list[tuple[int, ...]]:
        """Return the first trace of each tile within reach of a box."""
        if not axes_to_fit(self.shape, self.windows):
            return []
        return list(product(*(range(s.start, s.stop, _SIDE) for s in self._round(box)[:-1])))

    def box_of(self, tile: tuple[int, ...]) -> Box:
        """Return a tile with the line after it on each axis, to which its last step leads."""
        spans = (slice(k, min(k + _SIDE + 1, n)) for k, n in zip(tile, self.shape, strict=False))
        return (*spans, slice(0, self.shape[-1]))

    def measure(self, samples: Any) -> Steps:
        """Return the steps of a tile along each axis, from the samples in its `box_of`."""
        field = prepare(samples, ndims=(samples.ndim,), mute=self.mute, squeeze=False)
        data, steps = with_gaps(field), {}
        for axis in axes_to_fit(self.shape, self.windows):
            own = tuple(slice(None if k == axis else _SIDE) for k in range(data.ndim - 1))
            steps[axis] = measure_steps(as_lines(data[own], axis), self.windows)
        return steps

    def fit(self, box: Box, measured: Sequence[Steps]) -> Footprint:
        """Return the footprint of a box, from the steps of its `tiles`."""
        outer, steps = self._round(box), {}
        for axis in axes_to_fit(self.shape, self.windows):
            rows: dict[int, list[Floats]] = {}
            for tile, its in zip(self.tiles(box), measured, strict=True):
                rows.setdefault(tile[axis], []).append(its[axis])
            joined = np.concatenate([np.concatenate(row, 2) for row in rows.values()], 1)
            steps[axis] = joined[:, : extent(outer)[axis] - 1]
        return from_steps(extent(outer), self.windows, steps, sizes=False)[within(box, outer)]

    def _round(self, box: Box) -> Box:
        """Return the whole tiles within reach of a box."""
        spans = (
            slice(
                max(span.start - REACH, 0) // _SIDE * _SIDE,
                min(math.ceil((span.stop + REACH) / _SIDE) * _SIDE, size),
            )
            for span, size in zip(box[:-1], self.shape, strict=False)
        )
        return (*spans, slice(0, self.shape[-1]))


class LazyFootprint:
    """An input of a call that gives the `Footprint` of a box. Making it reads nothing."""

    def __init__(self, image: Any, resolution: Resolution | None, mute: bool) -> None:
        self.image, self.shape = image, tuple(image.shape)
        self._resolution, self._mute = resolution, mute

    @cached_property
    def tiling(self) -> Tiling:
        resolution = self._resolution or resolve(1, self.image, self._mute)
        return Tiling(self.shape, windows_for(self.shape, resolution), self._mute)

    @cached_property
    def _steps(self) -> Any:
        image, tiling = self.image, self.tiling
        return lru_cache(_TILES_KEPT)(lambda tile: tiling.measure(image[tiling.box_of(tile)]))

    def __getitem__(self, box: Box) -> Footprint:
        return self.tiling.fit(box, [self._steps(tile) for tile in self.tiling.tiles(box)])

    def __reduce__(self) -> tuple[Any, ...]:
        return LazyFootprint, (self.image, self._resolution, self._mute)
