"""The search for the patches that make up a body.

A patch gains for being like the body, in brightness and in want of layering. A wall between two
patches costs its area, and less where it is bright or where dips change. The body is near the set
with the best ratio of gain to cost, so nothing has to say how large it is, unless a smaller set
around the clicks is far better enclosed. Clicks that the body does not satisfy then add to it or
trim it, each as far as it was wrong.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._kernels.types import Mask
from .._shared.progress import Progress, stages
from .features import PatchFeatures
from .graph_cuts import best_set, connected_to, distances, neighbourhood_mean, pieces

# Empirical, and from no paper: `python -m benchmarks.salt bodies field` shows what a change does.
_NEAR, _SAMPLE = 12.0, 18.0
"""Distances from a click: that it sways, and that show its texture."""
_LEAST_SPREAD = 0.3
"""Of a texture, as a share of that in the whole image, so that a very even body may still vary."""
_BRIGHTER, _DARKER, _LAYERED = 3.5, 2.5, 2.3
"""How many spreads from the body's texture a patch stops gaining."""
_BRIGHT_ENOUGH = 3.0
"""The contrast beyond which a wall gets no cheaper, lest it leave the rim for a brighter layer."""
_DIP_CHANGE = 0.05
"""The change of fabric a sample that halves the cost of a wall."""
_BORDER = 0.65
"""The cost of ending on the border of the image, where a wall that nothing marks costs 1."""
_STIFFNESS = 0.85
"""The weight of walls, as a share of that at which the body would vanish."""
_LEAST_REACH = 60.0
"""The least distance from the clicks over which gains fade, in the search for a smaller body."""
_SIZE_FREE = 0.8
"""Bodies are compared by ``gain ** (1 - this / ndim) / walls``. At 0 size alone wins. At 1 it
counts for nothing, and a pocket among a few bright events can beat the body that holds it."""
_PAST_THE_BEST = 0.8
"""The search for a smaller body ends with one that has this share of the best score."""
_STANDS_OUT = 1.2
"""A body is clearly enclosed if it has this multiple of the widest one's score."""
_MOST_STIFFNESS = 60.0
"""A large body's walls would be too stiff to follow a rugged top: they end with this weight."""
_BASIN_LAYERED, _BASIN_BRIGHTER, _BASIN_LOSS = 1.9, 2.0, 3.0
"""The spreads at which a neighbourhood in such a body stops gaining, and the most that it loses."""
_OUTREACH, _OUTREACH_GAIN = 20.0, 0.15
"""How far the wall may move out at the end, to a brighter reflection, and what texture counts for
there."""
_FAR = 18.0
"""Up to this distance a click on the wrong side moves the wall. Beyond, it starts another."""
_FLOOD = 1 / 3
"""A body that holds this share of the image's border has probably flooded it."""
_STRICTER = (2.0, 4.0)
"""Factors on unlikeness, for searches after a flood."""
_DECIDES, _SWAYS = 0.7, 6.0
"""Multiples of a click's distance from the wall, if on the wrong side: that it decides outright,
and that it sways."""


@dataclass(frozen=True)
class _Terms:
    """Gains and costs for one estimate of the body's texture."""

    likeness: np.ndarray
    """From -0.5 to 1, for each patch."""
    wall: np.ndarray
    """For each edge."""
    border: np.ndarray
    """For each patch."""


@dataclass(frozen=True)
class _Found:
    """A body, with the gains and costs by which clicks may change it."""

    body: Mask
    gain: np.ndarray
    wall: np.ndarray


class _Candidate(NamedTuple):
    score: float
    body: Mask
    reach: float


