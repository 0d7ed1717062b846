"""A piece of work, apart from any viewer and any file."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...io.volume import Volume

SUFFIX = ".sos"

ABSENT = "napari_sos_absent"
"""The key in the metadata of an empty layer of the `Entry` whose place it keeps."""

REFERENCE = "napari_sos_reference"
"""The key in a layer's metadata of the `Reference` from which it was opened."""

SEISMIC, PICTURE, COPY = READERS = ("seismic", "picture", "copy")


@dataclass(frozen=True)
class Reference:
    """A layer's samples in a file: a source, or a copy that was written beside the work."""

    path: Path
    reader: str
    order: tuple[int, ...]
    """The file's axis for each of the layer's."""
    shape: tuple[int, ...]
    """Of the layer."""
    fingerprint: str
    lazy: bool = False
    overrides: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Entry:
    """A layer."""

    identity: Hashable
    kind: str
    data: Any
    """As napari takes it, or a `Reference`, or None for a result that is to be computed."""
    appearance: dict[str, Any]
    metadata: dict[str, Any]

    @property
    def name(self) -> str:
        return str(self.appearance["name"])


@dataclass(frozen=True)
class Work:
    entries: list[Entry]
    """From the bottom layer up."""
    view: dict[str, Any]


class Described(Volume):
    """What a piece of work says of a survey, which serves until its file has been read."""
