"""The search for the patches that make up a body.

A patch gains for being like the body, in brightness and in want of layering. A wall between two
patches costs its area, and less where it is bright or where dips change. The body is near the set
with the best ratio of gain to cost, so nothing has to say how large it is.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ._cuts import best_set, connected_to, distances
from ._progress import Progress, report
from ._survey import Survey
from ._types import Mask

_CORE, _NEAR, _SAMPLE = 3.0, 12.0, 18.0
"""Distances from a click: that it decides outright, that it sways, and that show its texture."""
_LEAST_SPREAD = (0.15, 0.1)
"""Of brightness and of layering, so that a very even body still allows for some change."""
_BRIGHTER, _DARKER, _LAYERED = 3.5, 2.5, 2.3
"""How many spreads from the body's texture a patch stops gaining."""
_LOCAL = 0.5
"""The share of the surroundings, against the body, in what a wall must outshine."""
_BRIGHT_ENOUGH = 3.0
"""The contrast beyond which a wall gets no cheaper, lest it leave the rim for a brighter layer."""
_DIP_CHANGE = 0.05
"""The change of fabric a sample that halves the cost of a wall."""
_RIM = 0.65
"""The cost of ending on the border of the image, where a wall that nothing marks costs 1."""
_STIFFNESS = 0.85
"""The weight of walls, as a share of that at which the body would vanish."""
_OUTREACH, _OUTREACH_GAIN = 20.0, 0.15
"""How far the wall may move out at the end, to a brighter reflection, and what texture counts for
there."""
_FITS = 2
"""The texture is estimated around the clicks, and then again in the body that they gave."""


@dataclass(frozen=True)
class _Terms:
    """Gains and costs for one estimate of the body's texture."""

    likeness: np.ndarray
    """From -0.5 to 1, for each patch."""
    wall: np.ndarray
    """For each edge."""
    rim: np.ndarray
    """For each patch."""


