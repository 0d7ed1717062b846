"""A public call on a `Volume` or an ``xarray.DataArray``, whose axes have names."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from .._operations import catalogue
from .._operations._model import Operation
from ..core._shared.progress import report, stages
from ..core.resolution import measure_resolution
from ..io._arrays.data_arrays import from_xarray, is_data_array
from ..io._arrays.labelled import picture_axes
from ..io.volume import Volume
from ._dispatch import call_arrays
from ._geometry import with_geometry
from ._labelled import is_misordered, with_time_last
from ._layout import file_defaults, lay_out, lay_out_volume, warn_of_unknown_steps
from ._unnamed import check_unnamed_axes


def call_named(function: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
    """Call the function so that it mixes no channels, time points or offsets."""
    given = dict(inspect.signature(function).bind(*args, **kwargs).arguments)
    operation = _operation(function)
    source = operation.source or next(iter(given))
    labelled = is_data_array(given.get(source))  # its dask array stays lazy, unlike a Volume's
    given = {name: _as_micrograph(value) for name, value in given.items()}
    has_time = "spacing" not in operation.defaults or "mute" in operation.defaults
    if has_time and any(map(is_misordered, given.values())):
        return with_time_last(lambda **moved: call_named(function, (), moved), (), given)
    image = given.pop(source, None)
    if isinstance(image, Volume):
        check_unnamed_axes(operation, image)
        warn_of_unknown_steps(operation, image, given)
        given = with_geometry(file_defaults(operation, image) | given, image)
        layout = lay_out_volume(operation, image, given)
    elif is_data_array(image):
        layout = lay_out(operation, [str(name).lower() for name in image.dims], image.shape, given)
    else:
        return call_arrays(function, (), given if image is None else {source: image} | given)
    layout.announce()
    frames = layout.frames
    if not (frames.axes or layout.as_gathers):
        return call_arrays(function, (), {source: image.data if labelled else image} | given)
    given = {name: _samples(value) for name, value in given.items()}
    progress, results = given.pop("progress", None), {}
    if layout.as_gathers:
        function, source = layout.operation.function, "gathers"
    for frame, stage in zip(frames, stages(progress, *[1] * len(frames)), strict=True):
        arguments = layout.arguments(given, frame) | ({"progress": stage} if progress else {})
        part = frames.image(image.data, frame)
        arguments[source] = part if labelled else np.asanyarray(part)
        results[frame] = call_arrays(function, (), {k: _loaded(v) for k, v in arguments.items()})
        frames.check_joinable(results[frame], f"the result of {function.__name__}")
        report(stage, 1)
    return frames.join(results)


def _operation(function: Callable[..., Any]) -> Operation:
    """Return its description, or as much of one as the signature gives."""
    for each in catalogue().values():
        if each.function is function:
            return each
    name = function.__name__
    bare = Operation(
        name=name, title="", help="", function=function, parameters=(), views=(), halo=""
    )
    return replace(bare, ndims=(2, 3, 4)) if function is measure_resolution else bare


def _as_micrograph(value: Any) -> Any:
    """Return the `Volume` of a DataArray that is a micrograph, and anything else as it is."""
    if not is_data_array(value):
        return value
    units = [str(value[name].attrs.get("units", "")) for name in value.dims if name in value.coords]
    return (
        from_xarray(value) if picture_axes([*map(str, value.dims)], value.attrs, units) else value
    )


def _samples(value: Any) -> Any:
    return value.data if isinstance(value, Volume) or is_data_array(value) else value


def _loaded(value: Any) -> Any:
    """Return an image in a file as an array. One of dask's stays lazy."""
    stored = hasattr(value, "dtype") and value.shape and not hasattr(value, "dask")
    return np.asanyarray(value) if stored else value
