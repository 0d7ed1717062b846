"""Grouping the points of ridges into faults, by correlation clustering of small plane facets.

Two nearby facets attract if they lie on one smooth surface, and repel if they do not. The faults
are the groups with the greatest total attraction, as far as greedy merging finds them. Faults that
cross or lie side by side thus stay apart, even where a few facets bridge them.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from .._faults.ridges import Ridges
from .._kernels.jit import bare_kernel
from .._kernels.threads import run_all
from .._shared.progress import Progress, report
from .tuning import TUNINGS, Tuning


class Facets(NamedTuple):
    """Connected pieces of ridge, each within one tile of sections and times."""

    points: np.ndarray
    """(point, ndim + 1): the fractional indices and the likelihood, in the order of the facets."""
    counts: np.ndarray
    centres: np.ndarray
    """(facet, ndim), in units."""
    normals: np.ndarray
    weights: np.ndarray
    """The sum of each facet's likelihood, over that of a full tile."""


def linked(ridges: list[Ridges], units: np.ndarray, progress: Progress | None) -> list[np.ndarray]:
    """Return each fault's points, a row each: the fractional indices and the likelihood.

    `units` are the samples along each axis that count as one, by the image's resolution.
    """
    tuning = TUNINGS[len(units)]
    found = run_all(lambda r: _facets(r, units, tuning), [r for r in ridges if len(r.fraction)])
    if not any(len(each.counts) for each in found):
        return []
    facets = Facets(*map(np.concatenate, zip(*found, strict=True)))
    report(progress, 0.4)
    pairs = KDTree(facets.centres).query_pairs(tuning.reach, output_type="ndarray")
    affinities = np.empty(len(pairs))
    limits = tuning.offset, tuning.offset_growth, tuning.turn, tuning.repulsion
    _affinities(pairs, facets.centres, facets.normals, facets.weights, *limits, affinities)
    report(progress, 0.6)
    groups = _merged(pairs, affinities, facets, tuning.flatness)
    owners = np.repeat(groups, facets.counts)
    order = np.argsort(owners, kind="stable")
    report(progress, 1.0)
    return np.split(facets.points[order], np.flatnonzero(np.diff(owners[order])) + 1)


def _facets(ridges: Ridges, units: np.ndarray, tuning: Tuning) -> Facets:
    """Cut the ridges across one axis into facets, and fit a plane to each."""
    axis, ndim = ridges.axis, len(units)
    others = [k for k in range(ndim) if k != axis]
    pitch = int(ridges.gaps[-1].max()) + 2  # the spare row parts the sections
    rows = ridges.gaps[-1].astype(np.intp)
    if ndim == 3:
        rows += pitch * ridges.gaps[1 - axis].astype(np.intp)
    order = np.argsort(rows, kind="stable")
    points = np.stack([*ridges.gaps, ridges.likelihood], axis=1, dtype=np.float32)
    points[:, axis] += ridges.fraction
    points, rows = points[order], rows[order]

    tile = np.rint(tuning.tile * units[[others[0], -1]]).astype(np.intp)
    starts = np.searchsorted(rows, np.arange(rows[-1] + pitch + 2))
    links = np.empty((len(rows), 2), np.int32)
    longest = tuning.corridor * units[axis]
    _link(rows, starts, np.ascontiguousarray(points[:, axis]), pitch, tile, longest, links)
    graph = (np.ones(links.size), links.ravel(), np.arange(0, links.size + 1, 2))
    count, owners = connected_components(sparse.csr_array(graph, (len(rows),) * 2), False)

    extent = [ridges.gaps[k].max() + 1 for k in others]  # A thin cube cannot fill a tile.
    area = np.prod(np.minimum(tile[3 - ndim :], extent))
    counts = np.bincount(owners, minlength=count)
    large = counts >= area / 5
    kept = np.flatnonzero(large[owners])
    points, counts = points[kept[np.argsort(owners[kept], kind="stable")]], counts[large]
    moments = np.zeros((len(counts), ndim + 2, ndim + 2))
    _moments(points, counts, moments)
    means = moments[:, -1, :-1] / counts[:, None]
    centres = means[:, :-1] / units
    covariance = moments[:, :ndim, :ndim] / counts[:, None, None] / np.outer(units, units)
    covariance -= centres[:, :, None] * centres[:, None]
    # The place is regressed on the other axes. A facet one section wide is taken to cross it.
    design = covariance[:, others][:, :, others] + 1e-3 * np.eye(ndim - 1)
    normals = np.ones((len(counts), ndim))
    normals[:, others] = -np.linalg.solve(design, covariance[:, others, axis, None])[..., 0]
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    return Facets(points, counts, centres, normals, means[:, -1] * counts / area)


