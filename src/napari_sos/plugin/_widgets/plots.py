"""Curves and pictures, drawn in a widget."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from matplotlib.colors import hsv_to_rgb
from matplotlib.figure import Figure
from napari.utils.notifications import show_error
from napari.utils.theme import get_theme
from qtpy.QtWidgets import QFileDialog, QPushButton

from ..._operations._model import Plot
from ..._operations._plot_table import write_plot
from ...io._atomic import replacing

_HEIGHT = 210
_MOST_NAMED = 10
"""Curves in a legend. The table names them all."""
_COLOURS = ("#3d9df2", "#ff8c1a", "#2fb872", "#e05c9e", "#b29a2e")


class PlotCanvas(FigureCanvasQTAgg):
    """Plots, one under another, in the viewer's colours."""

    def __init__(self) -> None:
        super().__init__(Figure(layout="constrained"))
        self.plots: dict[str, Plot] = {}
        self.save_buttons: list[QPushButton] = []
        self.setMinimumWidth(150)

    def show_plots(self, plots: Mapping[str, Plot], theme: str) -> None:
        """Draw these, by title, in place of what was there."""
        self.plots = dict(plots)
        colours = get_theme(theme)
        self.figure.clear()
        self.figure.set_facecolor(colours.background.as_hex())
        for row, (title, plot) in enumerate(plots.items(), 1):
            axes = self.figure.add_subplot(len(plots), 1, row, facecolor="none")
            _draw(axes, title, plot, colours.text.as_hex())
        # With no plots it is hidden, but keeps a height: matplotlib cannot draw in none.
        self.setFixedHeight(_HEIGHT * max(len(plots), 1))
        while len(self.save_buttons) < len(plots):
            button = QPushButton("Save…", self)
            button.setToolTip("Write this plot as a table.")
            button.clicked.connect(partial(self._save, len(self.save_buttons)))
            self.save_buttons.append(button)
        self._place_buttons()
        self.setVisible(bool(plots))
        self.update()

    def resizeEvent(self, event: object) -> None:
        super().resizeEvent(event)
        self._place_buttons()

    def _place_buttons(self) -> None:
        for row, button in enumerate(self.save_buttons):
            button.resize(button.sizeHint())
            button.move(self.width() - button.width(), row * _HEIGHT)
            button.setVisible(row < len(self.plots))

    def _save(self, row: int, *_: object) -> None:
        title, plot = list(self.plots.items())[row]
        name, _kind = QFileDialog.getSaveFileName(
            self, "Save table", f"{title}.csv", "Table (*.csv)"
        )
        if not name:
            return
        path = Path(name if Path(name).suffix else f"{name}.csv")
        try:
            if path != Path(name) and path.exists():
                raise FileExistsError(f"{path} exists: to replace it, give its whole name")
            with replacing(path) as draft:
                write_plot(draft, plot)
        except (OSError, ValueError) as error:
            show_error(str(error))

    def draw_idle(self) -> None:
        """Leave the drawing to the next paint: a timer could fire after the widget is deleted."""
        self.figure.stale = True
        self.update()

    def paintEvent(self, event: object) -> None:
        if self.figure.stale:
            self.figure.draw(self.get_renderer())
        super().paintEvent(event)


def _draw(axes: Axes, title: str, plot: Plot, ink: str) -> None:
    style: dict[str, Any] = {"color": ink, "fontsize": 8, "parse_math": False}
    if plot.picture is not None:
        picture = axes.imshow(plot.picture, extent=plot.extent, aspect="auto")
        axes.figure.colorbar(picture, pad=0.02).ax.tick_params(colors=ink, labelsize=7)
    axes.set_prop_cycle(color=_COLOURS)
    for name, curve in plot.curves.items():
        x = np.arange(len(curve)) if plot.x is None else plot.x
        gaps = len(curve) < 2 or np.isnan(curve).any()  # a line would not show a lone value
        axes.plot(x, curve, label=name, lw=1, marker="o" if gaps else None, markersize=3)
    if len(plot.curves) <= _MOST_NAMED and any(name not in plot.y_label for name in plot.curves):
        place: Any = "best" if plot.wheel is None else "upper left"
        axes.legend(fontsize=7, frameon=False, labelcolor=ink, loc=place)
    if plot.wheel is not None:
        _draw_wheel(axes, plot, ink)
    axes.set_title(title, loc="left", **style)
    axes.set_xlabel(plot.x_label, **style)
    axes.set_ylabel(plot.y_label, **style)
    axes.tick_params(colors=ink, labelsize=7)
    axes.spines[:].set_color(ink)
    axes.spines[["top", "right"]].set_visible(False)


def _draw_wheel(axes: Axes, plot: Plot, ink: str) -> None:
    """The hue of each direction, in a corner that is kept clear of the curves."""
    up, right = np.mgrid[1:-1:101j, -1:1:101j]
    values = plot.wheel[np.rint(np.degrees(np.arctan2(up, right))).astype(int) % 360]
    hue, radius = (values - np.floor(plot.x[0])) / len(plot.x), np.hypot(up, right)
    colours = hsv_to_rgb(np.dstack([hue, radius.clip(0, 1), np.ones_like(hue)]))
    wheel = axes.inset_axes((0.62, 0.62, 0.3, 0.36))
    wheel.imshow(np.dstack([colours, (radius <= 1)]), extent=(-1, 1, -1, 1))
    wheel.set_axis_off()
    for angle in (0, 45, 135):
        x, y = 1.1 * np.cos(np.radians(angle)), 1.1 * np.sin(np.radians(angle))
        side = "left" if x > 0 else "right"
        wheel.text(x, y, f"{plot.wheel[angle]}°", color=ink, fontsize=6, ha=side, va="center")
    axes.set_ylim(0, 1.7 * max(np.max(curve) for curve in plot.curves.values()) or 1)
