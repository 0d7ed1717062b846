"""Vectors that stay in view, whichever way a volume is sliced.

napari draws a vector only on the slice that holds its start. So a cube's layer has a set for each
axis, lying in the slices of that axis, and shows the one that suits the view.
"""

from __future__ import annotations

import weakref
from typing import Any

import numpy as np
from napari.components import ViewerModel
from napari.layers import Vectors

SETS = "vectors"
"""The key in a layer's metadata of its sets, by the axis of the layer whose slices they lie in."""
IN_3D = -1
"""In place of an axis, for a set that is shown in the 3D view."""
COLOURS, FEATURES = "vector_colours", "vector_features"
"""The keys of each set's colours and features, if its vectors have their own."""

_MOST_IN_3D = 10_000


def follow_view(viewer: ViewerModel, layer: Vectors) -> None:
    alive, dims, last = weakref.ref(layer), viewer.dims, None

    def update() -> None:
        nonlocal last
        if (layer := alive()) is None or len(sets := layer.metadata.get(SETS, {})) < 2:
            return
        shown = {axis - dims.ndim + layer.ndim for axis in dims.displayed}
        axis = next((axis for axis in sets if axis not in (*shown, IN_3D)), next(iter(sets)))
        axis = IN_3D if dims.ndisplay == 3 and IN_3D in sets else axis
        rows: Any = slice(None)
        if dims.ndisplay == 3 and axis != IN_3D:
            every = -(-len(sets[axis]) // _MOST_IN_3D) or 1
            rows = np.rint(sets[axis][:, 0, axis]) % every == 0
        if last != (last := (axis, dims.ndisplay, id(sets))):
            show_set(layer, axis, rows, recolour=not _has_users_colours(layer))

    dims.events.order.connect(update)
    dims.events.ndisplay.connect(update)
    update()


def show_set(layer: Vectors, axis: int, rows: Any = slice(None), *, recolour: bool = True) -> None:
    """Show some rows of a set, with their features and their colours."""
    own = layer.metadata
    layer.data = own[SETS][axis][rows]
    if FEATURES in own:
        layer.features = {name: each[rows] for name, each in own[FEATURES][axis].items()}
    if COLOURS in own and recolour and len(layer.data):
        layer.edge_color = own[COLOURS][axis][rows]


def _has_users_colours(layer: Vectors) -> bool:
    """Return whether it is coloured by a feature, or in one colour with which no set starts."""
    shown = layer.edge_color[:, :3]
    if layer.edge_color_mode != "direct" or not len(shown):
        return bool(len(shown))
    firsts = (each[0] for each in layer.metadata.get(COLOURS, {}).values() if len(each))
    return (shown == shown[0]).all() and not any(np.allclose(shown[0], each) for each in firsts)
