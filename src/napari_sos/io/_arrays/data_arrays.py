"""A `Volume` as xarray's coordinates, and back."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._axes import is_picture
from .._libraries import library
from .._positions import map_unit, trace_sampling
from .._records import Unreadable
from ..volume import Finding, Volume, map_positions, numbers
from .attributes import trace_numbers
from .labelled import MICROGRAPH, Variable, labelled_volume


def coordinates_of(volume: Volume) -> dict[str, Variable]:
    """Line numbers, the vertical axis, and the map coordinates under segysak's names."""
    axes, found = volume.axes, {}
    if is_picture(axes) and map_positions(volume) is None:
        for name, step in volume.scale.items():
            places = volume.origin.get(name, 0) + step * np.arange(volume.shape[axes.index(name)])
            unit = {"units": volume.units[name]} if name in volume.units else {}
            found[name] = Variable(places, (name,), {"step": step} | unit)
        return found
    for name, values in trace_numbers(volume).items():
        found[name] = Variable(np.asarray(values), (name if name in axes else axes[0],))
    if volume.sample_interval is not None:
        attrs = {"positive": "down"} | ({"units": volume.unit} if volume.unit else {})
        found[axes[-1]] = Variable(numbers(volume, -1), axes[-1:], attrs)
    if (positions := map_positions(volume)) is not None:
        attrs = {"units": map_unit(volume)} if map_unit(volume) else {}
        for n, name in enumerate(("cdp_x", "cdp_y")):
            found[name] = Variable(np.array(positions[..., n]), axes[:-1], attrs)
    else:
        for name, size in zip(axes, volume.shape[:-1], strict=False):
            if name in volume.spacing:
                along = found.get(name) or Variable(np.arange(size), (name,))
                found[name] = Variable(along.data, (name,), {"spacing_m": volume.spacing[name]})
    if (sampling := trace_sampling(volume)) is not None:
        for n, name in enumerate(("delay_shift", "interval_ratio")):
            found[name] = Variable(sampling[..., n], axes[:-1])
    return found


def picture_attributes(volume: Volume) -> dict[str, Any]:
    """Return what a micrograph's coordinates do not say of it."""
    if not is_picture(volume.axes) or map_positions(volume) is not None:
        return {}
    lists = {"channels": list(volume.channels), "colours": list(volume.colours)}
    return {MICROGRAPH: 1} | {key: each for key, each in lists.items() if each}


def to_xarray(volume: Volume) -> Any:
    """See `Volume.to_xarray`."""
    xarray = library("xarray", "a DataArray", ImportError)
    data = volume.data
    if not (isinstance(data, np.ndarray) or hasattr(data, "dask")):
        import dask.array

        whole_traces = (*["auto"] * (len(volume.shape) - 1), -1)
        data = dask.array.from_array(data, chunks=getattr(data, "chunks", None) or whole_traces)
    coordinates = {n: (v.dims, v.data, dict(v.attrs)) for n, v in coordinates_of(volume).items()}
    attrs = {"text": volume.text_header} if volume.text_header else {}
    if volume.channels and "c" in volume.axes:
        coordinates["c"] = (("c",), list(volume.channels), {})
    attrs |= picture_attributes(volume)
    return xarray.DataArray(data, coordinates, volume.axes, "data", attrs)


def is_data_array(value: Any) -> bool:
    """Whether something is an ``xarray.DataArray``, which is not imported to find out."""
    return any(each.__name__ == "DataArray" for each in type(value).__mro__)


def from_xarray(array: Any) -> Volume:
    """See `Volume.from_xarray`."""
    if not is_data_array(array):
        raise ValueError(
            f"array must be an xarray.DataArray, not {type(array).__name__}; of a Dataset, take "
            "one variable"
        )
    others = {
        str(name): Variable(each.values, tuple(map(str, each.dims)), each.attrs)
        for name, each in array.coords.items()
    }
    image = Variable(array.data, tuple(map(str, array.dims)), array.attrs)
    try:
        return labelled_volume(image, others, array.attrs, [Finding("Format", "xarray")])
    except Unreadable as error:
        raise ValueError(f"the DataArray cannot be used: {error}") from None
