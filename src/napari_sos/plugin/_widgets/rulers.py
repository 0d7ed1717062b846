"""Rulers and colour bars in margins round the canvas, and the box and north over it."""

from __future__ import annotations

import weakref
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from napari.components import ViewerModel
from napari.layers import Image, Layer
from qtpy.QtCore import QEvent, QLineF, QPointF, QRectF, Qt, QTimer
from qtpy.QtGui import QColor, QImage, QPainter, QPainterPath, QPen
from qtpy.QtWidgets import QWidget

from .._layers.record import record_of
from .._layers.source import Source
from .._napari_workarounds.canvas import canvas_widget
from .._rulers.quantities import ColourBar, colour_bars
from .._rulers.scales import ruled_layer
from .._rulers.sight import Ruler, Sight, Sketch

_NAME = "napari_sos_rulers"
_TICK, _BAR, _TALLEST_BAR = 4, 10, 260  # pixels
_FOLLOWED = (
    *("visible", "opacity", "blending", "data", "metadata", "name", "axis_labels", "units"),
    *("scale", "translate", "rotate", "shear", "affine"),
    *("colormap", "contrast_limits", "gamma", "face_color"),
)

_ALIVE: dict[int, Rulers] = {}
"""Held until Qt deletes them, as panels are."""


def rulers_of(viewer: ViewerModel) -> Rulers | None:
    """The viewer's rulers, which start with the first call. None where it has no window."""
    if (canvas := canvas_widget(viewer)) is None:
        return None
    return canvas.parentWidget().findChild(Rulers, _NAME) or Rulers(viewer, canvas)


