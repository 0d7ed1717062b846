"""Samples, and what is known about where they lie."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..core._shared import checks
from ._axes import SPACE, is_picture
from ._units import converted, unit_symbol

DEPTH_UNITS = ("m", "ft")
_LATERAL = {0: (), 1: ("trace",), 2: ("inline", "crossline"), 3: ("inline", "crossline", "offset")}


class Finding(NamedTuple):
    """Something that was decided about a file, and on what evidence."""

    topic: str
    value: str
    reason: str = ""
    warning: bool = False

    def __str__(self) -> str:
        return f"{self.topic}: {self.value}" + (f" ({self.reason})" if self.reason else "")


@dataclass(frozen=True, eq=False, repr=False)
class Volume:
    """A section, gather, cube or prestack volume, with time (or depth) as its last axis.

    `read` returns one. Make one yourself to tell `write` how an array is sampled. Filters take it
    in place of its `data`, which they load, and never mix its channels, time points or offsets.

    A micrograph has no such last axis. Its axes are named "t", "c", "z", "y" and "x", and "s" for
    the samples of a colour, and it has `scale`, `units`, `origin`, `channels` and `colours`.

    Attributes
    ----------
    data : array-like
        A NumPy array or, for a large file, an array that reads only the slices asked of it and
        can be pickled. ``numpy.asarray`` loads either. Missing traces are zero.
    sample_interval : float or None
        The step of the last axis in `unit`, or None where the file does not say.
    first_sample : float
        The time or depth of the first sample, in `unit`.
    unit : str
        "ms", "ns", "m", "ft", another unit that the file names, or "" for none.
    axes : tuple of str
        The name of each axis, such as ``("inline", "crossline", "time")``.
    lines : mapping of str to ndarray
        The line numbers or offsets along an axis, by its name, where the file has them. Traces in
        file order, on the axis "trace", have instead those of "inline", "crossline", "cdp" and
        "offset" that their headers hold, one number a trace.
    spacing : mapping of str to float
        Metres from one trace to the next along an axis, by its name, where it is known.
    scale, units, origin : mapping
        Of a micrograph: the step along an axis, its unit and the place of the first sample, by the
        name of the axis, where they are known. `spacing` and `sample_interval` follow from them.
    channels, colours : tuple of str
        Of a micrograph: the name of each channel and its colour as "#rrggbb", or nothing.
    text_header : str
        The text header of a SEG-Y file, or the history of an RSF or SEP file.
    findings : tuple
        What was detected and why. Each has `topic`, `value`, `reason` and `warning`.
    path : Path or None
        The file that was read.
    overrides : mapping
        The keywords of `read` that replaced what would have been detected.

    Examples
    --------
    >>> Volume(np.zeros((3, 4, 50)), sample_interval=2).axes
    ('inline', 'crossline', 'time')
    >>> scale, units = {"z": 2, "y": 0.5, "x": 0.5}, dict.fromkeys("zyx", "um")
    >>> Volume(np.zeros((5, 2, 40, 40)), axes="zcyx", scale=scale, units=units).voxel_size
    (2.0, 0.5, 0.5)
    """

    data: Any
    sample_interval: float | None = field(default=None, kw_only=True)
    first_sample: float = field(default=0.0, kw_only=True)
    unit: str = field(default="ms", kw_only=True)
    axes: tuple[str, ...] = field(default=(), kw_only=True)
    lines: Mapping[str, np.ndarray] = field(default_factory=dict, kw_only=True)
    spacing: Mapping[str, float] = field(default_factory=dict, kw_only=True)
    scale: Mapping[str, float] = field(default_factory=dict, kw_only=True)
    units: Mapping[str, str] = field(default_factory=dict, kw_only=True)
    origin: Mapping[str, float] = field(default_factory=dict, kw_only=True)
    channels: tuple[str, ...] = field(default=(), kw_only=True)
    colours: tuple[str, ...] = field(default=(), kw_only=True)
    text_header: str = field(default="", kw_only=True)
    findings: tuple[Finding, ...] = field(default=(), kw_only=True)
    path: Path | None = field(default=None, kw_only=True)
    overrides: Mapping[str, Any] = field(default_factory=dict, kw_only=True)
    _source: Any = field(default=None, kw_only=True)
    """What the file's own format needs to write its headers again."""

    def __post_init__(self) -> None:
        if not hasattr(self.data, "shape"):
            object.__setattr__(self, "data", np.asarray(self.data))
        if self.sample_interval is not None:
            checks.number("sample_interval", self.sample_interval, above=True)
        checks.number("first_sample", self.first_sample, -np.inf)
        ndim = len(self.shape)
        object.__setattr__(self, "axes", tuple(self.axes) or axis_names(ndim, self.unit))
        if len(self.axes) != ndim:
            raise ValueError(f"axes has {len(self.axes)} names, but data has shape {self.shape}")
        if is_picture(self.axes):
            for name, value in _calibrated(self).items():
                object.__setattr__(self, name, value)
        elif self.scale or self.units or self.origin or self.channels or self.colours:
            raise ValueError(
                "scale, units, origin, channels and colours are for axes such as 'zcyx', "
                f"not {self.axes}"
            )
        for name, size in zip(self.axes, self.shape, strict=True):
            if name in self.lines and len(self.lines[name]) != size:
                raise ValueError(f"lines has {len(self.lines[name])} {name} numbers, not {size}")

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of `data`."""
        return tuple(self.data.shape)

    @property
    def voxel_size(self) -> tuple[float, ...] | None:
        """A micrograph's steps along z, y and x, in the unit of x, or None if one is unknown.

        A single plane has two.
        """
        sizes = dict(zip(self.axes, self.shape, strict=True))
        names = [name for name in sizes if name in SPACE and (name != "z" or sizes[name] > 1)]
        unit = self.units.get("x", "")
        steps = [converted(self.scale.get(n, 0), self.units.get(n, ""), unit) or 0 for n in names]
        return tuple(steps) if steps and all(steps) else None

    def to_xarray(self) -> Any:
        """The volume as an ``xarray.DataArray``, which needs xarray to be installed.

        Returns
        -------
        xarray.DataArray
            With `axes` as its dimensions. Its coordinates are the line numbers, the times or
            depths, and ``cdp_x`` and ``cdp_y`` where there are map coordinates. Samples that are
            still in their file come as a dask array.
        """
        from ._arrays.data_arrays import to_xarray

        return to_xarray(self)

    @staticmethod
    def from_xarray(array: Any) -> Volume:
        """The volume of an ``xarray.DataArray``.

        Parameters
        ----------
        array : xarray.DataArray
            Its dimensions and coordinates are understood as those of a netCDF file are.

        Returns
        -------
        Volume
            With the vertical axis last. A dask array stays lazy.
        """
        from ._arrays.data_arrays import from_xarray

        return from_xarray(array)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.data, dtype, copy=copy)

    def __repr__(self) -> str:
        sizes = ", ".join(f"{n} {name}" for n, name in zip(self.shape, self.axes, strict=True))
        step = "unknown" if self.sample_interval is None else f"{self.sample_interval:g}"
        name = f" {self.path.name!r}" if self.path else ""
        if is_picture(self.axes):
            steps = (f"{k} {v:g} {self.units.get(k, '')}".strip() for k, v in self.scale.items())
            about = f"steps {', '.join(steps) or 'unknown'}"
            return f"<Volume{name}: {sizes}; {self.data.dtype}; {about}>"
        return (
            f"<Volume{name}: {sizes}; {self.data.dtype}; interval {step} {self.unit}".strip() + ">"
        )


def _calibrated(volume: Volume) -> dict[str, Any]:
    """Return a micrograph's calibration, checked, and the same in the attributes of a survey."""
    sizes = dict(zip(volume.axes, volume.shape, strict=True))
    for key in ("scale", "units", "origin"):
        given = getattr(volume, key)
        if not isinstance(given, Mapping) or not given.keys() <= sizes.keys():
            raise ValueError(f"{key} must be a dict by the axes {volume.axes}, not {given!r}")
    scale = {k: checks.number(f"scale of {k}", v, above=True) for k, v in volume.scale.items()}
    origin = {k: checks.number(f"origin of {k}", v, -np.inf) for k, v in volume.origin.items()}
    units = {k: unit for k, v in volume.units.items() if (unit := unit_symbol(v))}
    if not scale and volume.sample_interval and volume.axes[-1] == "x":
        unit = unit_symbol(volume.unit)
        scale = {k: converted(v, "m", unit) or 0 for k, v in volume.spacing.items() if k in sizes}
        scale = {k: v for k, v in scale.items() if v} | {"x": float(volume.sample_interval)}
        units = dict.fromkeys(scale, unit) if unit else {}
        origin = {k: float(v[0]) for k, v in volume.lines.items() if k in scale}
        origin = {k: v for k, v in (origin | {"x": volume.first_sample}).items() if v}
    found: dict[str, Any] = {"scale": scale, "units": units, "origin": origin}
    for key in ("channels", "colours"):
        given = getattr(volume, key)
        found[key] = (given,) if isinstance(given, str) else tuple(map(str, given))
        if len(found[key]) not in (0, count := sizes.get("c", 1)):
            raise ValueError(f"{key} has {len(found[key])} entries, for {count} channels")
    if not all(re.fullmatch("#[0-9a-fA-F]{6}", each) for each in found["colours"]):
        raise ValueError(f"colours must be such as '#00ff00', not {volume.colours}")
    *lateral, last = volume.axes
    metres = {k: converted(scale[k], units.get(k, ""), "m") for k in lateral if k in scale}
    places = {k: origin.get(k, 0) + scale[k] * np.arange(sizes[k]) for k in metres}
    return found | {
        "sample_interval": scale.get(last),
        "first_sample": origin.get(last, 0.0),
        "unit": units.get(last, ""),
        "spacing": {k: v for k, v in volume.spacing.items() if k in lateral}
        | {k: v for k, v in metres.items() if v},
        "lines": {k: v for k, v in volume.lines.items() if k != last} | places,
    }


