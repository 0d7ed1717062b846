"""Percentiles over a whole image, taken once and passed to every block."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from .._operations._model import Statistic
from ..core._progress import Progress, report, stages
from ._boxes import Box, Shape, grid, padded, volume
from ._call import Call
from ._memory import available_memory
from ._part import Part
from ._plan import choose_edges, least_room

_EXACT_UP_TO = 32_000_000
_QUICK_UP_TO = 4_000_000
_SHARE = 1 / 8
_MOST_SAMPLES = 2_000_000_000
_PATCH_SAMPLES = 64**3
_PATCH_HALO = 8
_VALUES_KEPT = 1_000_000


@dataclass(frozen=True)
class Survey:
    """The boxes on which a statistic is measured: all of a small image, patches of a large one."""

    statistic: Statistic
    boxes: list[Box]
    halo: Shape
    samples: int
    """How many are read, halos included."""
    measure: Callable[[Part], np.ndarray]
    """From one of the boxes to its share of the values."""

    def percentile(self, values: Sequence[np.ndarray]) -> float | None:
        return percentile(self.statistic.percentile, values)


def surveys(call: Call, room: int, *, quick: bool = False) -> Iterator[Survey]:
    """A survey for each statistic that the call lacks, on parts of at most `room` samples."""
    size = math.prod(call.shape)
    for statistic in call.operation.statistics:
        if call.arguments.get(statistic.name) is not None or not statistic.applies(call.arguments):
            continue
        halo = call.reach(statistic.halo)
        assert not isinstance(halo, str)
        if size <= (_QUICK_UP_TO if quick else _EXACT_UP_TO):
            edges = choose_edges(call.shape, halo, max(room, least_room(call.shape, halo)))
            boxes = grid(edges or [])
        else:
            budget = _QUICK_UP_TO if quick else min(max(size * _SHARE, _EXACT_UP_TO), _MOST_SAMPLES)
            halo = tuple(min(reach, _PATCH_HALO) for reach in halo)
            boxes = _patches(call.shape, halo, budget)
        read = sum(volume(padded(box, halo, call.shape)) for box in boxes)
        share = min(_VALUES_KEPT / sum(map(volume, boxes)), 1.0)
        yield Survey(statistic, boxes, halo, read, _Measure(statistic, share))


def settle(call: Call, *, quick: bool = False, progress: Progress | None = None) -> Call:
    """The call with its statistics among its arguments. `quick` samples less, for a preview."""
    call.halo()
    room = int(available_memory() / call.bytes_per_sample())
    todo = list(surveys(call, room, quick=quick))
    for survey, stage in zip(todo, stages(progress, *(s.samples for s in todo)), strict=True):
        values = []
        for box in survey.boxes:
            values.append(survey.measure(call.part(box, survey.halo)))
            report(stage, len(values) / len(survey.boxes))
        call = call.with_arguments(**{survey.statistic.name: survey.percentile(values)})
    return call


def percentile(rank: float, values: Sequence[np.ndarray]) -> float | None:
    """None where nothing counts, which leaves the statistic to each block."""
    pooled = np.concatenate(values)
    return float(np.percentile(pooled, rank)) if pooled.size else None


@dataclass(frozen=True)
class _Measure:
    statistic: Statistic
    share: float

    def __call__(self, part: Part) -> np.ndarray:
        values = np.asarray(self.statistic.measure(part.image, part.arguments))[part.inner]
        values = values[~np.isnan(values)]
        count = round(values.size * self.share)
        if count == values.size:
            return values
        values.sort()
        return values[((np.arange(count) + 0.5) * (values.size / max(count, 1))).astype(np.intp)]


def _patches(shape: Shape, halo: Shape, budget: float) -> list[Box]:
    """Boxes spread evenly over an image, which with their halos hold about `budget` samples."""
    from scipy.stats import qmc

    side = round(_PATCH_SAMPLES ** (1 / sum(size > 1 for size in shape)))
    cells = [
        max(round(size / (side - 2 * reach)), 1) for size, reach in zip(shape, halo, strict=True)
    ]
    each = math.prod(min(n / k + 2 * r, n) for n, k, r in zip(shape, cells, halo, strict=True))
    points = qmc.Halton(len(shape), seed=0).random(math.ceil(budget / each))
    return [
        tuple(
            slice(n * i // k, n * (i + 1) // k) for n, i, k in zip(shape, index, cells, strict=True)
        )
        for index in (points * cells).astype(int).tolist()
    ]
