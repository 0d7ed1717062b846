"""How much each gap between two traces looks like a fault, before any plane is tried.

The layers on the left are compared with those on the right: over a trace or two where the image is
clean, and over more where it is noisy. With m the squared difference of the sides, n its usual
level nearby and p the power of the layers, the mismatch is

    soft * log(1 + m / (soft * (n + floor * p)))

The evidence is how far that stands above the mismatch beside the gap, and above what the same gap
has at other times. Every level is taken from the neighbourhood, so the evidence depends neither on
gain nor on anything far away.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._kernels.jit import bare_kernel
from .._kernels.simd import LANES, load_upto, maximum, splat, store_upto, total
from .._kernels.threads import in_parallel
from .._kernels.types import Floats
from .._resolution.grids import Grid
from .._resolution.means import CoarseMeans, varying_mean
from .._shared.windows import convolve, gaussian, gaussian_taps
from .._slope_sampling import STEEPEST
from .sides import side_means
from .tuning import Side, Tuning

_TREND_SIGMA = 6.0
"""What is smoother than this along time is an offset, and no layer."""
_POWER_SIGMA = 2.2
"""A quarter of a period, which levels the power of a wavelet."""
_TRACE_SIGMA = 0.45
"""Stands in for interpolation, as the scan reads the nearest trace."""
_QUIETEST = np.float32(1e-3)
"""The noise counts as at least this share of the layers' power, so that its logarithm is finite."""
_TINY = np.float32(1e-30)
_COARSE_STEPS, _STRIPE_STEP = (6, 3), 16
_LEAST_WEIGHT = 0.1
"""A side with less of its weight on data says nothing."""
_EDGE_SIGMA, _EDGE_SHARES = (7.0, 10.0), (0.9, 0.99)
"""Evidence fades in between these shares of data in this window, as a mute's edge is tapered and
stretched."""
_LARGE_GAP = 3.0
"""A gap is large where it fills over half of a window of this sigma."""
_END_TRACES = 3
"""A layer must stay in the image for this many traces."""


class Weighed(NamedTuple):
    """What is known at each gap: (section, gap, time)."""

    breaks: Floats
    """About 0 away from faults, and 0 where there are no layers to break."""
    noisiness: Floats
    """From 0 to 1."""


class Evidence:
    """Weighs (section, trace, time) arrays on these grids, with this `spread` at each time."""

    def __init__(self, traces: Grid, times: Grid, spread: np.ndarray, tuning: Tuning) -> None:
        self._tuning, self._widening = tuning, np.sqrt(spread)
        lengths = [side.length * spread**side.growth for side in (tuning.near, tuning.far)]
        self._poles = np.exp(-1 / np.array(lengths)).astype(np.float32)
        across, down = traces.between().coarser(_COARSE_STEPS[0]), times.coarser(_COARSE_STEPS[1])
        self._coarse = CoarseMeans([Grid.at_samples(np.zeros(1)), across, down])
        wide, long = np.divide(tuning.noise_sigma, _COARSE_STEPS)
        self._noise_sigma = (0, wide * down.at_nodes(self._widening), long)
        steps = np.arange(1, len(traces.nodes), dtype=np.float32)[:, None]
        weights = 1 - self._poles[:, None, None] ** steps
        self._weights = np.array([weights, weights[:, :, ::-1]], np.float32)

    def __call__(self, sections: Floats, slopes: Floats) -> Weighed:
        """Weigh sections that have NaN in their gaps, and `slopes` at their traces."""
        tuning, coarse = self._tuning, self._coarse
        slopes = np.add(slopes[:, 1:], slopes[:, :-1], order="C") * np.float32(0.5)
        missing = np.isnan(sections)
        gaps = missing.any()
        sections = varying_mean(sections, (0, 0, tuning.low_pass))
        weights: np.ndarray = self._weights
        if gaps:
            live = np.logical_not(missing).astype(np.float32)
            sections[missing] = 0
            weights = side_means(live, slopes, self._poles)
            weights[:, :, (weights < _LEAST_WEIGHT).any(axis=(0, 1))] = np.nan
        means = side_means(sections, slopes, self._poles)
        middle, squares = np.empty_like(slopes), np.empty((2, *slopes.shape), np.float32)
        _compare_sides(means, weights, middle, squares)
        trend = varying_mean(middle, (0, 0, _TREND_SIGMA))
        _layer_power(means, trend, power := middle)
        del sections, means, middle, trend
        power = varying_mean(power, (0, _POWER_SIGMA * self._widening, _POWER_SIGMA))
        # Part of a survey's noise is steady, and part follows the layers. From here on, all powers
        # are in units of what the noise is taken to follow.
        unit = power
        if tuning.steady_noise:
            nearby = np.exp(coarse.mean(np.log(power), self._noise_sigma))
            unit = power + coarse.expand(np.float32(tuning.steady_noise) * nearby)
        unit = np.sqrt(unit)
        power /= unit

        near, noise, usual = self._mismatch(squares[0], unit, power, slopes, tuning.near)
        far, _, _ = self._mismatch(squares[1], unit, power, slopes, tuning.far)
        layers = coarse.mean(power, self._noise_sigma)
        noisiness = coarse.expand(np.divide(usual, usual + np.float32(tuning.noisy) * layers))
        _mix(near, far, noisiness, noise, power, np.float32(tuning.layered))
        unknown = np.isnan(near)
        near = varying_mean(near, (0, _TRACE_SIGMA, 0))
        near[unknown] = 0
        _fade_ends(near, slopes)
        if gaps:
            window = (0, _EDGE_SIGMA[0] * self._widening, _EDGE_SIGMA[1])
            share = varying_mean(_outside_large_gaps(live), window)
            fade = np.interp(share, _EDGE_SHARES, (0, 1))
            for each in (near, noisiness):
                each *= fade
                each[np.isnan(each)] = 0
        return Weighed(near, noisiness)

    def _mismatch(
        self, squares: Floats, unit: Floats, power: Floats, slopes: Floats, side: Side
    ) -> tuple[Floats, Floats, Floats]:
        """Return the mismatch above that beside it, and the noise on the fine and the coarse grid.

        `power` and the noise are multiples of `unit`. `squares` is not yet, and is overwritten.
        """
        tuning = self._tuning
        unknown = np.isnan(squares)
        mismatch = varying_mean(squares, (0, 0, side.sigma))
        mismatch[unknown] = np.nan
        _in_units(mismatch, unit, power, squares)
        # An arithmetic mean along time gives clipped data its true level. The geometric mean
        # across traces that follows is hardly raised by the faults themselves.
        logs = varying_mean(squares, (0, 0, tuning.noise_pooling))
        usual = np.exp(self._coarse.mean(np.log(logs, out=logs), self._noise_sigma))
        noise = self._coarse.expand(usual)
        floors = np.float32(side.floor), np.float32(side.floor * tuning.steep_floor)
        _over_noise(mismatch, noise, power, slopes, *floors, np.float32(side.soft))
        np.log(mismatch, out=mismatch)
        beside = varying_mean(mismatch, (0, tuning.beside * self._widening, 0))
        shares = side.weight * np.array(
            [side.soft, side.soft * tuning.less_beside, tuning.less_noise], np.float32
        )
        _standing_out(mismatch, beside, noise, power, floors[0], shares)
        return mismatch, noise, usual


