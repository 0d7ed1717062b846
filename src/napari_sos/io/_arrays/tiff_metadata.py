"""What ImageJ's and OME's descriptions say of a TIFF file's axes, and how to say it again."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any
from xml.etree import ElementTree

import numpy as np

from .._axes import SPACE
from .._micrographs import (
    Step,
    channel_lists,
    colour_code,
    colour_numbers,
    finite_number,
    micrograph,
)
from .._units import MICROMETRE, UNITS, converted, unit_symbol
from ..volume import Finding, Volume

LETTERS = {
    **{name: name.upper() for name in "tczyxs"},
    **{"angle": "A", "phase": "P", "tile": "R", "lifetime": "H", "wavelength": "E"},
}
"""tifffile's letter for each axis."""
_NAMES = {letter: name for name, letter in LETTERS.items()}
_MICROMETRES = {3: 1e4, 4: 1e3, 5: 1.0}
"""In each value of the tag ResolutionUnit. Inches, the value 2, are those of a printed page."""
_COARSEST_MICROMETRES = 40
"""Without a description, a larger pixel is taken for a printer's or a screen's."""
_IMAGEJ_UNITS = {MICROMETRE: "micron", "s": "sec", "in": "inch", "": "pixel"}


def described(tiff: Any, data: Any, findings: list[Finding]) -> Volume | None:
    """Return the micrograph of a file's first series, or None if nothing says that it is one.

    `data` has one more axis in front where several series are stacked.
    """
    series = tiff.series[0]
    letters, stacked = series.axes, len(data.shape) > len(series.shape)
    steps: dict[str, Step] = {}
    more: dict[str, Any] = {}
    count = dict(zip(letters, series.shape, strict=True)).get("C", 1)
    if series.kind == "ome":
        format, (steps, more) = "OME-TIFF", _of_ome(tiff.ome_metadata, count)
    elif tiff.is_imagej:
        format, (steps, more) = "ImageJ TIFF", _of_imagej(tiff.imagej_metadata, series, count)
        # ImageJ itself takes images that are not said to be anything else for slices.
        letters = letters.replace("I", "Z") if "Z" not in letters else letters
    else:
        format, steps = "TIFF", _of_tags(series.keyframe)
        if not (steps or set(letters) & set("TCZS")):
            return None
        if set(letters) & set("QI") or stacked:
            if "S" not in letters and "C" not in letters:
                return None
            letters = re.sub("[QI]", "?" if "Z" in letters else "Z", letters, count=1)
    if "C" not in letters and not letters.endswith("S"):
        letters = letters.replace("S", "C")  # colours that are stored plane by plane
    axes = [_NAMES.get(letter, f"series {n}") for n, letter in enumerate(letters)]
    axes = ["position", *axes] if stacked else axes
    if not {"y", "x"} <= set(axes) or axes[-1] not in ("x", "s", "c"):
        return None
    return micrograph(data, axes, steps, [Finding("Format", format), *findings[1:]], **more)


def _pixel_size(page: Any, axis: str) -> float | None:
    pixels, length = page.tags.valueof(f"{axis.upper()}Resolution", (0, 0))[:2]
    return float(f"{length / pixels:.9g}") if pixels else None


def _of_tags(page: Any) -> dict[str, Step]:
    factor = _MICROMETRES.get(page.tags.valueof("ResolutionUnit"), 0)
    sizes = {axis: factor * (_pixel_size(page, axis) or 0) for axis in "yx"}
    if not all(0 < size < _COARSEST_MICROMETRES for size in sizes.values()):
        return {}
    return {axis: (float(f"{size:.9g}"), MICROMETRE, 0) for axis, size in sizes.items()}


