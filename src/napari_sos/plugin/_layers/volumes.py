"""Volumes as napari layers, and back.

The numerics have time as the last axis, which napari would draw from left to right. So a layer of
seismic holds a view with its last two axes swapped, and says so by labelling the last axis but one
"time" or "depth". Every other layer has time last.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from napari.utils.transforms import Affine

from ...io._axes import is_picture
from ...io.volume import DEPTH_UNITS, Volume, numbers
from .colours import contrast_limits

LayerData = tuple[Any, dict[str, Any], str]

VOLUME = "volume"
"""The key in a layer's metadata of the `Volume` that it, or its source, was made from."""

TIME_LABELS = ("time", "depth")
_SAMPLES_A_TRACE = 3  # how wide a trace is drawn where its spacing is unknown


def to_layer_data(volume: Volume, name: str) -> LayerData:
    """An image layer with time running down, in milliseconds and metres where they are known."""
    data, ndim = volume.data, len(volume.shape)
    vertical = "depth" if volume.unit in DEPTH_UNITS else "time"
    interval = volume.sample_interval
    axes = [_lateral_axis(volume, axis) for axis in range(ndim - 1)]
    axes.append((vertical, interval or 1.0, volume.first_sample, volume.unit if interval else ""))
    if ndim == 1:
        data = np.asarray(data)[None]
        axes.insert(0, ("trace", 1.0, 0.0, ""))
    order = swapped(len(axes))
    labels, scale, translate, units = zip(*(axes[axis] for axis in order), strict=True)
    attributes = {
        "name": name,
        "rgb": False,
        "axis_labels": labels,
        "scale": scale,
        "translate": translate,
        "units": tuple(map(_known_unit, units)),
        "contrast_limits": contrast_limits(data),
        "interpolation2d": "linear",
        "metadata": {VOLUME: volume},
    }
    return transposed(data, order), attributes, "image"


def from_layer_data(data: Any, attributes: Mapping[str, Any]) -> tuple[Any, Volume | None]:
    """A layer's finest level with time last, still lazy if it was, and the survey it matches."""
    if attributes.get("multiscale"):
        data = data[0]
    if runs_down(attributes.get("axis_labels", ())) and not attributes.get("rgb"):
        data = transposed(data, swapped(data.ndim))
    volume = attributes.get("metadata", {}).get(VOLUME)
    if not isinstance(volume, Volume) or is_picture(volume.axes):
        return data, None
    if data.shape != volume.shape and _squeezed(data.shape) == _squeezed(volume.shape):
        data = data.reshape(volume.shape)
    return data, volume if data.shape == volume.shape else None


def runs_down(axis_labels: Sequence[str]) -> bool:
    """Whether a layer with these labels has time as its last axis but one."""
    return len(axis_labels) > 1 and str(axis_labels[-2]).lower() in TIME_LABELS


def swapped(ndim: int) -> tuple[int, ...]:
    """The axes with the last two exchanged."""
    return (*range(ndim - 2), ndim - 1, ndim - 2)


def transposed(data: Any, order: Sequence[int]) -> Any:
    """A view with its axes in `order`, for which nothing is read or computed."""
    if list(order) == sorted(order):
        return data
    if not hasattr(data, "transpose"):
        import dask.array

        data = dask.array.from_array(data, chunks=getattr(data, "chunks", None) or "auto")
    return data.transpose(tuple(order))


def _lateral_axis(volume: Volume, axis: int) -> tuple[str, float, float, str]:
    """Label, scale, translation and unit, such that parts of one survey fall into their places."""
    name, lines = volume.axes[axis], numbers(volume, axis).astype(float)
    steps = np.diff(lines)
    even = steps.size and steps[0] > 0 and np.allclose(steps, steps[0])
    first = lines[0] / steps[0] if even else 0.0
    if volume.sample_interval is None:
        return name, 1.0, first, ""
    if spacing := volume.spacing.get(name):
        return name, spacing, first * spacing, "m"
    width = volume.sample_interval * max(_SAMPLES_A_TRACE, volume.shape[-1] / volume.shape[-2] / 2)
    return name, width, first * width, ""


def _known_unit(unit: str) -> str:
    """A file may name any unit, but napari refuses those that it does not know."""
    try:
        Affine(scale=(1, 1), units=(unit or "pixel",) * 2)
    except Exception:  # its parser of units raises errors of many kinds
        return "pixel"
    return unit or "pixel"


def _squeezed(shape: Sequence[int]) -> list[int]:
    return [size for size in shape if size != 1]
