"""Weights that stop smoothing where semblance is low, in the layout of `_rows`."""

from __future__ import annotations

import numpy as np

from ._field import Field
from ._jit import bare_kernel
from ._progress import Progress
from ._threads import in_parallel
from ._types import Floats
from .semblance import default_half_widths, oriented_rows
from .tensors import StructureTensors

PERCENTILE = 75
"""Semblance above this percentile counts as unbroken, which adapts the weights to the noise."""

_BINS = 4096


def semblance_weights(
    field: Field,
    tensors: StructureTensors,
    kind: str,
    power: float,
    level: float | None,
    progress: Progress | None,
) -> Floats:
    """``min(semblance / level, 1) ** power``, and 1 where `field` has no data to show a fault."""
    length = field.data.shape[-1]
    rows = oriented_rows(
        field, tensors, *default_half_widths(field.data.ndim), kind, False, progress
    )
    samples = rows[..., 1 : length + 1]
    if field.live is not None:
        samples[~field.live.reshape(samples.shape)] = 2
    gain = np.float32(1 / max(_percentile(rows, length) if level is None else level, 1e-6))

    def weigh(first: int, last: int) -> None:
        step = max(1, 2**16 // rows[0].size)  # pieces that stay in cache
        for start in range(first, last, step):
            part = rows[start : min(start + step, last)]
            np.minimum(np.multiply(part, gain, out=part), 1, out=part)
            exponent = power
            while exponent > 1 and exponent % 2 == 0:  # squares are far quicker than powers
                np.square(part, out=part)
                exponent /= 2
            if exponent != 1:
                np.power(part, np.float32(exponent), out=part)

    in_parallel(weigh, len(rows))
    return rows


def _percentile(rows: Floats, length: int) -> float:
    """The `PERCENTILE` of the samples up to 1, from a histogram, which needs no sorted copy."""

    def count(first: int, last: int) -> np.ndarray:
        counts = np.zeros(_BINS + 1, np.int64)
        _histogram(rows, length, counts, first, last)
        return counts

    below = np.cumsum(np.r_[0, np.sum(in_parallel(count, len(rows)), axis=0)[:_BINS]])
    return float(np.interp(below[-1] * PERCENTILE / 100, below, np.linspace(0, 1, _BINS + 1)))


@bare_kernel
def _histogram(rows: Floats, length: int, counts: np.ndarray, first: int, last: int) -> None:
    for i in range(first, last):
        for j in range(rows.shape[1]):
            for k in range(1, length + 1):
                counts[min(np.uint32(rows[i, j, k] * np.float32(_BINS - 0.001)), _BINS)] += 1
