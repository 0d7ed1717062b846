"""Inlines, crosslines, time slices, exaggeration and colours."""

from __future__ import annotations

from functools import partial

import numpy as np
from magicgui.widgets import CheckBox, ComboBox, LineEdit, Slider
from napari import layers
from napari.components import ViewerModel

from ..._operations._model import Number
from .._layers import camera, colours, stack
from .._layers.map_view import MAP
from .._layers.source import Source
from .._layers.volumes import LayerData
from .._rulers.quantities import QUANTITY, quantity
from .._rulers.scales import Scale, number, scales, titled
from .controls import NumberControl
from .panel import LayerMenu, Panel, button, labelled, lasting, row, shrinkable
from .rulers import rulers_of

_EXAGGERATION = Number(
    "exaggeration",
    "Vertical exaggeration",
    "Draw every layer this many times taller, for its width, than its scale says.",
    minimum=0.1,
    maximum=50,
    step=0.05,
    unit="times",
)
_CLIP = Number(
    "clip",
    "Clip",
    "The colours span this share of the amplitudes, symmetrically about zero.",
    minimum=80,
    step=0.5,
    unit="percentile",
)
_ENTRY_WIDTH = 64
_FACES = {
    camera.INLINE: "Step through the inlines, with time running down.",
    camera.CROSSLINE: "Step through the crosslines, with time running down.",
    camera.TIME: "Step through the time slices, in map view.",
    camera.GATHER: "Step through the gathers, with time running down.",
}


