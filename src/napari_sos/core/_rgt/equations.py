"""What the image says about the surfaces: its slopes, and the lags between distant traces."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._kernels.jit import inlined, kernel
from .._kernels.threads import in_parallel, thread_count
from .._kernels.types import Floats, Mask
from .._shared.traces import power, quotient
from .._shared.windows import gaussian
from .._tensors.tensor_field import TensorField
from ..tensors import StructureTensors
from .nodes import Nodes, sample
from .solver import Pairs, ends
from .tuning import Tuning

_LEAST_WEIGHT = 1e-3
"""That of a slope where there is no data, which keeps the equations regular."""


class Slopes(NamedTuple):
    """The slopes at the nodes, in samples a trace."""

    values: Floats
    """(axis, row, column, time)."""
    weights: Floats
    """(row, column, time)."""


def slopes_at(tensors: StructureTensors, nodes: Nodes, steepest: float, tuning: Tuning) -> Slopes:
    """Return the slopes of the tensors, weighted by the inverse of their variance."""
    field = tensors._field
    entries, axes = field.nodes, [field.first, field.second]
    places = list(nodes) if tensors.ndim == 3 else [nodes.columns, nodes.rows]
    for k, (axis, at) in enumerate(zip(axes, places, strict=True)):
        among = np.minimum(axis.among_nodes(at), entries.shape[k] - 1)
        below = among.astype(np.intp)
        share = (among - below).astype(np.float32).reshape(-1, *[1] * (3 - k))
        above = entries.take(np.minimum(below + 1, entries.shape[k] - 1), k)
        entries = entries.take(below, k)
        above -= entries
        above *= share
        entries += above
    shape = (len(places[0]), len(places[1]), field.length)
    coarse = StructureTensors(
        TensorField.from_entries(entries[..., 1 : field.length + 1], shape), tensors.ndim
    )
    values = np.zeros((2, *nodes.shape, field.length), np.float32)
    values[3 - tensors.ndim :] = np.reshape(
        coarse._slopes_along(range(tensors.ndim - 1), steepest), (-1, *values.shape[1:])
    )
    isotropy = coarse._share(coarse._values[1], blank=1).reshape(values.shape[1:])
    weights = 1 / (1 + np.maximum(isotropy, 0) / tuning.isotropy_floor)
    return Slopes(values, weights.astype(np.float32, copy=False))


def _inside(surfaces: Floats, samples: int) -> Floats:
    """Return 1 where a surface is in the image, which falls to 0 within a sample of its ends."""
    return np.clip(np.minimum(surfaces, samples - 1 - surfaces) + 1, 0, 1)


def slope_equations(surfaces: Floats, slopes: Slopes, nodes: Nodes) -> list[Pairs]:
    """Return the equations by which a surface follows the mean slope of neighbouring nodes."""
    weights = sample(slopes.weights, surfaces) * _inside(surfaces, slopes.weights.shape[-1])
    variances = 1 / (weights + np.float32(_LEAST_WEIGHT))
    equations = []
    for axis, spacing in enumerate(nodes.spacings):
        if nodes.shape[axis] > 1:
            first, second = ends(axis, 1)
            rises = sample(slopes.values[axis], surfaces) * np.float32(spacing / 2)
            misfits = rises[first] + rises[second] - (surfaces[second] - surfaces[first])
            equations.append(Pairs(axis, 1, 2 / (variances[first] + variances[second]), misfits))
    return equations


def analytic_traces(
    data: Floats, live: Mask, shifts: Floats, slopes: Floats, nodes: Nodes, period: float
) -> np.ndarray:
    """Return a complex trace for each node, with an even gain, and 0 where it has no data.

    It is the mean of the traces around the node, along the slopes, at their times on the ramps.
    """
    from scipy import fft

    stacks, folds = np.zeros((2, *slopes.shape[1:]), np.float32)
    reach = tuple(spacing / 2 + 0.01 for spacing in nodes.spacings)
    arguments = data, live, shifts, slopes, *nodes, reach, stacks, folds
    in_parallel(_stack, nodes.shape[0] * nodes.shape[1], *arguments)
    has_data = (folds > 0.3).astype(np.float32)

    def mean(values: Floats, sigma: float) -> Floats:
        return quotient(*(gaussian(each, (0, 0, sigma)) for each in (values, has_data)))

    stacks = quotient(stacks, folds) * has_data
    stacks = (stacks - mean(stacks, period / 2)) * has_data
    stacks = quotient(stacks, np.sqrt(mean(stacks**2, 2 * period)))
    samples = data.shape[-1]
    size = fft.next_fast_len(samples + round(2 * period), real=True)
    spectrum = fft.rfft(stacks, size, workers=thread_count()) * np.complex64(-1j)
    quadrature = fft.irfft(spectrum, size, workers=thread_count())[..., :samples]
    return stacks + np.complex64(1j) * (quadrature * has_data)


@kernel
def _stack(
    data: Floats,
    live: Mask,
    shifts: Floats,
    slopes: Floats,
    rows: np.ndarray,
    columns: np.ndarray,
    reach: tuple[float, float],
    stacks: Floats,
    folds: Floats,
    first: int,
    last: int,
) -> None:
    samples = data.shape[2]
    for index in range(first, last):
        m, n = divmod(index, len(columns))
        stack, fold, p, q = stacks[m, n], folds[m, n], slopes[0, m, n], slopes[1, m, n]
        for i in _within(rows[m], reach[0], data.shape[0]):
            for j in _within(columns[n], reach[1], data.shape[1]):
                di, dj = np.float32(rows[m] - i), np.float32(columns[n] - j)
                trace, alive, shift = data[i, j], live[i, j], shifts[i, j]
                for t in range(samples):
                    time = np.float32(t) + shift[t] + p[t] * di + q[t] * dj
                    if alive[t] and 0 <= time < samples - 1:
                        k = int(time)
                        share = time - np.float32(k)
                        stack[k] += trace[t] - share * trace[t]
                        stack[k + 1] += share * trace[t]
                        fold[k] += np.float32(1) - share
                        fold[k + 1] += share


@inlined
def _within(place: float, reach: float, size: int) -> range:
    return range(max(int(np.ceil(place - reach)), 0), min(int(place + reach) + 1, size))


def semblance_along(surfaces: Floats, traces: np.ndarray) -> float:
    """Return the share of the traces' power that is the same all along each surface."""
    flat = sample(traces, surfaces) * _inside(surfaces, traces.shape[-1])
    stack = quotient(power(flat.sum(axis=(0, 1))), np.count_nonzero(flat, axis=(0, 1)))
    return float(quotient(stack.sum(), power(flat).sum(dtype=float)))


