"""The metadata of OME-Zarr, versions 0.4 and 0.5."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._axes import SPACE
from .._micrographs import channel_lists, micrograph
from .._units import UNITS
from ..volume import Finding, Volume
from .labelled import Variable, labelled_volume
from .plain import check_image

_TRANSFORMS = "coordinateTransformations"
_TYPES = {"t": "time", "c": "channel"} | dict.fromkeys(SPACE, "space")
ORDER = tuple(_TYPES)


@dataclass(frozen=True)
class Pyramid:
    """The levels that a volume was the first of."""

    levels: tuple[Any, ...]
    zarr_format: int


def read_level(group: Any, name: str | None, findings: Any) -> Volume:
    """Open the finest level or the named one. `findings` gives those of an array and its name."""
    attrs = dict(group.attrs)
    attrs = attrs.get("ome", attrs)
    scales = attrs["multiscales"][0]
    levels = {str(level["path"]): level for level in scales["datasets"]}
    name = name or next(iter(levels))
    array = group[name]
    check_image(array.shape, array.dtype)
    stated = scales.get("axes") or ORDER[-array.ndim :]  # they were fixed before version 0.3
    axes = [{"name": each} if isinstance(each, str) else each for each in stated]
    scale, shift = np.ones(array.ndim), np.zeros(array.ndim)
    for step in (*levels.get(name, {}).get(_TRANSFORMS, ()), *scales.get(_TRANSFORMS, ())):
        factor = np.array(step.get("scale", 1.0))
        scale, shift = scale * factor, shift * factor + step.get("translation", 0.0)
    found: list[Finding] = findings(array, name)
    names = _names(axes)
    if names[-2:] != ["y", "x"]:  # a survey, with its own names
        coordinates = {
            axis["name"]: Variable(first + step * np.arange(size), (axis["name"],), axis)
            for axis, size, step, first in zip(axes, array.shape, scale, shift, strict=False)
            if "unit" in axis or step != 1 or first
        }
        dims = tuple(axis["name"] for axis in axes)
        return labelled_volume(Variable(array, dims), coordinates, {}, found)
    units = (axis.get("unit") for axis in axes)
    steps = dict(zip(names, zip(scale.tolist(), units, shift.tolist(), strict=True), strict=True))
    shown = (attrs.get("omero") or {}).get("channels") or ()
    channels = channel_lists(
        [each.get("label") for each in shown],
        [each.get("color") for each in shown],
        array.shape[names.index("c")] if "c" in names else 1,
    )
    coarser = list(levels)[list(levels).index(name) + 1 :] if name in levels else []
    arrays = (array, *(group[path] for path in coarser if path in group))
    if len(arrays) > 1:
        found.append(Finding("Levels", str(len(arrays)), "the finest is read"))
    source = Pyramid(arrays, group.metadata.zarr_format)
    return micrograph(array, names, steps, found, **channels, _source=source)


def _names(axes: Sequence[Mapping[str, Any]]) -> list[str]:
    """Return our name for each axis. A file may call time and channels what it likes."""
    names = [str(axis["name"]).lower() for axis in axes]
    for n, axis in enumerate(axes[:-2]):
        kind = axis.get("type") or _TYPES.get(names[n])
        names[n] = {"time": "t", "channel": "c", "space": "z"}.get(kind or "", f"series {n}")
    return names


def ome_attributes(
    like: Volume, shifts: Sequence[float], windows: Sequence[tuple[float, float]], version: str
) -> dict[str, Any]:
    """Return a group's attributes, for levels that are each half as wide as the last.

    `shifts` has the place of each level's first pixel, in pixels of the finest, and `windows` the
    range of each channel's values.
    """
    axes = [{"name": name, "type": _TYPES[name]} for name in like.axes]
    for axis in axes:
        if unit := like.units.get(axis["name"]):
            axis["unit"] = UNITS[unit].name if unit in UNITS else unit
    steps = np.array([like.scale.get(name, 1.0) for name in like.axes])
    origin = np.array([like.origin.get(name, 0.0) for name in like.axes])
    halved = np.isin(like.axes, ("y", "x"))
    datasets = [
        {
            "path": str(level),
            _TRANSFORMS: [
                {"type": "scale", "scale": (steps * 2.0 ** (level * halved)).tolist()},
                {"type": "translation", "translation": (origin + shift * steps * halved).tolist()},
            ],
        }
        for level, shift in enumerate(shifts)
    ]
    scales = {"axes": axes, "datasets": datasets}
    stated: dict[str, Any] = {"multiscales": [scales]}
    if like.channels or like.colours:
        colours = like.colours or ["#ffffff"] * len(windows)
        channels = [
            {
                "color": colour[1:].upper(),
                "active": True,
                "window": {"min": low, "max": high, "start": low, "end": high},
            }
            for colour, (low, high) in zip(colours, windows, strict=True)
        ]
        for channel, name in zip(channels, like.channels, strict=False):
            channel["label"] = name
        stated["omero"] = {"channels": channels}
    if version == "0.4":
        return stated | {"multiscales": [scales | {"version": version}]}
    return {"ome": {"version": version} | stated}
