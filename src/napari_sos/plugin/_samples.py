"""Synthetic sample data. Each public function here is an entry of File > Open Sample."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._synthetic import dips, salt, shapes, surveys
from .._synthetic import gathers as gather_scenes
from ..io.volume import Volume
from ._layers import readout
from ._layers.volumes import LayerData, to_layer_data
from ._layers.watching import watch

_INTERVAL_MS, _SPACING_M = 4.0, 6.25
_PIXEL_UM = 0.2
_PHOTONS, _BACKGROUND = 14, 1.5


def faulted_section() -> list[LayerData]:
    """Faulted section (2D)"""
    return [_layer("section", surveys.migrated((360, 300), seed=2, max_slope=1.5).noisy)]


def faulted_cube() -> list[LayerData]:
    """Faulted cube (3D)"""
    return [_layer("cube", surveys.migrated((64, 128, 128), 1, max_slope=1.5, faults=2).noisy)]


def crossing_events() -> list[LayerData]:
    """Crossing events (2D)"""
    return [_layer("crossing events", dips.crossing_events().image)]


def rings() -> list[LayerData]:
    """Rings (2D)"""
    return [_layer("rings", dips.rings(), spacing=_INTERVAL_MS)]


def pinch_out() -> list[LayerData]:
    """Pinch-out (2D)"""
    return [_layer("pinch-out", salt.pinch_out().noisy)]


def salt_section() -> list[LayerData]:
    """Salt body (2D)"""
    return [_layer("salt", salt.salt_body().noisy)]


def salt_cube() -> list[LayerData]:
    """Salt body (3D)"""
    return [_layer("salt cube", salt.salt_body((80, 96, 88)).noisy)]


def shifted_gather() -> list[LayerData]:
    """Gather with shifted traces (2D)"""
    return [_layer("gather", gather_scenes.shifted_gather().noisy, ("offset",), spacing=25)]


def prestack_line() -> list[LayerData]:
    """Prestack line (3D)"""
    gathers = gather_scenes.prestack((96, 12, 128)).noisy
    return [_layer("prestack", gathers, ("crossline", "offset"))]


def wells() -> list[LayerData]:
    """Section with wells (2D)"""
    scene = gather_scenes.well_scene((200, 160))
    image = _layer("well section", scene.image)
    placement = {key: image[1][key] for key in ("scale", "translate", "units", "axis_labels")}
    style = {"size": 2.5, "face_color": "value", "face_colormap": "viridis", "border_width": 0}
    points = {"name": "wells", "features": {"value": scene.values}, **placement, **style}
    return [image, (np.flip(scene.points, axis=1), points, "points")]


def cells() -> list[LayerData]:
    """Cells, two channels (2D)"""
    *channels, labels = shapes.cells()
    rng = np.random.default_rng(0)
    placement = {"scale": (_PIXEL_UM,) * 2, "units": ("µm",) * 2, "axis_labels": ("y", "x")}
    layers: list[LayerData] = []
    for name, colour, clean in zip(
        ("actin", "nuclei"), ("magenta", "green"), channels, strict=True
    ):
        counts = rng.poisson(_PHOTONS * clean + _BACKGROUND).astype(np.uint16)
        style: dict[str, Any] = {"name": name, "colormap": colour, "blending": "additive"}
        style |= {"contrast_limits": (0, _PHOTONS + _BACKGROUND)}
        layers.append((counts, placement | style, "image"))
    watch()
    outlines = {"name": "cells", "opacity": 0.2}
    return [*layers, (labels.astype(np.uint8), placement | outlines, "labels")]


def _layer(
    name: str, data: np.ndarray, lateral: tuple[str, ...] = (), spacing: float = _SPACING_M
) -> LayerData:
    lateral = lateral or ("inline", "crossline")[3 - data.ndim :]
    first = {"inline": 100, "crossline": 300}
    volume = Volume(
        data,
        sample_interval=_INTERVAL_MS,
        axes=(*lateral, "time"),
        lines={
            a: first[a] + np.arange(n)
            for a, n in zip(lateral, data.shape, strict=False)
            if a in first
        },
        spacing={axis: 25 if axis == "offset" else spacing for axis in lateral},
    )
    readout.show_in_current_viewer()
    watch()
    return to_layer_data(volume, name)
