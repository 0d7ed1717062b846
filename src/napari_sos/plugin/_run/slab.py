"""A part of an image in memory, with the work that is the same for every preview of it."""

from __future__ import annotations

import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from ... import blocks
from ..._operations._last_step import Finish, LastStep
from ...blocks._boxes import volume
from ...core._shared.progress import Progress
from .._layers.source import Box
from .request import Request


@dataclass(frozen=True)
class Slab:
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

    @classmethod
    def read(cls, request: Request, call: blocks.Call, box: Box, progress: Progress) -> Slab:
        operation, whole = request.operation, volume(box) == math.prod(call.shape)
        unset = [s for s in operation.statistics if call.arguments.get(s.name) is None]
        settles = not call.obstacle and any(each.applies(call.arguments) for each in unset)
        if settles and not whole:
            call = blocks.settle(call, quick=True, progress=progress)
        frame = request.frames.holding(request.index)
        part = call.part(box, (0,) * len(box))
        checksum = _checksum(call.image, request.arguments(frame) or {}, part.outer)
        shared = {name: value for name, value in part.arguments.items() if name in call.inputs}
        if operation.prepare:
            shared |= operation.prepare(part.image, part.arguments, progress)
        if settles and whole:
            call = blocks.settle(call.with_arguments(**shared), progress=progress)
        statistics = {each.name: call.arguments.get(each.name) for each in unset}
        resolution = call.inputs.get("resolution")
        return cls(_key(request), part.outer, checksum, part.image, shared, statistics, resolution)

    def holds(self, box: Box) -> bool:
        pairs = zip(self.box, box, strict=True)
        return all(a.start <= b.start and b.stop <= a.stop for a, b in pairs)

    def serves(self, request: Request, image: Any, arguments: dict[str, Any]) -> bool:
        """Whether the images and the settings that it was made from still stand."""
        return self.key == _key(request) and self.checksum == _checksum(image, arguments, self.box)

    def call(self, whole: blocks.Call) -> blocks.Call:
        """The call on the slab, of one on the whole image."""
        levels = {k: v for k, v in self.statistics.items() if whole.arguments.get(k) is None}
        return blocks.Call(whole.operation, self.image, whole.arguments | self.shared | levels)

    def finish(
        self, request: Request, call: blocks.Call, progress: Progress
    ) -> Callable[[Box], Any] | None:
        """What gives the result of its `call` in any box quickly, if that has such a step."""
        if (last := last_step(call)) is None:
            return None
        key = request.fingerprint(call.arguments.keys() - {last.name})
        if not self.begun or self.begun[0][0] != key:
            self.begun.clear()
            self.begun.append((key, last.begin(self.image, call.arguments, progress)))
        finish = self.begun[0][1]
        return finish and partial(finish, call.arguments[last.name])


def last_step(call: blocks.Call) -> LastStep | None:
    steps = (each for each in call.operation.parameters if isinstance(each, LastStep))
    return next((each for each in steps if each.acts(call.arguments)), None)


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
