"""The closure of loops: whether the ways round to a trace agree.

Each offer that was not taken closes a loop with the steps of the tree between its two ends. It
votes for all of those steps if it names the event that was picked, and else against them. So the
votes on a step are those of the whole rim of the branch that hangs on it. One bad step into a fault
block has a few votes for it, and the rest of the block's rim against it.
"""

from __future__ import annotations

import numpy as np

from .._kernels.jit import inlined, kernel
from .._kernels.types import Floats, Mask
from .state import NONE

FOR, AGAINST, UNSURE = range(3)


def parents_first(picks: np.ndarray) -> np.ndarray:
    """Return the picked traces, each after its parent, which may belong to a later seed."""
    traces = np.flatnonzero(picks["seed"] != NONE)
    return traces[np.argsort(picks["serial"][traces] - (picks["seed"][traces].astype("i8") << 32))]


@kernel
def count_votes(
    picks: np.ndarray, offers: np.ndarray, order: np.ndarray, same_event: float
) -> np.ndarray:
    """Return the votes on the step to each trace: `FOR`, `AGAINST` and `UNSURE` of any event."""
    root = len(picks)  # The seeds hang on one root, so that loops close through them too.
    tree = np.full((root + 1, 3), root, np.int32)
    tree[root, 2] = 0
    for trace in order:
        parent = root if picks[trace].parent == NONE else picks[trace].parent
        jump, depth = tree[parent, 1], tree[parent, 2]
        even = depth - tree[jump, 2] == tree[jump, 2] - tree[tree[jump, 1], 2]
        tree[trace, 0], tree[trace, 2] = parent, depth + 1
        tree[trace, 1] = tree[jump, 1] if even else parent
    votes = np.zeros((root + 1, 3))
    for trace in order:
        for way in range(4):
            offer = offers[trace, way]
            target = np.int64(offer.target)
            if offer.vote == 0 or picks[target].seed == NONE or picks[target].parent == trace:
                continue
            side = FOR if abs(offer.time - picks[target].time) <= same_event else AGAINST
            fork = _common_ancestor(tree, trace, target)
            for column, share in ((side, np.float64(offer.support)), (UNSURE, 1.0 - offer.support)):
                votes[trace, column] += share * offer.vote
                votes[target, column] += share * offer.vote
                votes[fork, column] -= 2 * share * offer.vote
    for trace in order[::-1]:
        for column in range(3):
            votes[tree[trace, 0], column] += votes[trace, column]
    return votes[:root]


@inlined
def _common_ancestor(tree: np.ndarray, a: int, b: int) -> int:
    """Return the last trace that two paths share. A row of `tree` is a parent, a jump and a depth.

    The jumps are skew-binary, so the search takes a number of steps that is logarithmic in depth.
    """
    if tree[a, 2] < tree[b, 2]:
        a, b = b, a
    while tree[a, 2] > tree[b, 2]:
        a = tree[a, 1] if tree[tree[a, 1], 2] >= tree[b, 2] else tree[a, 0]
    while a != b:
        column = 0 if tree[a, 1] == tree[b, 1] else 1
        a, b = tree[a, column], tree[b, column]
    return a


@kernel
def branches(picks: np.ndarray, order: np.ndarray, marked: Mask) -> Mask:
    """Return the marked picks and all that hang on them."""
    found = marked.copy()
    for trace in order:
        if picks[trace].parent != NONE and found[picks[trace].parent]:
            found[trace] = True
    return found


@kernel
def worst_steps(picks: np.ndarray, order: np.ndarray, margins: np.ndarray) -> Mask:
    """Mark where to cut the tree so that the steps that are cut have the largest sum of margins.

    A bad branch puts votes against every step on the way to it, but the most against its own.
    Marks within a marked branch mean nothing.
    """
    beyond, marked = np.zeros(len(picks)), np.zeros(len(picks), np.bool_)
    for trace in order[::-1]:
        if picks[trace].parent != NONE:
            marked[trace] = margins[trace] > beyond[trace]
            beyond[picks[trace].parent] += max(margins[trace], beyond[trace])
    return marked


@kernel
def without_branches(
    picks: np.ndarray, order: np.ndarray, votes: np.ndarray, cut: Mask
) -> np.ndarray:
    """Return each step's votes less those of the branches beyond it that are `cut` off."""
    gone = np.zeros(len(picks))
    for trace in order[::-1]:
        if picks[trace].parent != NONE:
            gone[picks[trace].parent] += votes[trace] if cut[trace] else gone[trace]
    return np.maximum(votes - gone, 0.0)


@kernel
def least_on_path(picks: np.ndarray, order: np.ndarray, values: Floats) -> Floats:
    """Return for each pick the least of the values on the way from its seed."""
    least = values.copy()
    for trace in order:
        if picks[trace].parent != NONE:
            least[trace] = min(least[trace], least[picks[trace].parent])
    return least


@kernel
def confirmed(picks: np.ndarray, offers: np.ndarray, order: np.ndarray, same_event: float) -> Mask:
    """Return the picks on the way to one that is free of cost, or to a loop that closes well.

    Such a loop leads to another seed, or to a pick that is free of cost.
    """
    kept = np.zeros(len(picks), np.bool_)
    for trace in order:
        pick = picks[trace]
        kept[trace] |= pick.path_cost == 0
        if pick.parent != NONE and picks[pick.parent].seed != pick.seed:
            kept[trace] = True
        for way in range(4):
            offer = offers[trace, way]
            if offer.target != NONE:
                other = picks[offer.target]
                if other.parent != trace and abs(offer.time - other.time) <= same_event / 2:
                    kept[trace] |= other.path_cost == 0 or other.seed != pick.seed
                    kept[offer.target] |= pick.path_cost == 0 or other.seed != pick.seed
    for trace in order[::-1]:
        if kept[trace] and picks[trace].parent != NONE:
            kept[picks[trace].parent] = True
    return kept
