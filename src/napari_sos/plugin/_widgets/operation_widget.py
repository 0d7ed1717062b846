"""The one widget that every operation has: preview, run, refine by clicks, and copy."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial
from typing import ClassVar

from magicgui.widgets import CheckBox, ProgressBar, PushButton
from napari.components import ViewerModel
from napari.layers import Layer
from qtpy.QtWidgets import QApplication

from ..._operations._model import Look, Operation, Points, Wells
from ...core._horizon_tracking.reuse import LastHorizon
from ...core._shared.progress import Progress
from ...core._surfaces.given import LastSearch
from .._layers import stack
from .._layers.map_view import HORIZON, MAP
from .._layers.record import Record, record_of
from .._layers.saving import image_formats
from .._layers.source import Source
from .._napari_workarounds.slicing import slice_in_background
from .._run import export
from .._run.compile_ahead import Rehearsal
from .._run.compute import Outcome, TooLarge, compute, to_disk
from .._run.frames import layout_of
from .._run.preload import stand_ins, warm, warm_shapes
from .._run.preview import NoPreview, Previewer
from .._run.request import Request
from .denoise_pointer import DenoisePointer
from .fault_table import FaultTable
from .form import Form
from .label_table import LabelTable
from .panel import Panel, button, row, text
from .picking import pick_tools
from .save_buttons import SaveButtons, ask_for_file, filters_of

Work = Callable[[Request, Progress], Outcome]

_SETTLE_MS = 30
_STEPS = 1000
_PATIENCE_S = 3
_SLOW_START = "The first is the slowest, and on a new machine it also compiles."
_DRAFT = "This is a draft. Refining it…"
_STATUS_LINES = 6
_LAZY = "The result is lazy: each slice is computed as you go to it."


class OperationWidget(Panel):
    """Subclasses set `operation`, and add nothing."""

    operation: ClassVar[Operation]
    becomes_tab = True

    def __init__(self, napari_viewer: ViewerModel) -> None:
        super().__init__(napari_viewer)
        self.add(text(self.operation.help))
        self.form = Form(self, self.operation)
        self.resolution = text("")
        self.resolution.tooltip = "What the windows follow. Overrule it under More options."
        self.results: list[Layer] = []
        self._record: Record | None = None
        self._running: Request | None = None
        self._started = 0.0
        self._previewing = False
        self._previewer = Previewer()
        self._unanswered: Request | None = None
        """The preview that was asked for, until its first picture is shown."""
        self._stop_following: Callable[[], None] = lambda: None
        self._stop_rehearsing: Callable[[], None] = lambda: None
        self._drawn_at: object = None
        self._preview_layers = stack.Slots(self.viewer, temporary=True)
        self._refined = stack.Slots(self.viewer)
        self._runs, self._previews = self.background(), self.background()
        self._last_search, self._last_horizon = LastSearch(), LastHorizon()
        self._soon = self.later(self._update, _SETTLE_MS)
        self._tidy_soon = self.later(self.tidy)  # not while napari is still removing a layer
        self._rehearse_soon = self.later(self._rehearse, 100)  # once the widget has been drawn
        self._add_buttons()
        self._connect()
        self.say(self.form.hint)
        self.saves.follow()
        self._rehearse_soon.start()

    @property
    def busy(self) -> bool:
        return self._runs.busy or self._previews.busy or self._soon.isActive() or self.saves.busy

    def run(self) -> None:
        self._start(self._last_search.in_use()(self._last_horizon.in_use()(compute)))

    def run_to_disk(self) -> None:
        """Ask for a file, and run into it block by block."""
        if path := self._ask_for_file(
            "Run to disk", filters_of(image_formats(self.form.image.value))
        ):
            self._start(lambda request, progress: to_disk(request, path, progress))

    def cancel(self) -> None:
        if self._runs.busy:
            self._runs.cancel()
            self._drop_preview()
            self._finish()
            self.say("Cancelled.")

    def copy(self, write: Callable[[ViewerModel, Record], str]) -> None:
        """Copy what made the selected result or, if they have moved since, the controls."""
        try:
            words = write(self.viewer, self._record or self.form.request().record)
        except ValueError as error:
            self.complain(error)
            return
        if clipboard := QApplication.clipboard():
            clipboard.setText(words)
        selected = self._record and not self._record.plots
        self.say(f"Copied {'what made the selected layer' if selected else 'these settings'}.")

    def save(self) -> None:
        """Ask for a file, and write the first of the results that have a button for that."""
        if layers := self._to_save():
            self.saves.save(layers[0])
        else:
            self.complain(ValueError("there is no result to save yet"))

    @property
    def save_button(self) -> PushButton | None:
        """The one beside the first result, if there is any."""
        self.saves.follow()
        return next(iter(self.saves.buttons.values()), None)

    save_horizon = save_map = save  # as they were released
    map_button = save_button

    def start_another(self) -> None:
        if self.tools is not None:
            self.tools.start_another()

    def shut(self) -> None:
        self.saves.shut()
        super().shut()

    def _let_go(self) -> None:
        self._stop_rehearsing()
        super()._let_go()

    def tidy(self) -> None:
        self._drop_preview()
        if self.tools is not None:
            self.tools.stop()

    def _drop_preview(self) -> None:
        self._previewing, self._unanswered = False, None
        self._previews.cancel()
        self._preview_layers.clear()
        self._previewer = Previewer()

    def _add_buttons(self) -> None:
        operation = self.operation
        self.preview = CheckBox(
            value=True,
            text="Preview as I adjust",
            tooltip="Show the result on the slice in view whenever a control moves.",
        )
        self.run_button = button("Run", "Run on the whole image.", self.run)
        self.disk_button = button(
            "Run to disk…",
            "Run block by block into a file, for an image that is too large for memory.",
            self.run_to_disk,
        )
        self.bar = ProgressBar(min=0, max=_STEPS)
        self.cancel_button = button("Cancel", "Stop the run.", self.cancel)
        self.python_button = button(
            "Copy as Python",
            "Copy the script that made the selected result, or that runs these settings.",
            partial(self.copy, export.as_python),
        )
        self.command_button = button(
            "Copy as command",
            "Copy the shell command that made the selected result, or that runs these settings.",
            partial(self.copy, export.as_command),
        )
        self._progress_row = row(self.bar, self.cancel_button)
        self.saves = SaveButtons(self, self._to_save)
        if operation.name == "smooth":
            self.pointer = DenoisePointer(self, self.form)
            self.pin(self.pointer)
            self.pointer.follow()
        self.add(self.preview, self.resolution)
        if any(view.look is Look.FAULTS for view in operation.views):
            self.fault_table = FaultTable(self, self._ask_for_file)
            self.add(self.fault_table)
            self.preview.value = self.preview.visible = False
        if operation.gives_table:
            self.label_table = LabelTable(self, self._ask_for_file)
            self.add(self.label_table)
            self.preview.value = self.preview.visible = False
        self.add(row(self.python_button, self.command_button))
        self.tools = pick_tools(self, self.form, self._horizon) if self.form.picks else None
        if self.tools is not None:
            self.another_button = self.tools.another_button
            self.pin(self.tools)
        self.status.native.setMaximumHeight(_STATUS_LINES * self.native.fontMetrics().lineSpacing())
        self.pin(
            row(self.run_button, self.disk_button), self._progress_row, self.status, self.saves
        )
        if any(isinstance(each, Points | Wells) for each in operation.parameters):
            self.preview.value = self.preview.visible = False
        self._progress_row.visible = self.resolution.visible = False
        self._offer_disk()

    def _connect(self) -> None:
        viewer = self.viewer
        self.form.changed.connect(self._on_setting)
        self.form.image.changed.connect(self._on_image)
        self.preview.changed.connect(lambda on: self._on_setting() if on else self.tidy())
        for control in self.form.picks:
            if control.needed:  # a result outlives its points
                control.field.changed.connect(self._release)
        self._runs.progressed.connect(self._show_progress)
        self._previews.progressed.connect(self._explain_wait)
        self._runs.returned.connect(self._show_run)
        self._runs.failed.connect(self._on_failure)
        self._previews.returned.connect(self._show_preview)
        self._previews.failed.connect(self._on_preview_failure)
        self._runs.warned.connect(self.warn)
        self._previews.warned.connect(partial(self.warn, notify=False))
        dims = viewer.dims.events
        for event in (dims.point, dims.order, dims.ndisplay):
            self.listen(event, self._on_view)
        self.listen(viewer.scene.camera.events.center, self._on_pan)
        self.listen(viewer.layers.events.removed, self._on_removal)
        self.listen(viewer.layers.selection.events.active, self._on_selection)
        self._on_selection()
        self._follow_image()

    def _follow_image(self) -> None:
        self._stop_following()
        if (layer := self.form.image.value) is not None:
            self._stop_following = self.listen(layer.events.set_data, self._on_refresh)
            self._drawn_at = self._place

    @property
    def _place(self) -> object:
        dims = self.viewer.dims
        return dims.point, dims.displayed

    def _on_refresh(self) -> None:
        """An image that is drawn again where it was may have been edited."""
        if self._drawn_at == self._place and self._previewing:
            if Source.of(self.form.image.value).lazy:  # any other is checked by the previewer
                self._previewer = Previewer()
            self._soon.start()
        self._drawn_at = self._place

    def _on_setting(self) -> None:
        self._record = None
        self._previewing = self.preview.value and self.form.image.value is not None
        self._soon.start()

    def _on_image(self) -> None:
        self._follow_image()
        self._rehearse_soon.start()
        self._release()
        self.resolution.visible = False
        self._offer_disk()
        if self.form.image.value is None:
            self._previewing = False
        (self._soon if self._previewing else self._tidy_soon).start()

    def _release(self) -> None:
        self._refined.release()
        if self.tools is not None:
            self.tools.forget()

    def _on_view(self) -> None:
        if self._previewing:
            self._soon.start()

    def _on_pan(self) -> None:
        if self._previewer.windowed:
            self._on_view()

    def _on_removal(self) -> None:
        if self._running and self._running.record.source.find(self.viewer) is None:
            self.cancel()
            self.say("Stopped, as the image was deleted.")
        if self._preview_layers.deleted:
            self._previewing = False
        self.results = [each for each in self.results if each in self.viewer.layers]

    def _on_selection(self) -> None:
        self._record = record_of(self.viewer.layers.selection.active)

    def _offer_disk(self) -> None:
        layer = self.form.image.value
        by_blocks = not isinstance(self.operation.halo, str)
        self.disk_button.visible = by_blocks and layer is not None and Source.of(layer).lazy

    def _update(self) -> None:
        """Follow the controls: by a run where there are clicks to refine, and else by a preview."""
        if hint := self.form.hint:
            self.cancel()
            self._previews.cancel()
            self._refined.clear()
            self.say(hint)
        elif self.form.picks:
            self.run()
        elif self._previewing and not self._runs.busy:
            try:
                request = self.form.request()
            except ValueError as error:
                self._on_preview_failure(error)
                return
            self._started = time.perf_counter()
            # A map takes in every trace, and costs little once they are in memory.
            whole = self.operation.views[0].look is Look.MAP and not request.source.lazy
            work = compute if whole else partial(self._previewer, may_draft=True)
            self._unanswered = request
            self._previews.start(partial(_work, work, request))
            self._explain_wait(0)

    def _show_preview(self, outcome: Outcome) -> None:
        if self._previewing:
            request, self._unanswered, drafted = self._unanswered, None, self._previewer.drafted
            if drafted and request:
                self._previews.start(partial(_work, self._previewer, request))
            self._preview_layers.fill(outcome.layers)
            self._show_findings(outcome)
            part = "middle of the view" if self._previewer.windowed else "slice in view"
            done = _DRAFT if drafted else f"Preview of the {part}."
            self.say(done if outcome.layers else "")

    def _on_preview_failure(self, error: BaseException) -> None:
        self._previews.cancel()
        self._preview_layers.clear()
        if isinstance(error, NoPreview):
            self.say(str(error))
        else:
            self.complain(error, notify=False)

    def _start(self, work: Work) -> None:
        self._soon.stop()
        try:
            self._running = self.form.request()
        except ValueError as error:
            self.complain(error)
            return
        self._previewing = False
        self._previews.cancel()
        self._started = time.perf_counter()
        self._runs.start(partial(_work, work, self._running))
        self._progress_row.visible, self.run_button.enabled = True, False
        self._show_progress(0)

    def _show_progress(self, share: float) -> None:
        # Qt's own sign of activity redraws the window so often that it slows the work.
        seconds = int(time.perf_counter() - self._started)
        self.bar.native.setFormat("%p%" if share else f"{seconds} s")
        self.bar.native.setValue(round(share * _STEPS))
        self._explain_wait(share)

    def _explain_wait(self, share: float) -> None:
        previewing = "Updating the preview…" if self._unanswered else _DRAFT
        doing = "Running…" if self._runs.busy else previewing
        slow = not share and time.perf_counter() - self._started > _PATIENCE_S
        if (words := f"{doing} {_SLOW_START}" if slow else doing) != self.status.value:
            self.say(words)

    def _finish(self) -> None:
        self._running = None
        self._progress_row.visible, self.run_button.enabled = False, True

    def _show_run(self, outcome: Outcome) -> None:
        if self._running and (source := self._running.record.source.find(self.viewer)):
            for _, attributes, _ in outcome.layers:  # it may have been exaggerated meanwhile
                attributes["affine"] = source.affine.affine_matrix
        if lines := stand_ins(outcome):
            self._preview_layers.fill(lines)
            self._runs.start(partial(_with_shapes, outcome))
            return
        self._finish()
        self._drop_preview()
        if self.tools is not None:
            fill = partial(self._refined.fill, outcome.layers)
            self.results = self.tools.replace(self._refined.layers, fill)
        elif outcome.layers:
            self.results = stack.add(self.viewer, outcome.layers)
            stack.select(self.viewer, self.results[:1])
        if outcome.lazy:
            lazy = [layer for layer in self.results if hasattr(layer.data, "dask")]
            slice_in_background(self.viewer, lazy)
        self._show_findings(outcome)
        self.saves.follow()
        done = f"Done in {time.perf_counter() - self._started:.1f} s."
        self.say(_LAZY if outcome.lazy else done)

    def _show_findings(self, outcome: Outcome) -> None:
        self.plot(outcome.plots)
        if outcome.measurements:
            self.label_table.show_table(outcome.measurements.table, outcome.record)
            outcome.measurements.put_in_labels(self.viewer, outcome.record)
        lines = [f"Resolution: {outcome.resolution}."] if outcome.resolution else []
        for label, sigmas in outcome.windows.items():
            sizes = sigmas if len(set(sigmas)) > 1 else sigmas[:1]
            lines.append(f"{label}: {', '.join(f'{each:g}' for each in sizes)} samples.")
        self.resolution.value, self.resolution.visible = "\n".join(lines), bool(lines)
        if not outcome.layers:  # there is no layer to select, and so to copy
            self._record = outcome.record

    def _on_failure(self, error: BaseException) -> None:
        self._finish()
        if isinstance(error, TooLarge):
            self.disk_button.visible = True
            self.warn(str(error))
        else:
            self.complain(error)

    def _ask_for_file(self, title: str, kinds: str) -> str:
        return ask_for_file(self, title, kinds)

    def _to_save(self) -> list[Layer]:
        """The selected layer if this operation makes such, and the last run's; or the newest."""
        looks = {view.look for view in self.operation.views}
        keys = {key for look, key in ((Look.HORIZON, HORIZON), (Look.MAP, MAP)) if look in looks}

        def ours(layer: Layer) -> bool:
            record = None if stack.TEMPORARY in layer.metadata else record_of(layer)
            made = record is not None and record.operation == self.operation.name
            return made or bool(keys & layer.metadata.keys())

        layers = self.viewer.layers
        found = [each for each in layers if ours(each)]
        selected = [e for e in found if e is layers.selection.active and e not in self.results]
        return [*selected, *self.results] or found[-1:]

    def _horizon(self) -> Layer | None:
        return next((each for each in self._to_save() if HORIZON in each.metadata), None)

    def _rehearse(self) -> None:
        """Have the kernels compiled by the time that they are wanted."""
        self._stop_rehearsing()
        if (layer := self.form.image.value) is not None:
            frames = layout_of(Source.of(layer), self.operation, self.form.by_slice.value).frames
            views = [name for name, box in self.form.views.items() if box.value]
            rehearsal = Rehearsal(self.operation, len(frames.image_axes), self.form.typed, views)
            self._stop_rehearsing = rehearsal.drop
            rehearsal.start()


def _with_shapes(outcome: Outcome, progress: Progress) -> Outcome:
    warm_shapes()
    return outcome


def _work(work: Work, request: Request, progress: Progress) -> Outcome:
    outcome = work(request, progress)
    warm(request, outcome, progress)
    return outcome
