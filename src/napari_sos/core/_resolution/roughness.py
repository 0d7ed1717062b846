"""How rough the layers of a section are, at lags of 1 to 32 traces.

The second difference along a layer, d = f(x - h) - 2 f(x) + f(x + h), leaves what breaks the layer.
A trace's own gain adds a multiple of f to it, and its time shift a multiple of df/dt. Those are
fitted and taken off, so that footprint does not count. The roughness is the geometric mean of the
square of the rest, which spikes and bad traces hardly change.

Sections come here with about `NOMINAL_PERIOD` samples to a period.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._kernels.jit import bare_kernel
from .._kernels.types import Floats
from .._shared.field import prepare
from .._shared.windows import known_mean, with_gaps
from .._slope_sampling import sample_at
from ..tensors import estimate_field
from . import tuning
from .grids import Grid

LAGS = np.array([1, 2, 3, 4, 6, 8, 12, 16, 24, 32])
_TINY = np.float32(1e-30)
_ROUNDING = np.float32(1e-7)
"""A squared difference below this share of the layers' power counts as this."""


class Roughness(NamedTuple):
    """Sums over the samples of each trace that lie near each node of `fit_grid`."""

    counts: np.ndarray
    """(lag, trace, node): the share of those samples that have a difference."""
    logs: np.ndarray
    """(lag, trace, node): the logarithm of the roughness, times the count."""
    folds: np.ndarray
    """(trace, node): the share of the power at lag 2 that folds explain, times its count. Like
    footprint they shift whole traces, but theirs is the part that grows with the lag."""


def fit_grid(samples: int) -> Grid:
    """Return the nodes along time at which gains and shifts are fitted."""
    count = max(round(samples / tuning.TUNING.fit_length), 1)
    return Grid((np.arange(samples) + 0.5) * count / samples - 0.5, np.arange(float(count)))


def roughness(section: Floats) -> Roughness:
    """Measure a section of (trace, time), which has NaN in its gaps."""
    sigma, grid = tuning.TUNING.slope_sigma, fit_grid(section.shape[1])
    wavelets = section - known_mean(section, (0, sigma))
    field = prepare(wavelets, mute=False, squeeze=False, keep_spikes=True)
    slopes = np.ascontiguousarray(estimate_field(field, sigma, 1.0).slopes[..., 0])
    traces = with_gaps(field)
    size = np.sqrt(known_mean(np.square(traces), sigma) + _TINY)
    rest, layers, derivative, known = work = np.empty((4, *traces.shape), np.float32)
    counts, logs, powers, shifts = np.zeros((4, len(LAGS), len(traces), len(grid.nodes)))
    for k, lag in enumerate(LAGS[len(traces) > 2 * LAGS]):
        _differences(traces, slopes, size, lag, work)
        counts[k] = grid.average(known, 1)
        weights = known * _robust_weights(rest, counts[k], grid)
        shift = _fitted(rest, derivative, weights, grid)
        if lag <= 2:
            powers[k], shifts[k] = (grid.average(np.square(each), 1) for each in (rest, shift))
        rest -= shift
        rest -= _fitted(rest, layers, weights, grid)
        logs[k] = grid.average(known * np.log(np.square(rest) + _ROUNDING), 1)
    folds = np.clip((shifts[1] - shifts[0]) / (powers[1] + _TINY), -1, 1)
    return Roughness(counts, logs, folds * counts[1])


def _robust_weights(values: Floats, counts: np.ndarray, grid: Grid) -> Floats:
    """Return Cauchy weights, which halve at about twice the local standard deviation."""
    roots = grid.average(np.sqrt(np.abs(values)), 1) / (counts + _TINY)
    return 1 / (np.square(values) + grid.interpolate(9 * roots**4, 1) + _ROUNDING)


def _fitted(values: Floats, basis: Floats, weights: Floats, grid: Grid) -> Floats:
    """Return the slowly changing multiple of `basis` that fits each trace of `values` best."""
    weighted = weights * basis
    factor = grid.average(weighted * values, 1) / (grid.average(weighted * basis, 1) + _TINY)
    return basis * grid.interpolate(factor, 1)


@bare_kernel
def _differences(traces: Floats, slopes: Floats, size: Floats, lag: int, out: Floats) -> None:
    """Write the second difference, the mean of its three traces, and that mean's derivative.

    All are in units of `size`, and 0 where unknown. The fourth array of `out` is 1 where known.
    The mean is uncorrelated with the difference of white noise, which the middle trace is not.
    """
    out[:] = 0
    last = traces.shape[1] - 1
    for trace in range(lag, len(traces) - lag):
        for time in range(last + 1):
            shift, middle = lag * slopes[trace, time], traces[trace, time]
            sides = sample_at(traces, trace - lag, time - shift)
            sides += sample_at(traces, trace + lag, time + shift)
            if not math.isnan(sides + middle):
                out[0, trace, time] = (sides - 2 * middle) / size[trace, time]
                out[1, trace, time] = (sides + middle) / (3 * size[trace, time])
                out[3, trace, time] = 1
        for time in range(1, last):
            if out[3, trace, time - 1] and out[3, trace, time + 1]:
                out[2, trace, time] = (out[1, trace, time + 1] - out[1, trace, time - 1]) / 2
