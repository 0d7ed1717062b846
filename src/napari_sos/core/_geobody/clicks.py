"""The patches that a set of clicks means, by one minimum cut.

The body holds the inside clicks and none of the outside ones, and has the most::

    sum of size * (enclosed + walked + pushed) over its patches - stiffness * wall

`enclosed` is for lying in an inside click's enclosure, and counts for as much as that is closed.
`walked` is for lying within a contour of the random walk between the clicks, and nearer to an
inside click. Far from any click that would change a patch, it sides with the enclosures instead.
`pushed` surrounds each click that contradicts them; an inside one adds only from its own.
"""

from __future__ import annotations

import numpy as np
from scipy import special

from .._kernels.types import Mask
from .._shared.progress import Progress, report
from .enclosure import bell, enclose
from .features import PatchFeatures
from .graph_cuts import best_set, connected_to, distances, random_walk
from .patches import Graph
from .tuning import TUNINGS

_MOST_SEARCHES = 8
"""Beyond this many inside clicks, they share enclosures, which bounds the time."""
_FAR = 1e9
"""Stands for the distance to what cannot be reached."""


def choose_patches(
    features: PatchFeatures, inside: np.ndarray, outside: np.ndarray, progress: Progress | None
) -> Mask:
    """Return the body's patches, given those that were clicked, in order and none twice."""
    graph, tuning = features.graph, TUNINGS["clicks"]
    groups, enclosures = np.array_split(inside, min(len(inside), _MOST_SEARCHES)), []
    for group in groups:
        enclosures.append(enclose(features, group))
        report(progress, len(enclosures) / (len(groups) + 1))
    trust = bell(np.array([each.openness for each in enclosures]), tuning.openness)
    # With no outside click there is no walk, so the best enclosure is trusted in full.
    trust *= tuning.trust / (1 if len(outside) else trust.max())
    enclosed = 2 * np.max(trust[:, None] * [e.body for e in enclosures], axis=0) - trust.max()

    body = enclosed > 0
    if len(outside) or not body[inside].all():
        likeness = enclosures[trust.argmax()].likeness - tuning.least_likeness
        ease = _ease(features, body)
        effort = features.length / ease**tuning.effort_power
        to_inside, to_outside = (_distances(graph, effort, each) for each in (inside, outside))
        lead = (to_outside - to_inside) / (to_outside + to_inside)
        add, may_add = _reach(features, ~body, inside, outside)
        add *= np.any([each.body for each in enclosures], axis=0)
        remove, may_remove = _reach(features, body, outside, inside)

        pushed = np.where(lead > 0, add, -remove) * np.sqrt(np.abs(lead))
        gain = enclosed + tuning.push * trust.max() * pushed + tuning.likeness * likeness
        if len(outside):
            favour = lead + tuning.contour_likeness * likeness
            walked = 2 * _within_contour(features, ease, favour, inside, outside) - 1 + lead
            sway = np.where(body, may_remove, may_add)
            gain += sway * walked + (1 - sway) * np.sign(enclosed)
        every = np.arange(len(body))
        keep, allow = np.isin(every, inside), ~np.isin(every, outside)
        body = best_set(graph, gain * graph.size, tuning.stiffness * graph.area * ease, keep, allow)

    body = connected_to(graph, body, inside)
    return ~connected_to(graph, ~body, np.r_[np.flatnonzero(features.border), outside])


def _ease(features: PatchFeatures, body: Mask) -> np.ndarray:
    """Return how easy each edge is to cross: about 1, and less if it is bright or dips change."""
    graph, tuning = features.graph, TUNINGS["clicks"]
    level = np.average(features.brightness, weights=graph.size * body)
    usual = tuning.local_share * np.log(features.surroundings) + (1 - tuning.local_share) * level
    contrast = np.log(graph.brightness / tuning.contrast) - usual
    ease = special.expit(-tuning.sharpness * contrast) + tuning.least_ease
    return ease / (1 + (features.dip_change / tuning.dip_change) ** 2)


def _within_contour(
    features: PatchFeatures,
    ease: np.ndarray,
    favour: np.ndarray,
    inside: np.ndarray,
    outside: np.ndarray,
) -> np.ndarray:
    """Return each patch's chance of lying within the contour of the walk that bounds the body.

    A contour is likely if its wall is cheap for the volumes that it parts, as in a normalised cut,
    and if it holds patches in `favour`. The best one alone would jump from click to click.
    """
    graph, tuning = features.graph, TUNINGS["clicks"]
    conductance = graph.area / features.length * ease**tuning.conductance_power
    order = np.argsort(-random_walk(graph, conductance, inside, outside), kind="stable")
    rank, count = np.argsort(order), len(order)

    # Contour k holds the patches up to rank k, and cuts the edges that span that rank.
    early, late = np.sort([rank[graph.first], rank[graph.second]], axis=0)
    cost, size = graph.area * ease, graph.size[order]
    wall = np.cumsum(np.bincount(early, cost, count) - np.bincount(late, cost, count))[:-1]
    share = np.cumsum(size)[:-1] / size.sum()
    score = np.log(share * (1 - share)) - np.log(np.maximum(wall, 1e-6))
    score += np.cumsum(size * favour[order])[:-1] / size.sum()
    chance = special.softmax(score / tuning.temperature + np.log(size[:-1]))
    return (1 - np.r_[0, np.cumsum(chance)])[rank]


def _reach(
    features: PatchFeatures, side: Mask, clicks: np.ndarray, others: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return how hard `clicks` push each patch off a side of the wall, and how far they sway it.

    Both run from 0 to 1, and reach further from a click that lies deep on that side. One that lies
    on its own side does not push.
    """
    graph, length, tuning = features.graph, features.length, TUNINGS["clicks"]
    depth = _distances(graph, length, np.r_[np.flatnonzero(~side), others])
    push = np.zeros(len(side))
    for patch in clicks[side[clicks]]:
        reach = tuning.reach * depth[patch]
        push = np.maximum(push, bell(distances(graph, length, patch), reach))
    reach = tuning.least_sway + tuning.reach * depth[clicks].max(initial=0)
    return push, np.exp(-((_distances(graph, length, clicks) / reach) ** 4))


def _distances(graph: Graph, lengths: np.ndarray, starts: np.ndarray) -> np.ndarray:
    if not len(starts):
        return np.full(len(graph.size), _FAR)
    return np.minimum(distances(graph, lengths, starts), _FAR)
