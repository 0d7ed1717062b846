"""The controls for horizons that are in the viewer."""

from __future__ import annotations

from typing import Any

from magicgui.widgets import Select
from napari import layers
from qtpy.QtWidgets import QAbstractItemView

from ..._operations._model import Horizon
from .._layers.horizons import HORIZON
from .._layers.map_view import MAP
from .controls import Single
from .panel import LayerMenu, Panel, lasting


class HorizonControl(Single):
    """A menu that starts at the newest horizon, and takes the first one that comes later."""

    def __init__(self, parameter: Horizon, panel: Panel) -> None:
        def wanted(layer: layers.Layer) -> bool:
            if HORIZON in layer.metadata:
                return _stands_for_horizon(layer, panel)
            is_image = lasting(layers.Image)(layer) and MAP not in layer.metadata
            return parameter.or_relative_time and is_image

        super().__init__(parameter, LayerMenu(panel, wanted, "choose…"))
        panel.listen(panel.viewer.layers.events.inserted, self._choose_newest)
        self._choose_newest()

    @property
    def arguments(self) -> dict[str, Any]:
        if self.value is None:
            raise ValueError(
                f"nothing is chosen beside {self.parameter.label}: make a horizon with Track "
                "horizon, or drop its file on the viewer"
            )
        return super().arguments

    def choose(self, layer: layers.Layer | None) -> None:
        """Go to the horizon that a layer shows, if it shows one."""
        if layer is not None and (times := layer.metadata.get(HORIZON)) is not None:
            same = (e for e in self.field.choices if e and e.metadata.get(HORIZON) is times)
            self.field.choose(next(same, None))

    def _choose_newest(self) -> None:
        horizons = [each for each in self.field.choices if each and HORIZON in each.metadata]
        if self.value is None and horizons:
            with self.field.changed.blocked():
                self.value = horizons[-1]


class HorizonsControl(Single):
    """A list of the viewer's horizons, of which a click takes or leaves each."""

    def __init__(self, parameter: Horizon, panel: Panel) -> None:
        def choices(_: object) -> list[tuple[str, layers.Layer]]:
            return [(e.name, e) for e in panel.viewer.layers if _stands_for_horizon(e, panel)]

        super().__init__(parameter, Select(choices=choices))
        self.field.native.setSelectionMode(QAbstractItemView.SelectionMode.MultiSelection)
        self.field.native.setFixedHeight(4 * self.field.native.fontMetrics().height())
        events = panel.viewer.layers.events
        for event in (events.inserted, events.removed, events.renamed):
            panel.listen(event, self._follow)

    @property
    def arguments(self) -> dict[str, Any]:
        return {self.parameter.name: list(self.value)} if self.value else {}

    def _follow(self) -> None:
        before = list(self.value)
        with self.field.changed.blocked():
            self.field.native.clear()
            self.field.reset_choices()
            self.value = [each for each in before if each in self.field.choices]
        if len(self.value) != len(before):
            self.field.changed.emit(self.value)


def _stands_for_horizon(layer: layers.Layer, panel: Panel) -> bool:
    """Return whether a layer shows a horizon, and is not the surface that doubles its labels."""
    return HORIZON in layer.metadata and not (
        isinstance(layer, layers.Surface)
        and any(
            each.metadata.get(HORIZON) is layer.metadata[HORIZON]
            for each in panel.viewer.layers
            if isinstance(each, layers.Labels)
        )
    )
