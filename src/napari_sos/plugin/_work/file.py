"""A piece of work as a file of JSON, with its large images in a folder beside it."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from napari.components import Camera, Dims

from ...io._atomic import replacing
from .._layers.record import RECORD, Record
from .appearance import CAMERA, KINDS, arguments
from .model import COPY, Entry, Reference, Work
from .references import fingerprint, in_memory
from .values import TABLES, Reader, Writer

FORMAT, VERSION = "napari-sos work", 2

_LARGEST_INSIDE = 1 << 20
"""Bytes of an image. Labels pack well, and are inside at any size."""
_COPY_NAME = re.compile(r"[0-9a-f]{24}\.npy")
_LINE = 100


def write_work(path: Path, work: Work) -> list[str]:
    """Replace the file whole or not at all, and tell what could not be kept.

    A copy is named after its samples, so no save changes one that the last save needs.
    """
    if not path.parent.is_dir():
        raise FileNotFoundError(f"there is no folder {path.parent}")
    folder, notes = path.with_name(f"{path.name}-data"), list[str]()
    before = set(_copies(folder))
    try:
        entries = [_with_copy(entry, folder) for entry in work.entries]
        writer = Writer(path.parent)
        for entry in entries:
            writer.layer(entry.identity)
        layers = [_written(writer, entry, notes) for entry in entries]
        view: dict[str, Any] = dict(work.view)
        view |= {"selected": [writer.layer(each) for each in work.view["selected"]]}
        if "three_slices" in view:
            view["three_slices"] = writer.layer(view["three_slices"])
        document = {"format": FORMAT, "version": VERSION, "view": writer.value(view)}
        with replacing(path) as draft:
            text = _laid_out(document | {"layers": layers} | writer.tables)
            draft.write_text(text + "\n", encoding="utf-8")
    except BaseException:
        _keep_only(folder, before)
        raise
    _keep_only(folder, {each.data.path for each in entries if isinstance(each.data, Reference)})
    return notes


def read_work(path: Path) -> Work:
    """Check the whole file, and read no other."""
    with refusing(path):
        try:
            document = json.loads(path.read_bytes(), object_pairs_hook=_without_repeats)
        except (json.JSONDecodeError, UnicodeDecodeError) as error:
            raise ValueError(f"it is not whole JSON: {error}") from None
        if not isinstance(document, dict) or document.get("format") != FORMAT:
            raise ValueError("it is not a piece of work that napari-sos saved")
        if type(version := document["version"]) not in (int, float) or version < 1:
            raise ValueError(f"its version cannot be {version!r}")
        if version > VERSION:
            raise ValueError(f"it is of version {version}, which needs a newer napari-sos")
        reader = Reader(path.parent, {name: document[name] for name in TABLES})
        layers = list(document["layers"])
    entries = []
    for count, layer in enumerate(layers, 1):
        with refusing(path, f"layer {count}"):
            entries.append(_entry(reader, layer))
    with refusing(path, "the view"):
        return Work(entries, _view(reader, reader.value(document["view"])))


@contextmanager
def refusing(path: Path, part: str = "") -> Iterator[None]:
    """Whatever a damaged file makes this code or napari raise becomes one plain error."""
    try:
        yield
    except (OSError, MemoryError):
        raise
    except Exception as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else str(error)
        cause = re.sub(r"^\S+\(\) missing .*: ", "it has no ", cause)
        cause = re.sub(r"^\S+\(\) got an unexpected keyword argument", "it cannot have", cause)
        raise ValueError(f"cannot open {path}: {part and f'in {part}, '}{cause}") from error


def _written(writer: Writer, entry: Entry, notes: list[str]) -> dict[str, Any]:
    metadata = {}
    for key, value in entry.metadata.items():
        try:
            metadata[key] = writer.value(value)
        except ValueError as error:
            what = "its settings" if key == RECORD else f"its metadata {key!r}"
            notes.append(f"{entry.name} is saved without {what}: {error}.")
    looks = dict(entry.appearance)
    about = {"id": writer.layer(entry.identity), "name": looks.pop("name"), "kind": entry.kind}
    pairs = [[writer.value(key), value] for key, value in metadata.items()]
    plain = all(isinstance(key, str) and not key.startswith("$") for key in metadata)
    about |= {
        "data": writer.value(entry.data),
        "metadata": metadata if plain else {"$pairs": pairs},
    }
    return about | {"appearance": writer.value(looks)}


def _entry(reader: Reader, layer: dict[str, Any]) -> Entry:
    if (kind := layer["kind"]) not in KINDS:
        raise ValueError(f"its kind must be one of {', '.join(KINDS)}, not {kind!r}")
    data, looks, metadata = (reader.value(layer[key]) for key in ("data", "appearance", "metadata"))
    if data is None and not isinstance(metadata.get(RECORD), Record):
        raise ValueError("it has no data, and no settings from which to compute them")
    looks = {"name": str(layer["name"])} | looks
    arguments(looks, kind)
    return Entry(reader.layer(layer["id"]), kind, data, looks, dict(metadata))


def _view(reader: Reader, view: dict[str, Any]) -> dict[str, Any]:
    """napari's own models check the values."""
    dims = Dims(ndim=len(view["order"]), order=view["order"], ndisplay=view["ndisplay"])
    camera = Camera(**{name: view[name] for name in CAMERA})
    point, canvas = np.array(view["point"], float), np.array(view["canvas"], float)
    if point.shape != (dims.ndim,) or canvas.shape != (2,):
        raise ValueError("its point must have a number for each axis, and its canvas two")
    numbers = (*point, *canvas, *camera.center, *camera.angles, camera.zoom, camera.perspective)
    if not np.isfinite(numbers).all() or min(*canvas, camera.zoom) <= 0:
        raise ValueError("its numbers must be finite, and its zoom and canvas above 0")
    view |= {name: getattr(camera, name) for name in CAMERA}
    view |= {"order": dims.order, "point": point.tolist(), "canvas": canvas}
    view |= {"selected": [reader.layer(each) for each in view["selected"]]}
    if "three_slices" in view:
        view["three_slices"] = reader.layer(view["three_slices"])
    return view | {"grid": view["grid"] is True}


