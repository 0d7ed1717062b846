"""Weighted least squares for surfaces whose differences between pairs of nodes are given."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._kernels.jit import bare_kernel
from .._kernels.threads import in_parallel, thread_count
from .._kernels.types import Floats, Mask


class Pairs(NamedTuple):
    """The equations between all nodes that are `distance` apart along `axis`.

    The arrays are (row, column, surface), and shorter by `distance` along `axis`.
    """

    axis: int
    distance: int
    weights: Floats
    misfits: Floats
    """How much later the surface should be at the second node, against the first, than it is."""


class Picked(NamedTuple):
    """The nodes at which a surface has the shape of a given horizon."""

    surface: int
    nodes: Mask
    misfits: np.ndarray
    """How far the surface must move at each of them, but for a constant."""


def ends(axis: int, distance: int) -> tuple[tuple[slice, ...], tuple[slice, ...]]:
    """Return the indices of the first nodes of such pairs, and of the second ones."""
    before = (slice(None),) * axis
    return (*before, slice(None, -distance)), (*before, slice(distance, None))


def solve(
    surfaces: Floats,
    equations: Sequence[Pairs],
    picked: Sequence[Picked],
    parallelism: float,
    iterations: int,
) -> None:
    """Move the surfaces towards the least-squares solution, in place, by conjugate gradients.

    With D a difference between nodes and Z one between surfaces, the change x of the surfaces T
    minimises ``sum weights (D x - misfits)^2 + parallelism (Z D (T + x))^2``. The picked nodes of
    a surface are one unknown. The preconditioner is the exact inverse for even weights, by cosine
    transforms. The mean of each surface is not determined, and is kept.
    """
    from scipy import fft

    def apply(x: Floats, pairs: Sequence[Pairs] = equations) -> Floats:
        out = np.zeros_like(x)
        for each in pairs:
            count = x.shape[1 - each.axis]
            in_parallel(_add_pairs, count, x, each.weights, each.axis, each.distance, out)
        for axis in (0, 1):
            in_parallel(_add_parallelism, x.shape[1 - axis], x, np.float32(parallelism), axis, out)
        return out

    def join(x: Floats) -> Floats:
        for each in picked:
            plane = x[..., each.surface]
            plane[each.nodes] = plane[each.nodes].mean()
        return x

    def precondition(x: Floats) -> Floats:
        spectrum = fft.dctn(x, axes=axes, workers=thread_count())
        spectrum *= inverse
        return join(fft.idctn(spectrum, axes=axes, overwrite_x=True, workers=thread_count()))

    axes = [axis for axis, size in enumerate(surfaces.shape) if size > 1]
    inverse = _inverse_spectrum(surfaces.shape, equations, parallelism)
    change = np.zeros_like(surfaces)
    for horizon in picked:
        change[horizon.nodes, horizon.surface] = horizon.misfits
    residual = -apply(surfaces, ())
    if picked:
        residual -= apply(change)
    for axis, distance, weights, misfits in equations:
        first, second = ends(axis, distance)
        pull = weights * misfits
        residual[first] -= pull
        residual[second] += pull

    direction, before = np.zeros_like(surfaces), np.inf
    for _ in range(iterations):
        step = precondition(join(residual))
        size = _dot(residual, step)
        if size <= 1e-12 * surfaces.size:  # nothing is left but rounding
            break
        direction *= np.float32(size / before)
        direction += step
        response, before = apply(direction), size
        length = np.float32(size / _dot(direction, response))
        change += length * direction
        residual -= length * response
    surfaces += change - change.mean(axis=(0, 1))


def _dot(a: Floats, b: Floats) -> float:
    """Return the inner product, summed in an order that no number of threads changes."""
    return float(np.einsum("ijk,ijk->ij", a, b).sum(dtype=float))


def _inverse_spectrum(
    shape: tuple[int, ...], equations: Sequence[Pairs], parallelism: float
) -> Floats:
    """Return the inverse eigenvalues of the normal equations, if each set had its mean weight."""
    angles = np.ix_(*(np.pi * np.arange(size) / size for size in shape))

    def second_difference(axis: int, distance: int = 1) -> np.ndarray:
        return 2 - 2 * np.cos(distance * angles[axis])

    lateral = sum(e.weights.mean() * second_difference(e.axis, e.distance) for e in equations)
    coupled = parallelism * (second_difference(0) + second_difference(1))
    spectrum = (coupled * second_difference(2) + lateral).astype(np.float32)
    spectrum[0, 0] = np.inf
    return 1 / spectrum


@bare_kernel
def _add_pairs(
    x: Floats, weights: Floats, axis: int, distance: int, out: Floats, first: int, last: int
) -> None:
    """Add D' W D x on the lines `first` to `last` that run along `axis`."""
    for line in range(first, last):
        for n in range(x.shape[axis] - distance):
            i, j = (line, n) if axis else (n, line)
            p, q = (i, j + distance) if axis else (i + distance, j)
            a, b, weight, at_a, at_b = x[i, j], x[p, q], weights[i, j], out[i, j], out[p, q]
            for k in range(len(a)):
                pull = weight[k] * (b[k] - a[k])
                at_a[k] -= pull
                at_b[k] += pull


@bare_kernel
def _add_parallelism(
    x: Floats, weight: float, axis: int, out: Floats, first: int, last: int
) -> None:
    """Add weight D' Z' Z D x on the same lines."""
    end = x.shape[2] - 1
    for line in range(first, last):
        for n in range(x.shape[axis] - 1):
            i, j = (line, n) if axis else (n, line)
            p, q = (i, j + 1) if axis else (i + 1, j)
            a, b, at_a, at_b = x[i, j], x[p, q], out[i, j], out[p, q]
            for k in range(end - 1):
                here = b[k + 1] - a[k + 1]
                pull = weight * (here - (b[k] - a[k]) + here - (b[k + 2] - a[k + 2]))
                at_a[k + 1] -= pull
                at_b[k + 1] += pull
            for k, inner in ((0, 1), (end, end - 1)):
                pull = weight * (b[k] - a[k] - (b[inner] - a[inner]))
                at_a[k] -= pull
                at_b[k] += pull