def renamed(volume: Volume, axes: tuple[str, ...], **changes: Any) -> Volume:
    """Return the volume with other names for its axes. Each keeps what still applies to it."""
    new = dict(zip(volume.axes, axes, strict=True))
    kept: dict[str, Any] = {"scale": {}, "units": {}, "origin": {}, "channels": (), "colours": ()}
    if is_picture(volume.axes) or is_picture(axes):
        same = {old for old, name in new.items() if old == name and is_picture(axes)}
        for key in ("scale", "units", "origin"):
            kept[key] = {k: v for k, v in getattr(volume, key).items() if k in same}
        if is_picture(axes) and ("c" in same or "c" not in {*volume.axes, *axes}):
            kept |= {"channels": volume.channels, "colours": volume.colours}
        kept |= {"lines": {}, "spacing": {}, "sample_interval": None, "first_sample": 0.0}
        kept["unit"] = ""
    else:
        kept["lines"] = {new.get(k, k): v for k, v in volume.lines.items()}
        kept["spacing"] = {new.get(k, k): v for k, v in volume.spacing.items()}
    return replace(volume, axes=axes, **kept | changes)


def axis_names(ndim: int, unit: str) -> tuple[str, ...]:
    """The usual names of so many axes."""
    lateral = _LATERAL.get(ndim - 1, tuple(f"axis {n}" for n in range(ndim - 1)))
    return (*lateral, "depth" if unit in DEPTH_UNITS else "time")


