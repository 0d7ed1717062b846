"""What the names of an array's axes mean for an operation: what it must not mix.

Calls, commands and widgets all decide here. Channels and time points are taken one by one. So are
offsets, but `smooth` gives them all one filter, and a few operations are meant to cross them.
"""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._operations import catalogue
from .._operations._model import (
    Arguments,
    Dip,
    Horizon,
    Look,
    Operation,
    Points,
    Run,
    Wells,
)
from .._operations.smoothing import LEAKAGE
from ..core.prestack import from_smooth
from ..io._axes import is_picture, offset_axis, series_axes
from ..io._segy.headers import Trace
from ..io.volume import Volume
from ._frames import Frame, Frames

_PER_AXIS = ("sigma", "gradient_sigma", "spacing", "scale")
_NOT_FOR_GATHERS = ("faults", "weights", "semblance")
_MIX_NOTHING = (Look.HORIZON, Look.MAP, Look.FLATTENED, Look.PLOT)
_MOST_CHANNELS = 4
"""An axis with no name that is no longer than this is as likely to be of channels as of planes."""


@dataclass(frozen=True)
class Layout:
    """How an operation goes through an array."""

    operation: Operation
    """What is run on each frame: the operation that was asked for, or its form for gathers."""
    frames: Frames
    as_gathers: bool = False
    notice: str = ""
    """What the user must be told of the offsets."""

    def announce(self) -> None:
        if self.notice:
            warnings.warn(self.notice, stacklevel=4)

    def adapted(self, arguments: Arguments) -> dict[str, Any]:
        """Return the arguments for `operation`, with values for each axis cut to an image's."""
        frames, adapted = self.frames, dict(arguments)
        axes = frames.image_axes
        if self.as_gathers:
            del axes[-2]
        for name in _PER_AXIS:
            value: Any = adapted.get(name)
            several = isinstance(value, tuple | list | np.ndarray) and np.ndim(value) == 1
            if several and len(value) == len(frames.shape) > len(axes):
                adapted[name] = tuple(value[axis] for axis in axes)
        if self.as_gathers:
            return from_smooth(catalogue()["smooth"].defaults | adapted)
        return adapted

    def arguments(self, arguments: Arguments, frame: Frame) -> dict[str, Any]:
        """Return the arguments for one frame, with its own part of each image among them."""
        return self.adapted(
            {
                name: self.frames.companion(value, frame, name) if _is_image(value) else value
                for name, value in arguments.items()
            }
        )


def lay_out(
    operation: Operation,
    names: Sequence[str],
    shape: Sequence[int],
    arguments: Arguments,
    *,
    most: int | None = None,
) -> Layout:
    """Decide how to go through an array with these axes. Of images, only the shapes are used.

    `most` is a limit on the axes of a frame, beyond which the first axes are taken one by one too.
    """
    names, shape = tuple(names), tuple(shape)
    apart = series_axes(names)
    if is_picture(names) and "z" in names and shape[names.index("z")] == 1:
        apart.append(names.index("z"))
    inner = [axis for axis in range(len(shape)) if axis not in apart]
    offset, of_gathers = offset_axis(names, shape), 4 in operation.ndims
    by_slice = most is not None and most < max(operation.ndims)
    if offset is not None and len(inner) > 2 and not (of_gathers or by_slice):
        plane = tuple(shape[axis] for axis in inner if axis != offset)
        if offset == inner[-2] and _smooths_gathers(operation, arguments, plane):
            return Layout(_for_gathers(), Frames(tuple(sorted(apart)), shape, names), True)
        long = sum(shape[axis] > 1 for axis in inner)
        if long > max(operation.ndims) or not _crosses_offsets(operation):
            apart.append(offset)
            inner.remove(offset)
    excess = 0 if most is None else max(len(inner) - most, 0)
    apart, inner = apart + inner[:excess], inner[excess:]
    notice = _notice(operation, names, inner, offset) if offset in inner else ""
    return Layout(operation, Frames(tuple(sorted(apart)), shape, names), notice=notice)


def lay_out_volume(operation: Operation, volume: Volume, arguments: Arguments) -> Layout:
    """Decide how to go through a volume, whose trace headers may tell of offsets too."""
    return with_file_order(lay_out(operation, axis_roles(volume), volume.shape, arguments), volume)


def with_file_order(layout: Layout, volume: Volume | None) -> Layout:
    """Return the layout with a notice, if a filter would run over gathers that lie end to end."""
    operation = layout.operation
    if volume is None or volume.axes[:-1] != ("trace",) or not _averages(operation):
        return layout
    offsets, cdps = (np.asarray(volume.lines.get(name, ())) for name in ("offset", "cdp"))
    if len(set(offsets)) < 2 or len(set(cdps)) == len(offsets):
        return layout
    notice = f"the traces differ in offset, and {operation.name} averages across them"
    if len(set(cdps)) > 1:
        notice += "; to keep offsets apart, read gathers with inline_byte 21 and crossline_byte 37"
    return replace(layout, notice=notice)


