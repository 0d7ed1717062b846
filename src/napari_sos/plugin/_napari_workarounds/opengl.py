"""Making it safe to take layers away, which previews do all the time."""

from __future__ import annotations

import weakref
from typing import Any

from napari.components import ViewerModel

from .events import connect_ahead

_guarded: weakref.WeakSet[ViewerModel] = weakref.WeakSet()


def canvas_of(viewer: Any) -> Any:
    """Qt's OpenGL widget, or None if there is no window or napari keeps it elsewhere."""
    try:
        canvas = viewer.window._qt_viewer.canvas.native
    except (AttributeError, RuntimeError):
        return None
    return canvas if hasattr(canvas, "makeCurrent") else None


def guard_removals(viewer: ViewerModel) -> None:
    """Have the canvas's OpenGL context current whenever a layer goes.

    napari deletes a layer's shaders in whichever context was used last. If that is Qt's own, Mesa's
    drivers crash two frames later.
    """
    alive = weakref.ref(viewer)

    def make_current() -> None:
        if (canvas := canvas_of(alive())) is not None:
            canvas.makeCurrent()

    if viewer not in _guarded:
        _guarded.add(viewer)
        connect_ahead(viewer.layers.events.removed, make_current)
