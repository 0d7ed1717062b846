"""A call as dask arrays, with a task for each block."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from operator import itemgetter
from typing import Any

import dask.array as da
import numpy as np
from dask.array.core import normalize_chunks
from dask.array.overlap import ensure_minimum_chunksize
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import Task

from ._boxes import THINNEST, WHOLE, Shape, clipped, cube_side, edges_of, grid, without
from ._call import Call
from ._graph import Layer, Tasks, room_per_core
from ._part import Part

Chunks = tuple[tuple[int, ...], ...]

_BLOCK_SAMPLES = 128**3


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
        layer = Layer(call.operation.name)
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
