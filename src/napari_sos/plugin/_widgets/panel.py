"""What the widgets share: a column that scrolls, a status line, and menus of layers."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, ClassVar

from magicgui.widgets import ComboBox, Container, Label, PushButton, Widget
from napari.components import ViewerModel
from napari.layers import Layer
from napari.utils.notifications import notification_manager, show_error, show_warning
from qtpy.QtCore import QEvent, QObject, Qt, QTimer, Signal
from qtpy.QtWidgets import (
    QComboBox,
    QDockWidget,
    QFrame,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from ..._operations._model import Plot
from .._layers import readout
from .._layers.record import record_of
from .._layers.stack import TEMPORARY
from .._layers.watching import watch
from .._napari_workarounds.opengl import guard_removals
from .._napari_workarounds.proxies import unwrapped
from . import docking
from .background import Background
from .wheel import WheelGuard

USER_ERRORS = (ValueError, OSError, MemoryError)
_WIDTH, _LABEL_WIDTH = 300, 100

_ALIVE: dict[int, Panel] = {}
"""Held until Qt deletes them. Python's collector may do it on any thread, which crashes Qt."""


class _Watcher(QObject):
    shown = Signal()
    hidden = Signal()
    undocked = Signal()

    def on_tab_change(self, in_front: bool) -> None:
        if not in_front:
            self.hidden.emit()

    def eventFilter(self, watched: Any, event: Any) -> bool:
        if event.type() == QEvent.Type.Hide and not event.spontaneous():
            self.hidden.emit()
        elif event.type() == QEvent.Type.Show and not event.spontaneous():
            self.shown.emit()
        elif event.type() == QEvent.Type.ParentChange and watched.parent() is None:
            self.undocked.emit()  # which is all that napari does to a widget that is closed
        return False


class Panel(Container):
    """A dock widget that fits any dock, and stops listening to the viewer once it is closed."""

    becomes_tab: ClassVar[bool] = False
    """Whether it becomes a tab of another such widget as soon as either would have to scroll."""

    def __init__(self, viewer: ViewerModel) -> None:
        super().__init__(labels=False)
        self.viewer: ViewerModel = unwrapped(viewer)
        self.status = text("")
        self.canvas: Any = None
        self._links: list[tuple[Any, Callable[..., None]]] = []
        self._backgrounds: list[Background] = []
        body = QWidget()
        self._column = QVBoxLayout(body)
        self._column.setContentsMargins(6, 4, 6, 4)
        self._column.addStretch()
        self.scroll = QScrollArea()
        self.scroll.setWidget(body)
        self.scroll.setWidgetResizable(True)
        self.scroll.setFrameShape(QFrame.Shape.NoFrame)
        self.scroll.setMinimumWidth(_WIDTH)
        self.margins = (0, 0, 0, 0)
        self.native.layout().addWidget(self.scroll, 1)
        self.native.layout().setSpacing(0)
        self._foot = QVBoxLayout()
        self._foot.setSpacing(4)
        self.native.layout().addLayout(self._foot)
        self._wheel = WheelGuard(self.scroll)
        self._watcher = _Watcher(self.native)
        self._watcher.hidden.connect(self.later(self._when_hidden).start)
        self._fit = self.later(self._settle_in)
        self._docked = False
        self.native.setProperty(docking.TABS, self.becomes_tab)
        self._watcher.shown.connect(self._fit.start)
        self._watcher.shown.connect(self._wheel.guard_all)
        self._watcher.shown.connect(self.resume)
        self._watcher.undocked.connect(self.shut)
        self.native.installEventFilter(self._watcher)
        _ALIVE[id(self)] = self
        self.native.destroyed.connect(partial(_forget, id(self)))
        readout.show(self.viewer)
        guard_removals(self.viewer)
        watch(self.viewer)

    def add(self, *widgets: Any) -> None:
        """Append magicgui's or Qt's widgets to the column."""
        for widget in widgets:
            self._column.insertWidget(self._column.count() - 1, getattr(widget, "native", widget))

    def pin(self, *widgets: Any) -> None:
        """Append widgets under the column, where they stay in sight however it is scrolled."""
        self._foot.setContentsMargins(6, 4, 6, 4)
        for widget in widgets:
            self._foot.addWidget(getattr(widget, "native", widget))

    def refit(self) -> None:
        """Share the side of the window again, as the panel has grown."""
        self._fit.start()

    def need_height(self, pixels: int) -> None:
        """For a panel that grows and shrinks. It becomes a tab rather than have less."""
        self.native.setProperty(docking.LEAST_HEIGHT, pixels)

    def listen(self, emitter: Any, callback: Callable[[], object]) -> Callable[[], None]:
        """Connect to one of napari's events, until the widget is closed or the result is called."""

        def relay(event: Any = None) -> None:
            callback()

        def stop() -> None:
            if (emitter, relay) in self._links:
                self._links.remove((emitter, relay))
                emitter.disconnect(relay)

        emitter.connect(relay)
        self._links.append((emitter, relay))
        return stop

    def background(self) -> Background:
        """A thread for work that is dropped when the widget is closed."""
        self._backgrounds.append(Background(self.native))
        return self._backgrounds[-1]

    def later(self, callback: Callable[[], object], delay: int = 0) -> QTimer:
        """A timer whose `start` calls back once, however often it is started in `delay` ms."""
        timer = QTimer(self.native)
        timer.setSingleShot(True)
        timer.setInterval(delay)
        timer.timeout.connect(callback)
        return timer

    def say(self, message: str, colour: str = "") -> None:
        self.status.value = message
        self.status.native.setStyleSheet(f"color: {colour}" if colour else "")

    def warn(self, message: str, *, notify: bool = True) -> None:
        self.say(message, "#d99a1c")
        if notify:
            show_warning(message)

    def complain(self, error: BaseException, *, notify: bool = True) -> None:
        """Show an error's cause. One that no input explains comes with its traceback."""
        message = str(error) or type(error).__name__
        self.say(message, "#f0605a")
        if not isinstance(error, USER_ERRORS):
            notification_manager.receive_error(type(error), error, error.__traceback__)
        elif notify:
            show_error(message)

    def plot(self, plots: Mapping[str, Plot]) -> None:
        """Show plots, by title, at the foot of the column."""
        if plots and self.canvas is None:
            from .plots import PlotCanvas

            self.canvas = PlotCanvas()
            self.add(self.canvas)
        if self.canvas is not None:
            if len(plots) != len(self.canvas.plots):
                self._fit.start()
            self.canvas.show_plots(plots, self.viewer.theme)

    def tidy(self) -> None:
        """Take away what the widget shows in the viewer only while it is in view itself."""

    def resume(self) -> None:
        """The widget has come into view."""

    def shut(self) -> None:
        """Let go of the viewer, for good."""
        self._let_go()
        self.tidy()
        for timer in self.native.findChildren(QTimer):
            timer.stop()
        self.native.deleteLater()

    def _let_go(self) -> None:
        for each in self._backgrounds:
            each.cancel()
        while self._links:
            emitter, relay = self._links.pop()
            emitter.disconnect(relay)

    def _settle_in(self) -> None:
        dock = self.native.parentWidget()
        if not isinstance(dock, QDockWidget):
            return
        if not self._docked:
            self._docked = True
            docking.make_room(dock)
            dock.visibilityChanged.connect(self._watcher.on_tab_change)
            self._fit.start()  # once Qt has laid out any new tab
        docking.share_height(dock)

    def _when_hidden(self) -> None:
        if not self.native.isVisible() or docking.is_behind_tab(self.native.parentWidget()):
            self.tidy()


