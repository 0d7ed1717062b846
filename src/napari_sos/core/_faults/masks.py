"""Painted faults: the ridges that run down their middles, and the cells that they cut."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from .._kernels.types import Mask
from .._shared import checks
from .._shared.field import Field, long_axes, real_array
from .._shared.progress import Progress
from ..resolution import Scales
from ..tensors import Sigma, StructureTensors
from .cuts import CutTensors, steering_tensors
from .ridges import Ridges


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


def cut_at_mask(
    source: Field,
    scales: Scales,
    steering: StructureTensors | Sigma | None,
    faults: ArrayLike,
    progress: Progress | None,
    *,
    layers: bool,
) -> CutTensors:
    """As `cut_at_faults`. The samples of a thin line go with the side before it."""
    mask = as_mask(faults, source.shape)
    if not isinstance(steering, StructureTensors):
        ridges = mask_ridges(mask)
        steering = steering_tensors(source, scales, steering, progress, ridges, layers=layers)
    return CutTensors(steering, np.logical_not(_sealed(mask)).astype(np.float32))


def _sealed(mask: Mask) -> Mask:
    """The cells to cut. Two that met at a corner alone would leave its sample on both sides."""
    cells = mask.copy()
    if mask.ndim == 3:
        cells[1:, 1:] |= mask[:-1, 1:] & mask[1:, :-1]
        cells[1:, :-1] |= mask[:-1, :-1] & mask[1:, 1:]
    cells[..., :-1] |= cells[..., 1:].copy()
    cells[..., 1:] |= cells[..., :-1].copy()  # the stencil reaches a sample beyond its cell
    return cells
