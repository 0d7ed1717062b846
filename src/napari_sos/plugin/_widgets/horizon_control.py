"""The control for a horizon that is in the viewer."""

from __future__ import annotations

from typing import Any

from napari import layers

from ..._operations._model import Horizon
from .._layers.horizons import HORIZON
from .._layers.map_view import MAP
from .controls import Single
from .panel import LayerMenu, Panel, lasting


class HorizonControl(Single):
    """A menu that starts at the newest horizon, and takes the first one that comes later."""

    def __init__(self, parameter: Horizon, panel: Panel) -> None:
        def wanted(layer: layers.Layer) -> bool:
            if HORIZON in layer.metadata:  # in a cube it is a surface too, which would be a double
                return not isinstance(layer, layers.Surface) or not any(
                    each.metadata.get(HORIZON) is layer.metadata[HORIZON]
                    for each in panel.viewer.layers
                    if isinstance(each, layers.Labels)
                )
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
