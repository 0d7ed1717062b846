"""Throws as equations between nodes, which are too far apart to hold a step.

The surfaces are fitted as if each fault were a smooth ramp: at b traces beyond it, a layer has
moved by ``throw * R(b)``, where R rises from 0 to 1. That adds to the slopes. Each sample near the
fault then has a shift, to the time at which its layer lies on the ramp, so that the relative time
steps at the fault itself.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._kernels.jit import bare_kernel, inlined
from .._kernels.threads import run_all
from .._kernels.types import Floats
from .._shared.traces import quotient
from .._shared.windows import gaussian
from .._surfaces.surface import FaultSurface
from .nodes import Nodes
from .tuning import Tuning

_LEAST_RATE = 0.5
"""Where a fault is nearly as flat as the layers, a ramp could make the time stand still."""


class Ramp(NamedTuple):
    """A fault, in (section, time) arrays as in `FaultSurface`, with `axis` that of a cube."""

    axis: int
    corner: tuple[int, int]
    place: Floats
    throw: Floats
    strike_slope: Floats
    fault_slope: Floats
    """The traces by which the fault moves in a section, and in a sample."""


def ramps_of(faults: Sequence[FaultSurface], max_throw: float | None, tuning: Tuning) -> list[Ramp]:
    """Return the faults with their throws, each of which counts as far as it is sure."""

    def ramp(fault: FaultSurface) -> Ramp:
        trusted = np.nan_to_num(
            fault.shift * np.interp(fault.confidence, tuning.confidences, (0, 1))
        )
        trusted[np.abs(fault.shift) > (np.inf if max_throw is None else max_throw)] = 0
        throw = quotient(
            *(gaussian(each.astype(np.float32), tuning.throw_sigma) for each in (trusted, fault.on))
        )
        arrays = (
            np.ascontiguousarray(a, np.float32) for a in (fault.place, throw, *fault.slopes())
        )
        return Ramp(fault.axis + 3 - fault.ndim, fault.corner, *arrays)

    return run_all(ramp, faults)


def off_faults(ramps: Sequence[Ramp], shape: tuple[int, ...], reach: float) -> Floats:
    """Return the weight of each sample's gradient, which is next to none beside a fault."""
    weights = np.ones(shape, np.float32)
    for ramp in ramps:
        _mark(ramp, reach, weights)
    return weights


@bare_kernel
def _mark(ramp: Ramp, reach: float, weights: Floats) -> None:
    for s in range(ramp.place.shape[0]):
        for k in range(ramp.place.shape[1]):
            place, section, t = ramp.place[s, k], s + ramp.corner[0], k + ramp.corner[1]
            if not np.isnan(place):
                first = max(int(np.ceil(place - reach)), 0)
                for x in range(first, min(int(place + reach) + 1, weights.shape[ramp.axis])):
                    i, j = (section, x) if ramp.axis else (x, section)
                    weights[i, j, t] = 0.01


def add_ramps(
    ramps: Sequence[Ramp], nodes: Nodes, slopes: Floats, shifts: Floats, tuning: Tuning
) -> Floats:
    """Add the ramps to the (axis, row, column, time) slopes, and to the samples' `shifts`.

    Return how near each sample of a node is to a fault, from 0 off the ramps to 1.
    """
    rises, nearness = np.zeros((3, *slopes.shape[1:]), np.float32), np.zeros_like(slopes[0])
    spacings = nodes.spacings
    for ramp in ramps:
        along, across = spacings[ramp.axis], spacings[1 - ramp.axis]
        half = along * max(round(tuning.half_ramp / along), 2)
        _add_ramp(ramp, half, along, across, slopes[ramp.axis], rises, nearness, shifts)
    slopes += rises[:2]
    slopes /= np.maximum(1 + rises[2], _LEAST_RATE)
    return nearness


@inlined
def _ramp(beyond: float) -> tuple[float, float]:
    """Return R and its derivative, a triangle, at so many half-widths beyond the fault."""
    rest = max(1 - abs(beyond), 0.0)
    return (1 - rest * rest / 2 if beyond > 0 else rest * rest / 2), rest


@bare_kernel
def _add_ramp(
    ramp: Ramp,
    half: float,
    along: float,
    across: float,
    slopes: Floats,
    rises: Floats,
    nearness: Floats,
    shifts: Floats,
) -> None:
    axis = ramp.axis
    for s in range(ramp.place.shape[0]):
        section = s + ramp.corner[0]
        line = round(section / across)
        has_nodes = np.rint(line * across) == section
        for k in range(ramp.place.shape[1]):
            place, t = ramp.place[s, k], k + ramp.corner[1]
            if np.isnan(place):
                continue
            n = min(max(round(place / along), 0), slopes.shape[axis] - 1)
            fault_slope = ramp.fault_slope[s, k]
            dip = slopes[line, n, t] if axis else slopes[n, line, t]
            # Straight down, the layers move by the throw less their dip over the heave.
            step = ramp.throw[s, k] * max(1 - fault_slope * dip, _LEAST_RATE)
            if has_nodes:
                first = max(int(np.ceil((place - half) / along)), 0)
                for n in range(first, min(int((place + half) / along) + 1, slopes.shape[axis])):
                    i, j = (line, n) if axis else (n, line)
                    near = _ramp((n * along - place) / half)[1]
                    rise = step * near / half
                    rises[axis, i, j, t] += rise
                    rises[1 - axis, i, j, t] -= rise * ramp.strike_slope[s, k]
                    rises[2, i, j, t] += rise * fault_slope
                    nearness[i, j, t] = max(nearness[i, j, t], near)
            if step == 0:
                continue
            heave = max(step * fault_slope / half, _LEAST_RATE - 1)
            first = max(int(np.ceil(place - half)), 0)
            for x in range(first, min(int(place + half) + 1, shifts.shape[axis])):
                # Newton's method for share = R(beyond - heave * share) - (beyond > 0).
                beyond, share = (x - place) / half, 0.0
                for _ in range(2):
                    value, rate = _ramp(beyond - heave * share)
                    share += (value - (beyond > 0) - share) / (1 + heave * rate)
                i, j = (section, x) if axis else (x, section)
                shifts[i, j, t] += step * share
