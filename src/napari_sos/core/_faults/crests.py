"""From the scan's coarse scores to ridges on the image's own grid.

Each crest of the score stands for a small patch of its plane, as far as halfway to the next row and
the next section that were scanned. Crests that continue one another are linked, and their places
and scores are smoothed along those links.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from .._kernels.jit import bare_kernel
from .._kernels.types import Floats
from .._resolution.grids import Grid
from .ridges import Ridges
from .scan import Planes
from .sections import Sections

_FAINTEST = 0.3
"""Crests below this share of even odds are dropped. Their likelihood is under 0.001."""
_ODDS_POWER = 6
_OUTSCORED = 0.9
"""A crest below this share of the other lateral axis's score is its fault, seen edgewise."""
_TOLERANCE = 1.5
"""Two crests are linked if each plane, carried halfway, is within this many traces of the other."""
_PLACE_PASSES, _SCORE_PASSES = (20, 2), (8, 2)
"""Of the filter (1, 2, 1), along strike and along dip."""
_BEND_PASSES, _MOST_BEND = 12, 0.5
"""The second is in traces. A larger bend is where two faults meet."""
_LOOSE_END = 0.6
"""A missing neighbour counts as this share of a crest's own score."""


@dataclass(frozen=True)
class Scanned:
    """The best planes across one lateral axis, with scores on which 1 is even odds of a fault."""

    sections: Sections
    planes: Planes
    rows: np.ndarray
    """The nodes along time that were scanned."""


def ridges_of(scanned: Scanned, other: Scanned | None, unbend: float) -> Ridges:
    """Return the faults that cross an axis, without those that cross the `other` more squarely."""
    (score, fault_slopes, turns), family = scanned.planes, scanned.sections
    along = family.along
    section, row, gap = crests = _crests(score)
    before, peak, after = (score[section, row, gap + step] for step in (-1, 0, 1))
    shift = (after - before) / np.maximum(2 * (2 * peak - before - after), np.float32(1e-12))
    places, scores = gap.astype(np.float32) + shift, peak + (after - before) * shift / 4

    aside, below = _owners(family.across, np.arange(len(score))), _owners(family.down, scanned.rows)
    steps = np.stack([turns[crests], fault_slopes[crests] * below[2]], axis=1)
    links = _link(section, row, places, steps, len(scanned.rows))
    ends = [
        index[:, None] == (0, size - 1)
        for index, size in zip(crests[:2], score.shape, strict=False)
    ]
    places = _steadied(places, links, family.step, unbend)
    scores = _supported(scores, links, family.step, np.stack(ends, 1))

    kept = scores > _FAINTEST
    if other is not None:
        kept &= peak >= _OUTSCORED * _rival(scanned, other, crests)
    count = int(np.diff(aside[0])[section[kept]] @ np.diff(below[0])[row[kept]])
    index, values = np.empty((2, count), np.int32), np.empty((2, count), np.float32)
    found = (np.flatnonzero(kept), section, row, places, scores, steps, links)
    _spread_out(*found, *aside[:2], *below[:2], index, values)

    place = (values[0] + np.float32(along.nodes[0] + 0.5 - along.samples[0])) * along.step
    inside = (place >= 0) & (place < len(along.samples) - 1)
    place, odds = place[inside], np.maximum(values[1, inside], 0) ** _ODDS_POWER
    gaps = [index[0, inside], index[1, inside]][other is None :]
    gaps.insert(family.axis, place.astype(np.int32))
    return Ridges(family.axis, tuple(gaps), place - np.floor(place), odds / (1 + odds))


def _crests(score: Floats) -> tuple[np.ndarray, ...]:
    """Return the gaps whose score is the highest within two traces.

    In the outermost, a crest cannot be told from the flank of a fault that is outside.
    """
    middle = score[..., 1:-1]
    high = (middle > _FAINTEST) & (middle >= score[..., :-2]) & (middle > score[..., 2:])
    high[..., 1:] &= middle[..., 1:] >= score[..., :-3]
    high[..., :-1] &= middle[..., :-1] >= score[..., 3:]
    section, row, gap = np.nonzero(high)
    return section, row, gap + 1


def _rival(scanned: Scanned, other: Scanned, crests: tuple[np.ndarray, ...]) -> Floats:
    """Read the other axis's score at these crests, whose gaps are its sections and the reverse."""
    section, row, gap = crests
    own, its = scanned.sections, other.sections
    places = [
        ((own.along.nodes[0] + 0.5 + gap) / its.step - its.across.nodes[0]),
        row,
        own.across.nodes[section] * own.step - (its.along.nodes[0] + 0.5),
    ]
    return ndimage.map_coordinates(other.planes.score, places, order=1, mode="nearest")


def _owners(grid: Grid, scanned: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
    """Return each scanned node's first sample, each sample's strides from it, and a stride."""
    places = grid.nodes[scanned]
    firsts = np.searchsorted(grid.samples, (places[1:] + places[:-1]) / 2)
    edges = np.concatenate([[0], firsts, [len(grid.samples)]])
    stride = float(places[1] - places[0]) if len(places) > 1 else 1.0
    return edges, (grid.samples - np.repeat(places, np.diff(edges))) / stride, stride


@bare_kernel
def _spread_out(
    kept: np.ndarray,
    sections: np.ndarray,
    rows: np.ndarray,
    places: Floats,
    scores: Floats,
    steps: Floats,
    links: np.ndarray,
    section_edges: np.ndarray,
    aside: np.ndarray,
    row_edges: np.ndarray,
    below: np.ndarray,
    index: np.ndarray,
    values: Floats,
) -> None:
    """Write each patch's points: their section and time, and their place and score.

    Those change linearly towards a linked crest, and else follow the patch's own plane.
    """
    n = 0
    for k in kept:
        for section in range(section_edges[sections[k]], section_edges[sections[k] + 1]):
            for time in range(row_edges[rows[k]], row_edges[rows[k] + 1]):
                place, score = places[k], scores[k]
                for direction in range(2):
                    way = below[time] if direction else aside[section]
                    other = links[k, direction, 1 if way > 0 else 0]
                    if other >= 0:
                        place += abs(way) * (places[other] - places[k])
                        score += abs(way) * (scores[other] - scores[k])
                    else:
                        place += way * steps[k, direction]
                index[0, n], index[1, n] = section, time
                values[0, n], values[1, n] = place, score
                n += 1


def _link(
    sections: np.ndarray, rows: np.ndarray, places: Floats, steps: Floats, row_count: int
) -> np.ndarray:
    """Return the crest before and after in sections and in rows, or -1: (crest, direction, way).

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
    """Return as many passes as reach equally far over sections that are `step` traces apart."""
    return max(round(passes[0] / step**2), 1), passes[1]


def _steadied(places: Floats, links: np.ndarray, step: float, unbend: float) -> Floats:
    """Smooth the places along the links.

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


def _supported(scores: Floats, links: np.ndarray, step: float, at_border: np.ndarray) -> Floats:
    """Smooth the scores along the links, which fades the scraps that noise leaves.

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
