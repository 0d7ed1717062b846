"""The dask tasks that cut blocks out of a call's inputs and work on them.

Unlike ``map_overlap``, they take any boxes, and read each straight from an input that is not a dask
array, so that no chunk of it waits in memory for its neighbours.
"""

from __future__ import annotations

import os
import uuid
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from operator import itemgetter
from typing import Any

import dask.array as da
import numpy as np
from dask.array.core import normalize_chunks
from dask.array.overlap import ensure_minimum_chunksize
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import DataNode, List, Task, TaskRef

from .._operations._model import Arguments, Operation
from ..core._kernels.threads import limit_threads
from ..core._shared.field import real_array
from ._boxes import (
    THINNEST,
    WHOLE,
    Box,
    Shape,
    clipped,
    cube_side,
    edges_of,
    extent,
    grid,
    overlaps,
    padded,
    within,
    without,
)
from ._call import IMAGE, Call, Derived, Part
from ._footprint import LazyFootprint
from ._memory import available_memory
from ._reading import has_data, keep_mutes, read_box
from ._run import bytes_per_sample
from ._statistics import percentile, statistic_samples


def room_per_core(call: Call) -> int:
    """The samples that a task may hold, when there is one task a core."""
    return int(available_memory() / bytes_per_sample(call) / (os.cpu_count() or 1))


