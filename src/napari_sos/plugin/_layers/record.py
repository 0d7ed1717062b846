"""What made a layer: each result keeps a `Record` in its metadata."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from napari.components import ViewerModel
from napari.layers import Layer

from ..._operations import catalogue
from ..._operations._model import Look
from ...io.volume import Volume
from .volumes import VOLUME

RECORD = "napari_sos"


@dataclass(frozen=True)
class Origin:
    """A layer that went into a result, and where that came from in its turn."""

    name: str
    identity: Hashable = field(repr=False)
    path: Path | None = None
    overrides: Mapping[str, Any] = field(default_factory=dict)
    record: Record | None = None

    @classmethod
    def of(cls, layer: Layer) -> Origin:
        origin = cls(layer.name, layer.unique_id, record=record_of(layer))
        volume = layer.metadata.get(VOLUME)
        if origin.record:
            return origin
        if isinstance(volume, Volume) and volume.path:
            return replace(origin, path=volume.path.absolute(), overrides=dict(volume.overrides))
        return (
            replace(origin, path=Path(layer.source.path).absolute())
            if layer.source.path
            else origin
        )

    def find(self, viewer: ViewerModel) -> Layer | None:
        """The layer, whatever it is called now, unless it has been deleted."""
        return next((layer for layer in viewer.layers if layer.unique_id == self.identity), None)


@dataclass(frozen=True)
class Record:
    """An operation, its source and its arguments, with an `Origin` for each layer among them."""

    operation: str
    source: Origin
    arguments: Mapping[str, Any]
    views: tuple[str, ...]
    by_slice: bool = False
    single: bool = field(default=True, repr=False)
    """Whether one call of the function made it, which is not so for frames or colours."""
    lazy: bool = field(default=False, repr=False)
    plots: tuple[str, ...] | None = field(default=None, repr=False)
    """The views that came out as plots, which is not known before a run."""

    @property
    def origins(self) -> list[Origin]:
        """The source, and the layers among the arguments."""
        found = [self.source]
        self.with_layers(lambda _, origin: found.append(origin))
        return found

    def with_layers(self, make: Callable[[str, Origin], Any]) -> dict[str, Any]:
        """Return the arguments with ``make(name, origin)`` for each layer, also within a list."""

        def made(name: str, value: Any) -> Any:
            if isinstance(value, list) and any(isinstance(each, Origin) for each in value):
                return [made(name, each) for each in value]
            return make(name, value) if isinstance(value, Origin) else value

        return {name: made(name, value) for name, value in self.arguments.items()}

    @property
    def filtered(self) -> bool:
        """Whether it is of the source as a filter left it."""
        first = catalogue()[self.operation].views[0]
        return first.look is Look.AMPLITUDE and self.views == (first.name,)


def record_of(layer: Layer | None) -> Record | None:
    record = None if layer is None else layer.metadata.get(RECORD)
    return record if isinstance(record, Record) else None
