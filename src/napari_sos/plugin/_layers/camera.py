"""The ways in which interpreters look at a volume."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from napari.components import ViewerModel
from napari.layers import Layer

from .source import Source
from .volumes import LayerData

INLINE, CROSSLINE, TIME, GATHER = "Inline", "Crossline", "Time", "Gather"

_ROOM_FOR_NUMBERS = 0.25

SLICED = "napari_sos_sliced"
"""The key in an image's metadata while it is hidden to make way for three slices."""

SLICE_OF = "napari_sos_slice_of"
"""The key in the metadata of one of those slices of its image's `unique_id`."""


def available(source: Source) -> tuple[str, ...]:
    return (INLINE, CROSSLINE, TIME, GATHER)[: {2: 1, 3: 3}.get(len(source.shape), 4)]


def cube_axes(source: Source) -> list[int]:
    """Inline, crossline and time: the last three axes, without any offset axis of a fourth."""
    axes = list(range(len(source.shape)))
    if len(axes) > 3 and source.labels[-2] == "offset":
        del axes[-2]
    return axes[-3:]


def face(viewer: ViewerModel, source: Source, view: str) -> None:
    """Show one kind of slice, with time running down where it is in view."""
    *lateral, time = cube_axes(source)
    shown = {
        INLINE: (time, lateral[-1]),
        CROSSLINE: (time, lateral[0]),
        TIME: tuple(lateral),
        GATHER: (time, time - 1),
    }[view]
    flatten(viewer)
    _display(viewer, source, shown)
    viewer.reset_view()


def flatten(viewer: ViewerModel) -> None:
    """Go to a 2D view of the same place, where napari would go to the middle of the volume."""
    point = viewer.dims.point
    viewer.dims.ndisplay = 2
    viewer.dims.point = point


def face_cube(viewer: ViewerModel, source: Source) -> None:
    """Look at the volume from above one corner, with time running down."""
    towards = dict(zip(cube_axes(source), (-1, -0.65, 0.55), strict=True))
    shown, time = _in_3d(source), len(source.shape) - 1
    _display(viewer, source, shown)
    viewer.dims.ndisplay = 3
    viewer.scene.camera.set_view_direction(
        [towards[axis] for axis in shown], up_direction=[-(axis == time) for axis in shown]
    )
    viewer.fit_to_view(margin=_ROOM_FOR_NUMBERS)


def three_slices(source: Source, index: Sequence[int], word: str = "slice") -> list[LayerData]:
    """A layer for each slice through a sample. Only those slices are read."""
    axes, layers = cube_axes(source), []
    colours = {key: value for key, value in source.colours.items() if "range" not in key}
    for axis, name in zip(axes, (INLINE, CROSSLINE, TIME), strict=True):
        box = source.box(index, [other for other in axes if other != axis])
        normal = [float(each == axis) for each in _in_3d(source)]
        attributes = source.placed([span.start for span in box]) | colours
        attributes |= {
            "name": f"{name.lower()} {word}",
            "rgb": False,
            "depiction": "plane",
            "plane": {"position": (0, 0, 0), "normal": normal},
            "rendering": "average",
        }
        layers.append((source.as_shown(np.asarray(source.array[box])), attributes, "image"))
    return layers


def exaggeration(source: Source) -> float:
    """How much narrower than its own scale says the layer is drawn."""
    stretch = np.linalg.norm(source.placement["affine"][:-1, :-1], axis=0)
    return float(stretch[source.order[-1]] / stretch[source.order[-2]])


def filling_exaggeration(viewer: ViewerModel, source: Source) -> float:
    """The exaggeration at which a section has the shape of the canvas."""
    *_, lateral, time = cube_axes(source)
    across = next((axis for axis in source.displayed(viewer)[::-1] if axis != time), lateral)
    sizes = np.abs(source.placement["scale"])[list(source.order)] * source.shape
    height, width = viewer.canvas.size
    return float(height / width * sizes[across] / sizes[time])


def exaggerate(viewer: ViewerModel, source: Source, layers: Iterable[Layer], factor: float) -> None:
    """Narrow layers by a factor on every axis but time, so that times in the world stay true."""
    steps = viewer.dims.current_step
    time = source.order[-1] - len(source.order)
    for layer in layers:
        stretch = np.full(layer.ndim, 1 / factor)
        stretch[time] = 1
        layer.affine = np.diag([*stretch, 1]) @ layer.affine.affine_matrix
    viewer.dims.current_step = steps


def go_to(viewer: ViewerModel, source: Source, axis: int, index: int) -> None:
    """Move to a slice of one axis."""
    place = list(source.at_sliders(viewer))
    place[axis] = index
    world = source.world(place, viewer.dims.units)
    viewer.dims.set_point(_in_viewer(viewer, source, axis), world[source.order[axis]])


def centre_on_sliders(viewer: ViewerModel, source: Source, axis: int) -> None:
    """Pan along an axis that runs across the slice in view, to where its slider stands."""
    dims, camera, along = viewer.dims, viewer.scene.camera, _in_viewer(viewer, source, axis)
    if dims.ndisplay == 2 and along in dims.displayed:
        centre = list(camera.center)
        centre[dims.displayed.index(along) - 2] = dims.point[along]
        camera.center = centre


def _in_3d(source: Source) -> list[int]:
    """The cube's axes in the layer's order, the only one in which napari places a surface."""
    return sorted(cube_axes(source), key=lambda axis: source.order[axis])


def _in_viewer(viewer: ViewerModel, source: Source, axis: int) -> int:
    return source.order[axis] + viewer.dims.ndim - len(source.order)


def _display(viewer: ViewerModel, source: Source, axes: Sequence[int]) -> None:
    shown = [_in_viewer(viewer, source, axis) for axis in axes]
    viewer.dims.order = (*(axis for axis in range(viewer.dims.ndim) if axis not in shown), *shown)
