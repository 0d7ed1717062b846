"""What goes with results that are refined by clicks: undo, erase, and start another."""

from __future__ import annotations

import weakref
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from magicgui.widgets import Container
from napari.layers import Layer, Points

from ..._operations._model import Look
from .._layers.horizon_edits import picks_in_box, set_times, settled_times
from .._layers.horizons import HORIZON
from .._layers.source import Source
from .._run import picks
from .._run.corrections import Corrections, polarity
from .box_drag import BoxDrag
from .form import Form
from .layer_controls import PointsControl
from .panel import Panel, button

_ERASE = (
    "Drag a box over the picks to erase: on a section, in map view or in 3D. With Shift, a box on "
    "a section goes through every slice."
)


class PickTools(Container):
    def __init__(self, panel: Panel, form: Form) -> None:
        super().__init__(layout="horizontal", labels=False)
        self.margins = (0, 0, 0, 0)
        self._panel, self._form = panel, form
        self._history: list[Callable[[], None]] = []
        self._points: dict[str, tuple[object, np.ndarray]] = {}
        self.undo_button = button("Undo", "Take back the last click or erasure.", self.undo)
        self.another_button = button(
            "Start another", "Keep this result, and pick a new one.", self.start_another
        )
        self.extend([self.undo_button, self.another_button])
        self.undo_button.enabled = False
        for control in form.picks:
            control.changed.connect(partial(self._on_points, control))

    def undo(self) -> None:
        if self._history:
            self._history.pop()()
        self.undo_button.enabled = bool(self._history)

    def start_another(self) -> None:
        """Leave the result and its points as they are, and take the next clicks afresh."""
        for control in self._form.picks:
            control.value = None
        self._form.picks[0].start()

    def replace(self, old: Sequence[Layer], fill: Callable[[], list[Layer]]) -> list[Layer]:
        """Put a new result in the place of the old."""
        return fill()

    def forget(self) -> None:
        """The next result is another one."""
        self._history.clear()
        self.undo_button.enabled = False

    def stop(self) -> None:
        """Give the mouse back to napari."""

    def _remember(self, undo: Callable[[], None]) -> None:
        self._history.append(undo)
        self.undo_button.enabled = True

    def _on_points(self, control: PointsControl) -> None:
        layer, name = control.value, control.parameter.name
        identity, before = self._points.pop(name, (None, np.empty(0)))
        if layer is not None:
            self._points[name] = layer.unique_id, layer.data.copy()
            if identity == layer.unique_id and not np.array_equal(before, layer.data):
                self._remember(partial(self._restore, name, weakref.ref(layer), before))

    def _restore(self, name: str, alive: Callable[[], Points | None], points: np.ndarray) -> None:
        if (layer := alive()) is not None:
            self._points.pop(name, None)  # so that this change is not remembered in its turn
            with layer.events.data.blocker():
                layer.selected_data = set()
                layer.data = points
            layer.events.data(value=layer.data, action="changed")


class HorizonTools(PickTools):
    """Also erases picks, keeps the user's edits through later runs, and holds to one polarity."""

    def __init__(self, panel: Panel, form: Form, horizon: Callable[[], Layer | None]) -> None:
        super().__init__(panel, form)
        self._horizon, self._corrections = horizon, Corrections()
        self.erase_button = button("Erase", _ERASE, self._on_erase_button)
        self.erase_button.native.setCheckable(True)
        self.insert(1, self.erase_button)
        self._drag = BoxDrag(panel.viewer, self._erase)
        self._snap, self._pinned = form.controls.get("snap"), ""
        if self._snap is not None:
            self._snap.value = "nearest"
        for control in form.picks:
            control.button.clicked.connect(lambda: self.stop())

    def start_another(self) -> None:
        self.stop()
        super().start_another()

    def replace(self, old: Sequence[Layer], fill: Callable[[], list[Layer]]) -> list[Layer]:
        viewer = self._panel.viewer
        before = next((settled_times(viewer, e) for e in old if HORIZON in e.metadata), None)
        layers = fill()
        layer = next((each for each in layers if HORIZON in each.metadata), None)
        if layer is not None and (image := self._form.image.value) is not None:
            source, tracked = Source.of(image), layer.metadata[HORIZON]
            seeds = np.rint(picks.positions(self._form.picks[0].value, source)).astype(int)
            set_times(viewer, layer, self._corrections.carry_over(before, tracked, seeds))
            if self._snap is not None and self._snap.value == "nearest" and len(seeds) == 1:
                self._pin(polarity(source, tracked, seeds[0]))
        return layers

    def forget(self) -> None:
        super().forget()
        self.start_afresh()

    def start_afresh(self) -> None:
        """With no seed left, the next may be on any event."""
        self._corrections = Corrections()
        if self._snap is not None and self._pinned and self._snap.value == self._pinned:
            self._pin("nearest")
        self._pinned = ""

    def stop(self) -> None:
        self.erase_button.native.setChecked(False)
        self._drag.stop()

    def _on_points(self, control: PointsControl) -> None:
        super()._on_points(control)
        if control.value is not None and not len(control.value.data):
            self.start_afresh()

    def _pin(self, snap: str | None) -> None:
        """Later seeds go to the first one's kind of event, although the other kind be nearer."""
        if snap and self._snap is not None:
            with self._form.changed.blocked():
                self._snap.value = self._pinned = snap

    def _on_erase_button(self) -> None:
        if not self.erase_button.native.isChecked():
            self.stop()
            self._panel.say("")
        elif self._horizon() is None:
            self.stop()
            self._panel.complain(ValueError("there is no horizon yet: press Pick, and click"))
        else:
            self._drag.start()
            self._panel.say("Drag a box over the picks. Press Erase again to stop.")

    def _erase(self, corners: Sequence[Sequence[float]], shift: bool) -> None:
        if (layer := self._horizon()) is None:
            return
        viewer = self._panel.viewer
        times = settled_times(viewer, layer)
        inside = picks_in_box(viewer, layer, corners, all_slices=shift)
        if inside.any():
            self._remember(partial(self._unerase, weakref.ref(layer), inside, times[inside]))
            set_times(viewer, layer, np.where(inside, np.nan, times))
        self._panel.say(f"Erased {np.count_nonzero(inside):,} picks of {layer.name}.")

    def _unerase(
        self, alive: Callable[[], Layer | None], inside: np.ndarray, erased: np.ndarray
    ) -> None:
        if (layer := alive()) is not None:
            times = settled_times(self._panel.viewer, layer).copy()
            times[inside] = erased
            set_times(self._panel.viewer, layer, times)
            self._panel.say(f"Put back {len(erased):,} picks of {layer.name}.")


def pick_tools(panel: Panel, form: Form, horizon: Callable[[], Layer | None]) -> PickTools:
    if any(view.look is Look.HORIZON for view in form.operation.views):
        return HorizonTools(panel, form, horizon)
    return PickTools(panel, form)
