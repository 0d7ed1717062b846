"""Keeping the window alive while napari computes the slices of a lazy result."""

from __future__ import annotations

from napari.components import ViewerModel
from napari.settings import get_settings

from ._record import record_of


def slice_in_background(viewer: ViewerModel) -> None:
    """Slice on napari's own thread until the last lazy result has gone.

    Its preference for this would be saved, and so change every later session.
    """
    slicer = getattr(viewer, "_layer_slicer", None)
    if slicer is None or not getattr(slicer, "_force_sync", False):
        return
    stack = viewer.layers

    def restore() -> None:
        if not any(record_of(each) and hasattr(each.data, "dask") for each in stack):
            slicer._force_sync = not get_settings().experimental.async_
            stack.events.removed.disconnect(restore)

    slicer._force_sync = False
    stack.events.removed.connect(restore)
