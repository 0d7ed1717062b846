"""The slice in view, computed from a slab round it so that it matches the whole run."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ... import blocks
from ..._operations._model import IMAGE_LOOKS, Run
from ...blocks._boxes import as_box, padded, volume, within, without
from ...core._shared.progress import Progress, stages
from .._layers.source import Box
from .compute import Outcome, channels, make, merged, outcome
from .request import Request
from .result_layers import Shown
from .slab import Slab, last_step

_MOST_SAMPLES = 12_000_000
_MOST_WITHOUT_BLOCKS = 4_000_000
_LEAST_WINDOW = 128
_SPARE_HALO = 8
_DRAFT_HALO = 0.25
"""A draft has this share of the halo."""
_LEAST_FOR_DRAFT, _LEAST_SAVING = 1_000_000, 2.5
"""It is worth making in place of this many samples, if those are so many times its own."""


class NoPreview(Exception):
    """Why this view of this image has none. It is no mistake of the user's."""


class Previewer:
    """Makes previews, one at a time, and keeps what the next one can use again."""

    def __init__(self) -> None:
        self._slabs: dict[int, Slab] = {}
        self._drafts: dict[int, Slab] = {}
        self.drafted = False
        """Whether the last was a draft, which a true preview should follow."""
        self.windowed = False
        """Whether the last slice was so large that only the middle of the view was computed."""

    def __call__(
        self, request: Request, progress: Progress | None = None, *, may_draft: bool = False
    ) -> Outcome:
        self.drafted = False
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
            self._views(request, channel, calls[channel], inner, may_draft, stage)
            for channel, stage in enumerate(stages(progress, *[1] * len(calls)))
        ]
        if not shown[0]:
            raise NoPreview("Only images have a preview in a volume.")
        return outcome(request, {frame: merged(request, shown)}, box=tuple(box))

    def _call(
        self, request: Request, channel: int, image: Any, arguments: dict[str, Any]
    ) -> blocks.Call:
        """With the resolution of the last previews' slabs, which go if they no longer serve."""
        known = {}
        for slabs in (self._drafts, self._slabs):
            if (slab := slabs.get(channel)) and not slab.serves(request, image, arguments):
                del slabs[channel]
            elif slab and slab.resolution:
                known["resolution"] = slab.resolution
        return request.call(image, arguments | known)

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
        self,
        request: Request,
        channel: int,
        call: blocks.Call,
        box: Box,
        may_draft: bool,
        progress: Progress,
    ) -> list[Shown]:
        operation = request.operation
        preparing, running = stages(progress, 1, 1)
        wanted = (request, channel, call, box, preparing)
        slab = (self._draft(*wanted) if may_draft else None) or self._slab(*wanted)
        inner, part = within(box, slab.box), slab.call(call)
        if finish := slab.finish(request, part, running):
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
    ) -> Slab:
        """All of a modest image, to serve every slice. Of a large one, what `box` needs."""
        needed = _needed(request, call, box)
        if not _keep_if_holding(self._slabs, channel, needed):
            if not _is_modest(call):
                needed = padded(needed, (_SPARE_HALO,) * len(needed), call.shape)
            self._slabs[channel] = Slab.read(request, call, needed, progress)
        return self._slabs[channel]

    def _draft(
        self, request: Request, channel: int, call: blocks.Call, box: Box, progress: Progress
    ) -> Slab | None:
        """A thinner slab, if the true one has slow work ahead of it and this would have little."""
        needed, slab = _needed(request, call, box), self._slabs.get(channel)
        if call.obstacle or not last_step(call) or (slab and slab.begun and slab.holds(needed)):
            self._drafts.pop(channel, None)
            return None
        halo = tuple(math.ceil(_DRAFT_HALO * each) for each in _halo(request, call))
        thin = padded(box, halo, call.shape)
        if volume(needed) < max(_LEAST_FOR_DRAFT, _LEAST_SAVING * volume(thin)):
            return None
        if not _keep_if_holding(self._drafts, channel, thin):
            self._drafts[channel] = Slab.read(request, call, thin, progress)
        self.drafted = True
        return self._drafts[channel]


def _keep_if_holding(slabs: dict[int, Slab], channel: int, box: Box) -> bool:
    """Whether a channel's slab holds a box. If not it goes, to make room for the next."""
    if channel in slabs and not slabs[channel].holds(box):
        del slabs[channel]
    return channel in slabs


def _is_modest(call: blocks.Call) -> bool:
    return bool(call.obstacle) or math.prod(call.shape) <= _MOST_SAMPLES


def _needed(request: Request, call: blocks.Call, box: Box) -> Box:
    if _is_modest(call):
        return as_box((), call.shape)
    return padded(box, _halo(request, call), call.shape)


def _halo(request: Request, call: blocks.Call) -> tuple[int, ...]:
    return call.halo(view.name for view in request.views)
