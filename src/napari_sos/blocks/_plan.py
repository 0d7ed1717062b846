"""Choosing blocks: those that fit, and spend the least on halos."""

from __future__ import annotations

import math
from functools import reduce

import numpy as np

from ._boxes import THINNEST, Edges, Shape, steps

# Files keep each trace in one piece, so a cut along time must save this much to be worth it.
_COST_OF_CUTTING_TIME = 1.1
_COUNTS = np.unique(np.geomspace(1, 10_000, 90).round().astype(int))


def choose_edges(shape: Shape, halo: Shape, room: int, least: int = 1) -> Edges | None:
    """Blocks of at most `room` samples with their halos, or None if there are none so small.

    There are `least` of them or more, if the image can be cut that fine. Blocks at the borders
    need a halo on one side only, and are longer by that much.
    """
    halo = _widest(halo)
    counts = [_counts(size, reach) for size, reach in zip(shape, halo, strict=True)]
    lengths = [_length(*each) for each in zip(shape, halo, counts, strict=True)]
    size = reduce(np.multiply.outer, [length.astype(float) for length in lengths])
    number = reduce(np.multiply.outer, counts)
    allowed = size <= room
    if not allowed.any():
        return None
    allowed &= number >= min(least, number.max())
    cost = size * number * np.where(counts[-1] > 1, _COST_OF_CUTTING_TIME, 1)
    best = np.unravel_index(np.argmin(np.where(allowed, cost, np.inf)), cost.shape)
    return [
        _edges(size, reach, int(options[index]))
        for size, reach, options, index in zip(shape, halo, counts, best, strict=True)
    ]


def least_room(shape: Shape, halo: Shape) -> int:
    """The samples in the smallest block worth running, with its halo."""
    return math.prod(
        int(_length(size, reach, _counts(size, reach)).min())
        for size, reach in zip(shape, _widest(halo), strict=True)
    )


def _widest(halo: Shape) -> Shape:
    """The most that `padded` makes of a halo."""
    return tuple(reach + step - 1 for reach, step in zip(halo, steps(halo), strict=True))


def _counts(size: int, reach: int) -> np.ndarray:
    """Into how many blocks an axis may be cut, none much shorter than the halo."""
    shortest = max(reach // 2, THINNEST)
    return _COUNTS[np.less_equal(_COUNTS, max((size - 2 * reach) // shortest, 1))]


def _length(size: int, reach: int, count: np.ndarray) -> np.ndarray:
    """The length of a block with its halo."""
    return -(-(size + 2 * reach * (count - 1)) // count)


def _edges(size: int, reach: int, count: int) -> list[int]:
    return [0, *(reach + (size - 2 * reach) * k // count for k in range(1, count)), size]