class SeismicViews(Panel):
    def __init__(self, napari_viewer: ViewerModel) -> None:
        super().__init__(napari_viewer)
        self.image = LayerMenu(self, lambda e: lasting(layers.Image)(e) and MAP not in e.metadata)
        self.image.choose_image(self.viewer)
        self.faces = {
            name: button(name, tip, partial(self.face, name)) for name, tip in _FACES.items()
        }
        self.three = CheckBox(text="Three slices in 3D", tooltip="One of each kind, as in a chair.")
        self.sliders = [Slider(readout=False) for _ in range(3)]
        self.entries = [_entry() for _ in self.sliders]
        self._rows = [labelled("", *pair) for pair in zip(self.entries, self.sliders, strict=True)]
        self.exaggeration = NumberControl(_EXAGGERATION, 1)
        self.fill_button = button("Fill the canvas", "Exaggerate to fit.", self.fill_canvas)
        self.clip = NumberControl(_CLIP, 99)
        self.colours = shrinkable(ComboBox(choices=list(colours.SEISMIC)))
        self.rows_are_time = CheckBox(
            text="Time runs down the rows",
            tooltip="Tick for a picture of a section. Otherwise time is the array's last axis.",
        )
        self.quantity = LineEdit(tooltip="For its colour bar and readout, as in: velocity (m/s)")
        self.rulers = CheckBox(
            text="Rulers and colour bars", tooltip="Round the canvas, and in 3D a box and north."
        )
        if (rulers := rulers_of(self.viewer)) is None:
            self.rulers.enabled = False
        else:
            self.rulers.value = rulers.wanted
            self.rulers.changed.connect(partial(setattr, rulers, "wanted"))
        self.add(labelled("Image", self.image), row(*self.faces.values()), self.three, *self._rows)
        self.add(self.exaggeration, self.fill_button, labelled("Colours", self.colours), self.clip)
        self.add(labelled("Values are", self.quantity))
        self.add(self.rulers, self.rows_are_time, self.status)

        self._slices = stack.Slots(self.viewer, temporary=True)
        self._hidden: list[layers.Layer] = []
        self._order: tuple[int, ...] = ()
        self._leave_3d = self.later(partial(setattr, self.three, "value", False))
        self._reads = self.background()
        self._reads.returned.connect(self._show_slices)
        self._reads.failed.connect(self.complain)
        self.image.changed.connect(self._on_image)
        self.three.changed.connect(self._on_three)
        for position, slider in enumerate(self.sliders):
            slider.changed.connect(partial(self._go_to, position))
            self.entries[position].native.returnPressed.connect(
                partial(self._go_to_typed, position)
            )
        self.exaggeration.changed.connect(self._exaggerate)
        self.clip.changed.connect(self._clip)
        self.colours.changed.connect(self._recolour)
        self.quantity.changed.connect(self._name_quantity)
        self.rows_are_time.changed.connect(self._relabel)
        self.listen(self.viewer.dims.events.point, self._on_point)
        self.listen(self.viewer.dims.events.ndisplay, self._on_ndisplay)
        self.listen(self.viewer.layers.events.inserted, self.later(self._on_new_layers).start)
        self.listen(self.viewer.layers.selection.events.active, self.later(self._follow).start)
        self._on_image()

    @property
    def busy(self) -> bool:
        return self._reads.busy

    def face(self, view: str) -> None:
        self.three.value = False
        if source := self._source:
            camera.face(self.viewer, source, view)

    def fill_canvas(self) -> None:
        if source := self._source:
            self.exaggeration.value = camera.filling_exaggeration(self.viewer, source)

    def shut(self) -> None:
        self.three.value = False
        super().shut()

    @property
    def _source(self) -> Source | None:
        return None if self.image.value is None else Source.of(self.image.value)

    def _follow(self) -> None:
        if stack.is_opaque(active := self.viewer.layers.selection.active):
            self.image.choose(active)

    def _on_image(self) -> None:
        source = self._source
        cube = source is not None and len(source.shape) > 2 and not source.rgb
        for name, each in self.faces.items():
            each.enabled = source is not None and name in camera.available(source)
        self.faces[camera.GATHER].visible = self.faces[camera.GATHER].enabled
        self.three.enabled = cube
        count = 0 if source is None else len(camera.cube_axes(source))
        for position, (line, slider) in enumerate(zip(self._rows, self.sliders, strict=True)):
            line.native.setHidden(position >= count)
            slider.native.setHidden(count < 3)
        if not cube:
            self._leave_3d.start()
        if source is not None:
            self.rows_are_time.visible = source.volume is None
            with self.rows_are_time.changed.blocked(), self.exaggeration.changed.blocked():
                self.rows_are_time.value = source.seismic
                self.exaggeration.value = camera.exaggeration(source)
            with self.quantity.changed.blocked():
                self.quantity.value = str(self.image.value.metadata.get(QUANTITY, ""))
            found = quantity(self.viewer, self.image.value)
            self.quantity.native.setPlaceholderText(titled(found.name, found.unit))
            self._on_point()

    def _on_point(self) -> None:
        if (source := self._source) is None:
            return
        index, numbered = source.at_sliders(self.viewer), scales(source)
        for position, axis in enumerate(camera.cube_axes(source)):
            with (slider := self.sliders[position]).changed.blocked():
                slider.max, slider.value = source.shape[axis] - 1, index[axis]
            self._rows[position][0].value = numbered[axis].title
            self.entries[position].value = number(numbered[axis].values[index[axis]])
        if self.three.value:
            self._read_slices(source, index)

    def _read_slices(self, source: Source, index: tuple[int, ...]) -> None:
        """Those of the image, and of the top overlay that was in view."""
        images = {"slice": self.image.value}
        for layer in self._hidden:
            if layer in self.viewer.layers and not stack.is_opaque(layer):
                images["overlay"] = layer
        taken = [(word, Source.of(each), each.unique_id) for word, each in images.items()]
        self._reads.start(
            lambda _: [
                (data, attributes | {"metadata": {camera.SLICE_OF: identity}}, kind)
                for word, each, identity in taken
                if each.shape == source.shape
                for data, attributes, kind in camera.three_slices(each, index, word)
            ]
        )

    def _go_to(self, position: int, index: int) -> None:
        if source := self._source:
            camera.go_to(self.viewer, source, camera.cube_axes(source)[position], index)

    def _go_to_typed(self, position: int) -> None:
        if (source := self._source) is None:
            return
        axis, entry = camera.cube_axes(source)[position], self.entries[position]
        scale = scales(source)[axis]
        try:
            index = scale.index(value := _typed_number(entry.value, scale))
        except ValueError as error:
            self.complain(error, notify=False)
            return
        camera.go_to(self.viewer, source, axis, index)
        camera.centre_on_sliders(self.viewer, source, axis)
        self._on_point()
        entry.native.selectAll()
        self.say("" if np.isclose(scale.values[index], value) else f"Nearest: {scale.word(index)}.")

    def _on_three(self, on: bool) -> None:
        viewer = self.viewer
        if on and (source := self._source):
            self._leave_3d.stop()
            self._hide_images()
            self._order = viewer.dims.order
            camera.face_cube(viewer, source)
            self._on_point()
            return
        self._reads.cancel()
        self._slices.clear()
        camera.flatten(viewer)
        if len(self._order) == viewer.dims.ndim:
            viewer.dims.order = self._order
        while self._hidden:
            layer = self._hidden.pop()
            layer.metadata.pop(camera.SLICED, None)
            layer.visible = True
        viewer.reset_view()

    def _hide_images(self) -> bool:
        """In 3D napari would read all of each, and they would cover the slices."""
        images = [e for e in self.viewer.layers if isinstance(e, layers.Image) and e.visible]
        images = [each for each in images if each not in self._slices.layers]
        for layer in images:
            layer.metadata[camera.SLICED] = True
            layer.visible = False
        self._hidden += images
        return bool(images)

    def _show_slices(self, slices: list[LayerData]) -> None:
        if source := self._source:
            for _, attributes, _ in slices:
                attributes["affine"] = source.placement["affine"]
            self._slices.fill(slices)

    def _on_ndisplay(self) -> None:
        if self.viewer.dims.ndisplay == 2 and self.three.value:
            self._leave_3d.start()

    def _exaggerate(self) -> None:
        if (source := self._source) and self.exaggeration.value > 0:
            factor = self.exaggeration.value / camera.exaggeration(source)
            if not np.isclose(factor, 1):
                camera.exaggerate(self.viewer, source, self.viewer.layers, factor)
                self.viewer.fit_to_view()

    def _on_new_layers(self) -> None:
        """A layer that comes later is sliced and narrowed like the rest."""
        if self.three.value and self._hide_images():
            self._on_point()
        if (source := self._source) and not np.isclose(factor := camera.exaggeration(source), 1):
            plain = [
                e
                for e in self.viewer.layers
                if np.allclose(e.affine.affine_matrix, np.eye(e.ndim + 1))
            ]
            camera.exaggerate(self.viewer, source, plain, factor)

    def _on_one_scale(self) -> list[layers.Image]:
        """The image, and the results and slices that share its contrast limits."""
        images = [each for each in self.viewer.layers if isinstance(each, layers.Image)]
        chosen = self.image.value
        return [e for e in images if chosen and e.contrast_limits == chosen.contrast_limits]

    def _clip(self) -> None:
        if source := self._source:
            percentile = min(max(self.clip.value, 51), 100)
            limits = colours.contrast_limits(source.array, percentile=percentile)
            for layer in self._on_one_scale():
                layer.contrast_limits = limits

    def _recolour(self) -> None:
        for layer in self._on_one_scale():
            layer.colormap = colours.SEISMIC[self.colours.value]
        if self.image.value is not None and sum(self.image.value.contrast_limits):
            self._clip()

    def _name_quantity(self, words: str) -> None:
        if (layer := self.image.value) is not None:
            layer.metadata.pop(QUANTITY, None)
            if words.strip():
                layer.metadata[QUANTITY] = words.strip()
            layer.events.metadata()

    def _relabel(self, rows: bool) -> None:
        if (layer := self.image.value) is not None:
            last = ("time", "trace") if rows else ("-2", "-1")
            layer.axis_labels = (*layer.axis_labels[:-2], *last)
            self._on_image()


def _entry() -> LineEdit:
    entry = LineEdit(tooltip="Type a number and press Enter to go there.")
    entry.native.setFixedWidth(_ENTRY_WIDTH)
    return entry


def _typed_number(typed: str, scale: Scale) -> float:
    """Its unit may follow it."""
    try:
        return float(typed.strip().removesuffix(scale.unit))
    except ValueError:
        example = number(scale.values[len(scale.values) // 2])
        raise ValueError(f"{scale.title} must be a number like {example}, not {typed!r}") from None
