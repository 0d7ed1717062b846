"""The layers that could not be opened at once: finding their files, and computing them."""

from __future__ import annotations

import os
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from napari.components import ViewerModel
from napari.layers import Layer

from ..._operations import catalogue
from ...io._axes import is_picture
from ...io.reading import read
from .._layers import stack
from .._layers.micrographs import micrograph_layer
from .._layers.record import RECORD, Origin, Record
from .._layers.surveys import SURVEY
from .._layers.volumes import VOLUME, to_layer_data
from .._napari_workarounds.slicing import slice_in_background
from .._run.compute import Outcome, compute
from .._run.request import Request
from .model import ABSENT, Described
from .placing import absent_entry, entry_in_place_of, fill, is_computed, layer_data, loaded, relink
from .references import Files, fingerprint


def missing(viewer: ViewerModel) -> list[Path]:
    """The files that are wanted: for a layer's samples, or for the headers of its survey."""
    paths = []
    for layer in viewer.layers:
        if (entry := absent_entry(layer)) and not is_computed(entry):
            paths.append(entry.data.path)
        if (volume := _described(layer)) and volume.path:
            paths.append(volume.path)
    return list(dict.fromkeys(paths))


def find_again(viewer: ViewerModel, lost: Path, found: Path) -> list[str]:
    """Use one file for another, and look beside it for the other missing ones.

    Raises OSError or ValueError, and changes nothing, if it has not the shape of the lost one.
    """
    files, notes, moved = Files(), list[str](), {}
    for path in sorted(missing(viewer), key=lambda path: path != lost):
        place = found.absolute() if path == lost else _moved_alike(path, lost, found.absolute())
        try:
            _try(viewer, files, path, place)
            moved[path] = place
        except (OSError, ValueError):
            if path == lost:
                raise
    identities = {}
    for layer in list(viewer.layers):
        if (entry := absent_entry(layer)) and getattr(entry.data, "path", None) in moved:
            entry = entry_in_place_of(layer, entry)
            entry = replace(entry, data=replace(entry.data, path=moved[entry.data.path]))
            filled = fill(viewer, layer, entry, loaded(entry, files, notes))
            identities[layer.unique_id] = filled.unique_id
    relink(viewer, files, identities, moved)
    return notes


def next_to_compute(viewer: ViewerModel, but: Collection[Layer] = ()) -> Layer | None:
    """The place of a result that has all its inputs."""
    for layer in viewer.layers:
        entry = None if layer in but else absent_entry(layer)
        if entry and is_computed(entry) and _has_inputs(viewer, entry.metadata[RECORD]):
            return layer
    return None


def request_for(viewer: ViewerModel, place: Layer) -> Request:
    return _request(viewer, place.metadata[ABSENT].metadata[RECORD])


def show_computed(viewer: ViewerModel, place: Layer, outcome: Outcome) -> list[str]:
    """Put a result in its place, looking as it did."""
    entry = entry_in_place_of(place, place.metadata[ABSENT])
    data = next(data for data, _, kind in outcome.layers if kind == entry.kind)
    filled = fill(viewer, place, entry, layer_data(entry, data))
    if outcome.lazy:
        slice_in_background(viewer, [filled])
    relink(viewer, Files(), {place.unique_id: filled.unique_id}, {})
    if entry.data is not None and fingerprint(data) != entry.data.fingerprint:
        return [f"{entry.name} was computed again, and is not exactly what was saved."]
    return []


def _described(layer: Layer) -> Described | None:
    """Its survey, if the file of that has not been read."""
    volume = layer.metadata.get(VOLUME) or getattr(layer.metadata.get(SURVEY), "volume", None)
    return volume if isinstance(volume, Described) else None


def _moved_alike(path: Path, lost: Path, found: Path) -> Path:
    """Where a file would be if it had moved with another, or else beside that."""
    with suppress(ValueError):  # they were on different drives
        alike = Path(os.path.normpath(found.parent / os.path.relpath(path, lost.parent)))
        if alike.exists():
            return alike
    return found.with_name(path.name)


def _try(viewer: ViewerModel, files: Files, path: Path, place: Path) -> None:
    """Raise unless a file can serve all that wanted another."""
    for entry in filter(None, map(absent_entry, viewer.layers)):
        if getattr(entry.data, "path", None) == path:
            files.samples(replace(entry.data, path=place))
    for layer in viewer.layers:
        if (volume := _described(layer)) and volume.path == path:
            files.survey(replace(volume, path=place))


def _has_inputs(viewer: ViewerModel, record: Record) -> bool:
    for origin in record.origins:
        if (layer := origin.find(viewer)) is not None:
            if ABSENT in layer.metadata:
                return False
        elif origin.record and not _has_inputs(viewer, origin.record):
            return False
    return True


def _request(viewer: ViewerModel, record: Record) -> Request:
    settings = record.with_layers(lambda _, origin: _input(viewer, origin, record.lazy))
    operation, source = catalogue()[record.operation], _input(viewer, record.source, record.lazy)
    return Request(viewer, operation, source, settings, record.views, record.by_slice)


def _input(viewer: ViewerModel, origin: Origin, lazy: bool) -> Layer:
    """One that has been deleted is made again, outside the viewer."""
    if (layer := origin.find(viewer)) is not None:
        return layer
    if origin.record:
        data, attributes, kind = compute(_request(viewer, origin.record)).layers[0]
        attributes.pop(stack.COLOUR_BAR, None)
    elif origin.path:
        volume = read(origin.path, lazy=lazy, **origin.overrides)
        as_layer = micrograph_layer if is_picture(volume.axes) else to_layer_data
        data, attributes, kind = as_layer(volume, origin.name)
    else:
        raise ValueError(f"it was made from {origin.name!r}, which was deleted")
    return Layer.create(data, attributes | {"visible": False}, kind)
