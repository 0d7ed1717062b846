"""Dragging a box on the canvas, whichever layer is selected."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from napari.components import ViewerModel
from qtpy.QtCore import QPoint, QRect
from qtpy.QtWidgets import QRubberBand

from .._napari_workarounds.opengl import canvas_of


class BoxDrag:
    """Calls back with two corners in the world, and whether Shift was held."""

    def __init__(
        self, viewer: ViewerModel, action: Callable[[Sequence[Sequence[float]], bool], None]
    ) -> None:
        self._viewer, self._action = viewer, action
        self._mode: tuple[object, str] | None = None

    def start(self) -> None:
        self.stop()
        self._viewer.mouse_drag_callbacks.append(self._on_drag)
        self._rest_the_layer()

    def stop(self) -> None:
        if self._on_drag in (callbacks := self._viewer.mouse_drag_callbacks):
            callbacks.remove(self._on_drag)
        layer = self._viewer.layers.selection.active
        if self._mode and layer is not None and layer.unique_id == self._mode[0]:
            layer.mode = self._mode[1]
        self._mode = None

    def _rest_the_layer(self) -> None:
        """Or the same drag would add a point, or paint."""
        if (layer := self._viewer.layers.selection.active) is not None and layer.mode != "pan_zoom":
            self._mode, layer.mode = (layer.unique_id, layer.mode), "pan_zoom"

    def _on_drag(self, viewer: Any, event: Any) -> Iterator[None]:
        if event.button != 1:
            return
        self._rest_the_layer()
        first, corner = event.position, QPoint(*map(round, event.pos))
        canvas = canvas_of(self._viewer)
        band = None if canvas is None else QRubberBand(QRubberBand.Shape.Rectangle, canvas)
        while event.type != "mouse_release":
            event.handled = True  # which keeps the camera still
            if band is not None:
                band.setGeometry(QRect(corner, QPoint(*map(round, event.pos))).normalized())
                band.show()
            yield
        if band is not None:
            band.deleteLater()
        self._action((first, event.position), "Shift" in event.modifiers)
