"""Crests of the scan that continue one another, and smoothing along those links."""

from __future__ import annotations

import numpy as np

from .._kernels.jit import bare_kernel
from .._kernels.types import Floats

_TOLERANCE = 1.5
"""Two crests are linked if each plane, carried halfway, is within this many traces of the other."""
_PLACE_PASSES, _SCORE_PASSES = (20, 2), (8, 2)
"""Of the filter (1, 2, 1), along strike and along dip."""
_BEND_PASSES, _MOST_BEND = 12, 0.5
"""The second is in traces. A larger bend is where two faults meet."""
_LOOSE_END = 0.6
"""A missing neighbour counts as this share of a crest's own score."""


def link(
    sections: np.ndarray, rows: np.ndarray, places: Floats, steps: Floats, row_count: int
) -> np.ndarray:
    """(crest, direction, way): the crest before and after in sections and in rows, or -1.

    The crests are sorted by section, row and place. `steps` are (crest, direction): how far each
    plane moves to the next section and to the next row. Links are mutual.
    """
    lines = sections * (row_count + 1) + rows  # the spare row parts the sections
    starts = np.searchsorted(lines, np.arange(lines.max(initial=0) + row_count + 3))
    links = np.full((len(places), 2, 2), -1, np.int32)
    _nearest(lines, starts, places, steps, row_count + 1, links)
    back = links[links, np.arange(2)[:, None], np.arange(2)[::-1]]
    links[back != np.arange(len(places))[:, None, None]] = -1
    return links


@bare_kernel
def _nearest(
    lines: np.ndarray,
    starts: np.ndarray,
    places: Floats,
    steps: Floats,
    pitch: int,
    links: np.ndarray,
) -> None:
    for k in range(len(places)):
        for direction in range(2):
            for way in range(2):
                sign = 2 * way - 1
                line, least = lines[k] + sign * (1 if direction else pitch), _TOLERANCE
                for other in range(starts[max(line, 0)], starts[max(line + 1, 0)]):
                    step = sign * (steps[k, direction] + steps[other, direction]) / 2
                    miss = abs(places[other] - places[k] - step)
                    miss += abs(steps[k, direction] - steps[other, direction]) / 4
                    if miss < least:
                        links[k, direction, way], least = other, miss


def _passes(passes: tuple[int, int], step: float) -> tuple[int, int]:
    """With sections that are `step` traces apart, fewer passes reach as far."""
    return max(round(passes[0] / step**2), 1), passes[1]


def steadied(places: Floats, links: np.ndarray, step: float, unbend: float) -> Floats:
    """Places smoothed along the links.

    A plane through a curved fault lies inside the curve. Further smoothing moves a crest on in the
    same way, so `unbend` times that move, taken back, puts it on the fault.
    """

    def smoothed(values: Floats, direction: int, passes: int) -> Floats:
        for _ in range(passes):
            _smooth_places(values, links, direction, values := values.copy())
        return values

    for direction, passes in enumerate(_passes(_PLACE_PASSES, step)):
        places = smoothed(places, direction, passes)
    if unbend:
        bend = np.float32(unbend) * (places - smoothed(places, 1, _BEND_PASSES))
        places += np.clip(bend, -_MOST_BEND, _MOST_BEND)
    return places


def supported(scores: Floats, links: np.ndarray, step: float, at_border: np.ndarray) -> Floats:
    """Scores smoothed along the links, which fades the scraps that noise leaves.

    `at_border` is shaped like `links`, and says where none can be expected.
    """
    for direction, passes in enumerate(_passes(_SCORE_PASSES, step)):
        for _ in range(passes):
            _smooth_scores(scores, links, at_border, direction, scores := scores.copy())
    return scores


@bare_kernel
def _smooth_places(places: Floats, links: np.ndarray, direction: int, out: Floats) -> None:
    for k in range(len(places)):
        before, after = links[k, direction, 0], links[k, direction, 1]
        if before >= 0 and after >= 0:
            out[k] = (places[before] + 2 * places[k] + places[after]) / 4


@bare_kernel
def _smooth_scores(
    scores: Floats, links: np.ndarray, at_border: np.ndarray, direction: int, out: Floats
) -> None:
    for k in range(len(scores)):
        total = 2 * scores[k]
        for way in range(2):
            other = links[k, direction, way]
            if other >= 0:
                total += scores[other]
            else:
                total += scores[k] * (1 if at_border[k, direction, way] else _LOOSE_END)
        out[k] = total / 4