def _forget(key: int, *_: object) -> None:
    _ALIVE.pop(key)._let_go()


class LayerMenu(ComboBox):
    """The viewer's layers that pass a test, after an entry for none of them if `none` names one."""

    def __init__(self, panel: Panel, wanted: Callable[[Layer], bool], none: str = "") -> None:
        layers = panel.viewer.layers

        def choices(_: object) -> list[tuple[str, Any]]:
            found: list[tuple[str, Any]] = [(each.name, each) for each in layers if wanted(each)]
            return [(none, None)] * bool(none) + found

        super().__init__(choices=choices)
        shrinkable(self)
        for event in (layers.events.inserted, layers.events.removed, layers.events.renamed):
            panel.listen(event, self._follow)

    def _follow(self) -> None:
        before = self.value
        with self.changed.blocked():
            self.reset_choices()
            if before in self.choices:
                self.value = before
        if self.value is not before:
            self.changed.emit(self.value)

    def choose(self, layer: Layer | None) -> None:
        """Go to a layer, if it is on the menu."""
        if layer is not None and layer in self.choices:
            self.value = layer

    def choose_image(self, viewer: ViewerModel) -> None:
        """Go to the selected image or, from something measured on an image, to that."""
        layer = viewer.layers.selection.active
        while (record := record_of(layer)) and not record.filtered:
            layer = record.source.find(viewer)
        self.choose(layer)


def lasting(*kinds: type[Layer]) -> Callable[[Layer], bool]:
    """A test for layers of some kinds that leaves out previews and the like."""
    return lambda layer: isinstance(layer, kinds) and TEMPORARY not in layer.metadata


def text(words: str, tooltip: str | None = None) -> Label:
    """A label that wraps, and shows its words as they are."""
    label = Label(value=words, tooltip=tooltip)
    label.native.setTextFormat(Qt.TextFormat.PlainText)
    label.native.setWordWrap(True)
    label.native.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    return label


def button(words: str, tooltip: str, action: Callable[[], object]) -> PushButton:
    made = PushButton(text=words, tooltip=tooltip)
    made.clicked.connect(lambda: action())
    return made


def row(*widgets: Widget) -> Container:
    """Widgets side by side."""
    made = Container(widgets=widgets, layout="horizontal", labels=False)
    made.margins = (0, 0, 0, 0)
    return made


def labelled(words: str, *widgets: Widget, tooltip: str | None = None) -> Container:
    """A row that starts with a label."""
    label = text(words)
    label.native.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Preferred)
    label.native.setFixedWidth(_LABEL_WIDTH)
    made = row(label, *widgets)
    made.tooltip = tooltip
    return made


def shrinkable(menu: ComboBox) -> ComboBox:
    """A menu that a long entry does not widen."""
    menu.native.setSizeAdjustPolicy(
        QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
    )
    menu.native.setMinimumContentsLength(3)
    menu.native.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    return menu
