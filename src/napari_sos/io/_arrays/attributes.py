"""The attributes in which our own Zarr arrays describe themselves.

Version 1 has no `version`. Version 2 adds the map coordinates and each trace's own sampling.
A micrograph also has `calibration`, without which the rest can still be read.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._axes import is_picture
from .._micrographs import CALIBRATION, calibration_of
from .._positions import Placement, fitted_plane, map_unit, on_plane, trace_sampling
from ..volume import Finding, Volume, map_positions

VERSION = 2
_MOST_LISTED = 20_000
"""Beyond so many traces, coordinates that lie on a plane to 1% of a step are kept as the plane."""


def attributes_of(like: Volume) -> dict[str, Any]:
    """What `described` needs to make the volume again."""
    given: dict[str, Any] = {
        "version": VERSION,
        "sample_interval": like.sample_interval and float(like.sample_interval),
        "first_sample": float(like.first_sample),
        "unit": like.unit,
        "lines": {name: np.asarray(each).tolist() for name, each in trace_numbers(like).items()},
        "spacing": {name: float(step) for name, step in like.spacing.items()},
    }
    if is_picture(like.axes):
        given["calibration"] = calibration_of(like)
    if (positions := map_positions(like)) is not None and not np.isnan(positions).all():
        plane, fitted = fitted_plane(positions)
        step = np.hypot(*plane[1:].T).max(initial=0)
        flat = positions.size > 2 * _MOST_LISTED and np.nanmax(abs(fitted - positions)) < step / 100
        given["map_unit"] = map_unit(like)
        given |= {"map_plane": plane.tolist()} if flat else {"map_positions": _listed(positions)}
    if (sampling := trace_sampling(like)) is not None:
        given["trace_sampling"] = _listed(sampling)
    return given


def trace_numbers(like: Volume) -> dict[str, np.ndarray]:
    """The numbers along each axis, and in a section also the other numbers of each trace."""
    section = like.shape[:1] if len(like.shape) == 2 else None
    return {n: v for n, v in like.lines.items() if n in like.axes or np.shape(v) == section}


def _listed(values: np.ndarray) -> list[Any]:
    """JSON has null, and no NaN."""
    return [None if np.isnan(x) else x for x in values.ravel().tolist()]


@dataclass(frozen=True)
class _Plane:
    """Positions that are worked out when they are asked for."""

    plane: np.ndarray
    lateral: tuple[int, ...]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return on_plane(self.plane, self.lateral).round(4)


def described(
    array: Any, axes: Sequence[str], given: Mapping[str, Any], findings: Sequence[Finding]
) -> Volume:
    """The volume of an array with our attributes."""
    lateral = tuple(array.shape[:-1])

    def pairs(key: str) -> np.ndarray | None:
        return np.array(given[key], float).reshape(*lateral, 2) if key in given else None

    positions: Any = pairs("map_positions")
    if "map_plane" in given:
        positions = _Plane(
            np.array(given["map_plane"], float).reshape(len(lateral) + 1, 2), lateral
        )
    if isinstance(version := given.get("version"), int) and version > VERSION:
        reason = "a later napari-sos wrote it, and what is new in it is not read"
        findings = [*findings, Finding("Version", str(version), reason, True)]
    return Volume(
        array,
        sample_interval=given["sample_interval"],
        first_sample=given.get("first_sample", 0.0),
        unit=str(given.get("unit", "")),
        axes=tuple(axes) if all(axes) else (),
        lines={k: np.array(v) + 0 for k, v in dict(given.get("lines", {})).items()},
        spacing={k: float(v) for k, v in dict(given.get("spacing", {})).items()},
        findings=tuple(findings),
        **{k: v for k, v in dict(given.get("calibration", {})).items() if k in CALIBRATION},
        _source=Placement(positions, given.get("map_unit", ""), pairs("trace_sampling"), lateral),
    )
