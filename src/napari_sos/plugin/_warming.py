"""Computing the slice in view of a lazy result before napari asks for it on the window's thread."""

from __future__ import annotations

from typing import Any

from napari.utils import resize_dask_cache

from ..core._progress import Progress
from ._computing import Outcome
from ._request import Request


def warm(request: Request, outcome: Outcome, progress: Progress) -> None:
    """Put the blocks in view into the cache that napari keeps for dask."""
    if not outcome.lazy:
        return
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
