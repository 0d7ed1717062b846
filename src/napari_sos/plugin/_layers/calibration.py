"""The axes, voxel size and channels of a layer that is not seismic.

napari's own reader drops them, so they are looked up in the layer's file, and kept in its metadata
and in that of its results. Labels, a scale or units that the layer has itself come first.
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from napari.layers import Image, Labels, Layer

from ...io._arrays.tiff import tiff_calibration
from ...io._arrays.zarr_stores import read_zarr
from ...io._axes import SPACE, is_channel, is_picture, series_axes
from ...io._micrographs import calibration_of, micrograph
from ...io._units import TIME_UNITS, unit_symbol
from ...io.volume import Volume

CALIBRATION = "napari_sos_calibration"
"""The key in a layer's metadata of its `axes` and of the keywords that calibrate a `Volume`."""


def noted(volume: Volume, axes: Sequence[str], channel: int | None = None) -> dict[str, Any]:
    """Return what is kept for a layer that has these of a micrograph's axes, or one channel."""
    about = calibration_of(volume) | {"axes": list(axes)}
    if "c" not in axes and len(volume.channels or volume.colours) > 1:
        own = slice(0) if channel is None else slice(channel, channel + 1)
        about |= {key: about[key][own] for key in ("channels", "colours")}
    return about


def calibration(layer: Layer) -> Mapping[str, Any]:
    """Return what its file says of a layer, or nothing."""
    if CALIBRATION not in layer.metadata and isinstance(layer, Image | Labels):
        shape = tuple((layer.data[0] if layer.multiscale else layer.data).shape)
        volume = _in_file(layer.source.path) if layer.source.path else None
        if volume is not None and (axes := _matching_axes(volume, shape)):
            layer.metadata[CALIBRATION] = noted(volume, axes[: layer.ndim])
    return kept_calibration(layer.metadata, layer.ndim)


def kept_calibration(metadata: Mapping[str, Any], ndim: int) -> Mapping[str, Any]:
    """Return what was noted of a layer, unless its data has other axes by now."""
    about = metadata.get(CALIBRATION)
    return about if isinstance(about, Mapping) and len(about.get("axes", ())) == ndim else {}


def is_unnamed(label: object) -> bool:
    """Return whether an axis has the label that napari gave it."""
    return re.fullmatch(r"(axis )?-?\d*", str(label)) is not None


def is_unscaled(placement: Mapping[str, Any]) -> bool:
    """Return whether a layer is still drawn in pixels."""
    has_units = any(map(unit_symbol, placement.get("units") or ()))
    return not has_units and bool(np.all(np.equal(placement["scale"], 1)))


def axis_labels(own: Sequence[str], about: Mapping[str, Any]) -> tuple[str, ...]:
    """Return a layer's labels, or its file's if it has none."""
    return tuple(about["axes"] if about and all(map(is_unnamed, own)) else own)


def steps(placement: Mapping[str, Any], about: Mapping[str, Any]) -> list[tuple[float, str, float]]:
    """Return the step, the unit and the origin of each axis of a layer."""
    if about and is_unscaled(placement):
        return [
            (step, about["units"].get(name, ""), about["origin"].get(name, 0) + step * float(start))
            for name, start in zip(about["axes"], placement["translate"], strict=True)
            for step in [about["scale"].get(name, 1.0)]
        ]
    units = placement.get("units") or [""] * len(placement["scale"])
    own = zip(placement["scale"], units, placement["translate"], strict=True)
    return [(abs(float(step)), unit_symbol(unit), float(start)) for step, unit, start in own]


def picture_names(labels: Sequence[str], units: Sequence[str]) -> tuple[str, ...]:
    """Return a micrograph's names for a layer's axes. Those with no other role are z, y and x."""
    labels = [str(label).lower() for label in labels]
    names = {axis: "t" for axis, unit in enumerate(units[:-2]) if unit in TIME_UNITS}
    for axis in series_axes(labels):
        is_time = labels[axis].startswith(("time", "frame"))
        names[axis] = "c" if is_channel(labels[axis]) else "t" if is_time else labels[axis]
    if is_picture(labels):
        names |= {axis: label for axis, label in enumerate(labels) if label in SPACE}
    spare = (name for name in (*SPACE[::-1], "t", "c") if name not in names.values())
    for axis in reversed(range(len(labels))):
        if axis not in names or list(names.values()).count(names[axis]) > 1:
            names[axis] = next(spare, f"series {axis}")
    return tuple(names[axis] for axis in range(len(labels)))


def as_micrograph(data: Any, attributes: Mapping[str, Any]) -> Volume:
    """Return a layer's samples with all that is known of their axes."""
    ndim = len(attributes["scale"])
    about = kept_calibration(attributes.get("metadata", {}), ndim)
    along = steps(attributes, about)
    labels = axis_labels(attributes.get("axis_labels") or [""] * ndim, about)
    axes = picture_names(labels, [unit for _, unit, _ in along])
    count = data.shape[axes.index("c")] if "c" in axes else 1
    lists = {key: about[key] for key in ("channels", "colours") if len(about.get(key, ())) == count}
    colour = ("s",) * (len(data.shape) - ndim)
    return micrograph(data, axes + colour, dict(zip(axes, along, strict=True)), **lists)


def _matching_axes(volume: Volume, shape: tuple[int, ...]) -> list[str]:
    """Return the axes of an array from the file, less any singletons or channels that it lacks."""
    pairs = list(zip(volume.axes, volume.shape, strict=True))
    long = [pair for pair in pairs if pair[1] > 1]
    for kept in (pairs, long, *([p for p in each if p[0] != "c"] for each in (pairs, long))):
        if tuple(size for _, size in kept) == shape:
            return [name for name, _ in kept]
    return []


def _in_file(name: str) -> Volume | None:
    try:
        return _described(Path(name), Path(name).stat().st_mtime_ns)
    except OSError:  # it has gone, or is an address
        return None


@lru_cache(32)
def _described(path: Path, changed: int) -> Volume | None:
    """Return a file's micrograph, none of whose samples are read."""
    if path.suffix.lower() in (".tif", ".tiff", ".btf", ".lsm"):
        return tiff_calibration(path)
    with suppress(OSError, ValueError), warnings.catch_warnings(action="ignore"):
        if path.is_dir() and is_picture((volume := read_zarr(path)).axes):
            return volume
    return None
