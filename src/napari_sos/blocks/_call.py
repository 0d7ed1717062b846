"""A call of an operation on an image that need not fit in memory, and how it is cut up."""

from __future__ import annotations

import inspect
import math
import warnings
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._operations._cli_syntax import command_line as command_line  # one of the package's names
from .._operations._common import given_sigma
from .._operations._model import (
    IMAGE_LOOKS,
    Arguments,
    Halo,
    Image,
    MeasuredWindow,
    Operation,
    Run,
    TensorWindow,
    View,
)
from ..core._denoise.noise import Noise
from ..core._footprint.correction import Footprint
from ..core._kernels.threads import limit_threads
from ..core._shared import checks
from ..core._shared.field import long_axes, real_array
from ..core._shared.progress import Progress
from ..core._tensors.tensor_field import node_step
from ..core.resolution import Resolution
from ..core.tensors import structure_tensors
from . import _boxes
from ._boxes import WHOLE, Box, Shape, as_box, clipped, extent, padded, within, without
from ._footprint import LazyFootprint
from ._reading import is_tensors, read_box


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


IMAGE = "image"
"""The name of the first image among a call's inputs."""

RESOLUTION, FOOTPRINT = "resolution", "footprint"

_TRIAL_LENGTH = 6
"""Just over the thinnest block, so that a trial costs next to nothing."""


