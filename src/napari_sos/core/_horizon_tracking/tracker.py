"""A horizon that grows seed by seed."""

from __future__ import annotations

import math

import numpy as np
from scipy import ndimage

from .._kernels.types import Floats, Mask
from .._shared.progress import Progress, stages
from . import closure
from .growth import grow
from .matching import read_window
from .snapping import moves_to_extrema
from .state import FREE, NONE, OFFER, PICK, STARTING, Limits, Scene, Seed
from .tuning import Tuning
from .walls import OPEN, wall_at


class Tracker:
    """The picks of one horizon. Each further seed tracks only the traces that it reaches best."""

    def __init__(self, scene: Scene, limits: Limits, tuning: Tuning) -> None:
        self.scene, self.limits, self.tuning = scene, limits, tuning
        self.seeds: list[Seed] = []
        count, size = len(scene.data), len(scene.taper)
        self._picks, self._offers = np.zeros(count, PICK), np.zeros((count, 4), OFFER)
        self._wavelets = np.zeros((count, size), np.float32)
        self._anchors = np.zeros((count, size), np.float32)
        self._drop(slice(None))
        self._order, self._votes = np.zeros(0, np.intp), np.zeros((count, 3))

    def add_seed(self, seed: Seed, progress: Progress | None) -> None:
        """Grow from a seed, and once more into the branches that are dropped.

        An outvoted branch first gives way to any other event, and then has back what is left.
        """
        picks, same_event = self._picks, self.limits.same_event
        first, second, third = stages(progress, 8, 1, 1)
        self._plant(seed)
        self._grow(np.array([seed.trace]), first)
        dropped = self._drop_orphans() | self._drop_outvoted()
        if dropped.any():
            self._grow(self._around(dropped), second)
            picks["veto"] = np.nan
            self._grow(self._around(dropped & (picks["seed"] == NONE)), third)
            self._drop_orphans()
            self._votes = closure.count_votes(picks, self._offers, self._order, same_event)

    def horizon(self, snap: str | None) -> tuple[np.ndarray, Floats]:
        """Return the times and the confidences as maps, with NaN where there is no pick."""
        picks, order, limits, tuning = self._picks, self._order, self.limits, self.tuning
        support = self._votes[:, closure.FOR] + tuning.quorum
        dissent = self._votes[:, closure.AGAINST] + self._votes[:, closure.UNSURE]
        lacking = tuning.least_agreement * (support + dissent) - support
        alone = closure.worst_steps(picks, order, lacking)
        dissent = closure.without_branches(picks, order, dissent, alone)
        trust = support - tuning.quorum * (1 - picks["trust"])
        trust = (trust / (support + dissent)).astype(np.float32)
        kept = closure.confirmed(picks, self._offers, order, limits.same_event)
        kept &= ~closure.branches(picks, order, alone)
        trust = np.minimum(closure.least_on_path(picks, order, trust), picks["correlation"])
        times, confidence = (
            np.where(kept, each, np.nan).reshape(limits.rows, limits.columns)
            for each in (picks["time"], trust)
        )
        if snap is not None:
            reach = math.ceil(limits.same_event * 2 / 3)
            moves = moves_to_extrema(*self.scene[:2], times, reach, tuning.snap_sigma, snap)
            moves.flat[[seed.trace for seed in self.seeds]] = 0
            times += moves
        return times, confidence

    def _grow(self, starts: np.ndarray, progress: Progress) -> None:
        given, newest = (self.scene, self.limits, self.tuning), len(self.seeds) - 1
        state = self._picks, self._offers, self._wavelets, self._anchors
        for count in grow(*given, *state, starts, newest):
            progress(count / len(self._picks))

    def _around(self, empty: Mask) -> np.ndarray:
        """Return the picks from which a step may lead to these traces."""
        near = ndimage.binary_dilation(empty.reshape(self.limits.rows, -1)).ravel()
        targets = self._offers["target"]
        near |= (empty[targets] & (targets != NONE)).any(axis=1)
        return np.flatnonzero(near & (self._picks["seed"] != NONE))

    def _plant(self, seed: Seed) -> None:
        trace, time = seed
        scene, limits, wavelet = self.scene, self.limits, self._wavelets[trace]
        first = time - limits.half_width
        read_window(
            scene.data[trace], scene.live[trace], first, len(wavelet), limits.level, wavelet
        )
        self._anchors[trace] = wavelet
        self._picks[trace], self._picks["veto"] = np.zeros((), PICK), np.nan
        pick = self._picks[trace]
        pick["time"], pick["seed"], pick["parent"] = time, len(self.seeds), NONE
        pick["correlation"] = pick["trust"] = pick["count"] = 1
        pick["state"] = FREE if wall_at(scene.walls, trace, round(time)) == OPEN else STARTING
        self.seeds.append(seed)

    def _drop_orphans(self) -> Mask:
        """Drop the branches whose first pick came from one that a later seed has moved."""
        picks = self._picks
        self._order = closure.parents_first(picks)
        moved = np.abs(picks["time"][picks["parent"]] - picks["parent_time"])
        return self._drop_branches((picks["parent"] != NONE) & (moved > self.limits.same_event))

    def _drop_outvoted(self) -> Mask:
        """Drop the branches that the other ways to them contradict, and forbid their event."""
        picks, tuning, same_event = self._picks, self.tuning, self.limits.same_event
        self._votes = closure.count_votes(picks, self._offers, self._order, same_event)
        support = self._votes[:, closure.FOR] + tuning.quorum
        margins = self._votes[:, closure.AGAINST] - tuning.outvoted * support
        times = picks["time"].copy()
        dropped = self._drop_branches(closure.worst_steps(picks, self._order, margins))
        picks["veto"][dropped] = times[dropped]
        return dropped

    def _drop_branches(self, first: Mask) -> Mask:
        dropped = closure.branches(self._picks, self._order, first)
        self._drop(np.flatnonzero(dropped))
        self._order = self._order[~dropped[self._order]]
        return dropped

    def _drop(self, traces: np.ndarray | slice) -> None:
        self._picks["time"][traces] = np.nan
        self._picks["seed"][traces] = self._picks["parent"][traces] = NONE
        self._offers["target"][traces] = NONE
