"""Correlating a wavelet with a trace. A wavelet or a window is NaN where it has no data."""

from __future__ import annotations

import math

import numpy as np

from .._kernels.jit import bare_kernel, inlined
from .._kernels.simd import LANES, if_less, load, splat, total
from .._kernels.types import Floats, Mask


@bare_kernel
def read_window(
    trace: Floats, live: Mask, first: float, count: int, level: float, out: Floats
) -> None:
    """Interpolate `count` samples from a fractional time on, by Catmull-Rom's cubic."""
    index, last = math.floor(first), len(trace) - 1
    x, mean = np.float32(first - index), np.float32(level)
    a, d = np.float32(-0.5 * x * (1 - x) ** 2), np.float32(-0.5 * x * x * (1 - x))
    c = np.float32(x * (0.5 + x * (2 - 1.5 * x)))
    b = np.float32(1) - a - c - d
    start = min(max(1 - index, 0), count)
    end = max(min(last - 1 - index, count), start)
    source, known, inner = trace[max(index + start - 1, 0) :], live[index + start :], out[start:]
    for k in range(end - start):
        value = a * source[k] + b * source[k + 1] + c * source[k + 2] + d * source[k + 3]
        inner[k] = value - mean if known[k] else np.float32(np.nan)
    for outer in range(count - (end - start)):
        k = outer if outer < start else outer + end - start
        at, out[k] = index + k, np.nan
        if 0 <= at <= last and live[at]:
            later = c * trace[min(at + 1, last)] + d * trace[min(at + 2, last)]
            out[k] = a * trace[max(at - 1, 0)] + b * trace[at] + later - mean


@bare_kernel
def correlation(wavelet: Floats, window: Floats, lag: int, taper: Floats, faintest: float) -> float:
    """Return the correlation about the means at a lag, or NaN if the window is too faint."""
    zero, infinity = splat(np.float32(0)), splat(np.float32(np.inf))
    ws = was = wbs = waas = wabs = wbbs = zero
    for k in range(0, len(taper), LANES):
        a, b = load(wavelet, k), load(window, lag + k)
        both = a + b
        w = if_less(both, infinity, load(taper, k), zero)
        a, b = if_less(both, infinity, a, zero), if_less(both, infinity, b, zero)
        wa, wb = w * a, w * b
        ws, was, wbs = ws + w, was + wa, wbs + wb
        waas, wabs, wbbs = waas + wa * a, wabs + wa * b, wbbs + wb * b
    weight, sum_a, sum_b = np.float64(total(ws)), np.float64(total(was)), np.float64(total(wbs))
    aa, bb = total(waas) - sum_a * sum_a / weight, total(wbbs) - sum_b * sum_b / weight
    if not (aa > 1e-6 * total(waas) and bb > faintest**2 * aa):
        return np.nan
    return min((total(wabs) - sum_a * sum_b / weight) / math.sqrt(aa * bb), 1.0)


@bare_kernel
def best_lag(
    wavelet: Floats, window: Floats, reach: float, taper: Floats, faintest: float
) -> tuple[float, float]:
    """Return the place and the height of the best peak of correlation within `reach`, or zeros.

    The window starts `margin(reach)` samples before the wavelet would at a lag of 0.
    """
    middle = margin(reach)
    before, here = np.nan, np.nan
    found, best = 0.0, 0.0
    for lag in range(2 * middle + 1):
        after = correlation(wavelet, window, lag, taper, faintest)
        if before < here >= after:
            offset = (after - before) / (2 * (2 * here - before - after))
            height = here + (after - before) * offset / 4
            if height > best and abs(lag - 1 + offset - middle) <= reach:
                found, best = lag - 1 + offset - middle, height
        before, here = here, after
    return found, min(best, 1.0)


@inlined
def margin(reach: float) -> int:
    """Return the lags to each side that a search for peaks within `reach` needs."""
    return int(reach + 1.5)


@bare_kernel
def mix(mean: Floats, other: Floats, share: float) -> None:
    """Mix a share of another wavelet into a running mean. A share of 1 starts the mean anew."""
    part = np.float32(share)
    for k in range(len(mean)):
        old, new = mean[k], other[k]
        mixed = old if np.isnan(new) else old + part * (new - old)
        mean[k] = new if np.isnan(old) or share == 1 else mixed
