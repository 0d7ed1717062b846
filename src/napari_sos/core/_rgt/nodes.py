"""The coarse lateral grid on which surfaces are fitted, and sampling to and from it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._kernels.jit import bare_kernel, inlined, kernel
from .._kernels.threads import in_parallel
from .._kernels.types import Floats

_LEAST_RISE = 0.01
"""In samples, from a surface to the next, so that none crosses another."""


class Nodes(NamedTuple):
    """Evenly spaced places on the two lateral axes, from the first trace to the last."""

    rows: np.ndarray
    columns: np.ndarray

    @classmethod
    def covering(cls, traces: tuple[int, ...], spacings: np.ndarray) -> Nodes:
        """Return nodes at most `spacings` apart, in numbers that suit a cosine transform."""
        from scipy.fft import next_fast_len

        counts = (
            min(next_fast_len(math.ceil((size - 1) / spacing) + 1, real=True), size)
            for size, spacing in zip(traces, spacings, strict=True)
        )
        return cls(*(np.linspace(0, n - 1, m) for n, m in zip(traces, counts, strict=True)))

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.columns)

    @property
    def spacings(self) -> tuple[float, float]:
        first, second = (float(each[1]) if len(each) > 1 else 1.0 for each in self)
        return first, second

    def take(self, cube: np.ndarray) -> np.ndarray:
        """Return the trace that is nearest to each node."""
        return cube[np.ix_(*(np.rint(each).astype(np.intp) for each in self))]


def sample(traces: np.ndarray, times: Floats) -> np.ndarray:
    """Interpolate (row, column, time) traces linearly, and hold their end values beyond them."""
    out = np.empty(times.shape, traces.dtype)
    flat = (each.reshape(-1, each.shape[-1]) for each in (traces, times, out))
    in_parallel(_sample, math.prod(times.shape[:-1]), *flat)
    return out


@inlined
def linear(trace: np.ndarray, time: float) -> float:
    """Interpolate a trace of two samples or more, and hold its end values beyond it."""
    time = min(max(time, 0.0), len(trace) - 1.0)
    k = min(int(time), len(trace) - 2)
    return trace[k] + np.float32(time - k) * (trace[k + 1] - trace[k])


@bare_kernel
def _sample(traces: np.ndarray, times: Floats, out: np.ndarray, first: int, last: int) -> None:
    for n in range(first, last):
        trace = traces[n]
        for k in range(times.shape[1]):
            out[n, k] = linear(trace, times[n, k])


def make_rising(values: Floats, least: float) -> None:
    """Make values rise by `least` or more along the last axis, in place."""
    rows = values.reshape(-1, values.shape[-1])
    in_parallel(_make_rising, len(rows), rows, least)


@kernel
def _make_rising(rows: Floats, least: float, first: int, last: int) -> None:
    spare = np.empty(rows.shape[1], np.float32)
    for n in range(first, last):
        _rise(rows[n], np.float32(least), spare)


@inlined
def _rise(row: Floats, least: float, spare: Floats) -> None:
    """Take the mean of the lowest rising curve above a row and the highest one below it."""
    falls = False
    for k in range(1, len(row)):
        falls |= row[k] - row[k - 1] < least
    if falls:
        spare[0] = row[0]
        for k in range(1, len(row)):
            spare[k] = max(row[k], spare[k - 1] + least)
        below = np.float32(np.inf)
        for k in range(len(row) - 1, -1, -1):
            below = min(row[k], below - least)
            row[k] = (below + spare[k]) / 2


def _cubic_stencil(places: np.ndarray) -> tuple[np.ndarray, Floats]:
    """Return four nodes for each trace of an axis, and their weights in Lagrange's polynomial."""
    order = min(len(places), 4)
    at = np.interp(np.arange(round(places[-1]) + 1), places, np.arange(len(places)))
    first = np.clip(at.astype(np.intp) - 1, 0, len(places) - order)
    weights = np.zeros((len(at), 4), np.float32)
    for k in range(order):
        weights[:, k] = np.prod([(at - first - m) / (k - m) for m in range(order) if m != k], 0)
    return np.minimum(first[:, None] + np.arange(4), len(places) - 1), weights


def surface_at_traces(surface: Floats, nodes: Nodes) -> Floats:
    """Interpolate one (row, column) surface from the nodes to every trace."""
    for places in nodes:
        index, weights = _cubic_stencil(places)
        surface = np.einsum("ak,akb->ba", weights, surface[index])
    return surface


def fill_rgt(surfaces: Floats, levels: Floats, nodes: Nodes, shifts: Floats) -> None:
    """Replace each sample's shift by the level of the surface through its shifted time."""
    stencils = *_cubic_stencil(nodes.rows), *_cubic_stencil(nodes.columns)
    traces = math.prod(shifts.shape[:2])
    in_parallel(_fill_rgt, traces, surfaces, levels, *stencils, shifts)


@kernel
def _fill_rgt(
    surfaces: Floats,
    levels: Floats,
    rows: np.ndarray,
    row_weights: Floats,
    columns: np.ndarray,
    column_weights: Floats,
    out: Floats,
    first: int,
    last: int,
) -> None:
    count = len(levels)
    line = np.empty(surfaces.shape[1:], np.float32)
    times, rates = np.empty(count, np.float32), np.empty(count, np.float32)
    for index in range(first, last):
        i, j = divmod(index, out.shape[1])
        if j == 0 or index == first:
            for column in range(len(line)):
                _blend(surfaces[:, column], rows[i], row_weights[i], line[column])
        _blend(line, columns[j], column_weights[j], times)
        _rise(times, np.float32(_LEAST_RISE), rates)
        for k in range(count - 1):
            rates[k] = (levels[k + 1] - levels[k]) / (times[k + 1] - times[k])
        k, trace = 0, out[i, j]
        for t in range(len(trace)):
            time = np.float32(t) + trace[t]
            while k < count - 2 and times[k + 1] < time:
                k += 1
            while k > 0 and times[k] > time:
                k -= 1
            trace[t] = levels[k] + (time - times[k]) * rates[k]


@inlined
def _blend(rows: Floats, index: np.ndarray, weights: Floats, out: Floats) -> None:
    a, b, c, d = rows[index[0]], rows[index[1]], rows[index[2]], rows[index[3]]
    wa, wb, wc, wd = weights[0], weights[1], weights[2], weights[3]
    for k in range(len(out)):
        out[k] = wa * a[k] + wb * b[k] + wc * c[k] + wd * d[k]
