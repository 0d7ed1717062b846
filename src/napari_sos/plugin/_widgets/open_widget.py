"""What was detected in a file, and the means to overrule it."""

from __future__ import annotations

import html
from pathlib import Path
from typing import Any

import napari
import numpy as np
from magicgui.widgets import ComboBox, FileEdit, LineEdit
from qtpy.QtGui import QFontDatabase
from qtpy.QtWidgets import QPlainTextEdit, QTabWidget, QTextEdit

from ..._operations._model import Plot
from ...io._micrographs import voxel_words
from ...io._overrides import OVERRIDES, Options, Override, checked, sizes
from ...io._segy.inspection import TraceMap, leading_text, trace_map, varying_fields
from ...io._tables.picks import resembles_picks
from ...io.reading import open_volume
from ...io.volume import Finding, Volume
from .._layers import stack
from .._layers.calibration import calibration
from .._layers.horizons import HORIZON, horizon_layers, seismic_in
from .._layers.micrographs import layers_of_file
from .._layers.volumes import VOLUME, LayerData
from .._run.preload import warm_plots, warm_shapes
from .panel import Panel, button, labelled, shrinkable

_FILES = ";;".join(
    [
        "Seismic (*.sgy *.segy *.seg *.su *.rsf *.H *.HH *.SGY *.SEGY *.SU *.zgy *.seisnc)",
        "Arrays (*.nc *.h5 *.hdf5 *.npy *.tif *.tiff zarr.json .zarray .zgroup)",
        "Micrographs (*.tif *.tiff zarr.json .zattrs)",
        "Radar (*.DZT *.dzt *.DT1 *.dt1)",
        "Horizons (*.csv *.tsv *.txt *.dat *.xyz *.hor)",
        "All files (*)",
    ]
)
_OF_ZARR = ("zarr.json", ".zarray", ".zgroup", ".zattrs")
"""A file dialog cannot choose a folder, so a store is chosen by one of these files in it."""
_DETECT = "detect"
_SETTLE_MS = 300


