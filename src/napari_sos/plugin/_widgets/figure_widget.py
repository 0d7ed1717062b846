"""Write the view as a figure for a report, with its axes and colour bars."""

from __future__ import annotations

from typing import Any

from magicgui.widgets import FloatSpinBox, LineEdit, SpinBox
from napari.components import ViewerModel

from .._rulers.sight import usual_title
from .panel import USER_ERRORS, Panel, button, labelled, text
from .save_buttons import ask_for_file

_FILES = "PNG picture (*.png);;PDF (*.pdf);;SVG (*.svg)"


class ExportFigure(Panel):
    """It saves a picture, a PNG, a PDF or an SVG, for print."""

    becomes_tab = True
    busy = False
    """Never: the canvas is drawn on the window's thread."""

    def __init__(self, napari_viewer: ViewerModel) -> None:
        super().__init__(napari_viewer)
        self.title = LineEdit(tooltip="The image and its slice, unless you type another.")
        self.title.native.setPlaceholderText("none")
        self.centimetres = FloatSpinBox(
            value=16, min=6, max=120, step=1, tooltip="Text is 8 pt at any width."
        )
        self.dpi = SpinBox(
            value=300, min=50, max=1200, step=50, tooltip="Of the picture, in any kind of file."
        )
        self.export_button = button("Export…", "Write a PNG, PDF or SVG file.", self.export)
        self.add(text("What is in view, with its axes, colour bars and overlays."))
        self.add(labelled("Title", self.title), labelled("Width (cm)", self.centimetres))
        self.add(labelled("Dots per inch", self.dpi), self.export_button, self.status)
        self._usual = ""
        follow = self.later(self._follow_view, 50)
        dims, layers = self.viewer.dims.events, self.viewer.layers.events
        for event in (dims.point, dims.order, dims.ndisplay, layers):
            self.listen(event, follow.start)
        self._follow_view()

    def export(self) -> None:
        from .._rulers.figure import export_figure  # matplotlib is slow to import

        viewer: Any = self.viewer
        self._follow_view()
        if path := ask_for_file(self, "Export figure", _FILES, self.title.value):
            size: dict[str, Any] = {"width": self.centimetres.value, "dpi": self.dpi.value}
            try:
                export_figure(viewer, path, title=self.title.value.strip(), **size)
                self.say(f"Saved {path}.")
            except USER_ERRORS as error:
                self.complain(error)

    def _follow_view(self) -> None:
        usual = usual_title(self.viewer)
        if self.title.value == self._usual:
            self.title.value = usual
        self._usual = usual
