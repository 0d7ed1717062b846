"""Putting the layers of a piece of work into a viewer.

A layer whose file is missing, or that is still to be computed, has its place kept by an empty one.
That is saved as the layer it stands for, so that nothing is lost meanwhile.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from napari.components import ViewerModel
from napari.layers import Layer

from .._layers import stack
from .._layers.record import RECORD, Origin, Record
from .._layers.surveys import SURVEY, Grid
from .._layers.volumes import VOLUME, LayerData
from . import appearance
from .model import ABSENT, COPY, REFERENCE, Described, Entry, Reference
from .references import Files, fingerprint


def loaded(entry: Entry, files: Files, notes: list[str]) -> LayerData:
    """The layer, or else an empty one."""
    if not isinstance(reference := entry.data, Reference):
        return _place(entry) if entry.data is None else layer_data(entry, entry.data)
    try:
        data = files.samples(reference)
    except FileNotFoundError:
        if is_computed(entry):
            notes.append(f"{entry.name} is computed again, as {reference.path} is missing.")
        return _place(entry)
    except (OSError, ValueError) as error:
        notes.append(f"{entry.name} is not opened: {error}.")
        return _place(entry)
    if fingerprint(data) != reference.fingerprint:
        notes.append(f"{reference.path} does not hold the samples that it did when this was saved.")
    return layer_data(replace(entry, metadata=entry.metadata | {REFERENCE: reference}), data)


def layer_data(entry: Entry, data: Any) -> LayerData:
    attributes = appearance.arguments(entry.appearance, entry.kind)
    return data, attributes | {"metadata": dict(entry.metadata)}, entry.kind


def add(viewer: ViewerModel, entry: Entry, made: LayerData, position: int) -> Layer:
    shown = {each: each.visible for each in viewer.layers}
    [layer] = stack.add(viewer, [made])
    for each, visible in shown.items():  # a draped map or a channel hides others as it comes
        if each.visible != visible:
            each.visible = visible
    if (index := viewer.layers.index(layer)) != position:
        viewer.layers.move(index, position + (position > index))
    finish(layer, entry)
    if ABSENT in layer.metadata or not entry.appearance.get("visible", True):
        layer.visible = False
    return layer


def fill(viewer: ViewerModel, place: Layer, entry: Entry, made: LayerData) -> Layer:
    with _same_view(viewer):
        selected = list(viewer.layers.selection)
        layer = add(viewer, entry, made, viewer.layers.index(place))
        viewer.layers.remove(place)
        stack.select(viewer, [layer if each is place else each for each in selected])
    return layer


def finish(layer: Layer, entry: Entry) -> None:
    if ABSENT not in layer.metadata:
        appearance.finish(layer, entry.appearance, entry.kind)


def relink(
    viewer: ViewerModel,
    files: Files,
    identities: Mapping[Hashable, Hashable],
    moved: Mapping[Path, Path],
) -> None:
    """Point each record at the layers and files of now, and give each survey its headers."""

    def renewed(value: Any) -> Any:
        if isinstance(value, Record):
            settings = value.with_layers(lambda _, origin: renewed(origin))
            return replace(value, source=renewed(value.source), arguments=settings)
        if isinstance(value, Origin):
            identity = identities.get(value.identity, value.identity)
            path = value.path and moved.get(value.path, value.path)
            return replace(value, identity=identity, path=path, record=renewed(value.record))
        if isinstance(value, Grid):
            return replace(value, volume=renewed(value.volume))
        if isinstance(value, Described) and value.path:
            with suppress(OSError, ValueError):  # it is then among the missing
                return files.survey(replace(value, path=moved.get(value.path, value.path)))
        return value

    for layer in viewer.layers:
        metadata = entry.metadata if (entry := absent_entry(layer)) else layer.metadata
        origins = {key for key, value in metadata.items() if isinstance(value, Origin)}
        for key in metadata.keys() & {RECORD, VOLUME, SURVEY, *origins}:
            metadata[key] = renewed(metadata[key])
        layer.events.metadata()


def absent_entry(layer: Layer) -> Entry | None:
    return entry if isinstance(entry := layer.metadata.get(ABSENT), Entry) else None


def entry_in_place_of(layer: Layer, absent: Entry) -> Entry:
    """With the exaggeration and the identity of the empty layer that keeps its place."""
    looks = absent.appearance | {"affine": layer.affine.affine_matrix.tolist()}
    return replace(absent, identity=layer.unique_id, appearance=looks)


def is_computed(entry: Entry) -> bool:
    """A result is, where its copy is gone. One that was run to disk is too large for that."""
    return entry.data is None or (entry.data.reader == COPY and RECORD in entry.metadata)


def _place(entry: Entry) -> LayerData:
    """Vectors of no length at the layer's corners, which no widget takes, and which keep the
    sliders as they were."""
    own = appearance.arguments(entry.appearance, entry.kind)
    attributes = {name: own[name] for name in appearance.PLACEMENT if name in own}
    ndim = len(own["scale"])
    corners = np.zeros((2 * (entry.data is not None), 2, ndim))
    corners[1:, 0] = np.subtract(entry.data.shape[:ndim], 1) if entry.data else 0
    state = "to compute" if is_computed(entry) else "missing"
    attributes |= {"name": f"{entry.name} ({state})", "ndim": ndim, "metadata": {ABSENT: entry}}
    return corners, attributes, "vectors"


@contextmanager
def _same_view(viewer: ViewerModel) -> Iterator[None]:
    view = appearance.view_of(viewer)
    yield
    appearance.show_view(viewer, view)
