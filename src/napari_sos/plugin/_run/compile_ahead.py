"""Compiling an operation's kernels while the user is still reading its widget."""

from __future__ import annotations

import threading
from collections.abc import Iterable, Mapping
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

import numpy as np

from ... import blocks
from ..._operations._model import Horizon, Image, Look, Operation, Points, Wells
from ..._synthetic.surveys import migrated
from ...blocks._warnings import WarningCollector
from ...core._kernels.threads import limit_threads
from .compute import make
from .preload import warm_shapes

_SHAPES = {2: (96, 96), 3: (24, 32, 56), 4: (12, 12, 6, 40)}

_done: set[tuple[str, int]] = set()


class Rehearsal:
    """A run on a tiny image, of which nothing is seen, and for which nothing waits."""

    def __init__(
        self, operation: Operation, ndim: int, arguments: Mapping[str, Any], views: Iterable[str]
    ) -> None:
        self._operation, self._ndim = operation, ndim
        self._arguments, self._views = dict(arguments), set(views)
        self._dropped = False
        self.thread = threading.Thread(target=self._run, name="napari-sos-compile", daemon=True)

    def start(self) -> None:
        if (self._operation.name, self._ndim) not in _done and self._ndim in _SHAPES:
            self.thread.start()

    def drop(self) -> None:
        """Stop after the kernel in hand."""
        self._dropped = True

    def rehearse(self) -> None:
        operation, image = self._operation, _tiny_image(self._ndim)
        arguments = operation.defaults | self._arguments | _stand_ins(operation, image)
        arguments.pop("progress", None)
        run = blocks.run_whole(blocks.Call(operation, image, arguments), self._progress)
        shown = make([view for view in operation.views if view.name in self._views], run)
        if self._ndim == 2 and any(each.look is Look.HORIZON for each in shown):
            warm_shapes()
        _done.add((operation.name, self._ndim))

    def _run(self) -> None:
        # On this thread alone, as Python waits for those of the pool before it exits. A real run
        # will meet any error again, and report it.
        with limit_threads(1), WarningCollector(), suppress(Exception):
            self.rehearse()

    def _progress(self, share: float) -> None:
        if self._dropped:
            raise CancelledError


def _tiny_image(ndim: int) -> np.ndarray:
    """With faults, since some kernels run only where there are any."""
    shape = _SHAPES[ndim]
    if ndim < 4:
        return migrated(shape, seed=1).noisy
    return np.stack([migrated((*shape[:2], shape[3]), seed=1).noisy] * shape[2], axis=2)


def _stand_ins(operation: Operation, image: np.ndarray) -> dict[str, Any]:
    """For what the user has yet to pick, choose or open."""
    middle, found = tuple(size // 2 for size in image.shape), dict[str, Any]()
    for each in operation.parameters:
        if each.name in operation.defaults:
            continue
        if isinstance(each, Points):
            found[each.name] = [middle]
        elif isinstance(each, Image):
            found[each.name] = np.roll(image, 1, -1)
        elif isinstance(each, Horizon):
            found[each.name] = np.full(image.shape[:-1], middle[-1], np.float32)
        elif isinstance(each, Wells):
            found[each.name] = np.full(image.shape, np.nan, np.float32)
            found[each.name][middle[:-1]] = np.arange(image.shape[-1])
    return found
