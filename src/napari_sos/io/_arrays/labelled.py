"""Arrays with named axes and coordinates, as xarray, netCDF, MDIO and segysak lay them out."""

from __future__ import annotations

import base64
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._axes import (
    LENGTHS,
    is_channel,
    is_picture,
    lateral_name,
    vertical_axis,
    vertical_rank,
    vertical_unit,
)
from .._micrographs import Step, channel_lists, is_microscopic, micrograph
from .._positions import METRES, Placement, fitted_plane
from .._records import Unreadable
from ..volume import Finding, Volume, axis_names
from .plain import check_image
from .view import ArrayView, Packing

_USUAL_IMAGES = ("data", "amplitude", "seismic", "0")
_ORDER = ("inline", "crossline", "offset")
_MAP_NAMES = (("cdpx", "cdpy"), ("x", "y"), ("easting", "northing"), ("utmx", "utmy"))
_TRACE_NUMBERS = ("inline", "crossline", "cdp", "offset")
MICROGRAPH = "micrograph"
"""The attribute that says of an array that its z and t are no vertical axis."""


@dataclass(frozen=True)
class Variable:
    """An array of a file, not yet read."""

    data: Any
    dims: tuple[str, ...] = ()
    """The name of each axis, or nothing."""
    attrs: Mapping[str, Any] = field(default_factory=dict)

    @property
    def unit(self) -> str:
        stated = self.attrs.get("units", self.attrs.get("unit", self.attrs.get("unitsV1", "")))
        if isinstance(stated, Mapping):  # MDIO's, as in {"time": "ms"}
            stated = next(iter(stated.values()), "")
        return "ms" if self.data.dtype.kind == "m" else as_text(stated)

    @property
    def packing(self) -> Packing:
        attrs = self.attrs
        fills = [x for key in ("_FillValue", "missing_value") for x in _numbers(attrs.get(key))]
        return Packing(
            [*_numbers(attrs.get("scale_factor")), 1.0][0],
            [*_numbers(attrs.get("add_offset")), 0.0][0],
            tuple(fill for fill in fills if not np.isnan(fill)),
            as_text(attrs.get("_Unsigned", "")).lower() == "true",
        )

    def numbers(self) -> np.ndarray | None:
        """All its values, if they are numbers."""
        if self.data.dtype.kind not in "iufm":
            return None
        values = np.asarray(self.data[tuple(slice(0, size, 1) for size in self.data.shape)])
        if values.dtype.kind == "m":
            return values / np.timedelta64(1, "ms")
        return self.packing.unpack(values)


def as_text(value: Any) -> str:
    """An attribute as text, however its file stores it."""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _numbers(value: Any) -> list[float]:
    with suppress(ValueError, TypeError):
        return [] if value is None else np.ravel(np.array(value, float)).tolist()
    with suppress(ValueError, TypeError):  # xarray's form of a float in Zarr 3
        return np.frombuffer(base64.b64decode(value, validate=True), "<f8").tolist()
    return []


def choose_image(variables: Mapping[str, Variable], kind: str, default: str = "") -> str:
    """The name of the image among the arrays of a group: that with the most axes."""
    real = {n: each for n, each in variables.items() if each.data.dtype.kind in "biuf"}
    most = max((len(each.data.shape) for each in real.values()), default=0)
    names = sorted(name for name, each in real.items() if len(each.data.shape) == most)
    beside = {n for each in real.values() for n in as_text(each.attrs.get("coordinates")).split()}
    names = [name for name in names if name not in beside] or names
    usual = [name for name in (default, *_USUAL_IMAGES) if name in names]
    if len(names) != 1 and not usual:
        raise Unreadable(
            f"it is {kind}; name one of its arrays ({', '.join(names) or 'it has none'}) after "
            "its path, as if it were a folder"
        )
    return [*usual, *names][0]


