"""The layers that show the views of a run, each lying exactly over its source."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from napari.utils.colormaps import CyclicLabelColormap

from ..._operations._common import REMOVED
from ..._operations._model import IMAGE_LOOKS, Lines, Look, Map, View
from ...core.fault_surfaces import Faults
from ...io.volume import without_axis
from .._layers import colours
from .._layers.faults import FAULTS, fault_mesh, fault_points, mesh_style, points_style
from .._layers.horizons import (
    HORIZON,
    INK,
    SLICES_ONLY,
    horizon_marks,
    horizon_mesh,
    horizon_paths,
    path_style,
)
from .._layers.maps import map_layers, opaque
from .._layers.record import RECORD
from .._layers.source import Box
from .._layers.stack import COLOUR_BAR
from .._layers.tints import TINT
from .._layers.volumes import VOLUME, LayerData
from .._napari_workarounds.vectors import COLOURS, FEATURES, IN_3D, SETS
from .frames import Frame, sliceable
from .request import Request


@dataclass(frozen=True)
class Shown:
    """A view of one frame."""

    view: View
    look: Look
    value: Any
    rgb: bool = False
    faults: Faults | None = None
    """The result of which it is a view, if that is faults."""


def layers_of(
    request: Request, made: Mapping[Frame, list[Shown]], box: Box | None = None
) -> list[LayerData]:
    """The layers of a whole run, or of a preview: the part of one frame that lies in `box`."""
    layers = []
    # Colours go on top: they hold the hues of the attribute, which would tint them again.
    in_colour = [view for view in request.views[::-1] if view.look is Look.COLOURS]
    for view in (*in_colour, *(view for view in request.views if view not in in_colour)):
        parts = {frame: each for frame in made for each in made[frame] if each.view is view}
        if not parts or (first := next(iter(parts.values()))).look in (Look.PLOT, Look.TABLE):
            continue
        values = {frame: each.value for frame, each in parts.items()}
        if first.look in IMAGE_LOOKS or first.look is Look.COLOURS:
            found = [_image(request, first, values, box)]
        else:
            found = _DRAWINGS[first.look](request, values)
        label = _label(request, view)
        for data, own, kind in found:
            name = f"{request.source.name} {label}" if box is None else f"preview: {label}"
            record = replace(request.record, views=(view.name,), plots=())
            attributes = request.source.placed() | own
            attributes["name"] = name + own.get("name", "")
            attributes["metadata"] = own.get("metadata", {}) | {RECORD: record}
            if first.faults is not None and request.record.single and kind != "image":
                attributes["metadata"][FAULTS] = first.faults
            layers.append((data, attributes, kind))
    if any(kind == "surface" for _, _, kind in layers):
        layers = [(d, a | SLICES_ONLY if kind == "labels" else a, kind) for d, a, kind in layers]
    return layers


def _label(request: Request, view: View) -> str:
    """A view of whatever an argument names, such as the attribute "dip", is called that."""
    named = (request.operation.defaults | dict(request.record.arguments)).get(view.name)
    if isinstance(named, str):
        return named
    return " ".join(word if word.isupper() else word.lower() for word in view.label.split())


def _image(request: Request, shown: Shown, values: dict[Frame, Any], box: Box | None) -> LayerData:
    source, frames, volume = request.source, request.frames, request.source.volume
    start, step = np.zeros(len(source.shape)), np.ones(len(source.shape))
    if box is not None:
        start, volume = np.array([span.start for span in box], float), None
    dropped = request.operation.drops_axis
    if dropped is not None and shown.value.ndim < len(frames.image_axes):
        # One sample as wide as the axis that is gone, so that it is seen from anywhere along it.
        values = {frame: np.expand_dims(sliceable(each), dropped) for frame, each in values.items()}
        axis = frames.image_axes[dropped]
        start[axis], step[axis] = (source.shape[axis] - 1) / 2, source.shape[axis]
        volume = volume and without_axis(volume, axis)
    first = next(iter(values.values()))
    array = frames.stack(values) if box is None else np.expand_dims(first, frames.axes)
    attributes = source.placed(start, step) | {
        "metadata": {VOLUME: volume} if volume else source.metadata
    }
    if shown.look is Look.LABELS:
        return source.as_shown(_as_labels(array)), attributes | {"opacity": 0.4}, "labels"
    if shown.look is Look.COLOURS:
        # Tested for depth, it would show only where it is nearer than the images under it.
        attributes |= {"rgb": True, "metadata": source.metadata, "blending": "translucent_no_depth"}
        return source.as_shown(array), attributes, "image"
    attributes |= {"rgb": shown.rgb} | _colouring(request, shown, array)
    attributes[COLOUR_BAR] = shown.look in (Look.VALUE, Look.CYCLIC, Look.HUE)
    if shown.look is Look.HUE:
        attributes["blending"] = TINT
    elif any(view.look is Look.VECTORS for view in request.views):
        attributes["opacity"] = 0.5  # vectors are read against the source
    return source.as_shown(array), attributes, "image"


def _as_labels(array: Any) -> Any:
    """In 16 bits if they fit: for wider ones napari compiles a kernel on the window's thread."""
    if array.dtype == bool:
        return sliceable(array).astype(np.uint8)
    fits = isinstance(array, np.ndarray) and 0 <= array.min() <= array.max() < 2**16
    return array.astype(np.uint16) if fits else array


