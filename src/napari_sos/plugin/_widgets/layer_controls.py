"""A control for each kind of parameter whose value is a layer: chosen, clicked or drawn."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from magicgui.widgets import LineEdit
from napari import layers

from ..._operations._cli_syntax import parse
from ..._operations._model import Dip, Image, Parameter, Points, Regions
from .._layers.record import record_of
from .._layers.source import Source
from .._napari_workarounds.units import take_world_units
from .._run.preload import warm_shapes
from .controls import Control, Single
from .panel import LayerMenu, Panel, button, labelled, lasting

_COLOURS = ("#00e5ff", "#ff3d71")
_RING_PIXELS = 11


class Marks(Single):
    """A menu of Points or Shapes layers, with a button that makes one to lie over the image."""

    def __init__(
        self,
        parameter: Parameter,
        panel: Panel,
        image: LayerMenu,
        kind: type[layers.Layer],
        none: str,
        colour: str = _COLOURS[0],
    ) -> None:
        self._panel, self._image, self._kind, self._colour = panel, image, kind, colour
        self._stop_listening: Callable[[], None] = lambda: None
        menu = LayerMenu(
            panel, lambda layer: isinstance(layer, kind) and not record_of(layer), none
        )
        words = "Pick" if kind is layers.Points else "Draw"
        self.button = button(words, f"{parameter.help} {words} in the canvas.", self.start)
        super().__init__(parameter, menu, labelled(parameter.label, menu, self.button))
        menu.changed.connect(self._follow)
        panel.listen(panel.viewer.dims.events.units, panel.later(self._match_units).start)

    @property
    def hint(self) -> str:
        """What the user must still do in the canvas, if anything."""
        return ""

    def start(self) -> None:
        """Make the next click in the canvas go to this layer."""
        viewer = self._panel.viewer
        if self.field.value is None:
            if self._image.value is None:
                self._panel.complain(ValueError("open an image first"))
                return
            self.field.value = viewer.add_layer(self._new_layer(Source.of(self._image.value)))
        layer = self.field.value
        self._match_units()
        viewer.layers.selection.active = layer
        layer.mode = "add" if self._kind is layers.Points else "add_line"
        self._panel.say(self.hint)

    def _new_layer(self, source: Source) -> layers.Layer:
        common = {
            "name": self.parameter.label.lower(),
            "ndim": len(source.shape),
            **source.placed(),
        }
        if self._kind is layers.Points:
            return layers.Points(**self._point_style(source), **common)
        width = max(source.shape[-2:]) / 240
        return layers.Shapes(edge_width=width, edge_color=self._colour, opacity=1, **common)

    def _point_style(self, source: Source) -> dict[str, Any]:
        """Small rings at any zoom, through which the event is seen."""
        viewer = self._panel.viewer
        across = np.eye(len(source.shape))[source.order[-1]]
        ends = [source.world(index, viewer.dims.units) for index in (0 * across, across)]
        pixels = np.linalg.norm(ends[1] - ends[0]) * viewer.scene.camera.zoom
        style = {"face_color": "transparent", "border_color": self._colour, "border_width": 0.08}
        # napari draws no border thinner than half the lower limit.
        return style | {"size": _RING_PIXELS / pixels, "canvas_size_limits": (4, _RING_PIXELS)}

    def _match_units(self) -> None:
        if self.field.value is not None:
            take_world_units(self._panel.viewer, self.field.value)

    def _follow(self, layer: layers.Layer | None) -> None:
        self._stop_listening()
        if layer is not None:
            self._stop_listening = self._panel.listen(
                layer.events.data, lambda: self.changed.emit(self)
            )


class PointsControl(Marks):
    def __init__(self, parameter: Points, panel: Panel, image: LayerMenu, default: Any) -> None:
        self.needed = default is ...
        colour = _COLOURS[not self.needed]
        super().__init__(parameter, panel, image, layers.Points, "none", colour)

    @property
    def hint(self) -> str:
        if self.needed and self.value is None:
            return f"Press Pick beside {self.parameter.label}, and click in the image."
        return "Click in the image." if self.needed and not len(self.value.data) else ""

    @property
    def arguments(self) -> dict[str, Any]:
        if self.hint:
            raise ValueError(f"{self.parameter.label} has no points. {self.hint}")
        return {} if self.value is None else super().arguments


class DipControl(Marks):
    """The image's own dip, a typed one, or that of a drawn line."""

    def __init__(self, parameter: Dip, panel: Panel, image: LayerMenu) -> None:
        super().__init__(parameter, panel, image, layers.Shapes, "typed or own")
        self.typed = LineEdit(tooltip=parameter.help)
        self.typed.native.setPlaceholderText("the image's own")
        self.append(labelled("or degrees", self.typed))
        self.field.changed.connect(lambda layer: setattr(self.typed, "enabled", layer is None))
        self._warming = panel.background()
        self._warming.returned.connect(lambda _: Marks.start(self))
        self._warming.failed.connect(panel.complain)

    @property
    def hint(self) -> str:
        return "Drag along an event." if self.value is not None and not self.value.data else ""

    def start(self) -> None:
        self._panel.say("Getting ready to draw…")
        self._warming.start(lambda _: warm_shapes())

    @property
    def arguments(self) -> dict[str, Any]:
        name, words = self.parameter.name, self.typed.value.strip("()[], °")
        if self.value is not None or not words:
            return {name: self.value}
        try:
            return {name: parse(self.parameter, words)}
        except ValueError as error:
            raise ValueError(f"{name} {error}") from None


class _ImageOrWord(Single):
    """With no layer chosen, the argument is left at its default."""

    @property
    def arguments(self) -> dict[str, Any]:
        return {} if self.value is None else super().arguments


def image_control(parameter: Image, panel: Panel, default: Any) -> Control:
    kinds = [layers.Labels] if isinstance(parameter, Regions) else [layers.Image, layers.Labels]
    none = next(iter(parameter.words), "choose…" if default is ... else "none")
    menu = LayerMenu(panel, lasting(*kinds), none)
    return _ImageOrWord(parameter, menu) if parameter.words else Single(parameter, menu)
