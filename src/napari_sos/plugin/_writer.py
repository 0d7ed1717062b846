"""napari's writers for image, labels and surface layers."""

from __future__ import annotations

from typing import Any

import napari

from ._layers import saving
from ._layers.surveys import note_surveys


def write_layer(path: str, data: Any, meta: dict[str, Any]) -> list[str]:
    """Save a layer with time last, and with the headers of the survey on whose grid it lies.

    Any other is saved as a micrograph, with its scale and units.
    """
    if (viewer := napari.current_viewer()) is not None:
        note_surveys(viewer)  # in the layer's metadata, which `meta` shares
    saving.write_image(path, data, meta)
    return [str(path)]


def write_channels(path: str, layers: list[Any]) -> list[str]:
    """Save image layers as the channels of one file."""
    if (viewer := napari.current_viewer()) is not None:
        note_surveys(viewer)
    saving.write_channels(path, layers)
    return [str(path)]


def write_surface(path: str, data: Any, meta: dict[str, Any]) -> list[str]:
    """Save a mesh, in the survey's map coordinates and times if it has a survey."""
    saving.write_surface(path, data, meta)
    return [str(path)]
