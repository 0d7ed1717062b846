"""Keeping the window alive while napari computes the slices of a lazy result."""

from __future__ import annotations

import math
import weakref
from collections.abc import Iterable
from typing import Any

from napari.components import ViewerModel
from napari.layers import Layer
from napari.settings import get_settings
from napari.utils.notifications import show_info

from .events import connect_ahead

_MODEST_SAMPLES = 20_000_000

_waiting: weakref.WeakKeyDictionary[ViewerModel, set[object]] = weakref.WeakKeyDictionary()
"""For each viewer that was switched, the layers for whose sake it was."""


def slice_in_background(viewer: ViewerModel, layers: Iterable[Layer]) -> None:
    """While the viewer has any of these. napari's preference would change later sessions too."""
    slicer = layer_slicer(viewer)
    if slicer is None or not (slicer._force_sync or viewer in _waiting):
        return
    events, alive = viewer.layers.events, weakref.ref(viewer)

    def on_removal(event: Any) -> None:
        if (viewer := alive()) is not None:
            _waiting[viewer].discard(event.value.unique_id)
            if not _waiting[viewer]:
                del _waiting[viewer]
                events.removed.disconnect(on_removal)
                slicer._force_sync = not get_settings().experimental.async_

    if viewer not in _waiting:
        events.removed.connect(on_removal)
    _waiting.setdefault(viewer, set()).update(layer.unique_id for layer in layers)
    slicer._force_sync = False


def layer_slicer(viewer: ViewerModel) -> Any:
    """None if napari no longer has it, and then the window waits for each slice."""
    slicer = getattr(viewer, "_layer_slicer", None)
    return slicer if hasattr(slicer, "_force_sync") else None


def hide_from_costly_views(viewer: ViewerModel, layer: Layer) -> None:
    """Blocks that are thin along one axis are all needed for a slice of another, or for 3D."""
    alive, dims = weakref.ref(layer), viewer.dims
    shape, block = layer.data.shape[: layer.ndim], layer.data.chunksize

    def samples(displayed: tuple[int, ...]) -> int:
        shown = {axis - dims.ndim + len(shape) for axis in displayed}
        return math.prod(size if axis in shown else block[axis] for axis, size in enumerate(shape))

    most = max(4 * samples(dims.displayed[-2:]), _MODEST_SAMPLES)

    def check() -> None:
        if (layer := alive()) is not None and layer.visible and samples(dims.displayed) > most:
            layer.visible = False
            show_info(f"{layer.name} is hidden, as this view would compute most of it.")

    connect_ahead(dims.events.order, check)
    connect_ahead(dims.events.ndisplay, check)
