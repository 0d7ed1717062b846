"""The throw of a fault, by dynamic warping of one side on to the other (Hale, 2013)."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy import ndimage

from .._faults.ridges import as_sections
from .._kernels.jit import bare_kernel
from .._kernels.types import Floats
from .._shared.traces import quotient
from ..resolution import NOMINAL_PERIOD, Scales
from .surface import FaultSurface

# Empirical, and from no paper: `python -m benchmarks.fault_surfaces` shows what a change does.
_CLEARANCE, _WIDTH = (0.5, 2.0), (2.0, 2.0)
"""A side starts this far from the fault and is this wide: traces, plus so many spreads."""
_TRACES = 4
"""Averaged on each side."""
_PERIODS = 4.5
"""The largest throw that is looked for, unless one is given."""
_PER_LENGTH = 0.25
"""Nor is it more than a period plus this share of the fault's height."""
_NODE = 4
"""Throws are found this many sections and nominal samples apart."""
_WINDOW = {2: (0.0, 2.0), 3: (1.0, 1.0)}
"""The sigmas of the correlation, in nodes. A section has only time to average along."""
_GAIN = 4
"""The sigma of the gain control, in periods. Shorter levels the events that tell cycles apart."""
_STRAIN = 0.3
"""The cost of a change of throw by a nominal sample between nodes, in correlation."""
_GENTLE = 0.25
"""The first sample of a change costs this share, so that a ramp is cheaper than a step."""
_SIZE = 0.02
"""The cost at each node of a period of throw, which decides between like cycles."""
_CORRELATIONS, _MARGINS = (0.3, 0.7), (0.0, 4.0)
"""Confidence grows from 0 to 1 over these: of the sides, and over the best other cycle."""


