"""Calls on an ``xarray.DataArray`` whose axes, by their names, are not in our order."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from ..io._arrays.data_arrays import is_data_array
from ..io._axes import offset_axis, vertical_axis


def is_misordered(value: Any) -> bool:
    """Whether something is such a DataArray."""
    return is_data_array(value) and _order(value) != tuple(range(value.ndim))


def _order(array: Any) -> tuple[int, ...]:
    if not (names := [str(name) for name in array.dims]):
        return ()
    vertical = vertical_axis(names)
    order = [*(axis for axis in range(array.ndim) if axis != vertical), vertical]
    offset = offset_axis([names[axis] for axis in order], [array.shape[axis] for axis in order])
    if offset is not None:
        order.insert(len(order) - 2, order.pop(offset))
    return tuple(order)


def with_time_last(call: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
    """Call with that axis moved to the end, and move it back in a result of the image's shape."""
    given = (*args, *kwargs.values())
    image = next(filter(is_misordered, given))
    order = _order(image)

    def moved(value: Any) -> Any:
        if is_data_array(value):
            return value.transpose(*(value.dims[axis] for axis in _order(value)))
        same_grid = hasattr(value, "transpose") and getattr(value, "shape", None) == image.shape
        return value.transpose(order) if same_grid else value

    turned = moved(image)
    result = call(*map(moved, args), **{name: moved(value) for name, value in kwargs.items()})
    is_image = hasattr(result, "transpose") and getattr(result, "shape", None) == turned.shape
    small = (each for each in given if getattr(each, "shape", None) != image.shape)
    if any(isinstance(each, tuple | list | np.ndarray) for each in small):
        warnings.warn(
            f"the image is taken as {turned.dims}, with time last, and so are indices and values "
            "for each axis; transpose it to that order to be sure of them",
            stacklevel=4,
        )
    return result.transpose(tuple(np.argsort(order).tolist())) if is_image else result
