"""The units of micrographs, however a file spells them."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

MICROMETRE = "\u00b5m"


class Unit(NamedTuple):
    size: float
    """In metres or in seconds."""
    name: str
    """As OME-Zarr and napari spell it."""
    others: str = ""


LENGTH_UNITS = {
    "pm": Unit(1e-12, "picometer"),
    "\u00c5": Unit(1e-10, "angstrom", "a \u00e5ngstr\u00f6m"),
    "nm": Unit(1e-9, "nanometer"),
    MICROMETRE: Unit(1e-6, "micrometer", "um micron mum"),
    "mm": Unit(1e-3, "millimeter"),
    "cm": Unit(1e-2, "centimeter"),
    "in": Unit(0.0254, "inch", "inches"),
    "ft": Unit(0.3048, "foot", "feet"),
    "m": Unit(1.0, "meter"),
    "km": Unit(1e3, "kilometer"),
}
TIME_UNITS = {
    "ns": Unit(1e-9, "nanosecond", "nsec"),
    "\u00b5s": Unit(1e-6, "microsecond", "us usec"),
    "ms": Unit(1e-3, "millisecond", "msec"),
    "s": Unit(1.0, "second", "sec"),
    "min": Unit(60.0, "minute"),
    "h": Unit(3600.0, "hour", "hr"),
    "d": Unit(86400.0, "day"),
}
UNITS = LENGTH_UNITS | TIME_UNITS
_NO_UNIT = ("", "pixel", "px", "voxel", "frame", "dimensionless", "reference frame", "none")


def _plain(text: str) -> str:
    """Return one form for either mu, either angstrom sign, any case and -metre."""
    return unicodedata.normalize("NFKC", text).casefold().replace("metre", "meter")


_SYMBOLS = dict.fromkeys(_NO_UNIT, "") | {
    _plain(spelling): symbol
    for symbol, unit in UNITS.items()
    for spelling in (symbol, unit.name, *unit.others.split())
}


def unit_symbol(stated: object) -> str:
    """Return the symbol of a unit, "" for pixels or none, or the text itself if it is unknown."""
    text = re.sub(r"\\u([0-9a-fA-F]{4})", lambda m: chr(int(m[1], 16)), str(stated or "")).strip()
    text = text.replace("\u00c2\u00b5", "\u00b5")  # UTF-8 that was once read as Latin-1
    plain = _plain(text)
    return _SYMBOLS.get(plain, _SYMBOLS.get(plain.removesuffix("s"), text))


def converted(value: float, unit: str, to: str) -> float | None:
    """Return a length or a time in another unit, or None if the two cannot be compared."""
    if unit == to:
        return value
    for kind in (LENGTH_UNITS, TIME_UNITS):
        if unit in kind and to in kind:
            return float(f"{value * kind[unit].size / kind[to].size:.12g}")
    return None
