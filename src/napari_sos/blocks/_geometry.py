"""The arguments that a file can give: the steps of its axes, and their bearings on the map."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..io._axes import is_picture
from ..io._positions import METRES, fitted_plane, map_unit
from ..io.volume import Volume, map_positions

FILE = "file"


def with_geometry(arguments: Mapping[str, Any], image: Any) -> dict[str, Any]:
    """With numbers for a `spacing` or `bearings` of "file", if the image is a `Volume`."""
    found = dict(arguments)
    spacing, bearings = (_is_file(found.get(name)) for name in ("spacing", "bearings"))
    if not isinstance(image, Volume):
        return found
    if is_picture(image.axes) and spacing:
        if image.voxel_size is None:
            raise ValueError("the file gives no size along z, y or x: give spacing in numbers")
        found["spacing"], spacing = image.voxel_size, False
    if bearings:
        found["bearings"] = _bearings(image)
    if spacing or (bearings and found.get("spacing") is None):  # oblong bins would skew an azimuth
        found["spacing"] = _steps(image)
        if image.unit not in METRES and found.get("attribute", "dip") in ("dip", "angle", "plunge"):
            unit = image.unit or "unit"
            warnings.warn(
                f"the vertical axis is not a length, so this angle takes 1 {unit} for 1 m; the "
                f"attribute 'slope' is in {unit}/m, or give spacing with a vertical step in metres",
                stacklevel=4,
            )
    return found


def _is_file(value: Any) -> bool:
    return isinstance(value, str) and value == FILE


def _steps(volume: Volume) -> tuple[float, ...]:
    """In metres, or along time in its own unit."""
    steps = [volume.spacing.get(name, 0.0) for name in volume.axes[:-1]]
    steps.append((volume.sample_interval or 0.0) * METRES.get(volume.unit, 1))
    if unknown := [name for name, step in zip(volume.axes, steps, strict=True) if not step]:
        raise ValueError(
            f"the file gives no step along {' or '.join(unknown)}: give spacing in numbers"
        )
    return tuple(steps)


def _bearings(volume: Volume) -> tuple[float, ...]:
    positions = map_positions(volume)
    if positions is None or np.isnan(positions).all() or map_unit(volume) == "angle":
        raise ValueError("the file has no projected map coordinates: give bearings in numbers")
    east, north = fitted_plane(positions)[0][1:].T
    return tuple((np.degrees(np.arctan2(east, north)) % 360).tolist())
