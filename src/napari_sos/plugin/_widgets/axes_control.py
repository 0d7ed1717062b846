"""What the axes of a stack are: as its file says, or as the user does."""

from __future__ import annotations

from typing import Any

from magicgui.widgets import ComboBox, Container
from psygnal import Signal

from ...io._axes import SPACE
from .._layers.calibration import is_unnamed, picture_names
from .._layers.micrographs import give_scale, lacks_its_scale
from .._layers.source import Source
from .panel import LayerMenu, Panel, button, labelled, shrinkable, text

_USUAL = {
    3: ("zyx", "cyx", "tyx", "yxc"),
    4: ("zcyx", "czyx", "tzyx", "tcyx", "ctyx", "ztyx", "zyxc", "tyxc"),
    5: ("tzcyx", "tczyx", "ctzyx", "cztyx", "ztcyx", "zctyx", "tzyxc"),
}
_WORDS = {"c": "channel", "t": "time"}
_UNNAMED = "not named"


class AxesControl(Container):
    """Shown for a stack that is not seismic, and for an image that is drawn without its scale."""

    relabelled = Signal()

    def __init__(self, panel: Panel, image: LayerMenu) -> None:
        super().__init__(labels=False)
        self.margins = (0, 0, 0, 0)
        self.native.layout().setSpacing(2)
        self._viewer, self._image = panel.viewer, image
        self._offered: list[tuple[str, Any]] = []
        self.menu = shrinkable(ComboBox(choices=lambda _: self._offered))
        about = "Channels and time points are filtered one by one, and planes along z together."
        self._row = labelled("Axes", self.menu, tooltip=about)
        self.note = text("")
        self.scale_button = button(
            "Draw it to scale",
            "Give the file's voxel size to this layer, its results and what is drawn on it. "
            "Filters and Save use that size either way.",
            self._give_scale,
        )
        self.extend([self._row, self.note, self.scale_button])
        self.menu.changed.connect(self._relabel)
        image.changed.connect(self.follow)
        self.follow()

    def follow(self) -> None:
        """Show what is known of the chosen layer."""
        layer = self._image.value
        source = None if layer is None else Source.of(layer)
        if source is None or source.seismic or source.volume:
            self.native.setHidden(True)
            return
        usual = [tuple(each) for each in _USUAL.get(len(source.shape), ())]
        own = None if all(map(is_unnamed, source.labels)) else source.labels
        listed = [own] * (own not in usual) + usual
        self._offered = [(_worded(each), each) for each in listed]
        with self.menu.changed.blocked():
            self.menu.reset_choices()
            self.menu.value = own
        unscaled = lacks_its_scale(layer)
        self.note.value = f"In its file: {_voxel_words(source)}." if unscaled else ""
        self._row.native.setHidden(not usual)
        for each in (self.note, self.scale_button):
            each.native.setHidden(not unscaled)
        self.native.setHidden(not (usual or unscaled))

    def _relabel(self) -> None:
        if self.menu.value is not None and self._image.value is not None:
            self._image.value.axis_labels = self.menu.value
            self.follow()
            self.relabelled.emit()

    def _give_scale(self) -> None:
        give_scale(self._viewer, self._image.value)
        self.follow()


def _worded(names: tuple[str, ...] | None) -> str:
    return ", ".join(_WORDS.get(name, name) for name in names) if names else _UNNAMED


def _voxel_words(source: Source) -> str:
    names = picture_names(source.labels, [unit for _, unit, _ in source.steps])
    known = [step for name, step in zip(names, source.steps, strict=True) if name in SPACE]
    unit = known[-1][1]
    sizes = " \u00d7 ".join(f"{size:.4g}" if own == unit else "?" for size, own, _ in known)
    return f"{'voxels' if len(known) > 2 else 'pixels'} of {sizes} {unit}".strip()
