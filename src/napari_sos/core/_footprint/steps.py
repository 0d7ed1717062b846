"""The steps in gain and in time between neighbouring lines, in windows along the traces."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._kernels.jit import inlined, kernel
from .._kernels.simd import LANES, load, splat, total
from .._kernels.threads import in_parallel
from .._kernels.types import Floats
from ..resolution import NOMINAL_PERIOD

GROUP = 4
"""This many traces along a line are measured together."""
_PERIODS_APART = 1.5
"""The distance between windows. Each is a triangle that reaches the middles of its neighbours."""
_FEWEST, _MOST = 4, 24
"""Fewer windows cannot show that a step is the same at all depths, and more only take room."""
_LOWEST = 0.7
"""The least frequency in a window, over the usual one. Noise can make it seem to be 0."""
_LEAST_MATCH = 0.3
"""Traces that correlate less than this give no step. A throw of a fifth of a period is enough."""


@dataclass(frozen=True)
class Windows:
    """The windows along traces of a given length and dominant period."""

    length: int
    period: float

    @property
    def count(self) -> int:
        """It is 0 for traces that are too short."""
        count = int(self.length / (_PERIODS_APART * self.period))
        return min(count, _MOST) if count >= _FEWEST else 0

    @property
    def lag(self) -> int:
        """The lag of the differences, in samples."""
        return max(round(self.period / NOMINAL_PERIOD), 1)

    @cached_property
    def places(self) -> Floats:
        """Where each sample lies, counted in windows."""
        places = (np.arange(self.length) + 0.5) * self.count / self.length - 0.5
        return np.clip(places, 0, self.count - 1).astype(np.float32)

    @cached_property
    def tapers(self) -> tuple[np.ndarray, Floats]:
        """The first sample of each window, and its weights from there on."""
        hop = self.length / self.count
        middles = (np.arange(self.count) + 0.5) * hop - 0.5
        starts = np.maximum(np.ceil(middles - hop), 0).astype(np.intp)
        samples = starts[:, None] + np.arange(LANES * math.ceil(2 * hop / LANES))
        return starts, np.maximum(1 - np.abs(samples - middles[:, None]) / hop, 0, dtype=np.float32)


def measure_steps(lines: Floats, windows: Windows) -> Floats:
    """Return the log gain, the delay and the correlation of each line against the one before.

    `lines` is (line, trace, time), with NaN for no data. The result is (3, pair of lines, group of
    traces, window). Where the lines do not match, the steps are NaN and the correlation is -1, or
    0 if that is for lack of data.
    """
    groups = math.ceil(lines.shape[1] / GROUP)
    sums = np.empty((5, len(lines) - 1, groups, windows.count), np.float32)
    in_parallel(_correlate, len(lines) - 1, lines, *windows.tapers, windows.lag, sums)
    before, after, product, odd, even = sums
    usual = 2 * np.pi * windows.lag / windows.period
    with np.errstate(all="ignore"):
        match = product / (np.sqrt(before) * np.sqrt(after))
        # For a wave of frequency w and a delay s, the correlation at lag k is cos(w (k - s)).
        turn = np.arccos(np.clip(even / (4 * product), -0.9, math.cos(_LOWEST * usual)))
        delay = np.arctan(odd / (4 * product * np.sin(turn))) * windows.lag / turn
        steps = np.stack([np.log(after / before) / 2, delay, match])
    unknown = ~((match > _LEAST_MATCH) & np.isfinite(steps).all(axis=0))
    np.copyto(steps[:2], np.nan, where=unknown)
    np.copyto(steps[2], -np.sign(np.minimum(before, after)), where=unknown)
    return steps


@inlined
def _differences(trace: Floats, lag: int, rows: Floats) -> None:
    """Fill four rows: a difference along the trace, which drops any offset; its odd and its even
    part at the lag; and 1 where these are known. Elsewhere all four are 0."""
    zero, one = np.float32(0), np.float32(1)
    for k in range(len(trace) - 4 * lag):
        first, middle = trace[np.uintp(k)], trace[np.uintp(k + 2 * lag)]
        early, late = middle - first, trace[np.uintp(k + 4 * lag)] - middle
        here = trace[np.uintp(k + 3 * lag)] - trace[np.uintp(k + lag)]
        known = not np.isnan(early + late + here)
        at = np.uintp(k + 2 * lag)
        rows[0, at] = here if known else zero
        rows[1, at] = late - early if known else zero
        rows[2, at] = late + early if known else zero
        rows[3, at] = one if known else zero


@kernel
def _correlate(
    lines: Floats, starts: np.ndarray, tapers: Floats, lag: int, sums: Floats, first: int, last: int
) -> None:
    """Sum the energies of both lines, their product, and its odd and even parts at the lag."""
    traces, length = lines.shape[1:]
    reach = tapers.shape[1]
    width = length + reach
    rows = np.zeros((2, GROUP, 4, width), np.float32)
    for group in range(sums.shape[2]):
        count = min(GROUP, traces - group * GROUP)
        for line in range(first, last + 1):
            new, old = rows[line % 2], rows[1 - line % 2]
            for j in range(count):
                _differences(lines[line, group * GROUP + j], lag, new[j])
            if line == first:
                continue
            for window in range(len(starts)):
                before = after = product = odd = even = splat(0)
                for k in range(0, reach, LANES):
                    taper = load(tapers, window * reach + k)
                    for j in range(count):
                        at = 4 * j * width + starts[window] + k
                        a, b = load(old, at), load(new, at)
                        ta, tb = taper * a, taper * b
                        before += ta * a * load(new, at + 3 * width)
                        after += tb * b * load(old, at + 3 * width)
                        product += ta * b
                        odd += ta * load(new, at + width) - tb * load(old, at + width)
                        even += ta * load(new, at + 2 * width) + tb * load(old, at + 2 * width)
                for k, each in enumerate((before, after, product, odd, even)):
                    sums[k, line - 1, group, window] = total(each)
