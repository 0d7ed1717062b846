"""Coarser grids along one axis, and resampling to and from them.

Nodes are counted from the middle of the whole image. So a block meets the same nodes as the image
that it was cut from, and so does a mirrored image.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._kernels.jit import bare_kernel
from .._kernels.simd import LANES, load_upto, splat, store_upto
from .._kernels.threads import in_parallel
from .._kernels.types import Floats
from .._shared.windows import over_known

Taps = tuple[np.ndarray, Floats]
"""For each output the index of its first input, and the weights of the inputs from there on."""

_REACH = 3.0
"""Where Gaussians end, in sigmas."""
_LEAST_LIVE = 0.6
"""A node whose samples have less data than this is a gap."""


@dataclass(frozen=True, eq=False)
class Grid:
    """Nodes one apart, and where the samples of an axis lie among them."""

    samples: np.ndarray
    nodes: np.ndarray

    @classmethod
    def at_samples(cls, places: np.ndarray) -> Grid:
        """The grid that changes nothing."""
        return cls(places, places)

    @classmethod
    def covering(cls, places: np.ndarray) -> Grid:
        """The whole numbers that are nearest to any of `places`."""
        first, last = (round(float(each)) for each in places[[0, -1]])
        return cls(places, np.arange(first, last + 1.0))

    @classmethod
    def within(cls, places: np.ndarray) -> Grid:
        """The whole numbers between the first and the last of `places`, or else the nearest."""
        nodes = np.arange(math.ceil(places[0] - 1e-9), math.floor(places[-1] + 1e-9) + 1.0)
        return cls(places, nodes if len(nodes) else np.rint([places.mean()]))

    @property
    def is_native(self) -> bool:
        return self.nodes is self.samples

    @property
    def step(self) -> float:
        """Samples a node, if that is the same everywhere."""
        return 1 / float(self.samples[1] - self.samples[0]) if len(self.samples) > 1 else 1.0

    def between(self) -> Grid:
        """The gaps between the nodes."""
        return Grid.at_samples(self.nodes[:-1] + 0.5)

    def coarser(self, step: int) -> Grid:
        """A grid for arrays on these nodes, with a node every `step` of them and at both ends."""
        if step <= 1:
            return Grid.at_samples(self.nodes)
        places = self.nodes / step
        return Grid(places, np.arange(math.floor(places[0]), math.ceil(places[-1]) + 1.0))

    def every(self, stride: int) -> np.ndarray:
        """The indices of every `stride`-th node. An odd stride keeps the mirror symmetry."""
        phase = self.nodes[0] % 1 * stride
        found = np.flatnonzero((self.nodes - phase) % stride == 0)
        return found if len(found) else np.array([len(self.nodes) // 2])

    def average(self, array: Floats, axis: int) -> Floats:
        """From samples to nodes, in a triangle that reaches the next node."""
        return array if self.is_native else _apply(array, self._triangles, axis)

    def decimate(self, array: Floats, axis: int) -> Floats:
        """From samples to nodes, keeping more of the band than `average` does."""
        return array if self.is_native else _apply(array, self._cubics, axis)

    def gaussian(self, array: Floats, axis: int, sigma: float) -> Floats:
        """From samples to nodes, in a Gaussian of `sigma` nodes."""
        first, distance = _neighbours(self.samples, self.nodes, _REACH * sigma)
        bell = np.exp(-0.5 * (distance / sigma) ** 2) - math.exp(-0.5 * _REACH**2)
        return _apply(array, (first, _normalised(np.maximum(bell, 0))), axis)

    def interpolate(self, array: Floats, axis: int) -> Floats:
        """From nodes to samples, linearly."""
        return array if self.is_native else _apply(array, self.lines, axis)

    def at_nodes(self, profile: np.ndarray) -> np.ndarray:
        """A smooth function of the samples, read at the nodes."""
        return np.interp(self.nodes, self.samples, profile)

    @cached_property
    def _triangles(self) -> Taps:
        first, distance = _neighbours(self.samples, self.nodes, 1)
        return first, _normalised(np.maximum(1 - distance, 0))

    @cached_property
    def _cubics(self) -> Taps:
        """The cubic convolution kernel of Keys (1981), as wide as the nodes are apart."""
        first, x = _neighbours(self.samples, self.nodes, 2)
        near, far = (1.5 * x - 2.5) * x * x + 1, -0.5 * (x - 1) * (x - 2) ** 2
        return first, _normalised(np.where(x < 1, near, far * (x < 2)))

    @cached_property
    def lines(self) -> Taps:
        """The taps of `interpolate`."""
        first, distance = _neighbours(self.nodes, self.samples, 1)
        return first, _normalised(np.maximum(1 - distance, 0))


def decimated(data: Floats, grids: Sequence[Grid]) -> Floats:
    """An array with NaN in its gaps, on the grids of its last axes. It may be `data` itself."""

    def down(array: Floats) -> Floats:
        for axis, grid in enumerate(grids, data.ndim - len(grids)):
            array = grid.decimate(array, axis)
        return array

    return data if all(grid.is_native for grid in grids) else over_known(down, data, _LEAST_LIVE)


def _neighbours(sources: np.ndarray, targets: np.ndarray, reach: float) -> tuple[np.ndarray, ...]:
    """For each target the first source in reach, and the distances of those from there on."""
    first = np.searchsorted(sources, targets - reach, "right")
    count = max(int((np.searchsorted(sources, targets + reach) - first).max()), 1)
    first = np.minimum(first, len(sources) - count)
    return first, np.abs(sources[first[:, None] + np.arange(count)] - targets[:, None])


def _normalised(weights: np.ndarray) -> Floats:
    return (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32)


def _apply(array: Floats, taps: Taps, axis: int) -> Floats:
    axis %= array.ndim
    source = np.require(array, np.float32, ["C", "W"])
    out = np.empty((*array.shape[:axis], len(taps[0]), *array.shape[axis + 1 :]), np.float32)
    if axis == array.ndim - 1:
        rows = source.reshape(-1, array.shape[-1])
        in_parallel(_within_rows, len(rows), rows, *taps, out.reshape(len(rows), -1))
    else:
        planes = source.reshape(math.prod(array.shape[:axis]), array.shape[axis], -1)
        in_parallel(_across_rows, len(planes) * len(taps[0]), planes, *taps, out.reshape(-1))
    return out


@bare_kernel
def _within_rows(
    rows: Floats, starts: np.ndarray, weights: Floats, out: Floats, first: int, last: int
) -> None:
    for r in range(first, last):
        for k in range(len(starts)):
            total = np.float32(0)
            for tap in range(weights.shape[1]):
                total += weights[k, tap] * rows[np.uintp(r), np.uintp(starts[k] + tap)]
            out[np.uintp(r), k] = total


@bare_kernel
def _across_rows(
    planes: Floats, starts: np.ndarray, weights: Floats, out: Floats, first: int, last: int
) -> None:
    _, length, width = planes.shape
    for r in range(first, last):
        plane, node = divmod(r, len(starts))
        start = (plane * length + starts[node]) * width
        for k in range(0, width, LANES):
            total = splat(0)
            for tap in range(weights.shape[1]):
                total += load_upto(planes, start + tap * width + k, width - k) * weights[node, tap]
            store_upto(out, r * width + k, total, width - k)
