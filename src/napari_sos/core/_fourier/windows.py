"""Where the windows lie along an axis, and the matrices that transform them.

A window of n samples is tapered by cos(pi u / n), where u is the distance from its centre. Its
frequencies are (k + 1/2) / n cycles a sample. With that half step every frequency has a cosine and
a sine, so that none is a special case, and a constant falls wholly on the lowest.

Windows are counted from the middle of the whole image. So a block meets the same windows as the
image that it was cut from, and so does a mirrored image.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._kernels.simd import LANES
from .._kernels.types import Floats

PAIR = 2 * LANES
"""Rows of coefficients hold a vector of cosines and then a vector of sines, over and over."""


class Windows(NamedTuple):
    """The windows along one axis. Window w covers `size` places from place ``w * hop`` on."""

    size: int
    hop: int
    coefficients: int
    """Of each window, with any that are only padding."""
    centres: np.ndarray
    """Of each window, in samples from the middle of the whole image."""
    sources: np.ndarray
    """The sample at each place. Beyond the ends, the axis is mirrored."""
    targets: np.ndarray
    """The sample of the result at each place, or -1 if there is none."""
    forward: Floats
    """(coefficient, place), flattened. White noise of power 1 gives coefficients of power 1/2."""
    inverse: Floats
    """(place, coefficient), flattened. What it gives for all the windows adds up to the image."""

    @property
    def wavenumbers(self) -> int:
        """How many there are, each with two coefficients."""
        return (self.size + 1) // 2


def place(
    places: np.ndarray, size: int, hop: int, shift: float = 0, wanted: slice = slice(None)
) -> Windows:
    """Lay windows of an even `size` on samples at these distances from the image's middle.

    Their centres are at ``(w + shift) * hop``. Only those that touch the `wanted` samples are kept,
    and the result of a filter holds only those samples.
    """
    span = range(len(places))[wanted]
    first = math.floor((places[span[0]] - size / 2) / hop - shift) + 1
    last = math.ceil((places[span[-1]] + size / 2) / hop - shift) - 1
    centres = (np.arange(first, max(last, first) + 1) + shift) * hop
    start = math.ceil(centres[0] - size / 2 - places[0])
    samples = start + np.arange((len(centres) - 1) * hop + size)
    period = max(2 * len(places) - 2, 1)
    sources = np.minimum(samples % period, -samples % period)
    targets = np.where((span.start <= samples) & (samples < span.stop), samples - span.start, -1)

    turns = (places[0] + samples[:size] - centres[0]) / size
    phases = 2 * np.pi * np.outer(np.arange(size // 2) + 0.5, turns)
    waves = np.stack([np.cos(phases), np.sin(phases)], 1).reshape(size, size)
    forward = waves * np.cos(np.pi * turns) * math.sqrt(2 / size)
    inverse = forward.T * (2 * hop / size)
    return Windows(size, hop, size, centres, sources, targets, _flat(forward), _flat(inverse))


def absent() -> Windows:
    """Return the one window of an axis that a 2D image lacks. Its sine is zero."""
    index, forward = np.zeros(1, np.intp), np.array([[1], [0]])
    return Windows(1, 1, 2, np.zeros(1), index, index, _flat(forward), _flat(forward.T))


def for_ring(windows: Windows) -> Windows:
    """Repeat the matrices' places, so that a window can start anywhere in a ring of traces."""
    forward, inverse = (
        np.tile(windows.forward.reshape(windows.size, -1), 2),
        np.tile(windows.inverse, 2),
    )
    return windows._replace(forward=_flat(forward), inverse=_flat(inverse))


def for_rows(windows: Windows) -> Windows:
    """Transpose the matrices of the last axis, and order their coefficients by `PAIR`."""
    wavenumber, sine = np.divmod(np.arange(windows.size), 2)
    columns = wavenumber // LANES * PAIR + sine * LANES + wavenumber % LANES
    width = -(-windows.size // PAIR) * PAIR
    forward, inverse = np.zeros((windows.size, width)), np.zeros((width, width))
    forward[:, columns] = windows.forward.reshape(windows.size, -1).T
    inverse[columns, : windows.size] = windows.inverse.reshape(windows.size, -1).T
    return windows._replace(coefficients=width, forward=_flat(forward), inverse=_flat(inverse))


def _flat(matrix: np.ndarray) -> Floats:
    return matrix.astype(np.float32).ravel()
