"""Flipping and wiping between an image, its filtered form and the removed part."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from magicgui.widgets import RadioButtons, Slider
from napari import layers
from napari.components import ViewerModel

from ..._operations._model import Plot
from ...core._shared.progress import Progress
from ...core._shared.traces import spectra_db
from .._layers import colours, stack
from .._layers.record import record_of
from .._layers.source import Box, Source, transformed
from .._run.preload import warm_plots
from .._run.request import grey
from .panel import LayerMenu, Panel, labelled, lasting, text

_BEFORE, _AFTER, _REMOVED = "Before", "After", "Removed"
_NAME = "comparison"


@dataclass(frozen=True)
class _Slices:
    """The three pictures of the slice in view."""

    before: Source
    box: Box
    across: int
    pictures: dict[str, np.ndarray]
    spectra: Plot | None


class Compare(Panel):
    """Shows one slice at a time in a layer of its own, and so changes none of the user's."""

    def __init__(self, napari_viewer: ViewerModel) -> None:
        super().__init__(napari_viewer)
        self.before = LayerMenu(self, lasting(layers.Image))
        self.after = LayerMenu(
            self, lambda each: isinstance(each, layers.Image) and each.name != _NAME
        )
        self.picture = RadioButtons(choices=(_BEFORE, _AFTER, _REMOVED), orientation="horizontal")
        self.picture.value = _AFTER
        self.wipe = Slider(min=0, max=100, value=50, readout=False)
        self.add(
            text("Before, after and the removed part, on one colour scale."),
            labelled(_BEFORE, self.before),
            labelled(_AFTER, self.after, tooltip="A result, or a preview."),
            self.picture,
            labelled("Wipe", self.wipe, tooltip="Left of the line is the image before."),
            self.status,
        )
        self._slices: _Slices | None = None
        self._layer = stack.Slots(self.viewer, temporary=True, on_top=True)
        self._reads = self.background()
        self._soon = self.later(self._read, 20)
        self._stop_following = lambda: None
        self._reads.returned.connect(self._show)
        self._reads.failed.connect(self._on_failure)
        self.before.changed.connect(self._schedule)
        self.after.changed.connect(self._on_after)
        self.picture.changed.connect(self._flip)
        self.wipe.changed.connect(self._draw)
        dims = self.viewer.dims.events
        for event in (dims.point, dims.order, dims.ndisplay):
            self.listen(event, self._schedule)
        self.listen(self.viewer.layers.events.inserted, self.later(self._choose_newest).start)
        self._seen: set[object] = set()
        self._choose_newest()
        self._on_after()
        # A preview goes if its widget is put behind a tab, so then the plot must make room.
        previewed = any(stack.TEMPORARY in e.metadata and record_of(e) for e in self.viewer.layers)
        self.need_height(180 if previewed else 400)

    @property
    def busy(self) -> bool:
        return self._reads.busy or self._soon.isActive()

    def resume(self) -> None:
        self._schedule()

    def tidy(self) -> None:
        self._soon.stop()
        self._reads.cancel()
        self._layer.clear()
        self._slices = None

    def _schedule(self) -> None:
        self._soon.start()

    def _choose_newest(self) -> None:
        """Go to a filter's result as it appears, and else leave the view to the new layer."""
        choices: tuple[Any, ...] = self.after.choices
        new = [each for each in choices if each.unique_id not in self._seen]
        self._seen |= {each.unique_id for each in new}
        filtered = [each for each in new if (record := record_of(each)) and record.filtered]
        if filtered:
            active = self.viewer.layers.selection.active
            self.after.value = active if active in filtered else filtered[-1]
        elif any(each is not self.after.value for each in new):
            self.tidy()

    def _on_after(self) -> None:
        self._stop_following()
        if (after := self.after.value) is not None:
            self._stop_following = self.listen(after.events.data, self._schedule)
            if record := record_of(after):
                self.before.choose(record.source.find(self.viewer))
        self._schedule()

    def _read(self) -> None:
        if not self.native.isVisible():
            return
        if self.before.value is None or self.after.value in (None, self.before.value):
            self.tidy()
            self.plot({})
            self.say("Run a filter, or choose two different layers.")
        elif self.viewer.dims.ndisplay == 3:
            self.tidy()
            self.say("The comparison needs a 2D view.")
        else:
            before, after = Source.of(self.before.value), Source.of(self.after.value)
            box, across = after.in_view(self.viewer), after.displayed(self.viewer)[-1]
            self._reads.start(partial(_read_slices, before, after, box, across))

    def _show(self, slices: _Slices) -> None:
        self._slices = slices
        self._draw()
        self.plot({"Amplitude spectra of this slice": slices.spectra} if slices.spectra else {})

    def _on_failure(self, error: BaseException) -> None:
        self.tidy()
        self.plot({})
        self.complain(error, notify=False)

    def _flip(self) -> None:
        with self.wipe.changed.blocked():
            self.wipe.value = 0
        self._draw()

    def _draw(self) -> None:
        if (slices := self._slices) is None or self.before.value is None:
            self._schedule()
            return
        right = self.picture.value
        left = _AFTER if right == _BEFORE else _BEFORE
        own = Source.of(self.before.value).colours
        limits = own["contrast_limits"]
        middle = np.mean(limits) - np.mean(colours.about_zero(limits))
        picture = slices.pictures[right] + np.float32(middle if right == _REMOVED else 0)
        size = picture.shape[slices.across]
        split = round(size * self.wipe.value / 100)
        first = (slice(None),) * slices.across
        picture[*first, :split] = slices.pictures[left][*first, :split]
        if 0 < split < size:
            picture[*first, split - 1] = limits[1]
        attributes = {key: value for key, value in own.items() if key != "contrast_limits_range"}
        attributes |= slices.before.placed([span.start for span in slices.box])
        attributes |= {"name": _NAME, "rgb": False}
        self._layer.fill([(slices.before.as_shown(picture), attributes, "image")])
        self.say(f"{left} on the left, {right.lower()} on the right." if split else f"{right}.")


