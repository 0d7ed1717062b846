"""Measured throws in an age that is carried along slopes.

Each sure throw is first spread over a few traces, as a ramp that slopes can carry. The age that
results is then moved up and down within that ramp, until it steps at the fault itself.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from .._kernels.types import Floats
from .._surfaces.surface import FaultSurface

HALF_RAMP = 6
"""In traces: with the largest usual throws, the slopes stay under 4 samples a trace."""
_SURE = (0.3, 0.6)
"""The confidences over which a throw comes to count."""
_FADE = 4.0
"""The sigma, in samples and sections, over which it does so along the fault."""
_LEAST_RATE = 0.5
"""Where a fault is nearly as flat as the layers, a ramp could make the age stand still."""


class _Ramp(NamedTuple):
    """The samples near a fault, and a value for each."""

    axis: int
    at: tuple[np.ndarray, ...]
    beyond: np.ndarray
    """In traces."""
    step: np.ndarray
    """How far the layers move straight down, which leaves out their dip over the heave."""
    drift: np.ndarray
    lean: np.ndarray
    """The fault's traces a section, and a sample."""


def with_ramps(slopes: Floats, sheets: Sequence[FaultSurface]) -> Floats:
    """From slopes of shape ``image.shape + (lateral axes,)``."""
    ramped, rate = slopes.copy(), np.ones(slopes.shape[:-1], np.float32)
    for ramp in _ramps(slopes, sheets):
        rise = ramp.step / (2 * HALF_RAMP) * np.clip(HALF_RAMP + 0.5 - np.abs(ramp.beyond), 0, 1)
        ramped[..., ramp.axis][ramp.at] += rise
        if slopes.shape[-1] == 2:
            ramped[..., 1 - ramp.axis][ramp.at] -= rise * ramp.drift
        rate[ramp.at] += rise * ramp.lean
    ramped /= np.maximum(rate, _LEAST_RATE, out=rate)[..., None]
    return ramped


def sharpen_ramps(age: Floats, slopes: Floats, sheets: Sequence[FaultSurface]) -> None:
    """In place. `slopes` are those without ramps."""
    for ramp in _ramps(slopes, sheets):
        across = np.clip(ramp.beyond / HALF_RAMP, -1, 1)
        age[ramp.at] += ramp.step * (across - np.sign(ramp.beyond)) / 2


def _ramps(slopes: Floats, sheets: Sequence[FaultSurface]) -> Iterator[_Ramp]:
    for sheet in sheets:
        on = sheet.on
        trusted = np.nan_to_num(sheet.shift * np.interp(sheet.confidence, _SURE, (0, 1)))
        total, count = ndimage.gaussian_filter([trusted, on], (0, _FADE, _FADE), mode="nearest")
        shift = total[on] / count[on]
        index, rows = sheet.samples(slopes.shape[:-1], HALF_RAMP + 1)
        drift, lean = (each[on][rows] for each in sheet.slopes())
        step = shift[rows] * np.maximum(1 - lean * slopes[..., sheet.axis][index], _LEAST_RATE)
        yield _Ramp(sheet.axis, index, index[sheet.axis] - sheet.place[on][rows], step, drift, lean)
