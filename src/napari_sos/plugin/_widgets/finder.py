"""The front door: find a tool by task or by words, among those that suit the selected layer."""

from __future__ import annotations

from typing import Any

from magicgui.widgets import CheckBox, ComboBox, LineEdit
from napari import layers
from napari.components import ViewerModel
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QLabel, QPushButton, QSizePolicy, QVBoxLayout, QWidget

from .._layers.kinds import is_picture
from .._layers.map_view import HORIZON
from .._layers.record import record_of
from .._run.tools import PICTURES, PLUGIN, Tool, for_pictures, search, tools
from .panel import Panel, lasting, row, shrinkable, text
from .save_buttons import SaveButtons

_ANY_TASK = "Any task"


class _Entry(QPushButton):
    """A tool's name over its purpose."""

    def __init__(self, tool: Tool) -> None:
        super().__init__()
        self.setAccessibleName(tool.title)
        self.setAccessibleDescription(tool.purpose)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self._lines = QVBoxLayout(self)
        self._lines.setContentsMargins(8, 4, 8, 5)
        self._lines.setSpacing(1)
        for words, style in ((tool.title, "font-weight: bold"), (tool.purpose, "")):
            label = text(words).native
            label.setStyleSheet(f"background: transparent; {style}")
            label.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
            self._lines.addWidget(label)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)


class Finder(Panel):
    def __init__(self, napari_viewer: ViewerModel) -> None:
        super().__init__(napari_viewer)
        self.words = LineEdit(tooltip="Enter opens the first tool that is found.")
        self.words.native.setPlaceholderText("Search: noise, faults, fibres…")
        self.words.native.setClearButtonEnabled(True)
        tasks = list(dict.fromkeys(tool.task for tool in tools()))
        self.task = shrinkable(
            ComboBox(choices=[_ANY_TASK, *tasks], tooltip="What you want to do.")
        )
        self.everything = CheckBox(text="All", tooltip="Also the tools for other kinds of layer.")
        head = QWidget()
        lines = QVBoxLayout(head)
        lines.setContentsMargins(6, 4, 6, 4)
        lines.addWidget(self.words.native)
        lines.addWidget(row(self.task, self.everything).native)
        self.native.layout().insertWidget(0, head)
        self._headings = {task: QLabel(task) for task in (PICTURES, *tasks)}
        self.entries = {tool.title: _Entry(tool) for tool in tools()}
        for title, entry in self.entries.items():
            entry.clicked.connect(lambda _=False, title=title: self.open(title))
        for heading in self._headings.values():
            heading.setStyleSheet("margin-top: 6px")
        self.add(*self._headings.values(), *self.entries.values())
        self.found: list[str] = []
        """The titles in the list, from the top."""
        self._searching = False
        self.saves = SaveButtons(self, self._selected)
        self.pin(self.status, self.saves)
        self.need_height(360)

        self._soon = self.later(self._fill)
        for each in (self.words, self.task, self.everything):
            each.changed.connect(self._fill)
        self.words.native.returnPressed.connect(lambda: self.found and self.open(self.found[0]))
        stack = self.viewer.layers
        for event in (stack.selection.events.active, stack.events.removed, stack.events.renamed):
            self.listen(event, self._soon.start)
        self._fill()
        self.saves.follow()

    @property
    def busy(self) -> bool:
        return self._soon.isActive() or self.saves.busy

    def open(self, title: str) -> Any:
        """Bring a tool's widget to the front, set on the selected layer."""
        window = self.viewer.window
        dock, widget = window.add_plugin_dock_widget(PLUGIN, title)
        dock.show()
        dock.raise_()
        if form := getattr(widget, "form", None):
            form.choose_selected()
        return widget

    def resume(self) -> None:
        self.words.native.setFocus()

    def shut(self) -> None:
        self.saves.shut()
        super().shut()

    def _selected(self) -> list[layers.Layer]:
        active = self.viewer.layers.selection.active
        return [active] if lasting(layers.Layer)(active) else []

    def _subject(self) -> layers.Layer | None:
        """The selected image, labels or horizon; else the source of a result, or the top image."""
        layer = self.viewer.layers.selection.active
        workable = lasting(layers.Image, layers.Labels)
        if layer is not None and not workable(layer) and HORIZON not in layer.metadata:
            layer = record.source.find(self.viewer) if (record := record_of(layer)) else None
        if layer is None:
            layer = next(filter(lasting(layers.Image), reversed(self.viewer.layers)), None)
        return layer

    def _fill(self) -> None:
        layer, words = self._subject(), self.words.value.strip()
        of_task = [each for each in tools() if self.task.value in (_ANY_TASK, each.task)]
        matching = search(for_pictures(of_task) if is_picture(layer) else of_task, words)
        found = [each for each in matching if self.everything.value or each.suits(layer)]
        if [each.title for each in found] != self.found or bool(words) != self._searching:
            self._show(found, headed=not words)
        others = len(matching) - len(found)
        more = f" Tick All for {others} more." if others else ""
        if not matching:
            self.say("No tool mentions that. Try fewer words, or any task.")
        elif layer is None and others:
            self.say(f"Drop a file on the window, or see File > Open Sample.{more}")
        else:
            self.say(f"For {layer.name}.{more}" if layer is not None and others else "")

    def _show(self, found: list[Tool], headed: bool) -> None:
        self.found, self._searching = [each.title for each in found], not headed
        shown: dict[QWidget, None] = {}
        for tool in found:
            if headed:
                shown[self._headings[tool.task]] = None
            shown[self.entries[tool.title]] = None
        for each in (*self._headings.values(), *self.entries.values()):
            each.setVisible(each in shown)
        for position, each in enumerate(shown):
            self._column.removeWidget(each)
            self._column.insertWidget(position, each)
        self.scroll.ensureVisible(0, 0)
