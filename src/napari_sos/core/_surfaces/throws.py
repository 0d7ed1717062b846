"""The throw of a fault, by dynamic warping of one side on to the other (Hale, 2013).

All of it is measured in two strips of traces beside the fault, so that its cost follows the
fault's area and not the image's size. The unknowns lie on nodes, `_NODE` sections and units apart.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy import ndimage

from .._faults.ridges import as_sections
from .._kernels.jit import bare_kernel, inlined
from .._kernels.types import Floats
from .._shared.traces import quotient
from .._slope_sampling import STEEPEST
from ..resolution import NOMINAL_PERIOD, Scales
from .surface import FaultSurface
from .tuning import TUNINGS, Tuning

_NODE = 4
_TRACES = 4
"""Averaged on each side."""
_ITERATIONS = 2
"""Of Gauss and Newton's method, for the slopes."""


def with_throws(
    surface: FaultSurface, data: Floats, scales: Scales, max_throw: float | None
) -> FaultSurface:
    """Return a surface with its throws. `data` is the image, in C order and 0 in its gaps."""
    tuning, stretch = TUNINGS[surface.ndim], scales.usual_stretch
    period, height = NOMINAL_PERIOD * stretch, surface.place.shape[1]
    if max_throw is None:
        max_throw = min(tuning.periods * period, period + tuning.throw_per_height * height)
    reach, step = math.ceil(min(max_throw, data.shape[-1])) + 1, round(_NODE * stretch)
    pad = (reach // 2 // step + 3) * step
    sides, rows = _sides(surface, data, scales, pad, step, tuning)

    nodes = (-(-len(surface.place) // _NODE), -(-height // step))
    sums = np.zeros((nodes[0], nodes[1] + 4, 3, 2 * reach + 1), np.float32)
    _products(sides, rows, pad - 2 * step, step, sums)
    sums = _smoothed(sums, tuning.match_window)[:, 2:-2]
    correlation = sums[:, :, 0] / np.sqrt(sums[:, :, 1] * sums[:, :, 2] + np.float32(1e-12))
    lags = np.arange(-reach, reach + 1, dtype=np.float32)
    on = surface.on
    present = np.zeros((nodes[0] * _NODE, nodes[1] * step), np.float32)
    present[: len(on), :height] = on
    present = present.reshape(nodes[0], _NODE, nodes[1], step).max(axis=(1, 3))
    costs = present[..., None] * (
        np.abs(lags) * np.float32(tuning.throw_cost / period) - correlation
    )

    costs = _min_marginals(costs, tuning.strain / stretch, tuning.gentle)
    if len(costs) > 1:  # a section takes its neighbours' word, but not as so many more proofs
        costs = np.minimum(costs, 2 * tuning.margin).swapaxes(0, 1)
        costs = _min_marginals(costs, tuning.strike_strain / stretch, tuning.gentle).swapaxes(0, 1)
        costs = costs / min(len(costs), 3)
    best = costs.argmin(axis=-1)[..., None]
    rival = np.where(np.abs(lags - lags[best]) > period / 2, costs, np.inf).min(axis=-1)
    shift, peak = _parabolic_peak(correlation, best)
    shift -= reach
    confidence = np.interp(peak, tuning.correlations, (0, 1)) * np.minimum(rival / tuning.margin, 1)

    full = np.stack([shift, confidence], dtype=np.float32)
    full = _between_nodes(_between_nodes(full, 1, _NODE, len(on)), 2, step, height)
    full[:, ~on] = np.nan
    spread = scales.spreads[surface.axis][surface.corner[1] :][:height]
    return replace(surface, shift=full[0], confidence=full[1], spread=spread)


def _between_nodes(values: Floats, axis: int, step: int, size: int) -> Floats:
    """Interpolate linearly to `size` samples from nodes, each in the middle of `step` samples."""
    at = np.clip((np.arange(size, dtype=np.float32) + 0.5) / step - 0.5, 0, values.shape[axis] - 1)
    low, high = (values.take(each(at).astype(np.intp), axis) for each in (np.floor, np.ceil))
    return low + (high - low) * (at % 1).reshape(-1, *[1] * (values.ndim - 1 - axis))


def _sides(
    surface: FaultSurface, data: Floats, scales: Scales, pad: int, step: int, tuning: Tuning
) -> tuple[Floats, np.ndarray]:
    """Return the layers as they would meet the fault, and the row of nodes of each section.

    The first is (side, section, time), and goes on `pad` samples beyond the fault's tips. Sections
    that the image's spread makes alike are skipped.
    """
    count, height = surface.place.shape
    across = scales.usual_spreads[1 - surface.axis] if surface.ndim == 3 else 1
    sections = np.arange(0, count, 2 if across >= 2 else 1)
    pads = (0, 0), (pad, pad + -height % step)
    place = replace(surface, place=np.pad(surface.place, pads, constant_values=np.nan)).extended()
    first = surface.corner[1] - pad
    spread = scales.spreads[surface.axis].take(first + np.arange(place.shape[1]), mode="clip")
    near, width = (a + b * spread for a, b in (tuning.clearance, tuning.side_width))
    distances = near + np.linspace(0, 1, _TRACES)[:, None] * width
    # The image goes in flat, or the kernels would be compiled for the layout of each lateral axis.
    strides = np.array(as_sections(data, surface.axis).strides) // data.itemsize
    shape = np.array(as_sections(data, surface.axis).shape)
    rows = sections // _NODE
    where = sections + surface.corner[0], rows, place[sections], distances
    strip = data.reshape(-1), shape, *where, strides, first, step

    slopes = np.zeros((rows[-1] + 1, place.shape[1] // step, 2), np.float32)
    steepest = STEEPEST * scales.longest_stretch
    for _ in range(_ITERATIONS):
        sums = np.zeros((*slopes.shape, 2), np.float32)
        _slope_equations(*strip, tuning.slope_span, slopes, sums)
        sums = _smoothed(sums, tuning.slope_window)
        slopes = np.clip(quotient(sums[..., 0], sums[..., 1]), -steepest, steepest)
    sides = np.zeros((2, len(sections), place.shape[1]), np.float32)
    _stack(*strip, _between_nodes(slopes, 1, step, place.shape[1]), sides)
    period, live = NOMINAL_PERIOD * scales.usual_stretch, (sides != 0).astype(np.float32)

    def mean(values: Floats, sigma: float) -> Floats:
        """Take the mean of the live samples in a triangular window."""
        both, size = np.stack([values, live]), 2 * round(sigma * math.sqrt(1.5) - 0.5) + 1
        for _ in range(2):
            ndimage.uniform_filter1d(both, size, output=both)
        return both[0] / np.maximum(both[1], np.float32(1e-6))

    sides = (sides - mean(sides, period / 2)) * live
    power = np.maximum(mean(sides**2, tuning.gain_window * period), 0)
    return quotient(sides, np.sqrt(power)).astype(np.float32), rows


@inlined
def _between(data: Floats, index: int, fraction: float) -> float:
    """Interpolate linearly from a sample towards the next."""
    return data[np.uintp(index)] + fraction * (data[np.uintp(index + 1)] - data[np.uintp(index)])


@bare_kernel
def _slope_equations(
    data: Floats,
    shape: np.ndarray,
    sections: np.ndarray,
    rows: np.ndarray,
    place: Floats,
    distances: np.ndarray,
    strides: np.ndarray,
    first: int,
    step: int,
    span: float,
    slopes: Floats,
    sums: Floats,
) -> None:
    """Sum g (g p - r) and g g at each node and side, whose quotient is a better slope than p.

    r is the difference of two adjacent traces along the slope p, and g their derivative in time.
    """
    for k in range(len(sections)):
        for node in range(slopes.shape[1]):
            middle, top = node * step + step // 2, first + node * step
            for side in range(2):
                p = slopes[rows[k], node, side]
                margin = int(abs(p) / 2) + 2
                low, high = max(top, margin), min(top + step, shape[2] - margin)
                up, down = math.floor(-p / 2), math.floor(p / 2)
                x, y = np.float32(-p / 2 - up), np.float32(p / 2 - down)
                cross = power = np.float32(0)
                pairs = int(span * distances[-1, middle] - 0.5)
                for n in range(pairs):
                    trace = math.floor(place[k, middle] + (2 * side - 1) * (n + 1.5))
                    if trace < 0 or trace >= shape[1] - 1 or low >= high:
                        continue
                    a = sections[k] * strides[0] + trace * strides[1] + up
                    b = a + strides[1] - up + down
                    weight = np.float32((n + 1) * (pairs - n) / pairs**2)  # as in fitting a line
                    older = old = r = np.float32(0)
                    for time in range(low - 1, high + 1):
                        u = _between(data, a + time, x)
                        v = _between(data, b + time, y)
                        if time > low and u != 0 and v != 0:
                            g = (u + v - older) * np.float32(0.25)
                            cross += weight * g * r
                            power += weight * g * g
                        older, old, r = old, u + v, v - u
                sums[rows[k], node, side, 0] += power * p - cross
                sums[rows[k], node, side, 1] += power


@bare_kernel
def _stack(
    data: Floats,
    shape: np.ndarray,
    sections: np.ndarray,
    rows: np.ndarray,
    place: Floats,
    distances: np.ndarray,
    strides: np.ndarray,
    first: int,
    step: int,
    slopes: Floats,
    sides: Floats,
) -> None:
    """Sum each side's traces along its slopes, at the times at which those meet the fault."""
    for k in range(len(sections)):
        for side in range(2):
            for t in range(max(-first, 0), min(place.shape[1], shape[2] - first)):
                for n in range(_TRACES):
                    trace = math.floor(place[k, t] + (2 * side - 1) * distances[n, t] + 0.5)
                    if 0 <= trace < shape[1]:
                        time = first + t + slopes[rows[k], t, side] * (trace - place[k, t])
                        time = min(max(time, 0.0), shape[2] - 1.0)
                        above = min(int(time), shape[2] - 2)
                        start = sections[k] * strides[0] + trace * strides[1]
                        sides[side, k, t] += _between(data, start + above, time - above)


@bare_kernel
def _products(sides: Floats, rows: np.ndarray, first: int, step: int, sums: Floats) -> None:
    """Sum the sides' products and squares about each node. A lag moves each side by half."""
    reach = sums.shape[3] // 2
    for section in range(sides.shape[1]):
        before, after, out = sides[0, section], sides[1, section], sums[rows[section]]
        for node in range(sums.shape[1]):
            for k in range(sums.shape[3]):
                top = first + node * step - (k - reach) // 2
                ab = aa = bb = np.float32(0)
                for time in range(top, top + step):
                    a, b = before[np.uintp(time)], after[np.uintp(time + k - reach)]
                    ab, aa, bb = ab + a * b, aa + a * a, bb + b * b
                out[node, 0, k] += ab
                out[node, 1, k] += aa
                out[node, 2, k] += bb


def _smoothed(values: Floats, sigmas: tuple[float, float]) -> Floats:
    """Smooth along the first two axes by Gaussians, with zeros beyond the ends."""
    for axis, sigma in enumerate(sigmas):
        if sigma and values.shape[axis] > 1:
            taps = np.exp(-0.5 * (np.arange(int(3 * sigma) + 1, dtype=np.float32) / sigma) ** 2)
            shape = math.prod(values.shape[:axis]), values.shape[axis], -1
            source, values = values.reshape(shape), np.zeros(values.shape, np.float32)
            _convolve(source, taps, values.reshape(shape))
    return values


@bare_kernel
def _convolve(values: Floats, taps: Floats, out: Floats) -> None:
    """Convolve along axis 1 with a symmetric filter, of which `taps` is one half."""
    size = values.shape[1]
    for i in range(len(values)):
        for j in range(size):
            total = out[i, j]
            for other in range(max(j + 1 - len(taps), 0), min(j + len(taps), size)):
                tap, row = taps[abs(other - j)], values[i, other]
                for k in range(len(row)):
                    total[k] += tap * row[k]


def _min_marginals(costs: Floats, strain: float, gentle: float) -> Floats:
    """Return the cost of the best path along axis 1 through each lag, over the best of all."""
    costs = np.ascontiguousarray(costs)
    total, scratch = costs.copy(), np.empty((2, costs.shape[2]), np.float32)
    _sweep(costs, np.float32(strain), np.float32(gentle * strain), scratch, total)
    return total - total.min(axis=-1, keepdims=True)


@bare_kernel
def _sweep(costs: Floats, strain: float, first: float, scratch: Floats, total: Floats) -> None:
    """Add the cheapest ways to each lag from both ends. A change's first sample costs `first`."""
    nodes, lags = costs.shape[1], costs.shape[2]
    behind, here = scratch[0], scratch[1]
    for row in range(len(costs)):
        for way in range(2):
            behind[:] = 0
            for n in range(nodes):
                node = nodes - 1 - n if way else n
                for k in range(lags):
                    total[row, node, k] += behind[k]
                    here[k] = behind[k] = behind[k] + costs[row, node, k]
                rising, falling = here[0] + first, here[lags - 1] + first
                for k in range(1, lags):
                    back = lags - 1 - k
                    behind[k] = min(behind[k], rising)
                    behind[back] = min(behind[back], falling)
                    rising = min(rising + strain, here[k] + first)
                    falling = min(falling + strain, here[back] + first)


def _parabolic_peak(correlation: np.ndarray, best: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the fractional index and the height of the peak at `best`, or up to a lag from it."""
    best = np.clip(best, 1, correlation.shape[-1] - 2)
    before, here, after = (
        np.take_along_axis(correlation, best + k, -1)[..., 0] for k in (-1, 0, 1)
    )
    offset = np.clip((after - before) / np.maximum(2 * (2 * here - before - after), 0.05), -1, 1)
    return best[..., 0] + offset, np.maximum(here, np.maximum(before, after))