def with_throws(
    surface: FaultSurface, data: Floats, slopes: Floats, scales: Scales, max_throw: float | None
) -> FaultSurface:
    """`data` is 0 in its gaps, and `slopes` are those of its layers along the surface's axis."""
    stretch = scales.usual_stretch
    period, height = NOMINAL_PERIOD * stretch, surface.place.shape[1]
    if max_throw is None:
        max_throw = min(_PERIODS * period, period + _PER_LENGTH * height)
    reach = math.ceil(min(max_throw, data.shape[-1])) + 1
    step = round(_NODE * stretch)
    pad = reach // 2 + 1 + 2 * step
    sides = _sides(surface, data, slopes, scales, pad)

    nodes = (-(-len(surface.place) // _NODE), -(-height // step) + 4)
    sums = np.zeros((3, *nodes, 2 * reach + 1), np.float32)
    _products(sides, pad - 2 * step, step, sums)
    cross, *powers = ndimage.gaussian_filter(sums, (0, *_WINDOW[surface.ndim], 0), mode="constant")[
        :, :, 2:-2
    ]
    correlation = quotient(cross, np.sqrt(powers[0] * powers[1]))
    lags = np.arange(-reach, reach + 1)
    present = np.zeros((*correlation.shape[:2], 1), np.float32)
    section, time = np.nonzero(surface.on)
    present[section // _NODE, time // step] = 1
    costs = present * (_SIZE * np.abs(lags) / period - correlation).astype(np.float32)

    costs = _through_each(costs, _STRAIN / stretch)
    if len(costs) > 1:  # a section takes its neighbours' word, but not as so many more proofs
        costs = _through_each(np.minimum(costs, 2 * _MARGINS[1]).swapaxes(0, 1), 4 / stretch)
        costs = costs.swapaxes(0, 1) / min(len(costs[0]), 3)
    best = costs.argmin(axis=-1)[..., None]
    rival = np.where(np.abs(lags - lags[best]) > period / 2, costs, np.inf).min(axis=-1)
    shift, peak = _summit(correlation, best)
    confidence = np.interp(peak, _CORRELATIONS, (0, 1)) * np.interp(rival, _MARGINS, (0, 1))

    at = (section + 0.5) / _NODE - 0.5, (time + 0.5) / step - 0.5
    found = np.full((2, *surface.place.shape), np.nan, np.float32)
    for out, values in zip(found, (shift - reach, confidence), strict=True):
        out[section, time] = ndimage.map_coordinates(values, at, order=1, mode="nearest")
    spread = scales.spreads[surface.axis][surface.corner[1] :][:height]
    return replace(surface, shift=found[0], confidence=found[1], spread=spread)


def _sides(surface: FaultSurface, data: Floats, slopes: Floats, scales: Scales, pad: int) -> Floats:
    """(side, section, time): the layers as they would meet the fault, and `pad` beyond its tips."""
    padded = replace(
        surface, place=np.pad(surface.place, ((0, 0), (pad, pad)), constant_values=np.nan)
    )
    place = padded.extended()
    sections = np.arange(len(place))[:, None] + surface.corner[0]
    times = np.arange(place.shape[1]) + surface.corner[1] - pad
    data, slopes = as_sections(data, surface.axis), as_sections(slopes, surface.axis)
    traces, samples = data.shape[1:]
    rows = np.clip(times, 0, samples - 1)
    spread = scales.spreads[surface.axis][rows]
    sides = np.zeros((2, *place.shape), np.float32)
    for side, way in zip(sides, (-1, 1), strict=True):
        for share in np.linspace(0, 1, _TRACES):
            distance = np.polyval(np.add(_CLEARANCE, np.multiply(share, _WIDTH))[::-1], spread)
            trace = np.rint(place + way * distance).astype(np.intp)
            inside = (trace >= 0) & (trace < traces) & (times == rows)
            trace = np.clip(trace, 0, traces - 1)
            time = np.clip(times + slopes[sections, trace, rows] * (trace - place), 0, samples - 1)
            above = np.minimum(time.astype(np.intp), samples - 2)
            upper, lower = data[sections, trace, above], data[sections, trace, above + 1]
            side += inside * (upper + (time - above) * (lower - upper))
    period, live = NOMINAL_PERIOD * scales.usual_stretch, (sides != 0).astype(np.float32)

    def mean(values: Floats, sigma: float) -> Floats:
        return quotient(*ndimage.gaussian_filter1d([values, live], sigma, axis=-1))

    sides = (sides - mean(sides, period / 2)) * live
    return quotient(sides, np.sqrt(mean(sides**2, _GAIN * period))).astype(np.float32)


@bare_kernel
def _products(sides: Floats, first: int, step: int, sums: Floats) -> None:
    """Sum the sides' products and squares about each node. A lag moves each side by half."""
    reach = sums.shape[3] // 2
    for section in range(sides.shape[1]):
        for time in range(first, sides.shape[2] - first):
            row, node = section // _NODE, (time - first) // step
            for k in range(sums.shape[3]):
                top = time - (k - reach) // 2
                before, after = sides[0, section, top], sides[1, section, top + k - reach]
                sums[0, row, node, k] += before * after
                sums[1, row, node, k] += before * before
                sums[2, row, node, k] += after * after


def _through_each(costs: np.ndarray, strain: float) -> np.ndarray:
    """How much the cheapest path along axis 1 through each lag costs over the cheapest of all."""
    ramp = np.float32(strain) * np.arange(costs.shape[-1], dtype=np.float32)
    total, gentle = costs.copy(), -_GENTLE * strain * np.array([[1, 0, 1]])
    for nodes in (range(costs.shape[1]), reversed(range(costs.shape[1]))):
        behind = np.zeros_like(costs[:, 0])
        for node in nodes:
            total[:, node] += behind
            behind = ndimage.grey_erosion(behind + costs[:, node], structure=gentle, mode="nearest")
            behind = np.minimum.accumulate(behind - ramp, axis=-1) + ramp
            behind = np.minimum.accumulate((behind + ramp)[:, ::-1], axis=-1)[:, ::-1] - ramp
    return total - total.min(axis=-1, keepdims=True)


def _summit(correlation: np.ndarray, best: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The fractional index and the height of the peak at `best`, or else up to a lag towards it."""
    best = np.clip(best, 1, correlation.shape[-1] - 2)
    before, here, after = (np.take_along_axis(correlation, best + k, -1) for k in (-1, 0, 1))
    offset = np.clip((after - before) / np.maximum(2 * (2 * here - before - after), 0.05), -1, 1)
    return (best + offset)[..., 0], np.maximum(here, np.maximum(before, after))[..., 0]
