"""The view as a figure: napari's own rendering, in axes and with colour bars that stay vectors."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from napari import Viewer
from napari.layers import Labels, Layer, Points, Shapes, Vectors

from ...core._shared import checks
from ...io._atomic import replacing
from .._layers.colours import colouring_feature
from .._layers.map_view import HORIZON
from .._layers.source import Source
from .picture import picture
from .quantities import ColourBar, colour_bars, in_sight
from .scales import ruled_layer
from .sight import Sight, Sketch, usual_title

SUFFIXES = (".png", ".pdf", ".svg")

_STYLE: Any = {
    "font.size": 8,
    "axes.titlesize": 9,
    "axes.linewidth": 0.6,
    "text.parse_math": False,  # names and titles stay text
    "pdf.fonttype": 42,  # so that they can be searched and edited
    "svg.fonttype": "none",
}
_LETTER = 8 / 72  # inches, as are these
_LEFT, _TOP, _FOOT, _TITLE, _BAR_COLUMN, _BAR, _LEGEND_ROW = 0.6, 0.42, 0.1, 0.24, 0.8, 0.11, 0.18
_TALLEST, _TALLEST_BAR = 8.5, 2.4
_MOST_PIXELS = 50_000_000


@dataclass(frozen=True)
class _Page:
    """The part of the canvas that is drawn, in its pixels, and how large it is drawn."""

    left: float
    top: float
    right: float
    bottom: float
    inches: float
    """For each pixel."""

    @property
    def size(self) -> tuple[float, float]:
        return (self.right - self.left) * self.inches, (self.bottom - self.top) * self.inches


def export_figure(
    viewer: Viewer,
    path: str | os.PathLike[str],
    *,
    title: str | None = None,
    width: float = 16,
    dpi: int = 300,
) -> None:
    """Write the view as a figure `width` cm wide, or narrower if it would not fit on a page."""
    path = Path(path)
    if path.suffix.lower() not in SUFFIXES:
        raise ValueError(f"a figure is written as {', '.join(SUFFIXES)}, not as {path.name!r}")
    if not path.parent.is_dir():
        raise FileNotFoundError(f"there is no folder {path.parent}")
    with matplotlib.rc_context(_STYLE), replacing(path) as draft:
        figure = draw(viewer, title, width, dpi)
        figure.savefig(draft, format=path.suffix.lower()[1:], dpi=dpi, facecolor="white")


def draw(viewer: Viewer, title: str | None, width: float, dpi: int) -> Figure:
    width = checks.number("the width in cm", width, 6, 120) / 2.54
    dpi = checks.integer("the dots per inch", dpi, 50, 1200)
    sight = _sight(viewer)
    title = usual_title(viewer) if title is None else title
    bars, keys, flat = colour_bars(viewer), _keys(viewer), len(sight.axes) == 2
    left, top = (_LEFT, _TOP) if flat else (_FOOT, _FOOT)
    top += _TITLE * (title.count("\n") + 1) * bool(title)
    north = sight.north(np.zeros(2), 1)
    compass = _BAR_COLUMN * bool(north.lines)
    right = _BAR_COLUMN if bars or compass else 2 * _FOOT
    page = _page(sight, width - left - right, _TALLEST * max(width / 6.3, 1))
    across, down = page.size
    columns = max(
        int(width / (0.5 + 0.065 * max((len(str(k.get_label())) for k in keys), default=0))), 1
    )
    rows = max(down, compass + 0.9 * len(bars))
    foot = _FOOT + _LEGEND_ROW * -(-len(keys) // columns) + _FOOT * bool(keys)
    width = width if keys or title else left + across + right
    left += (width - left - across - right) / 2
    height = top + rows + foot
    if width * height * dpi**2 > _MOST_PIXELS:
        raise ValueError(
            f"at {dpi} dots per inch a figure so wide has over 50 million: ask for fewer"
        )
    figure = Figure(figsize=(width, height))

    def place(x: float, y: float, w: float, h: float) -> Axes:
        return figure.add_axes((x / width, 1 - (y + h) / height, w / width, h / height))

    axes = place(left, top, across, down)
    _draw_picture(axes, sight, page, dpi)
    if flat:
        _draw_rulers(axes, sight, page)
    else:
        axes.set_axis_off()
        _draw_sketch(axes, sight.box(_LETTER / page.inches))
    if compass:
        _draw_north(place(left + across, top, compass, compass), north)
    share = min((rows - compass) / max(len(bars), 1), _TALLEST_BAR)
    for k, bar in enumerate(bars):
        _draw_bar(place(left + across + 0.1, top + compass + k * share, _BAR, share - 0.15), bar)
    if title:
        figure.text(0.5, 1 - 0.06 / height, title, ha="center", va="top", size=9)
    if keys:
        names = [str(key.get_label()) for key in keys]
        figure.legend(keys, names, loc="lower center", ncols=columns, frameon=False)
    return figure


def _sight(viewer: Viewer) -> Sight:
    if (layer := ruled_layer(viewer)) is None:
        raise ValueError("there is nothing to draw: open an image first")
    if viewer.canvas.grid.enabled:
        raise ValueError("a figure is of one view: turn napari's grid off first")
    if waiting := [each.name for each in viewer.layers if each.visible and not each.loaded]:
        raise ValueError(f"the slice of {waiting[0]} is still being computed: try again after it")
    sight = Sight(viewer, Source.of(layer))
    if not sight.axes:
        raise ValueError(f"{layer.name} does not have the axes that are in view")
    if len(sight.axes) == 2 and not sight.rulers((1, 1)):
        raise ValueError(f"{layer.name} is turned on the canvas, so its axes cannot be drawn")
    return sight


def _page(sight: Sight, widest: float, tallest: float) -> _Page:
    """What the image takes of the canvas. In 3D there is room round it for the numbers."""
    canvas = np.array(sight.viewer.canvas.size[::-1], float)
    if flat := len(sight.axes) == 2:
        low, high = np.transpose([ruler.span for ruler in sight.rulers((50, 50))])
    else:
        ends = np.array(sight.box(1).faint_lines or [(0 * canvas, canvas)]).reshape(-1, 2)
        low, high = np.clip([ends.min(axis=0), ends.max(axis=0)], 0, canvas)
    if np.any(high - low < 2):
        raise ValueError("the image is out of view: press napari's Reset view")
    room = 0 if flat else 0.55
    inches = float(np.min((np.array([widest, tallest]) - 2 * room) / (high - low)))
    (left, top), (right, bottom) = low - room / inches, high + room / inches
    return _Page(left, top, right, bottom, inches)


def _draw_picture(axes: Axes, sight: Sight, page: _Page, dpi: int) -> None:
    viewer: Any = sight.viewer
    low, high = np.array([[page.left, page.top], [page.right, page.bottom]])
    colours, low, high = picture(viewer, sight.directions(), low, high, page.inches * dpi)
    extent = (low[0], high[0], high[1], low[1])
    axes.imshow(colours, extent=extent, aspect="auto", interpolation="antialiased")
    axes.set(xlim=(page.left, page.right), ylim=(page.bottom, page.top))


def _draw_rulers(axes: Axes, sight: Sight, page: _Page) -> None:
    gaps = (0.55 / page.inches, 0.3 / page.inches)
    for axis, ruler in zip((axes.xaxis, axes.yaxis), sight.rulers(gaps), strict=True):
        axis.set_ticks([place for place, _ in ruler.ticks], [label for _, label in ruler.ticks])
        axis.set_label_text(ruler.title)
    axes.xaxis.tick_top()
    axes.xaxis.set_label_position("top")
    axes.tick_params(width=0.6, length=3, pad=2)


def _draw_north(axes: Axes, north: Sketch) -> None:
    """It is measured in letters."""
    half = _BAR_COLUMN / _LETTER / 2
    axes.set(xlim=(-half, half), ylim=(half, -half))
    axes.set_axis_off()
    _draw_sketch(axes, north)


def _draw_sketch(axes: Axes, sketch: Sketch) -> None:
    for lines, colour in ((sketch.faint_lines, "0.6"), (sketch.lines, "black")):
        for ends in lines:
            axes.add_line(Line2D(*np.transpose(ends), color=colour, linewidth=0.6))
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    for (x, y), words, angle in sketch.words:
        if left < x < right and top < y < bottom:
            axes.text(x, y, words, rotation=-angle, ha="center", va="center")


def _draw_bar(axes: Axes, bar: ColourBar) -> None:
    extent = (0, 1, bar.low, bar.high)
    axes.imshow(bar.colours[:, None], origin="lower", extent=extent, aspect="auto")
    power, ticks = bar.short_ticks(axes.bbox.height / axes.figure.dpi / 0.25)
    axes.set_xticks([])
    axes.set_yticks([value for value, _ in ticks], [label for _, label in ticks])
    axes.set_ylim(*(bar.low, bar.high)[:: -1 if bar.downwards else 1])
    axes.yaxis.tick_right()
    axes.yaxis.set_label_position("right")
    axes.set_ylabel(bar.title + power, size=7, labelpad=2)
    axes.tick_params(width=0.6, length=2, pad=1.5, labelsize=7)


def _keys(viewer: Viewer) -> list[Line2D]:
    """For the legend: each layer of one colour that is drawn over the image."""
    keys = []
    for layer in in_sight(viewer):
        if (colour := _one_colour(viewer, layer)) is not None:
            style: Any = {"marker": "o", "linestyle": "", "markersize": 4}
            style = style if isinstance(layer, Points) else {"linewidth": 2}
            keys.append(Line2D([], [], color=colour, label=layer.name, **style))
    return keys


def _one_colour(viewer: Viewer, layer: Layer) -> Any:
    if isinstance(layer, Labels):
        on_slices = HORIZON in layer.metadata and viewer.dims.ndisplay == 2
        return tuple(layer.get_color(1)) if on_slices else None
    if isinstance(layer, Points) and not colouring_feature(layer):
        colours = layer.face_color
    elif isinstance(layer, Shapes | Vectors):
        colours = layer.edge_color
    else:
        return None
    return tuple(colours[0]) if len(colours) and (colours == colours[0]).all() else None
