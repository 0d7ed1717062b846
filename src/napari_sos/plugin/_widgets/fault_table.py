"""The table of the faults that were found: show, drop, paint and save them."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
from napari.layers import Labels, Layer, Surface
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QVBoxLayout, QWidget

from ...core._surfaces.given import edited
from ...core.fault_surfaces import Faults
from ...io._tables.faults import write_faults
from .._layers.faults import FAULTS, fault_mesh, fault_points
from .._layers.record import RECORD, Origin, record_of
from .._layers.source import Source, conversion, transformed, world_matrix
from .._layers.volumes import VOLUME, runs_down, swapped
from .panel import Panel, button, row

_COLUMNS = {
    "Fault": "Its label.",
    "Size": "Its height in a section, or its area in a cube, in samples.",
    "Dip": "In degrees, on the grid of samples.",
    "Strike": "In degrees from the first axis towards the second.",
    "Throw": "The median, in samples.",
    "Sure": "The mean confidence in the fault and its throws, in percent.",
}
_FILES = "Charisma fault sticks (*.txt);;GOCAD surfaces (*.ts);;Mesh (*.obj);;Table (*.csv)"
_FOUND_IN = "faults_found_in"
"""In the labels' metadata, which outlasts their record: the image that gives the throws."""
_PAUSE_MS = 400
"""Painting must rest so long before the faults follow it."""


