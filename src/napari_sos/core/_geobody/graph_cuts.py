"""Minimum cuts, random walks, distances and connected pieces on a graph of patches."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np

from .._kernels.types import Mask
from .patches import Graph


def best_set(graph: Graph, gain: np.ndarray, cost: np.ndarray, keep: Mask, allow: Mask) -> Mask:
    """Return the set of patches with the most `gain`, less the `cost` of the edges that leave it.

    It holds all of `keep`, and apart from that only patches of `allow`.
    """
    from scipy.sparse import csgraph

    a, b = graph.first, graph.second
    free = allow & ~keep
    count = int(np.count_nonzero(free))
    pull = np.select([keep, free], [1, 0], -1)
    gain = gain + np.bincount(a, cost * pull[b], len(gain))
    gain = (gain + np.bincount(b, cost * pull[a], len(gain)))[free]

    open_edge, node = free[a] & free[b], np.cumsum(free) - 1
    a, b, cost = node[a[open_edge]], node[b[open_edge]], cost[open_edge]
    source, sink, nodes = count, count + 1, np.arange(count)
    tails = np.concatenate([a, b, np.where(gain > 0, source, nodes)])
    heads = np.concatenate([b, a, np.where(gain > 0, nodes, sink)])
    capacity = np.concatenate([cost, cost, np.abs(gain)])
    capacity *= 2**29 / max(np.abs(gain).sum(), capacity.max(initial=1e-9))  # SciPy takes int32
    network = _matrix(np.rint(capacity).astype(np.int32), tails, heads, count + 2)
    unused = network - csgraph.maximum_flow(network, source, sink).flow
    unused.eliminate_zeros()
    reached = csgraph.breadth_first_order(unused, source, return_predecessors=False)[1:]
    chosen = keep.copy()
    chosen[np.flatnonzero(free)[reached]] = True
    return chosen


def distances(graph: Graph, lengths: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """Return the distance of each patch from the nearest of `starts`, infinite with no path."""
    from scipy.sparse import csgraph

    network = _matrix(lengths, graph.first, graph.second, len(graph.size))
    return csgraph.dijkstra(network, directed=False, indices=starts, min_only=True)


def connected_to(graph: Graph, within: Mask, starts: np.ndarray) -> Mask:
    """Return the patches that `starts` (indices or a mask) reach without leaving `within`."""
    from scipy.sparse import csgraph

    kept = within[graph.first] & within[graph.second]
    network = _matrix(kept[kept], graph.first[kept], graph.second[kept], len(within))
    piece = csgraph.connected_components(network, directed=False)[1]
    return within & np.isin(piece, piece[starts])


def random_walk(
    graph: Graph, conductance: np.ndarray, inside: np.ndarray, outside: np.ndarray
) -> np.ndarray:
    """Return each patch's chance that a walk from it meets one of `inside` before `outside`.

    That is the potential in a network of resistors (Grady, 2006). It is 0 where there is no path.
    """
    from scipy import sparse
    from scipy.sparse.linalg import cg

    links = _matrix(conductance, graph.first, graph.second, len(graph.size))
    links = links + links.T
    chance, free = np.zeros(len(graph.size)), np.ones(len(graph.size), bool)
    chance[inside], free[inside], free[outside] = 1, False, False
    if free.any():
        degree = links.sum(axis=1)[free] + 1e-12
        system = sparse.diags_array(degree) - links[free][:, free]
        jacobi = sparse.diags_array(1 / degree)
        chance[free], failed = cg(system, (links @ chance)[free], rtol=1e-6, M=jacobi)
        if failed:
            warnings.warn("the random walk stopped short of its tolerance", stacklevel=2)
    return chance


def neighbourhood_mean(graph: Graph, values: np.ndarray, passes: int) -> np.ndarray:
    """Return the mean by volume over each patch and those that touch it, taken `passes` times."""
    touching = _matrix(np.ones(len(graph.first)), graph.first, graph.second, len(graph.size))
    touching = touching + touching.T
    volume = graph.size + touching @ graph.size
    for _ in range(passes):
        mass = values * graph.size
        values = (mass + touching @ mass) / volume
    return values


def _matrix(values: np.ndarray, rows: np.ndarray, columns: np.ndarray, count: int) -> Any:
    from scipy import sparse

    places = rows.astype(np.int32), columns.astype(np.int32)
    return sparse.csr_array((values, places), shape=(count, count))
