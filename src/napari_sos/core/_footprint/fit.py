"""A Wiener filter that tells footprint from geology in the steps between lines.

Footprint is the same in every window down a trace, and geology and noise are not. So the steps are
summed to a profile across the lines, which is split into octaves of wavelength. In each octave the
mean over the windows estimates the footprint, and their scatter gives its error. Folds are much
alike at all depths too, but smooth. So no octave may hold more footprint than the roughness from
line to line suggests, and there is none where that roughness is not significant.

Arrays are (line or pair of lines, place along the line, window).
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import cho_solve_banded, cholesky_banded

from .._kernels.types import Floats, Mask
from .._shared.windows import gaussian, known_mean

STRETCH = 4
"""This many groups of traces are one place along a line, for what changes slowly along it."""
REACH = 96
"""Traces further away than this hardly change a trace's correction."""
FEWEST_LINES = 8

# Chosen on the data that `python -m benchmarks.footprint` marks as fitted.
_WAVELENGTHS = (5, 10, 20, 40)
"""The long end of each octave, in lines. What is longer is left to the geology."""
_SIGNIFICANT = 8.0
"""The power of the roughness over that of its error, from which it counts. 1.5 times it is sure."""
_POOL = 8.0
"""The sigma, in lines, over which these powers are averaged."""
_LEAST_GAIN, _LEAST_DELAY = 0.005, 0.01
"""The least error that a step is given, so that a harmless one is never significant."""
_OCTAVE_SHARE = 0.3
"""The most power in an octave, over that of the roughness. One seam, or swaths, have this much."""
_CAUTION = 2.0
"""Errors count this many times, since geology too is partly the same in several windows."""
_BLUR = 3
"""A fault that migration has spread makes this many lines on each side of it rough."""
_ALONG, _DOWN = 2.5, 2.0
"""The sigmas of what changes slowly: along a line in places, and with depth in windows."""


class _Trust(NamedTuple):
    weights: Floats
    """The inverse variance of each step."""
    near_fault: Mask
    """Where roughness is no sign of footprint."""


def fit_lines(steps: Floats, lag: int) -> tuple[Floats | None, Floats | None]:
    """Return each line's log gain and delay from `measure_steps`, or None where there is none.

    The gains are (line, group, window), and the delays (line, group, 1). The delay is fitted as
    changing slowly along the line and then as changing quickly, as at the seams between tiles. The
    gain is fitted as the same at all depths, and then as present at some only.
    """
    gains, delays = (_filled(each) for each in steps[:2])
    weights, groups = _weights(np.maximum(steps[2], 0)), steps.shape[2]
    # At a fault, the lines have data but fail to match at most depths.
    matching = np.sign(steps[2]) @ np.ones((steps.shape[-1], 1), np.float32)
    quick = _Trust(weights, _beside(matching < 0))
    slow = _Trust(_slow(weights), _beside(_slow(matching) < 0))

    def averaged(values: Floats) -> Floats:
        return _slow(weights * values) / (slow.weights + np.float32(1e-9))

    gains = averaged(gains)
    gain = _fit(gains, slow, _LEAST_GAIN, periodic=True)[0]
    gain = gain + _fit(gains - np.diff(gain, axis=0), slow, _LEAST_GAIN, depth=_DOWN)[0]
    if gain.any():
        gain = interpolated(_scaled_by_depth(gain, gains, slow.weights), STRETCH, groups)

    delay, found = _fit(averaged(delays), slow, _LEAST_DELAY * lag, periodic=True)
    if groups > 1:
        delay, found = (interpolated(each, STRETCH, groups) for each in (delay, found))
        delay += _fit(delays - np.diff(delay, axis=0), quick, _LEAST_DELAY * lag, found)[0]
    return _unless_faint(gain, _LEAST_GAIN), _unless_faint(delay, _LEAST_DELAY * lag)


def largest_step(values: Floats) -> float:
    """Return the largest change from one line to the next."""
    return float(np.abs(np.diff(values, axis=0)).max(initial=0))