@bare_kernel
def _link(
    rows: np.ndarray,
    starts: np.ndarray,
    places: np.ndarray,
    pitch: int,
    tile: np.ndarray,
    longest: float,
    links: np.ndarray,
) -> None:
    """Link each point to the nearest in its tile's next section and at its next time, or itself."""
    for k in range(len(rows)):
        for way in range(2):
            index, row = (
                (rows[k] % pitch, rows[k] + 1) if way else (rows[k] // pitch, rows[k] + pitch)
            )
            links[k, way], least = k, longest
            if (index + 1) % tile[way]:
                for other in range(starts[row], starts[row + 1]):
                    if abs(places[other] - places[k]) < least:
                        links[k, way], least = other, abs(places[other] - places[k])


@bare_kernel
def _moments(points: np.ndarray, counts: np.ndarray, moments: np.ndarray) -> None:
    """Sum the products of the columns over each run of points, and in the last row the columns."""
    first = 0
    for facet in range(len(counts)):
        for k in range(first, first + counts[facet]):
            for a in range(points.shape[1]):
                value = np.float64(points[k, a])
                moments[facet, -1, a] += value
                for b in range(points.shape[1]):
                    moments[facet, a, b] += value * points[k, b]
        first += counts[facet]


@bare_kernel
def _affinities(
    pairs: np.ndarray,
    centres: np.ndarray,
    normals: np.ndarray,
    weights: np.ndarray,
    offset: float,
    offset_growth: float,
    turn: float,
    repulsion: float,
    out: np.ndarray,
) -> None:
    """Compute w w' max(1 - (miss / offset)^2 - (angle / turn)^2, -repulsion) for each pair.

    The chord between two points of a circular arc is at right angles to the mean of their normals,
    so the miss is the chord's component along that mean.
    """
    for k in range(len(pairs)):
        a, b = pairs[k, 0], pairs[k, 1]
        cosine = along_a = along_b = squared = 0.0
        for axis in range(centres.shape[1]):
            chord = centres[b, axis] - centres[a, axis]
            cosine += normals[a, axis] * normals[b, axis]
            along_a += chord * normals[a, axis]
            along_b += chord * normals[b, axis]
            squared += chord * chord
        miss = (along_a + (along_b if cosine > 0 else -along_b)) / 2
        misfit = (miss / (offset + offset_growth * np.sqrt(squared))) ** 2
        misfit += 2 * (1 - abs(cosine)) / turn**2
        out[k] = weights[a] * weights[b] * max(1 - misfit, -repulsion)


def _merged(
    pairs: np.ndarray, affinities: np.ndarray, facets: Facets, flatness: float
) -> np.ndarray:
    """Return the group of each facet. In each round, groups that like each other best merge."""
    count = len(facets.weights)
    groups, weights = np.arange(count), facets.weights.copy()
    normals = facets.normals * weights[:, None]
    a, b = pairs.T
    while True:
        attracted = np.flatnonzero(affinities > 0)
        first, second = a[attracted], b[attracted]
        signs = np.where(np.einsum("ij,ij->i", normals[first], normals[second]) < 0, -1, 1)
        sums = normals[first] + signs[:, None] * normals[second]
        flat = np.linalg.norm(sums, axis=1) >= flatness * (weights[first] + weights[second])
        if not flat.any():
            return groups
        merit = flat * affinities[attracted] / np.sqrt(weights[first] * weights[second])
        into = np.arange(count)
        chosen = np.zeros(len(merit), bool)
        _match(
            np.argsort(-merit, kind="stable")[: flat.sum()],
            first,
            second,
            merit,
            np.zeros(count),
            np.zeros(count, bool),
            chosen,
        )
        first, second = first[chosen], second[chosen]
        into[second], normals[first] = first, sums[chosen]
        weights[first] += weights[second]
        groups, a, b = into[groups], into[a], into[b]

        # A group that nothing attracts stays so, since sums of repulsions are repulsions.
        live = np.zeros(count, bool)
        live[a[attracted]] = live[b[attracted]] = True
        kept = (a != b) & live[a] & live[b]
        ends = np.minimum(a, b)[kept], np.maximum(a, b)[kept]
        summed = sparse.csr_array((affinities[kept], ends), (count, count)).tocoo()
        a, b, affinities = summed.row, summed.col, summed.data


@bare_kernel
def _match(
    order: np.ndarray,
    first: np.ndarray,
    second: np.ndarray,
    merit: np.ndarray,
    best: np.ndarray,
    taken: np.ndarray,
    chosen: np.ndarray,
) -> None:
    """Choose pairs that share no group, best first. A group waits rather than take a poor one."""
    for k in order:
        a, b = first[k], second[k]
        best[a], best[b] = max(best[a], merit[k]), max(best[b], merit[k])
        if not (taken[a] or taken[b]) and 2 * merit[k] >= max(best[a], best[b]):
            chosen[k] = taken[a] = taken[b] = True
