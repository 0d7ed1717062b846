"""Over how many traces noise and faults are spread, at each time.

Where noise is smooth from trace to trace, the roughness of the layers grows 16-fold as the lag
doubles. Once the lag is longer than the spread it grows twofold at a fault, and not at all in
noise. The knee between the two gives the spread.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from .._kernels.threads import run_all
from . import tuning
from .roughness import LAGS, fit_grid, roughness
from .sampling import Strip

_HALF, _DOUBLE = [0, 1, 2, 3, 4, 5, 6, 7], [1, 3, 4, 5, 6, 7, 8, 9]
"""Places in `LAGS` of each h, and of 2 h."""
_KNEE_LAGS = LAGS[:6]
"""Longer ones serve only beyond a knee."""
_LEAST_SAMPLES, _LEAST_SHARE = 4000, 0.15
"""A part with a spread of its own has this many samples, and this share of all that were read."""
_FAINTEST = 0.01
"""It is also this rough at its spread, as noise 22 dB below the layers is."""


class OddPart(NamedTuple):
    """A run of traces whose spread is not that of the others."""

    first: int
    last: int
    spread: float
    other_spread: float

    def describe(self, axis: int) -> str:
        return (
            f"from about index {self.first} to {self.last} of axis {axis} its spread is "
            f"{self.spread:.1f} traces, and elsewhere {self.other_spread:.1f}"
        )


class Spread(NamedTuple):
    profiles: np.ndarray | None
    """(2, time): the spread, and the share of the roughness there that is noise. None if there is
    no knee, or no noise to have one."""
    odd_part: OddPart | None = None


def measure_spread(strips: list[Strip]) -> Spread:
    """Measure strips that follow one lateral axis, and have about 8.5 samples to a period."""
    grid = fit_grid(strips[0].traces.shape[1])
    parts = run_all(roughness, [strip.traces for strip in strips])
    counts, logs, folds = (np.concatenate(each, axis=-2) for each in zip(*parts, strict=True))
    if not folds.sum() < tuning.TUNING.folds * counts[1].sum():
        return Spread(None)
    window = tuning.TUNING.spread_window / grid.step
    places = np.concatenate([first + np.arange(len(traces)) for first, traces in strips])
    odd_part = _odd_part(counts, logs, places, window)
    found = _log_profiles(counts.sum(axis=1), logs.sum(axis=1), window)
    if found is None:
        return Spread(None, odd_part)
    return Spread(np.exp([np.interp(grid.samples, grid.nodes, row) for row in found]), odd_part)


def _log_profiles(counts: np.ndarray, logs: np.ndarray, window: float) -> np.ndarray | None:
    """Return the logarithms of the spread and the noise's share, from sums of (lag, node)."""
    with np.errstate(invalid="ignore"):
        powers = np.exp(_windowed(logs, window) / _windowed(counts, window))
    found = np.log([_spread_and_share(each) for each in powers.T]).T
    weights = counts.max(axis=0) * ~np.isnan(found[0])
    if not weights.sum() > 0.5 * counts.max(axis=0).sum():
        return None
    sums = np.nan_to_num(found) * weights
    slight = 1e-3 / len(weights)  # of the mean over all times, which fills any gaps
    total = _windowed(sums, window / 2) + slight * sums.sum(axis=1, keepdims=True)
    return total / (_windowed(weights, window / 2) + slight * weights.sum())


def _spread_and_share(powers: np.ndarray) -> tuple[float, float]:
    """Return both from the roughness at each lag, or NaN if it has no knee."""
    tuned = tuning.TUNING
    growth = powers[_DOUBLE] / powers[_HALF]
    spread = _knee(growth)
    # A hiss that is new on every trace, above noise that is not, makes the growth start low, rise,
    # and then level off as noise does. The knee is then sought in what stands above the hiss.
    # Broken layers level off too, but only once they are as rough as they are strong.
    level = (growth < tuned.noise_growth) & (powers[_DOUBLE] < tuned.most_noise)
    if growth[0] < min(growth[1], tuned.knee * tuned.knee_range) and level[3:6].any():
        above = np.maximum(powers - tuned.hiss * powers[0], 1e-30)
        above = above[_DOUBLE] / above[_HALF]
        if above[1] > tuned.knee:
            spread = _knee(np.r_[np.nan, above[1:]])
    if math.isnan(spread):
        return math.nan, math.nan
    known = ~np.isnan(growth)
    beyond = np.interp(2 * spread / tuned.spread_at_knee, LAGS[_HALF][known], growth[known])
    doubt = np.interp(beyond, (tuned.noise_growth, tuned.bed_growth), (0, 1 - tuned.least_noise))
    # Noise that is new on every trace cannot be mistaken for geology, and counts in full.
    return spread, float(1 - doubt * np.interp(spread, (1, tuned.spread_at_knee), (0, 1)))


