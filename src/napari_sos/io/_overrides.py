"""What a user can set when a guess is wrong. The command line and the widget derive from this."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..core._shared import checks
from ._samples import FORMATS

ORDERS = {"big": ">", "little": "<"}


@dataclass(frozen=True)
class Override:
    """A keyword of `read`. Its default is None, which means "detect"."""

    name: str
    label: str
    help: str
    type: Callable[[str], Any]
    """Makes a value of what is typed."""
    choices: tuple[str, ...] = ()
    minimum: float = -math.inf
    maximum: float = math.inf


def _byte(name: str, what: str) -> Override:
    help = f"First byte of the {what} in a trace header, counted from 1."
    return Override(f"{name}_byte", f"{name.title()} byte", help, int, minimum=1, maximum=239)


def sizes(text: str) -> tuple[int, ...]:
    """A shape as it is typed: "10,100,300", "10 x 100 x 300" or "(10, 100, 300)"."""
    return tuple(map(int, re.split(r"[\s,x]+", text.strip("()[], "))))


def names(text: str) -> tuple[str, ...]:
    """Return the names of axes as they are typed: "zcyx" or "cdp, offset, time"."""
    words = re.findall(r"\w+", text.lower())
    return tuple(words[0] if len(words) == 1 and set(words[0]) <= set("tczyxs") else words)


OVERRIDES = (
    Override(
        "axes",
        "Axes",
        "What the axes are, as in zcyx or cdp,offset,time. Nothing is mixed along c, t or offset.",
        names,
    ),
    _byte("inline", "inline number"),
    _byte("crossline", "crossline number"),
    _byte("offset", "offset"),
    Override(
        "geometry",
        "Geometry",
        "'traces' keeps the traces in file order. 'scan' reads every header of a large file.",
        str,
        ("traces", "scan"),
    ),
    Override(
        "sample_format",
        "Sample format",
        "How the samples are stored.",
        str,
        tuple(each.name for each in FORMATS.values()),
    ),
    Override("byte_order", "Byte order", "The byte order of the file.", str, tuple(ORDERS)),
    Override(
        "shape",
        "Shape",
        "The sizes of a file of bare samples, with time last, as in 10,100,300. One may be -1.",
        sizes,
    ),
    Override(
        "dead_traces",
        "Dead traces",
        "'keep' reads the samples of traces that are marked dead, which are otherwise zeros.",
        str,
        ("zero", "keep"),
    ),
    Override(
        "unit", "Vertical unit", "The unit of the vertical axis.", str, ("ms", "ns", "m", "ft")
    ),
    Override(
        "sample_interval",
        "Sample interval",
        "The step of the vertical axis, in its unit.",
        float,
        minimum=0,
    ),
    Override("first_sample", "First sample", "The time or depth of the first sample.", float),
)


@dataclass(frozen=True)
class Options:
    """The overrides of one call, checked."""

    axes: str | None = None
    """The names, with commas between them."""
    inline_byte: int | None = None
    crossline_byte: int | None = None
    offset_byte: int | None = None
    geometry: str | None = None
    sample_format: str | None = None
    byte_order: str | None = None
    shape: tuple[int, ...] | None = None
    dead_traces: str | None = None
    unit: str | None = None
    sample_interval: float | None = None
    first_sample: float | None = None


def checked(**given: Any) -> Options:
    """Check the keywords of `read`. A sample format may also be given by its SEG-Y code."""
    code = given.get("sample_format")
    if isinstance(code, int) and code in FORMATS:
        given["sample_format"] = FORMATS[code].name
    values: dict[str, Any] = {}
    for each in OVERRIDES:
        value = given.get(each.name)
        if value is None:
            continue
        if each.choices:
            values[each.name] = checks.choice(each.name, value, each.choices)
        elif each.type is names:
            values[each.name] = _axes(value)
        elif each.type is sizes:
            values[each.name] = _shape(value)
        elif each.type is int:
            values[each.name] = checks.integer(each.name, value, each.minimum, each.maximum)
        else:
            values[each.name] = checks.number(each.name, value, each.minimum, above=True)
    options = Options(**values)
    if options.inline_byte and options.inline_byte == options.crossline_byte:
        raise ValueError(f"inline_byte and crossline_byte are both {options.inline_byte}")
    return options


def _axes(value: Any) -> str:
    listed = isinstance(value, tuple | list) and all(isinstance(each, str) for each in value)
    given = names(",".join(value) if listed else value) if listed or isinstance(value, str) else ()
    if not given or len(set(given)) < len(given):
        raise ValueError(f"axes must name each axis once, as 'zcyx' does, not {value!r}")
    return ",".join(given)


def _shape(value: Any) -> tuple[int, ...]:
    given = tuple(value) if isinstance(value, tuple | list) else (value,)
    shape = tuple(checks.integer("each size in shape", size, -1) for size in given)
    if not shape or 0 in shape or shape.count(-1) > 1:
        raise ValueError(f"shape must have sizes above 0, or -1 for one of them, not {value!r}")
    return shape
