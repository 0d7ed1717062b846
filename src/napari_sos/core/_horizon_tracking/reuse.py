"""Keeping a tracker between calls, so that a further seed tracks only what it changes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np

from .state import Seed
from .tracker import Tracker


class LastHorizon:
    """The tracker of the last call, for an owner who adds seed after seed, as a widget does."""

    def __init__(self) -> None:
        self._kept: list[tuple[list[Any], Tracker]] = []

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Let the calls that this thread makes go on from it."""
        token = _in_use.set(self)
        try:
            yield
        finally:
            _in_use.reset(token)


_in_use: ContextVar[LastHorizon | None] = ContextVar("last_horizon", default=None)


@contextmanager
def resumed(
    inputs: list[Any], faults: Any, seeds: list[Seed], start: Callable[[], Tracker]
) -> Iterator[Tracker]:
    """Give the last tracker if it had the same inputs and the first of these seeds, or a new one.

    The `inputs` must not change later, but an array of `faults` may be painted on. A tracker whose
    call fails or is cancelled is not kept.
    """
    last = _in_use.get()
    if last is None:
        yield start()
        return
    if isinstance(faults, np.ndarray):
        on = np.flatnonzero(faults != 0)
        inputs = [*inputs, on, np.nan_to_num(faults.flat[on])]
    else:
        inputs = [*inputs, faults, None]
    try:
        before, tracker = last._kept.pop()
    except IndexError:
        tracker = start()
    else:
        if tracker.seeds != seeds[: len(tracker.seeds)] or not all(map(_same, before, inputs)):
            del before, tracker
            tracker = start()
    yield tracker
    last._kept[:] = [(inputs, tracker)]


def _same(a: Any, b: Any) -> bool:
    if isinstance(a, np.ndarray) and isinstance(b, np.ndarray):
        return np.array_equal(a, b)
    return type(a) is type(b) and a == b