def _with_copy(entry: Entry, folder: Path) -> Entry:
    """With a large image written beside the work."""
    data = entry.data
    if not hasattr(data, "dtype") or entry.kind not in ("image", "labels"):
        return entry
    if in_memory(data) and (entry.kind == "labels" or data.nbytes <= _LARGEST_INSIDE):
        return entry
    data = np.asarray(data)
    digest = hashlib.sha256(f"{data.dtype.str} {data.shape}".encode())
    for part in data:
        digest.update(np.ascontiguousarray(part).data)
    path = folder / f"{digest.hexdigest()[:24]}.npy"
    if not (path.is_file() and path.stat().st_size > data.nbytes):
        folder.mkdir(exist_ok=True)
        with replacing(path) as draft, draft.open("wb") as stream:
            np.save(stream, data, allow_pickle=False)
    order = tuple(range(data.ndim))
    return replace(entry, data=Reference(path, COPY, order, data.shape, fingerprint(data)))


def _copies(folder: Path) -> list[Path]:
    return [each for each in folder.glob("*.npy") if _COPY_NAME.fullmatch(each.name)]


def _keep_only(folder: Path, kept: set[Path]) -> None:
    """Of the copies. Other files in their folder are the user's."""
    kept = {each.resolve() for each in kept}
    with suppress(OSError):
        for path in _copies(folder):
            if path.resolve() not in kept:
                path.unlink()
        folder.rmdir()


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        keys = [key for key, _ in pairs]
        raise ValueError(f"it has {next(key for key in keys if keys.count(key) > 1)!r} twice")
    return found


def _laid_out(value: Any, indent: str = "") -> str:
    """JSON with whatever fits on one line left there."""
    flat = json.dumps(value, allow_nan=False)
    items = value.values() if isinstance(value, dict) else value
    if len(flat) <= _LINE - len(indent) or not isinstance(value, dict | list):
        return flat
    if isinstance(value, list) and not any(isinstance(each, dict | list) for each in items):
        return flat
    inner = indent + " "
    keys = (
        [f"{json.dumps(key)}: " for key in value] if isinstance(value, dict) else [""] * len(value)
    )
    lines = (inner + key + _laid_out(each, inner) for key, each in zip(keys, items, strict=True))
    return f"{flat[0]}\n" + ",\n".join(lines) + f"\n{indent}{flat[-1]}"
