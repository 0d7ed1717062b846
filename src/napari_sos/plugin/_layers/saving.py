"""The kinds of file that suit a layer, and writing it as each."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from napari.components import ViewerModel
from napari.layers import Image, Labels, Layer, Surface
from napari.utils.colormaps import ensure_colormap

from ..._operations._suffixes import IMAGE_FORMATS, MICROGRAPH_FORMATS, split_suffix
from ...core._shared.progress import Progress
from ...io._axes import is_picture
from ...io._maps import write_map
from ...io._micrographs import channel_lists, colour_code
from ...io._tables.faults import write_faults
from ...io._tables.meshes import write_mesh
from ...io.horizons import write_horizon
from ...io.volume import Volume
from ...io.writing import write
from .calibration import as_micrograph, is_unnamed, is_unscaled, kept_calibration
from .faults import FAULTS
from .horizon_edits import settled_times
from .map_view import HORIZON, MAP
from .source import Source
from .surveys import grid_of, note_surveys
from .volumes import VOLUME, LayerData, from_layer_data, runs_down, swapped, transposed

Kinds = Mapping[str, tuple[str, ...]]
"""The suffixes of each kind of file, by its name."""

_TABLES = {"Table": (".csv", ".tsv", ".txt", ".dat"), "XYZ": (".xyz",), "NumPy": (".npy",)}
_STICKS = {"Charisma fault sticks": (".txt", ".dat"), "Table": (".csv",)}
_MESHES = {"Wavefront mesh": (".obj",), "GOCAD surface": (".ts",)}
_TIFF = {"TIFF": MICROGRAPH_FORMATS["TIFF"]}
_OF_TRACES = (".sgy", ".segy", ".seg", ".su", ".rsf", ".h", ".hh")
_GRID = ("shape", "axes", "scale", "units", "origin")
_UNITS = {"millisecond": "ms", "meter": "m", "foot": "ft"}


@dataclass(frozen=True)
class Writer:
    """Writes what a layer held when this was made, on any thread."""

    kinds: Kinds
    write: Callable[..., None]
    """Takes the path, and also ``progress=`` if it is slow."""
    slow: bool = False


def can_save(layer: Layer | None) -> bool:
    if layer is None:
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
        formats = image_formats(layer)
        found.append(Writer(formats, partial(write_image, data=data, meta=attributes), slow=True))
    if FAULTS in own:
        kinds = _STICKS | (_MESHES if layer.ndim > 2 else {})
        found.append(Writer(kinds, partial(write_faults, faults=own[FAULTS], like=like)))
    elif isinstance(layer, Surface):
        found.append(Writer(_MESHES, partial(write_surface, data=data, meta=attributes)))
    return found


def image_formats(layer: Layer | None) -> Kinds:
    """Return the formats for an image or labels layer, with the one that suits it best first."""
    if layer is None:
        return IMAGE_FORMATS
    data, attributes, _ = layer.as_layer_data_tuple()
    if attributes.get("rgb"):
        return MICROGRAPH_FORMATS
    if (
        Source.of(layer).seismic
        or from_layer_data(data, attributes)[1]
        or grid_of(data, attributes)
    ):
        return IMAGE_FORMATS | _TIFF
    return MICROGRAPH_FORMATS | IMAGE_FORMATS


def write_image(
    path: str, data: Any, meta: Mapping[str, Any], progress: Progress | None = None
) -> None:
    """With time last and the headers of its survey, or else with its scale and its channels."""
    if meta.get("rgb") and Path(path).suffix.lower() in _OF_TRACES:
        raise ValueError("a colour image cannot be saved as seismic; split it into channels first")
    samples, volume = from_layer_data(data, meta)
    if meta.get("rgb"):
        volume = as_micrograph(samples, meta)
    elif volume is None and (grid := grid_of(data, meta)):
        samples = transposed(data[0] if meta.get("multiscale") else data, grid.order)
        volume = grid.volume
    like = volume or _sampling(samples, meta) or micrograph_for(path, samples, meta)
    write(path, samples, like=like, progress=progress)


def micrograph_for(path: str | Path, samples: Any, meta: Mapping[str, Any]) -> Volume | None:
    """Return the `like` of a layer that is not seismic, if the file is to hold anything of it."""
    labels, suffix = meta.get("axis_labels", ()), split_suffix(Path(path))[1].lower()
    if runs_down(labels) or suffix in _OF_TRACES or "scale" not in meta:
        return None
    known = kept_calibration(meta.get("metadata", {}), len(meta["scale"])) or is_picture(labels)
    described = not (is_unscaled(meta) and all(map(is_unnamed, labels)))
    is_tiff = suffix in _TIFF["TIFF"] and "time" not in labels[-1:]
    wanted = known or suffix.startswith(".ome") or (described and is_tiff)
    return as_micrograph(samples, meta) if wanted else None


def write_channels(path: str, layers: Sequence[LayerData]) -> None:
    """Write image layers that lie on one grid as the channels of one file."""
    import dask.array

    volumes = [as_micrograph(from_layer_data(data, meta)[0], meta) for data, meta, _ in layers]
    first, names, colours = volumes[0], [], []
    for volume, (_, meta, _) in zip(volumes, layers, strict=True):
        if {"c", "s"} & set(volume.axes) or runs_down(meta["axis_labels"]):
            raise ValueError(
                f"{meta['name']} is not one channel of a micrograph: save it by itself"
            )
        if any(getattr(volume, k) != getattr(first, k) for k in _GRID):
            raise ValueError(
                f"{meta['name']} and {layers[0][1]['name']} differ in shape, axes or scale, and so "
                "cannot be channels of one file"
            )
        names.append(volume.channels[0] if volume.channels else meta["name"])
        colours.append(colour_code(255 * ensure_colormap(meta["colormap"]).colors[-1, :3]))
    if len(set(names)) < len(names):  # such as a channel and its result
        names = [meta["name"] for _, meta, _ in layers]
    axis = len(first.shape) - 2
    data = dask.array.stack([dask.array.asarray(each.data, name=False) for each in volumes], axis)
    axes = (*first.axes[:axis], "c", *first.axes[axis:])
    lists: dict[str, Any] = channel_lists(names, colours, len(names))
    write(path, replace(first, data=data, axes=axes, **lists))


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
