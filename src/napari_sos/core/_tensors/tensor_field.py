"""A field of 3x3 tensors, held on a grid that is coarse along the two lateral axes.

A window of sigma 8 leaves nothing that every fourth trace cannot hold, so the field of a cube
takes less than half its memory. Time keeps every sample, since it is the axis of the vectors.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from .._kernels import rows
from .._kernels.threads import in_parallel
from .._kernels.types import Floats
from . import eigen as _eigen

PAIRS = ((0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2))
"""The entries of a symmetric tensor, in the order in which they are held."""


def node_step(sigma: float) -> int:
    """The traces from one node to the next: half a sigma, as the window leaves nothing finer."""
    return max(int(sigma / 2), 1)


@dataclass(frozen=True)
class Axis:
    """Where the samples of a lateral axis lie among the nodes of the coarse grid."""

    length: int
    nodes: int
    step: int = 1
    origin: float = 0.0
    """The position of node 0, in samples."""

    @classmethod
    def for_window(cls, length: int, sigma: float) -> Axis:
        """Nodes that are centred, so that a mirrored image meets the same ones."""
        step = min(node_step(sigma), length)
        if step < 2:
            return cls(length, length)
        nodes = math.ceil((length - 1) / step) + 3
        return cls(length, nodes, step, ((length - 1) - (nodes - 1) * step) / 2)

    def node_sigma(self, sigma: float) -> float:
        """The window left to apply on the nodes, as each pass of the spline adds a variance 1/4."""
        return sigma if self.step == 1 else math.sqrt((sigma / self.step) ** 2 - 0.5)

    def among_nodes(self, samples: np.ndarray) -> np.ndarray:
        """Where these places of the axis lie, in nodes."""
        return np.clip((samples - self.origin) / self.step, 0, self.nodes - 1)

    def stencil(self, *, cells: bool = False) -> tuple[np.ndarray, Floats]:
        """Three nodes and their weights for each sample, or for the middle of each cell."""
        position = np.minimum(np.arange(self.length) + cells / 2, self.length - 1)
        place = (position - self.origin) / self.step
        nearest = np.rint(place)
        x = place - nearest
        if self.step == 1:
            weights = [np.maximum(-x, 0), 1 - np.abs(x), np.maximum(x, 0)]
        else:
            weights = [(0.5 - x) ** 2 / 2, 0.75 - x**2, (0.5 + x) ** 2 / 2]
        nodes = np.clip(nearest[:, None] + (-1, 0, 1), 0, self.nodes - 1)
        return nodes.astype(np.intp), np.stack(weights, axis=1).astype(np.float32)

    def part(self, span: range) -> Axis:
        """The axis of these samples alone."""
        return replace(self, length=len(span), origin=self.origin - span.start)


@dataclass(frozen=True)
class TensorField:
    """Tensors over an image of three axes, in the layout of `_kernels.rows`."""

    nodes: Floats
    """Rows of shape (node, node, 6, column)."""
    first: Axis
    second: Axis
    length: int
    """Samples along time."""

    @classmethod
    def from_entries(cls, entries: np.ndarray, shape: tuple[int, int, int]) -> TensorField:
        """From a (first, second, 6, time) array. Along an axis of length 1 it is constant."""
        nodes = rows.allocate((*entries.shape[:3], shape[2]), clear=True)
        nodes[..., 1 : shape[2] + 1] = entries
        return cls(nodes, Axis(shape[0], len(nodes)), Axis(shape[1], nodes.shape[1]), shape[2])

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.first.length, self.second.length, self.length

    def entries(self) -> Floats:
        """Every sample's tensor, as `from_entries` takes them."""
        result = self.nodes[..., 1 : self.length + 1]
        for axis in (self.first, self.second):
            nodes, weights = axis.stencil()
            result = np.einsum("at,atbek->baek", weights, result[nodes])
        return result

    def part(self, first: range, second: range, time: range) -> TensorField:
        """The field over a box of samples."""
        axes, spans = [], []
        for axis, span in ((self.first, first), (self.second, second)):
            cut = axis.part(span)
            used = cut.stencil()[0]
            low, high = int(used.min()), int(used.max()) + 1
            axes.append(replace(cut, nodes=high - low, origin=cut.origin + low * cut.step))
            spans.append(slice(low, high))
        nodes = rows.allocate((axes[0].nodes, axes[1].nodes, 6, len(time)), clear=True)
        columns = slice(time.start + 1, time.stop + 1)
        nodes[..., 1 : len(time) + 1] = self.nodes[spans[0], spans[1], :, columns]
        return TensorField(nodes, axes[0], axes[1], len(time))

    def eigen(self, which: int, *, cells: bool = False, scale: Floats | None = None) -> Floats:
        """Three arrays of rows: an eigenvector, or the eigenvalues, as `eigen` numbers them.

        They are multiplied by the square root of `scale`, itself in rows.
        """
        out = rows.allocate((3, *self.shape))
        scaled = scale is not None
        arguments = (*self.first.stencil(cells=cells), *self.second.stencil(cells=cells))
        in_parallel(
            _eigen.decompose,
            self.first.length,
            *(self.nodes, *arguments, int(cells and self.length > 1), which),
            *(scaled, scale if scaled else out[0], out),
        )
        return out