def remove_stripes(breaks: Floats, times: Grid, section_step: float, tuning: Tuning) -> None:
    """Subtract, in place, the evidence that stays at one gap through time and along the grid.

    Seams, steps in gain and the ripples of resampling are like that, and a fault moves on to other
    gaps. No more than `stripe_limit` is taken, so a clear fault that is upright is still found.
    """
    across, down = tuning.stripe_sigma
    grid = times.coarser(_STRIPE_STEP)
    # There is no evidence above and below the image, so a short image shows less of a stripe.
    taps = gaussian_taps(down / _STRIPE_STEP, math.ceil(down))
    places = (grid.samples - grid.nodes[0]).astype(np.float32)
    rows = breaks.reshape(-1, len(places))
    sums = np.zeros((len(rows), len(grid.nodes) + 2), np.float32)
    in_parallel(_sum_at_nodes, len(rows), rows, places, sums)
    stripes = convolve(sums.reshape(*breaks.shape[:2], -1), taps, -1, 1 / _STRIPE_STEP)
    stripes = gaussian(stripes, (across / section_step, 0, 0)) * np.float32(tuning.stripe_gain)
    np.clip(stripes, 0, tuning.stripe_limit * tuning.even_odds, out=stripes)
    in_parallel(_subtract_between_nodes, len(rows), stripes.reshape(sums.shape), places, rows)


@bare_kernel
def _sum_at_nodes(rows: Floats, places: Floats, sums: Floats, first: int, last: int) -> None:
    """Share each sample between the nodes on either side. A vector spans at most three nodes."""
    length = len(places)
    for row in range(first, last):
        for k in range(0, length, LANES):
            node = int(places[k])
            values = load_upto(rows, row * length + k, length - k)
            way = load_upto(places, k, length - k) - node
            ramp, kink = total(values * way), total(values * maximum(way - 1, splat(0)))
            sums[row, node] += total(values) - ramp + kink
            sums[row, node + 1] += ramp - 2 * kink
            sums[row, node + 2] += kink


