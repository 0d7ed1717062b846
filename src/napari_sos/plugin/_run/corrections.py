"""What the user did to a tracked horizon, done again each time that it is tracked anew."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from .._layers.source import Source

Seed = tuple[int, ...]

_SAME_EVENT = 1.5  # samples


class Corrections:
    """An erased pick stays away, unless another event is found there or a seed is put on it."""

    def __init__(self) -> None:
        self._shown = self._erased = self._moved = np.empty(0)
        self._seeds: set[Seed] = set()
        self._seeds_at_last_edit: set[Seed] = set()

    def carry_over(
        self, seen: np.ndarray | None, tracked: np.ndarray, seeds: np.ndarray
    ) -> np.ndarray:
        """The times to show, from those that were seen until now and those of the new run."""
        if seen is None or not seen.shape == tracked.shape == self._shown.shape:
            self._erased = self._moved = np.full_like(tracked, np.nan)
        elif not np.array_equal(seen, self._shown, equal_nan=True):
            self._note_edits(seen)
        away = np.abs(tracked - self._erased) <= _SAME_EVENT
        patches, _ = ndimage.label(away)
        self._seeds = set(map(tuple, seeds.tolist()))
        for seed in self._seeds - self._seeds_at_last_edit:
            away &= patches != patches[_trace(seed, tracked)]
        self._shown = np.where(np.isnan(self._moved), np.where(away, np.nan, tracked), self._moved)
        return self._shown

    def _note_edits(self, seen: np.ndarray) -> None:
        shown, erased = self._shown, self._erased
        unedited = (seen == shown) | (seen == erased)
        self._moved = np.where(unedited, np.where(seen == shown, self._moved, np.nan), seen)
        erased = np.where(np.abs(seen - erased) <= _SAME_EVENT, np.nan, erased)
        self._erased = np.where(np.isnan(seen) & ~np.isnan(shown), shown, erased)
        self._seeds_at_last_edit = self._seeds


def polarity(source: Source, times: np.ndarray, seed: np.ndarray) -> str | None:
    """Whether a horizon passes its seed's trace on a "peak" or a "trough"."""
    trace = _trace(tuple(seed), times)
    if source.rgb or np.isnan(times[trace]):
        return None
    values = np.asarray(source.array[trace], float)
    offsets = np.abs(np.arange(len(values)) - times[trace])
    at, *around = values[np.argsort(offsets, kind="stable")]
    beside = next((each for each in around if each != at), at)  # a clipped event has a flat top
    return "peak" if at > beside else "trough" if at < beside else None


def _trace(seed: Seed, times: np.ndarray) -> tuple[int, ...]:
    return tuple(np.clip(seed[:-1], 0, np.subtract(times.shape, 1)).tolist())
