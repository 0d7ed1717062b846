"""Structure tensors at a list of points, as matrices and back."""

from __future__ import annotations

import numpy as np

from .._kernels import rows
from ..tensors import StructureTensors
from .tensor_field import PAIRS, TensorField


def matrices_at(tensors: StructureTensors, points: np.ndarray) -> np.ndarray:
    """Return the (count, ndim, ndim) tensors at (count, ndim) indices, on the field's own scale."""
    field, held = tensors._field, rows.components(tensors.ndim)
    indices = np.zeros((3, len(points)), np.intp)
    indices[held] = points.T
    first, second, last = indices
    (nodes0, weights0), (nodes1, weights1) = field.first.stencil(), field.second.stencil()
    entries = np.zeros((len(points), len(PAIRS)), np.float32)
    for a, b in np.ndindex(3, 3):
        weights = weights0[first, a] * weights1[second, b]
        entries += weights[:, None] * field.nodes[nodes0[first, a], nodes1[second, b], :, last + 1]
    places = [[PAIRS.index((min(a, b), max(a, b))) for a in held] for b in held]
    return entries[:, places]


def as_tensors(matrices: np.ndarray, exponent: int = 0) -> StructureTensors:
    """Return (count, ndim, ndim) matrices as the tensors of an image that is one row of samples."""
    count, ndim = matrices.shape[:2]
    held = rows.components(ndim)
    entries = np.zeros((1, 1, len(PAIRS), count), np.float32)
    for a, b in zip(*np.triu_indices(ndim), strict=True):
        entries[0, 0, PAIRS.index((held[a], held[b]))] = matrices[:, a, b]
    return StructureTensors(TensorField.from_entries(entries, (1, 1, count)), ndim, exponent)
