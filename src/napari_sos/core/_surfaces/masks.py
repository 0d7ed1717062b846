"""Painted faults, and the ridges that run down their middles."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from .._faults.ridges import Ridges
from .._kernels.types import Mask
from .._shared import checks
from .._shared.field import long_axes, real_array


def as_mask(faults: ArrayLike, shape: tuple[int, ...]) -> Mask:
    """Labels, or a likelihood from 0.5 up, without axes of length 1. NaN is no fault."""
    array = real_array(faults, "faults")
    checks.same_shape("faults", array.shape, shape)
    return (array >= 0.5).reshape([shape[axis] for axis in long_axes(shape)])


def mask_ridges(mask: Mask) -> list[Ridges]:
    """The middle of each run of a mask along a lateral axis, if the band crosses that axis."""
    blurred = ndimage.uniform_filter(mask.astype(np.float32), 5) if mask.ndim == 3 else mask
    ridges = []
    for axis in range(mask.ndim - 1):
        edges = np.diff(np.moveaxis(mask, axis, -1).astype(np.int8), prepend=0, append=0)
        *others, first = np.nonzero(edges == 1)
        beyond = np.nonzero(edges == -1)[-1]
        middle = np.minimum((first + beyond - 1) / 2, mask.shape[axis] - 1.001)
        gaps = [*others[:axis], middle.astype(np.intp), *others[axis:]]
        squarely = np.ones(len(middle), np.float32)
        if mask.ndim == 3:
            change = [_contrast(blurred, gaps, k, (beyond - first) // 2 + 3) for k in (0, 1)]
            squarely *= change[axis] >= 0.9 * change[1 - axis]
        found = Ridges(axis, tuple(gaps), (middle % 1).astype(np.float32), squarely)
        ridges.append(found.above(0))
    return ridges


def _contrast(image: np.ndarray, at: list[np.ndarray], axis: int, reach: np.ndarray) -> np.ndarray:
    """How far an image falls off, both ways along an axis."""
    total = 2 * image[tuple(at)]
    for way in (-1, 1):
        moved = list(at)
        moved[axis] = np.clip(at[axis] + way * np.minimum(reach, 4), 0, image.shape[axis] - 1)
        total -= image[tuple(moved)]
    return total
