"""A grey copy of an image under the hues that tint it, where the image itself is in colour."""

from __future__ import annotations

import weakref
from typing import Any

import numpy as np
from napari.components import ViewerModel
from napari.layers import Image, Layer

from .record import record_of
from .source import Source

TINT = "multiplicative"
"""The blending of a layer that tints those under it."""


def underlay(viewer: ViewerModel, tint: Layer, metadata: dict[str, Any]) -> None:
    """Put the source in grey under a tint, which on magenta would turn green to black.

    The copy shares the source's samples. It is shown, hidden and removed with the tint.
    """
    stack, record = viewer.layers, record_of(tint)
    source = record and record.source.find(viewer)
    if not isinstance(source, Image) or not _shows_colour(stack[: stack.index(tint)]):
        return
    own = Source.of(source)
    looks = {key: own.colours[key] for key in ("contrast_limits", "gamma", "interpolation2d")}
    looks |= {"name": f"{source.name} in grey", "rgb": False, "visible": tint.visible}
    levels = list(source.data) if source.multiscale else [source.data]
    if source.rgb:
        levels = [each[..., :3].mean(axis=-1, dtype=np.float32) for each in levels]
    data = levels if source.multiscale else levels[0]
    grey = Image(data, multiscale=source.multiscale, metadata=metadata, **looks, **own.placement)
    stack.insert(stack.index(tint), grey)
    _follow(viewer, tint, grey)


def _shows_colour(layers: Any) -> bool:
    """Return whether any image is seen in colour, looking down from the last of these layers."""
    for layer in reversed(layers):
        if isinstance(layer, Image) and layer.visible:
            if layer.rgb or np.ptp(layer.colormap.colors[:, :3], axis=1).any():
                return True
            if layer.opacity == 1 and layer.blending.startswith(("opaque", "translucent")):
                return False
    return False


def _follow(viewer: ViewerModel, tint: Layer, grey: Layer) -> None:
    stack, identity, alive = viewer.layers, tint.unique_id, weakref.ref(grey)

    def on_visibility(event: Any) -> None:
        if (grey := alive()) is not None:
            grey.visible = event.source.visible

    def on_removal(event: Any) -> None:
        if event.value.unique_id == identity:
            stack.events.removed.disconnect(on_removal)
            # If both are selected, napari is about to remove this one too.
            if (grey := alive()) is not None and grey in stack and grey not in stack.selection:
                stack.remove(grey)

    tint.events.visible.connect(on_visibility)
    stack.events.removed.connect(on_removal)
