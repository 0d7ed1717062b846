"""The slice in view, computed from a slab round it so that it matches the whole run."""

from __future__ import annotations

import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from ... import blocks
from ..._operations._last_step import Finish, LastStep
from ..._operations._model import IMAGE_LOOKS, Run
from ...blocks._boxes import padded, volume, within, without
from ...core._shared.progress import Progress, stages
from .._layers.source import Box
from .compute import Outcome, channels, make, merged, outcome
from .request import Request
from .result_layers import Shown

_MOST_SAMPLES = 12_000_000
_MOST_WITHOUT_BLOCKS = 4_000_000
_LEAST_WINDOW = 128
_SPARE_HALO = 8


class NoPreview(Exception):
    """Why this view of this image has none. It is no mistake of the user's."""


@dataclass(frozen=True)
class _Slab:
    """A part of an image in memory, with the work that is the same for every preview of it."""

    key: Any
    box: Box
    checksum: int
    image: np.ndarray
    shared: dict[str, Any]
    statistics: dict[str, Any]
    resolution: Any
    """That of the whole image, if the operation has one."""
    begun: list[tuple[Any, Finish | None]] = field(default_factory=list)
    """All the work but the operation's last step, if that was done, and what it was done for."""


class Previewer:
    """Makes previews, one at a time, and keeps what the next one can use again."""

    def __init__(self) -> None:
        self._slabs: dict[int, _Slab] = {}
        self.windowed = False
        """Whether the last slice was so large that only the middle of the view was computed."""

    def __call__(self, request: Request, progress: Progress | None = None) -> Outcome:
        source, frames = request.source, request.frames
        if len(request.displayed) != 2 or set(request.displayed) & set(frames.axes):
            raise NoPreview("The preview needs a 2D view that lies within one image.")
        frame = frames.holding(request.index)
        arguments = request.arguments(frame) or {}
        images = channels(request, request.image(frame))
        calls = [self._call(request, k, image, arguments) for k, image in enumerate(images)]
        box = list(source.box(request.index, request.displayed))
        inner = self._window(request, calls[0], tuple(box[axis] for axis in frames.image_axes))
        for axis, span in zip(frames.image_axes, inner, strict=True):
            box[axis] = span
        shown = [
            self._views(request, channel, calls[channel], inner, stage)
            for channel, stage in enumerate(stages(progress, *[1] * len(calls)))
        ]
        if not shown[0]:
            raise NoPreview("Only images have a preview in a volume.")
        return outcome(request, {frame: merged(request, shown)}, box=tuple(box))

    def _call(
        self, request: Request, channel: int, image: Any, arguments: dict[str, Any]
    ) -> blocks.Call:
        """With the resolution of the last preview's slab, which goes if it no longer serves."""
        slab = self._slabs.get(channel)
        if slab and (
            slab.key != _key(request) or slab.checksum != _checksum(image, arguments, slab.box)
        ):
            del self._slabs[channel]
        elif slab and slab.resolution:
            arguments = arguments | {"resolution": slab.resolution}
        return request.call(image, arguments)

    def _window(self, request: Request, call: blocks.Call, box: Box) -> Box:
        """The slice, or as much round the middle of the canvas as can be done at once."""
        self.windowed = False
        if call.obstacle:
            names = [view.name for view in request.views]
            fits = blocks.decide(call, names).mode is blocks.Mode.WHOLE
            if not fits or math.prod(call.shape) > _MOST_WITHOUT_BLOCKS:
                raise NoPreview("This works on the whole image, which is too large to preview.")
            return box
        spans, halo = list(box), _halo(request, call)
        middle = [request.middle[axis] for axis in request.frames.image_axes]
        while volume(padded(tuple(spans), halo, call.shape)) > _MOST_SAMPLES:
            lengths = [
                span.stop - span.start if reach < size else 0
                for span, reach, size in zip(spans, halo, call.shape, strict=True)
            ]
            axis = int(np.argmax(lengths))
            if lengths[axis] <= _LEAST_WINDOW:
                break
            length = max(lengths[axis] * 3 // 4, _LEAST_WINDOW)
            start = min(max(middle[axis] - length // 2, 0), call.shape[axis] - length)
            spans[axis], self.windowed = slice(start, start + length), True
        if volume(padded(tuple(spans), halo, call.shape)) > 4 * _MOST_SAMPLES:
            raise NoPreview("These settings reach too far to preview an image this large.")
        return tuple(spans)

    def _views(
        self, request: Request, channel: int, call: blocks.Call, box: Box, progress: Progress
    ) -> list[Shown]:
        operation = request.operation
        preparing, running = stages(progress, 1, 1)
        slab = self._slab(request, channel, call, box, preparing)
        inner = within(box, slab.box)
        levels = {k: v for k, v in slab.statistics.items() if call.arguments.get(k) is None}
        part = blocks.Call(operation, slab.image, {**call.arguments, **slab.shared, **levels})
        if finish := _last_step(request, slab, part, running):
            reach = max(view.halo for view in request.views)
            outer = padded(inner, (reach,) * len(inner), part.shape)
            run, kept = Run(slab.image[outer], part.arguments, finish(outer)), within(inner, outer)
            return [replace(each, value=each.value[kept]) for each in make(request.views, run)]
        if volume(box) == math.prod(call.shape):
            return make(request.views, blocks.run_whole(part, running))
        if call.obstacle:
            run = blocks.run_whole(part, running)
            views = [view for view in request.views if view.look_for(run) in IMAGE_LOOKS]
            inner = without(inner, operation.drops_axis)
            return [replace(each, value=each.value[inner]) for each in make(views, run)]
        part = blocks.settle(part, quick=True)
        names = [view.name for view in request.views]
        if not part.result_types(names):
            return []
        arrays = blocks.region(part, inner, names, running)
        views = [view for view in request.views if view.name in arrays]
        return [Shown(view, view.look_for(call.trial), arrays[view.name]) for view in views]

    def _slab(
        self, request: Request, channel: int, call: blocks.Call, box: Box, progress: Progress
    ) -> _Slab:
        """All of a modest image, to serve every slice. Of a large one, what `box` needs."""
        operation, whole = request.operation, tuple(slice(0, size) for size in call.shape)
        small = call.obstacle or volume(whole) <= _MOST_SAMPLES
        needed = whole if small else padded(box, _halo(request, call), call.shape)
        if (old := self._slabs.get(channel)) and _holds(old.box, needed):
            return old
        self._slabs.pop(channel, None)
        unset = [s for s in operation.statistics if call.arguments.get(s.name) is None]
        if not small:
            call = blocks.settle(call, quick=True, progress=progress)
            needed = padded(needed, (_SPARE_HALO,) * len(needed), call.shape)
        frame = request.frames.holding(request.index)
        part = call.part(needed, (0,) * len(needed))
        checksum = _checksum(call.image, request.arguments(frame) or {}, part.outer)
        shared = {name: value for name, value in part.arguments.items() if name in call.inputs}
        if operation.prepare:
            shared |= operation.prepare(part.image, part.arguments)
        if small and not call.obstacle and any(each.applies(call.arguments) for each in unset):
            call = blocks.settle(call.with_arguments(**shared), progress=progress)
        statistics = {each.name: call.arguments.get(each.name) for each in unset}
        resolution = call.inputs.get("resolution")
        self._slabs[channel] = _Slab(
            _key(request), part.outer, checksum, part.image, shared, statistics, resolution
        )
        return self._slabs[channel]


def _last_step(
    request: Request, slab: _Slab, part: blocks.Call, progress: Progress
) -> Callable[[Box], Any] | None:
    """What gives the result in any box of the slab quickly, if the operation has such a step."""
    last = next((each for each in part.operation.parameters if isinstance(each, LastStep)), None)
    if last is None:
        return None
    key = request.fingerprint(part.arguments.keys() - {last.name})
    if not slab.begun or slab.begun[0][0] != key:
        slab.begun.clear()
        slab.begun.append((key, last.begin(slab.image, part.arguments, progress)))
    finish = slab.begun[0][1]
    return finish and partial(finish, part.arguments[last.name])


def _key(request: Request) -> Any:
    operation = request.operation
    return request.fingerprint(operation.prepare_from if operation.prepare else None)


def _checksum(image: Any, arguments: dict[str, Any], box: Box) -> int:
    """Of the images that are in memory, since nothing tells of an edit that is made in place."""
    checksum = 0
    for array in (image, *arguments.values()):
        if isinstance(array, np.ndarray) and array.shape == image.shape:
            part = array[box]
            for plane in part.transpose(np.argsort(np.abs(part.strides))[::-1]):
                checksum = zlib.crc32(np.ascontiguousarray(plane).data, checksum)
    return checksum


def _halo(request: Request, call: blocks.Call) -> tuple[int, ...]:
    return call.halo(view.name for view in request.views)


def _holds(outer: Box, box: Box) -> bool:
    return all(a.start <= b.start and b.stop <= a.stop for a, b in zip(outer, box, strict=True))
