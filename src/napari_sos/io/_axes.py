"""What the names and units of a file's axes mean."""

from __future__ import annotations

import re
from collections.abc import Sequence

TIMES = {
    **dict.fromkeys(("ms", "msec", "msecs", "millisecond", "milliseconds"), 1.0),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1e3),
    **dict.fromkeys(("us", "\u03bcs", "usec", "microsecond", "microseconds"), 1e-3),
    **dict.fromkeys(("ns", "nsec", "nanosecond", "nanoseconds"), 1e-6),
}
"""Milliseconds in each unit of time."""
LENGTHS = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0),
    **dict.fromkeys(("ft", "f", "foot", "feet", "ftus", "usft"), 0.3048),
    **dict.fromkeys(("km", "kilometre", "kilometres", "kilometer", "kilometers"), 1e3),
    "kft": 304.8,
}
"""Metres in each unit of length."""

_VERTICAL = (
    "twt twtt twowaytime traveltime",
    "depth tvd tvdss elevation",
    "time z t",
    "sample samples",
)
_LATERAL = {
    **dict.fromkeys(("inline", "iline", "il", "inlines", "ilines", "inline3d"), "inline"),
    **dict.fromkeys(
        ("crossline", "xline", "xl", "crosslines", "xlines", "crossline3d"), "crossline"
    ),
    **dict.fromkeys(("offset", "offsets"), "offset"),
    **dict.fromkeys(("cdp", "cmp"), "cdp"),
}
SPACE = ("z", "y", "x")
"""The axes of a micrograph along which it is one image."""
_OFFSET = re.compile(
    r"(half|abs|absolute|signed|source|subsurface)?offsets?(bin|class|[xy])?"
    r"|(incidence|incident|reflection|opening|scattering)?angles?(bin|ofincidence)?|theta"
)
_CHANNELS = ("c", "ch", "channel", "channels")
_SERIES = re.compile(
    r"t|time|timepoints?|frames?|s|position|phase|tile|lifetime|wavelength|series\d*"
)


def _word(name: str) -> str:
    """A name without its unit, its case and its punctuation."""
    bare = re.sub(r"\s*[(\[].*|_(?:m?s|m|ft|ns)$", "", name.lower())
    return re.sub(r"[\W_]", "", bare)


def lateral_name(name: str) -> str:
    """Our name for an axis that numbers lines, or else its own."""
    return _LATERAL.get(_word(name), name)


def is_picture(names: Sequence[str]) -> bool:
    """Return whether these are the axes of a micrograph, which has no vertical axis."""
    return {"y", "x"} <= set(names) and names[-1] in ("x", "s", "c")


def is_channel(name: str) -> bool:
    """Return whether an axis of this name runs over channels."""
    return _word(name) in _CHANNELS


def series_axes(names: Sequence[str]) -> list[int]:
    """Return the axes that run over separate images, such as channels and time points.

    Among the last two axes, time is that of a trace, and "channel" that of a receiver.
    """
    picture = is_picture(names)
    return [
        axis
        for axis, name in enumerate(names)
        if picture or axis < len(names) - 2
        if is_channel(name) or _SERIES.fullmatch(_word(name)) or (picture and name == "angle")
    ]


def offset_axis(names: Sequence[str], shape: Sequence[int]) -> int | None:
    """Return the axis along which gathers have several offsets or angles, if there is one."""
    lateral = range(0 if is_picture(names) else len(names) - 1)
    return next(
        (a for a in lateral[::-1] if shape[a] > 1 and _OFFSET.fullmatch(_word(names[a]))), None
    )


def vertical_rank(name: str) -> int | None:
    """How surely a name is that of the vertical axis, from 0 for the surest, or None."""
    return next((n for n, names in enumerate(_VERTICAL) if _word(name) in names.split()), None)


def vertical_axis(names: Sequence[str]) -> int:
    """The axis whose name says that it is vertical: the last, if it does or none does."""
    ranks = {axis: rank for axis, n in enumerate(names) if (rank := vertical_rank(n)) is not None}
    last = len(names) - 1
    return last if last in ranks or not ranks else min(ranks, key=lambda a: (ranks[a], -a))


def vertical_unit(name: str, stated: str, step: float | None) -> tuple[str, float, str]:
    """Our unit for a vertical axis, the factor to it, and what was assumed if anything."""
    if not stated and (named := re.search(r"[(\[](\w+)[)\]]$|_(m?s|m|ft|ns)$", name.lower())):
        stated = named[1] or named[2]
    unit = stated.lower()
    if unit in TIMES:
        return ("ns", 1.0, "") if TIMES[unit] == 1e-6 else ("ms", TIMES[unit], "")
    if unit in LENGTHS:
        if "f" in unit:
            return "ft", round(LENGTHS[unit] / LENGTHS["ft"]), ""
        return "m", LENGTHS[unit], ""
    if not unit and step and _word(name) in (*_VERTICAL[0].split(), "time", "t"):
        if step < 0.1:
            return "ms", 1e3, "no unit is given, and so small a step is taken to be seconds"
        return "ms", 1.0, "no unit is given, and ms is assumed"
    return stated, 1.0, ""
