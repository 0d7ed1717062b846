"""Values as JSON, and back. What JSON lacks is an object with one key, which starts with "$".

Arrays, surveys and faults are each kept once, in a table, so that the layers which shared one
share it again. Reading makes objects of the few classes that are named here, and of no others.
"""

from __future__ import annotations

import base64
import math
import os
import uuid
import zlib
from collections.abc import Callable, Hashable, Mapping
from dataclasses import fields
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from ..._operations import catalogue
from ..._operations._model import Map, Wells
from ...core._surfaces.sheets import Sheet
from ...core.fault_surfaces import Fault, Faults
from ...io._positions import Placement, map_unit
from ...io.volume import Volume, map_positions
from .._layers.record import Origin, Record
from .._layers.surveys import Grid
from .._run.request import is_paths
from .model import READERS, Described, Reference
from .settings import check_record, checked_overrides

TABLES = ("surveys", "faults", "arrays")

_LONGEST_LIST = 300
"""An array of more numbers than this is packed."""


class Writer:
    """`value` raises ValueError for what cannot be written."""

    def __init__(self, folder: Path) -> None:
        self.tables: dict[str, dict[str, Any]] = {name: {} for name in TABLES}
        self._folder = folder
        self._keys: dict[int, tuple[str, Any]] = {}
        self._layers: dict[Hashable, int] = {}

    def layer(self, identity: Hashable) -> int:
        """The number by which the file knows a layer."""
        return self._layers.setdefault(identity, len(self._layers) + 1)

    def value(self, value: Any) -> Any:
        match value:
            case np.generic() if value.dtype.kind in "biufU":
                return self.value(value.item())
            case float() if not math.isfinite(value):
                return {"$number": str(value)}
            case None | bool() | int() | float() | str():
                return value
            case list():
                return [self.value(each) for each in value]
            case tuple():
                return {"$tuple": self.value(list(value))}
            case Mapping():
                if all(isinstance(key, str) and not key.startswith("$") for key in value):
                    return {key: self.value(each) for key, each in value.items()}
                return {"$pairs": self.value([list(pair) for pair in value.items()])}
            case PurePath():
                return {"$path": self._path(value)}
            case np.ndarray() if value.dtype.kind in "biuf":
                return {"$array": self._shared("arrays", value, self._array)}
            case Volume():
                return {"$survey": self._shared("surveys", value, self._survey)}
            case Faults():
                return {"$faults": self._shared("faults", value, self._faults)}
            case Map():
                return {"$map": self.value(vars(value))}
            case Grid():
                return {"$grid": self.value(vars(value))}
            case Reference():
                return {"$file": self._reference(value)}
            case Record():
                check_record(value)
                return {"$made": self._record(value)}
            case Origin():
                return {"$layer": self._origin(value)}
        raise ValueError(f"it is of the type {type(value).__name__}")

    def _shared(self, table: str, value: Any, write: Callable[[Any], Any]) -> str:
        if id(value) not in self._keys:
            written = write(value)
            key = str(len(self.tables[table]) + 1)
            self.tables[table][key] = written
            self._keys[id(value)] = key, value  # held, or another could take its address
        return self._keys[id(value)][0]

    def _path(self, path: Any) -> str:
        """From the work's folder. Links are kept, unless they would lead elsewhere from there."""
        try:
            relative = os.path.relpath(path, self._folder)
            if (self._folder / relative).resolve() != Path(path).resolve():
                relative = os.path.relpath(Path(path).resolve(), self._folder.resolve())
        except ValueError:  # it is on another drive
            relative = path
        return Path(relative).as_posix()

    def _array(self, array: np.ndarray) -> dict[str, Any]:
        about = {"dtype": array.dtype.name, "shape": list(array.shape)}
        if array.size <= _LONGEST_LIST and np.isfinite(array).all():
            return about | {"values": array.tolist()}
        stored = np.ascontiguousarray(array, array.dtype.newbyteorder("<"))
        packed = zlib.compress(stored.reshape(-1).view(np.uint8).data, 6 if array.size < 1e7 else 1)
        return about | {"packed": base64.b64encode(packed).decode()}

    def _survey(self, volume: Volume) -> dict[str, Any]:
        about: dict[str, Any] = {"shape": list(volume.shape), "axes": list(volume.axes)}
        about |= {
            name: getattr(volume, name) for name in ("sample_interval", "first_sample", "unit")
        }
        about["spacing"] = dict(volume.spacing)
        about["lines"] = {name: np.asarray(each) for name, each in volume.lines.items()}
        if volume.path:
            return self.value({"path": volume.path, "overrides": volume.overrides} | about)
        if (positions := map_positions(volume)) is not None:
            about |= {"positions": np.asarray(positions), "map_unit": map_unit(volume)}
        return self.value(about | {"text_header": volume.text_header})

    def _faults(self, faults: Faults) -> dict[str, Any]:
        each = [{"label": fault.label, **_fields(Sheet.of(fault._surface))} for fault in faults]
        about: dict[str, Any] = {"shape": list(faults._shape), "faults": each}
        labels = vars(faults).get("labels")  # those that were painted, once the faults follow them
        if labels is not None and not np.array_equal(labels, faults[:].labels):
            about["labels"] = labels
        return self.value(about)

    def _reference(self, reference: Reference) -> dict[str, Any]:
        lists = {"order": list(reference.order), "shape": list(reference.shape)}
        return self.value(vars(reference) | lists)

    def _record(self, record: Record) -> dict[str, Any]:
        settings = dict(record.arguments)
        for name in _well_files(record.operation, settings):
            settings[name] = [Path(each) for each in settings[name]]
        about = {"operation": record.operation, "source": record.source, "settings": settings}
        about |= {name: getattr(record, name) for name in ("by_slice", "single", "lazy")}
        plots = None if record.plots is None else list(record.plots)
        return self.value(about | {"views": list(record.views), "plots": plots})

    def _origin(self, origin: Origin) -> dict[str, Any]:
        more = {"path": origin.path, "overrides": origin.overrides, "made": origin.record}
        about = {"id": self.layer(origin.identity), "name": origin.name}
        return self.value(about | {key: each for key, each in more.items() if each})


