"""The note in Smooth that sends an image in which no axis is time to Denoise."""

from __future__ import annotations

from magicgui.widgets import Container

from .._run.tools import PLUGIN
from .form import Form
from .panel import Panel, button, text

_NOTE = (
    "Auto is for seismic, and may comb this image's noise into false fibres. Denoise is for "
    "micrographs, CT and OCT."
)


class DenoisePointer(Container):
    """It is in view while the half-width is auto on such an image."""

    def __init__(self, panel: Panel, form: Form) -> None:
        self._panel, self._form = panel, form
        self.button = button("Open Denoise", "Open that widget on this image.", self._open)
        super().__init__(widgets=[note := text(_NOTE), self.button], labels=False)
        note.native.setStyleSheet("color: #d99a1c")
        self.margins = (0, 0, 0, 0)
        form.changed.connect(self.follow)
        form.image.changed.connect(self.follow)

    def follow(self) -> None:
        auto = self._form.typed.get("half_width") == "auto"
        self.native.setHidden(not (auto and self._form.on_picture))

    def _open(self) -> None:
        dock, widget = self._panel.viewer.window.add_plugin_dock_widget(PLUGIN, "Denoise")
        dock.show()
        dock.raise_()
        widget.form.image.choose(self._form.image.value)
