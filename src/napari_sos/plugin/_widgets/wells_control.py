"""The control of wells: their files and what those lack, or points that are clicked."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from magicgui.types import FileDialogMode
from magicgui.widgets import Container, FileEdit, FloatSpinBox, LineEdit
from napari import layers

from ..._operations._model import Wells
from ..._operations._well_options import WELL_OPTIONS, WellOption
from ...io._tables.places import Locators, as_volume
from .._layers import stack
from .._layers.source import Source
from .._layers.wells import ShownWells, shown_wells
from .._run.preload import warm_plots
from .layer_controls import Marks
from .panel import LayerMenu, Panel, button, labelled

_FILES = (
    "Logs, surveys and checkshots (*.las *.LAS *.csv *.txt *.tsv *.asc *.dat *.dev *.w *.rmswell);;"
    "All files (*)"
)


class WellsControl(Marks):
    """Files, or points that each take the value that is set when they are clicked."""

    def __init__(self, parameter: Wells, panel: Panel, image: LayerMenu) -> None:
        super().__init__(parameter, panel, image, layers.Points, "from files")
        self.files: Any = FileEdit(FileDialogMode.EXISTING_FILES, _FILES)
        self.files.choose_btn.text = "…"
        self.entries = {each.name: _entry(each) for each in WELL_OPTIONS}
        self.column = self.entries["column"]
        self.next_value = FloatSpinBox(min=-1e9, max=1e9, value=2000, step=100)
        self.click_button = button("Click", "Click the well head in the canvas.", self.click_head)
        self.show_button = button(
            "Show wells and ties",
            "Draw each well on the image, with its log and its synthetic seismogram.",
            self.show_wells,
        )
        beside = {"position": [self.click_button]}
        rows = {
            each.name: labelled(each.label, self.entries[each.name], *beside.get(each.name, ()))
            for each in WELL_OPTIONS
        }
        tooltip = "Logs, with any deviation surveys, checkshots and well heads."
        files = labelled("Files", self.files, tooltip=tooltip)
        column_row = rows.pop("column")
        self._of_files = Container(widgets=[files, *rows.values(), self.show_button], labels=False)
        self._of_files.margins = (0, 0, 0, 0)
        self._of_files.native.layout().setSpacing(2)
        tooltip = "The value that the next point takes."
        self._value_row = labelled("Next value", self.next_value, tooltip=tooltip)
        self.extend([column_row, self._of_files, self._value_row])

        self._drawn = stack.Slots(panel.viewer)
        panel.native.destroyed.connect(partial(_discard, panel.viewer, self._on_click))
        self.reading = panel.background()
        self.reading.returned.connect(self._show)
        self.reading.failed.connect(panel.complain)
        self.field.changed.connect(self._switch)
        self.next_value.changed.connect(self._set_next_value)
        self.value = next((e for e in self.field.choices[:0:-1] if e.features.size), None)
        self._switch(self.value)

    @property
    def arguments(self) -> dict[str, Any]:
        if self.value is not None:
            return {self.parameter.name: self.value} | self._keywords("column")
        return {self.parameter.name: self._paths()} | self._keywords(*self.entries)

    def show_wells(self) -> None:
        """Read the files as the controls say, and draw the wells."""
        try:
            source, paths, keywords = self._source(), self._paths(), self._keywords(*self.entries)
        except ValueError as error:
            self._panel.complain(error)
            return

        def read(_: object) -> tuple[Source, ShownWells]:
            warm_plots()
            return source, shown_wells(source, paths, keywords)

        self._panel.say("Reading the wells…")
        self.reading.start(read)

    def click_head(self) -> None:
        """Make the next click in the canvas the position."""
        if self._on_click not in (callbacks := self._panel.viewer.mouse_drag_callbacks):
            callbacks.append(self._on_click)
        self._panel.say("Click on the trace of the well head.")

    def _on_click(self, viewer: Any, event: Any) -> None:
        _discard(self._panel.viewer, self._on_click)
        try:
            source = self._source()
        except ValueError as error:
            self._panel.complain(error)
            return
        locators = Locators(source.volume or as_volume(source.shape))
        place = locators.place_of(source.nearest(event.position, viewer.dims.units)[:-1])
        self.entries["position"].value = ", ".join(f"{k}={v:.10g}" for k, v in place.items())
        self._panel.say("")
        if any(path.name for path in self.files.value or ()):
            self.show_wells()

    def _show(self, read: tuple[Source, ShownWells]) -> None:
        source, wells = read
        viewer = self._panel.viewer
        self._drawn.clear()
        self._drawn.fill(wells.layers)
        world = source.world(wells.first, viewer.dims.units)
        for axis, place in enumerate(world, viewer.dims.ndim - len(world)):
            if axis not in viewer.dims.displayed:
                viewer.dims.set_point(axis, place)
        self._panel.plot(wells.plots)
        if wells.reports:
            self._panel.warn("\n".join(wells.reports), notify=False)
        else:
            self._panel.say("The log is left of each well, and its synthetic right.")

    def _source(self) -> Source:
        if self._image.value is None:
            raise ValueError("open an image first")
        source = Source.of(self._image.value)
        if len(source.shape) not in (2, 3):
            raise ValueError(f"wells need a 2D or 3D image, not one of shape {source.shape}")
        return source

    def _paths(self) -> list[Path]:
        if paths := [path for path in self.files.value or () if path.name]:
            return paths
        raise ValueError("choose files of wells, or press Pick and click in the image")

    def _keywords(self, *names: str) -> dict[str, Any]:
        keywords = {}
        for each in WELL_OPTIONS:
            if each.name in names and (typed := self.entries[each.name].value.strip()):
                try:
                    keywords[each.name] = each.type(typed)
                except ValueError:
                    raise ValueError(f"{each.label} must be a number, not {typed!r}") from None
        return keywords

    def _new_layer(self, source: Source) -> layers.Layer:
        layer = super()._new_layer(source)
        layer.features = {"value": np.empty(0)}
        layer.feature_defaults = {"value": self.next_value.value}
        layer.text = {"string": "{value:g}", "color": self._colour, "anchor": "upper_left"}
        return layer

    def _switch(self, layer: layers.Layer | None) -> None:
        self._of_files.visible = layer is None
        self._value_row.visible = layer is not None and "value" in layer.features

    def _set_next_value(self) -> None:
        if (layer := self.value) is not None and "value" in layer.features:
            layer.feature_defaults = layer.feature_defaults.assign(value=self.next_value.value)


def _discard(viewer: Any, callback: Callable[..., None], *_: object) -> None:
    if callback in viewer.mouse_drag_callbacks:
        viewer.mouse_drag_callbacks.remove(callback)


def _entry(option: WellOption) -> LineEdit:
    entry = LineEdit(tooltip=option.help)
    entry.native.setPlaceholderText(option.default)
    return entry
