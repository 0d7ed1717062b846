"""The subcommand of an operation: whole if it fits in memory, and by blocks if not."""

from __future__ import annotations

import warnings
from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from typing import Any

from .._operations import catalogue
from .._operations._model import Horizon, Image, Operation, Wells
from .._operations._well_options import well_keywords
from ..blocks import Call, Mode, decide, run_to_disk, run_whole
from ..blocks._call import view_named
from ..blocks._geometry import with_geometry
from ..blocks._lock import claiming
from ..blocks._store import Store
from ..blocks._to_disk import COST_OF_WRITING
from ..core._shared.progress import Progress, report, stages
from ..core.prestack import from_smooth
from ..core.smoothing import is_prestack
from ..io._atomic import together
from ..io._overrides import OVERRIDES
from ..io._segy.write import places_left_out
from ..io.reading import read
from ..io.volume import Volume
from ._horizons import holds_horizon
from ._outputs import Output

ARGUMENT = "argument "
VIEW = "view "
"""What the names of options start with, where they are a function's arguments or views' files."""


def run_operation(operation: Operation, options: Namespace, progress: Progress | None) -> None:
    outputs = {operation.views[0].name: options.output} | _named(options, VIEW)
    outputs = {name: path for name, path in outputs.items() if path is not None}
    if len({Path(path).resolve() for path in outputs.values()}) < len(outputs):
        raise ValueError("two outputs have the same path")
    volume = open_input(options)
    arguments = _arguments(operation, options, volume)
    if operation.name == "smooth" and is_prestack(volume.shape):
        arguments = from_smooth(operation.defaults | arguments)
        operation = catalogue()["smooth-prestack"]
    call = Call(operation, volume.data, arguments)
    as_traces = Path(options.output).suffix.lower() in (".sgy", ".segy", ".su")
    if operation.fills and as_traces and (count := places_left_out(volume)):
        warnings.warn(
            f"{count} places have no trace in IN, and get none in a file with its headers; "
            "a .zarr, .rsf or .npy file holds the whole grid",
            stacklevel=1,
        )

    decision = decide(call, outputs, memory=options.memory)
    if options.scheduler is None and decision.mode is Mode.WHOLE:
        _run_whole(call, outputs, volume, progress)
    elif options.scheduler is None and decision.mode is Mode.REFUSED:
        raise ValueError(f"{call.obstacle} {decision.amounts} --memory sets the cap.")
    else:
        run_to_disk(
            call,
            outputs,
            like=volume,
            memory=options.memory,
            scheduler=options.scheduler,
            progress=progress,
        )


def _named(options: Namespace, prefix: str) -> dict[str, Any]:
    given = vars(options).items()
    return {name.removeprefix(prefix): value for name, value in given if name.startswith(prefix)}


def _arguments(operation: Operation, options: Namespace, volume: Volume) -> dict[str, Any]:
    """The function's arguments, with the files among them opened."""
    arguments = _named(options, ARGUMENT)
    for parameter in operation.parameters:
        name = parameter.name
        if name in arguments and isinstance(parameter, Image):
            given, words = arguments[name], parameter.words
            arguments[name] = (
                words[given] if given in words else open_companion(given, options, volume).data
            )
        elif name in arguments and isinstance(parameter, Horizon):
            from ..io.horizons import read_horizon

            if holds_horizon(parameter, arguments[name], volume):
                arguments[name] = read_horizon(arguments[name], volume)
            else:
                arguments[name] = open_companion(arguments[name], options, volume).data
        elif name in arguments and isinstance(parameter, Wells):
            from ..io.wells import read_wells

            arguments[name] = read_wells(arguments[name], volume, **well_keywords(vars(options)))
    return with_geometry(arguments, volume)


def _run_whole(call: Call, paths: dict[str, str], like: Volume, progress: Progress | None) -> None:
    operation = call.operation
    outputs = [
        Output(view_named(operation, name), Path(paths[name]), like, operation.drops_axis)
        for name in paths
    ]
    for output in outputs:
        output.check()
    running, *writing = stages(progress, 1, *[COST_OF_WRITING] * len(outputs))

    with claiming(paths.values()):
        run = run_whole(call, running)
        views = [output.view.make(run) for output in outputs]
        for output, made in zip(outputs, views, strict=True):
            if made is None:
                raise ValueError(f"the output {output.view.name!r} does not apply to this input")
            output.check(run)
        with together():
            for output, made, stage in zip(outputs, views, writing, strict=True):
                output.write(run, made, stage)
                report(stage, 1)
        Store.beside(outputs[0].path).discard()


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
