"""From the scan's coarse scores to ridges on the image's own grid.

Each crest of the score stands for a small patch of its plane, as far as halfway to the next row and
the next section that were scanned.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from .._kernels.jit import bare_kernel
from .._kernels.types import Floats
from .._resolution.grids import Grid
from .links import link, steadied, supported
from .ridges import Ridges
from .scan import Planes
from .sections import Sections

_FAINTEST = 0.4
"""Crests below this share of even odds are dropped. Their likelihood is under 0.005."""
_ODDS_POWER = 6
_OUTSCORED = 0.9
"""A crest below this share of the other lateral axis's score is its fault, seen edgewise."""


@dataclass(frozen=True)
class Scanned:
    """The best planes across one lateral axis, with scores on which 1 is even odds of a fault."""

    sections: Sections
    planes: Planes
    rows: np.ndarray
    """The nodes along time that were scanned."""


def ridges_of(scanned: Scanned, other: Scanned | None, unbend: float) -> Ridges:
    """The faults that cross an axis, without those that cross the `other` more squarely."""
    (score, leans, turns), family = scanned.planes, scanned.sections
    along = family.along
    section, row, gap = crests = _crests(score)
    before, peak, after = (score[section, row, gap + step] for step in (-1, 0, 1))
    shift = (after - before) / np.maximum(2 * (2 * peak - before - after), np.float32(1e-12))
    places, scores = gap.astype(np.float32) + shift, peak + (after - before) * shift / 4

    aside, below = _owners(family.across, np.arange(len(score))), _owners(family.down, scanned.rows)
    steps = np.stack([turns[crests], leans[crests] * below[2]], axis=1)
    links = link(section, row, places, steps, len(scanned.rows))
    ends = [
        index[:, None] == (0, size - 1)
        for index, size in zip(crests[:2], score.shape, strict=False)
    ]
    places = steadied(places, links, family.step, unbend)
    scores = supported(scores, links, family.step, np.stack(ends, 1))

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
    """The gaps whose score is the highest within two traces.

    In the outermost, a crest cannot be told from the flank of a fault that is outside.
    """
    middle = score[..., 1:-1]
    high = (middle > _FAINTEST) & (middle >= score[..., :-2]) & (middle > score[..., 2:])
    high[..., 1:] &= middle[..., 1:] >= score[..., :-3]
    high[..., :-1] &= middle[..., :-1] >= score[..., 3:]
    section, row, gap = np.nonzero(high)
    return section, row, gap + 1


def _rival(scanned: Scanned, other: Scanned, crests: tuple[np.ndarray, ...]) -> Floats:
    """The other axis's score at these crests, whose gaps are its sections and the reverse."""
    section, row, gap = crests
    own, its = scanned.sections, other.sections
    places = [
        ((own.along.nodes[0] + 0.5 + gap) / its.step - its.across.nodes[0]),
        row,
        own.across.nodes[section] * own.step - (its.along.nodes[0] + 0.5),
    ]
    return ndimage.map_coordinates(other.planes.score, places, order=1, mode="nearest")


def _owners(grid: Grid, scanned: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
    """The first sample of each scanned node, each sample's strides from its node, and a stride."""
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
    """Each patch's points: their section and time, and their place and score.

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
