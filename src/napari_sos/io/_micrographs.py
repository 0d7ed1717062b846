"""Volumes whose axes are a picture's: t, c, z, y and x, with no vertical axis."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ._axes import SPACE
from ._units import LENGTH_UNITS, converted, unit_symbol
from .volume import Finding, Volume

Step = tuple[Any, Any, Any]
"""The step of an axis, its unit and its origin, as a file states them. Any may be None."""

CALIBRATION = ("scale", "units", "origin", "channels", "colours")
"""The attributes that only a micrograph has."""


def micrograph(
    data: Any,
    axes: Sequence[str],
    steps: Mapping[str, Step],
    findings: Iterable[Finding] = (),
    **more: Any,
) -> Volume:
    """Return the volume of what a file states, with all lengths in the unit of x."""
    scale: dict[str, float] = {}
    units: dict[str, str] = {}
    origin: dict[str, float] = {}
    found = list(findings)
    common = unit_symbol(steps.get("x", (None,) * 3)[1])
    for name in (name for name in axes if name in steps and name not in ("c", "s")):
        step, unit, first = (
            finite_number(steps[name][0]),
            unit_symbol(steps[name][1]),
            steps[name][2],
        )
        first = finite_number(first) or 0.0
        if step is None or step <= 0:
            if steps[name][0] is not None and name in SPACE:
                reason = f"the file gives {steps[name][0]!r:.40}"
                found.append(Finding(f"Step along {name}", "unknown", reason, True))
            continue
        if name == "t" and unit in LENGTH_UNITS:  # of planes that have been called time points
            continue
        if name in SPACE and (alike := converted(step, unit, common)) is not None:
            step, first, unit = alike, converted(first, unit, common) or 0.0, common
        if unit or step != 1 or first:
            scale[name] = step
            units |= {name: unit} if unit else {}
            origin |= {name: first} if first else {}
    space = [name for name in axes if name in SPACE]
    if any(name in scale for name in space) and not any(name in units for name in space):
        scale = dict.fromkeys(space, 1.0) | scale  # they are ratios, of which 1 is one
    scale = {name: scale[name] for name in axes if name in scale}
    calibration: dict[str, Any] = {"scale": scale, "units": units, "origin": origin}
    return Volume(data, axes=tuple(axes), findings=tuple(found), **calibration, **more)


def finite_number(value: Any) -> float | None:
    """Return the number that a file states, or None if it is none."""
    try:
        return float(value) if math.isfinite(float(value)) else None
    except (TypeError, ValueError):
        return None


def calibration_of(volume: Volume) -> dict[str, Any]:
    """Return the keywords of `Volume` that calibrate another alike, as JSON can hold them."""
    values = {name: getattr(volume, name) for name in CALIBRATION}
    return {k: dict(v) if isinstance(v, Mapping) else list(v) for k, v in values.items()}


def in_colour(volume: Volume, colours: np.ndarray) -> Volume:
    """Return a picture of a micrograph, with red, green and blue on one more axis."""
    calibration: dict[str, Any] = calibration_of(volume) | {"colours": ()}
    return Volume(colours, axes=(*volume.axes, "s"), **calibration)


def voxel_words(volume: Volume) -> str:
    """Return the voxel size as it is spoken of, or "" if it is not known."""
    if (sizes := volume.voxel_size) is None:
        return ""
    return f"{' x '.join(f'{size:.6g}' for size in sizes)} {volume.units.get('x', '')}".strip()


def is_microscopic(unit: str) -> bool:
    """Return whether a unit is a length that no survey would be measured in."""
    symbol = unit_symbol(unit)
    return symbol in LENGTH_UNITS and LENGTH_UNITS[symbol].size <= 1e-3


def channel_lists(
    names: Sequence[Any], colours: Sequence[Any], count: int
) -> dict[str, tuple[str, ...]]:
    """Return `channels` and `colours` for a `Volume`, each only if it suits so many channels."""
    texts = tuple("" if name is None else str(name) for name in names)
    codes = [re.fullmatch(r"#?([0-9a-fA-F]{6})(?:[0-9a-fA-F]{2})?", str(each)) for each in colours]
    known = tuple(f"#{code[1].lower()}" for code in codes if code)
    return {
        "channels": texts if len(texts) == count and any(texts) else (),
        "colours": known if len(known) == len(codes) == count else (),
    }


def colour_code(rgb: Iterable[Any]) -> str:
    """Return "#rrggbb" for three numbers from 0 to 255."""
    return "#" + "".join(f"{round(float(each)):02x}" for each in rgb)


def colour_numbers(code: str) -> np.ndarray:
    """Return the three numbers from 0 to 255 of "#rrggbb"."""
    return np.frombuffer(bytes.fromhex(code[1:]), np.uint8)
