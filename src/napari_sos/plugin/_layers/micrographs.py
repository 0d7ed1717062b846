"""Micrographs as napari layers: in their own units, and with a layer for each channel."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from napari.components import ViewerModel
from napari.layers import Image, Layer

from ...io._arrays.ome_zarr import Pyramid
from ...io._axes import is_picture
from ...io._units import UNITS
from ...io.volume import Volume
from .calibration import CALIBRATION, calibration, is_unscaled, noted
from .colours import contrast_limits
from .volumes import VOLUME, LayerData, runs_down, to_layer_data

_NAMED = {
    "#ffffff": "gray",
    "#ff0000": "red",
    "#00ff00": "green",
    "#0000ff": "blue",
    "#00ffff": "cyan",
    "#ff00ff": "magenta",
    "#ffff00": "yellow",
}
_IN_TURN = ("magenta", "green", "cyan", "yellow", "red", "blue")
_MOST_LAYERS = 8
"""More channels than this are a spectrum, and go on a slider."""
_PERCENTILE = 99.9


def layers_of_file(volume: Volume, name: str) -> list[LayerData]:
    """Return the layers of any file: one of seismic, or one for each channel of a micrograph."""
    if not is_picture(volume.axes):
        return [to_layer_data(volume, name)]
    name = name.removesuffix(".ome")
    count = volume.shape[volume.axes.index("c")] if "c" in volume.axes else 1
    if not 1 < count <= _MOST_LAYERS:
        return [micrograph_layer(volume, name)]
    names = [each or f"channel {n}" for n, each in enumerate(volume.channels or [""] * count)]
    return [micrograph_layer(volume, f"{name} {each}", n) for n, each in enumerate(names)]


def micrograph_layer(volume: Volume, name: str, channel: int | None = None) -> LayerData:
    """Return an image layer of a micrograph, or of one of its channels."""
    levels, axes = [volume.data], list(volume.axes)
    if isinstance(volume._source, Pyramid) and not isinstance(volume.data, np.ndarray):
        levels = list(volume._source.levels)
    rgb = axes[-1] == "s" and volume.shape[-1] in (3, 4)
    metadata: dict[str, Any] = {VOLUME: volume}
    if channel is not None:
        index = (*[slice(None)] * axes.index("c"), channel)
        levels, metadata = [_lazily(each)[index] for each in levels], {}
        axes.remove("c")
    axes = axes[: len(axes) - rgb]
    about = metadata[CALIBRATION] = noted(volume, axes, channel)
    attributes = {"name": name, "rgb": rgb, "multiscale": len(levels) > 1, "metadata": metadata}
    attributes |= placement(about)
    if not rgb:
        limits = contrast_limits(levels[-1], percentile=_PERCENTILE)
        attributes["contrast_limits"] = limits
        if len(about["colours"]) == 1 and about["colours"][0] != "#000000":
            attributes["colormap"] = _NAMED.get(about["colours"][0], about["colours"][0])
    if channel is not None:
        attributes["blending"] = "additive"
        if len(set(volume.colours)) < 2:
            attributes["colormap"] = _IN_TURN[channel % len(_IN_TURN)]
    return levels if len(levels) > 1 else levels[0], attributes, "image"


def placement(about: Mapping[str, Any]) -> dict[str, Any]:
    """Return a layer's attributes for a calibration."""
    axes = about["axes"]
    units = (UNITS.get(about["units"].get(name, "")) for name in axes)
    return {
        "axis_labels": tuple(axes),
        "scale": tuple(about["scale"].get(name, 1.0) for name in axes),
        "translate": tuple(about["origin"].get(name, 0.0) for name in axes),
        "units": tuple(unit.name if unit else "pixel" for unit in units),
    }


def lacks_its_scale(layer: Layer) -> bool:
    """Return whether a layer is drawn in pixels, though its file has a voxel size."""
    return bool(calibration(layer).get("scale")) and _in_pixels(layer)


def give_scale(viewer: ViewerModel, layer: Layer) -> None:
    """Draw a layer in its file's units, and with it all that was made from it or drawn on it."""
    about = calibration(layer)
    placed, step = placement(about), viewer.dims.current_step

    def follows(other: Layer) -> bool:
        if other.ndim > layer.ndim or runs_down(other.axis_labels):
            return False
        own = calibration(other)
        if own or isinstance(other, Image):
            return bool(own) and own["scale"] == about["scale"] and _in_pixels(other)
        return _in_pixels(other)

    for each in [each for each in viewer.layers if follows(each)]:
        axes = calibration(each).get("axes") or about["axes"][-each.ndim :]
        own = placement({**about, "axes": axes}) if each is not layer else placed
        each.translate = np.multiply(each.translate, own["scale"]) + own["translate"]
        each.scale, each.units = own["scale"], own["units"]
    viewer.dims.current_step = step
    viewer.reset_view()


def _in_pixels(layer: Layer) -> bool:
    return is_unscaled({"scale": layer.scale, "units": layer.units})


def _lazily(array: Any) -> Any:
    """Return an array whose slices are not read until they are shown."""
    if isinstance(array, np.ndarray):
        return array
    import dask.array

    planes = (*[1] * (array.ndim - 2), "auto", "auto")
    return dask.array.from_array(array, chunks=getattr(array, "chunks", None) or planes)