def match_equations(
    surfaces: Floats,
    traces: np.ndarray,
    distances: tuple[int, ...],
    period: float,
    sigma: float,
    tuning: Tuning,
) -> list[Pairs]:
    """Return the equations by which a surface keeps its phase from a node to a distant one.

    The lag is the phase of the correlation of the two flattened traces, in a window of `sigma`
    surfaces. The weight falls with the real part of that correlation, so a lag of over a quarter
    of a period has none, and no cycle is skipped.
    """
    flat = sample(traces, surfaces) * _inside(surfaces, traces.shape[-1])
    window = (0, 0, sigma)
    scale = 1 / np.sqrt(gaussian(power(flat), window) + np.float32(0.02))
    equations = []
    for axis in (0, 1):
        for distance in (each for each in distances if each < surfaces.shape[axis]):
            first, second = ends(axis, distance)
            product = flat[first] * flat[second].conj()
            real, imaginary = gaussian(product.real, window), gaussian(product.imag, window)
            lags = np.arctan2(imaginary, real) * np.float32(period / (2 * np.pi))
            likeness = np.maximum(real * scale[first] * scale[second], 0) ** 2
            weights = likeness * tuning.match_floor / (1 + tuning.match_floor - likeness)
            weights *= tuning.match_weight / distance**0.5
            equations.append(Pairs(axis, distance, weights, lags))
    return equations
