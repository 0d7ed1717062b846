"""Line numbers, time, map position and values under the cursor, in a corner of the canvas."""

from __future__ import annotations

import weakref
from collections.abc import Sequence
from typing import Any

import napari
import numpy as np
from napari.components import ViewerModel
from napari.components.overlays import TextOverlay
from napari.layers import Image

from ...io.volume import Volume, numbers
from .._rulers.places import position_words
from .._rulers.quantities import in_sight, quantity
from .source import conversion
from .volumes import VOLUME, runs_down, swapped

_OVERLAY, _VALUES = "napari_sos_readout", "napari_sos_values"
_MOST_VALUES = 2
_LONGEST_LINE = 50  # letters, which fit between two docks on a small screen


def show(viewer: ViewerModel) -> TextOverlay:
    """Start the readout and the rulers, unless they run already."""
    viewer = getattr(viewer, "__wrapped__", viewer)
    overlays = viewer.canvas.overlays
    if _OVERLAY not in overlays:
        viewer.canvas.overlay_tiling.bottom_left = "vertical"
        for name in (_OVERLAY, _VALUES):
            overlays[name] = TextOverlay(position="bottom_left", box=True, font_size=9)
        alive = weakref.ref(viewer)

        def update() -> None:
            if (viewer := alive()) is not None:
                for name, words in ((_OVERLAY, describe(viewer)), (_VALUES, values(viewer))):
                    overlays[name].text, overlays[name].visible = words, bool(words)

        viewer.cursor.events.position.connect(update)
        viewer.dims.events.ndisplay.connect(update)
        viewer.dims.events.order.connect(update)
        viewer.layers.events.removed.connect(update)
        if hasattr(viewer, "window"):
            from .._widgets.rulers import rulers_of

            rulers_of(viewer)
    return overlays[_OVERLAY]


def show_in_current_viewer() -> None:
    """For readers and samples, which are not told of the viewer."""
    if (viewer := napari.current_viewer()) is not None:
        show(viewer)


def describe(viewer: ViewerModel) -> str:
    """Where the cursor is in the top layer of seismic under it, or else which slice is in view."""
    layers = [layer for layer in reversed(viewer.layers) if layer.visible and _volume(layer)]
    if viewer.dims.ndisplay == 3 or not layers:
        return ""
    for layer in layers:
        words = _words(layer, _indices(viewer, layer, viewer.cursor.position))
        if all(words.values()):
            return "   ".join(words.values())
    words = _words(layers[0], _indices(viewer, layers[0], viewer.dims.point))
    shown = [axis - viewer.dims.ndim + layers[0].ndim for axis in viewer.dims.displayed]
    return "   ".join(word for axis, word in words.items() if word and axis not in shown)


def values(viewer: ViewerModel) -> str:
    """The map position of the trace under the cursor, and the values that can be seen there."""
    if viewer.dims.ndisplay == 3:
        return ""
    under = {}
    for layer in reversed(viewer.layers):
        if layer.visible and isinstance(layer, Image) and not layer.rgb:
            index = _indices(viewer, layer, viewer.cursor.position)
            if np.all((index >= 0) & (index < layer.level_shapes[0])):
                under[layer] = index
    if (seismic := next(filter(_volume, under), None)) is None:
        return ""
    *trace, _ = np.take(under[seismic], swapped(seismic.ndim))
    words = []
    for layer in (each for each in in_sight(viewer) if each in under and each.loaded):
        value = layer.get_value(under[layer])  # from the slice in view, so nothing is read
        if isinstance(value, np.number | int | float) and not np.isnan(value):
            words.append(quantity(viewer, layer).word(float(value)))
    place = position_words(seismic.metadata[VOLUME], tuple(trace))
    read = "   ".join(words[:_MOST_VALUES][::-1])
    return ("\n" if len(place + read) > _LONGEST_LINE else "   ").join(filter(None, [place, read]))


def _indices(viewer: ViewerModel, layer: Any, position: Sequence[float]) -> np.ndarray:
    """The nearest along the layer's own axes, which may be outside it."""
    world = np.array((0.0,) * layer.ndim + tuple(position))[-layer.ndim :]
    world /= np.diag(conversion(layer.units, viewer.dims.units))[:-1]
    return np.rint(layer.world_to_data(world)).astype(int)


def _volume(layer: Any) -> Volume | None:
    volume = layer.metadata.get(VOLUME)
    if isinstance(volume, Volume) and runs_down(layer.axis_labels):
        shape = getattr(layer.data, "shape", ())
        if len(shape) > 1 and tuple(shape[axis] for axis in swapped(len(shape))) == volume.shape:
            return volume
    return None


def _words(layer: Any, indices: np.ndarray) -> dict[int, str]:
    """For each axis of the layer, time last, its reading or "" where its index is outside."""
    volume = layer.metadata[VOLUME]
    return {
        shown: _word(volume, axis, indices[shown]) for axis, shown in enumerate(swapped(layer.ndim))
    }


def _word(volume: Volume, axis: int, index: int) -> str:
    if not 0 <= index < volume.shape[axis]:
        return ""
    name, value = volume.axes[axis], numbers(volume, axis)[index]
    if axis == len(volume.shape) - 1:
        return f"{value:.7g} {volume.unit}" if volume.sample_interval else f"sample {index}"
    lines = {name: value}
    if name == "trace":  # in file order, each with the numbers of its own header
        for keys in (("inline", "crossline"), ("cdp", "offset")):
            if found := {key: volume.lines[key][index] for key in keys if key in volume.lines}:
                lines |= found
                break
    return "   ".join(f"{key} {number:.10g}" for key, number in lines.items())
