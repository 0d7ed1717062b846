"""Dynamic warping of one trace on to a reference that is a function of age.

`density` is the number of trial ages in a sample, which is 4 for an image with a period of 9.
"""

from __future__ import annotations

import numpy as np

from .._kernels.jit import bare_kernel, inlined, kernel
from .._kernels.types import Floats

# Empirical, and from no paper: `python -m benchmarks.gathers wells` shows what a change does.
STEPS = 36
"""Trial ages in one period of the image."""
STATES = 19
"""Trial ages at a sample. They span half a period, so that matching cannot skip a cycle."""
POOR_FIT = 0.3
"""A mean squared misfit, of traces whose RMS is 1."""
_MOST_GAIN = 4.0
"""Where traces fit their references better than `POOR_FIT`, a misfit counts up to so much more."""

# Costs, in units of the misfit of one sample of an image with an RMS of 1 and a period of 9.
_STRETCH = 1.6
"""A step of stretching or squeezing."""
_STRAY = 0.15
"""A sample's squared distance from the predicted age."""
_TEAR = 1e3
"""Any larger step, which a path takes only where the prediction leaves it no other."""
_UNSEEN = 0.3
"""An age at which the reference has no value yet."""
_WORST_MISFIT = 4.0
"""That of opposite peaks at an RMS of 1, so that no spike rules."""


@inlined
def _sample(trace: Floats, time: float) -> float:
    """Linear interpolation, with the end values held."""
    time = min(max(time, 0.0), len(trace) - 1.0)
    index = int(time)
    return trace[index] + (time - index) * (trace[min(index + 1, len(trace) - 1)] - trace[index])


@bare_kernel
def carry(
    age: Floats, here: Floats, there: Floats, step: int, share: float, out: np.ndarray
) -> None:
    """Add a neighbour's age, followed along the mean of the slopes at the two traces."""
    for t in range(len(age)):
        time = t - step * (here[t] + _sample(there, t - step * here[t])) / 2
        beyond = time - min(max(time, 0.0), len(age) - 1.0)
        out[t] += share * (_sample(age, time) + beyond)


@bare_kernel
def _blur(values: np.ndarray, length: float) -> None:
    """A two-sided exponential mean, in place."""
    keep = length / (length + 1)
    values[0] = values[: int(length) + 1].mean()
    for t in range(1, len(values)):
        values[t] += keep * (values[t - 1] - values[t])
    for t in range(len(values) - 2, -1, -1):
        values[t] += keep * (values[t + 1] - values[t])


@kernel
def steadied(age: np.ndarray, density: float, out: np.ndarray) -> None:
    """A curve that grows as the age does, but without its jitter."""
    rate = np.empty(len(age) - 1)
    for t in range(len(rate)):
        rate[t] = min(max(age[t + 1] - age[t], 0.4), 2.0)
    usual = rate.copy()
    _blur(usual, 48 / density)
    for t in range(len(rate)):
        rate[t] = min(max(rate[t], usual[t] - 0.1), usual[t] + 0.1)
    _blur(rate, 24 / density)
    out[0] = age[0]
    for t in range(len(rate)):
        out[t + 1] = out[t] + rate[t]


@kernel
def warp(
    trace: Floats,
    trust: Floats,
    usual_misfit: float,
    reference: Floats,
    base: np.ndarray,
    density: float,
    costs: Floats,
    age: np.ndarray,
) -> None:
    """Correct the predicted `age` of a trace, in place, by dynamic programming.

    State k at time t is the age ``base[t] + (first[t] + k) / density``. From a sample to the next
    a path keeps its distance from `base`, or changes it by a step.
    """
    samples, states = costs.shape
    first = np.empty(samples, np.intp)
    best = np.empty(samples, np.intp)
    before = np.zeros(3 * states + 2, np.float32)
    stretch, tear = np.float32(_STRETCH), np.float32(_TEAR)
    weight = np.float32(density / 4)
    gain = np.float32(max(POOR_FIT / max(usual_misfit, POOR_FIT / _MOST_GAIN), 1.0))
    for t in range(samples):
        centre = (age[t] - base[t]) * density
        first[t] = round(centre) - states // 2
        row = costs[t]
        shift = 0
        if t:
            shift = min(max(first[t] - first[t - 1], -states), states)
            before[:] = tear
            lowest = costs[t - 1, best[t - 1]]
            for k in range(states):
                before[states + 1 + k] = min(costs[t - 1, k] - lowest, tear)
        near = before[states + shift :]
        offset = np.float32(first[t] - centre)
        for k in range(states):
            stray = (offset + np.float32(k)) * np.float32(0.25)
            row[k] = min(near[k + 1], min(near[k], near[k + 2]) + stretch)
            row[k] += weight * np.float32(_STRAY) * stray * stray
        low = round((base[t] + samples) * density) + first[t]
        if trust[t] > 0 and 0 <= low <= reference.shape[1] - states:
            means, seen = reference[0, low:], reference[1, low:]
            value, share = trace[t], gain * weight * trust[t]
            for k in range(states):
                misfit = min((value - means[k]) ** 2, np.float32(_WORST_MISFIT))
                row[k] += share * (np.float32(_UNSEEN) + seen[k] * (misfit - np.float32(_UNSEEN)))
        lowest, best[t] = row[0], 0
        for k in range(states):
            if row[k] < lowest:
                lowest, best[t] = row[k], k
    _trace_back(costs, first, best, density, age)
    for t in range(samples):
        age[t] += base[t]


@bare_kernel
def _trace_back(
    costs: Floats, first: np.ndarray, best: np.ndarray, density: float, out: np.ndarray
) -> None:
    """The cheapest path's distance from the base, with its steps smoothed."""
    samples, states = costs.shape
    state = best[-1]
    for t in range(samples - 1, 0, -1):
        out[t] = (first[t] + state) / density
        level = state + first[t] - first[t - 1]
        state = best[t - 1]
        cheapest = costs[t - 1, state] + np.float32(_TEAR)
        for k in range(max(level - 1, 0), min(level + 2, states)):
            cost = costs[t - 1, k] + np.float32(_STRETCH) * abs(k - level)
            if cost < cheapest:
                state, cheapest = k, cost
    out[0] = (first[0] + state) / density
    _blur(out, 12 / density)


@bare_kernel
def mean_misfit(
    trace: Floats, trust: Floats, reference: Floats, age: np.ndarray, density: float
) -> float:
    """How far a dated trace is from the reference, as a mean square."""
    total, weights = _UNSEEN, 1.0
    for t in range(len(trace)):
        k = round((age[t] + len(trace)) * density)
        if 0 <= k < reference.shape[1]:
            weight = trust[t] * reference[1, k]
            total += weight * min((trace[t] - reference[0, k]) ** 2, _WORST_MISFIT)
            weights += weight
    return total / weights
