"""Matching every trace once more, to the mean trace of the whole image.

The traces on a fault's ramp could not be matched while the age spread, and the first few had little
to be matched with.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import ndimage

from .._kernels.jit import kernel
from .._kernels.threads import in_parallel
from .._kernels.types import Floats
from .._shared.traces import quotient
from .warping import STATES, STEPS, warp


def refine(age: Floats, evidence: Floats, period: float) -> None:
    """Move a (row, column, time) age a little, in place. Its steps stay as they are."""
    density = STEPS / period
    reference, misfit = mean_trace(age, evidence, density)
    in_parallel(_match, math.prod(age.shape[:2]), age, evidence, reference, misfit, density)


def mean_trace(age: Floats, evidence: Floats, density: float) -> tuple[Floats, float]:
    """The whole image's mean at each age, stacked with 1 where it has one; and its mean misfit."""
    samples = age.shape[-1]
    bins = math.ceil(3 * samples * density)
    sums = np.zeros((3, bins))
    for ages, traces, trust in zip(age, *evidence, strict=True):
        index = np.clip(np.rint((ages + samples) * density), 0, bins - 1).astype(int).ravel()
        sums += [np.bincount(index, (trust * traces**n).ravel(), bins) for n in range(3)]
    weights, totals, squares = ndimage.gaussian_filter1d(sums, 1.0)
    means = quotient(totals, weights)
    misfit = quotient(np.sum(squares - means * totals), weights.sum())
    return np.stack([means, weights > 0], dtype=np.float32), max(float(misfit), 0.0)


@kernel
def _match(
    age: Floats,
    evidence: Floats,
    reference: Floats,
    misfit: float,
    density: float,
    first: int,
    last: int,
) -> None:
    samples = age.shape[2]
    base, moved = np.empty(samples), np.empty(samples)
    costs = np.empty((samples, STATES), np.float32)
    for index in range(first, last):
        i, j = divmod(index, age.shape[1])
        for t in range(samples):
            base[t] = moved[t] = age[i, j, t]
        warp(evidence[0, i, j], evidence[1, i, j], misfit, reference, base, density, costs, moved)
        for t in range(samples):
            age[i, j, t] = moved[t]
