"""What the plugin does for each layer that enters a viewer, whoever adds it."""

from __future__ import annotations

import weakref
from typing import Any

import napari
from napari.components import ViewerModel

from .._napari_workarounds.proxies import unwrapped
from .horizon_edits import follow_edits
from .stack import TEMPORARY
from .surveys import note_surveys

_watched: weakref.WeakSet[ViewerModel] = weakref.WeakSet()


def watch(viewer: ViewerModel | None = None) -> None:
    """Begin, unless it has begun. Readers and samples are not told of the viewer."""
    viewer = unwrapped(napari.current_viewer() if viewer is None else viewer)
    if viewer is None or viewer in _watched:
        return
    _watched.add(viewer)
    alive = weakref.ref(viewer)

    def on_insertion(event: Any) -> None:
        if (viewer := alive()) is not None and TEMPORARY not in event.value.metadata:
            follow_edits(viewer, event.value)
            note_surveys(viewer)

    viewer.layers.events.inserted.connect(on_insertion)
    for layer in viewer.layers:
        follow_edits(viewer, layer)
    note_surveys(viewer)