def numbers(volume: Volume, axis: int) -> np.ndarray:
    """The line numbers, offsets or times along an axis, or else its indices."""
    count = volume.shape[axis]
    if axis in (-1, len(volume.shape) - 1):
        return volume.first_sample + (volume.sample_interval or 1.0) * np.arange(count)
    return np.asarray(volume.lines.get(volume.axes[axis], np.arange(count)))


def without_axis(volume: Volume, axis: int) -> Volume:
    """A `like` for a result that lacks a lateral axis, as a stack lacks the offsets."""
    if is_picture(volume.axes):
        volume = renamed(volume, axis_names(len(volume.shape), ""))
    name = volume.axes[axis]
    shape = np.delete(volume.shape, axis)
    axes = tuple(each for each in volume.axes if each != name)
    return replace(
        volume,
        data=np.broadcast_to(np.float32(0), tuple(shape)),
        axes=axes,
        lines={key: value for key, value in volume.lines.items() if key in axes},
        spacing={key: value for key, value in volume.spacing.items() if key in axes},
        _source=_Stack(volume._source, axis % len(volume.shape)),
    )


@dataclass(frozen=True)
class _Stack:
    """What is left of a source when one of its axes is gone."""

    source: Any
    axis: int

    @property
    def map_unit(self) -> str:
        return str(getattr(self.source, "map_unit", ""))

    def map_positions(self) -> np.ndarray | None:
        return self._mean(_ask(self.source, "map_positions"))

    def trace_sampling(self) -> np.ndarray | None:
        return self._mean(_ask(self.source, "trace_sampling"))

    def _mean(self, values: np.ndarray | None) -> np.ndarray | None:
        if values is None:
            return None
        return np.ma.masked_invalid(values).mean(axis=self.axis).filled(np.nan)


def _ask(source: Any, method: str) -> np.ndarray | None:
    find = getattr(source, method, None)
    return find() if find else None


def _of_each_trace(volume: Volume, method: str) -> np.ndarray | None:
    values = _ask(volume._source, method)
    return values if values is not None and values.shape[:-1] == volume.shape[:-1] else None


def map_positions(volume: Volume) -> np.ndarray | None:
    """Map x and y of each trace, as ``shape[:-1] + (2,)`` with NaN in holes, or None."""
    return _of_each_trace(volume, "map_positions")
