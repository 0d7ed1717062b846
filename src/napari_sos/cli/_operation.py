"""The subcommand of an operation: whole if it fits in memory, and by blocks if not."""

from __future__ import annotations

import math
import warnings
from argparse import Namespace
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from .._operations._model import Horizon, Image, Look, Operation, Run, Wells
from .._operations._well_options import well_keywords
from ..blocks import Call, Mode, decide, run_whole
from ..blocks._call import view_named
from ..blocks._frames import Frame, Frames
from ..blocks._geometry import with_geometry
from ..blocks._layout import file_defaults, lay_out_volume, warn_of_unknown_steps
from ..blocks._lock import claiming
from ..blocks._store import Store
from ..blocks._to_disk import COST_OF_WRITING, frames_to_disk
from ..blocks._unnamed import check_unnamed_axes
from ..core._shared.progress import Progress, report, stages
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
_SMALL = (Look.PLOT, Look.TABLE)


def run_operation(operation: Operation, options: Namespace, progress: Progress | None) -> None:
    outputs = {operation.views[0].name: options.output} | _named(options, VIEW)
    outputs = {name: path for name, path in outputs.items() if path is not None}
    if len({Path(path).resolve() for path in outputs.values()}) < len(outputs):
        raise ValueError("two outputs have the same path")
    volume = open_input(options)
    check_unnamed_axes(operation, volume, command=True)
    arguments = _arguments(operation, options, volume)
    layout = lay_out_volume(operation, volume, arguments)
    layout.announce()
    operation, frames = _keeping_colours(layout.operation, volume), layout.frames

    @lru_cache(1)
    def call_on(frame: Frame) -> Call:
        return Call(operation, frames.image(volume.data, frame), layout.arguments(arguments, frame))

    call = call_on(next(iter(frames)))
    as_traces = Path(options.output).suffix.lower() in (".sgy", ".segy", ".su")
    if operation.fills and as_traces and (count := places_left_out(volume)):
        warnings.warn(
            f"{count} places have no trace in IN, and get none in a file with its headers; "
            "a .zarr, .rsf or .npy file holds the whole grid",
            stacklevel=1,
        )

    # The results of several frames are held twice: frame by frame, and stacked.
    large = [name for name in outputs if view_named(operation, name).look not in _SMALL]
    kept = 2 * 4 * len(large) * math.prod(frames.shape) if len(frames) > 1 else 0
    decision = decide(call, outputs, memory=options.memory, kept=kept)
    if options.scheduler is None and decision.mode is Mode.WHOLE:
        _run_whole(frames, call_on, outputs, volume, progress)
        return
    if call.obstacle and (len(frames) == 1 or call.result_types(outputs).keys() != outputs.keys()):
        amounts = "" if options.scheduler else f" {decision.amounts} --memory sets the cap."
        raise ValueError(call.obstacle + amounts)
    frames_to_disk(
        frames,
        call_on,
        outputs,
        like=volume,
        memory=options.memory,
        scheduler=options.scheduler,
        progress=progress,
    )


def _keeping_colours(operation: Operation, volume: Volume) -> Operation:
    """Return a filter whose result has the type of a colour image, by which viewers scale it."""
    first, dtype = operation.views[0], np.dtype(volume.data.dtype)
    if volume.axes[-1] != "s" or dtype.kind != "u" or first.look is not Look.AMPLITUDE:
        return operation

    def rounded(run: Run) -> np.ndarray:
        return np.clip(np.rint(first.make(run)), 0, np.iinfo(dtype).max).astype(dtype)

    return replace(operation, views=(replace(first, make=rounded), *operation.views[1:]))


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

            if parameter.several:
                arguments[name] = [read_horizon(path, volume) for path in arguments[name]]
            elif holds_horizon(parameter, arguments[name], volume):
                arguments[name] = read_horizon(arguments[name], volume)
            else:
                arguments[name] = open_companion(arguments[name], options, volume).data
        elif name in arguments and isinstance(parameter, Wells):
            from ..io.wells import read_wells

            arguments[name] = read_wells(arguments[name], volume, **well_keywords(vars(options)))
    warn_of_unknown_steps(operation, volume, arguments)
    return with_geometry(file_defaults(operation, volume) | arguments, volume)


def _run_whole(
    frames: Frames,
    call_on: Callable[[Frame], Call],
    paths: dict[str, str],
    like: Volume,
    progress: Progress | None,
) -> None:
    operation = call_on(next(iter(frames))).operation
    gone = operation.drops_axis and frames.image_axes[operation.drops_axis] - len(frames.shape)
    outputs = [Output(view_named(operation, name), Path(paths[name]), like, gone) for name in paths]
    for output in outputs:
        output.check()
    running, *writing = stages(progress, 1, *[COST_OF_WRITING] * len(outputs))

    with claiming(paths.values()):
        parts: list[dict[Frame, Any]] = [{} for _ in outputs]
        results = {}
        for frame, stage in zip(frames, stages(running, *[1] * len(frames)), strict=True):
            run = run_whole(call_on(frame), stage)
            for output, part in zip(outputs, parts, strict=True):
                part[frame] = output.make(run, frames)
            results[frame] = run.result if gone else None
        views = [frames.join(parts.pop(0), like.channels) for _ in outputs]
        if gone:  # a plot's numbers may go to a file for images
            run = replace(run, result=frames.join(results))
        for output in outputs:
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
