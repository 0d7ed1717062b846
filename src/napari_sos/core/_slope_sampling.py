"""Reading neighbouring traces where a layer crosses them."""

from __future__ import annotations

import math

from ._kernels.jit import inlined
from ._kernels.types import Floats
from ._shared.field import Field
from .tensors import StructureTensors

STEEPEST = 4
"""Samples a trace. Steeper layers are aliased, and cannot be followed from trace to trace."""


def has_layers(field: Field) -> bool:
    """Whether there is more than a lone trace."""
    return field.data.ndim > 1


def layer_slopes(tensors: StructureTensors) -> list[Floats]:
    """The slope along each lateral axis, no steeper than traces can follow."""
    return tensors._slopes_along(range(tensors.ndim - 1), STEEPEST)


@inlined
def sample_at(traces: Floats, trace: int, time: float) -> float:
    """Cubic interpolation. NaN off the ends of the trace, or if the nearest sample is NaN."""
    last = traces.shape[1] - 1
    if not -0.5 <= time <= last + 0.5:
        return math.nan
    k = int(time + 1) - 1
    x = time - k
    a, b = traces[trace, max(k - 1, 0)], traces[trace, max(k, 0)]
    c, d = traces[trace, min(k + 1, last)], traces[trace, min(k + 2, last)]
    value = b + 0.5 * x * (c - a + x * (2 * a - 5 * b + 4 * c - d + x * (3 * (b - c) + d - a)))
    if math.isnan(value):
        return b if x < 0.5 else c
    return value


@inlined
def one_side(
    traces: Floats, start: int, step: int, count: int, origin: float, time: int, slope: float
) -> tuple[float, float, float]:
    """A tapered mean of `count` traces from `start` on, along the layer through (origin, time).

    Gives the mean, its variance in unit white noise, and the value on the first trace. The mean is
    NaN if none of the traces has data there.
    """
    total = weights = squares = 0.0
    nearest = math.nan
    for k in range(count):
        trace = start + k * step
        if 0 <= trace < len(traces):
            value = sample_at(traces, trace, time + slope * (trace - origin))
            if k == 0:
                nearest = value
            if not math.isnan(value):
                weight = count - k
                total += weight * value
                weights += weight
                squares += weight * weight
    return total / weights, squares / (weights * weights), nearest