def _colouring(request: Request, shown: Shown, array: Any) -> dict[str, Any]:
    own = request.source.colours
    smooth = {"interpolation2d": own["interpolation2d"]}
    match shown.look:
        case Look.AMPLITUDE:
            limits = own["contrast_limits"]
            if shown.view.name == REMOVED.name:
                limits = colours.about_zero(limits)
            same = {key: own[key] for key in ("colormap", "gamma")}
            if shown.view is request.operation.views[0] and not request.source.of_labels:
                same |= request.source.blending
            return smooth | same | {"contrast_limits": limits}
        case Look.FLATTENED:
            same = {key: own[key] for key in ("contrast_limits", "gamma")}
            return smooth | same | {"colormap": opaque(own["colormap"])}
        case Look.FRACTION:
            return smooth | {"contrast_limits": (0, 1), "colormap": "gray"}
        case Look.OVERLAY:
            return smooth | {"contrast_limits": (0, 1), "colormap": colours.OVERLAY}
        case Look.CYCLIC | Look.HUE:
            limits = shown.view.limits(request.operation.defaults | dict(request.record.arguments))
            cyclic = "hsv" if shown.look is Look.HUE else colours.CYCLIC
            return {"contrast_limits": limits, "colormap": cyclic}
    if hasattr(array, "blocks"):  # computing one block is enough to choose a scale
        array = array.blocks[tuple(count // 2 for count in array.numblocks)].compute()
    signed = shown.look is Look.SIGNED
    limits = colours.contrast_limits(array, symmetric=signed)
    return smooth | {
        "contrast_limits": limits,
        "colormap": colours.SIGNED if signed else "viridis",
    }


def _in_layer(request: Request, points: np.ndarray, frame: Frame) -> np.ndarray:
    return request.frames.lift(points, frame)[..., request.source.order]


def _vectors(request: Request, values: dict[Frame, Mapping[int, Lines]]) -> list[LayerData]:
    """Coloured by direction, except on seismic, where nearly all would have one colour."""
    source, first = request.source, next(iter(values.values()))
    sets, shades, features = {}, {}, {}
    for sliced in first:
        axis = (
            source.order[request.frames.image_axes[sliced]] if 0 <= sliced < len(first) else IN_3D
        )
        parts = {frame: each[sliced] for frame, each in values.items()}
        sets[axis] = np.concatenate([_segments(request, e.segments, f) for f, e in parts.items()])
        shades[axis] = np.concatenate([each.colours for each in parts.values()])
        features[axis] = {
            name: np.concatenate([each.features[name] for each in parts.values()])
            for name in first[sliced].features
        }
    shown, metadata = next(iter(sets)), {SETS: sets, FEATURES: features}
    width = max(max(source.shape[-2:]) / 500, 0.4)
    style = {"edge_color": INK, "vector_style": "line", "opacity": 1, "edge_width": width}
    if not source.seismic:
        metadata[COLOURS] = shades
        style["edge_color"] = shades[shown] if len(shades[shown]) else INK
    return [(sets[shown], style | {"features": features[shown], "metadata": metadata}, "vectors")]


def _segments(request: Request, segments: np.ndarray, frame: Frame) -> np.ndarray:
    starts = _in_layer(request, segments[:, 0], frame)
    extents = _in_layer(request, segments[:, 1], (0,) * len(frame))
    return np.stack([starts, extents], axis=1, dtype=np.float32)


def _surfaces(request: Request, values: dict[Frame, Any]) -> list[LayerData]:
    vertices, faces, times, count = [], [], [], 0
    for frame, (points, triangles, *_) in values.items():
        # Beyond the outer samples, a vertex would move napari's sliders off the slices.
        points = np.clip(points, 0, np.subtract(request.frames.image_shape, 1))
        vertices.append(_in_layer(request, points, frame))
        faces.append(triangles + count)
        times.append(points[:, -1])
        count += len(points)
    if not sum(map(len, faces)):
        return []
    data = tuple(map(np.concatenate, (vertices, faces, times)))
    metadata = {VOLUME: volume} if (volume := request.source.volume) else {}
    style = {"colormap": colours.HEIGHTS, "shading": "smooth", "metadata": metadata}
    return [(data, style, "surface")]


def _horizon(request: Request, values: dict[Frame, Any]) -> list[LayerData]:
    """A path in a section. In a cube a surface, with labels that show it on every slice."""
    frames, source = request.frames, request.source
    blank = np.full_like(next(iter(values.values())), np.nan)
    times = frames.stack({frame: values.get(frame, blank)[..., None] for frame in frames})[..., 0]
    metadata = {HORIZON: times} | ({VOLUME: source.volume} if source.volume else {})
    if blank.ndim == 1:
        paths = [_in_layer(request, p, f) for f, t in values.items() for p in horizon_paths(t)]
        return [(paths, path_style(source) | {"metadata": metadata}, "shapes")]
    marks = source.as_shown(horizon_marks(times, source.shape[-1]))
    ink = CyclicLabelColormap(colors=["transparent", INK])
    style = {"colormap": ink, "opacity": 1, "metadata": metadata}
    meshes = _surfaces(request, {f: horizon_mesh(t) for f, t in values.items()})
    more = {"name": " surface", "metadata": metadata}
    return [(marks, style, "labels"), *((data, own | more, kind) for data, own, kind in meshes)]


def _map(request: Request, maps: dict[Frame, Map]) -> list[LayerData]:
    values, times = (
        request.frames.stack({f: getattr(each, part)[..., None] for f, each in maps.items()})[
            ..., 0
        ]
        for part in ("values", "times")
    )
    return map_layers(request.source, Map(values, times, next(iter(maps.values())).name))


def _faults(request: Request, values: dict[Frame, Any]) -> list[LayerData]:
    """Surfaces in a cube and points in a section, in the colours of the throw."""
    shape, volume = request.frames.image_shape, request.source.volume
    own = {"metadata": {VOLUME: volume} if volume else {}}
    if sum(size > 1 for size in shape) == 3:
        meshes = {frame: fault_mesh(faults) for frame, faults in values.items()}
        throws = np.concatenate([throw for _, _, throw in meshes.values()])
        found = _surfaces(request, meshes)
        return [((*data[:2], throws), own | mesh_style(throws), kind) for data, _, kind in found]
    lines = {frame: fault_points(faults, len(shape)) for frame, faults in values.items()}
    points = np.vstack([_in_layer(request, each, frame) for frame, (each, _) in lines.items()])
    throws = np.concatenate([throw for _, throw in lines.values()])
    size = max(max(shape) / 250, 1.5)
    return [(points, own | points_style(throws, size), "points")] if len(points) else []


_DRAWINGS: dict[Look, Any] = {
    Look.VECTORS: _vectors,
    Look.SURFACE: _surfaces,
    Look.HORIZON: _horizon,
    Look.MAP: _map,
    Look.FAULTS: _faults,
}