class FaultTable(QWidget):
    """It follows the layers of one run: the newest, or that of the selected layer."""

    def __init__(self, panel: Panel, ask_for_file: Callable[[str, str], str]) -> None:
        super().__init__()
        self._panel, self._ask_for_file = panel, ask_for_file
        self.faults: Faults | None = None
        self.table = QTableWidget(0, len(_COLUMNS))
        for column, (title, about) in enumerate(_COLUMNS.items()):
            self.table.setHorizontalHeaderItem(column, item := QTableWidgetItem(title))
            item.setToolTip(about)
        top, side = self.table.horizontalHeader(), self.table.verticalHeader()
        if top is not None and side is not None:
            top.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
            top.setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
            top.setSortIndicator(0, Qt.SortOrder.AscendingOrder)
            top.setStyleSheet("QHeaderView::section { padding: 0; font-size: 8pt }")
            side.hide()
        self.table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setMinimumHeight(180)
        self.table.itemSelectionChanged.connect(self._show_chosen)
        self.drop_button = button("Drop", "Take the selected faults out of the layers.", self.drop)
        self.all_button = button("Show all", "Select no fault.", self.table.clearSelection)
        self.save_button = button("Save…", "Write these faults as sticks or meshes.", self.save)
        column_of = QVBoxLayout(self)
        column_of.setContentsMargins(0, 0, 0, 0)
        column_of.addWidget(self.table)
        column_of.addWidget(row(self.all_button, self.drop_button, self.save_button).native)
        self._stops: list[Callable[[], None]] = []
        self._pause, self._editing = panel.later(self._follow_paint, _PAUSE_MS), panel.background()
        self._editing.returned.connect(self._take_paint)
        self._editing.failed.connect(panel.complain)
        layers = panel.viewer.layers
        panel.listen(layers.selection.events.active, self._follow)
        panel.listen(layers.events.removed, self._follow)
        self._follow()

    @property
    def chosen(self) -> list[int]:
        """The labels of the selected rows."""
        return [int(item.text()) for item in self.table.selectedItems() if item.column() == 0]

    def drop(self) -> None:
        dropped, layers = self.chosen, self._layers()
        if self.faults is None or not dropped:
            self._panel.say("Select the faults to drop in the table first.")
            return
        self._catch_up()
        kept = self.faults[[fault.label not in dropped for fault in self.faults]]
        for layer in layers:
            if isinstance(layer, Labels):  # crossed faults close up
                source, gone = Source.of(layer), np.isin(layer.data, dropped)
                closed = np.where(gone, source.as_shown(kept.labels), layer.data)
                layer.data = closed.astype(layer.data.dtype)
                kept.labels = np.array(Source.of(layer).array)
        self._replace(kept)
        self._panel.say(f"Dropped {len(dropped)}; {len(kept)} left.")

    def save(self) -> None:
        if self.faults is not None and (path := self._ask_for_file("Save faults", _FILES)):
            try:
                self._catch_up()
                write_faults(path, self.faults, like=self._layers()[0].metadata.get(VOLUME))
                self._panel.say(f"Saved {path}.")
            except (OSError, ValueError) as error:
                self._panel.complain(error)

    def _edit(self) -> partial[Faults] | None:
        """The work that brings the faults up to date with their labels, if there is any."""
        layer = next((each for each in self._layers() if isinstance(each, Labels)), None)
        if self.faults is None or layer is None:
            return None
        labels = Source.of(layer).array
        if np.array_equal(labels, self.faults.labels):
            return None
        origin = layer.metadata.get(_FOUND_IN)
        image = origin.find(self._panel.viewer) if isinstance(origin, Origin) else None
        array = None if image is None else Source.of(image).array
        return partial(edited, self.faults, np.array(labels), array)

    def _follow_paint(self) -> None:
        self._editing.cancel()
        if work := self._edit():
            self._editing.start(work)

    def _catch_up(self) -> None:
        self._editing.cancel()
        if work := self._edit():
            self._take_paint(work())

    def _take_paint(self, faults: Faults) -> None:
        self._replace(faults)
        self._panel.say(f"The table follows what is painted. Faults: {len(faults)}.")

    def _replace(self, faults: Faults) -> None:
        for layer in self._layers():
            layer.metadata[FAULTS] = faults
            layer.metadata.pop(RECORD, None)  # running it again would undo the change
        self._fill(faults)
        self._draw(faults)

    def _layers(self) -> list[Layer]:
        layers = self._panel.viewer.layers
        return [each for each in layers if each.metadata.get(FAULTS, ...) is self.faults]

    def _follow(self) -> None:
        layers = self._panel.viewer.layers
        candidates = [*layers.selection, *self._layers(), *reversed(layers)]
        found = (each.metadata.get(FAULTS) for each in candidates if each in layers)
        faults = next((each for each in found if isinstance(each, Faults)), None)
        if faults is not self.faults:
            self.table.clearSelection()
            self._fill(faults)
            self._watch_paint()
        self.setVisible(faults is not None)

    def _watch_paint(self) -> None:
        self._editing.cancel()
        while self._stops:
            self._stops.pop()()
        for layer in self._layers():
            if isinstance(layer, Labels):
                if record := record_of(layer):
                    layer.metadata[_FOUND_IN] = record.source
                # Undoing is no painting, but it redraws.
                for event in (layer.events.paint, layer.events.set_data):
                    self._stops.append(self._panel.listen(event, self._pause.start))
                self._pause.start()

    def _fill(self, faults: Faults | None) -> None:
        self.faults, table = faults, self.table
        table.blockSignals(True)
        table.setSortingEnabled(False)
        table.setRowCount(0)
        table.setRowCount(len(faults or ()))
        for k, fault in enumerate(faults or ()):
            throw, sure = round(float(np.median(fault.throw)), 1), float(fault.confidence.mean())
            whole = (round(np.nan_to_num(each)) for each in (fault.dip, fault.strike))
            for column, value in enumerate((fault.label, fault.size, *whole, throw, 100 * sure)):
                item = QTableWidgetItem()
                item.setData(Qt.ItemDataRole.DisplayRole, value if column < 5 else round(value))
                table.setItem(k, column, item)
            table.setColumnHidden(3, bool(np.isnan(fault.strike)))
        table.setSortingEnabled(True)
        table.blockSignals(False)

    def _show_chosen(self) -> None:
        """The selected faults alone, or all; and the slices through a single one."""
        if self.faults is None:
            return
        chosen = self.chosen
        shown = self.faults[[not chosen or fault.label in chosen for fault in self.faults]]
        layers = self._layers()
        for layer in layers:
            if isinstance(layer, Labels) and chosen:
                layer.selected_label = chosen[0]
        self._draw(shown, alone=len(chosen) == 1)
        if len(chosen) == 1 and layers:
            self._go_to(layers[0], shown[0].points)

    def _draw(self, shown: Faults, *, alone: bool = False) -> None:
        for layer in self._layers():
            order = _order(layer)
            if isinstance(layer, Labels):
                layer.show_selected_label = alone
            elif isinstance(layer, Surface):
                vertices, faces, throws = fault_mesh(shown)
                layer.visible, limits = len(faces) > 0, layer.contrast_limits
                if len(faces):
                    layer.data = vertices[:, order], faces, throws
                    layer.contrast_limits = limits
            else:
                points, throws = fault_points(shown, len(order))
                layer.visible = len(points) > 0
                if len(points):
                    layer.data, layer.features = points[:, order], {"throw": throws}
                    layer.face_color = "throw"
                    layer.selected_data = set()

    def _go_to(self, layer: Layer, points: np.ndarray) -> None:
        viewer = self._panel.viewer
        middle = points[np.argmin(np.sum((points - points.mean(axis=0)) ** 2, axis=1))]
        matrix = conversion(layer.units, viewer.dims.units) @ world_matrix(layer)
        world = transformed(np.rint(middle)[None, _order(layer)], matrix)[0]
        viewer.dims.point = (*viewer.dims.point[: -len(world)], *world)
        viewer.scene.camera.center = [viewer.dims.point[axis] for axis in viewer.dims.displayed]


def _order(layer: Layer) -> list[int]:
    """The layer's axis for each of the faults' axes."""
    return list(swapped(layer.ndim) if runs_down(layer.axis_labels) else range(layer.ndim))
