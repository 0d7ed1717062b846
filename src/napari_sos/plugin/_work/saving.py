"""From a viewer to a file."""

from __future__ import annotations

import math
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from napari.components import ViewerModel
from napari.layers import Image, Labels, Layer

from .._layers.camera import SLICE_OF, SLICED
from .._layers.map_view import MAP
from .._layers.record import Record, record_of
from .._layers.source import Source
from .._layers.stack import TEMPORARY, is_opaque
from .appearance import KINDS, appearance_of, view_of
from .file import write_work
from .model import REFERENCE, SUFFIX, Entry, Work
from .placing import absent_entry, entry_in_place_of
from .references import in_memory, reference_to
from .settings import check_record

_LARGEST_COPY = 1 << 30
"""Bytes of a lazy image that has no file to refer to."""


def save_work(viewer: ViewerModel, path: str | os.PathLike[str]) -> list[str]:
    """Write every layer but previews and the like, and the view. Tells what could not be kept."""
    path = Path(path).absolute()
    if path.suffix.lower() != SUFFIX:
        raise ValueError(f"a piece of work is saved as {SUFFIX}, not as {path.name!r}")
    layers = [layer for layer in viewer.layers if TEMPORARY not in layer.metadata]
    if not layers:
        raise ValueError("there is nothing to save: the viewer has no layers")
    entries, notes = [], []
    for layer in layers:
        try:
            entries.append(_entry(viewer, layer))
        except ValueError as error:
            notes.append(f"{layer.name} is not saved: {error}.")
    view = view_of(viewer)
    view["selected"] = [layer.unique_id for layer in layers if layer in viewer.layers.selection]
    sliced = {each.metadata.get(SLICE_OF) for each in viewer.layers if is_opaque(each)}
    for identity in sliced & {entry.identity for entry in entries}:
        view["three_slices"] = identity
    return notes + write_work(path, Work(entries, view))


def _entry(viewer: ViewerModel, layer: Layer) -> Entry:
    if absent := absent_entry(layer):
        return entry_in_place_of(layer, absent)
    if (kind := layer.as_layer_data_tuple()[2]) not in KINDS:
        raise ValueError(f"it is a layer of the kind {kind}")
    looks = appearance_of(layer, kind)
    looks["visible"] |= SLICED in layer.metadata or _is_map_out_of_view(viewer, layer)
    metadata = {key: each for key, each in layer.metadata.items() if key not in (REFERENCE, SLICED)}
    data = _samples(viewer, layer) if isinstance(layer, Image | Labels) else layer.data
    return Entry(layer.unique_id, kind, data, looks, metadata)


def _is_map_out_of_view(viewer: ViewerModel, layer: Layer) -> bool:
    """A map hides itself from sections, and must come back in map view."""
    if not (isinstance(layer, Image) and MAP in layer.metadata):
        return False
    return layer.ndim - 1 in Source.of(layer).displayed(viewer)


def _samples(viewer: ViewerModel, layer: Image | Labels) -> Any:
    """A reference where a file has them, None where they are computed, and else themselves."""
    if layer.multiscale:
        return [np.asarray(_modest(level)) for level in layer.data]
    data, record = layer.data, record_of(layer)
    if isinstance(layer, Labels) and in_memory(data):
        return data
    if reference := reference_to(layer):
        return reference
    if record is not None and not in_memory(data) and _can_be_made(viewer, record):
        with suppress(ValueError):
            check_record(record)
            return None
    return _modest(data)


def _can_be_made(viewer: ViewerModel, record: Record) -> bool:
    """Whether each input is still in the viewer, or else in a file or can be made itself."""
    deleted = (each for each in record.origins if each.find(viewer) is None)
    return all(_can_be_made(viewer, e.record) if e.record else e.path for e in deleted)


def _modest(data: Any) -> Any:
    if not in_memory(data) and math.prod(data.shape) * data.dtype.itemsize > _LARGEST_COPY:
        raise ValueError("it is over 1 GiB, and in no file that this plugin reads")
    return data
