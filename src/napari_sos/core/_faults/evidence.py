"""How much each gap between two traces looks like a fault, before any plane is tried.

The layers on the left are compared with those on the right: over a trace or two where the image is
clean, and over more where it is noisy. Every level is taken from the neighbourhood, so the
evidence depends neither on gain nor on anything far away.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._kernels.types import Floats
from .._resolution.grids import Grid
from .._resolution.means import CoarseMeans, varying_mean
from .._slope_sampling import STEEPEST
from . import mismatches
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
_COARSE_STEPS = (6, 3)
_LEAST_WEIGHT = 0.1
"""A side with less of its weight on data says nothing."""
_EDGE_SIGMA, _EDGE_SHARES = (7.0, 10.0), (0.9, 0.99)
"""Evidence fades in between these shares of data in this window, as a mute's edge is tapered and
stretched."""
_FAINTEST_REFLECTION = np.float32(0.1)
"""What crosses the layers is held against at least this share of their power."""
_LARGE_GAP = 3.0
"""A gap is large where it fills over half of a window of this sigma."""
_END_TRACES = 3
"""A layer must stay in the image for this many traces."""


class Weighed(NamedTuple):
    """What is known at each gap."""

    breaks: Floats
    """About 0 away from faults, and 0 where there are no layers to break."""
    noisiness: Floats
    """From 0 to 1."""
    reflections: Floats | None
    """What crosses the layers, with its sign, in units of its usual size."""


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
        """The sections have NaN in their gaps, and `slopes` are at their traces."""
        tuning, coarse = self._tuning, self._coarse
        slopes = np.add(slopes[:, 1:], slopes[:, :-1], order="C") * np.float32(0.5)
        missing = np.isnan(sections)
        gaps = missing.any()
        weights: np.ndarray = self._weights
        if gaps:
            live = np.logical_not(missing).astype(np.float32)
            sections = np.where(missing, np.float32(0), sections)
            weights = side_means(live, slopes, self._poles)
            weights[:, :, (weights < _LEAST_WEIGHT).any(axis=(0, 1))] = np.nan
        means = side_means(sections, slopes, self._poles)
        middle, squares = np.empty_like(slopes), np.empty((2, *slopes.shape), np.float32)
        mismatches.compare(means, weights, middle, squares)
        trend = varying_mean(middle, (0, 0, _TREND_SIGMA))
        mismatches.layer_power(means, trend, power := middle)
        power = varying_mean(power, (0, _POWER_SIGMA * self._widening, _POWER_SIGMA))
        reflections = self._crossing(means, power) if tuning.reflection else None
        del means, middle, trend

        near, near_noise, usual = self._mismatch(squares[0], power, tuning.near)
        far, _, _ = self._mismatch(squares[1], power, tuning.far)
        layers = coarse.mean(power, self._noise_sigma)
        noisiness = coarse.expand(np.divide(usual, usual + np.float32(tuning.noisy) * layers))
        mismatches.mix(near, far, noisiness, near_noise, power, np.float32(tuning.layered))
        unknown = np.isnan(near)
        near = varying_mean(near, (0, _TRACE_SIGMA, 0))
        near[unknown] = 0
        _fade_ends(near, slopes)
        if gaps:
            window = (0, _EDGE_SIGMA[0] * self._widening, _EDGE_SIGMA[1])
            share = varying_mean(_outside_large_gaps(live), window)
            fade = np.interp(share, _EDGE_SHARES, (0, 1))
            for each in (
                (near, noisiness) if reflections is None else (near, noisiness, reflections)
            ):
                each *= fade
                each[np.isnan(each)] = 0
        return Weighed(near, noisiness, reflections)

    def _crossing(self, means: Floats, power: Floats) -> Floats:
        crossing = np.subtract(*means.sum(axis=0))
        usual = self._coarse.expand(self._coarse.mean(np.square(crossing), self._noise_sigma))
        return crossing / np.sqrt(usual + _FAINTEST_REFLECTION * power)

    def _mismatch(self, squares: Floats, power: Floats, side: Side) -> tuple[Floats, ...]:
        """How far the sides' difference stands above the usual one; that; and it again, coarse."""
        tuning = self._tuning
        unknown = np.isnan(squares)
        mismatch = varying_mean(squares, (0, 0, side.sigma))
        mismatch[unknown] = np.nan
        # A geometric mean, which the faults themselves hardly raise.
        logs = np.add(np.multiply(power, _QUIETEST, out=squares), mismatch, out=squares)
        usual = np.exp(self._coarse.mean(np.log(logs, out=logs), self._noise_sigma))
        noise, floor = self._coarse.expand(usual), np.float32(side.floor)
        mismatches.relative(mismatch, noise, power, floor, np.float32(side.soft))
        np.log(mismatch, out=mismatch)
        beside = varying_mean(mismatch, (0, tuning.beside * self._widening, 0))
        shares = side.weight * np.array(
            [side.soft, side.soft * tuning.less_beside, tuning.less_noise]
        )
        mismatches.standing_out(mismatch, beside, noise, power, floor, shares.astype(np.float32))
        return mismatch, noise, usual


def _outside_large_gaps(live: Floats) -> Floats:
    """At each gap between traces: 0 in a mute, but 1 among dead traces and scattered holes."""
    share = varying_mean((live[:, 1:] + live[:, :-1]) / 2, (0, _LARGE_GAP, _LARGE_GAP))
    return np.minimum(2 * share, 1, out=share)


def _fade_ends(evidence: Floats, slopes: Floats) -> None:
    """Drop, in place, what was compared on layers that leave through the top or the bottom."""
    rows = np.arange(min(_END_TRACES * STEEPEST, evidence.shape[-1]))
    for end in (rows, -1 - rows):
        evidence[..., end] *= np.abs(slopes[..., end]) * _END_TRACES < rows + 0.5
