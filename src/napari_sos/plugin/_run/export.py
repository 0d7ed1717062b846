"""The Python or the shell commands that make a result again.

Names and paths go through `repr` or `shlex`, so that whatever they hold stays text.
"""

from __future__ import annotations

import os
import shlex
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from napari.components import ViewerModel

from ... import blocks
from ..._operations import catalogue
from ..._operations._common import REMOVED
from ..._operations._model import IMAGE_LOOKS, Horizon, Look, Operation, Wells
from ..._operations._suffixes import IMAGE_SUFFIXES, SUFFIXES, split_suffix
from ...blocks._layout import file_defaults
from ...io._axes import is_picture
from ...io.volume import Volume, renamed
from .._layers.calibration import is_unnamed, picture_names
from .._layers.horizons import HORIZON_FILE
from .._layers.record import Origin, Record
from .._layers.source import Source

_MOST_COMPARED = 30_000_000  # of a larger image, one slice is compared with its file


class _Code(str):
    """Python that is written out as it is, without quotes."""

    def __repr__(self) -> str:
        return str(self)


def as_python(viewer: ViewerModel, record: Record) -> str:
    """A script on the source's file where that gives the same, and else a call for the console."""
    if _from_files(viewer, record):
        lines = ["import napari_sos as sos", ""]
        _plain_call(record, "result", lines)
    else:
        lines = ["from napari_sos.plugin import run", ""]
        lines.append(f"layers = {_session_call(viewer, record)}")
    return "\n".join(lines) + "\n"


def as_command(viewer: ViewerModel, record: Record) -> str:
    """A command for a POSIX shell, after those that make its inputs. It writes new files only."""
    commands: list[list[str]] = []
    _command(viewer, record, commands, [])
    return " &&\n".join(map(shlex.join, commands))


def _inputs(record: Record) -> dict[str, Origin]:
    others = {name: each for name, each in record.arguments.items() if isinstance(each, Origin)}
    return {"image": record.source} | others


def _from_files(viewer: ViewerModel, record: Record) -> bool:
    """Whether plain calls on files give this result, and every result that went into it."""
    operation = catalogue()[record.operation]
    first = operation.views[0]
    plain = {REMOVED.name} | {v.name for v in operation.views if v.look in (Look.PLOT, Look.TABLE)}
    is_faults = any(view.look is Look.FAULTS for view in operation.views)  # its result is no array
    if (first.look in IMAGE_LOOKS or callable(first.look)) and not is_faults:
        plain.add(first.name)
    if not record.single or record.lazy or not plain.issuperset(record.views):
        return False
    placed = (each.name for each in operation.parameters if isinstance(each, Horizon | Wells))
    if any(record.arguments.get(name) is not None for name in placed):
        return False
    return all(
        _from_files(viewer, origin.record) if origin.record else _has_file(viewer, origin)
        for origin in _inputs(record).values()
    )


