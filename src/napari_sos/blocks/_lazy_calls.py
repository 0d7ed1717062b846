"""A public call that has been given something lazy."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import dask.array as da
import numpy as np

from .._operations import catalogue
from .._operations._model import Look, Run, View
from ..core.tensors import structure_tensors
from ._call import Call
from ._lazy import LazyBlocks, lazy_views
from ._memory import available_memory
from ._part import Part
from ._tensors import LazyTensors, for_blocks, for_memory

_ADVICE = "Call the array's compute() first, on a part of it if it is large."


def call_lazily(
    function: Callable[..., Any], args: Sequence[Any], kwargs: Mapping[str, Any]
) -> Any:
    """Lazy if the image is. With an image in memory, lazy guides are computed."""
    given = dict(inspect.signature(function).bind(*args, **kwargs).arguments)
    operation = next((each for each in catalogue().values() if each.function is function), None)
    source = (operation and operation.source) or next(iter(given))
    if not isinstance(given[source], da.Array):
        return function(**{name: for_memory(value) for name, value in given.items()})

    image = given.pop(source)
    if function is structure_tensors:
        return LazyTensors(image, given)
    if operation is None:
        raise ValueError(f"{function.__name__} cannot be run by blocks. {_ADVICE}")
    call = Call(operation, image, {name: for_blocks(value) for name, value in given.items()})
    if call.obstacle:
        return _in_one_piece(call, call.obstacle.rstrip("."))

    result = call.trial.result
    if isinstance(result, np.ndarray):
        return _lazy(call, [View("result", "", Look.VALUE)])[0]
    return type(result)(*_lazy(call, [_field(name) for name in result.__match_args__]))


def _in_one_piece(call: Call, obstacle: str) -> da.Array:
    """A filter that needs the whole image is still lazy, as one task, if there is room for it."""
    operation = call.operation
    is_filter = operation.views[0].look is Look.AMPLITUDE and isinstance(operation.halo, str)
    if not is_filter or call.memory > available_memory():
        raise ValueError(f"{obstacle}. {_ADVICE}")
    call.result_type(operation.views[0].name)  # checks the arguments
    warnings.warn(f"{obstacle}. This will be computed in one piece.", stacklevel=4)
    blocks = LazyBlocks(call, Part.result, call.shape)
    return blocks.array("result", np.asarray, np.dtype(np.float32)).rechunk(call.image.chunks)


def _lazy(call: Call, views: Sequence[View]) -> list[da.Array]:
    """Views in the image's own chunks, even where these had to be joined into larger blocks."""
    call = Call(replace(call.operation, views=tuple(views)), call.image, call.arguments)
    arrays = lazy_views(call, [view.name for view in views]).values()
    return [
        each.rechunk(call.image.chunks) if _splits(each, call.image) else each for each in arrays
    ]


def _splits(result: da.Array, image: da.Array) -> bool:
    """Whether the image's chunks come from cutting the result's."""
    return result.shape == image.shape and all(
        set(np.cumsum(coarse)) <= set(np.cumsum(fine))
        for coarse, fine in zip(result.chunks, image.chunks, strict=True)
    )


def _field(name: str) -> View:
    """One array of a result that is a named tuple or a dataclass of them."""

    def make(run: Run) -> Any:
        return getattr(run.result, name)

    return View(name, "", Look.VALUE, make)
