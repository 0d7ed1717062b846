"""Sharing the side of the window among docks."""

from __future__ import annotations

from typing import Any

import numpy as np
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QDockWidget, QMainWindow, QScrollArea, QWidget

TABS = "napari_sos_tabs"
"""A property of every panel: whether it becomes a tab of its kind rather than scroll."""

LEAST_HEIGHT = "napari_sos_least_height"
"""A property of a panel whose height at the moment does not tell how much it needs."""

_ENOUGH = 420  # pixels, with which any panel can be scrolled in comfort


def make_room(dock: QDockWidget) -> None:
    """Make a new dock a tab of another of ours, of its own kind if it can, where room is short."""
    dock.setWindowTitle(dock.windowTitle().removesuffix(" (napari-sos)"))  # that of its tab
    column = _column(dock)
    if dock not in column:
        return
    room = sum(each.height() for each in column)
    ours = [each for each in column if each is not dock and _property(each, TABS) is not None]
    kin = [each for each in ours if _property(each, TABS) == _property(dock, TABS)]
    scrolls = sum(map(_wanted_height, column)) > room
    cramped = sum(map(_least_height, column)) > room
    if (scrolls and kin and _property(dock, TABS)) or (cramped and ours):
        _window(dock).tabifyDockWidget((kin or ours)[-1], dock)
        dock.show()
        dock.raise_()


def share_height(dock: QDockWidget) -> None:
    """Qt gives a new dock the least height that it can, which for one that scrolls is none."""
    if column := _column(dock):
        least = np.array([_least_height(each) for each in column])
        more = np.clip(np.array([_wanted_height(each) for each in column]) - least, 0, _ENOUGH)
        spare = max(sum(each.height() for each in column) - least.sum(), 0)
        heights = least + more * min(spare / max(more.sum(), 1), 1)
        _window(dock).resizeDocks(column, [int(h) for h in heights], Qt.Orientation.Vertical)


def is_behind_tab(dock: QWidget | None) -> bool:
    """Qt does not hide such a dock, but moves it out of the window."""
    return isinstance(dock, QDockWidget) and not dock.isFloating() and dock.geometry().right() < 0


def _window(dock: QDockWidget) -> Any:
    return dock.parentWidget()


def _column(dock: QDockWidget) -> list[QDockWidget]:
    """The docks in view on the same side of the window."""
    window = _window(dock)
    if not isinstance(window, QMainWindow) or dock.isFloating():
        return []
    return [
        each
        for each in window.findChildren(QDockWidget)
        if each.isVisible()
        and not (each.isFloating() or is_behind_tab(each))
        and window.dockWidgetArea(each) == window.dockWidgetArea(dock)
    ]


def _wanted_height(dock: QDockWidget) -> int:
    scroll = dock.findChild(QScrollArea)
    if scroll is None or (body := scroll.widget()) is None:
        return int(dock.sizeHint().height())
    needed = max(body.heightForWidth(scroll.width()), body.minimumSizeHint().height())
    return int(needed + dock.height() - scroll.height())


def _least_height(dock: QDockWidget) -> int:
    return _property(dock, LEAST_HEIGHT) or min(_wanted_height(dock), _ENOUGH)


def _property(dock: QDockWidget, name: str) -> Any:
    return (widget := dock.widget()) and widget.property(name)
