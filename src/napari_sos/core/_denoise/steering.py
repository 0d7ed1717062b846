"""Diffusion along fibres and membranes where the tensors show them, and evenly elsewhere.

With J the structure tensor and k the `contrast`, the diffusion tensor is k (k I + J)^-1. Its
eigenvalues are k / (k + lambda): near 1 along a direction in which nothing changes, and near 0
across an edge. Where J is 0 it is the identity, so nothing is combed into fibres.
"""

from __future__ import annotations

import numpy as np

from .._diffusion.operator import Diffusion
from .._kernels import rows
from .._kernels.jit import bare_kernel, inlined
from .._kernels.simd import LANES, Vector, load, store
from .._kernels.threads import in_parallel
from .._kernels.types import Floats
from .._shared.progress import Progress
from ..tensors import estimate
from .tuning import Tuning

_GRADIENT_SIGMA = 0.7
"""The guide has no noise left, so its gradients are as sharp as they can be."""


def diffused(
    image: Floats, guide: Floats, steps: np.ndarray, tuning: Tuning, progress: Progress | None
) -> Floats:
    """Smooth an image as its `guide` allows. `steps` is each axis's, over the finest."""
    tensors = estimate(guide, (tuning.tensor_sigma / steps).tolist(), _GRADIENT_SIGMA)._field
    squares = np.ones(3, np.float32)
    squares[rows.components(image.ndim)] = steps**2
    entries = rows.allocate((6, *tensors.shape))
    constants = np.float32(tuning.contrast), np.float32(tuning.spill)
    in_parallel(_invert, tensors.shape[0], tensors.nodes, squares, *constants, entries)
    del tensors
    return Diffusion.from_entries(entries, image.shape).smooth(image, tuning.half_width, progress)


@inlined
def _at_cell(nodes: Floats, at: int, di: int, dj: int) -> Vector:
    """Return the mean over the corners of a cell."""
    top = load(nodes, at) + load(nodes, at + di) + load(nodes, at + dj) + load(nodes, at + di + dj)
    at += 1
    low = load(nodes, at) + load(nodes, at + di) + load(nodes, at + dj) + load(nodes, at + di + dj)
    return (top + low) * 0.125


@bare_kernel
def _invert(
    nodes: Floats,
    squares: Floats,
    contrast: float,
    spill: float,
    out: Floats,
    first: int,
    last: int,
) -> None:
    """Write the entries of D for each cell, in samples. `squares` are those of the axes' steps.

    The inverse is by Cholesky's factors, so that rounding cannot make it indefinite.
    """
    n0, n1, _, width = nodes.shape
    size = n0 * n1 * width
    for i in range(first, last):
        di = n1 * 6 * width if i < n0 - 1 else 0
        for j in range(n1):
            dj = 6 * width if j < n1 - 1 else 0
            for k in range(0, width, LANES):
                at = (i * n1 + j) * 6 * width + k
                a, b = _at_cell(nodes, at, di, dj), _at_cell(nodes, at + width, di, dj)
                c, ab = (
                    _at_cell(nodes, at + 2 * width, di, dj),
                    _at_cell(nodes, at + 3 * width, di, dj),
                )
                ac, bc = (
                    _at_cell(nodes, at + 4 * width, di, dj),
                    _at_cell(nodes, at + 5 * width, di, dj),
                )
                least = contrast + spill * abs(a / squares[0] + b / squares[1] + c / squares[2])
                a, b, c = a + least * squares[0], b + least * squares[1], c + least * squares[2]
                p, q = ab / a, ac / a
                b, bc = b - p * ab, bc - p * ac
                r = bc / b
                x, y, z = contrast / a, contrast / b, contrast / (c - q * ac - r * bc)
                s, at = p * r - q, (i * n1 + j) * width + k
                store(out, at, x + p * p * y + s * s * z)
                store(out, at + size, y + r * r * z)
                store(out, at + 2 * size, z)
                store(out, at + 3 * size, -p * y - s * r * z)
                store(out, at + 4 * size, s * z)
                store(out, at + 5 * size, -r * z)