class Reader:
    """`value` reads no other file. It raises errors of many kinds for what is not as written."""

    def __init__(self, folder: Path, tables: Mapping[str, Any]) -> None:
        self._folder, self._tables = folder, tables
        self._made: dict[tuple[str, str], Any] = {}
        self._layers: dict[int, Hashable] = {}

    def layer(self, number: int) -> Hashable:
        """An identity that no layer of a viewer has."""
        return self._layers.setdefault(_typed("id", number, int), uuid.uuid4())

    def value(self, value: Any) -> Any:
        if isinstance(value, list):
            return [self.value(each) for each in value]
        if not isinstance(value, dict):
            return value
        if not any(key.startswith("$") for key in value):
            return {key: self.value(each) for key, each in value.items()}
        [(tag, body)] = value.items()
        match tag:
            case "$number":
                return float(body)
            case "$tuple":
                return tuple(self.value(body))
            case "$pairs":
                return dict(self.value(body))
            case "$path":
                return self._path(_typed("a path", body, str))
            case "$array":
                return self._shared("arrays", body, _array)
            case "$survey":
                return self._shared("surveys", body, _survey)
            case "$faults":
                return self._shared("faults", body, _faults)
            case "$map":
                return Map(**self.value(body))
            case "$grid":
                return Grid(**self.value(body))
            case "$file":
                return _reference(**self.value(body))
            case "$made":
                return _record(**self.value(body))
            case "$layer":
                return self._origin(**self.value(body))
        raise ValueError(f"this version has no {tag!r}")

    def _shared(self, table: str, key: str, make: Callable[..., Any]) -> Any:
        if (table, key) not in self._made:
            if key not in self._tables[table]:
                raise ValueError(f"there is no {key!r} among the {table}")
            self._made[table, key] = make(**self.value(self._tables[table][key]))
        return self._made[table, key]

    def _path(self, relative: str) -> Path:
        path = self._folder / relative.replace("\\", "/")
        tidy = Path(os.path.normpath(path))
        return tidy if tidy.resolve() == path.resolve() else path.resolve()

    def _origin(
        self,
        id: int,
        name: str,
        path: Path | None = None,
        overrides: Mapping[str, Any] | None = None,
        made: Record | None = None,
    ) -> Origin:
        path, made = _typed("path", path, Path | None), _typed("made", made, Record | None)
        read_with = checked_overrides(overrides or {})
        return Origin(_typed("name", name, str), self.layer(id), path, read_with, made)