class GraphBuilder:
    """One layer of a dask graph in the making."""

    def __init__(self, label: str) -> None:
        self.name = f"{label}-{uuid.uuid4().hex}"
        self.tasks: dict[Any, Any] = {}
        self.needs: dict[str, Any] = {}

    def add(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> TaskRef:
        key = (self.name, len(self.tasks))
        self.tasks[key] = Task(key, function, *arguments, **keywords)
        return TaskRef(key)

    def hold(self, value: Any) -> TaskRef:
        """Store once what many tasks use."""
        key = (self.name, len(self.tasks))
        self.tasks[key] = DataNode(key, value)
        return TaskRef(key)

    def gather(self, array: da.Array, box: Box) -> Task:
        """A box of a dask array, for which only pieces of chunks travel between workers."""
        self.needs[array.name] = array
        shared = overlaps(edges_of(array.chunks), box)
        pieces = [self.add(_piece, TaskRef((array.name, *index)), its) for index, its, _ in shared]
        return Task(None, _assemble, extent(box), [place for *_, place in shared], List(*pieces))


class Tasks:
    """Adds work on the parts of a call to a layer, after the statistics that all of them need."""

    def __init__(self, call: Call, layer: GraphBuilder) -> None:
        self._call, self._layer = call, layer
        self._recipe = layer.hold((call.operation, call.settings))
        self._readers = {name: self._reader(name, each) for name, each in call.inputs.items()}
        self._statistics: dict[str, TaskRef] = {}
        for sample in statistic_samples(call, room_per_core(call)):
            values = List(*(self.part(sample.measure, box, sample.halo) for box in sample.boxes))
            statistic = sample.statistic
            self._statistics[statistic.name] = layer.add(percentile, statistic.percentile, values)

    def part(self, work: Callable[[Part], Any], box: Box, halo: Shape) -> TaskRef:
        outer = padded(box, halo, self._call.shape)
        cut = {name: read(self._call.box_of(name, outer)) for name, read in self._readers.items()}
        values, inner = cut | self._statistics, within(box, outer)
        return self._layer.add(_work_on, work, self._recipe, outer, inner, **values)

    def _reader(self, name: str, source: Any) -> Callable[[Box], Any]:
        """What makes the task that gives a box of an input."""
        layer, mute = self._layer, self._call.has_mutes(name)
        if isinstance(source, Derived):
            return partial(Tasks(source.call, layer).part, Part.result, halo=source.call.halo())
        if isinstance(source, LazyFootprint):
            return self._footprint_reader(source)
        if not isinstance(source, da.Array):
            held = layer.hold(source)
            return lambda box: Task(None, read_box, held, box, name, mute)

        length = source.shape[-1]
        time, live = da.arange(length, chunks=source.chunks[-1:], dtype=np.int32), has_data(source)
        ends = [da.where(live, time, length).min(axis=-1), da.where(live, time, -1).max(axis=-1)]

        def read(box: Box) -> Task:
            block = layer.gather(source, box)
            if not mute or extent(box)[-1] == length:
                return block
            first, last = (layer.gather(end, box[:-1]) for end in ends)
            return Task(None, _keep_mutes, block, box[-1], first, last)

        return read

    def _footprint_reader(self, source: LazyFootprint) -> Callable[[Box], Task]:
        """Return what makes the task of a box's footprint. Each tile is measured by one task."""
        tiling, read = source.tiling, self._reader("footprint", source.image)

        @cache
        def steps(tile: tuple[int, ...]) -> TaskRef:
            return self._layer.add(_on_this_thread, tiling.measure, read(tiling.box_of(tile)))

        return lambda box: Task(
            None, _on_this_thread, tiling.fit, box, List(*map(steps, tiling.tiles(box)))
        )


def _on_this_thread(function: Callable[..., Any], *arguments: Any) -> Any:
    with limit_threads(1):
        return function(*arguments)


def _piece(chunk: Any, box: Box) -> np.ndarray:
    """A copy unless it is all of the chunk, which a view would keep in memory."""
    return real_array(chunk if extent(box) == chunk.shape else chunk[box].copy())


def _assemble(shape: Shape, places: Sequence[Box], pieces: Sequence[np.ndarray]) -> np.ndarray:
    block = np.empty(shape, np.result_type(*{piece.dtype for piece in pieces}))
    for place, piece in zip(places, pieces, strict=True):
        block[place] = piece
    return block


def _keep_mutes(block: np.ndarray, time: slice, first: np.ndarray, last: np.ndarray) -> np.ndarray:
    return keep_mutes(block, first < time.start, last >= time.stop)


def _work_on(
    work: Callable[[Part], Any],
    recipe: tuple[Operation, Arguments],
    outer: Box,
    inner: Box,
    /,
    **values: Any,
) -> Any:
    """The kernels keep to this thread, since dask already runs a task on each core."""
    operation, settings = recipe
    arguments = {**settings, **values}
    image = arguments.pop(IMAGE)
    with limit_threads(1):
        return work(Part(operation, image, arguments, outer, inner))


Chunks = tuple[tuple[int, ...], ...]

_BLOCK_SAMPLES = 128**3
"""About 100 MB of work for `smooth`, before its halo."""


def lazy_views(
    call: Call, views: Iterable[str] | None = None, chunks: Any = None
) -> dict[str, da.Array]:
    """Each view that is an image, by default the first, as a dask array.

    `chunks` are the blocks, in any form that dask takes. By default they are those of a dask
    image, joined where they are shorter than the halo.
    """
    types = call.result_types(views)
    blocks = LazyBlocks(call, partial(Part.views, names=tuple(types)), call.halo(types), chunks)
    return {name: blocks.array(name, itemgetter(name), dtype) for name, dtype in types.items()}


class LazyBlocks:
    """What `work` makes of each block, from which any number of arrays can be picked."""

    def __init__(
        self, call: Call, work: Callable[[Part], Any], halo: Shape, chunks: Any = None
    ) -> None:
        chunks = _blocks(call, halo, chunks)
        layer = GraphBuilder(call.operation.name)
        tasks = Tasks(call, layer)
        self._made = [tasks.part(work, box, halo) for box in grid(edges_of(chunks))]
        self._chunks = without(chunks, call.operation.drops_axis)
        self._name = layer.name
        self._graph = HighLevelGraph.from_collections(
            layer.name, layer.tasks, [*layer.needs.values()]
        )

    def array(
        self, label: str, pick: Callable[[Any], Any], dtype: np.dtype, components: Shape = ()
    ) -> da.Array:
        """`components` are the lengths of any axes that it has after the image's."""
        name, chunks = f"{label}-{self._name}", (*self._chunks, *((n,) for n in components))
        keys = ((name, *index) for index in np.ndindex(*map(len, chunks)))
        layer: Any = {
            key: Task(key, pick, block) for key, block in zip(keys, self._made, strict=True)
        }
        graph = HighLevelGraph(
            {**self._graph.layers, name: layer}, {**self._graph.dependencies, name: {self._name}}
        )
        return da.Array(graph, name, chunks, meta=np.empty((0,) * len(chunks), dtype))


def _blocks(call: Call, halo: Shape, chunks: Any) -> Chunks:
    """The chunks asked for, or else sensible ones, with the axes that must be whole left whole."""
    shortest = clipped(tuple(max(reach, THINNEST) for reach in halo), call.shape)
    if chunks is None and isinstance(call.image, da.Array):
        chunks = tuple(
            axis if max(axis) >= least else ensure_minimum_chunksize(least, axis)
            for least, axis in zip(shortest, call.image.chunks, strict=True)
        )
        if np.prod([max(axis) for axis in chunks], dtype=float) > room_per_core(call):
            chunks = None
    if chunks is None:
        reach = tuple(WHOLE if a == b else a for a, b in zip(halo, call.shape, strict=True))
        side = cube_side(_BLOCK_SAMPLES, call.shape, reach)
        chunks = tuple(max(side, 2 * least) for least in shortest)
    return tuple(
        (size,) if reach == size else tuple(filter(None, axis))
        for size, reach, axis in zip(
            call.shape, halo, normalize_chunks(chunks, call.shape, dtype=np.float32), strict=True
        )
    )
