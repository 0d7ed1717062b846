"""Taking an image apart into details, trace by trace, and putting it together again.

A detail is what one smoothing takes from the one before. Each has a low and a high band, which
makes six parts. They are never stored: making them again is quicker than reading them.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._kernels import rows as _rows
from .._kernels.jit import inlined, kernel
from .._kernels.simd import LANES, if_less, load, load_upto, splat, store, store_upto
from .._kernels.threads import in_parallel
from .._kernels.types import Floats, Mask
from .._resolution.grids import Grid, Taps
from .._shared import windows

LEVELS, BANDS = 3, 2
_PARTS = LEVELS * BANDS
ROUNDING = 1e-4
"""A sample that the smoothings move by a smaller share is held still, and tells of no noise."""


class Details(NamedTuple):
    """An image with its smoothings."""

    data: Floats
    """Of three axes, with NaN where there is none."""
    has_gaps: bool
    offset: np.float32
    smoothed: tuple[Floats, ...]
    """In the layout of `_kernels.rows`, less the `offset`."""
    taps: Floats
    """One half of the filter that gives the low band."""
    gains: Floats
    """What makes that sum to 1 at each time."""

    @classmethod
    def of(
        cls,
        data: Floats,
        live: Mask | None,
        offset: float,
        smoothed: Sequence[Floats],
        sigma: float,
    ) -> Details:
        """Gather them, with bands that a Gaussian of `sigma` samples parts."""
        if live is not None:
            data = np.where(live, data, np.float32(np.nan))
        taps, gains = windows.normalised_gaussian(sigma, data.shape[-1])
        gains = np.pad(gains, (0, LANES))
        data = np.require(data, np.float32, ["C", "W"]).reshape(_rows.three_axes(data.shape))
        return cls(data, live is not None, np.float32(offset), tuple(smoothed), taps, gains)

    def powers(self, first: Grid, second: Grid) -> Floats:
        """(node, node, part, time): sums of the parts' squares, and then of what counts in them."""
        shape = (len(first.nodes), len(second.nodes), _PARTS + 1, self.data.shape[2])
        sums = _rows.allocate(shape, clear=True)
        in_parallel(_sum_squares, len(sums), self, first.lines, second.lines, sums)
        return sums

    def together(self, shares: Floats, first: Taps, second: Taps, box: Sequence[slice]) -> Floats:
        """Whole traces of a lateral `box`, with a share of each part.

        `shares` are (node, node, part, time), and the taps interpolate between the nodes.
        """
        planes, traces = (range(n)[span] for n, span in zip(self.data.shape, box, strict=False))
        out = np.empty((len(planes), len(traces), self.data.shape[2]), np.float32)
        corner = (planes.start, traces.start)
        in_parallel(_add_up, len(out), self, shares, first, second, corner, out)
        return out


@inlined
def _split(details: Details, i: int, j: int, padded: Floats, parts: Floats) -> None:
    """A trace's parts, and after them 1 where it counts. `padded` has margins of zeros."""
    data, smoothed, taps = details.data, details.smoothed, details.taps
    length, width, pitch = data.shape[2], parts.shape[1], padded.shape[1]
    trace, radius = i * data.shape[1] + j, len(taps) - 1
    for k in range(0, length, LANES):
        left, at = length - k, trace * smoothed[0].shape[2] + 1 + k
        value = load_upto(data, trace * length + k, left)
        live = if_less(abs(value), np.inf, load(details.gains, k), 0)  # and 0 past the end
        a, b, c = load(smoothed[0], at), load(smoothed[1], at), load(smoothed[2], at)
        value -= details.offset
        store(padded, radius + k, if_less(0, live, value - a, 0))
        store(padded, pitch + radius + k, if_less(0, live, a - b, 0))
        store(padded, 2 * pitch + radius + k, if_less(0, live, b - c, 0))
        moved = if_less(0, live, abs(value - a) + abs(a - b) + abs(b - c), 0)
        store(parts, _PARTS * width + k, if_less(abs(value) * ROUNDING, moved, 1, 0))
    for k in range(0, length, LANES):
        at = radius + k
        x, y, z = load(padded, at), load(padded, at + pitch), load(padded, at + 2 * pitch)
        a, b, c = x * taps[0], y * taps[0], z * taps[0]
        for lag in range(1, radius + 1):
            early, late, tap = at - lag, at + lag, taps[np.uintp(lag)]
            a += (load(padded, early) + load(padded, late)) * tap
            b += (load(padded, early + pitch) + load(padded, late + pitch)) * tap
            c += (load(padded, early + 2 * pitch) + load(padded, late + 2 * pitch)) * tap
        gain = load(details.gains, k)
        store(parts, k, a * gain)
        store(parts, k + width, x - a * gain)
        store(parts, k + 2 * width, b * gain)
        store(parts, k + 3 * width, y - b * gain)
        store(parts, k + 4 * width, c * gain)
        store(parts, k + 5 * width, z - c * gain)


