"""What a person does at a real viewer."""

import time

import numpy as np
from qtpy.QtCore import QEvent, QEventLoop, QPoint, QPointF, Qt, QTimer
from qtpy.QtGui import QMouseEvent, QWheelEvent
from qtpy.QtTest import QTest
from qtpy.QtWidgets import QApplication, QFileDialog

_LEFT = Qt.MouseButton.LeftButton
_COLD_COMPILE_S = 300


class User:
    def __init__(self, viewer, monkeypatch=None):
        self.viewer, self.unread, self._monkeypatch = viewer, [], monkeypatch

    def dock(self, title):
        widget = self.viewer.window.add_plugin_dock_widget("napari-sos", title)[1]
        self.wait(widget)
        return widget

    def raise_tab(self, widget):
        widget.native.parentWidget().raise_()
        self.pause()

    def close(self, widget):
        self.viewer.window.remove_dock_widget(widget.native)
        self.pause()

    def pause(self, milliseconds=5):
        loop = QEventLoop()
        QTimer.singleShot(milliseconds, loop.quit)
        loop.exec()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def until(self, condition):
        deadline = time.monotonic() + _COLD_COMPILE_S
        self.pause()
        while not condition():
            assert time.monotonic() < deadline, "it never happened"
            self.pause()

    def wait(self, *widgets):
        for _ in range(2):  # what has just ended may start more
            self.until(lambda: not any(each.busy for each in widgets))

    def wheel(self, widget, notches):
        """Over a Qt widget. Negative is towards oneself, which scrolls down."""
        middle = widget.rect().center()
        event = QWheelEvent(
            QPointF(middle),
            QPointF(widget.mapToGlobal(middle)),
            QPoint(),
            QPoint(0, 120 * notches),
            Qt.MouseButton.NoButton,
            Qt.KeyboardModifier.NoModifier,
            Qt.ScrollPhase.NoScrollPhase,
            False,
        )
        QApplication.sendEvent(widget, event)
        self.pause()

    def sees(self, *widgets):
        """Whether all of each is in sight, with no scrolling."""
        self.pause()
        for each in (getattr(each, "native", each) for each in widgets):
            outer = each
            while outer := outer.parentWidget():
                place = each.rect().translated(each.mapTo(outer, QPoint()))
                if not (each.isVisible() and outer.rect().contains(place)):
                    return False
        return True

    def open_tool(self, finder, words, title):
        """Search for it in the front door, and click on it."""
        self.raise_tab(finder)
        finder.words.value = ""
        QTest.keyClicks(finder.words.native, words)
        assert self.sees(finder.entries[title])
        QTest.mouseClick(finder.entries[title], _LEFT)
        widget = self.viewer.window.dock_widgets[f"{title} (napari-sos)"]
        self.wait(widget)
        return widget

    def press(self, button, *then_wait_for):
        assert button.native.isVisible()
        assert button.native.isEnabled()
        QTest.mouseClick(button.native, _LEFT)
        self.wait(*then_wait_for)

    def copy(self, button):
        QApplication.clipboard().clear()
        self.press(button)
        return QApplication.clipboard().text()

    def will_save_as(self, path):
        """Returns a list, which the dialog will fill with the types that it offers."""
        offered = []

        def answer(parent, title, start, filters):
            offered[:] = filters.split(";;")
            return str(path), ""

        self._monkeypatch.setattr(QFileDialog, "getSaveFileName", answer)
        return offered

    def read_notifications(self):
        messages = [str(each.message) for each in self.unread]
        self.unread.clear()
        return messages

    def click(self, layer, index):
        """On a sample of a layer, by the layer's own axes. It must be in the slice in view."""
        self.drag(layer, index)

    def hover(self, layer, index):
        self._mouse(QEvent.Type.MouseMove, layer, index, Qt.MouseButton.NoButton)

    def drag(self, layer, *indices, shift=False):
        self._mouse(QEvent.Type.MouseButtonPress, layer, indices[0], shift=shift)
        for index in indices[1:]:
            self._mouse(QEvent.Type.MouseMove, layer, index, shift=shift)
        self._mouse(QEvent.Type.MouseButtonRelease, layer, indices[-1], shift=shift)

    def _mouse(self, kind, layer, index, held=_LEFT, shift=False):
        camera, canvas = self.viewer.scene.camera, self.viewer.window._qt_viewer.canvas.native
        units = (self.viewer.dims.units or layer.units)[-layer.ndim :]
        places = zip(layer.data_to_world(index), layer.units, units, strict=True)
        world = [(place * own).to(unit).magnitude for place, own, unit in places]
        world = np.take(world, self.viewer.dims.displayed)
        screen = np.eye(2)
        if len(world) == 3:
            up = np.array(camera.up_direction)
            screen = np.stack([-up, np.cross(camera.view_direction, up)])
        down, across = screen @ (world - camera.center[-len(world) :]) * camera.zoom
        place = QPoint(round(canvas.width() / 2 + across), round(canvas.height() / 2 + down))
        nothing = Qt.MouseButton.NoButton
        event = QMouseEvent(
            kind,
            QPointF(place),
            QPointF(canvas.mapToGlobal(place)),
            nothing if kind == QEvent.Type.MouseMove else _LEFT,
            nothing if kind == QEvent.Type.MouseButtonRelease else held,
            Qt.KeyboardModifier.ShiftModifier if shift else Qt.KeyboardModifier.NoModifier,
        )
        QApplication.sendEvent(canvas, event)
        self.pause(40)  # napari drops moves that come faster

    def fits_a_narrow_dock(self, widget):
        """Whether all of it can be seen in the narrowest dock, beside a scroll bar."""
        self.pause()
        scroll = widget.scroll
        room = scroll.minimumWidth() - scroll.verticalScrollBar().sizeHint().width()
        return scroll.widget().minimumSizeHint().width() <= room
