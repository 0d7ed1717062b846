"""Layers that hold many images: time series, channels, and more axes than an operation takes."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._operations._model import Arguments, Operation
from ...blocks._frames import Frame as Frame
from ...blocks._frames import Frames as Frames
from ...blocks._layout import Layout, axis_roles, doubtful_axis, lay_out, with_file_order
from ...io._units import TIME_UNITS
from .._layers.calibration import is_unnamed
from .._layers.source import Source


def layout_of(
    source: Source, operation: Operation, by_slice: bool = False, arguments: Arguments | None = None
) -> Layout:
    """Return how an operation goes through a layer. Axes too many for it are taken one by one."""
    names = source.labels
    if not source.seismic:
        timed = [
            is_unnamed(name) and step[1] in TIME_UNITS
            for name, step in zip(names, source.steps, strict=True)
        ]
        names = tuple("t" if is_time else name for name, is_time in zip(names, timed, strict=True))
    elif source.volume:
        roles = zip(names, axis_roles(source.volume), strict=True)
        names = tuple(role if role == "offset" else name for name, role in roles)
    most = min(operation.ndims) if by_slice else max(operation.ndims)
    layout = lay_out(operation, names, source.shape, arguments or {}, most=most)
    return with_file_order(layout, source.volume)


def axis_in_doubt(source: Source, layout: Layout) -> int | None:
    """Return an axis that would be filtered across, though it may well be of channels."""
    if source.seismic or source.of_labels or 4 in layout.operation.ndims:
        return None
    unnamed = [axis for axis in layout.frames.image_axes if is_unnamed(source.labels[axis])]
    return doubtful_axis(source.shape, unnamed)


def sliceable(array: Any) -> Any:
    """An array whose slices cost nothing until they are used: a file's array becomes dask's."""
    if isinstance(array, np.ndarray):
        return array
    import dask.array

    return array if isinstance(array, dask.array.Array) else dask.array.from_array(array)
