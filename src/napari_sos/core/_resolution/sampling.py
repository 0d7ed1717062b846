"""Choosing and reading the few sections of an image on which its resolution is measured."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .._kernels.types import Floats
from .._shared.field import long_axes, prepare, real_array
from .._shared.windows import known_mean, with_gaps
from . import tuning

_SECTIONS = (4, 16)
"""How many are read along each lateral axis of a volume: more if they are short."""
_STRIP = 256
"""Long sections are read in strips of this many traces."""
_LEAST_SHAPE = (5, 16)
"""A section with fewer traces or samples has nothing to measure."""
_LEAST_LIVE = 0.25
"""A strip in which a smaller share of the traces has data gives way to one nearby."""


class Strip(NamedTuple):
    first: int
    """The index of its first trace, along the axis that it follows."""
    traces: Floats
    """(trace, time), with NaN in gaps and in the water column."""


def read_strips(image: Any, axis: int, mute: bool) -> list[Strip]:
    """Return the strips along a lateral axis. A mirrored image gives the same traces."""
    *lateral, time = long_axes(image.shape)
    size, samples = image.shape[axis], image.shape[time]
    if size < _LEAST_SHAPE[0] or samples < _LEAST_SHAPE[1]:
        return []
    across = next((each for each in lateral if each != axis), None)
    lines, count = (1, 4) if across is None else (image.shape[across], 2)
    length = _STRIP if size > count * _STRIP else size
    sections = int(np.clip(2 * math.ceil(96 / size), *_SECTIONS))

    def read(line: int, first: int) -> Strip:
        box = [slice(None)] * len(image.shape)
        box[axis] = slice(first, first + length)
        if across is not None:
            box[across] = slice(line, line + 1)
        part = real_array(image[tuple(box)]).reshape(-1, samples)
        return Strip(first, with_gaps(prepare(part, mute=mute, centre=True)))

    found: dict[tuple[int, int], Strip] = {}
    for line in evenly(lines, sections):
        for first in evenly(size - length + 1, count):
            tried = {}
            for place in _places_near(line, lines - 1, first, size - length):
                tried[place] = found.get(place) or read(*place)
                if _live_share(tried[place]) >= _LEAST_LIVE:
                    break
            best = max(tried, key=lambda place: _live_share(tried[place]))
            found[best] = tried[best]
    live = [strip for strip in found.values() if _live_share(strip) > 0]
    return [Strip(first, _without_water(traces)) for first, traces in live]


def evenly(size: int, count: int) -> list[int]:
    """Return the middles of an even `count` of equal parts of ``range(size)``, without repeats."""
    half = [int((k + 0.5) * size / count) for k in range(count // 2)]
    return sorted({*half, *(size - 1 - k for k in half)})


def _places_near(
    line: int, last_line: int, first: int, last_first: int
) -> Iterator[tuple[int, int]]:
    """Yield a strip's line and first trace, and then others ever further towards the far side."""
    step = 0
    while step <= max(line, last_line - line, abs(last_first // 2 - first)):
        moved = line + step if 2 * line < last_line else line - step
        slid = min(step, abs(last_first - 2 * first) // 2)
        yield min(max(moved, 0), last_line), first + (slid if 2 * first < last_first else -slid)
        step = max(step + 1, step * 3 // 2)


def _live_share(strip: Strip) -> float:
    return 1 - float(np.isnan(strip.traces).all(axis=1).mean())


def _without_water(traces: Floats) -> Floats:
    """Return the traces with NaN wherever they are far quieter than further down.

    Reflections fade with time, so such a stretch lies above the first of them. The amplitude is a
    geometric mean of the derivative's, which neither an offset nor a spike changes much.
    """
    power = known_mean(np.square(np.gradient(traces, axis=1)), (0, 1))
    level = known_mean(np.log(power + np.float32(1e-30)), (0, 8)) / 2
    later = np.fmax.accumulate(level[:, ::-1], axis=1)[:, ::-1]
    quiet = np.exp(level - later) < tuning.TUNING.water
    return np.where(quiet, np.float32(np.nan), traces)
