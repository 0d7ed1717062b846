"""The blocks of an unfinished run, in a folder beside its output.

A block's file is named after its box and a digest of all that it was made from: the samples of its
halo, the arguments and the package's source. So a run finds only the blocks that it would make
itself, whatever has happened to the input since. None is removed unused without a warning. The
layout is private, and may change.
"""

from __future__ import annotations

import hashlib
import json
import os
import pickle
import uuid
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from .. import __version__
from ..core._denoise.noise import Noise
from ..core._footprint.correction import Footprint
from ..core.resolution import Resolution
from ..core.tensors import StructureTensors
from ._boxes import Box, Edges, as_box, extent, overlaps
from ._call import Part

_SUFFIX = ".block"
_FORMAT = 2


@cache
def _release() -> str:
    """What tells versions apart, also where their number is the same: the numerics' source."""
    package, digest = Path(__file__).parents[1], hashlib.sha256()
    for path in sorted([*package.glob("core/**/*.py"), *package.glob("_operations/*.py")]):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{__version__}+{digest.hexdigest()[:12]}"


@dataclass(frozen=True)
class Store:
    folder: Path
    release: str
    """That of the process that leads the run."""

    @classmethod
    def beside(cls, output: str | os.PathLike[str]) -> Store:
        path = Path(output).absolute()
        return cls(path.with_name(f"{path.name}.partial"), _release())

    def blocks(self) -> set[Path]:
        """The files of finished work."""
        return set(self.folder.glob(f"*-*-*{_SUFFIX}"))

    def edges(self, key: Any) -> Edges | None:
        """The plan of an earlier run that had the same `key`, and that finished some of it."""
        plan = self._read_plan()
        same = (plan.get("release"), plan.get("call")) == (self.release, repr(key))
        return plan["edges"] if same and self.blocks() else None

    def begin(self, key: Any, edges: Edges) -> None:
        """Start afresh, on these blocks."""
        self.discard()
        self.folder.mkdir(parents=True, exist_ok=True)
        plan = {"version": _FORMAT, "release": self.release, "call": repr(key), "edges": edges}
        with self._creating(self._plan) as file:
            file.write(json.dumps(plan).encode())

    def discard(self, used: Iterable[Path] = ()) -> None:
        """Remove our files, and the folder unless someone has put others in it."""
        for folder in self.folder.glob("[0-9]*/"):  # each holds the blocks of one frame
            replace(self, folder=folder).discard()
        if unused := self.blocks().difference(used):
            ours = self._read_plan().get("release") == self.release
            source = "an earlier run" if ours else "another version of napari-sos"
            warnings.warn(
                f"{self.folder} has {len(unused)} finished blocks from {source}, which do not "
                "serve this run. They are removed.",
                stacklevel=1,
            )
        for path in self.folder.glob(f"*{_SUFFIX}"):
            path.unlink(missing_ok=True)
        with suppress(OSError):
            self.folder.rmdir()

    def keep(
        self, part: Part, names: list[str], make: Callable[[], Mapping[str, np.ndarray]], salt: Any
    ) -> dict[str, Path]:
        """The files of a part's arrays, which `make` is asked for only if one is missing."""
        if self.release != _release():
            raise OSError(f"a worker has napari-sos {_release()}, and the command {self.release}")
        starts = (o.start + i.start for o, i in zip(part.outer, part.inner, strict=True))
        place, digest = "_".join(map(str, starts)), _digest(part, (self.release, salt))
        paths = {name: self.folder / f"{name}-{place}-{digest}{_SUFFIX}" for name in names}
        if all(map(_is_whole, paths.values())):
            return paths
        stale = {path for name in names for path in self.folder.glob(f"{name}-{place}-*{_SUFFIX}")}
        if stale := stale.difference(paths.values()):
            warnings.warn(
                f"{self.folder} has finished blocks from other samples or arguments. They are "
                "made again.",
                stacklevel=1,
            )
        for name, array in make().items():
            with self._creating(paths[name]) as file:
                _save(file, array)
        for path in stale:
            path.unlink(missing_ok=True)
        return paths

    def _read_plan(self) -> dict[str, Any]:
        """Empty if there is none, or it is damaged or of another format."""
        with suppress(OSError, ValueError):
            plan = json.loads(self._plan.read_bytes())
            if isinstance(plan, dict) and plan.get("version") == _FORMAT:
                return plan
        return {}

    @property
    def _plan(self) -> Path:
        return self.folder / f"plan{_SUFFIX}"

    @contextmanager
    def _creating(self, path: Path) -> Iterator[BinaryIO]:
        """A file that gets its name only once all of it is on the disk."""
        draft = self.folder / f"draft-{uuid.uuid4().hex}{_SUFFIX}"
        try:
            with draft.open("wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(path)) from error
        finally:
            draft.unlink(missing_ok=True)


class Mosaic:
    """Files of blocks as one array, which reads only the boxes asked of it."""

    def __init__(self, edges: Edges, paths: list[Path], dtype: np.dtype, slab_bytes: int) -> None:
        self.shape = tuple(axis[-1] for axis in edges)
        self.ndim, self.dtype = len(edges), dtype
        self.slab_bytes = slab_bytes
        """The most that a writer should take at once."""
        self._edges = edges
        self._paths = np.array(paths).reshape([len(axis) - 1 for axis in edges])

    def __getitem__(self, key: Any) -> np.ndarray:
        items = key if isinstance(key, tuple) else (key,)
        spans = [k if isinstance(k, slice) else slice(k, k + 1 or None) for k in items]
        box: Box = as_box(spans, self.shape)
        result = np.empty(extent(box), self.dtype)
        for index, its, place in overlaps(self._edges, box):
            result[place] = np.load(self._paths[index], mmap_mode="r")[its]
        return result[tuple(slice(None) if isinstance(k, slice) else 0 for k in items)]


def _save(file: BinaryIO, array: np.ndarray) -> None:
    """As ``np.save``, which would not say why a write failed."""
    array = np.ascontiguousarray(array)
    np.lib.format.write_array_header_1_0(file, np.lib.format.header_data_from_array_1_0(array))
    file.write(array.reshape(-1).data)


def _is_whole(path: Path) -> bool:
    try:
        np.load(path, mmap_mode="r")
    except (OSError, ValueError, EOFError):
        return False
    return True


def _digest(part: Part, salt: Any) -> str:
    digest = hashlib.sha256(repr((part.operation.name, part.outer, part.inner, salt)).encode())
    for name, value in sorted({**part.arguments, "": part.image}.items()):
        digest.update(f"\n{name}=".encode())
        if isinstance(value, np.ndarray) and value.ndim:
            digest.update(repr((value.dtype.str, value.shape)).encode())
            for plane in np.atleast_2d(value):
                digest.update(np.ascontiguousarray(plane).data)
        elif isinstance(value, StructureTensors | Resolution | Noise | Footprint):
            digest.update(pickle.dumps(value))
        else:
            digest.update(repr(value).encode())
    return digest.hexdigest()[:32]
