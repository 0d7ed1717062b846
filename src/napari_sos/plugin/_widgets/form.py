"""The controls of an operation, derived from its description."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from magicgui.widgets import CheckBox
from psygnal import Signal
from qtpy.QtCore import QSize
from superqt import QCollapsible

from ..._operations._model import (
    Choice,
    Dip,
    Flag,
    Horizon,
    Image,
    Look,
    Number,
    Operation,
    Parameter,
    Points,
    Regions,
    Wells,
)
from .._layers.horizons import HORIZON
from .._layers.kinds import is_picture
from .._layers.map_view import MAP
from .._layers.source import Source
from .._run.frames import layout_of
from .._run.request import Request, layer_kinds, suited_defaults
from .axes_control import AxesControl
from .controls import ChoiceControl, Control, NumberControl, flag_control
from .horizon_control import HorizonControl, HorizonsControl
from .layer_controls import DipControl, Marks, PointsControl, image_control
from .panel import LayerMenu, Panel, labelled, lasting, text
from .wells_control import WellsControl


class Form:
    """The image, the main parameters and the views, with all the rest folded away."""

    changed = Signal()

    def __init__(self, panel: Panel, operation: Operation) -> None:
        self._viewer, self.operation = panel.viewer, operation
        taken = lasting(*layer_kinds(operation))
        self.image = LayerMenu(
            panel, lambda layer: taken(layer) and not layer.metadata.keys() & {HORIZON, MAP}
        )
        self.image.choose_image(panel.viewer)
        self.controls = {each.name: self._control(panel, each) for each in operation.parameters}
        for name, value in operation.widget_defaults.items():
            self.controls[name].value = value
        self.views = {
            view.name: CheckBox(value=view.shown, text=view.label, tooltip=view.help)
            for view in operation.views
        }
        self.by_slice = CheckBox(
            value=all(view.look is Look.PLOT for view in operation.views),  # the gather in view
            text="Slice by slice",
            tooltip="Take a stack as separate images, such as the frames of a time series.",
        )
        self.more = QCollapsible("▸ More options")
        self.more.toggleButton().setIconSize(QSize(0, 0))  # its own arrows are black on any theme
        self.more.toggled.connect(self._turn_arrow)
        for part, margin in ((self.more, 0), (self.more.content(), 4)):
            if (layout := part.layout()) is not None:
                layout.setContentsMargins(0, margin, 0, margin)
        self.more.setDuration(0)
        panel.add(labelled("Image", self.image, tooltip="The layer to work on."))
        self.axes = AxesControl(panel, self.image)
        panel.add(self.axes)
        self.axes.follow()
        for control in self.controls.values():
            if control.parameter.main:
                panel.add(control)
            else:
                self.more.addWidget(control.native)
        self.more.addWidget(self.by_slice.native)
        showing: list[Any] = [text("Show"), *self.views.values()]
        panel.add(*showing, self.more)
        for each in showing if len(self.views) == 1 else ():
            each.hide()
        self._suited: dict[str, Any] = {}
        self._idle: set[str] = set()
        for control in self.controls.values():
            if isinstance(control, ChoiceControl):
                control.changed.connect(self._suit_image)
        self._on_image()
        self._choose_labels()
        self._show_what_acts()
        self.image.changed.connect(self._on_image)
        self.by_slice.changed.connect(self._suit_image)
        self.axes.relabelled.connect(self._suit_image)
        self.axes.relabelled.connect(self._emit_changed)
        inputs: list[Any] = [*self.controls.values(), *self.views.values(), self.by_slice]
        for each in inputs:
            each.changed.connect(self._emit_changed)

    @property
    def picks(self) -> list[PointsControl]:
        return [each for each in self.controls.values() if isinstance(each, PointsControl)]

    @property
    def hint(self) -> str:
        """What is still to be clicked or drawn, if anything is."""
        marks = (each for each in self.controls.values() if isinstance(each, Marks))
        return next((each.hint for each in marks if each.hint), "")

    @property
    def typed(self) -> dict[str, Any]:
        """The arguments that are numbers, choices and flags, without any that is half typed."""
        arguments = {}
        for name, control in self.controls.items():
            if isinstance(control.parameter, Number | Choice | Flag) and name not in self._idle:
                with suppress(ValueError):
                    arguments[name] = control.value
        return arguments

    def choose_selected(self) -> None:
        """Go to the selected image, horizon or labels."""
        self.image.choose_image(self._viewer)
        for control in self.controls.values():
            if isinstance(control, HorizonControl):
                control.choose(self._viewer.layers.selection.active)
        self._choose_labels()

    def request(self) -> Request:
        """The run that the controls describe."""
        if self.image.value is None:
            raise ValueError("open an image first: there are samples under File > Open Sample")
        arguments: dict[str, Any] = {}
        for name, control in self.controls.items():
            if name not in self._idle:
                arguments |= control.arguments
        views = [name for name, box in self.views.items() if box.value]
        layer, by_slice = self.image.value, self.by_slice.value
        request = Request(self._viewer, self.operation, layer, arguments, views, by_slice)
        if request.doubt:
            raise ValueError(f"{request.doubt}: choose its Axes, under Image")
        return request

    def _turn_arrow(self, expanded: bool) -> None:
        self.more.setText(f"{'▾' if expanded else '▸'} More options")

    def _emit_changed(self) -> None:
        self._show_what_acts()
        self.changed.emit()

    def _show_what_acts(self) -> None:
        """Hide the controls that would change nothing. They are left at their defaults."""
        arguments = self.operation.defaults
        for name, control in self.controls.items():
            if isinstance(control, NumberControl | ChoiceControl):
                with suppress(ValueError):  # half typed
                    arguments[name] = control.value
        self._idle = {name for name, c in self.controls.items() if not c.parameter.acts(arguments)}
        for name, control in self.controls.items():
            if control.native.isHidden() != (name in self._idle):
                control.native.setHidden(name in self._idle)
            if isinstance(control, ChoiceControl) and isinstance(control.parameter, Choice):
                control.narrow(control.parameter.stands_for(arguments))

    def _control(self, panel: Panel, parameter: Parameter) -> Control:
        default = self.operation.defaults.get(parameter.name, ...)
        match parameter:
            case Number():
                return NumberControl(parameter, default)
            case Choice():
                return ChoiceControl(parameter, default)
            case Flag():
                return flag_control(parameter, default)
            case Image():
                return image_control(parameter, panel, default)
            case Horizon(several=True):
                return HorizonsControl(parameter, panel)
            case Horizon():
                return HorizonControl(parameter, panel)
            case Points():
                return PointsControl(parameter, panel, self.image, default)
            case Dip():
                return DipControl(parameter, panel, self.image)
            case Wells():
                return WellsControl(parameter, panel, self.image)
        raise TypeError(f"no control takes a {type(parameter).__name__}")

    def _choose_labels(self) -> None:
        """Give a main menu of labels the selected Labels layer, or the top one if it has none."""
        for control in self.controls.values():
            if isinstance(control.parameter, Regions) and control.parameter.main:
                if control.value is None:
                    control.value = control.field.choices[-1]
                control.field.choose(self._viewer.layers.selection.active)

    def _on_image(self) -> None:
        self.on_picture = is_picture(self.image.value)
        """Whether the image is one in which no axis is time."""
        for control in self.controls.values():
            control.reword(plain=self.on_picture)
        self._suit_image()

    def _suit_image(self) -> None:
        """Move the controls that the user has left alone to the defaults that suit the image."""
        if (layer := self.image.value) is None:
            return
        source, defaults = Source.of(layer), self.operation.defaults
        frames = layout_of(source, self.operation, self.by_slice.value).frames
        suited = suited_defaults(self.operation, source, frames, self.typed)
        before, self._suited = self._suited, suited
        with self.changed.blocked():
            # A choice comes last, since it calls this again for the windows that depend on it.
            names = (suited.keys() | before.keys()) & self.controls.keys()
            for name in sorted(names, key=lambda n: isinstance(self.controls[n], ChoiceControl)):
                if _is_at(self.controls[name], before.get(name, defaults[name])):
                    self.controls[name].value = suited.get(name, defaults[name])
        self.by_slice.enabled = layer.ndim > min(self.operation.ndims)


def _is_at(control: Control, value: Any) -> bool:
    try:
        return bool(control.value == value)
    except ValueError:  # half typed
        return False