def axis_roles(volume: Volume) -> tuple[str, ...]:
    """Return its axes, with "offset" for one whose numbers the user has taken from the offsets."""
    names = list(volume.axes)
    for name in ("inline", "crossline"):
        if name in names and volume.overrides.get(f"{name}_byte") == Trace.OFFSET.byte:
            names[names.index(name)] = "offset"
    return tuple(names)


def doubtful_axis(shape: Sequence[int], unnamed: Sequence[int]) -> int | None:
    """Return an axis among those with no name that is short enough to be of channels."""
    if sum(shape[axis] > 1 for axis in unnamed) < 3:
        return None
    return next((axis for axis in unnamed if 1 < shape[axis] <= _MOST_CHANNELS), None)


def file_defaults(operation: Operation, volume: Volume) -> dict[str, Any]:
    """Return the arguments that a micrograph gives to an operation unless the user does."""
    if not is_picture(volume.axes):
        return {}
    defaults = operation.defaults
    given: dict[str, Any] = {"mute": False} if "mute" in defaults else {}
    sizes = set(volume.voxel_size or ())
    if "spacing" in defaults and (len(sizes) > 1 or (sizes and operation.gives_table)):
        given["spacing"] = volume.voxel_size
    return given


def warn_of_unknown_steps(operation: Operation, volume: Volume, arguments: Arguments) -> None:
    """Warn if a micrograph has a size along some axes only, which the operation would have used."""
    wanted = "spacing" in operation.defaults and "spacing" not in arguments
    if wanted and volume.voxel_size is None and volume.scale.keys() & {"z", "y", "x"}:
        warnings.warn(
            "the file gives the voxel size along some axes only, so voxels are taken as cubes; "
            "give spacing",
            stacklevel=4,
        )


def _is_image(value: Any) -> bool:
    return hasattr(value, "dtype") and len(value.shape) > 1


def _crosses_offsets(operation: Operation) -> bool:
    """Return whether it is used within gathers, as dip filters are, or needs one image."""
    placed = any(
        isinstance(p, Dip | Points | Wells) or (isinstance(p, Horizon) and not p.several)
        for p in operation.parameters
    )
    is_whole = any(view.look is Look.FAULTS for view in operation.views) or not operation.views
    return placed or is_whole or operation.fills


def _averages(operation: Operation) -> bool:
    """Return whether it is a filter that was not made for gathers."""
    looks = [view.look for view in operation.views[:1]]
    return (
        looks == [Look.AMPLITUDE] and 4 not in operation.ndims and not _crosses_offsets(operation)
    )


def _notice(operation: Operation, names: Sequence[str], inner: list[int], offset: Any) -> str:
    if 4 in operation.ndims:
        if offset == inner[-2]:
            return ""
        wrong = f"{operation.name} takes the last axis but one, {names[inner[-2]]}, for offsets"
        if operation.name == "smooth-prestack":
            raise ValueError(f"{wrong}: move {names[offset]} there, or use smooth")
        return f"{wrong}, and not {names[offset]}"
    if len(inner) == 2 and not _averages(operation):
        return ""  # one gather has no other direction to work in
    if operation.views and operation.views[0].look in _MIX_NOTHING:
        return ""
    return f"{operation.name} works across the {names[offset]} axis too, and so mixes along it"


def _smooths_gathers(operation: Operation, arguments: Mapping[str, Any], plane: Any) -> bool:
    """Return whether it is a call of `smooth` for which `smooth_prestack` has every argument."""
    if operation.name != "smooth" or len(plane) > 3:
        return False
    along, guide = arguments.get("along", "layers"), arguments.get("guide")
    usual = isinstance(along, str) and along == "layers"
    is_stack = guide is None or tuple(getattr(guide, "shape", ())) == plane
    return usual and is_stack and all(arguments.get(name) is None for name in _NOT_FOR_GATHERS)


def _for_gathers() -> Operation:
    """Return `smooth_prestack` with all the views of `smooth`."""
    prestack = catalogue()["smooth-prestack"]
    return replace(prestack, views=(*prestack.views, replace(LEAKAGE, make=_leakage_by_offset)))


def _leakage_by_offset(run: Run) -> np.ndarray:
    pairs = zip(*(np.moveaxis(each, -2, 0) for each in (run.image, run.result)), strict=True)
    return np.stack([LEAKAGE.make(Run(a, run.arguments, b)) for a, b in pairs], axis=-2)
