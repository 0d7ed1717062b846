"""Slow work that napari would do on the window's thread, done beforehand on another."""

from __future__ import annotations

import importlib
import threading
from typing import Any

import numpy as np
from napari.layers import Shapes
from napari.utils import resize_dask_cache

from ...core._shared.progress import Progress
from .._layers.volumes import LayerData
from .compute import Outcome
from .request import Request

_shapes_warm = threading.Event()


def warm(request: Request, outcome: Outcome, progress: Progress) -> None:
    """Make an outcome quick to show."""
    if outcome.plots:
        warm_plots()
    if outcome.lazy and len(request.displayed) == 2:
        _warm_blocks(request, outcome, progress)


def warm_plots() -> None:
    importlib.import_module("matplotlib.figure")


def warm_shapes() -> None:
    """The first Shapes layer on a machine compiles kernels of napari's own, for half a minute."""
    if not _shapes_warm.is_set():
        Shapes([np.array([[0, 0], [1, 1], [2, 0]])], shape_type="path")
        _shapes_warm.set()


def stand_ins(outcome: Outcome) -> list[LayerData]:
    """Its paths as vectors, which need no compiling, until shapes have been compiled."""
    found: list[LayerData] = []
    for paths, attributes, kind in () if _shapes_warm.is_set() else outcome.layers:
        if kind == "shapes" and paths:
            steps = [np.stack([each[:-1], np.diff(each, axis=0)], axis=1) for each in paths]
            own = {key: attributes[key] for key in attributes.keys() - {"shape_type", "metadata"}}
            own |= {"name": f"preview: {own['name']}", "vector_style": "line"}
            found.append((np.concatenate(steps), own, "vectors"))
    return found


def _warm_blocks(request: Request, outcome: Outcome, progress: Progress) -> None:
    """Put the blocks in view into the cache that napari keeps for dask."""
    import dask
    from dask.cache import Cache
    from dask.callbacks import Callback

    def after_task(key: Any, result: Any, graph: Any, state: dict, worker: Any) -> None:
        left = sum(len(state[stage]) for stage in ("ready", "waiting", "running"))
        progress(len(state["finished"]) / (len(state["finished"]) + left))

    source = request.source
    box = source.box(request.index, request.displayed)
    slices = [
        data[
            tuple(
                box[axis] if size > 1 else slice(None)
                for axis, size in zip(source.order, data.shape, strict=False)
            )
        ]
        for data, _, _ in outcome.layers
    ]
    # Passed in rather than registered, as registered callbacks would see every thread's work.
    callbacks = [
        Cache(resize_dask_cache().cache)._callback,
        Callback(posttask=after_task)._callback,
    ]
    dask.compute(*slices, scheduler="threads", callbacks=callbacks, optimize_graph=False)
