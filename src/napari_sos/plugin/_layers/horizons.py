"""Horizons as paths, meshes and marks, and a file of one as layers over its seismic."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from napari.components import ViewerModel
from napari.layers import Image
from napari.utils.colormaps import CyclicLabelColormap

from ...io.horizons import read_horizon
from .._napari_workarounds.proxies import unwrapped
from . import colours
from .map_view import HORIZON as HORIZON
from .source import Source
from .stack import TEMPORARY
from .volumes import VOLUME, LayerData

HORIZON_FILE = "horizon_file"
"""The key in a layer's metadata of the file from which its horizon was read."""

INK = "#ffd400"

# Labels are for slices. In 3D they would hide the surface, so there they are on a plane far away.
SLICES_ONLY = {"depiction": "plane", "plane": {"position": (-1e6, 0, 0), "normal": (1, 0, 0)}}


def seismic_in(viewer: ViewerModel | None) -> Source:
    """The selected section or cube, or else the top one."""
    viewer = unwrapped(viewer)
    for layer in [*viewer.layers.selection, *reversed(viewer.layers)] if viewer else ():
        lasting = isinstance(layer, Image) and TEMPORARY not in layer.metadata
        if lasting and (source := Source.of(layer)).volume and len(source.shape) in (2, 3):
            return source
    raise ValueError("a horizon lies on seismic: open its section or cube first")


def horizon_layers(path: Path, source: Source) -> list[LayerData]:
    """A path in a section. In a cube a surface, with labels that show it on every slice."""
    times = read_horizon(path, source.volume)
    if np.isnan(times).all():
        raise ValueError(f"{path.name} has no picks")
    common = source.placed() | {"name": path.stem}
    common["metadata"] = {HORIZON: times, HORIZON_FILE: path.absolute(), VOLUME: source.volume}
    if times.ndim == 1:
        paths = [each[:, source.order] for each in horizon_paths(times)]
        return [(paths, common | path_style(source), "shapes")]
    marks = source.as_shown(horizon_marks(times, source.shape[-1]))
    ink = {"colormap": CyclicLabelColormap(colors=["transparent", INK]), "opacity": 1}
    points, faces = horizon_mesh(np.clip(times, 0, source.shape[-1] - 1))
    if not len(faces):
        return [(marks, common | ink, "labels")]
    style = {"name": f"{path.stem} surface", "colormap": colours.HEIGHTS, "shading": "smooth"}
    mesh = (points[:, source.order], faces, points[:, -1])
    return [(marks, common | ink | SLICES_ONLY, "labels"), (mesh, common | style, "surface")]


def path_style(source: Source) -> dict[str, Any]:
    """The thinnest line that is unbroken when the whole section is in a small window."""
    width = max(source.shape[-2:]) / 450
    style = {"shape_type": "path", "edge_color": INK, "edge_width": width, "opacity": 1}
    return style | {"ndim": len(source.shape)}


def horizon_paths(times: np.ndarray) -> list[np.ndarray]:
    """The unbroken stretches of a section's horizon, each as (trace, time) points."""
    points = np.column_stack([np.arange(len(times)), times])
    stretches = (points[span] for span in np.ma.clump_unmasked(np.ma.masked_invalid(times)))
    return [each if len(each) > 1 else each + np.array([[-0.5, 0], [0.5, 0]]) for each in stretches]


def horizon_mesh(times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Vertices and triangles of a cube's horizon, with holes where it is lost."""
    known = np.isfinite(times)
    index = np.where(known, np.cumsum(known).reshape(known.shape) - 1, -1)
    a, b, c, d = index[:-1, :-1], index[1:, :-1], index[:-1, 1:], index[1:, 1:]
    faces = np.stack([a, b, c, c, b, d], axis=-1).reshape(-1, 3)
    return np.column_stack([np.argwhere(known), times[known]]), faces[faces.min(axis=1) >= 0]


def horizon_marks(times: np.ndarray, length: int) -> np.ndarray:
    """An image of traces of `length` samples that is 1 on the horizon and 0 elsewhere."""
    image = np.zeros((*times.shape, length), np.uint8)
    known = np.isfinite(times)
    image[(*np.nonzero(known), np.clip(np.rint(times[known]).astype(int), 0, length - 1))] = 1
    return image