def _unless_faint(values: Floats, least: float) -> Floats | None:
    """Return None in place of a correction that is not worth making, nor telling of."""
    return values if largest_step(values) > 4 * least else None


def interpolated(values: Floats, factor: int, count: int) -> Floats:
    """Return `count` values along axis 1, from one for the middle of each `factor` of them."""
    places = np.clip((np.arange(count) + 0.5) / factor - 0.5, 0, values.shape[1] - 1)
    below = places.astype(np.intp)
    share = (places - below).astype(np.float32)[:, None]
    return values[:, below] * (1 - share) + values[:, np.ceil(places).astype(np.intp)] * share


def _across(values: Floats, sigma: float) -> Floats:
    return gaussian(values, (sigma, 0, 0))


def _beside(broken: Mask) -> Mask:
    """Return the pairs of lines whose roughness a fault between some of them can change."""
    from scipy import ndimage  # It is slow to import, and plain smoothing does without it.

    return ndimage.maximum_filter1d(broken, 2 * _BLUR + 1, axis=0) if broken.any() else broken


def _filled(steps: Floats) -> Floats:
    """Give an unknown step, as at a fault or a dead line, the mean of those beside it."""
    unknown = np.isnan(steps)
    if not unknown.any():
        return steps
    return np.where(unknown, np.nan_to_num(known_mean(steps, (4, 0, 0)), copy=False), steps)


def _weights(match: Floats) -> Floats:
    """Return the inverse variance of the steps, as the lines nearby correlate in each window."""
    power = match * match
    noise = np.minimum((np.float32(1.1) - power) / (power + np.float32(1e-6)), 10)
    return _across(np.sign(match), 2) / _across(noise, 2)


def _slow(values: Floats) -> Floats:
    """Return a mean along the lines, at every `STRETCH` groups."""
    sums = values[:, ::STRETCH].copy()
    for k in range(1, STRETCH):
        part = values[:, k::STRETCH]
        sums[:, : part.shape[1]] += part
    return gaussian(sums, (0, _ALONG, 0))


class _DepthMean:
    """A weighted mean over all windows, or over those within a sigma of each."""

    def __init__(self, weights: Floats, sigma: float | None) -> None:
        index = np.arange(weights.shape[-1], dtype=np.float32)
        self._near = np.ones((len(index), 1), np.float32)
        if sigma is not None:
            self._near = np.exp(-0.5 * ((index[:, None] - index) / sigma) ** 2)
        self._weights = weights
        self._sum = weights @ self._near + np.float32(1e-9)
        # This share of each window's scatter is hidden, since it pulls the mean towards itself.
        hidden = weights**2 @ self._near**2 / self._sum**2
        self._alone = hidden > 0.5
        # Neighbouring windows overlap, which makes the variance of their mean 1.5 times as large.
        self._scale = 1.5 / (self._sum * np.maximum(1 - hidden, 0.5)) ** 2

    def __call__(self, values: Floats) -> tuple[np.ndarray, np.ndarray]:
        """Return the mean, and its variance as the scatter of the windows gives it."""
        mean = (self._weights * values) @ self._near / self._sum
        scatter = values - mean
        scatter *= self._weights
        scatter *= scatter
        return mean, scatter @ self._near**2 * self._scale + self._alone * mean**2