def _typed(name: str, value: Any, kind: Any) -> Any:
    if not isinstance(value, kind):
        raise ValueError(f"{name} cannot be {value!r:.60}")
    return value


def _fields(value: Any) -> dict[str, Any]:
    return {each.name: getattr(value, each.name) for each in fields(value)}


def _well_files(operation: str, settings: Mapping[str, Any]) -> list[str]:
    parameters = catalogue()[operation].parameters if operation in catalogue() else ()
    return [p.name for p in parameters if isinstance(p, Wells) and is_paths(settings.get(p.name))]


def _array(dtype: str, shape: list[int], values: Any = None, packed: str = "") -> np.ndarray:
    kind = np.dtype(_typed("dtype", dtype, str))
    if kind.kind not in "biuf":
        raise ValueError(f"an array holds numbers, not {dtype!r}")
    if values is not None:
        array = np.array(values, kind)
        if kind.kind != "f" and not np.array_equal(array, values):
            raise ValueError(f"an array of {dtype} cannot hold {values!r:.60}")
        return array.reshape(shape)
    size, stream = math.prod(shape) * kind.itemsize, zlib.decompressobj()
    unpacked = stream.decompress(base64.b64decode(packed), size + 1)
    if len(unpacked) != size or not stream.eof:
        raise ValueError(f"an array does not have the {size} bytes of its shape, {shape}")
    return np.frombuffer(unpacked, kind.newbyteorder("<")).astype(kind).reshape(shape)


def _survey(
    shape: list[int], positions: np.ndarray | None = None, map_unit: str = "", **about: Any
) -> Described:
    for name in about.keys() - {each.name for each in fields(Volume) if each.name[0] != "_"}:
        raise ValueError(f"a survey has no {name!r}")
    _typed("path", about.get("path"), Path | None)
    about["overrides"] = checked_overrides(about.get("overrides", {}))
    source = None if positions is None else Placement(positions, map_unit, None, (*shape[:-1],))
    return Described(np.broadcast_to(np.float32(0), shape), _source=source, **about)


def _faults(shape: list[int], faults: list[dict[str, Any]], labels: Any = None) -> Faults:
    def fault(label: int, **sheet: Any) -> Fault:
        return Fault(Sheet(**sheet).surface(), _typed("label", label, int), tuple(shape))

    made = Faults([fault(**each) for each in faults], tuple(shape))
    if labels is not None:
        made.labels = _typed("labels", labels, np.ndarray)
    return made


def _reference(
    path: Path, reader: str, order: list[int], shape: list[int], overrides: Any, **rest: Any
) -> Reference:
    if reader not in READERS:
        raise ValueError(f"a file is read as {' or '.join(READERS)}, not as {reader!r}")
    if sorted(order) != list(range(len(shape))):
        raise ValueError(f"{order} is no order of the axes of {shape}")
    path, overrides = _typed("path", path, Path), checked_overrides(overrides)
    return Reference(path, reader, tuple(order), tuple(shape), overrides=overrides, **rest)


def _record(
    operation: str,
    source: Origin,
    settings: dict[str, Any],
    views: list[str],
    plots: list[str] | None,
    **flags: bool,
) -> Record:
    for name in _well_files(operation, settings):
        settings[name] = [str(each) for each in settings[name]]
    flags = {name: _typed(name, each, bool) for name, each in flags.items()}
    source, shown = _typed("source", source, Origin), None if plots is None else tuple(plots)
    record = Record(operation, source, settings, tuple(views), plots=shown, **flags)
    check_record(record)
    return record
