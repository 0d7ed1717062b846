"""A table with a row for each label: sort it, go to a label, and save it."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from qtpy.QtCore import QAbstractTableModel, QModelIndex, Qt
from qtpy.QtWidgets import QTableView, QVBoxLayout, QWidget

from ..._operations._model import Table
from ..._operations._table import write_table
from ...io._atomic import replacing
from .._layers.features import labels_of
from .._layers.record import Record
from .panel import Panel, button


class _Columns(QAbstractTableModel):
    """Shows arrays as they are, since an item for each cell would be slow for many labels."""

    def __init__(self, table: Table, parent: QWidget) -> None:
        super().__init__(parent)
        self.table, self._names = dict(table), list(table)

    def rowCount(self, parent: Any = None) -> int:
        return len(self.table["label"])

    def columnCount(self, parent: Any = None) -> int:
        return len(self._names)

    def data(self, index: QModelIndex, role: int = Qt.ItemDataRole.DisplayRole) -> str | None:
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        value = self.table[self._names[index.column()]][index.row()]
        return str(value) if isinstance(value, np.integer) else f"{value:.3g}"

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> str | None:
        named = role == Qt.ItemDataRole.DisplayRole and orientation == Qt.Orientation.Horizontal
        return self._names[section] if named else None

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        rows = np.argsort(self.table[self._names[column]], kind="stable")
        rows = rows if order == Qt.SortOrder.AscendingOrder else rows[::-1]
        self.beginResetModel()
        self.table = {name: values[rows] for name, values in self.table.items()}
        self.endResetModel()


class LabelTable(QWidget):
    """It shows the table of the last run, and is hidden until there is one."""

    def __init__(self, panel: Panel, ask_for_file: Callable[[str, str], str]) -> None:
        super().__init__()
        self._panel, self._ask_for_file = panel, ask_for_file
        self._columns: _Columns | None = None
        self._record: Record | None = None
        self.view = QTableView()
        self.view.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.view.setMinimumHeight(200)
        self.view.setToolTip("Click a heading to sort, and a row to select its label.")
        self.view.clicked.connect(self._select_label)
        top, side = self.view.horizontalHeader(), self.view.verticalHeader()
        if top is not None and side is not None:
            top.setStyleSheet("QHeaderView::section { padding: 0 3px; font-size: 8pt }")
            top.setMinimumSectionSize(30)
            side.hide()
        self.save_button = button("Save table…", "Write the table as CSV.", self.save)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.view)
        column.addWidget(self.save_button.native)
        self.hide()

    def show_table(self, table: Table, record: Record) -> None:
        old, self._columns, self._record = self._columns, _Columns(table, self), record
        self.view.setSortingEnabled(False)
        self.view.setModel(self._columns)
        if old is not None:
            old.deleteLater()
        self.view.resizeColumnsToContents()
        self.view.sortByColumn(0, Qt.SortOrder.AscendingOrder)
        self.view.setSortingEnabled(True)
        self.show()
        self._panel.refit()

    def save(self) -> None:
        if self._columns is None or not (path := self._ask_for_file("Save table", "Table (*.csv)")):
            return
        try:
            if Path(path).suffix.lower() != ".csv":
                raise ValueError(f"the table is written as .csv, not as {Path(path).name}")
            with replacing(Path(path)) as draft:
                write_table(draft, self._columns.table)
        except (OSError, ValueError) as error:
            self._panel.complain(error)
        else:
            self._panel.say(f"Saved {path}.")

    def _select_label(self, index: QModelIndex) -> None:
        layer = labels_of(self._panel.viewer, self._record) if self._record else None
        if layer is not None and self._columns is not None:
            layer.selected_label = int(self._columns.table["label"][index.row()])
