"""Where the blocks of a run are worked on: in this process, or on a dask.distributed cluster."""

from __future__ import annotations

import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, Protocol, TypeVar

from ..core._progress import Progress, report, stages
from ..core._threads import limit_threads, run_all, thread_count
from ._boxes import Box
from ._call import Call
from ._memory import available_memory

T = TypeVar("T")
Job = Callable[[Call, Progress | None, Box], T]

_CONNECT_SECONDS = 10
_WAIT_SECONDS = 600
# A worker pauses at 80% of its limit, and its interpreter and kernels take some of that.
_WORKER_SHARE = 0.7
_INTERPRETER = 300_000_000


class Workers(Protocol):
    slots: int
    """How many blocks are worked on at once."""
    memory: int
    """The bytes that each of them may hold."""

    def map(
        self, job: Job[T], boxes: Sequence[Box], call: Call, progress: Progress, fit: int = 1
    ) -> list[T]:
        """The job's result on each box, of which `fit` fit in one slot's memory."""


@contextmanager
def workers(scheduler: str | None, memory: int | None) -> Iterator[Workers]:
    """This process, or the cluster at an address. `memory` caps each process."""
    if scheduler is None:
        yield Here(available_memory() if memory is None else memory)
        return
    try:
        from distributed import Client
    except ImportError:
        raise ValueError('a scheduler needs: pip install "napari-sos[cluster]"') from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise OSError(f"cannot reach a dask scheduler at {scheduler}: {error}") from None
    with client:
        yield _Cluster(client, memory)


class Here:
    """One block at a time on every core, since the largest blocks waste the least on halos.

    Where there is room for one on each core, as with a statistic's patches, they go side by side.
    """

    slots = 1

    def __init__(self, memory: int) -> None:
        self.memory = memory

    def map(
        self, job: Job[T], boxes: Sequence[Box], call: Call, progress: Progress, fit: int = 1
    ) -> list[T]:
        width = thread_count() if fit >= thread_count() else 1
        batches = [boxes[first : first + width] for first in range(0, len(boxes), width)]
        results: list[T] = []
        for batch, stage in zip(batches, stages(progress, *map(len, batches)), strict=True):
            results += run_all(partial(job, call, stage if width == 1 else None), batch)
            report(stage, 1)
        return results


class _Cluster:
    """A block on each thread of each worker. Dask runs again what a lost worker was doing."""

    def __init__(self, client: Any, memory: int | None) -> None:
        self._client = client
        try:
            client.wait_for_workers(1, timeout=_WAIT_SECONDS)
        except TimeoutError:
            raise OSError(f"the scheduler has had no workers for {_WAIT_SECONDS} s") from None
        found = client.run(_capacity).values()
        self.slots = sum(threads for threads, _ in found)
        self.memory = min(min(room, memory or room) // threads for threads, room in found)

    def map(
        self, job: Job[T], boxes: Sequence[Box], call: Call, progress: Progress, fit: int = 1
    ) -> list[T]:
        from dask import delayed
        from distributed import KilledWorker, as_completed

        # In the graph, and not scattered, the call outlives any worker.
        shared = delayed(call, name=f"call-{uuid.uuid4().hex}", traverse=False)
        task = delayed(_on_one_thread, name=call.operation.name, pure=False)
        futures = self._client.compute([task(_Opaque(job, box), shared) for box in boxes])
        try:
            for count, future in enumerate(as_completed(futures, loop=self._client.loop), 1):
                future.result()
                report(progress, count / len(futures))
        except KilledWorker:
            raise OSError("workers keep dying on one block; give the run less memory") from None
        return self._client.gather(futures)


class _Opaque:
    """A job and its box, which dask does not search for tasks as it would a tuple."""

    def __init__(self, job: Job[Any], box: Box) -> None:
        self.job, self.box = job, box


def _on_one_thread(work: _Opaque, call: Call) -> Any:
    with limit_threads(1):
        return work.job(call, None, work.box)


def _capacity(dask_worker: Any) -> tuple[int, int]:
    """A worker's threads, and the bytes that their blocks may hold together."""
    limit = dask_worker.memory_manager.memory_limit
    room = max(_WORKER_SHARE * limit - _INTERPRETER, limit / 10) if limit else available_memory()
    return dask_worker.state.nthreads, int(room)