def labelled_volume(
    image: Variable,
    others: Mapping[str, Variable],
    attrs: Mapping[str, Any],
    findings: Sequence[Finding],
) -> Volume:
    """The volume of an image and its coordinates."""
    shape, found = tuple(image.data.shape), list(findings)
    check_image(shape, np.dtype(image.data.dtype))
    dims = image.dims if len(set(image.dims)) == len(shape) and all(image.dims) else ()
    along = {
        axis: (values, others[name])
        for axis, name in enumerate(dims)
        if name in others and tuple(others[name].data.shape) == (shape[axis],)
        if (values := others[name].numbers()) is not None
    }
    if names_of_picture := picture_axes(
        dims, image.attrs, [each.unit for _, each in along.values()]
    ):
        return _micrograph(image, names_of_picture, along, others, found)
    vertical = vertical_axis(dims) if dims else len(shape) - 1
    lateral = [axis for axis in range(len(shape)) if axis != vertical]
    names = {axis: lateral_name(dims[axis]) for axis in lateral} if dims else {}
    if len(set(names.values())) < len(names):
        names = {axis: dims[axis] for axis in lateral}
    if names and set(names.values()) <= set(_ORDER):
        lateral.sort(key=lambda axis: _ORDER.index(names[axis]))
    order = (*lateral, vertical)
    if order != tuple(range(len(shape))):
        found.append(Finding("Axes", "reordered", f"they are stored as {', '.join(dims)}"))

    interval, first, unit, upwards = None, 0.0, "", False
    if vertical in along:
        interval, first, unit, upwards = _sampling(dims[vertical], *along[vertical], attrs, found)
    data, packing = image.data, image.packing
    if packing != Packing():
        scaled = packing.scale != 1 or packing.offset
        how = f"times {packing.scale:g} plus {packing.offset:g}" if scaled else "as they are"
        fills = ", ".join(f"{fill:g}" for fill in packing.fills)
        found.append(Finding("Stored numbers", how, fills and f"NaN in place of {fills}"))
    if packing != Packing() or upwards or order != tuple(range(len(shape))):
        data = _shown(data, order, frozenset([vertical] * upwards), packing)

    lines = {names[axis]: along[axis][0] for axis in lateral if axis in along}
    for name, each in others.items() if len(lateral) == 1 and dims else ():
        numbered = lateral_name(name) in _TRACE_NUMBERS and each.dims == (dims[lateral[0]],)
        if numbered and (values := each.numbers()) is not None:
            lines.setdefault(lateral_name(name), values)
    sizes = {dims[axis]: shape[axis] for axis in lateral} if dims else {}
    placement = _placement(others, sizes, attrs)
    spacing = spacing_of(placement, [names[axis] for axis in lateral]) if dims else {}
    for axis in (axis for axis in lateral if axis in along):
        values, each = along[axis]
        size = 0 if names[axis] == "offset" else LENGTHS.get(each.unit.lower(), 0)
        metres = [*_numbers(each.attrs.get("spacing_m")), abs(_step(values) or 0) * size][0]
        if metres > 0:
            spacing.setdefault(names[axis], float(f"{metres:.6g}"))
    axes: tuple[str, ...] = ()
    if dims:
        name = dims[vertical]
        if vertical_rank(name) is not None:
            deep = not unit and name.lower().startswith(("depth", "z", "tvd", "elev"))
            name = "depth" if deep else axis_names(1, unit)[0]
        axes = (*(names[axis] for axis in lateral), name)
    text = attrs.get("text", attrs.get("textHeader", attrs.get("text_header", "")))
    return Volume(
        data,
        sample_interval=interval,
        first_sample=first,
        unit=unit,
        axes=axes,
        lines=lines,
        spacing=spacing,
        text_header="\n".join(map(as_text, text)) if isinstance(text, list) else as_text(text),
        findings=tuple(found),
        _source=placement,
    )


def picture_axes(
    dims: Sequence[str], attrs: Mapping[str, Any], units: Sequence[str]
) -> tuple[str, ...]:
    """Return a micrograph's axes under our names, or nothing if these may be a survey's.

    (z, y, x) and (t, y, x) are a survey's too, unless their units or an attribute say otherwise.
    """
    names = tuple("c" if is_channel(dim) else {"time": "t"}.get(dim, dim).lower() for dim in dims)
    if len(set(names)) < len(names) or not is_picture(names):
        return ()
    sure = MICROGRAPH in attrs or any(map(is_microscopic, units))
    optical = set(names) <= set("tczyxs") and (set(names) & {"c", "s"} or {"t", "z"} <= set(names))
    surveyed = any(unit.lower() in LENGTHS for unit in units)
    return names if sure or (optical and not surveyed) else ()


def _micrograph(
    image: Variable,
    axes: tuple[str, ...],
    along: Mapping[int, tuple[np.ndarray, Variable]],
    others: Mapping[str, Variable],
    findings: Sequence[Finding],
) -> Volume:
    steps: dict[str, Step] = {}
    for axis, (values, each) in along.items():
        if step := _step(values) if len(values) > 1 else each.attrs.get("step"):
            steps[axes[axis]] = (float(f"{abs(step):.9g}"), each.unit, values[0] * (step > 0))
    names, count = image.attrs.get("channels", ()), 1
    if "c" in axes:
        count, labels = image.data.shape[axes.index("c")], others.get(image.dims[axes.index("c")])
        if labels is not None and labels.data.dtype.kind in "OSTU":
            names = [as_text(each) for each in labels.data[:]]
    channels = channel_lists(list(names), list(image.attrs.get("colours", ())), count)
    data = image.data
    if image.packing != Packing():
        data = _shown(data, tuple(range(len(axes))), frozenset(), image.packing)
    return micrograph(data, axes, steps, findings, **channels)


def _shown(data: Any, order: tuple[int, ...], flipped: frozenset[int], packing: Packing) -> Any:
    if not (isinstance(data, np.ndarray) or hasattr(data, "dask")):
        return ArrayView(data, order, flipped, packing)
    if packing != Packing() and hasattr(data, "dask"):
        data = data.map_blocks(packing.unpack, dtype=packing.dtype(data.dtype))
    elif packing != Packing():
        data = packing.unpack(data)
    steps = (-1 if axis in flipped else 1 for axis in range(len(order)))
    return data[tuple(slice(None, None, step) for step in steps)].transpose(order)