@bare_kernel
def _subtract_between_nodes(
    coarse: Floats, places: Floats, rows: Floats, first: int, last: int
) -> None:
    """Interpolate `coarse` linearly, which is the transpose of `_sum_at_nodes`, and subtract it."""
    length = len(places)
    for row in range(first, last):
        for k in range(0, length, LANES):
            node, at, left = int(places[k]), row * length + k, length - k
            a, b, c = coarse[row, node], coarse[row, node + 1], coarse[row, node + 2]
            way = load_upto(places, k, left) - node
            line = way * (b - a) + a + maximum(way - 1, splat(0)) * (a - 2 * b + c)
            store_upto(rows, at, load_upto(rows, at, left) - line, left)


def _outside_large_gaps(live: Floats) -> Floats:
    """Return, at each gap, 0 in a mute, but 1 among dead traces and scattered holes."""
    share = varying_mean((live[:, 1:] + live[:, :-1]) / 2, (0, _LARGE_GAP, _LARGE_GAP))
    return np.minimum(2 * share, 1, out=share)


def _fade_ends(evidence: Floats, slopes: Floats) -> None:
    """Drop, in place, what was compared on layers that leave through the top or the bottom."""
    rows = np.arange(min(_END_TRACES * STEEPEST, evidence.shape[-1]))
    for end in (rows, -1 - rows):
        evidence[..., end] *= np.abs(slopes[..., end]) * _END_TRACES < rows + 0.5


@bare_kernel
def _compare_sides(means: Floats, weights: Floats, middle: Floats, squares: Floats) -> None:
    """Turn the sides' sums into means. Give the short ones' middle, and both squared differences.

    A side with only part of its weight on data is noisier, so its difference is scaled down.
    """
    size, known = middle.size, weights[0, 0].size  # without gaps, one section's weights serve all
    for length in range(2):
        for start in range(0, size, known):
            for k in range(0, known, LANES):
                at, left = length * size + start + k, known - k
                a = splat(1) / load_upto(weights, length * known + k, left)
                b = splat(1) / load_upto(weights, (2 + length) * known + k, left)
                one, other = (
                    load_upto(means, at, left) * a,
                    load_upto(means, at + 2 * size, left) * b,
                )
                store_upto(means, at, one, left)
                store_upto(means, at + 2 * size, other, left)
                store_upto(squares, at, (one - other) * (one - other) / (a + b - 1), left)
                if length == 0:
                    store_upto(middle, at, (one + other) * 0.5, left)


@bare_kernel
def _layer_power(means: Floats, trend: Floats, out: Floats) -> None:
    """Write the power of the short sides, without their trend."""
    for k in range(0, out.size, LANES):
        left = out.size - k
        level = load_upto(trend, k, left)
        one = load_upto(means, k, left) - level
        other = load_upto(means, 2 * out.size + k, left) - level
        store_upto(out, k, one * one + other * other + _TINY, left)


@bare_kernel
def _in_units(squares: Floats, unit: Floats, power: Floats, out: Floats) -> None:
    """Divide `squares` by `unit` in place, and write them to `out` with the least noise added."""
    for k in range(0, out.size, LANES):
        left = out.size - k
        ratio = load_upto(squares, k, left) / load_upto(unit, k, left)
        store_upto(squares, k, ratio, left)
        store_upto(out, k, ratio + load_upto(power, k, left) * _QUIETEST, left)


@bare_kernel
def _over_noise(
    squares: Floats,
    noise: Floats,
    power: Floats,
    slopes: Floats,
    floor: float,
    steep_floor: float,
    soft: float,
) -> None:
    """Turn `squares`, in place, into the number whose logarithm is the mismatch."""
    for k in range(0, squares.size, LANES):
        left = squares.size - k
        slope = load_upto(slopes, k, left)
        least = load_upto(power, k, left) * (slope * slope * steep_floor + floor)
        level = (load_upto(noise, k, left) + least) * soft
        store_upto(squares, k, load_upto(squares, k, left) / level + 1, left)


@bare_kernel
def _standing_out(
    logs: Floats, beside: Floats, noise: Floats, power: Floats, floor: float, shares: Floats
) -> None:
    """Take shares of the mismatch `beside` and of the noise's own from `logs`."""
    for k in range(0, logs.size, LANES):
        left = logs.size - k
        own = load_upto(noise, k, left)
        own /= own + load_upto(power, k, left) * floor
        above = load_upto(logs, k, left) * shares[0] - load_upto(beside, k, left) * shares[1]
        store_upto(logs, k, above - own * shares[2], left)


@bare_kernel
def _mix(
    near: Floats, far: Floats, noisiness: Floats, noise: Floats, power: Floats, layered: float
) -> None:
    """Blend `far` into `near`, and fade that where there are no layers."""
    for k in range(0, near.size, LANES):
        left = near.size - k
        short = load_upto(near, k, left)
        mixed = short + (load_upto(far, k, left) - short) * load_upto(noisiness, k, left)
        layers = splat(1) - load_upto(noise, k, left) * layered / load_upto(power, k, left)
        store_upto(near, k, mixed * maximum(layers, splat(0)), left)
