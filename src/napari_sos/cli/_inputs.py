"""Opening the files that a command names."""

from __future__ import annotations

from argparse import Namespace
from contextlib import suppress
from pathlib import Path

from ..io._overrides import OVERRIDES
from ..io.reading import read
from ..io.volume import Volume

_PLACING = ("inline_byte", "crossline_byte", "offset_byte", "geometry")


def open_input(options: Namespace) -> Volume:
    """IN with the overrides, and none of its samples read yet."""
    overrides = {each.name: getattr(options, each.name, None) for each in OVERRIDES}
    return read(options.input, lazy=True, **overrides)


def open_companion(path: str, options: Namespace, volume: Volume) -> Volume:
    """A guide or the like. Its traces are placed as IN's are, if that puts them on IN's grid."""
    placing = {name: value for name in _PLACING if (value := getattr(options, name)) is not None}
    if placing and Path(path).suffix.lower() == Path(options.input).suffix.lower():
        with suppress(OSError, ValueError):
            companion = read(path, lazy=True, **placing)
            if companion.shape == volume.shape:
                return companion
    return read(path, lazy=True)