@inlined
def _share_out(source: Floats, taps: Taps, place: int, first: int, last: int, out: Floats) -> None:
    """Add to those of a place's nodes that are from `first` to `last`."""
    for tap in range(taps[1].shape[1]):
        node, weight = taps[0][place] + tap, taps[1][place, tap]
        if weight and first <= node < last:
            for k in range(0, source.size, LANES):
                at = node * source.size + k
                store(out, at, load(out, at) + load(source, k) * weight)


@kernel
def _sum_squares(
    details: Details, planes: Taps, traces: Taps, out: Floats, first: int, last: int
) -> None:
    width = out.shape[3]
    padded = np.zeros((LEVELS, width + 2 * len(details.taps)), np.float32)
    parts, sums = np.zeros((_PARTS + 1, width), np.float32), np.empty_like(out[0])
    for i in range(len(details.data)):
        if first - planes[1].shape[1] < planes[0][i] < last:
            sums[:] = 0
            for j in range(details.data.shape[1]):
                _split(details, i, j, padded, parts)
                for k in range(0, width, LANES):
                    counts = load(parts, _PARTS * width + k)
                    for at in range(k, _PARTS * width, width):
                        store(parts, at, load(parts, at) * load(parts, at) * counts)
                _share_out(parts, traces, j, 0, len(sums), sums)
            _share_out(sums, planes, i, first, last, out)


@kernel
def _add_up(
    details: Details,
    shares: Floats,
    planes: Taps,
    traces: Taps,
    corner: tuple[int, int],
    out: Floats,
    first: int,
    last: int,
) -> None:
    _, count, length = out.shape
    longest, size = details.smoothed[2], shares[0].size
    width = longest.shape[2]
    padded = np.zeros((LEVELS, width + 2 * len(details.taps)), np.float32)
    parts, plane = np.zeros((_PARTS + 1, width), np.float32), np.zeros(size + LANES, np.float32)
    for row in range(first, last):
        i = corner[0] + row
        low, high, up = _between(planes, i)
        for k in range(0, size, LANES):
            share = load_upto(shares, low * size + k, size - k)
            store(plane, k, share + (load_upto(shares, high * size + k, size - k) - share) * up)
        for column in range(count):
            j = corner[1] + column
            _split(details, i, j, padded, parts)
            low, high, up = _between(traces, j)
            for k in range(0, length, LANES):
                total = splat(0)
                for part in range(_PARTS):
                    share = load(plane, (low * _PARTS + part) * length + k)
                    share += (load(plane, (high * _PARTS + part) * length + k) - share) * up
                    total += share * load(parts, part * width + k)
                total = total * load(parts, _PARTS * width + k) + details.offset
                total += load(longest, (i * longest.shape[1] + j) * width + 1 + k)
                store_upto(out, (row * count + column) * length + k, total, length - k)


@inlined
def _between(taps: Taps, place: int) -> tuple[int, int, float]:
    """The nodes on either side of a place, and the weight of the second."""
    last = taps[1].shape[1] - 1
    return taps[0][place], taps[0][place] + last, taps[1][place, last]