class Rulers(QWidget):
    """A clear sheet over the canvas and its margins, which lets the mouse through."""

    def __init__(self, viewer: ViewerModel, canvas: Any) -> None:
        super().__init__(canvas.parentWidget())
        self.setObjectName(_NAME)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setStyleSheet("background: transparent; font-size: 8pt")
        self.sight: Sight | None = None
        self.bars: list[ColourBar] = []
        self._viewer, self._canvas, self._wanted = weakref.ref(viewer), canvas, True
        self._own_margins = canvas.parentWidget().layout().contentsMargins()
        self._relieved: weakref.WeakSet[Image] = weakref.WeakSet()
        self._links: list[tuple[Any, Callable[..., None]]] = []
        self._soon = QTimer(self)
        self._soon.setSingleShot(True)
        self._soon.timeout.connect(self.refresh)
        camera, dims, layers = viewer.scene.camera.events, viewer.dims.events, viewer.layers.events
        for event in (camera, dims.point, viewer.canvas.grid.events, viewer.events.theme):
            self._listen(event, self._repaint)
        for event in (dims.order, dims.ndisplay, layers.removed, layers.reordered):
            self._listen(event, self._refresh_soon)
        self._listen(layers.inserted, self._on_insertion)
        self._listen(layers, self._on_layer)
        canvas.installEventFilter(self)
        _ALIVE[id(self)] = self
        self.destroyed.connect(partial(_forget, id(self)))
        self.refresh()

    @property
    def wanted(self) -> bool:
        """Whether they are shown while there is an image."""
        return self._wanted

    @wanted.setter
    def wanted(self, wanted: bool) -> None:
        self._wanted = wanted
        self.refresh()

    def refresh(self) -> None:
        """Look at the layers again."""
        if (viewer := self._viewer()) is None:
            return
        layer = ruled_layer(viewer) if self._wanted else None
        self.sight = None if layer is None else Sight(viewer, Source.of(layer))
        self.bars = [] if layer is None else colour_bars(viewer)
        self._relieve_colour_bars(viewer)
        self._make_room(layer is not None)
        self.update()

    def rulers(self) -> list[Ruler]:
        """Those of the slice in view: across, and down."""
        letter = self.fontMetrics().height()
        return self.sight.rulers((4.5 * letter, 3 * letter)) if self.sight else []

    def eventFilter(self, watched: Any, event: Any) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.Move):
            self._cover_canvas()
        return False

    def paintEvent(self, event: Any) -> None:
        if (sight := self.sight) is None:
            return
        painter = QPainter(self)
        try:
            painter.translate(self._canvas.pos())
            painter.setPen(self.palette().color(self.foregroundRole()))
            for ruler, down in zip(self.rulers(), (False, True), strict=False):
                self._paint_ruler(painter, ruler, down)
            self._paint_bars(painter)
            painter.setClipRect(self._canvas.rect())
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            letter = self.fontMetrics().height()
            corner = np.array([self._canvas.width() - 3.2 * letter, 3.2 * letter])
            paper: QColor = QColor.fromRgbF(*map(float, sight.viewer.canvas.background_color[:3]))
            if (north := sight.north(corner, letter)).lines:
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(QColor(paper.red(), paper.green(), paper.blue(), 170))
                painter.drawEllipse(QPointF(*corner), 3 * letter, 3 * letter)
            for sketch in (sight.box(letter), north):
                _paint_sketch(painter, sketch, paper)
        finally:
            painter.end()

    def _listen(self, emitter: Any, callback: Callable[..., None]) -> None:
        emitter.connect(callback)
        self._links.append((emitter, callback))

    def _repaint(self, event: Any = None) -> None:
        self.update()

    def _refresh_soon(self, event: Any = None) -> None:
        self._soon.start()

    def _on_layer(self, event: Any) -> None:
        if event.type in _FOLLOWED:
            self._soon.start()

    def _on_insertion(self, event: Any) -> None:
        if self._wanted and isinstance(event.value, Image):
            self._make_room(True)  # at once, so that the first view is fitted to what is left
        self._soon.start()

    def _relieve_colour_bars(self, viewer: ViewerModel) -> None:
        """napari's own, which results come with, would repeat these without their units."""
        if self.sight is None:
            while self._relieved:
                self._relieved.pop().colorbar.visible = True
            return
        for layer in filter(_has_own_bar, viewer.layers):
            layer.colorbar.visible = False
            self._relieved.add(layer)

    def _make_room(self, shown: bool) -> None:
        if shown != self.isHidden() and self.testAttribute(Qt.WidgetAttribute.WA_Resized):
            return
        layout, own = self._canvas.parentWidget().layout(), self._own_margins
        self.ensurePolished()
        letter, digits = self.fontMetrics().height(), self.fontMetrics().horizontalAdvance("-0000")
        if shown:
            left = letter + digits + _TICK + 6
            layout.setContentsMargins(left, 2 * letter + _TICK, left + _BAR + 10, own.bottom())
        else:
            layout.setContentsMargins(own)
        layout.activate()
        self.setVisible(shown)
        self._cover_canvas()

    def _cover_canvas(self) -> None:
        self.setGeometry(
            0, 0, self._canvas.parentWidget().width(), self._canvas.geometry().bottom() + 1
        )
        self.raise_()

    def _paint_ruler(self, painter: QPainter, ruler: Ruler, down: bool) -> None:
        metrics, (low, high) = self.fontMetrics(), ruler.span
        letter = metrics.height()
        if high <= low:
            return
        if down:
            painter.drawLine(QLineF(-1, low, -1, high))
            _write(painter, letter / 2 - self._canvas.x(), (low + high) / 2, ruler.title, -90)
        else:
            painter.drawLine(QLineF(low, -1, high, -1))
            _write(painter, (low + high) / 2, -_TICK - 1.5 * letter, ruler.title)
        for place, label in ruler.ticks:
            if down:
                painter.drawLine(QLineF(-1 - _TICK, place, -1, place))
                across = -_TICK - 3 - metrics.horizontalAdvance(label) / 2
                _write(painter, across, min(place, self._canvas.height() - letter / 2), label)
            else:
                painter.drawLine(QLineF(place, -1 - _TICK, place, -1))
                _write(painter, place, -_TICK - letter / 2 - 1, label)

    def _paint_bars(self, painter: QPainter) -> None:
        metrics, left = self.fontMetrics(), self._canvas.width() + 6
        letter = metrics.height()
        share = min(self._canvas.height() / max(len(self.bars), 1), _TALLEST_BAR)
        for k, bar in enumerate(self.bars):
            frame = QRectF(left, k * share + letter / 2, _BAR, share - 2 * letter)
            colours = np.rint(255 * bar.colours[:: 1 if bar.downwards else -1]).astype(np.uint8)
            pixels = colours.tobytes()
            painter.drawImage(
                frame, QImage(pixels, 1, len(colours), 4, QImage.Format.Format_RGBA8888)
            )
            painter.drawRect(frame)
            power, ticks = bar.short_ticks(frame.height() / (2.2 * letter))
            for value, label in ticks:
                part = (value - bar.low) / (bar.high - bar.low)
                y = frame.top() + frame.height() * (part if bar.downwards else 1 - part)
                painter.drawLine(QLineF(frame.right(), y, frame.right() + _TICK, y))
                x = frame.right() + _TICK + 2 + metrics.horizontalAdvance(label) / 2
                _write(painter, x, y, label)
            title = metrics.elidedText(bar.title + power, Qt.TextElideMode.ElideMiddle, int(share))
            edge = self.width() - self._canvas.x()
            _write(painter, edge - letter / 2 - 1, frame.center().y(), title, -90)


def _forget(key: int, *_: object) -> None:
    for emitter, callback in _ALIVE.pop(key)._links:
        emitter.disconnect(callback)


def _has_own_bar(layer: Layer) -> bool:
    return isinstance(layer, Image) and record_of(layer) is not None and layer.colorbar.visible


def _write(
    painter: QPainter, x: float, y: float, words: str, angle: float = 0, halo: QColor | None = None
) -> None:
    """With their middle at a point."""
    metrics = painter.fontMetrics()
    start = QPointF(-metrics.horizontalAdvance(words) / 2, metrics.capHeight() / 2)
    painter.save()
    painter.translate(round(x), round(y))
    painter.rotate(angle)
    if halo is not None:
        outline = QPainterPath()
        outline.addText(start, painter.font(), words)
        painter.strokePath(outline, QPen(halo, 3))
    painter.drawText(start, words)
    painter.restore()


def _paint_sketch(painter: QPainter, sketch: Sketch, paper: QColor) -> None:
    ink = QColor("white" if paper.lightness() < 128 else "black")
    for lines, colour in ((sketch.faint_lines, QColor(150, 150, 150, 130)), (sketch.lines, ink)):
        painter.setPen(colour)
        for start, end in lines:
            painter.drawLine(QLineF(*start, *end))
    for (x, y), words, angle in sketch.words:
        _write(painter, x, y, words, angle, paper)