class Enclosure:
    """The search in one survey, from the patches that were clicked."""

    def __init__(self, survey: Survey, inside: np.ndarray, outside: np.ndarray) -> None:
        self.survey, self.graph, self.inside = survey, survey.graph, inside
        graph = self.graph
        offsets = survey.centre[graph.first] - survey.centre[graph.second]
        self.length = np.linalg.norm(offsets, axis=1) + 0.1
        change = np.linalg.norm(survey.fabric[graph.first] - survey.fabric[graph.second], axis=1)
        self.plain_wall = graph.area / (1 + (change / self.length / _DIP_CHANGE) ** 2)

        # Distances from the clicks grow fast across reflections that are bright for the body.
        around = _bell(distances(graph, self.length, inside), _NEAR)
        level = np.exp(self._mean(survey.brightness, around))
        effort = self.length * np.maximum(graph.brightness / (1.5 * level), 1) ** 3
        self.from_inside = [distances(graph, effort, patch) for patch in inside]
        self.from_outside = [distances(graph, effort, patch) for patch in outside]
        self.to_inside = np.min(self.from_inside, axis=0)
        self.to_outside = np.min([np.full(len(around), np.inf), *self.from_outside], axis=0)
        self.ours = self.to_inside < self.to_outside
        self.keep = self.ours & (self.to_inside < _CORE)
        self.allow = self.ours | (self.to_outside >= _CORE)

    def find(self, progress: Progress | None = None) -> Mask:
        """The patches of the body."""
        clicked = weights = _bell(self.to_inside, _SAMPLE) * self.ours
        for fit in range(_FITS):
            terms = self._terms(weights)
            body, stiffness, sway = self._grow(terms)
            weights = np.maximum(body * np.clip(terms.likeness + 1, 0, 1), clicked)
            report(progress, (fit + 1) / (_FITS + 1))

        # A body's bright rim is unlike its inside, so the wall has stopped short of it.
        near = distances(self.graph, self.length, np.flatnonzero(body)) <= _OUTREACH
        gain = (_OUTREACH_GAIN * (terms.likeness + 0.5) + sway) * self.graph.size
        gain -= _OUTREACH_GAIN * stiffness * terms.rim
        body = self._cut(gain, stiffness * terms.wall, body, near & self.allow)
        return ~connected_to(self.graph, ~body, (self.survey.rim > 0) | ~self.allow)

    def _terms(self, weights: np.ndarray) -> _Terms:
        survey, graph = self.survey, self.graph
        level, brighter = self._scores(survey.brightness, weights, _LEAST_SPREAD[0])
        _, layered = self._scores(survey.layering, weights, _LEAST_SPREAD[1])
        unlike = (brighter / np.where(brighter > 0, _BRIGHTER, _DARKER)) ** 2
        unlike += (np.maximum(layered, 0) / _LAYERED) ** 2

        nearby = (survey.surroundings[graph.first] + survey.surroundings[graph.second]) / 2
        usual = np.exp(level) ** (1 - _LOCAL) * nearby**_LOCAL
        wall = self.plain_wall * np.clip(usual / graph.brightness, 1 / _BRIGHT_ENOUGH, 1) ** 2
        rim = _RIM * survey.rim * np.minimum(np.exp(level - survey.brightness), 1) ** 2
        return _Terms(np.maximum(1 - unlike, -0.5), wall, rim)

    def _grow(self, terms: _Terms) -> tuple[Mask, float, np.ndarray]:
        """The body, the weight of its walls, and the gain a sample that outside clicks add."""
        graph = self.graph
        sway = -2 * _bell(self.to_outside, _NEAR) * ~self.ours
        gain = terms.likeness + _bell(self.to_inside, _NEAR) * self.ours

        mass = (gain + sway) * graph.size
        stiffness = _STIFFNESS * self._best_ratio(mass, terms)
        body = self._cut(
            mass - stiffness * terms.rim, stiffness * terms.wall, self.keep, self.allow
        )

        # A click that has not got its way pulls twice as hard, until it has.
        for force in (1, 2, 4, 8, 16):
            pull, push = self._pull(body), self._push(body)
            if not (pull.any() or push.any()):
                break
            gain, sway = gain + force * pull, sway - force * push / 2
            mass = (gain + sway) * graph.size - stiffness * terms.rim
            keep = self.keep | (body & self.ours)
            body = self._cut(mass, stiffness * terms.wall, keep, self.allow)
        return body, stiffness, sway

    def _best_ratio(self, mass: np.ndarray, terms: _Terms) -> float:
        """The most gain for its walls that a set has, by Dinkelbach's iteration.

        Each set lies within the one before, so the cuts get cheaper.
        """
        body, ratio = self.allow, 6.0
        for _ in range(10):
            body = self._cut(mass - ratio * terms.rim, ratio * terms.wall, self.keep, body)
            walls = terms.wall[body[self.graph.first] != body[self.graph.second]].sum()
            better = mass[body].sum() / (walls + terms.rim[body].sum() + 1e-9)
            if better < 1.01 * ratio:
                break
            ratio = better
        return ratio

    def _pull(self, body: Mask) -> np.ndarray:
        """Towards the inside clicks whose surroundings are mostly not in the body."""
        pull = np.zeros(len(body))
        for distance in self.from_inside:
            around = _bell(distance, _NEAR) * self.ours
            if self._mean(body, around) < 0.5:
                pull = np.maximum(pull, around)
        return pull

    def _push(self, body: Mask) -> np.ndarray:
        """Away from the outside clicks that the body surrounds, on all that is nearer to them."""
        push = np.zeros(len(body))
        for distance in self.from_outside:
            theirs = distance < self.to_inside
            if theirs.any() and self._mean(body, _bell(distance, 2 * _NEAR) * theirs) > 0.2:
                lead = 1 - distance[theirs] / self.to_inside[theirs]
                push[theirs] = np.maximum(push[theirs], lead)
        return push

    def _cut(self, gain: np.ndarray, wall: np.ndarray, keep: Mask, allow: Mask) -> Mask:
        return connected_to(self.graph, best_set(self.graph, gain, wall, keep, allow), self.inside)

    def _mean(self, values: np.ndarray, weights: np.ndarray) -> float:
        return float(np.average(values, weights=weights * self.graph.size))

    def _scores(
        self, values: np.ndarray, weights: np.ndarray, least: float
    ) -> tuple[float, np.ndarray]:
        """The median under `weights`, and how many spreads each value lies above it.

        The spread is taken below the median, since reflections in the sample add only high values.
        """
        weights = weights * self.graph.size
        low, median = np.quantile(values, (0.16, 0.5), weights=weights, method="inverted_cdf")
        return median, (values - median) / np.hypot(median - low, least)


def _bell(distance: np.ndarray, width: float) -> np.ndarray:
    return np.exp(-((distance / width) ** 2))