def _knee(growth: np.ndarray) -> float:
    """Return the spread at which the growth falls through the knee, or NaN if it does not.

    The growth is NaN at lags that a short axis or dead traces leave out.
    """
    tuned = tuning.TUNING
    known = np.flatnonzero(~np.isnan(growth[: len(_KNEE_LAGS)]))
    growth, spreads = np.log(growth[known]), np.log(tuned.spread_at_knee * _KNEE_LAGS[known])
    if not (growth <= math.log(tuned.knee)).any():
        return math.nan

    def crossing(level: float) -> float:
        k = int(np.argmax(growth <= level))
        if k == 0:
            return np.interp(growth[0], (math.log(tuned.white), level), (0, spreads[0]))
        return np.interp(level, growth[[k, k - 1]], spreads[[k, k - 1]])

    # In some surveys the growth lingers near the knee, where a single crossing would jump about.
    levels = np.log(tuned.knee * tuned.knee_range ** np.linspace(-1, 1, 7))
    return math.exp(np.mean([crossing(level) for level in levels[levels >= growth.min()]]))


def _odd_part(
    counts: np.ndarray, logs: np.ndarray, places: np.ndarray, window: float
) -> OddPart | None:
    """Return the run of `places` whose spread differs most from the rest's, if by enough."""
    # Each trace is judged by how much more its roughness grows, up to lag 6, than is usual.
    usual = logs.sum(axis=1, keepdims=True) / np.maximum(counts.sum(axis=1, keepdims=True), 1e-30)
    excess = (logs - counts * usual).sum(axis=2) / np.maximum(counts.sum(axis=2), 1e-30)
    shortest = 0 if counts[0].any() else 1
    weights = np.minimum(counts[shortest], counts[4]).sum(axis=1)
    run = _most_unusual_run(excess[4] - excess[shortest], weights, places)
    if run is None:
        return None
    inside = (places >= run[0]) & (places <= run[1])
    both = np.minimum(counts[1, inside].sum(axis=0), counts[1, ~inside].sum(axis=0))
    spreads = []
    for part in (inside, ~inside):
        count, total = counts[:, part].sum(axis=1), logs[:, part].sum(axis=1)
        found = _log_profiles(count, total, window)
        if found is None or not both.any():
            return None
        spreads.append(math.exp(np.average(found[0], weights=both)))  # at the same times
        lag = np.searchsorted(LAGS, max(spreads[-1], 2))
        audible = total[lag].sum() > math.log(_FAINTEST) * count[lag].sum()
        large = count[1].sum() * tuning.TUNING.fit_length > _LEAST_SAMPLES
        if not (audible and large and len(np.unique(places[part])) > 4 * spreads[-1]):
            return None  # the part has no noise, or is too small to show its spread
    factor = tuning.TUNING.merged_with_white if min(spreads) < 1.1 else tuning.TUNING.merged
    return OddPart(*run, *spreads) if max(spreads) > factor * min(spreads) else None


def _most_unusual_run(
    values: np.ndarray, weights: np.ndarray, places: np.ndarray
) -> tuple[int, int] | None:
    """Return the first and last place of the run that explains most of the values' variance."""
    places, index = np.unique(places, return_inverse=True)
    if not weights.any():
        return None
    values = values - np.average(values, weights=weights)
    edges = np.linspace(0, len(places), min(len(places), 128) + 1).astype(int)
    totals = (np.r_[0, np.bincount(index, x).cumsum()][edges] for x in (weights, weights * values))
    shares, sums = ((each - each[:, None]) / weights.sum() for each in totals)
    allowed = np.minimum(shares, 1 - shares) >= _LEAST_SHARE
    if not allowed.any():
        return None
    explained = np.where(allowed, sums**2 / np.maximum(shares * (1 - shares), 1e-30), -1)
    start, end = np.unravel_index(explained.argmax(), explained.shape)
    return int(places[edges[start]]), int(places[edges[end] - 1])


def _windowed(values: np.ndarray, sigma: float) -> np.ndarray:
    return ndimage.gaussian_filter1d(values, sigma, mode="constant")
