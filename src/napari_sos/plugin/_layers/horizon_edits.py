"""A horizon is what its layers show: an edit of one reaches its times, and the other layers."""

from __future__ import annotations

import weakref
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from napari.components import ViewerModel
from napari.layers import Labels, Layer, Shapes, Surface

from .horizons import HORIZON, HORIZON_FILE, horizon_marks, horizon_mesh, horizon_paths
from .record import RECORD
from .source import axis_order, conversion, transformed, world_matrix

_ROUNDING = 1e-3  # samples; a Shapes layer holds float32


def seen_times(layer: Layer) -> np.ndarray:
    """The times in samples that a layer shows: the very array of its metadata, unless edited."""
    times = layer.metadata[HORIZON]
    if isinstance(layer, Shapes):
        seen = _times_of_paths(layer, times)
    elif isinstance(layer, Labels):
        seen = _times_of_marks(layer, times)
    else:
        return times
    return times if seen is times or np.array_equal(seen, times, equal_nan=True) else seen


def settled_times(viewer: ViewerModel, layer: Layer) -> np.ndarray:
    """The horizon's times, once an edit of any of its layers has reached them all."""
    layers = _showing(viewer, layer)
    for edited in layers:
        if (times := seen_times(edited)) is not edited.metadata[HORIZON]:
            _show(layers, times, drawn=edited)
            break
    return layer.metadata[HORIZON]


def set_times(viewer: ViewerModel, layer: Layer, times: np.ndarray) -> None:
    """Edit a horizon, in all the layers that show it."""
    if not np.array_equal(times, settled_times(viewer, layer), equal_nan=True):
        _show(_showing(viewer, layer), times)


def follow_edits(viewer: ViewerModel, layer: Layer) -> None:
    """Settle a horizon after each edit with napari's own tools."""
    if HORIZON not in layer.metadata:
        return
    alive, window = weakref.ref(layer), weakref.ref(viewer)

    def settle(event: Any) -> None:
        layer, viewer = alive(), window()
        under_way = str(getattr(event, "action", "")).endswith("ing")  # "adding", and so on
        if layer is not None and viewer is not None and HORIZON in layer.metadata and not under_way:
            settled_times(viewer, layer)

    if isinstance(layer, Shapes):
        layer.events.data.connect(settle)
    elif isinstance(layer, Labels):
        layer.events.paint.connect(settle)
        layer.events.set_data.connect(settle)  # napari's undo tells of nothing else


def picks_in_box(
    viewer: ViewerModel, layer: Layer, corners: Sequence[Sequence[float]], all_slices: bool = False
) -> np.ndarray:
    """Which traces have their pick in a box on the canvas, between two points of the world.

    On a section these are the picks of that slice. In map view they are those of any time.
    """
    times, dims, order = layer.metadata[HORIZON], viewer.dims, axis_order(layer)
    known = ~np.isnan(times)
    picks = np.column_stack([np.argwhere(known), times[known]])[:, order]
    matrix = conversion(layer.units, dims.units) @ world_matrix(layer)
    shown = [axis - dims.ndim + layer.ndim for axis in dims.displayed]
    inside = np.zeros(times.shape, bool)
    if min(shown) < 0:
        return inside
    screen = np.eye(2)
    if dims.ndisplay == 3:
        camera = viewer.scene.camera
        screen = np.stack(
            [camera.up_direction, np.cross(camera.view_direction, camera.up_direction)]
        )
    ends = np.array(corners)[:, list(dims.displayed)] @ screen.T
    places = transformed(picks, matrix)[:, shown] @ screen.T
    found = np.all((ends.min(axis=0) <= places) & (places <= ends.max(axis=0)), axis=1)
    here = np.rint(transformed(np.array(dims.point[-layer.ndim :]), np.linalg.inv(matrix)))
    for axis in () if all_slices else set(range(layer.ndim)) - {*shown, order[-1]}:
        found &= picks[:, axis] == here[axis]
    inside[known] = found
    return inside


def _showing(viewer: ViewerModel, layer: Layer) -> list[Layer]:
    times = layer.metadata[HORIZON]
    return [
        layer,
        *(e for e in viewer.layers if e is not layer and e.metadata.get(HORIZON) is times),
    ]


