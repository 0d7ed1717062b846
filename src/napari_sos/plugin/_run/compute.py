"""Carrying out a request: in memory, lazily, or block by block to disk."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from ... import blocks
from ..._operations._model import IMAGE_LOOKS, Arguments, Look, Plot, Run, View
from ..._operations._suffixes import split_suffix
from ...blocks._to_disk import frames_to_disk
from ...core._shared.progress import Progress, report, stages
from ...core.fault_surfaces import Faults
from ...io._axes import is_picture
from .._layers.record import Record
from .._layers.saving import micrograph_for
from .._layers.volumes import LayerData, transposed
from .frames import Frame, sliceable
from .request import Request, grey
from .result_layers import Shown, layers_of
from .tables import Measurements, measurements

_ACROSS, _THROUGH = 512, 16  # a lazy result's blocks, along the axes in view and the others


class TooLarge(MemoryError):
    """A run that would not fit in memory."""


@dataclass(frozen=True)
class Outcome:
    layers: list[LayerData]
    plots: dict[str, Plot]
    record: Record
    resolution: str = ""
    """What the windows followed, in words."""
    measurements: Measurements | None = None
    windows: Mapping[str, Any] = field(default_factory=dict)
    """The sigmas that were measured, by their labels."""

    @property
    def lazy(self) -> bool:
        return any(hasattr(data, "dask") for data, _, _ in self.layers)


def compute(request: Request, progress: Progress | None = None) -> Outcome:
    """Every frame of the source, lazily if the source is lazy and the operation allows it."""
    frames = list(request.frames)
    if all(view.look is Look.PLOT for view in request.views):
        frames = [request.frames.holding(request.index)]
    made: dict[Frame, list[Shown]] = {}
    for frame, stage in zip(frames, stages(progress, *[1] * len(frames)), strict=True):
        if (arguments := request.arguments(frame)) is not None:
            made[frame] = _frame(request, frame, arguments, stage, first=not made)
        report(stage, 1)
    return outcome(request, made)


def outcome(request: Request, made: Mapping[Frame, list[Shown]], **options: Any) -> Outcome:
    """The layers of all frames, and the plots of the one in view."""
    in_view = made.get(request.frames.holding(request.index), [])
    plots = [each for each in in_view if each.look is Look.PLOT]
    found = layers_of(request, made, **options)
    measured = measurements(request, made)
    if not found and not plots and not measured:
        labels = " and ".join(view.label.lower() for view in request.views)
        raise ValueError(f"there is nothing to show: this image has no {labels}")
    record = replace(request.record, plots=tuple(each.view.name for each in plots))
    by_label = {each.view.label: each.value for each in plots}
    return Outcome(
        found, by_label, record, str(request.resolution or ""), measured, request.windows
    )


def channels(request: Request, image: Any) -> list[Any]:
    """The images of a frame: a filter takes each colour in turn, and anything else their mean."""
    if not request.source.rgb:
        return [image]
    if request.operation.views[0].look is not Look.AMPLITUDE:
        return [grey(image)]
    return [image[..., channel] for channel in range(image.shape[-1])]


def merged(request: Request, each_channel: list[list[Shown]]) -> list[Shown]:
    """The result in colour again, and of the other images their mean."""
    if len(each_channel) == 1:
        return each_channel[0]
    shown = []
    for first, *others in zip(*each_channel, strict=True):
        if first.look in IMAGE_LOOKS:
            colours = np.stack([each.value for each in (first, *others)], axis=-1)
            if first.view is request.operation.views[0]:
                first = Shown(first.view, first.look, _as_type(colours, request.source.array), True)
            else:
                first = Shown(first.view, first.look, grey(colours))
        shown.append(first)
    return shown


def make(views: Iterable[View], run: Run) -> list[Shown]:
    """Those views that apply to a run."""
    values = ((view, view.make(run)) for view in views)
    faults = run.result if isinstance(run.result, Faults) else None
    return [
        Shown(view, view.look_for(run), value, faults=faults)
        for view, value in values
        if value is not None
    ]


def to_disk(request: Request, path: str | os.PathLike[str], progress: Progress | None) -> Outcome:
    """Write the first view to `path` and the other images beside it, and open them all."""
    from ...io.reading import read

    if request.source.rgb:
        raise ValueError("a colour image cannot be run to disk: split it into channels first")

    @lru_cache(1)
    def call_on(frame: Frame) -> blocks.Call:
        return request.call(request.image(frame), request.arguments(frame) or {})

    call = call_on(next(iter(request.frames)))
    call.halo()
    path = Path(path)
    names = list(call.result_types(view.name for view in request.views))
    if not names:
        raise ValueError("only images can be run to disk, and none is chosen to be shown")
    stem, suffix = split_suffix(path)
    paths = {name: path.with_name(f"{stem}-{name}{suffix}") for name in names} | {names[0]: path}
    for other in list(paths.values())[1:]:
        if other.exists():
            raise FileExistsError(f"{other} would be overwritten: choose another name")
    source, frames = request.source, request.frames
    like = source.volume
    if not (like or source.seismic):
        like = micrograph_for(path, source.array, source.placement | {"metadata": source.metadata})
    frames_to_disk(frames, call_on, paths, like=like, progress=progress)
    made: dict[Frame, list[Shown]] = {frame: [] for frame in frames}
    for view in (view for view in request.views if view.name in paths):
        written = read(paths[view.name], lazy=True)
        data = written.data
        if like and is_picture(like.axes) and is_picture(written.axes):
            # The format may have its own order of axes, and none of length 1.
            absent = tuple(name for name in like.axes if name not in written.axes)
            data = sliceable(data)[(None,) * len(absent)] if absent else data
            data = transposed(data, [(absent + written.axes).index(name) for name in like.axes])
        data = sliceable(data) if frames.axes else data
        for frame, shown in made.items():
            shown.append(Shown(view, view.look_for(call.trial), frames.image(data, frame)))
    return outcome(request, made)


def _frame(
    request: Request, frame: Frame, arguments: Arguments, progress: Progress, first: bool
) -> list[Shown]:
    images = channels(request, request.image(frame))
    shown = []
    for image, stage in zip(images, stages(progress, *[1] * len(images)), strict=True):
        call = request.call(image, arguments)
        lazy = blocks.decide(call, lazy=request.source.lazy).mode is blocks.Mode.LAZY
        if lazy and (views := _lazily(request, call, stage)):
            shown.append(views)
            continue
        if first:
            _check_memory(request, call)
        shown.append(make(request.views, blocks.run_whole(call, stage)))
    return merged(request, shown)


def _lazily(request: Request, call: blocks.Call, progress: Progress) -> list[Shown]:
    """The views that are images, in blocks that are thin where the source leaves that open."""
    chunks = None
    if not hasattr(call.image, "dask"):
        axes = request.frames.image_axes
        chunks = tuple(_ACROSS if axis in request.displayed else _THROUGH for axis in axes)
    names = list(call.result_types(view.name for view in request.views))
    if not names:
        return []
    if left_out := [view.label for view in request.views if view.name not in names]:
        warnings.warn(f"{' and '.join(left_out)}: not made for a lazy layer.", stacklevel=1)
    if not (request.frames.axes or request.source.rgb):  # each would be read for its statistics
        call = blocks.settle(call, progress=progress)
    arrays = blocks.lazy_views(call, names, chunks)
    views = [view for view in request.views if view.name in arrays]
    return [Shown(view, view.look_for(call.trial), arrays[view.name]) for view in views]


def _check_memory(request: Request, call: blocks.Call) -> None:
    single = not (request.frames.axes or request.source.rgb)
    views = [view.name for view in request.views]
    # The results of a series are held twice: frame by frame, and stacked.
    kept = 0 if single else 2 * 4 * len(views) * math.prod(request.source.array.shape)
    decision = blocks.decide(call, views, kept=kept)
    if decision.mode is blocks.Mode.TO_DISK and not request.source.rgb:
        raise TooLarge(f"{decision.amounts} It can be run to disk, block by block.")
    if decision.mode is not blocks.Mode.WHOLE:
        advice = call.obstacle or "As a dask array it would run by blocks."
        raise MemoryError(f"{decision.amounts} {advice}")


def _as_type(colours: Any, like: Any) -> Any:
    """napari scales colours by their dtype."""
    if like.dtype.kind == "f":
        return colours
    return np.clip(np.rint(colours), 0, np.iinfo(like.dtype).max).astype(like.dtype)
