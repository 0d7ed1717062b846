"""A wheel that scrolls a panel, and turns a control only if that has the focus."""

from __future__ import annotations

from typing import Any

from qtpy.QtCore import QEvent, QObject, Qt
from qtpy.QtWidgets import QAbstractSlider, QAbstractSpinBox, QApplication, QComboBox, QScrollBar


class WheelGuard(QObject):
    """Guards the controls in a scroll area, and those that are added to it later."""

    def __init__(self, scroll: Any) -> None:
        super().__init__(scroll)
        self._body, self._bar = scroll.widget(), scroll.verticalScrollBar()
        self._body.installEventFilter(self)

    def eventFilter(self, watched: Any, event: Any) -> bool:
        if event.type() == QEvent.Type.Wheel and watched is not self._body:
            if not watched.hasFocus():
                QApplication.sendEvent(self._bar, event)
                return True
        elif event.type() == QEvent.Type.LayoutRequest and watched is self._body:
            self.guard_all()
        return False

    def guard_all(self) -> None:
        for kind in (QAbstractSlider, QAbstractSpinBox, QComboBox):
            for control in self._body.findChildren(kind):
                if not isinstance(control, QScrollBar):
                    control.setFocusPolicy(Qt.FocusPolicy.StrongFocus)  # by a click, not the wheel
                    control.installEventFilter(self)