class OpenSeismic(Panel):
    """Inspects a file again whenever it or an override changes, and opens it on request."""

    def __init__(self, napari_viewer: napari.viewer.Viewer) -> None:
        super().__init__(napari_viewer)
        self.volume: Volume | None = None
        self.file = FileEdit(filter=_FILES, tooltip="Any file that napari-sos reads")
        self.file.choose_btn.text = "Browse"
        self.controls = {each.name: _control(each) for each in OVERRIDES}
        self.open_button = button("Open", "Add the file as a layer", self.open)
        self.open_button.enabled = False
        self.findings = QTextEdit()
        self.findings.setReadOnly(True)
        self.text_header, self.trace_headers = _fixed_text(), _fixed_text()
        self.tabs = QTabWidget()
        self.tabs.addTab(self.findings, "Detected")
        self.tabs.addTab(self.text_header, "Text")
        self.tabs.addTab(self.trace_headers, "Trace headers")
        self.tabs.setMinimumHeight(230)
        self.add(self.file, self.open_button, self.status, self.tabs)
        self.add(*(labelled(e.label, self.controls[e.name], tooltip=e.help) for e in OVERRIDES))
        self.say("Choose a file.")

        self._inspecting, self._opening = self.background(), self.background()
        self._inspecting.returned.connect(self._show)
        self._inspecting.failed.connect(self._show_failure)
        self._opening.returned.connect(self._add_layers)
        self._opening.failed.connect(self.complain)
        self._opening.warned.connect(self.warn)
        self._soon = self.later(self._inspect, _SETTLE_MS)
        for control in (self.file, *self.controls.values()):
            control.changed.connect(self._changed)
        self._start_from_selection()

    @property
    def busy(self) -> bool:
        return self._soon.isActive() or self._inspecting.busy or self._opening.busy

    def open(self) -> None:
        """Read the file as the controls say, and add it to the viewer."""
        try:
            path, options = self._path(), self._options()
            seismic = seismic_in(self.viewer) if resembles_picks(path) else None
        except ValueError as error:
            self.complain(error)
            return

        def read(_: object) -> list[LayerData]:
            if seismic is None:
                return layers_of_file(open_volume(path, options, None), path.stem)
            if len(seismic.shape) == 2:
                warm_shapes()
            return horizon_layers(path, seismic)

        self.say(f"Opening {path.name}...")
        self._opening.start(read)

    def _start_from_selection(self) -> None:
        """Whoever opens this widget has most likely just seen a file come out wrong."""
        layer = self.viewer.layers.selection.active
        volume = layer.metadata.get(VOLUME) if layer else None
        if isinstance(volume, Volume) and volume.path:
            for name, value in volume.overrides.items():
                self.controls[name].value = str(value)
            self.file.value = volume.path
        elif layer and layer.source.path and calibration(layer):
            self.file.value = layer.source.path

    def _path(self) -> Path:
        path = Path(self.file.line_edit.value.strip().strip('"')).expanduser()
        return path.parent if path.name in _OF_ZARR else path

    def _options(self) -> Options:
        return checked(**{each.name: _value(each, self.controls[each.name]) for each in OVERRIDES})

    def _changed(self, *_: object) -> None:
        self._inspecting.cancel()
        self._soon.start()

    def _inspect(self) -> None:
        path = self._path()
        if path == Path():
            self._clear("")
            self.say("Choose a file.")
            return
        if resembles_picks(path):
            self._clear(leading_text(path))
            self.open_button.enabled = True
            self.say("A table, which opens as a horizon on the selected seismic.")
            return
        try:
            options = self._options()
        except ValueError as error:
            self.open_button.enabled = False
            self.complain(error, notify=False)
            return

        def inspect(_: object) -> tuple[Volume, TraceMap | None, str]:
            volume = open_volume(path, options, True)
            warm_plots()
            return volume, trace_map(volume), varying_fields(volume)

        self.say(f"Reading the headers of {path.name}...")
        self._inspecting.start(inspect)

    def _show(self, inspected: tuple[Volume, TraceMap | None, str]) -> None:
        volume, traces, fields = inspected
        self.volume, self.open_button.enabled = volume, True
        doubts_first = sorted(volume.findings, key=lambda finding: not finding.warning)
        known = {"Voxel size": voxel_words(volume), "Channels": ", ".join(volume.channels)}
        doubts_first += [Finding(topic, words) for topic, words in known.items() if words]
        self.findings.setHtml("".join(map(_paragraph, doubts_first)))
        self.text_header.setPlainText(volume.text_header or "This file has no text header.")
        self.trace_headers.setPlainText(fields or "This file has no trace headers.")
        self.plot({traces.title: _plot(traces)} if traces else {})
        self.say(f"({', '.join(volume.axes)}) = {volume.shape}")

    def _show_failure(self, error: BaseException) -> None:
        self._clear(leading_text(self._path()))
        self.complain(error, notify=False)

    def _clear(self, text: str) -> None:
        self.volume, self.open_button.enabled = None, False
        self.findings.clear()
        self.trace_headers.clear()
        self.text_header.setPlainText(text)
        self.plot({})

    def _add_layers(self, layers: list[LayerData]) -> None:
        if HORIZON in layers[0][1]["metadata"]:
            added = stack.add(self.viewer, layers)[:1]
        else:
            added = [self.viewer.add_image(data, **attributes) for data, attributes, _ in layers]
        self.say(f"Opened as {', '.join(each.name for each in added)}.")


def _control(override: Override) -> Any:
    if override.choices:
        return shrinkable(ComboBox(choices=(_DETECT, *override.choices)))
    entry = LineEdit()
    entry.native.setPlaceholderText(_DETECT)
    return entry


def _value(override: Override, control: Any) -> Any:
    typed = control.value.strip()
    if typed in ("", _DETECT):
        return None
    try:
        return override.type(typed)
    except ValueError:
        kinds: dict[Any, str] = {int: "a whole number", sizes: "whole numbers with commas"}
        kind = kinds.get(override.type, "a number")
        raise ValueError(f"{override.label} must be {kind}, not {typed!r}") from None


def _fixed_text() -> QPlainTextEdit:
    view = QPlainTextEdit()
    view.setReadOnly(True)
    view.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
    family = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont).family()
    view.setStyleSheet(f'font-family: "{family}"; font-size: 8pt')
    return view


def _paragraph(finding: Finding) -> str:
    topic, value, reason = map(html.escape, finding[:3])
    colour = "color: #d99a1c" if finding.warning else ""
    why = f"<br><small>{reason}</small>" if reason else ""
    return f'<p style="margin: 2px; {colour}">{topic}: <b>{value}</b>{why}</p>'


def _plot(traces: TraceMap) -> Plot:
    labels = traces.x_label, traces.y_label
    if traces.picture is None:
        return Plot(*labels, x=traces.x, curves={traces.y_label: traces.y})
    extent = (*_edges(traces.x), *_edges(traces.y))
    return Plot(*labels, picture=traces.picture[::-1], extent=extent)


def _edges(centres: np.ndarray) -> tuple[float, float]:
    half = float(np.ptp(centres)) / (len(centres) - 1) / 2
    return float(centres[0]) - half, float(centres[-1]) + half