def _show(layers: Iterable[Layer], times: np.ndarray, drawn: Layer | None = None) -> None:
    """Neither a run nor a file gives the horizon any more."""
    old = {layer: layer.metadata.pop(HORIZON) for layer in layers}  # so that nothing settles now
    for layer in old:
        if layer is not drawn:
            _draw(layer, times, old[layer])
    for layer in old:
        layer.metadata[HORIZON] = times
        layer.metadata.pop(RECORD, None)
        layer.metadata.pop(HORIZON_FILE, None)


def _draw(layer: Layer, times: np.ndarray, old: np.ndarray) -> None:
    order = axis_order(layer)
    if isinstance(layer, Shapes):
        paths = [
            np.column_stack([np.tile(frame, (len(path), 1)), path])[:, order]
            for frame in np.ndindex(times.shape[:-1])
            for path in horizon_paths(times[frame])
        ]
        layer.data = []
        if paths:
            layer.add(paths, shape_type="path")
    elif isinstance(layer, Labels):
        marks = layer.data.transpose(order)
        changed = (times != old) & ~(np.isnan(times) & np.isnan(old))
        marks[changed] = horizon_marks(times[changed], marks.shape[-1])
        layer.refresh()
    elif isinstance(layer, Surface):
        limits = layer.contrast_limits
        layer.data = _mesh(layer, times)
        layer.contrast_limits = limits


def _mesh(layer: Surface, times: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Over the same two axes as it is now, in each frame of any others."""
    order = axis_order(layer)
    vertices, faces = layer.data[0][:, order], layer.data[1]
    axes = [times.ndim - 2, times.ndim - 1]
    if len(faces):
        axes = np.flatnonzero(np.ptp(vertices[faces[0], :-1], axis=0)).tolist()
    others = [axis for axis in range(times.ndim) if axis not in axes]
    frames = times.transpose(*others, *axes)
    parts, triangles, count = [], [], 0
    for frame in np.ndindex(frames.shape[:-2]):
        points, own = horizon_mesh(frames[frame])
        parts.append(np.empty((len(points), times.ndim + 1)))
        parts[-1][:, others], parts[-1][:, [*axes, -1]] = frame, points
        triangles.append(own + count)
        count += len(points)
    if count:  # napari's surfaces need a vertex
        vertices = np.concatenate(parts)
    return vertices[:, order], np.concatenate(triangles), vertices[:, -1]


def _times_of_paths(layer: Shapes, times: np.ndarray) -> np.ndarray:
    """Where lines overlap, the newest counts."""
    seen = np.full_like(times, np.nan)
    for points, kind in zip(layer.data, layer.shape_type, strict=True):
        *others, traces, samples = np.asarray(points, float)[:, axis_order(layer)].T
        frame = tuple(round(each[0]) for each in others)
        if kind in ("path", "line") and all(
            0 <= index < size for index, size in zip(frame, times.shape, strict=False)
        ):
            along, every = np.argsort(traces, kind="stable"), np.arange(times.shape[-1])
            crossed = (traces.min() <= every) & (every <= traces.max())
            seen[frame][crossed] = np.interp(every[crossed], traces[along], samples[along])
    return np.where(np.abs(seen - times) < _ROUNDING, times, seen)


def _times_of_marks(layer: Labels, times: np.ndarray) -> np.ndarray:
    """A trace that was painted has its pick in the middle of the paint."""
    marks = np.asarray(layer.data).transpose(axis_order(layer))
    if marks.shape[:-1] != times.shape:
        return times
    known = ~np.isnan(times)
    samples = np.clip(np.rint(times[known]).astype(int), 0, marks.shape[-1] - 1)
    kept = np.zeros(times.shape, bool)
    kept[known] = marks[(*np.nonzero(known), samples)] != 0
    if np.count_nonzero(layer.data) == np.count_nonzero(kept):
        return times if kept[known].all() else np.where(kept, times, np.nan)
    counts = np.count_nonzero(marks, axis=-1)
    painted = counts > kept
    seen = np.where(kept, times, np.nan)
    seen[painted] = (marks[painted] != 0) @ np.arange(marks.shape[-1]) / counts[painted]
    return seen