def _read_slices(before: Source, after: Source, box: Box, across: int, _: Progress) -> _Slices:
    """`after` may be a part of `before`, as a preview is."""
    own_box = box
    if after.shape != before.shape:
        corner = transformed(np.zeros((1, len(after.shape))), after.to_world)
        start = np.rint(before.indices(corner, after.placement["units"])[0]).astype(int)
        if len(start) != len(box) or np.any((start < 0) | (start + after.shape > before.shape)):
            raise ValueError(
                f"{after.name} has shape {after.shape}, but {before.name} {before.shape}"
            )
        box = tuple(slice(s.start + i, s.stop + i) for s, i in zip(box, start, strict=True))
    old, new = (_picture(*each) for each in ((before, box), (after, own_box)))
    warm_plots()
    pictures = {_BEFORE: old, _AFTER: new, _REMOVED: old - new}
    return _Slices(before, box, across, pictures, _spectra(pictures, before))


def _picture(source: Source, box: Box) -> np.ndarray:
    picture = np.asarray(source.array[box], np.float32)
    return grey(picture) if source.rgb else picture


def _spectra(pictures: dict[str, np.ndarray], source: Source) -> Plot | None:
    """Along time, which a time slice has not."""
    if pictures[_BEFORE].shape[-1] < 4:
        return None
    cycles, curves = spectra_db(list(pictures.values()))
    label, volume = "Cycles a sample", source.volume
    if volume and volume.sample_interval:
        hertz = volume.unit == "ms"
        label = "Hz" if hertz else f"Cycles per {volume.unit or 'unit'}"
        cycles = cycles / volume.sample_interval * (1000 if hertz else 1)
    return Plot(label, "dB", cycles, dict(zip(pictures, curves, strict=True)))
