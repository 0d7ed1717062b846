"""How a call runs: the memory that it needs, and the choice of whole, lazily or to disk."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import numpy as np

from .._operations._model import Run
from ..core._denoise.noise import Noise
from ..core._footprint.correction import Footprint
from ..core._kernels.rows import row_width
from ..core._kernels.threads import thread_count
from ..core._shared.field import long_axes
from ..core._shared.progress import Progress
from ..core._tensors.tensor_field import PAIRS, Axis, node_step
from ..core.resolution import Resolution
from ..core.tensors import SIGMA
from ._boxes import Shape
from ._call import FOOTPRINT, Call, view_named, with_progress
from ._footprint import LazyFootprint
from ._memory import available_memory, format_size
from ._reading import is_tensors

_TENSOR_BYTES = 24
"""Six float32 entries, if they are held at every trace."""
_COPIES_FOR_GAPS = 2  # what mutes and NaN add to an operation's own figure
_TENSOR_FIELDS = 2  # one is averaged into the other
_PLANES_A_THREAD = 8  # of the first axis, which the gradient and the solver keep at hand


class Mode(Enum):
    WHOLE = auto()
    """In memory, in one piece."""
    LAZY = auto()
    """As dask arrays, whose blocks are computed when they are read."""
    TO_DISK = auto()
    """Block by block into files."""
    REFUSED = auto()
    """It does not fit in memory, and cannot be cut."""


@dataclass(frozen=True)
class Decision:
    mode: Mode
    needed: int
    """The bytes that the call takes if it is run whole, beyond what is held already."""
    allowed: int

    @property
    def amounts(self) -> str:
        needed, allowed = format_size(self.needed), format_size(self.allowed)
        return f"Run whole it needs about {needed} of memory, and may have {allowed}."


def decide(
    call: Call,
    views: Collection[str] = (),
    *,
    lazy: bool = False,
    memory: int | None = None,
    kept: int = 0,
) -> Decision:
    """Lazily if that is wanted and possible, or else whole if it fits, or else to disk.

    `memory` is the cap, by default most of what is free. The caller holds `kept` bytes besides.
    """
    needed = memory_needed(call, views) + kept
    if memory is None:
        needed -= sum(each.nbytes for each in call.inputs.values() if type(each) is np.ndarray)
        memory = available_memory()
    if lazy and not call.obstacle:
        mode = Mode.LAZY
    elif needed <= memory:
        mode = Mode.WHOLE
    else:
        mode = Mode.REFUSED if call.obstacle else Mode.TO_DISK
    return Decision(mode, needed, memory)


def memory_needed(call: Call, views: Collection[str] = (), shape: Shape | None = None) -> int:
    """The most bytes held at once, inputs included, for the image or for a block of `shape`."""
    shape = shape or call.shape
    try:
        own = call.operation.memory
        own = own(call.arguments, shape) if callable(own) else own
        viewing = 1 + max((view_named(call.operation, name).memory for name in views), default=0)
        copies = max(own, viewing) + _tensor_copies(call, shape) + _COPIES_FOR_GAPS
        copies += len(_images(call)) - 1 + max(len(views) - 1, 0)
        length = shape[long_axes(shape)[-1]]
        copies *= row_width(length) / length
        return round(math.prod(shape) * (input_bytes(call) + 4 * copies))
    except (ArithmeticError, LookupError, TypeError, ValueError):
        _ = call.trial  # the function says better what is wrong
        raise


def _images(call: Call) -> list[Any]:
    measured = Resolution | Noise | Footprint | LazyFootprint
    return [each for each in call.inputs.values() if not isinstance(each, measured)]


def input_bytes(call: Call) -> int:
    """Of the image and all that is cut with it, for each sample."""
    return sum(
        _TENSOR_BYTES
        if is_tensors(each)
        else each.dtype.itemsize * math.prod(each.shape[len(call.shape) :])
        for each in _images(call)
    )


def bytes_per_sample(call: Call, views: Collection[str] = ()) -> float:
    """Of the whole image, as a guide to the size of its parts."""
    return memory_needed(call, views) / math.prod(call.shape)


def _tensor_copies(call: Call, shape: Shape) -> float:
    """What the tensors take beyond those of the usual window, with the threads' own planes."""
    sigmas, lateral = call.tensor_sigmas, long_axes(shape)[:-1][:2]
    if not sigmas or not lateral:
        return 0
    nodes = [Axis.for_window(shape[axis], sigmas[axis]).nodes / shape[axis] for axis in lateral]
    finer = math.prod(nodes) - node_step(SIGMA) ** -len(lateral)
    planes = _PLANES_A_THREAD * min((thread_count() - 1) / shape[lateral[0]], 1)
    return _TENSOR_FIELDS * len(PAIRS) * max(finer, 0) + planes


def run_whole(call: Call, progress: Progress | None = None) -> Run:
    """The function's call, on inputs that are read into memory if they are not there."""
    image = np.asanyarray(call.image)
    arguments = {
        name: np.asanyarray(value) if hasattr(value, "dtype") else value
        for name, value in call.arguments.items()
    }
    if isinstance(arguments.get(FOOTPRINT), LazyFootprint):  # the function measures it in one go
        arguments[FOOTPRINT] = True
    options = with_progress(call.operation.function, arguments, progress)
    return Run(image, arguments, call.operation.call(image, **options))
