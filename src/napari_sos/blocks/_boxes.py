"""Boxes of an image, as tuples of slices with a start and a stop."""

from __future__ import annotations

import math
import sys
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate, pairwise, product

Box = tuple[slice, ...]
Shape = tuple[int, ...]
Edges = Sequence[Sequence[int]]
"""For each axis, where the blocks start, and then its length."""

WHOLE = sys.maxsize
"""The reach along an axis that must not be cut."""

# Filters set axes of length 1 aside, so a thinner block would be filtered in fewer dimensions.
THINNEST = 4
_NODE_STEP = 4


def as_box(slices: Sequence[slice], shape: Shape) -> Box:
    """Slices as NumPy reads them, with their ends filled in. Axes left out are whole."""
    box = []
    for axis, size in enumerate(shape):
        start, stop, step = (slices[axis] if axis < len(slices) else slice(None)).indices(size)
        if step != 1 or start >= stop:
            raise ValueError(f"a region needs samples in a row on each axis, not {slices[axis]}")
        box.append(slice(start, stop))
    return tuple(box)


def edges_of(chunks: Sequence[Sequence[int]]) -> Edges:
    """The edges of blocks that are given as dask gives them, by their lengths."""
    return [[0, *accumulate(axis)] for axis in chunks]


def grid(edges: Edges) -> list[Box]:
    """The blocks, in C order."""
    return list(product(*([slice(*ends) for ends in pairwise(axis)] for axis in edges)))


def padded(box: Box, halo: Shape, shape: Shape) -> Box:
    """A box with its halo, as far as the image goes."""
    outer = []
    for span, reach, size, step in zip(box, halo, shape, steps(halo), strict=True):
        start = max(min(span.start - reach, size - THINNEST), 0)
        stop = min(max(span.stop + reach, start + THINNEST), size)
        outer.append(slice(start - start % step, stop + (size - stop) % step))
    return tuple(outer)


def steps(halo: Shape) -> Shape:
    """For each axis, what the lengths cut off either end of the image are multiples of.

    Tensors are held at every fourth trace by default. A block that meets the same traces has the
    whole image's tensors, so that a thinned fault does not land on a neighbouring sample.
    """
    return (*(_NODE_STEP if reach >= 4 * _NODE_STEP else 1 for reach in halo[:-1]), 1)


def within(box: Box, outer: Box) -> Box:
    """Where a box lies in an array that holds `outer`."""
    return tuple(
        slice(span.start - frame.start, span.stop - frame.start)
        for span, frame in zip(box, outer, strict=True)
    )


def overlaps(edges: Edges, box: Box) -> list[tuple[Shape, Box, Box]]:
    """For each block that meets a box: its index, and what they share, in it and in the box."""
    indices = (
        range(bisect_right(axis, span.start) - 1, bisect_left(axis, span.stop))
        for axis, span in zip(edges, box, strict=True)
    )
    found = []
    for index in product(*indices):
        block = tuple(slice(axis[k], axis[k + 1]) for axis, k in zip(edges, index, strict=True))
        shared = tuple(
            slice(max(one.start, other.start), min(one.stop, other.stop))
            for one, other in zip(block, box, strict=True)
        )
        found.append((index, within(shared, block), within(shared, box)))
    return found


def cube_side(samples: float, shape: Shape, reach: Shape) -> int:
    """The length, on each axis that can be cut, of a block of about so many samples."""
    whole = [size for size, each in zip(shape, reach, strict=True) if each == WHOLE or size == 1]
    return round((samples / math.prod(whole)) ** (1 / max(len(shape) - len(whole), 1)))


def clipped(reach: Shape, shape: Shape) -> Shape:
    """A reach as a halo, which is no longer than its axis."""
    return tuple(map(min, reach, shape))


def extent(box: Box) -> Shape:
    return tuple(span.stop - span.start for span in box)


def volume(box: Box) -> int:
    return math.prod(extent(box))


def without(items: tuple, axis: int | None) -> tuple:
    """A box or a shape less one axis, if one is named."""
    return items if axis is None else items[:axis] + items[axis:][1:]
