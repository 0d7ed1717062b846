"""How a layer and the viewer look, as plain values, and back. Only the names here are ever set."""

from __future__ import annotations

from collections.abc import Mapping
from enum import Enum
from typing import Any

import numpy as np
from napari.components import ViewerModel
from napari.layers import Layer, Points
from napari.utils.colormaps import (
    ALL_COLORMAPS,
    Colormap,
    CyclicLabelColormap,
    DirectLabelColormap,
)

from .._layers.colours import colouring_feature

PLACEMENT = ("scale", "translate", "rotate", "shear", "affine", "units", "axis_labels")
_COMMON = (
    *("name", "visible", "opacity", "blending", *PLACEMENT),
    *("projection_mode", "experimental_clipping_planes"),
)
_VOLUME = ("multiscale", "rendering", "depiction", "plane")
_SHADES = ("colormap", "contrast_limits", "gamma")
_FEATURES = ("ndim", "features", "feature_defaults")
_GIVEN = {
    "image": (
        *(*_VOLUME, *_SHADES, "rgb"),
        *("interpolation2d", "interpolation3d", "iso_threshold", "attenuation"),
    ),
    "labels": (*_VOLUME, "colormap", "features"),
    "points": (
        *(*_FEATURES, "text", "size", "symbol", "shown", "shading", "canvas_size_limits"),
        *("face_color", "face_colormap", "face_contrast_limits"),
        *("border_color", "border_width", "border_width_is_relative"),
    ),
    "shapes": (
        *_FEATURES,
        "text",
        "shape_type",
        "edge_width",
        "edge_color",
        "face_color",
        "z_index",
    ),
    "surface": (*_SHADES, "shading", "vertex_colors", "features"),
    "vectors": (*_FEATURES, "length", "edge_width", "edge_color", "vector_style"),
    "tracks": ("features", "graph", "color_by", "tail_width", "tail_length", "head_length"),
}
"""The arguments of each kind of layer."""
_SET_LATER = {
    "image": ("contrast_limits_range", "contrast_limits"),
    "labels": ("contour", "brush_size", "selected_label", "show_selected_label"),
    "points": ("current_size", "current_face_color", "current_border_color"),
    "shapes": ("current_edge_width", "current_edge_color", "current_face_color"),
}
_FLAGS = ("visible", "rgb", "multiscale", "border_width_is_relative", "show_selected_label")
_NUMBERS = ("opacity", "gamma", "iso_threshold", "attenuation", "length", "contour")
_OF_EACH_ITEM = ("size", "symbol", "shown", "border_width", "edge_width", "z_index", "shape_type")
CAMERA = ("orientation", "perspective", "angles", "center", "zoom")

KINDS = tuple(_GIVEN)


def appearance_of(layer: Layer, kind: str) -> dict[str, Any]:
    state = layer.as_layer_data_tuple()[1]
    found = {name: state[name] for name in (*_COMMON, *_GIVEN[kind]) if name in state}
    found |= {name: getattr(layer, name) for name in _SET_LATER.get(kind, ())}
    found["units"] = [str(unit) for unit in layer.units]
    for name in ("features", "feature_defaults"):
        if name in found:
            found[name] = {str(key): _column(each) for key, each in found[name].items()}
    if "colormap" in found:
        found["colormap"] = _colours(layer.colormap)
    if isinstance(layer, Points) and (feature := colouring_feature(layer)):
        found |= {"face_color": feature, "face_colormap": _colours(layer.face_colormap)}
    else:
        found |= {"face_colormap": None, "face_contrast_limits": None}
    if found.get("text", {}).get("string", {}).get("constant", None) == "":
        del found["text"]
    for name, value in found.items():
        if name in _OF_EACH_ITEM or (name.endswith("_color") and np.ndim(value) == 2):
            found[name] = _once_if_alike(value)
    usual = {"rotate": np.eye(layer.ndim), "shear": 0, "affine": np.eye(layer.ndim + 1)}
    found |= {
        name: None for name, value in usual.items() if np.all(found[name] == np.asarray(value))
    }
    plain = {name: _plain(value) for name, value in found.items()}
    return {name: value for name, value in plain.items() if not _is_nothing(value)}


