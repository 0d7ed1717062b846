"""Drawings of a horizon, which is a time in samples for each trace, or NaN."""

from __future__ import annotations

import numpy as np


def paths(times: np.ndarray) -> list[np.ndarray]:
    """The unbroken stretches of a section's horizon, each as (trace, time) points."""
    points = np.column_stack([np.arange(len(times)), times])
    stretches = (points[span] for span in np.ma.clump_unmasked(np.ma.masked_invalid(times)))
    return [each if len(each) > 1 else each + np.array([[-0.5, 0], [0.5, 0]]) for each in stretches]


def mesh(times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Vertices and triangles of a cube's horizon, with holes where it is lost."""
    known = np.isfinite(times)
    index = np.where(known, np.cumsum(known).reshape(known.shape) - 1, -1)
    a, b, c, d = index[:-1, :-1], index[1:, :-1], index[:-1, 1:], index[1:, 1:]
    faces = np.stack([a, b, c, c, b, d], axis=-1).reshape(-1, 3)
    return np.column_stack([np.argwhere(known), times[known]]), faces[faces.min(axis=1) >= 0]


def marks(times: np.ndarray, length: int) -> np.ndarray:
    """An image of traces of `length` samples that is 1 on the horizon and 0 elsewhere."""
    image = np.zeros((*times.shape, length), np.uint8)
    known = np.isfinite(times)
    image[(*np.nonzero(known), np.clip(np.rint(times[known]).astype(int), 0, length - 1))] = 1
    return image
