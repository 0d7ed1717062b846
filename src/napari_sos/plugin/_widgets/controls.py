"""A magicgui control for each kind of parameter whose value is typed or chosen."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from magicgui.widgets import CheckBox, ComboBox, Container, FloatSpinBox, LineEdit, Slider, Widget
from qtpy.QtWidgets import QCheckBox, QWidget

from ..._operations._cli_syntax import parse, spell
from ..._operations._model import Choice, Flag, Number, Parameter
from .panel import labelled, row, shrinkable, text

_ONE, _SEVERAL = "number", "several"
_LOG_STEPS = 120


class Control(Container):
    """A parameter's label and inputs. It emits `changed`, and has a `value`."""

    def __init__(self, parameter: Parameter, *rows: Widget) -> None:
        super().__init__(widgets=rows, labels=False, tooltip=parameter.help)
        self.parameter = parameter
        self.margins = (0, 0, 0, 0)
        self.native.layout().setSpacing(2)

    @property
    def arguments(self) -> dict[str, Any]:
        return {self.parameter.name: self.value}

    def reword(self, *, plain: bool) -> None:
        """Speak of any image, or else of seismic, if the parameter has words for both."""
        parameter = self.parameter
        if parameter.plain is None:
            return
        label, about = parameter.plain if plain else (parameter.label, parameter.help)
        for each in (self.native, *self.native.findChildren(QWidget)):
            if each.toolTip() in (parameter.help, parameter.plain[1]):
                each.setToolTip(about)
            if isinstance(each, QCheckBox):
                each.setText(label)


class Single(Control):
    """A control whose value is that of one input."""

    def __init__(self, parameter: Parameter, field: Any, *rows: Widget) -> None:
        super().__init__(parameter, *(rows or [labelled(parameter.label, field)]))
        self.field = field

    @property
    def value(self) -> Any:
        return self.field.value

    @value.setter
    def value(self, value: Any) -> None:
        self.field.value = value


def flag_control(parameter: Flag, default: bool) -> Control:
    box = CheckBox(value=default, text=parameter.label)
    return Single(parameter, box, box)


class ChoiceControl(Single):
    """A menu. A choice that would do the same as another leaves it, and is remembered."""

    def __init__(self, parameter: Choice, default: Any) -> None:
        self._choices = [(spell(parameter, each), each) for each in parameter.choices]
        self._stands_for: Mapping[Any, Any] = {}
        super().__init__(parameter, shrinkable(ComboBox(choices=self._offered)))
        self._hidden: list[Any] = []
        self.field.changed.connect(lambda: self._hidden.clear())
        if default in parameter.choices:
            self.value = default

    @property
    def value(self) -> Any:
        return self._hidden[0] if self._hidden else self.field.value

    @value.setter
    def value(self, value: Any) -> None:
        self.field.value = self._stands_for.get(value, value)
        self._hidden[:] = [value] if value in self._stands_for else []

    def narrow(self, stands_for: Mapping[Any, Any]) -> None:
        if stands_for != self._stands_for:
            value, self._stands_for = self.value, stands_for
            with self.field.changed.blocked():
                self.field.reset_choices()
                self.value = value

    def _offered(self, widget: Any = None) -> list[tuple[str, Any]]:
        return [each for each in self._choices if each[1] not in self._stands_for]


class NumberControl(Control):
    """A slider with a box that takes numbers beyond its range, and a menu of any other values."""

    def __init__(self, parameter: Number, default: Any) -> None:
        self._words = dict(parameter.words)
        if default is None and None not in self._words.values():
            self._words["auto"] = None
        self._stops = _stops(parameter)
        self.slider = Slider(min=0, max=len(self._stops) - 1, readout=False)
        self.number = FloatSpinBox(min=-1e9, max=1e9, step=parameter.step)
        self.number.native.setDecimals(_decimals(parameter))
        self.number.native.setKeyboardTracking(False)
        self.number.native.setFixedWidth(104)
        self.typed = LineEdit(tooltip="Numbers with commas between them.")
        modes = [_ONE, *[_SEVERAL] * parameter.several, *self._words]
        self.mode = ComboBox(choices=modes, visible=len(modes) > 1, tooltip=parameter.help)
        self.mode.native.setFixedWidth(116)
        title = text(parameter.label + (f" ({parameter.unit})" if parameter.unit else ""))
        self._one = row(self.slider, self.number)
        super().__init__(parameter, row(title, self.mode), self._one, self.typed)
        self.slider.changed.connect(self._slid)
        self.number.changed.connect(self._typed_number)
        self.mode.changed.connect(self._show_mode)
        self.number.value = self._stops[len(self._stops) // 4]
        self.value = self._stops[0] if default is ... else default

    @property
    def value(self) -> Any:
        parameter = self.parameter
        if self.mode.value == _SEVERAL:
            try:
                return parse(parameter, self.typed.value.replace(";", ",").strip("()[], "))
            except ValueError as error:
                raise ValueError(f"{parameter.name} {error}") from None
        if self.mode.value != _ONE:
            return self._words[self.mode.value]
        number = float(self.number.value)
        return int(number) if number.is_integer() else number

    @value.setter
    def value(self, value: Any) -> None:
        if np.ndim(value):
            self.typed.value = ", ".join(f"{each:g}" for each in value)
            self.mode.value = _SEVERAL
        elif words := [word for word, meaning in self._words.items() if meaning == value]:
            self.mode.value = words[0]
        else:
            self.number.value = value
            self.mode.value = _ONE
        self._show_mode()

    def _slid(self) -> None:
        self.mode.value = _ONE
        self.number.value = self._stops[self.slider.value]

    def _typed_number(self) -> None:
        self.mode.value = _ONE
        with self.slider.changed.blocked():
            self.slider.value = int(np.abs(self._stops - self.number.value).argmin())

    def _show_mode(self) -> None:
        several = self.mode.value == _SEVERAL
        if several and not self.typed.value:
            self.typed.value = f"{self.number.value:g}"
        self.typed.visible, self._one.visible = several, not several
        self.number.enabled = self.mode.value == _ONE


def _logarithmic(parameter: Number) -> bool:
    return not parameter.integer and 0 < 100 * parameter.minimum <= parameter.maximum


def _stops(parameter: Number) -> np.ndarray:
    """The values of a slider's positions."""
    low, high = parameter.minimum, parameter.maximum
    if _logarithmic(parameter):
        return np.unique([float(f"{x:.2g}") for x in np.geomspace(low, high, _LOG_STEPS)])
    return np.arange(low, high + parameter.step / 2, parameter.step)


def _decimals(parameter: Number) -> int:
    if parameter.integer:
        return 0
    finest = min(parameter.step, parameter.minimum) if _logarithmic(parameter) else parameter.step
    return max(1, len(f"{finest:f}".rstrip("0").partition(".")[2]), -math.floor(math.log10(finest)))
