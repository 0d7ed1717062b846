"""Save all layers and the view in one file, and open that again."""

from __future__ import annotations

import weakref
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from magicgui.widgets import ComboBox, Container, ProgressBar
from napari.components import ViewerModel
from napari.layers import Layer
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QApplication, QFileDialog, QMessageBox

from ...core._shared.progress import Progress
from .._run.compute import Outcome, compute
from .._run.preload import warm
from .._run.request import Request
from .._work import absent
from .._work.appearance import show_view
from .._work.model import ABSENT, SUFFIX
from .._work.opening import open_work
from .._work.saving import save_work
from .panel import USER_ERRORS, Panel, button, row, shrinkable, text
from .save_buttons import ask_for_file
from .views_widget import SeismicViews

TITLE = "Save or open work"

_FILES = f"Piece of work (*{SUFFIX})"
_STEPS = 1000

_files: weakref.WeakKeyDictionary[ViewerModel, tuple[Path, set[Hashable]]]
_files = weakref.WeakKeyDictionary()
"""The file of each viewer's work and the layers that are in it, which outlast the widget."""


class SavedWork(Panel):
    """A session or project. It also finds missing files, and computes lazy results again."""

    becomes_tab = True

    def __init__(self, napari_viewer: ViewerModel) -> None:
        super().__init__(napari_viewer)
        self.file = text("")
        self.open_button = button("Open…", "Open a piece of work.", self.ask_to_open)
        self.save_button = button("Save", "Write the layers and the view.", self.save)
        self.save_as_button = button("Save as…", "Write them to another file.", self.save_as)
        self.lost: Any = shrinkable(ComboBox(choices=self._lost_files))
        self.find_button = button("Find…", "Show where this file is now.", self.find)
        self._lost_words = text("")
        self._finding = Container(
            widgets=[self._lost_words, row(self.lost, self.find_button)], labels=False
        )
        self._finding.margins = (0, 0, 0, 0)
        self.bar = ProgressBar(min=0, max=_STEPS)
        self.cancel_button = button("Cancel", "Leave this result for later.", self.cancel)
        self.compute_button = button("Compute", "Make the results that wait.", self.compute_again)
        self._progress_row = row(self.bar, self.cancel_button)
        self.add(row(self.open_button, self.save_button, self.save_as_button), self.file)
        self.add(self._finding, self._progress_row, self.compute_button, self.status)

        self._notes: list[str] = []
        self._done = ""
        self._place: Layer | None = None
        self._passed_over: weakref.WeakSet[Layer] = weakref.WeakSet()
        self._runs = self.background()
        self._runs.progressed.connect(lambda share: self.bar.native.setValue(int(share * _STEPS)))
        self._runs.returned.connect(self._show_computed)
        self._runs.failed.connect(self._on_failure)
        self.listen(self.viewer.layers.events.removed, self._on_removal)
        self._show_soon = self.later(self._show_state)
        self._show_state()

    @property
    def busy(self) -> bool:
        return self._runs.busy

    @property
    def path(self) -> Path | None:
        """Where Save writes. Once all its layers are gone, other work would replace it unasked."""
        path, layers = _files.get(self.viewer, (None, set()))
        return path if any(each.unique_id in layers for each in self.viewer.layers) else None

    def save(self) -> None:
        if (path := self.path) is None:
            self.save_as()
        else:
            self._save(path)

    def save_as(self) -> None:
        if path := ask_for_file(self, "Save work", _FILES, "work"):
            self._save(Path(path))

    def ask_to_open(self) -> None:
        start = str(self.path.parent) if self.path else ""
        path, _ = QFileDialog.getOpenFileName(self.native, "Open work", start, _FILES)
        if not path or (alone := self._ask_to_close_layers()) is None:
            return
        try:
            self.open(Path(path), alone=alone)
        except USER_ERRORS as error:
            self.complain(error)

    def open(self, path: Path, *, alone: bool = False) -> None:
        """Save then writes to this file, unless its layers have joined others."""
        viewer: Any = self.viewer
        only = alone or not viewer.layers
        for each in viewer.window.dock_widgets.values():
            if isinstance(each, SeismicViews):
                each.three.value = False  # or it would reset the view on finding its image gone
        with _waiting():
            opened = open_work(viewer, path, alone=alone)
        self._belong_to(path if only else None)
        if opened.sliced is not None:
            views = viewer.window.add_plugin_dock_widget("napari-sos", "Seismic views")[1]
            views.image.value, views.three.value = opened.sliced, True
            show_view(viewer, opened.view)
        self._notes = [*opened.notes, *(f"{each} is missing." for each in absent.missing(viewer))]
        self.compute_again(f"Opened {path.name}.")

    def find(self) -> None:
        lost = self.lost.value
        path, _ = QFileDialog.getOpenFileName(self.native, f"Find {lost.name}", "", "All files (*)")
        if not path:
            return
        found, own = Path(path), self.path
        if found.name in ("zarr.json", ".zarray", ".zgroup", ".zattrs"):  # its folder is meant
            found = found.parent
        try:
            with _waiting():
                self._notes = absent.find_again(self.viewer, lost, found)
        except USER_ERRORS as error:
            self.complain(error)
            return
        self._belong_to(own)
        self.compute_again(f"Found {found.name}. Save to keep its new place.")

    def compute_again(self, done: str = "") -> None:
        self._passed_over.clear()
        self._done = done
        self._compute_next()

    def cancel(self) -> None:
        self._runs.cancel()
        self._place = None
        self._show_state()
        self.say("Cancelled.")

    def _save(self, path: Path) -> None:
        try:
            with _waiting():
                notes = save_work(self.viewer, path)
        except USER_ERRORS as error:
            self.complain(error)
            return
        self._belong_to(path)
        self._show_state()
        self._tell(f"Saved {path.name}.", notes)

    def _belong_to(self, path: Path | None) -> None:
        _files.pop(self.viewer, None)
        if path is not None:
            _files[self.viewer] = path.absolute(), {each.unique_id for each in self.viewer.layers}

    def _ask_to_close_layers(self) -> bool | None:
        if not self.viewer.layers:
            return False
        choice = QMessageBox.StandardButton
        answer = QMessageBox.question(
            self.native,
            "Open work",
            "Close the layers that are open? What is not saved is lost.\nNo keeps them.",
            choice.Yes | choice.No | choice.Cancel,
            choice.Cancel,
        )
        return None if answer == choice.Cancel else answer == choice.Yes

    def _compute_next(self) -> None:
        self._runs.cancel()
        self._place = absent.next_to_compute(self.viewer, self._passed_over)
        if self._place is None:
            self._tell(self._done, self._notes)
            self._notes = []
        else:
            try:
                self._runs.start(partial(_work, absent.request_for(self.viewer, self._place)))
                self.say(f"Computing {self._place.metadata[ABSENT].name}…")
            except USER_ERRORS as error:
                self._on_failure(error)
        self._show_state()

    def _show_computed(self, outcome: Outcome) -> None:
        place, self._place = self._place, None
        if place is not None:
            own = self.path
            self._notes += absent.show_computed(self.viewer, place, outcome)
            self._belong_to(own)
        self._compute_next()

    def _on_failure(self, error: BaseException) -> None:
        if not isinstance(error, USER_ERRORS):
            self.complain(error)
        if self._place is not None:
            self._passed_over.add(self._place)
            self._notes.append(f"{self._place.metadata[ABSENT].name} is not computed: {error}")
        self._compute_next()

    def _on_removal(self) -> None:
        if self._place is not None and self._place not in self.viewer.layers:
            self.cancel()
        self._show_soon.start()

    def _tell(self, done: str, notes: list[str]) -> None:
        if notes:
            self.warn("\n".join(filter(None, [*notes, done])))  # napari shows the first line
        else:
            self.say(done)

    def _lost_files(self, _: object = None) -> list[tuple[str, Path]]:
        return [(path.name, path) for path in absent.missing(self.viewer)]

    def _show_state(self) -> None:
        path = self.path
        self.file.value = "Not saved yet." if path is None else f"{path.name}, in {path.parent}"
        self.lost.reset_choices()
        self._lost_words.value = "\n".join(["Missing:", *map(str, self.lost.choices)])
        self._finding.native.setHidden(not self.lost.choices)
        self._progress_row.native.setHidden(not self.busy)
        waiting = absent.next_to_compute(self.viewer) is not None
        self.compute_button.native.setHidden(self.busy or not waiting)


@contextmanager
def _waiting() -> Iterator[None]:
    """The window waits, so that no layer changes while it is written."""
    QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
    try:
        yield
    finally:
        QApplication.restoreOverrideCursor()


def _work(request: Request, progress: Progress) -> Outcome:
    outcome = compute(request, progress)
    warm(request, outcome, progress)
    return outcome
