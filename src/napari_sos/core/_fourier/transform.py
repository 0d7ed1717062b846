"""The kernels that transform windows, filter them and add them up again.

A tile is one window along the first axis, every window along the second, and a few along the last.
A kernel walks through a tile trace by trace. It transforms each new column of traces along the
first and the last axis, and keeps the latest columns in a ring. Whenever the ring holds a new
window, it is transformed along the second axis. So a tile's work stays in the cache.

Every transform is a product with a small real matrix of cosines and sines. That takes windows of
any size, and at these sizes it is about as quick as a fast Fourier transform.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._kernels.jit import bare_kernel, inlined, kernel
from .._kernels.rows import fill_zeros
from .._kernels.simd import LANES, Vector, load, splat, store
from .._kernels.types import Floats
from .gains import Weights, filter_spectra
from .windows import PAIR, Windows

Axes = tuple[Windows, Windows, Windows]
"""The second is made ready by `for_ring`, and the third by `for_rows`."""


@bare_kernel
def _multiply(
    a: Floats,
    a_rows: tuple[int, int],
    b: Floats,
    b_rows: tuple[int, int],
    c: Floats,
    c_rows: tuple[int, int],
    shape: tuple[int, int, int],
    add: bool,
) -> None:
    """Set C to A B, or `add` A B to it. Each matrix is given by its first index and its pitch.

    `shape` is the rows of A, the rows of B, and the columns of B, which are a multiple of `PAIR`.
    """
    (a0, ap), (b0, bp), (c0, cp), (rows, inner, columns) = a_rows, b_rows, c_rows, shape
    whole = rows - rows % 4
    for k in range(0, columns, PAIR):
        for m in range(0, whole, 4):  # eight sums at once keep the multipliers busy
            p = q = r = s = t = u = v = w = splat(0)
            for n in range(inner):
                x, y = load(b, b0 + n * bp + k), load(b, b0 + n * bp + k + LANES)
                at = a0 + m * ap + n
                e, f = a[np.uintp(at)], a[np.uintp(at + ap)]
                g, h = a[np.uintp(at + 2 * ap)], a[np.uintp(at + 3 * ap)]
                p, q, r, s = p + x * e, q + y * e, r + x * f, s + y * f
                t, u, v, w = t + x * g, u + y * g, v + x * h, w + y * h
            at = c0 + m * cp + k
            _put(c, at, p, q, add)
            _put(c, at + cp, r, s, add)
            _put(c, at + 2 * cp, t, u, add)
            _put(c, at + 3 * cp, v, w, add)
        for m in range(whole, rows):
            p = q = splat(0)
            for n in range(inner):
                e = a[np.uintp(a0 + m * ap + n)]
                p, q = p + load(b, b0 + n * bp + k) * e, q + load(b, b0 + n * bp + k + LANES) * e
            _put(c, c0 + m * cp + k, p, q, add)


@inlined
def _put(array: Floats, at: int, first: Vector, second: Vector, add: bool) -> None:
    if add:
        first, second = first + load(array, at), second + load(array, at + LANES)
    store(array, at, first)
    store(array, at + LANES, second)


class _Tile(NamedTuple):
    """Which windows a kernel is at, and the sizes of its buffers."""

    plane: int
    """The window along the first axis."""
    first: int
    windows: int
    """The first window along the last axis, and how many there are."""
    pitch: int
    """The length of a row of samples."""
    row: int
    """The length of a row of coefficients."""
    slot: int
    """The length of a column's rows of coefficients, which make one slot of a ring."""


