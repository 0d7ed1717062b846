"""The body that one click suggests: the patches around it with the best ratio of gain to wall.

A patch gains for being like the click's surroundings, in brightness and in want of layering. A wall
between two patches costs its area, and less where it is bright or where dips change.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._kernels.types import Mask
from .features import PatchFeatures
from .graph_cuts import best_set, connected_to, distances, neighbourhood_mean
from .tuning import TUNINGS


class Enclosure(NamedTuple):
    """A body, and how well it is enclosed."""

    body: Mask
    likeness: np.ndarray
    """Of each patch to the body, from -0.5 to 1."""
    openness: float
    """The mean cost of its boundary: near 0 on a bright rim, and 1 on the image's border."""


class _Terms(NamedTuple):
    """Gains and costs for one estimate of the body's texture."""

    likeness: np.ndarray
    wall: np.ndarray
    """For each edge."""
    border: np.ndarray
    """For each patch."""


class _Candidate(NamedTuple):
    score: float
    body: Mask
    reach: float


def enclose(features: PatchFeatures, clicked: np.ndarray) -> Enclosure:
    """Return the enclosure around some patches. It is kept with the features."""
    key = tuple(clicked.tolist())
    if key not in features.enclosures:
        features.enclosures[key] = _Search(features, clicked).run()
    return features.enclosures[key]


def bell(distance: np.ndarray, width: float) -> np.ndarray:
    """Return a weight that falls from 1 at no distance to 1/e at `width`."""
    return np.exp(-((distance / width) ** 2))