def _fit(
    steps: Floats,
    trust: _Trust,
    least: float,
    found: Floats | float = 0.0,
    depth: float | None = None,
    *,
    periodic: bool = False,
) -> tuple[Floats, Floats]:
    """Return each line's footprint, and how sure it is from 0 to 1 that there is any.

    `found` is how sure an earlier fit was.
    """
    power, sure = _roughness(
        steps, _DepthMean(trust.weights * ~trust.near_fault, depth), least, periodic
    )
    sure = np.maximum(_on_lines(sure), found)
    footprint = np.zeros_like(sure)
    if not sure.any():
        return footprint, sure
    mean_of, most = _DepthMean(_on_lines(trust.weights), depth), _OCTAVE_SHARE * _on_lines(power)
    profile = np.zeros((len(steps) + 1, *steps.shape[1:]), np.float32)
    np.cumsum(steps, axis=0, out=profile[1:])
    shorter = profile
    for wavelength in _WAVELENGTHS:
        longer = _trend(profile, wavelength)
        mean, variance = mean_of(shorter - longer)
        seen = _across(mean * mean, 0.7 * wavelength) + np.float32(1e-12)
        signal = np.minimum(seen - _CAUTION * _across(variance, 0.7 * wavelength), most)
        footprint += mean * np.maximum(signal / seen, 0)
        shorter = longer
    return footprint * sure, sure


def _scaled_by_depth(gain: Floats, steps: Floats, weights: Floats) -> Floats:
    """Scale the stripes in each window to fit its steps, since many lines fade alike."""
    own, least = np.diff(gain, axis=0), np.float32(4 * _LEAST_GAIN)
    left = _across(weights * own * (steps - own), 2 * _POOL)
    power = _across(weights * (own * own + least * least), 2 * _POOL) + np.float32(1e-9)
    return gain * (1 + _on_lines(np.clip(left / power, -1, 2)))


def _roughness(
    steps: Floats, mean_of: _DepthMean, least: float, periodic: bool
) -> tuple[Floats, Floats]:
    """Return the power by which steps differ from their neighbours, and how sure that is.

    `periodic` also looks for smooth waves. They must go on for many lines, which a geometric mean
    tests, since one alone is a flexure or a blurred fault.
    """

    def bends(lag: int) -> tuple[np.ndarray, np.ndarray]:
        values = np.zeros_like(steps)
        values[lag:-lag] = steps[lag:-lag] - (steps[2 * lag :] + steps[: -2 * lag]) / 2
        mean, variance = mean_of(values)
        variance = _across(variance, _POOL)
        # Among so many places, some have a small scatter by chance.
        return mean * mean, np.maximum(variance, gaussian(variance, (0, 2, 0))) + least**2

    def how_sure(ratio: Floats) -> Floats:
        return np.clip(2 * (ratio / _SIGNIFICANT - 1), 0, 1)

    power, error = bends(1)
    power = _across(power, _POOL)
    sure = how_sure(power / error)
    if periodic:
        waves, error = bends(3)
        ratio = np.exp(_across(np.log1p(_across(waves, 1.5) / error), 1.5 * _POOL))
        power += how_sure(ratio) * ratio * error / _OCTAVE_SHARE
        sure = np.maximum(sure, how_sure(ratio))
    return power, sure


def _on_lines(pairs: Floats) -> Floats:
    """Return for each line the mean of the pairs that it is in."""
    return np.concatenate([pairs[:1], (pairs[1:] + pairs[:-1]) / 2, pairs[-1:]])


def _trend(profile: Floats, wavelength: float) -> Floats:
    """Return what is longer than a wavelength, by Whittaker's smoother of the third order."""
    factor = _smoother(len(profile), wavelength)
    solved = cho_solve_banded(
        (factor, False), profile.reshape(len(profile), -1), check_finite=False
    )
    return solved.astype(np.float32, order="C").reshape(profile.shape)


@lru_cache(maxsize=32)
def _smoother(count: int, wavelength: float) -> np.ndarray:
    """Return the banded Cholesky factor of the smoother's normal equations."""
    wavenumber = 2 * math.sin(math.pi / wavelength)
    second = sparse.diags([1.0, -2.0, 1.0], [0, 1, 2], (count - 2, count), "csr")
    third, ends = second[1:] - second[:-1], second[[0, -1]]
    # Without a penalty on its curvature at the ends, the trend follows the outermost stripes.
    system = third.T @ third / wavenumber**6 + 0.5 * ends.T @ ends / wavenumber**5
    system += sparse.identity(count)
    return cholesky_banded([np.pad(system.diagonal(k), (k, 0)) for k in (3, 2, 1, 0)])
