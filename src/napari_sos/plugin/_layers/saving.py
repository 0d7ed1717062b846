"""The kinds of file that suit a layer, and writing it as each."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from napari.components import ViewerModel
from napari.layers import Image, Labels, Layer, Surface

from ..._operations._suffixes import IMAGE_FORMATS
from ...core._shared.progress import Progress
from ...io._maps import write_map
from ...io._tables.faults import write_faults
from ...io._tables.meshes import write_mesh
from ...io.horizons import write_horizon
from ...io.volume import Volume
from ...io.writing import write
from .faults import FAULTS
from .horizon_edits import settled_times
from .map_view import HORIZON, MAP
from .surveys import grid_of, note_surveys
from .volumes import VOLUME, from_layer_data, runs_down, swapped, transposed

Kinds = Mapping[str, tuple[str, ...]]
"""The suffixes of each kind of file, by its name."""

_TABLES = {"Table": (".csv", ".tsv", ".txt", ".dat"), "XYZ": (".xyz",), "NumPy": (".npy",)}
_STICKS = {"Charisma fault sticks": (".txt", ".dat"), "Table": (".csv",)}
_MESHES = {"Wavefront mesh": (".obj",), "GOCAD surface": (".ts",)}
_TIFF = {"TIFF": (".tif", ".tiff")}
_UNITS = {"millisecond": "ms", "meter": "m", "foot": "ft"}


@dataclass(frozen=True)
class Writer:
    """Writes what a layer held when this was made, on any thread."""

    kinds: Kinds
    write: Callable[..., None]
    """Takes the path, and also ``progress=`` if it is slow."""
    slow: bool = False


def can_save(layer: Layer | None) -> bool:
    if layer is None or getattr(layer, "rgb", False):
        return False
    ours = layer.metadata.keys() & {HORIZON, MAP, FAULTS}
    return bool(ours) or isinstance(layer, Image | Labels | Surface)


def writers(viewer: ViewerModel, layer: Layer) -> list[Writer]:
    """The first suits it best."""
    note_surveys(viewer)
    own, like = layer.metadata, layer.metadata.get(VOLUME)
    if MAP in own:
        made = own[MAP]
        parts = {"values": made.values, "times": made.times, "name": made.name, "like": like}
        return [Writer(_TABLES, partial(write_map, **parts))]
    found = []
    if HORIZON in own:
        times = settled_times(viewer, layer)
        found.append(Writer(_TABLES, partial(write_horizon, times=times, like=like)))
    data, attributes, _ = layer.as_layer_data_tuple()
    if isinstance(layer, Image | Labels) and not found:
        seismic = from_layer_data(data, attributes)[1] or grid_of(data, attributes)
        formats = IMAGE_FORMATS | _TIFF if seismic else _TIFF | IMAGE_FORMATS
        found.append(Writer(formats, partial(write_image, data=data, meta=attributes), slow=True))
    if FAULTS in own:
        kinds = _STICKS | (_MESHES if layer.ndim > 2 else {})
        found.append(Writer(kinds, partial(write_faults, faults=own[FAULTS], like=like)))
    elif isinstance(layer, Surface):
        found.append(Writer(_MESHES, partial(write_surface, data=data, meta=attributes)))
    return found


def write_image(
    path: str, data: Any, meta: Mapping[str, Any], progress: Progress | None = None
) -> None:
    """With time last, and with the headers of the survey that it came from or lies on."""
    if meta.get("rgb"):
        raise ValueError("a colour image cannot be saved as seismic; split it into channels first")
    samples, volume = from_layer_data(data, meta)
    if volume is None and (grid := grid_of(data, meta)):
        samples = transposed(data[0] if meta.get("multiscale") else data, grid.order)
        volume = grid.volume
    write(path, samples, like=volume or _sampling(samples, meta), progress=progress)


def write_surface(path: str, data: Any, meta: Mapping[str, Any]) -> None:
    vertices, like = np.asarray(data[0]), meta.get("metadata", {}).get(VOLUME)
    triangles = np.asarray(data[1])
    if runs_down(meta.get("axis_labels", ())):
        vertices = vertices[:, swapped(vertices.shape[1])]
    write_mesh(path, vertices, triangles, like if isinstance(like, Volume) else None)


def _sampling(samples: Any, meta: Mapping[str, Any]) -> Volume | None:
    """The vertical axis of seismic that no longer matches its file, such as a crop."""
    if not runs_down(meta.get("axis_labels", ())) or not meta.get("units"):
        return None
    unit, step = _UNITS.get(str(meta["units"][-2])), float(meta["scale"][-2])
    if unit is None or step <= 0:
        return None
    first = float(meta["translate"][-2])
    return Volume(samples, sample_interval=step, first_sample=first, unit=unit)
