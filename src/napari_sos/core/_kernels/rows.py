"""The layout in which the vector kernels hold an image: three axes of padded rows.

A 2D image is held as (trace, 1, time). Sample k of a trace is in column k + 1 of its row, with
room for a mirrored sample at either end, and each row is a whole number of vectors. A quantity
of the cell between samples k and k + 1 is in column k + 1 too. Kernels may read a little beyond a
row, so every value is finite, and there is a margin of zeros round the array.
"""

from __future__ import annotations

import math

import numpy as np

from .jit import inlined
from .simd import LANES, splat, store
from .threads import in_parallel
from .types import Floats

_MARGIN = 4 * LANES


def three_axes(shape: tuple[int, ...]) -> tuple[int, int, int]:
    """The shape in which a 1D, 2D or 3D image is held."""
    first, second = (*shape[:-1], 1, 1)[:2]
    return first, second, shape[-1]


def components(ndim: int) -> list[int]:
    """Which of the three axes are those of an image with `ndim` axes."""
    return [*range(ndim - 1), 2]


def row_width(length: int) -> int:
    """The columns of a row that holds so many samples."""
    return -(-(length + 2) // LANES) * LANES


def allocate(shape: tuple[int, ...], *, clear: bool = False) -> Floats:
    """Aligned rows for an array of this shape. Unless `clear`, write every column before use."""
    padded = (*shape[:-1], row_width(shape[-1]))
    size = math.prod(padded)
    # Not np.zeros, whose pages are small, and so slow to touch for the first time.
    buffer = np.empty(size + 3 * _MARGIN, np.float32)
    start = _MARGIN + -buffer.ctypes.data % 64 // 4
    buffer[:start] = buffer[start + size :] = 0
    if clear:
        in_parallel(lambda first, last: buffer[first:last].fill(0), len(buffer))
    return buffer[start : start + size].reshape(padded)


def pad(image: np.ndarray, offset: float = 0.0) -> Floats:
    """The rows of an image, less `offset`."""
    source = image.reshape(three_axes(image.shape))
    rows, length = allocate(source.shape), source.shape[2]

    def copy(first: int, last: int) -> None:
        part = rows[first:last]
        np.subtract(source[first:last], np.float32(offset), out=part[..., 1 : length + 1])
        part[..., 0] = part[..., length + 1 :] = 0

    in_parallel(copy, len(rows))
    return rows


def unpad(rows: Floats, shape: tuple[int, ...], offset: float = 0.0) -> Floats:
    """The image that `rows` hold, plus `offset`."""
    image = np.empty(three_axes(shape), np.float32)

    def copy(first: int, last: int) -> None:
        np.add(rows[first:last, :, 1 : shape[-1] + 1], np.float32(offset), out=image[first:last])

    in_parallel(copy, len(rows))
    return image.reshape(shape)


@inlined
def fill_zeros(array: Floats, start: int, count: int) -> None:
    """Write zeros in a kernel, from a flat index on. `count` is a whole number of vectors."""
    for k in range(start, start + count, LANES):
        store(array, k, splat(0))