@inlined
def _tile(axes: Axes, plane: int, first: int, count: int) -> _Tile:
    width = axes[2].coefficients
    pitch = -(-((count - 1) * axes[2].hop + width) // PAIR) * PAIR
    # The extra pair keeps slots from falling on the same sets of the cache.
    slot = axes[0].coefficients * count * width + PAIR
    return _Tile(plane, first, count, pitch, count * width, slot)


@inlined
def _inside(times: Windows, tile: _Tile) -> tuple[int, int, int, int]:
    """Return a tile's first place in time, its length, and a run of whole vectors in the result."""
    start, length = tile.first * times.hop, (tile.windows - 1) * times.hop + times.size
    low, high = 0, length
    while low < high and times.targets[start + low] < 0:
        low += 1
    while low < high and times.targets[start + high - 1] < 0:
        high -= 1
    return start, length, low, high - (high - low) % LANES


@bare_kernel
def _read_column(
    image: Floats, axes: Axes, tile: _Tile, place: int, scratch: Floats, ring: Floats
) -> None:
    """Transform a column of traces along the first and the last axis, into its slot of the ring."""
    planes, traces, times = axes
    start, length, low, high = _inside(times, tile)
    samples, mixed, pitch = scratch[0], scratch[1], tile.pitch
    for n in range(planes.size):
        trace = image[planes.sources[tile.plane * planes.hop + n], traces.sources[place]]
        source = times.sources[start + min(low, length - 1)] - low
        for k in range(low, high, LANES):
            store(samples, n * pitch + k, load(trace, source + k))
        for edge in (range(low), range(high, length)):
            for k in edge:
                samples[np.uintp(n * pitch + k)] = trace[np.uintp(times.sources[start + k])]
    rows, width = planes.coefficients, times.coefficients
    shape = (rows, planes.size, pitch)
    _multiply(
        planes.forward, (0, planes.size), samples, (0, pitch), mixed, (0, pitch), shape, False
    )
    slot, shape = place % traces.size * tile.slot, (rows, times.size, width)
    for w in range(tile.windows):
        window, into = (w * times.hop, pitch), (slot + w * width, tile.row)
        _multiply(mixed, window, times.forward, (0, width), ring, into, shape, False)


@bare_kernel
def _write_column(
    out: Floats, axes: Axes, tile: _Tile, place: int, scratch: Floats, ring: Floats
) -> None:
    """Undo `_read_column`, add the traces to `out`, and clear the slot."""
    planes, traces, times = axes
    samples, mixed, pitch = scratch[0], scratch[1], tile.pitch
    slot, rows, width = place % traces.size * tile.slot, planes.coefficients, times.coefficients
    if traces.targets[place] >= 0:
        fill_zeros(mixed, 0, rows * pitch)
        shape = (rows, width, width)
        for w in range(tile.windows):
            window, into = (slot + w * width, tile.row), (w * times.hop, pitch)
            _multiply(ring, window, times.inverse, (0, width), mixed, into, shape, True)
        shape = (planes.size, rows, pitch)
        _multiply(planes.inverse, (0, rows), mixed, (0, pitch), samples, (0, pitch), shape, False)
        start, length, low, high = _inside(times, tile)
        target = times.targets[start + min(low, length - 1)] - low
        for n in range(planes.size):
            plane = planes.targets[tile.plane * planes.hop + n]
            if plane >= 0:
                trace = out[plane, traces.targets[place]]
                for k in range(low, high, LANES):
                    store(trace, target + k, load(trace, target + k) + load(samples, n * pitch + k))
                for k in range(high, length):
                    if times.targets[start + k] >= 0:
                        trace[target + k] += samples[n * pitch + k]
    fill_zeros(ring, slot, tile.slot)


@inlined
def _across(traces: Windows, tile: _Tile, window: int, k: int, ring: Floats, out: Floats) -> None:
    """Transform the ring along the second axis, for the first axis's wavenumber `k`."""
    size, rows = traces.size, 2 * tile.row
    turned, shape = (size - window * traces.hop % size, 2 * size), (size, size, rows)
    _multiply(traces.forward, turned, ring, (k * rows, tile.slot), out, (0, rows), shape, False)


@inlined
def _back(traces: Windows, tile: _Tile, window: int, k: int, spectra: Floats, ring: Floats) -> None:
    """Undo `_across`, and add the result to the ring."""
    size, rows = traces.size, 2 * tile.row
    turned, shape = ((size - window * traces.hop % size) * size, size), (size, size, rows)
    into = (k * rows, tile.slot)
    _multiply(traces.inverse, turned, spectra, (0, rows), ring, into, shape, True)


@kernel
def _zeros(count: int, size: int) -> Floats:
    """Return `count` rows of `size` zeros, a multiple of `PAIR`, each starting on a cache line."""
    buffer = np.zeros(count * size + PAIR, np.float32)
    start = -np.intp(buffer.ctypes.data) % 64 // 4
    return buffer[start : start + count * size].reshape(count, size)


@kernel
def filter_tiles(
    images: tuple[Floats, Floats, Floats],
    count: int,
    axes: Axes,
    noise: Floats,
    nodes: tuple[np.ndarray, np.ndarray, np.ndarray],
    weights: Weights,
    keep_mean: bool,
    out: Floats,
    tiles: np.ndarray,
    first: int,
    last: int,
) -> None:
    """Add to `out` the filtered windows of some `tiles`.

    `images` are the image, the base and the pilot, of which only the first `count` are used.
    `noise` is (node, node, k1, k2, node, frequency), and `nodes` gives each window's on each axis.
    """
    planes, traces, _ = axes
    largest = _tile(axes, 0, 0, tiles[:, 2].max())
    scratch = _zeros(2, planes.coefficients * largest.pitch)
    rings = _zeros(count + 1, traces.size * largest.slot)
    spectra = _zeros(count, traces.size * 2 * largest.row)
    lowest = np.ones((2, LANES), np.float32)
    lowest[0, 0] = 0 if keep_mean else 1
    for n in range(first, last):
        tile = _tile(axes, tiles[n, 0], tiles[n, 1], tiles[n, 2])
        times = nodes[2][tile.first : tile.first + tile.windows]
        for place in range(len(traces.sources)):
            for which in range(count):
                _read_column(images[which], axes, tile, place, scratch, rings[which])
            window, extra = divmod(place + 1 - traces.size, traces.hop)
            if window < 0 or extra:
                continue
            for k in range(planes.coefficients // 2):
                for which in range(count):
                    _across(traces, tile, window, k, rings[which], spectra[which])
                here = noise[nodes[0][tile.plane], nodes[1][window], k]
                filter_spectra(spectra, tile.row, here, times, weights, lowest[min(k, 1)])
                _back(traces, tile, window, k, spectra[0], rings[count])
            done = traces.size if place + 1 == len(traces.sources) else traces.hop
            for column in range(window * traces.hop, window * traces.hop + done):
                _write_column(out, axes, tile, column, scratch, rings[count])


@kernel
def power_of_tiles(
    image: Floats, axes: Axes, out: Floats, tiles: np.ndarray, first: int, last: int
) -> None:
    """Write each window's power, as the mean of its four plane waves, in the layout of `noise`."""
    planes, traces, _ = axes
    largest = _tile(axes, 0, 0, tiles[:, 2].max())
    scratch = _zeros(2, planes.coefficients * largest.pitch)
    ring = _zeros(1, traces.size * largest.slot)[0]
    spectra = _zeros(1, traces.size * 2 * largest.row)[0]
    for n in range(first, last):
        tile = _tile(axes, tiles[n, 0], tiles[n, 1], tiles[n, 2])
        for place in range(len(traces.sources)):
            _read_column(image, axes, tile, place, scratch, ring)
            window, extra = divmod(place + 1 - traces.size, traces.hop)
            if window < 0 or extra:
                continue
            for k1 in range(out.shape[2]):
                _across(traces, tile, window, k1, ring, spectra)
                for k2 in range(out.shape[3]):
                    powers = out[tile.plane, window, k1, k2, tile.first]
                    for f in range(0, tile.row // 2, LANES):
                        total = splat(0)
                        for at in range(4 * k2 * tile.row, 4 * (k2 + 1) * tile.row, tile.row):
                            cosine, sine = (
                                load(spectra, at + 2 * f),
                                load(spectra, at + 2 * f + LANES),
                            )
                            total += cosine * cosine + sine * sine
                        store(powers, f, total)