class _Search:
    def __init__(self, features: PatchFeatures, clicked: np.ndarray) -> None:
        self.features, self.graph, self.tuning = features, features.graph, TUNINGS["enclosure"]
        # Distances from the click grow fast across reflections that are bright for the body.
        around = bell(distances(self.graph, features.length, clicked), self.tuning.near)
        level = np.exp(np.average(features.brightness, weights=around * self.graph.size))
        slowness = np.maximum(self.graph.brightness / (1.5 * level), 1) ** 3
        self.distance = distances(self.graph, features.length * slowness, clicked)

    def run(self) -> Enclosure:
        graph, tuning, border = self.graph, self.tuning, self.features.border
        sample = bell(self.distance, tuning.sample)
        terms = self._terms(sample)
        bodies = self._candidates(terms)
        if max(each.score for each in bodies) < tuning.stands_out * bodies[0].score:
            # The click lies in an untypical part, so the texture comes from all that is like it.
            terms = self._terms(_like(bodies[0].body, terms))
            bodies = self._candidates(terms)
        _, body, reach = max(bodies, key=lambda each: each.score)

        # The texture is estimated again from all of that body, and the body from the texture.
        terms = self._terms(np.maximum(_like(body, terms), sample))
        room = self._around(body) if np.isfinite(reach) else np.ones_like(body)
        body, stiffness = self._within_reach(terms, room, reach)

        if stiffness > tuning.most_stiffness:
            stiffness = tuning.most_stiffness
            body = self._without_basins(body, stiffness * terms.wall)

        # A body's bright rim is unlike its inside, so the wall has stopped short of it.
        gain = tuning.rim_gain * ((terms.likeness + 0.5) * graph.size - stiffness * terms.border)
        body = self._cut(gain, stiffness * terms.wall, body, self._around(body))

        cut, edge = body[graph.first] != body[graph.second], border[body].sum()
        openness = (terms.wall[cut].sum() + edge) / (graph.area[cut].sum() + edge + 1e-9)
        return Enclosure(body, terms.likeness, float(openness))

    def _candidates(self, terms: _Terms) -> list[_Candidate]:
        """Return bodies for ever shorter reaches, each within the one before.

        The ratio of gain to wall grows with size alone, so it can prefer most of a large image to
        a body with far better walls. These are scored by a ratio in which size counts for little.
        """
        power = 1 - self.tuning.size_free / self.features.labels.ndim
        body, reach, found = np.ones(len(self.distance), bool), np.inf, []
        while reach >= self.tuning.least_reach:
            body, _ = self._within_reach(terms, body, reach)
            gain = max((terms.likeness * self.graph.size)[body].sum(), 0)
            score = gain**power / self._cost(terms, body)
            found.append(_Candidate(score, body, reach))
            if score <= self.tuning.past_the_best * max(each.score for each in found):
                break
            reach = min(reach / 2, 2 * np.median(self.distance[body]))
        return found

    def _within_reach(self, terms: _Terms, allow: Mask, reach: float) -> tuple[Mask, float]:
        """Return the body, and the weight of its walls, if gains fade over this distance.

        Dinkelbach's iteration finds the best ratio. Each of its sets lies within the one before,
        so the cuts get cheaper.
        """
        fading = bell(self.distance, reach) if np.isfinite(reach) else 1
        gain = np.minimum(terms.likeness, terms.likeness * fading)
        gain = (gain + bell(self.distance, self.tuning.near)) * self.graph.size

        def cut(ratio: float, allow: Mask) -> Mask:
            keep = self.distance == 0
            return self._cut(gain - ratio * terms.border, ratio * terms.wall, keep, allow)

        body, ratio = allow, 6.0
        for _ in range(10):
            body = cut(ratio, body)
            better = gain[body].sum() / self._cost(terms, body)
            if better < 1.01 * ratio:
                break
            ratio = better
        stiffness = self.tuning.stiffness * ratio
        return cut(stiffness, allow), stiffness

    def _without_basins(self, body: Mask, wall: np.ndarray) -> Mask:
        """Return a large body, less the layers and the bright top that its stiff wall has bridged.

        Texture is averaged over neighbourhoods, in which it varies less than in single patches.
        """
        graph, features, tuning = self.graph, self.features, self.tuning
        _, layered = self._deviations(neighbourhood_mean(graph, features.layering, 3), body)
        _, brighter = self._deviations(neighbourhood_mean(graph, features.brightness, 1), body)
        brighter[self._around(~body)] = 0  # That is the body's own rim.
        unlike = (np.maximum(layered, 0) / tuning.basin_layered) ** 2
        unlike += (np.maximum(brighter, 0) / tuning.basin_brighter) ** 2
        gain = np.maximum(1 - unlike, -tuning.basin_loss) + bell(self.distance, tuning.near)
        rest = self._cut(gain * graph.size, wall, self.distance == 0, body)
        # If most of the body has gone, the click lies in a layered part, and was cut off with it.
        return rest if 2 * graph.size[rest].sum() > graph.size[body].sum() else body

    def _terms(self, weights: np.ndarray) -> _Terms:
        """Return the gains and costs for the texture of the patches that have these weights."""
        features, graph, tuning = self.features, self.graph, self.tuning
        level, brighter = self._deviations(features.brightness, weights)
        _, layered = self._deviations(features.layering, weights)
        unlike = (brighter / np.where(brighter > 0, tuning.brighter, tuning.darker)) ** 2
        unlike += (np.maximum(layered, 0) / tuning.layered) ** 2

        usual = np.sqrt(np.exp(level) * features.surroundings)
        wall = graph.area * np.clip(usual / graph.brightness, 1 / tuning.most_contrast, 1) ** 2
        wall /= 1 + (features.dip_change / tuning.dip_change) ** 2
        border = features.border * np.minimum(np.exp(level - features.brightness), 1) ** 2
        return _Terms(np.maximum(1 - unlike, -0.5), wall, tuning.border * border)

    def _deviations(self, values: np.ndarray, weights: np.ndarray) -> tuple[float, np.ndarray]:
        """Return the median under `weights`, and how many deviations each value lies above it.

        The deviation is taken below the median, since reflections add only high values.
        """
        weights = weights * self.graph.size
        low, median = np.quantile(values, (0.16, 0.5), weights=weights, method="inverted_cdf")
        least = self.tuning.least_deviation * values.std() + 1e-3
        return median, (values - median) / np.hypot(median - low, least)

    def _cost(self, terms: _Terms, body: Mask) -> float:
        walls = terms.wall[body[self.graph.first] != body[self.graph.second]].sum()
        return float(walls + terms.border[body].sum() + 1e-9)

    def _cut(self, gain: np.ndarray, wall: np.ndarray, keep: Mask, allow: Mask) -> Mask:
        return connected_to(self.graph, best_set(self.graph, gain, wall, keep, allow), keep)

    def _around(self, body: Mask) -> Mask:
        away = distances(self.graph, self.features.length, np.flatnonzero(body))
        return away <= self.tuning.margin


def _like(body: Mask, terms: _Terms) -> np.ndarray:
    """Return weights for the texture of a body, less on its unlike patches."""
    return body * np.clip(terms.likeness + 1, 0, 1)
