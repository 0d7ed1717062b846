"""Save… beside a layer's name, and the dialog that asks for a file."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from pathlib import Path

from magicgui.widgets import Container, PushButton
from napari.layers import Layer
from napari.utils.history import get_save_history, update_save_history
from napari.utils.notifications import show_warning
from qtpy.QtWidgets import QFileDialog

from ...blocks._warnings import WarningCollector
from .._layers.saving import Kinds, can_save, writers
from .panel import Panel, button, row, text


def ask_for_file(panel: Panel, title: str, filters: str, name: str = "") -> str:
    """A path with the suffix that was typed, or else that of the chosen type. "" if cancelled."""
    start = Path(get_save_history()[0]) / re.sub(r"[^\w\- ]", "", name)
    path, chosen = QFileDialog.getSaveFileName(panel.native, title, str(start), filters)
    if path and not Path(path).suffix:
        path += (chosen or filters).partition("*")[2].split()[0].partition(")")[0]
        if Path(path).exists():
            panel.complain(FileExistsError(f"{path} exists: to replace it, give its whole name"))
            return ""
    if path:
        update_save_history(path)
    return path


def filters_of(kinds: Kinds) -> str:
    return ";;".join(f"{name} (*{' *'.join(suffixes)})" for name, suffixes in kinds.items())


class SaveButtons(Container):
    """A row for each of some layers. It holds no layer, so that a deleted one leaves memory."""

    def __init__(self, panel: Panel, layers: Callable[[], Iterable[Layer]]) -> None:
        super().__init__(labels=False)
        self.margins = (0, 0, 0, 0)
        self.native.layout().setSpacing(2)
        self._panel, self._layers = panel, layers
        self.buttons: dict[str, PushButton] = {}
        """By the name of the layer."""
        self._path = ""
        self._writes = panel.background()
        self._writes.progressed.connect(lambda share: panel.say(f"Saving… {share:.0%}"))
        self._writes.returned.connect(self._on_saved)
        self._writes.failed.connect(self._on_failure)
        self._writes.warned.connect(panel.warn)
        stack = panel.viewer.layers
        self._soon = panel.later(self.follow)
        for event in (stack.events.inserted, stack.events.removed, stack.events.renamed):
            panel.listen(event, self._soon.start)
        panel.listen(stack.selection.events.active, self._soon.start)

    @property
    def busy(self) -> bool:
        return self._writes.busy or self._soon.isActive()

    def follow(self) -> None:
        names = [layer.name for layer in self._layers() if can_save(layer)]
        if len(names) > max(len(self.buttons), 1):
            self._panel.refit()
        if names != list(self.buttons):
            for each in list(self):
                self.remove(each)
                each.native.deleteLater()
            self.buttons = {name: self._add_row(name) for name in names}
        self.native.setHidden(not names)

    def save(self, layer: Layer) -> None:
        """Ask for a file, and write the layer as its suffix says."""
        panel = self._panel
        if self._writes.busy:
            panel.warn(f"{self._path} is still being saved.")
            return
        kinds = {name: each for w in writers(panel.viewer, layer) for name, each in w.kinds.items()}
        if not (path := ask_for_file(panel, f"Save {layer.name}", filters_of(kinds), layer.name)):
            return
        found, suffix = writers(panel.viewer, layer), Path(path).suffix.lower()
        fitting = (w for w in found if any(suffix in each for each in w.kinds.values()))
        writer, self._path = next(fitting, found[0]), path  # the first names what it would take
        if writer.slow:
            self._writes.start(lambda progress: writer.write(path, progress=progress))
            return
        try:
            with WarningCollector() as heard:
                writer.write(path)
        except (OSError, ValueError) as error:
            self._on_failure(error)
            return
        self._on_saved()
        if heard.warnings:
            panel.warn(f"Saved {path}. " + "\n".join(map(str, heard.warnings)))

    def shut(self) -> None:
        if self._writes.busy:
            show_warning(f"The widget was closed while saving {self._path}: save it again.")

    def _add_row(self, name: str) -> PushButton:
        layers = self._panel.viewer.layers
        made = button("Save…", f"Write {name} to a file.", lambda: self.save(layers[name]))
        made.native.setFixedWidth(64)
        label = text(name)
        label.native.setWordWrap(False)
        self.append(line := row(label, made))
        line.native.layout().setStretch(0, 1)
        return made

    def _on_saved(self, _: object = None) -> None:
        self._panel.say(f"Saved {self._path}.")

    def _on_failure(self, error: BaseException) -> None:
        self._panel.complain(error)
