"""Symmetric windows along the axes of an array, and means that leave out its gaps."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from .._kernels.jit import bare_kernel, inlined, kernel
from .._kernels.simd import LANES, Vector, load, load_upto, splat, store, store_upto
from .._kernels.threads import in_parallel
from .._kernels.types import Floats, Mask
from .field import Field

_STRIP = 2048


def gaussian(array: Floats, sigma: float | Sequence[float]) -> Floats:
    """A Gaussian average, whose weights sum to 1 at the borders too."""
    result = array
    sigmas = np.ravel(sigma).tolist() * (array.ndim if np.size(sigma) == 1 else 1)
    for axis, (each, length) in enumerate(zip(sigmas, array.shape, strict=True)):
        half, gains = normalised_gaussian(each, length)
        if len(half) > 1:
            result = _convolve(result, half, gains, axis)
    return array.astype(np.float32) if result is array else result


@lru_cache(maxsize=64)
def normalised_gaussian(sigma: float, length: int) -> tuple[Floats, Floats]:
    """The taps from the middle outwards, and what makes them sum to 1 at each place of an axis."""
    taps = gaussian_taps(sigma, length)
    return taps[len(taps) // 2 :].astype(np.float32), (1 / _inside(taps, length)).astype(np.float32)


def average(array: Floats, windows: Sequence[np.ndarray]) -> Floats:
    """A new array, averaged with one window an axis, whose weights sum to 1 at the borders too."""
    result = array
    for axis, taps in enumerate(windows):
        if len(taps) > 1:
            result = convolve(result, taps, axis, 1 / _inside(taps, array.shape[axis]))
    return array.astype(np.float32) if result is array else result


def _inside(taps: np.ndarray, length: int) -> np.ndarray:
    """At each place of an axis, the sum of the taps that fall on it."""
    side = np.cumsum(taps[len(taps) // 2 :])
    before = side[np.minimum(np.arange(length), len(side) - 1)]
    return before + before[::-1] - side[0]


def gaussians(sigma: ArrayLike, shape: tuple[int, ...]) -> list[np.ndarray]:
    """A Gaussian window for each axis, from one sigma for all or one each."""
    sigmas = np.broadcast_to(sigma, len(shape))
    return [gaussian_taps(each, length) for each, length in zip(sigmas, shape, strict=True)]


def gaussian_taps(sigma: float, length: int) -> np.ndarray:
    """A Gaussian out to 4 sigma, or as far as matters on an axis of `length` samples."""
    radius = min(int(4 * sigma + 0.5), length - 1)
    taps = np.exp(-0.5 * (np.arange(-radius, radius + 1) / (sigma or 1)) ** 2)
    return taps / taps.sum()


def window_taps(window: str, half_width: float, length: int) -> np.ndarray:
    """The weights of a window, which sum to 1, for an axis of `length` samples.

    The boxcar, or rectangle, has ``2 half_width + 1`` samples. The Gaussian and the exponential
    have its variance, as in figure 5 of Hale (2009). The Butterworth window is half as high at the
    boxcar's edge. Each is cut where its tail no longer matters.
    """
    variance = half_width * (half_width + 1) / 3
    if window == "gaussian" or half_width == 0:
        return gaussian_taps(math.sqrt(variance), length)
    reach = {"exponential": 3 * half_width + 2, "butterworth": 3 * half_width}
    radius = min(math.ceil(reach.get(window, half_width)), length - 1)
    lag = np.abs(np.arange(-radius, radius + 1))
    if window == "exponential":  # the impulse response of Hale's equation 10
        pole = (math.sqrt(2 * variance) - 1) / (math.sqrt(2 * variance) + 1)
        taps = np.where(lag == 0, 2, (1 + pole) * pole ** np.maximum(lag - 1, 0))
    elif window == "butterworth":
        taps = 1 / (1 + (lag / (half_width + 0.5)) ** 8)
    else:
        taps = np.clip(half_width + 1 - lag, 0, 1).astype(float)
    return taps / taps.sum()


def convolve(
    array: np.ndarray,
    taps: np.ndarray,
    axis: int,
    gain: ArrayLike = 1.0,
    out: Floats | None = None,
) -> Floats:
    """Convolve with an odd number of symmetric taps, and scale each place on `axis` by `gain`."""
    length = array.shape[axis]
    half = np.array(taps[len(taps) // 2 :][:length], np.float32)
    return _convolve(array, half, np.array(np.broadcast_to(gain, length), np.float32), axis, out)


def _convolve(
    array: np.ndarray, half: Floats, gains: Floats, axis: int, out: Floats | None = None
) -> Floats:
    array = np.ascontiguousarray(array, np.float32)
    out = np.empty_like(array) if out is None else out
    if axis % array.ndim == array.ndim - 1:
        rows = array.reshape(-1, len(gains))
        in_parallel(_along_rows, len(rows), rows, half, gains, out.reshape(-1))
    else:
        rows = array.reshape(-1, math.prod(array.shape[axis + 1 :]))
        in_parallel(_across_rows, len(rows), rows, half, gains, out.reshape(-1))
    return out


@inlined
def _pair(row: Floats, at: int, lag: int) -> Vector:
    return load(row, at - lag) + load(row, at + lag)


@kernel
def _along_rows(
    rows: Floats, half: Floats, gains: Floats, out: Floats, first: int, last: int
) -> None:
    """Four vectors at a time, as each sum must wait for the one before."""
    length, radius = rows.shape[1], len(half) - 1
    row = np.zeros(length + 2 * radius + 4 * LANES, np.float32)
    sums = np.empty_like(row)
    for r in range(first, last):
        for k in range(0, length, LANES):
            store(row, radius + k, load_upto(rows, r * length + k, length - k))
        for k in range(0, length, 4 * LANES):
            at, tap = k + radius, half[0]
            a, b = load(row, at) * tap, load(row, at + LANES) * tap
            c, d = load(row, at + 2 * LANES) * tap, load(row, at + 3 * LANES) * tap
            for lag in range(1, radius + 1):
                tap = half[np.uintp(lag)]
                a += _pair(row, at, lag) * tap
                b += _pair(row, at + LANES, lag) * tap
                c += _pair(row, at + 2 * LANES, lag) * tap
                d += _pair(row, at + 3 * LANES, lag) * tap
            store(sums, k, a)
            store(sums, k + LANES, b)
            store(sums, k + 2 * LANES, c)
            store(sums, k + 3 * LANES, d)
        for k in range(0, length, LANES):
            value = load(sums, k) * load_upto(gains, k, length - k)
            store_upto(out, r * length + k, value, length - k)


@bare_kernel
def _across_rows(
    rows: Floats, half: Floats, gains: Floats, out: Floats, first: int, last: int
) -> None:
    """A strip of the rows at a time, which stays in the cache for all the taps that read it."""
    width, length, radius = rows.shape[1], len(gains), len(half) - 1
    for start in range(0, width, _STRIP):
        end = min(start + _STRIP, width)
        whole = end - (end - start) % (4 * LANES)
        for r in range(first, last):
            place = r % length
            lags, gain = range(-min(radius, place), min(radius + 1, length - place)), gains[place]
            for at in range(r * width + start, r * width + whole, 4 * LANES):
                a, b, c, d = splat(0), splat(0), splat(0), splat(0)
                for lag in lags:
                    k, tap = at + lag * width, half[np.uintp(abs(lag))]
                    a += load(rows, k) * tap
                    b += load(rows, k + LANES) * tap
                    c += load(rows, k + 2 * LANES) * tap
                    d += load(rows, k + 3 * LANES) * tap
                store(out, at, a * gain)
                store(out, at + LANES, b * gain)
                store(out, at + 2 * LANES, c * gain)
                store(out, at + 3 * LANES, d * gain)
            for k in range(whole, end, LANES):
                a = splat(0)
                for lag in lags:
                    a += load_upto(rows, (r + lag) * width + k, end - k) * half[np.uintp(abs(lag))]
                store_upto(out, r * width + k, a * gain, end - k)


def with_gaps(field: Field) -> Floats:
    """The data, with NaN wherever there is none."""
    if field.live is None:
        return field.data
    return np.where(field.live, field.data, np.float32(np.nan))


def masked_mean(
    values: Floats, live: Mask | None, windows: Sequence[np.ndarray]
) -> tuple[Floats, Floats | None]:
    """The average of the `live` values, and their share of each window unless all are live.

    The other values must be 0. So is the average where no live one is in reach.
    """
    mean = average(values, windows)
    if live is None:
        return mean, None
    share = average(live.astype(np.float32), windows)
    return np.divide(mean, share, out=mean, where=share > 0), share


def known_mean(values: Floats, sigma: float | Sequence[float]) -> Floats:
    """The Gaussian mean of the values that are not NaN, and NaN where none is in reach."""
    return over_known(lambda each: gaussian(each, sigma), values, 1e-37)


def over_known(mean: Callable[[Floats], Floats], values: Floats, least: float = 1e-6) -> Floats:
    """A linear `mean` of what is not NaN, and NaN where that has under `least` of its weight."""
    if not np.isnan(values.min()):
        return mean(values)
    missing = np.isnan(values)
    share = mean(np.logical_not(missing).astype(np.float32))
    share[share < least] = np.nan
    return np.divide(mean(np.where(missing, np.float32(0), values)), share, out=share)
