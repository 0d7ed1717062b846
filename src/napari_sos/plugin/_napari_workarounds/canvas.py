"""The canvas as a Qt widget, round which napari has no public place for rulers."""

from __future__ import annotations

from typing import Any

from napari.components import ViewerModel


def canvas_widget(viewer: ViewerModel) -> Any:
    """The canvas, at the top of a layout whose margins are free. None if it is not to be had."""
    try:
        canvas = viewer.window._qt_viewer.canvas.native
        return canvas if canvas.parentWidget().layout().indexOf(canvas) == 0 else None
    except (AttributeError, RuntimeError):  # there is no window, or napari has changed
        return None
