"""Where a fault ends, though its ridge runs on."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ..resolution import NOMINAL_PERIOD
from .surface import FaultSurface

# Empirical, and from no paper: `python -m benchmarks.fault_surfaces` shows what a change does.
_PROOF = 1.0
"""The periods, weighted by confidence, over which a throw must be gone."""
_ALONGSIDE, _MOSTLY = 2.0, 0.8
"""A surface with this share of its points within so many units of larger ones only repeats them."""


def between_tips(
    points: np.ndarray, surface: FaultSurface, least: float, unit: float
) -> list[np.ndarray]:
    """A path in a section, cut about each stretch whose throw is under `least` or the other way.

    Where another fault crosses, the throw is that of both: a short stretch between two long ones
    is no tip. `surface` is the one through `points`, and `unit` the samples that count as one.
    """
    shift, confidence = surface.shift[0], surface.confidence[0]
    runs, _ = ndimage.label(shift * np.sign(shift @ confidence) < least)
    above = np.cumsum(confidence * (runs == 0))
    around = np.zeros(runs.max() + 1)
    around[runs] = np.minimum(above, above[-1] - above)
    gone = np.bincount(runs, confidence) > np.maximum(_PROOF * NOMINAL_PERIOD * unit, around / 2)
    gone[0] = False
    own = gone[runs[points[:, 1].astype(int) - surface.corner[1]]]
    return np.split(points, np.flatnonzero(np.diff(own)) + 1)


def without_repeats(
    surfaces: list[FaultSurface], shape: tuple[int, ...], units: np.ndarray
) -> list[FaultSurface]:
    """Drop the surfaces that only repeat earlier ones, as scraps do where two faults meet."""
    taken, kept = np.zeros(shape, bool), []
    for surface in surfaces:
        if taken[surface.samples(shape)[0]].mean() < _MOSTLY:
            taken[surface.samples(shape, _ALONGSIDE * units[surface.axis])[0]] = True
            kept.append(surface)
    return kept