class Enclosure:
    """The search in one image, from the patches that were clicked."""

    def __init__(self, features: PatchFeatures, inside: np.ndarray, outside: np.ndarray) -> None:
        self.features, self.graph, self.inside, self.outside = (
            features,
            features.graph,
            inside,
            outside,
        )
        graph = self.graph
        offsets = features.centre[graph.first] - features.centre[graph.second]
        self.length = np.linalg.norm(offsets, axis=1) + 0.1
        change = np.linalg.norm(
            features.fabric[graph.first] - features.fabric[graph.second], axis=1
        )
        self.plain_wall = graph.area / (1 + (change / self.length / _DIP_CHANGE) ** 2)

        # Distances from the clicks grow fast across reflections that are bright for the body.
        around = _bell(distances(graph, self.length, inside), _NEAR)
        level = np.exp(np.average(features.brightness, weights=around * graph.size))
        self.effort = self.length * np.maximum(graph.brightness / (1.5 * level), 1) ** 3

    def find(self, progress: Progress | None = None) -> Mask:
        """The patches of the body."""
        searching, adding = stages(progress, 3, 1)
        found = self._without_flood(searching)
        body = self._with_missing_parts(found.body)
        adding(1)
        body = ~self._sway(~body, -found.gain, found.wall, self.inside, self.outside)
        body = ~connected_to(self.graph, ~body, self.features.border > 0)
        body = self._sway(body, found.gain, found.wall, self.outside, self.inside)
        return connected_to(self.graph, body, self.inside)

    def _without_flood(self, progress: Progress) -> _Found:
        """A body that has flooded the image, and holds an outside click, was judged too loosely."""
        size = self.graph.size
        everywhere = np.ones(len(size), bool)
        found = self._search(self.inside, everywhere, 1)
        if found.body[self.outside].any() and self._border_share(found.body) > _FLOOD:
            for done, strictness in enumerate(_STRICTER, 1):
                progress(done / (len(_STRICTER) + 1))
                stricter = self._search(self.inside, everywhere, strictness)
                if self._border_share(stricter.body) <= _FLOOD:
                    remains = size[stricter.body].sum() > 0.1 * size[found.body].sum()
                    return stricter if remains else found
        return found

    def _border_share(self, body: Mask) -> float:
        return float(self.features.border[body].sum() / self.features.border.sum())

    def _with_missing_parts(self, body: Mask) -> Mask:
        """Inside clicks far from the body are in parts with a texture of their own."""
        left = self.inside
        while 0 < len(far := left[self._distance_to(body)[left] > _FAR]) < len(left):
            part = self._search(far, ~body, 1).body
            if self._border_share(part) > _FLOOD / 2:
                break
            body, left = body | part, far
        return body

    def _search(self, clicks: np.ndarray, allow: Mask, strictness: float) -> _Found:
        graph = self.graph
        distance = distances(graph, self.effort, clicks)
        clicked = _bell(distance, _SAMPLE) * allow
        terms = self._terms(clicked, allow, strictness)
        bodies = self._candidates(terms, distance, allow)
        if max(each.score for each in bodies) < _STANDS_OUT * bodies[0].score:
            # The clicks lie in an untypical part, so the texture comes from all that is like it.
            terms = self._terms(_like(bodies[0].body, terms), allow, strictness)
            bodies = self._candidates(terms, distance, allow)
        _, body, reach = max(bodies, key=lambda each: each.score)

        # The texture again, from all of that body. One that beat a flood must not start it anew.
        weights = np.maximum(_like(body, terms), clicked)
        terms = self._terms(weights, allow, strictness)
        room = allow & (self._distance_to(body) <= _OUTREACH) if np.isfinite(reach) else allow
        body, stiffness = self._within_reach(terms, distance, room, reach)

        wall, border = (min(stiffness, _MOST_STIFFNESS) * x for x in (terms.wall, terms.border))
        if stiffness > _MOST_STIFFNESS:
            body = self._without_basins(body, wall, distance)

        # A click that has gained little more than its own patch has not found a body.
        piece = pieces(graph, body)
        volume = np.bincount(piece, graph.size * body)
        body = volume[piece] >= min(volume.max(), (2 * _NEAR) ** self.features.band.ndim)

        # A body's bright rim is unlike its inside, so the wall has stopped short of it.
        gain = _OUTREACH_GAIN * ((terms.likeness + 0.5) * graph.size - border)
        body = self._cut(gain, wall, body, allow & (self._distance_to(body) <= _OUTREACH))
        return _Found(body, gain + 0.5 * terms.likeness * graph.size, wall)

    def _candidates(self, terms: _Terms, distance: np.ndarray, allow: Mask) -> list[_Candidate]:
        """Bodies, each within the one before.

        The ratio of gain to walls grows with size alone, so it can prefer most of a large image to
        a body with far better walls. Ever shorter reaches are tried too, and their bodies are
        compared by a ratio in which size counts for little.
        """
        power = 1 - _SIZE_FREE / self.features.band.ndim
        body, reach, found = allow, np.inf, []
        while reach >= _LEAST_REACH:
            body, _ = self._within_reach(terms, distance, body, reach)
            gain = max((terms.likeness * self.graph.size)[body].sum(), 0)
            score = gain**power / self._cost(terms, body)
            found.append(_Candidate(score, body, reach))
            if score <= _PAST_THE_BEST * max(each.score for each in found):
                break
            reach = min(reach / 2, 2 * np.median(distance[body]))
        return found

    def _within_reach(
        self, terms: _Terms, distance: np.ndarray, allow: Mask, reach: float
    ) -> tuple[Mask, float]:
        """The body, and the weight of its walls, if gains fade over this distance from clicks."""
        fading = _bell(distance, reach) if np.isfinite(reach) else 1
        gain = np.minimum(terms.likeness, terms.likeness * fading) + _bell(distance, _NEAR)
        mass, keep = gain * self.graph.size, distance == 0
        stiffness = _STIFFNESS * self._best_ratio(mass, terms, keep, allow)
        body = self._cut(mass - stiffness * terms.border, stiffness * terms.wall, keep, allow)
        return body, stiffness

    def _without_basins(self, body: Mask, wall: np.ndarray, distance: np.ndarray) -> Mask:
        """A large body, less the layers and the bright top that its stiff wall has bridged.

        Texture is averaged over neighbourhoods, in which it varies less than in single patches.
        """
        graph, features = self.graph, self.features
        _, layered = self._scores(neighbourhood_mean(graph, features.layering, 3), body)
        _, brighter = self._scores(neighbourhood_mean(graph, features.brightness, 1), body)
        brighter[self._distance_to(~body) <= _OUTREACH] = 0  # the body's own rim
        unlike = (np.maximum(layered, 0) / _BASIN_LAYERED) ** 2
        unlike += (np.maximum(brighter, 0) / _BASIN_BRIGHTER) ** 2
        gain = np.maximum(1 - unlike, -_BASIN_LOSS) + _bell(distance, _NEAR)
        rest = self._cut(gain * graph.size, wall, distance == 0, body)
        # If most of the body has gone, the clicks lie in a layered part, and were cut off with it.
        return rest if 2 * graph.size[rest].sum() > graph.size[body].sum() else body

    def _cost(self, terms: _Terms, body: Mask) -> float:
        walls = terms.wall[body[self.graph.first] != body[self.graph.second]].sum()
        return float(walls + terms.border[body].sum() + 1e-9)

    def _sway(
        self, side: Mask, gain: np.ndarray, wall: np.ndarray, clicks: np.ndarray, others: np.ndarray
    ) -> Mask:
        """One side of the wall, less what `clicks` on it point at and `others` do not."""
        wrong = clicks[side[clicks]]
        if not len(wrong):
            return side
        depth = self._distance_to(~side)
        to_others = distances(self.graph, self.effort, others)
        size, allow, keep = self.graph.size, side.copy(), side.copy()
        straight_to_others = distances(self.graph, self.length, others)
        push, meant = np.zeros((2, len(wrong), len(side)))
        for click, patch in enumerate(wrong):
            distance = distances(self.graph, self.effort, patch)
            straight = distances(self.graph, self.length, patch)
            theirs = distance < to_others
            reach = min(depth[patch], to_others[patch])
            lead = 1 - distance[theirs] / to_others[theirs]
            push[click, theirs] = lead * _bell(distance[theirs], _SWAYS * reach)
            meant[click] = size * (theirs & (distance <= reach / 2))
            decided = distance <= _DECIDES * min(reach, _NEAR)
            if depth[patch] <= _FAR:  # the way to the wall too, or the click would be an island
                decided |= straight + depth <= depth[patch] + 2
            allow &= ~(theirs & decided)
            keep &= straight > np.minimum(straight_to_others, _SWAYS * reach)

        # Near a click, likeness to the side that it denies has proved to be no evidence.
        gain = gain - np.minimum(2 * push.max(axis=0), 1) * np.maximum(gain, 0)
        keep &= allow & (push.max(axis=0) < 0.01)
        for _ in range(4):  # A click that has not won its surroundings pushes twice as hard.
            side = best_set(self.graph, gain - push.max(axis=0) * size / 2, wall, keep, allow)
            losing = meant @ side > meant @ ~side
            if not losing.any():
                break
            push[losing] *= 2
        return side

    def _terms(self, weights: np.ndarray, allow: Mask, strictness: float) -> _Terms:
        features, graph = self.features, self.graph
        level, brighter = self._scores(features.brightness, weights)
        _, layered = self._scores(features.layering, weights)
        unlike = (brighter / np.where(brighter > 0, _BRIGHTER, _DARKER)) ** 2
        unlike += (np.maximum(layered, 0) / _LAYERED) ** 2

        nearby = (features.surroundings[graph.first] + features.surroundings[graph.second]) / 2
        usual = np.sqrt(np.exp(level) * nearby)
        wall = self.plain_wall * np.clip(usual / graph.brightness, 1 / _BRIGHT_ENOUGH, 1) ** 2
        wall *= allow[graph.first] & allow[graph.second]
        border = _BORDER * features.border * np.minimum(np.exp(level - features.brightness), 1) ** 2
        return _Terms(np.maximum(1 - strictness * unlike, -0.5), wall, border)

    def _best_ratio(self, mass: np.ndarray, terms: _Terms, keep: Mask, allow: Mask) -> float:
        """The most gain for its walls that a set has, by Dinkelbach's iteration.

        Each set lies within the one before, so the cuts get cheaper.
        """
        body, ratio = allow, 6.0
        for _ in range(10):
            body = self._cut(mass - ratio * terms.border, ratio * terms.wall, keep, body)
            better = mass[body].sum() / self._cost(terms, body)
            if better < 1.01 * ratio:
                break
            ratio = better
        return ratio

    def _cut(self, gain: np.ndarray, wall: np.ndarray, keep: Mask, allow: Mask) -> Mask:
        return connected_to(self.graph, best_set(self.graph, gain, wall, keep, allow), keep)

    def _distance_to(self, patches: Mask) -> np.ndarray:
        return distances(self.graph, self.length, np.flatnonzero(patches))

    def _scores(self, values: np.ndarray, weights: np.ndarray) -> tuple[float, np.ndarray]:
        """The median under `weights`, and how many spreads each value lies above it.

        The spread is taken below the median, since reflections in the sample add only high values.
        """
        weights = weights * self.graph.size
        low, median = np.quantile(values, (0.16, 0.5), weights=weights, method="inverted_cdf")
        least = _LEAST_SPREAD * values.std() + 1e-3
        return median, (values - median) / np.hypot(median - low, least)


def _like(body: Mask, terms: _Terms) -> np.ndarray:
    """Weights for the texture of a body, less on its unlike patches."""
    return body * np.clip(terms.likeness + 1, 0, 1)


def _bell(distance: np.ndarray, width: float) -> np.ndarray:
    return np.exp(-((distance / width) ** 2))