def _has_file(viewer: ViewerModel, origin: Origin) -> bool:
    """Whether `read` gives the layer's samples, which another reader or the user may change."""
    from ...io.reading import read

    if origin.path is None:
        return False
    if (layer := origin.find(viewer)) is not None and HORIZON_FILE in layer.metadata:
        return origin.path.exists()
    try:
        data = read(origin.path, lazy=True, **origin.overrides).data
    except (OSError, ValueError):
        return False
    if layer is None:
        return True
    array = Source.of(layer).array
    if array.shape != data.shape:
        return False
    large = array.size > _MOST_COMPARED or not isinstance(array, np.ndarray)
    part = tuple(size // 2 for size in array.shape[:-2]) if large else ()
    return np.array_equal(array[part], data[part], equal_nan=True)


def _plain_call(record: Record, variable: str, lines: list[str]) -> None:
    operation = catalogue()[record.operation]
    names = {}
    for name, origin in _inputs(record).items():
        names[name] = name if variable == "result" else f"{variable}_{name}"
        if origin.record:
            _plain_call(origin.record, names[name], lines)
        else:
            call = ", ".join([repr(str(origin.path)), *_keywords(origin.overrides, {})])
            lines.append(f"{names[name]} = sos.read({call}).data")
    words = [names["image"], *_keywords(_changed(operation, record), names)]
    call = f"sos.{operation.function.__name__}({', '.join(words)})"
    if record.views == (REMOVED.name,):
        call = f"{names['image']} - {call}"
    lines.append(f"{variable} = {call}")
    if REMOVED.name in record.views[1:]:
        lines.append(f"removed = {names['image']} - {variable}")


def _session_call(viewer: ViewerModel, record: Record) -> str:
    operation = catalogue()[record.operation]

    def code(origin: Origin) -> str:
        layer = origin.find(viewer)
        if layer is None and origin.record:
            return f"{_session_call(viewer, origin.record)}[0]"
        return f"viewer.layers[{origin.name if layer is None else layer.name!r}]"

    options = record.with_layers(lambda _, origin: _Code(code(origin)))
    if record.views != tuple(view.name for view in operation.views if view.shown):
        options["views"] = list(record.views)
    if record.by_slice:
        options["by_slice"] = True
    words = ["viewer", repr(record.operation), code(record.source), *_keywords(options, {})]
    return f"run({', '.join(words)})"


def _changed(operation: Operation, record: Record) -> dict[str, Any]:
    """The arguments that are in view in the widget or are not at their defaults."""
    main, defaults = {each.name for each in operation.parameters if each.main}, operation.defaults
    return {
        name: value
        for name, value in record.arguments.items()
        if name not in operation.view_settings
        and (
            name not in defaults
            or not np.array_equal(np.array(value, object), np.array(defaults[name], object))
            or (name in main and value is not None)
        )
    }


def _keywords(arguments: Mapping[str, Any], names: Mapping[str, str]) -> Iterator[str]:
    for name, value in arguments.items():
        yield f"{name}={names[name] if isinstance(value, Origin) else repr(_literal(name, value))}"


def _literal(name: str, value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray) and value.size <= 100:
        return value.tolist()
    if isinstance(value, list | tuple):
        return (list if isinstance(value, list) else tuple)(_literal(name, each) for each in value)
    if value is None or isinstance(value, str | int | float):
        return value
    raise ValueError(f"{name} was an object of a script, which cannot be written out")


def _command(
    viewer: ViewerModel, record: Record, commands: list[list[str]], taken: list[Path]
) -> Path:
    """Append the commands of a result, and give the file of its first view."""
    operation = catalogue()[record.operation]

    def file(name: str, origin: Origin) -> Path:
        if origin.record:
            path = _command(viewer, origin.record, commands, taken)
        elif origin.path and _has_file(viewer, origin):
            path = origin.path
        else:
            raise ValueError(f"a command needs {origin.name!r} as a file: save it and open that")
        if name != "image" and origin.overrides and origin.overrides != record.source.overrides:
            raise ValueError(f"a command cannot give {origin.name!r} its own overrides")
        return path

    source, first = file("image", record.source), operation.views[0]
    arguments = record.with_layers(file)
    volume, overrides = _as_the_command_reads(viewer, record)
    outputs = {
        name: _new_file(source, name, suffix or _image_suffix(source, volume), taken)
        for name, suffix in _suffixes(operation, record).items()
    }
    commands.append(
        blocks.command_line(
            operation,
            arguments,
            source,
            outputs[first.name],
            outputs=outputs,
            overrides=overrides,
            of_file=file_defaults(operation, volume) if volume else None,
        )
    )
    return outputs.get(record.views[0], outputs[first.name])


def _as_the_command_reads(
    viewer: ViewerModel, record: Record
) -> tuple[Volume | None, Mapping[str, Any]]:
    """Return the first file behind a result, with its layer's axes, and the source's overrides."""
    from ...io.reading import read

    origin = record.source
    while origin.record:
        origin = origin.record.source
    overrides, layer = dict(record.source.overrides), origin.find(viewer)
    if origin.path is None or (layer is not None and HORIZON_FILE in layer.metadata):
        return None, overrides
    volume = read(origin.path, lazy=True, **origin.overrides)
    source = None if layer is None else Source.of(layer)
    named = source is not None and not all(map(is_unnamed, source.labels))
    if not record.single and (source is None or source.rgb or record.by_slice or not named):
        raise ValueError("a command cannot take it apart as the widget did: copy it as Python")
    if source and named and not source.seismic and not source.rgb:
        axes = picture_names(source.labels, [unit for _, unit, _ in source.steps])
        if axes != volume.axes and (is_picture(source.labels) or not record.single):
            volume = renamed(volume, axes)
            overrides |= {} if record.source.record else {"axes": ",".join(axes)}
    return volume, overrides


def _image_suffix(source: Path, volume: Volume | None) -> str:
    """Return the source's, if results can be written so, and else one that keeps the axes."""
    suffix = split_suffix(source)[1]
    if volume and is_picture(volume.axes):
        return suffix if source.suffix.lower() in (".tif", ".tiff", ".zarr") else ".tif"
    return source.suffix if source.suffix.lower() in IMAGE_SUFFIXES else ".npy"


def _suffixes(operation: Operation, record: Record) -> dict[str, str | None]:
    """The views that a command writes, each with its suffix, or None for an image."""
    first, *others = operation.views
    if record.plots is None and operation.drops_axis is not None:
        raise ValueError("run it first: the command depends on whether it gives an image or a plot")
    others = [view for view in others if view.name in record.views]
    plots = record.plots or ()
    if len(record.views) > 1:
        # A further plot or drawing may not apply to this image, and the command would then fail.
        drawn = (Look.PLOT, Look.VECTORS, Look.SURFACE, Look.COLOURS)
        unsure = [view for view in others if view.look in drawn]
        others = [view for view in others if view not in unsure or view.name in plots]
    elif others and others[0].look is Look.VECTORS:
        raise ValueError("no file holds the vectors: copy them as Python")
    usual: dict[Any, str] = {look: suffixes[0] for look, suffixes in SUFFIXES.items()}
    return {v.name: usual.get(Look.PLOT if v.name in plots else v.look) for v in (first, *others)}


def _new_file(source: Path, view: str, suffix: str, taken: list[Path]) -> Path:
    """A name in the shell's own folder, as the source's may be read-only."""
    stem = split_suffix(source)[0]
    path, count = Path(f"{stem}-{view}{suffix}"), 1
    while path in taken or os.path.lexists(path):
        count += 1
        path = Path(f"{stem}-{view}-{count}{suffix}")
    taken.append(path)
    return path