def arguments(appearance: Mapping[str, Any], kind: str) -> dict[str, Any]:
    """For napari's class of layer."""
    given = (*_COMMON, *_GIVEN[kind])
    for name in appearance.keys() - {*given, *_SET_LATER.get(kind, ())}:
        raise ValueError(f"a layer of the kind {kind} has no {name!r}")
    for name, value in appearance.items():  # napari takes these on trust
        wanted = bool if name in _FLAGS else int | float if name in _NUMBERS else object
        if not isinstance(value, wanted):
            raise ValueError(f"{name} cannot be {value!r}")
    found = {name: value for name, value in appearance.items() if name in given}
    for name in found.keys() & {"colormap", "face_colormap"}:
        found[name] = _colormap(found[name], kind)
    for name in found.keys() & {"affine", "rotate"}:
        found[name] = np.array(found[name], float)
    return found


def finish(layer: Layer, appearance: Mapping[str, Any], kind: str) -> None:
    """Set what no argument does."""
    for name in _SET_LATER.get(kind, ()):
        if name in appearance:
            setattr(layer, name, appearance[name])


def view_of(viewer: ViewerModel) -> dict[str, Any]:
    dims, camera = viewer.dims, viewer.scene.camera
    view = {"ndisplay": dims.ndisplay, "order": dims.order, "point": dims.point}
    view |= {"canvas": viewer.canvas.size, "grid": viewer.canvas.grid.enabled}
    return _plain(view | {name: getattr(camera, name) for name in CAMERA})


def show_view(viewer: ViewerModel, view: Mapping[str, Any]) -> None:
    """On a canvas of another size, the same part is in view."""
    dims, camera = viewer.dims, viewer.scene.camera
    viewer.canvas.grid.enabled = view["grid"]
    camera.orientation = view["orientation"]
    if (extra := dims.ndim - len(view["order"])) >= 0:
        dims.order = (*range(extra), *(axis + extra for axis in view["order"]))
        dims.ndisplay = view["ndisplay"]
        dims.point = (*dims.point[:extra], *view["point"])
    for name in CAMERA:
        setattr(camera, name, view[name])
    camera.zoom *= float(np.min(np.divide(viewer.canvas.size, view["canvas"])))


def _column(values: Any) -> Any:
    array = np.asarray(values)
    return array if array.dtype.kind in "biuf" else [_cell(each) for each in array.tolist()]


def _cell(value: Any) -> Any:
    return value if isinstance(value, str | int | float | None) else str(value)


def _once_if_alike(values: Any) -> Any:
    if not np.ndim(values):
        return values
    array = np.asarray(values)
    if not len(array):
        return None
    return array[0] if np.all(array == array[0]) else values


def _plain(value: Any) -> Any:
    """With words for napari's enumerations, and lists for what is short."""
    if isinstance(value, Enum):
        return str(value.value)
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, np.ndarray) and value.size > 64 and value.dtype.kind in "biuf":
        return np.asarray(value)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    return [_plain(each) for each in value] if isinstance(value, list | tuple) else value


def _is_nothing(value: Any) -> bool:
    return value is None or (isinstance(value, list | dict) and not value)


def _colours(colormap: Any) -> Any:
    """The name of one of napari's own, and of any other all that makes it."""
    if isinstance(colormap, DirectLabelColormap):
        return {"color_dict": dict(colormap.color_dict)}
    if isinstance(colormap, CyclicLabelColormap):
        return {name: getattr(colormap, name) for name in ("colors", "seed", "background_value")}
    if colormap.name in ALL_COLORMAPS and colormap == ALL_COLORMAPS[colormap.name]:
        return colormap.name
    return {name: each for name, each in colormap.model_dump().items() if each is not None}


def _colormap(saved: Any, kind: str) -> Any:
    if isinstance(saved, str):
        return saved
    if kind != "labels":
        return Colormap(**saved)
    return (DirectLabelColormap if "color_dict" in saved else CyclicLabelColormap)(**saved)