def _of_imagej(
    stated: Mapping[str, Any], series: Any, count: int
) -> tuple[dict[str, Step], dict[str, Any]]:
    unit = stated.get("unit")
    sizes = {axis: _pixel_size(series.keyframe, axis) for axis in "yx"}
    sizes["z"] = stated.get("spacing", 1.0)  # ImageJ leaves a spacing of 1 out
    if isinstance(sizes["z"], int | float):
        sizes["z"] = abs(sizes["z"])  # it is negative in a stack that was taken downwards
    steps: dict[str, Step] = {}
    for axis, size in sizes.items():
        pixels = stated.get(f"{axis}origin", 0)
        known = isinstance(size, int | float) and isinstance(pixels, int | float)
        first = float(f"{-pixels * (size or 0):.9g}") if known else 0
        steps[axis] = (size, stated.get(f"{axis}unit", unit), first)
    steps["t"] = (stated.get("finterval"), stated.get("tunit", "s"), 0)
    labels = stated.get("Labels", ())
    labels = [labels] if isinstance(labels, str) else list(labels)
    # Each plane has a label. They name the channels if they repeat from one slice to the next.
    names = labels[:count] if labels == labels[:count] * (len(labels) // count) else []
    tables = np.reshape(stated.get("LUTs", ()), (-1, 3, 256))
    colours = [colour_code(table[:, -1]) for table in tables]
    return steps, channel_lists(names, colours, count) | {"text_header": stated.get("Info", "")}


def _of_ome(xml: str, count: int) -> tuple[dict[str, Step], dict[str, Any]]:
    pixels = ElementTree.fromstring(xml).find(".//{*}Pixels")
    if pixels is None:
        return {}, {}
    planes = [each.attrib for each in pixels.findall("{*}Plane")]
    steps: dict[str, Step] = {}
    for axis in SPACE:
        size, place = f"PhysicalSize{axis.upper()}", f"Position{axis.upper()}"
        unit, first = unit_symbol(pixels.get(f"{size}Unit", MICROMETRE)), None
        if planes and (position := finite_number(planes[0].get(place))):
            stated = unit_symbol(planes[0].get(f"{place}Unit"))
            first = converted(position, stated, unit)
        steps[axis] = (pixels.get(size), unit, first)
    steps["t"] = (pixels.get("TimeIncrement"), pixels.get("TimeIncrementUnit", "s"), 0)
    channels = pixels.findall("{*}Channel")
    codes = (each.get("Color", "") for each in channels)
    colours = [f"{int(c) % 2**32:08x}" if re.fullmatch(r"-?\d+", c) else "" for c in codes]
    return steps, channel_lists([each.get("Name") for each in channels], colours, count)


def resolution_tags(like: Volume) -> dict[str, Any]:
    """Return tifffile's keywords for the pixel size, for programs that read no description."""
    sizes = [converted(like.scale.get(a, 0), like.units.get(a, ""), "cm") for a in "xy"]
    if not all(size and 1e-9 < size < 1e9 for size in sizes):
        return {}
    return {"resolution": [1 / (size or 1) for size in sizes], "resolutionunit": "CENTIMETER"}


def imagej_options(like: Volume) -> dict[str, Any]:
    """Return tifffile's keywords for a hyperstack, whose axes are in the order t, z, c, y, x, s."""
    import tifffile

    scale, sizes = like.scale, dict(zip(like.axes, like.shape, strict=True))
    stated: dict[str, Any] = {"mode": "composite"} if like.colours and "c" in sizes else {}
    unit = like.units.get("x", "")
    for axis in (axis for axis in "xyz" if axis in sizes):
        own = like.units.get(axis, "")
        if (own and axis == "x") or own != unit:
            stated["unit" if axis == "x" else f"{axis}unit"] = _imagej_unit(own)
        if axis in like.origin:
            stated[f"{axis}origin"] = -like.origin[axis] / scale.get(axis, 1)
    if "z" in scale:
        stated["spacing"] = scale["z"]
    if "t" in scale:
        stated |= {"finterval": scale["t"], "tunit": _imagej_unit(like.units.get("t", ""))}
    extras: dict[str, Any] = {"Info": like.text_header} if like.text_header else {}
    if like.channels:
        extras["Labels"] = list(like.channels) * sizes.get("t", 1) * sizes.get("z", 1)
    if like.colours:
        ramps = (np.outer(colour_numbers(code), np.linspace(0, 1, 256)) for code in like.colours)
        extras["LUTs"] = [np.rint(ramp).astype(np.uint8) for ramp in ramps]
    letters = "".join(like.axes).upper()
    # tifffile's own ImageJ mode refuses 32-bit labels, which ImageJ reads.
    return {
        "description": tifffile.imagej_description(like.shape, letters, rgb="s" in sizes, **stated),
        "metadata": None,
        "extratags": tifffile.imagej_metadata_tag(extras, "<") if extras else (),
        "resolution": [1 / scale.get(axis, 1) for axis in "xy"],
        "resolutionunit": "NONE",
    }


def _imagej_unit(unit: str) -> str:
    """Return a unit in ASCII, with nothing that could begin another key of the description."""
    return re.sub(r"[^ -<>-~]", lambda m: f"\\u{ord(m[0]):04X}", _IMAGEJ_UNITS.get(unit, unit))


def ome_options(like: Volume) -> tuple[dict[str, Any], list[str]]:
    """Return tifffile's keywords for OME-TIFF, and the axes whose step it cannot hold."""
    stated: dict[str, Any] = {"axes": "".join(LETTERS[name] for name in like.axes)}
    planes = int(np.prod(like.shape[: like.axes.index("y")]))
    lost = []
    for axis, step in like.scale.items():
        key = "TimeIncrement" if axis == "t" else f"PhysicalSize{axis.upper()}"
        if (unit := like.units.get(axis, "")) not in UNITS and (unit or axis == "t"):
            lost.append(axis)
        elif axis in ("t", *SPACE):
            stated |= {key: step, f"{key}Unit": unit or "pixel"}
        if axis in SPACE and axis in like.origin and unit in UNITS:
            places = np.full(like.shape[: like.axes.index("y")], like.origin[axis])
            if axis == "z":
                places += step * np.indices(places.shape)[like.axes.index("z")]
            stated.setdefault("Plane", {})[f"Position{axis.upper()}"] = places.ravel().tolist()
            stated["Plane"][f"Position{axis.upper()}Unit"] = [unit] * planes
    channels: dict[str, list[Any]] = {}
    if like.channels:
        channels["Name"] = [re.sub(r"[\0-\x1f]", " ", name) for name in like.channels]
    if like.colours:
        codes = (bytes.fromhex(f"{code[1:]}ff") for code in like.colours)
        channels["Color"] = [int.from_bytes(code, signed=True) for code in codes]
    stated |= {"Channel": channels} if channels else {}
    return {"ome": True, "metadata": stated} | resolution_tags(like), lost
