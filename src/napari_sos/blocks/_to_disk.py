"""A call run block by block into files, which goes on where an earlier run stopped."""

from __future__ import annotations

import logging
import math
import os
import shutil
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..core._shared.progress import Progress, report, stages
from ..io._atomic import together
from ..io.volume import Volume, without_axis
from ..io.writing import check_output, write
from ._boxes import Box, Edges, Shape, extent, grid, padded, volume, without
from ._call import Call
from ._frames import Frame, Frames, Stacked
from ._lock import claiming
from ._memory import available_memory, format_size
from ._plan import pieces, plan
from ._run import memory_needed
from ._statistics import StatisticSample, statistic_samples
from ._store import Mosaic, Store
from ._workers import LocalWorkers, Workers

_log = logging.getLogger("napari_sos")

COST_OF_WRITING = 0.05
"""Of one output beside the filtering, roughly, for the progress bar."""
_WASTEFUL = 6
"""Times the work, beyond which the user is told that memory would help."""
_SLABS_HELD = 3  # by a writer: the one that it encodes, the next, and the blocks' own pages


def run_to_disk(
    call: Call,
    outputs: Mapping[str, str | os.PathLike[str]],
    *,
    like: Volume | None = None,
    memory: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> None:
    """Write views to the paths in `outputs`, with the headers of `like`, the image's own volume.

    Finished blocks wait in a folder beside the first output until all are there, and only then
    are the outputs written. A run that fails, or that `progress` cancels, leaves that folder, and
    every output as it was.
    """
    call.halo()  # says why, if it cannot be run by blocks
    options: dict[str, Any] = {"memory": memory, "scheduler": scheduler, "progress": progress}
    frames_to_disk(Frames((), call.shape), lambda frame: call, outputs, like=like, **options)


def frames_to_disk(
    frames: Frames,
    call_on: Callable[[Frame], Call],
    outputs: Mapping[str, str | os.PathLike[str]],
    *,
    like: Volume | None = None,
    memory: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> None:
    """As `run_to_disk`, with a call on each frame. A frame that cannot be cut is one block."""
    call = call_on(next(iter(frames)))
    types = call.result_types(outputs)
    for name in outputs.keys() - types.keys():
        raise ValueError(f"the output {name!r} cannot be made by blocks from this input")
    dropped = call.operation.drops_axis
    gone = None if dropped is None else frames.image_axes[dropped]
    if like is not None and gone is not None:
        like = without_axis(like, gone)
    shape = tuple(size for axis, size in enumerate(frames.shape) if axis != gone)
    for path in outputs.values():
        check_output(path)
    store = Store.beside(next(iter(outputs.values())))
    with claiming(outputs.values()):
        for path in outputs.values():
            check_output(path, shape, like)
        _check_disk(store, 2 * math.prod(shape) * sum(each.itemsize for each in types.values()))
        making, *writing = stages(progress, 1, *[COST_OF_WRITING] * len(outputs))
        mosaics: dict[str, dict[Frame, Mosaic]] = {name: {} for name in outputs}
        used: dict[Store, list[Path]] = {}
        with _workers(scheduler, memory) as workers:
            slab = workers.memory // _SLABS_HELD
            for frame, stage in zip(frames, stages(making, *[1] * len(frames)), strict=True):
                own = replace(store, folder=store.folder / "_".join(map(str, frame)))
                call = call_on(frame) if used else call
                edges, blocks, measured = _make_blocks(call, types, workers, own, stage, not used)
                edges = without(tuple(edges), dropped)
                for name in outputs:
                    mosaics[name][frame] = Mosaic(
                        edges, [b[name] for b in blocks], types[name], slab
                    )
                used[own] = [*measured, *(path for each in blocks for path in each.values())]

        with together():
            for (name, path), stage in zip(outputs.items(), writing, strict=True):
                whole = Stacked(frames, mosaics[name]) if frames.axes else mosaics[name][()]
                write(path, whole, like=like, progress=stage)
        for own, paths in used.items():
            own.discard(paths)
        store.discard()


def _make_blocks(
    call: Call,
    types: dict[str, np.dtype],
    workers: Workers,
    store: Store,
    progress: Progress,
    first: bool,
) -> tuple[Edges, list[dict[str, Path]], list[Path]]:
    """The edges of the blocks, the files of each by view, and the files of the statistics."""
    if call.obstacle:
        return _make_whole(call, types, workers, store, progress)
    halo = call.halo(types)
    edges, tight = plan(call, types, workers, store)
    boxes = grid(edges)
    sizes = [volume(padded(box, halo, call.shape)) for box in boxes]
    if first:
        _announce(sizes, math.prod(call.shape))
    todo, measured = list(statistic_samples(call, max(sizes))), []
    *measuring, filtering = stages(progress, *(each.size for each in todo), sum(sizes))
    for sample, stage in zip(todo, measuring, strict=True):
        job = partial(_measure, store, sample, tight)
        files = workers.map(job, sample.boxes, call, stage, 1 if tight else sample.fit)
        value = sample.percentile([np.load(path) for path in files])
        call = call.with_arguments(**{sample.statistic.name: value})
        measured += files
    blocks = workers.map(partial(_filter, store, types, halo, tight), boxes, call, filtering)
    return edges, blocks, measured


def _make_whole(
    call: Call, types: dict[str, np.dtype], workers: Workers, store: Store, progress: Progress
) -> tuple[Edges, list[dict[str, Path]], list[Path]]:
    """Return what `_make_blocks` does, for a frame that is one block."""
    if (needed := memory_needed(call, types)) > workers.memory:
        amounts = f"{format_size(needed)} of memory, and may have {format_size(workers.memory)}"
        raise ValueError(f"{call.obstacle} One image needs about {amounts}.")
    edges: Edges = [[0, size] for size in call.shape]
    store.folder.mkdir(parents=True, exist_ok=True)
    job = partial(_filter, store, types, (0,) * len(edges), None)
    return edges, workers.map(job, grid(edges), call, progress), []


def _workers(scheduler: str | None, memory: int | None) -> AbstractContextManager[Workers]:
    if scheduler is None:
        return nullcontext(LocalWorkers(available_memory() if memory is None else memory))
    try:
        from ._cluster import connect
    except ImportError:
        raise ValueError(
            'a scheduler needs the extra "cluster": in the checkout, pip install ".[cluster]", '
            'or from its git URL, pip install "napari-sos[cluster] @ git+URL"'
        ) from None
    return connect(scheduler, memory)


def _announce(sizes: list[int], size: int) -> None:
    work = sum(sizes) / size
    advice = "; more memory would make it much faster" if work > _WASTEFUL else ""
    _log.info("%d blocks, whose halos make %.1f times the work%s", len(sizes), work, advice)


def _check_disk(store: Store, needed: int) -> None:
    held = sum(path.stat().st_size for path in store.folder.rglob("*"))
    free = shutil.disk_usage(store.folder.parent).free + held
    if free < needed:
        raise OSError(
            f"the blocks and the result need {format_size(needed)} in {store.folder.parent}, "
            f"which has {format_size(free)} free"
        )


def _measure(
    store: Store,
    sample: StatisticSample,
    tight: int | None,
    call: Call,
    _: Progress | None,
    box: Box,
) -> Path:
    name, part = sample.statistic.name, call.part(box, sample.halo)

    def make() -> dict[str, np.ndarray]:
        if tight is None:
            return {name: sample.measure(part)}
        parts = pieces(part, (), sample.halo, tight)
        return {name: np.concatenate([sample.measure(each) for _, each in parts])}

    return store.keep(part, [name], make, sample.size)[name]


def _filter(
    store: Store,
    types: dict[str, np.dtype],
    halo: Shape,
    tight: int | None,
    call: Call,
    progress: Progress | None,
    box: Box,
) -> dict[str, Path]:
    part, dropped = call.part(box, halo), call.operation.drops_axis

    def make() -> dict[str, np.ndarray]:
        if tight is None:
            return part.views(types, progress)
        made = {name: np.empty(without(extent(box), dropped), types[name]) for name in types}
        for place, piece in pieces(part, types, halo, tight):
            report(progress, 0)
            for name, array in piece.views(types).items():
                made[name][without(place, dropped)] = array
        return made

    return store.keep(part, list(types), make, None)