class Call:
    """An operation, an image with time last, and arguments.

    An image is anything with a shape, a dtype and slicing. Making a call reads no samples, except
    the few sections on which an operation measures its resolution or its window.
    """

    def __init__(self, operation: Operation, image: Any, arguments: Arguments) -> None:
        self.operation = operation
        self.arguments = {**operation.defaults, **arguments}
        self.arguments.pop("progress", None)
        self.image = _sliceable(image, IMAGE)
        self.shape: Shape = tuple(self.image.shape)
        if any(math.isnan(size) for size in self.shape):
            raise ValueError("the image's shape is unknown: call its compute_chunk_sizes() first")
        self._images = {IMAGE: None} | {
            each.name: each.lacks_axis for each in operation.parameters if isinstance(each, Image)
        }
        for each in operation.parameters:
            if isinstance(each, MeasuredWindow) and each.is_measured(self.arguments):
                self.arguments[each.name] = each.measure(self.image, self.arguments)
        if operation.resolution and (found := operation.resolution(self.image, self.arguments)):
            self.arguments[RESOLUTION] = found
        if operation.noise:
            self.arguments["noise"] = operation.noise(self.image, self.arguments)
        if operation.footprint and self.arguments[FOOTPRINT] is True:
            self._measure_footprint(operation.footprint(self.image, self.arguments))
        self.inputs = {IMAGE: self.image} | {
            name: _sliceable(value, name)
            for name, value in self.arguments.items()
            if (name in self._images and not isinstance(value, str | None))
            or self._is_on_grid(value)
        }
        """All that is cut into blocks: the images, and arguments with values at each sample."""

    def with_arguments(self, **changes: Any) -> Call:
        return Call(self.operation, self.image, self.arguments | changes)

    @property
    def settings(self) -> Arguments:
        """The arguments that are not images."""
        return {name: value for name, value in self.arguments.items() if name not in self.inputs}

    @cached_property
    def obstacle(self) -> str | None:
        """Why the call cannot be run by blocks, if it cannot. Wrong arguments raise."""
        reason = self._reach
        if not isinstance(reason, str):
            if self.result_type(self.operation.views[0].name) is not None:
                return None
            reason = "With this input, its result is not an image."
        return f"{self.operation.name} cannot be run by blocks. {reason[0].upper()}{reason[1:]}"

    def halo(self, views: Iterable[str] = ()) -> Shape:
        """The halo of each axis for these views. One that must stay whole has its own length."""
        if self.obstacle or isinstance(self._reach, str):
            raise ValueError(self.obstacle)
        more = max((view_named(self.operation, name).halo for name in views), default=0)
        reach = clipped(tuple(each + more for each in self._reach), self.shape)
        return _boxes.Halo(reach, tuple(map(node_step, self.tensor_sigmas)))

    @property
    def tensor_sigmas(self) -> list[float]:
        """The window of the call's structure tensors along each axis, if it has any."""
        for parameter in self.operation.parameters:
            if isinstance(parameter, TensorWindow):
                sigmas = np.ravel(given_sigma({"sigma": self.arguments[parameter.name]})).tolist()
                return sigmas if len(sigmas) == len(self.shape) else [min(sigmas)] * len(self.shape)
        return []

    def reach(self, halo: Halo) -> Shape | str:
        """What a description's halo comes to on this image."""
        axes = long_axes(self.shape)
        if len(axes) < len(self.shape) and len(axes) in self.operation.ndims:
            with suppress(ValueError):  # an argument has a value for every axis, short or long
                return self._spread(halo(self.arguments, len(axes)), axes)
        return self._spread(halo(self.arguments, len(self.shape)), range(len(self.shape)))

    def result_types(self, views: Iterable[str] | None) -> dict[str, np.dtype]:
        """The dtype of those views, by default the first, that are images on this input."""
        names = [self.operation.views[0].name] if views is None else views
        return {name: kind for name in names if (kind := self.result_type(name)) is not None}

    def result_type(self, name: str) -> np.dtype | None:
        """The dtype of a view, or None if it is no image on this input."""
        view, run = view_named(self.operation, name), self.trial
        made = view.make(run) if view.look_for(run) in IMAGE_LOOKS else None
        wanted = without(run.image.shape, self.operation.drops_axis)
        return made.dtype if isinstance(made, np.ndarray) and made.shape == wanted else None

    @cached_property
    def trial(self) -> Run:
        """The call on a little noise, which checks the arguments and shows what comes out."""
        return self._try(None if isinstance(self._reach, str) else self._reach)

    def box_of(self, name: str, box: Box) -> Box:
        """The box of an input that goes with a box of the image."""
        components = self.inputs[name].shape[len(self.shape) :]
        return (*without(box, self._lacked(name)), *(slice(0, n) for n in components))

    def has_mutes(self, name: str) -> bool:
        return name in self._images and bool(self.arguments.get("mute", True))

    def part(self, box: Sequence[slice], halo: Shape | None = None) -> Part:
        """Read a block with its halo."""
        box = as_box(box, self.shape)
        outer = padded(box, self.halo() if halo is None else halo, self.shape)
        cut = {
            name: read_box(source, self.box_of(name, outer), name, self.has_mutes(name))
            for name, source in self.inputs.items()
        }
        image = cut.pop(IMAGE)
        return Part(self.operation, image, self.arguments | cut, outer, within(box, outer))

    @cached_property
    def _reach(self) -> Shape | str:
        halo = self.operation.halo
        if isinstance(halo, str):
            return halo
        try:
            return self.reach(halo)
        except (ArithmeticError, LookupError, TypeError, ValueError):
            self._try(None)  # the function says better what is wrong
            raise

    def _measure_footprint(self, image: Any) -> None:
        if image is not None:
            resolution, mute = self.arguments.get(RESOLUTION), self.arguments["mute"]
            self.arguments[FOOTPRINT] = LazyFootprint(image, resolution, mute)

    def _is_on_grid(self, value: Any) -> bool:
        if isinstance(value, Resolution):
            return True
        return len(self.shape) > 1 and getattr(value, "shape", ())[: len(self.shape)] == self.shape

    def _lacked(self, name: str) -> int | None:
        if len(self.inputs[name].shape) >= len(self.shape):
            return None
        return self._images.get(name, -2)  # the resolution of gathers is that of their stack

    def _spread(self, halo: Any, axes: Sequence[int]) -> Shape | str:
        if isinstance(halo, str):
            return halo
        reach = [WHOLE] * len(self.shape)
        for axis, each in zip(axes, halo if np.ndim(halo) else [halo] * len(axes), strict=True):
            if each is not None:
                reach[axis] = math.ceil(each)
        return tuple(reach)

    def _try(self, reach: Shape | None) -> Run:
        self._check_inputs()
        box = tuple(
            slice(0, size if reach and reach[axis] == WHOLE else min(size, _TRIAL_LENGTH))
            for axis, size in enumerate(self.shape)
        )
        cut = {name: _stand_in(each, self.box_of(name, box)) for name, each in self.inputs.items()}
        image = cut.pop(IMAGE)
        with warnings.catch_warnings(action="ignore"), limit_threads(1):
            return Part(self.operation, image, self.arguments | cut, box, box).run()

    def _check_inputs(self) -> None:
        """What the trial cannot check, as it has shapes and dtypes of its own."""
        shape = self.shape
        checks.axes(IMAGE, shape, len(long_axes(shape)), self.operation.ndims)
        for name, each in self.inputs.items():
            if not is_tensors(each):
                real_array(np.empty(0, each.dtype), name)
            if name in self._images:
                checks.same_shape(name, each.shape, without(shape, self._lacked(name)))


def region(
    call: Call,
    box: Sequence[slice],
    views: Iterable[str] | None = None,
    progress: Progress | None = None,
) -> dict[str, np.ndarray]:
    """One box of each view that is an image, as the whole call would give it once settled."""
    names = list(call.result_types(views))
    return call.part(box, call.halo(names)).views(names, progress)


@dataclass(frozen=True)
class Derived:
    """An input that is itself the result of a call, and is made for each box that is read."""

    call: Call

    @property
    def shape(self) -> Shape:
        return self.call.shape

    def __getitem__(self, box: Box) -> Any:
        return self.call.part(box).result()


def _sliceable(value: Any, name: str) -> Any:
    return value if hasattr(value, "shape") else real_array(value, name)


def _stand_in(source: Any, box: Box) -> Any:
    """Noise in place of a box of an input, from 0 to 1 so that it will do for weights too."""
    if isinstance(source, Resolution | Noise):
        return source[box]
    if isinstance(source, Footprint | LazyFootprint):
        return Footprint(extent(box))
    noise = np.random.default_rng(0).random(extent(box), np.float32)
    return structure_tensors(noise) if is_tensors(source) else noise
