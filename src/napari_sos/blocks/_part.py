"""A call on one block of an image, held in memory with its halo."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._operations._model import Arguments, Operation, Run, View
from ..core._progress import Progress
from ._boxes import Box, without


@dataclass(frozen=True)
class Part:
    """A block with its halo, and the arguments with their images cut alike."""

    operation: Operation
    image: np.ndarray
    arguments: Arguments
    outer: Box
    """Where `image` lies in the whole image."""
    inner: Box
    """Where the block lies in `image`."""

    def run(self, progress: Progress | None = None) -> Run:
        """The call on the block and its halo."""
        options = with_progress(self.operation.function, self.arguments, progress)
        return Run(self.image, self.arguments, self.operation.call(self.image, **options))

    def result(self) -> Any:
        """The function's own result, without the halo."""
        return self.run().result[without(self.inner, self.operation.drops_axis)]

    def views(
        self, names: Iterable[str], progress: Progress | None = None
    ) -> dict[str, np.ndarray]:
        """Views by name, without the halo."""
        run = self.run(progress)
        inner = without(self.inner, self.operation.drops_axis)
        return {
            name: np.array(view_named(self.operation, name).make(run)[inner], order="C")
            for name in names
        }


def call_whole(
    operation: Operation, image: Any, arguments: Arguments, progress: Progress | None
) -> Run:
    """The function's call, on inputs that are read into memory if they are not there."""
    image = np.asanyarray(image)
    arguments = {k: np.asanyarray(v) if hasattr(v, "dtype") else v for k, v in arguments.items()}
    options = with_progress(operation.function, arguments, progress)
    return Run(image, arguments, operation.call(image, **options))


def view_named(operation: Operation, name: str) -> View:
    for view in operation.views:
        if view.name == name:
            return view
    raise ValueError(f"{operation.name} has no output called {name!r}")


def with_progress(
    function: Callable[..., Any], arguments: Arguments, progress: Progress | None
) -> Arguments:
    """Arguments with the callback, if the function takes one."""
    takes = "progress" in inspect.signature(function).parameters
    return {**arguments, "progress": progress} if takes else arguments