def _step(values: np.ndarray) -> float | None:
    """The step of coordinates that lie evenly to a hundredth of it."""
    step = (float(values[-1]) - float(values[0])) / max(len(values) - 1, 1)
    even = np.abs(values - float(values[0]) - step * np.arange(len(values))).max() < abs(step) / 100
    return step if even else None


def _sampling(
    name: str, values: np.ndarray, axis: Variable, attrs: Mapping[str, Any], found: list[Finding]
) -> tuple[float | None, float, str, bool]:
    """The interval, the first sample, their unit, and whether the samples are stored upwards."""
    digits = 7 if values.dtype.itemsize < 8 and values.dtype.kind == "f" else 12
    values = values.astype(float)
    positive = as_text(axis.attrs.get("positive", "")).lower()
    below_zero = vertical_rank(name) is not None and values.max() <= 0 and not positive
    if positive == "up" or name.lower() == "elevation" or (below_zero and values.min() < 0):
        values = 0 - values
        found.append(Finding("Vertical axis", "negative downwards", "its sign is changed"))
    if upwards := bool(values[0] > values[-1]):
        values = values[::-1]
        found.append(Finding("Vertical axis", "stored from the bottom up", "it is turned over"))
    if (step := _step(values)) is None:
        reason = f"the coordinates of {name!r} are uneven, and the samples are not resampled"
        found.append(Finding("Sample interval", "unknown", reason, len(values) > 1))
        return None, 0.0, "", upwards
    unit, factor, reason = vertical_unit(name, axis.unit, step)
    if not unit and name.lower() == "depth":
        unit = _system(attrs) or "m"
        reason = "" if _system(attrs) else "no unit is given; set unit if it is in feet"
    interval, first = (float(f"{x * factor:.{digits}g}") for x in (step, values[0]))
    why = "; ".join(filter(None, [f"from the coordinates of {name!r}", reason]))
    found.append(Finding("Sample interval", f"{interval:g}", why))
    return interval, first, unit, upwards


def _system(attrs: Mapping[str, Any]) -> str:
    """segysak's unit of length."""
    unit = as_text(attrs.get("measurement_system", ""))
    return unit if unit in METRES else ""


def _placement(
    others: Mapping[str, Variable], sizes: Mapping[str, int], attrs: Mapping[str, Any]
) -> Placement:
    """The map coordinates among some arrays, on the lateral axes of these names and sizes."""
    usable = {
        re.sub(r"[\W_]", "", name.lower()): each
        for name, each in others.items()
        if each.dims and tuple(each.data.shape) == tuple(sizes.get(dim) for dim in each.dims)
    }

    def on_grid(each: Variable) -> np.ndarray | None:
        if (values := each.numbers()) is None:
            return None
        values = values.transpose([each.dims.index(dim) for dim in sizes if dim in each.dims])
        return values.reshape([size if dim in each.dims else 1 for dim, size in sizes.items()])

    lateral, sampling = tuple(sizes.values()), None
    if {"delayshift", "intervalratio"} <= usable.keys():
        parts = [on_grid(usable[name]) for name in ("delayshift", "intervalratio")]
        sampling = np.stack([np.broadcast_to(np.asarray(p, float), lateral) for p in parts], -1)
    for pair in (pair for pair in _MAP_NAMES if set(pair) <= usable.keys()):
        x, y = (on_grid(usable[name]) for name in pair)
        if x is not None and y is not None and (np.nan_to_num(x).any() or np.nan_to_num(y).any()):
            positions = np.stack(np.broadcast_arrays(x, y), axis=-1).astype(float)
            positions[np.isnan(positions).any(axis=-1)] = np.nan
            stated = usable[pair[0]].unit.lower()
            size = LENGTHS.get(stated) or METRES.get(_system(attrs), 1.0)
            unit = "angle" if stated.startswith(("deg", "angle")) else "m"
            if size == METRES["ft"]:
                unit, size = "ft", 1.0
            return Placement(positions * size, unit, sampling, lateral)
    return Placement(None, "", sampling, lateral)


def spacing_of(placement: Placement, names: Sequence[str]) -> dict[str, float]:
    """Metres between traces along each axis, where the map coordinates step evenly."""
    positions = placement.map_positions()
    if positions is None or placement.map_unit not in METRES or np.isnan(positions).all():
        return {}
    plane, fitted = fitted_plane(positions)
    steps, error = np.hypot(*plane[1:].T), np.nanmedian(np.abs(fitted - positions))
    if len(names) == 1 and len(positions) > 1:  # a line may bend
        steps, error = np.nanmedian(np.hypot(*np.diff(positions, axis=0).T), keepdims=True), 0
    return {
        name: float(f"{step * METRES[placement.map_unit]:.4g}")
        for name, step in zip(names, steps, strict=True)
        if step > 1e-3 and error < step / 2 and name != "offset"
    }
