"""A relative geologic age for every sample: the time at which its layer crosses one trace.

The age spreads from that trace, one neighbour at a time. The slopes predict it. They drift, so
each trace is then warped on to a reference: a running mean of the traces behind it, as a function
of age. The warp is the cheapest path through a table of misfits. Throws come in through the slopes:
see `fault_ramps`.
"""

from __future__ import annotations

import math

import numpy as np

from .._kernels.jit import bare_kernel, kernel
from .._kernels.threads import run_all, split
from .._kernels.types import Floats
from .._shared.progress import Progress, report
from .warping import POOR_FIT, STATES, STEPS, carry, mean_misfit, steadied, warp

# Empirical, and from no paper: `python -m benchmarks.gathers wells` shows what a change does.
_MEMORY = 0.99
"""The share of the reference that passes from a trace to the next."""
_HEAD_START = 15.0
"""The traces that the first counts for, so that a fault near it cannot outvote it."""


def ages(
    slopes: Floats,
    evidence: Floats | None,
    start: tuple[int, int],
    period: float,
    progress: Progress | None,
) -> Floats:
    """The age in a (row, column, time) image, which equals the time at the trace `start`.

    `slopes` has the slope along rows and columns on a last axis, or only the latter for one row.
    `evidence` stacks the image with a local RMS of 1 and the trust in it, from 0 to 1.
    None leaves only the slopes.
    """
    rows, columns, samples = slopes.shape[:-1]
    age = np.empty((rows, columns, samples), np.float32)
    density = STEPS / period
    # Two fronts, each with two traces a row: sums and weights, for ages from -samples on.
    bins = math.ceil(3 * samples * density) if evidence is not None else 0
    references = np.zeros((2, rows, 2, 2, bins), np.float32)
    misfits = np.full((rows, columns), POOR_FIT)
    evidence = age[None] if evidence is None else evidence
    arguments = start, slopes, evidence, age, references, misfits, density

    row, column = np.indices((rows, columns)).reshape(2, -1)
    distance = abs(row - start[0]) + abs(column - start[1])
    order = np.argsort(distance, kind="stable")
    done = 0
    for count in np.bincount(distance):
        report(progress, done / order.size)
        fronts = [order[done + first : done + last] for first, last in split(count, 8)]
        run_all(lambda front: _advance(front, *arguments), fronts)
        done += count
    report(progress, 1.0)
    return age


@kernel
def _advance(
    front: np.ndarray,
    start: tuple[int, int],
    slopes: Floats,
    evidence: Floats,
    age: Floats,
    references: Floats,
    misfits: np.ndarray,
    density: float,
) -> None:
    """Date the traces of a front, each from its one or two neighbours nearer to the start."""
    samples, matching = age.shape[2], references.shape[-1] > 0
    predicted, base = np.empty(samples), np.empty(samples)
    costs = np.empty((samples, STATES), np.float32)
    mean = np.empty((2, references.shape[-1]), np.float32)
    for index in front:
        i, j = divmod(index, age.shape[1])
        di, dj = np.sign(i - start[0]), np.sign(j - start[1])
        parity = (abs(i - start[0]) + abs(j - start[1])) % 2
        reference = references[parity, i, int(dj > 0)]
        reference[:] = 0
        predicted[:] = 0
        misfit = 0.0
        parents = abs(di) + abs(dj)
        for pi, pj, step, axis in ((i - di, j, di, 0), (i, j - dj, dj, slopes.shape[3] - 1)):
            if step:
                here, there = slopes[i, j, :, axis], slopes[pi, pj, :, axis]
                carry(age[pi, pj], here, there, step, 1 / parents, predicted)
                _add(references[1 - parity, pi, int(pj > start[1])], 1 / parents, reference)
                misfit += misfits[pi, pj] / parents
        if not parents:
            predicted[:] = np.arange(samples)
        elif matching:
            steadied(predicted, density, base)
            _means(reference, mean)
            trace, trust = evidence[0, i, j], evidence[1, i, j]
            warp(trace, trust, misfit, mean, base, density, costs, predicted)
            own = mean_misfit(trace, trust, mean, predicted, density)
            misfits[i, j] = 0.9 * misfit + 0.1 * own
        for t in range(samples):
            age[i, j, t] = predicted[t]
        if matching:
            _remember(evidence[0, i, j], evidence[1, i, j], predicted, density, reference)
            if not parents:
                _add(reference, _HEAD_START - 1, reference)


@bare_kernel
def _add(source: Floats, share: float, out: Floats) -> None:
    for part in range(2):
        for k in range(out.shape[1]):
            out[part, k] += np.float32(share) * source[part, k]


@bare_kernel
def _means(reference: Floats, out: Floats) -> None:
    """The reference's value at each age, and 1 where it has one."""
    for k in range(out.shape[1]):
        out[0, k] = reference[0, k] / max(reference[1, k], np.float32(1e-20))
        out[1, k] = np.float32(reference[1, k] > 0)


@bare_kernel
def _remember(
    trace: Floats, trust: Floats, age: np.ndarray, density: float, reference: Floats
) -> None:
    """Blend a dated trace into its reference."""
    for t in range(len(trace) - 1):
        low, high = (age[t] + len(trace)) * density, (age[t + 1] + len(trace)) * density
        if trust[t] * trust[t + 1] == 0 or high - low > 2.5 * density:
            continue
        for k in range(max(math.ceil(low), 0), min(math.ceil(high), reference.shape[1])):
            value = trace[t] + (trace[t + 1] - trace[t]) * (k - low) / (high - low)
            reference[0, k] = _MEMORY * reference[0, k] + trust[t] * value
            reference[1, k] = _MEMORY * reference[1, k] + trust[t]
