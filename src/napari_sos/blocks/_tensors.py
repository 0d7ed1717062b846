"""The structure tensors of a dask array."""

from __future__ import annotations

import math
from functools import cached_property
from operator import attrgetter
from typing import Any

import dask.array as da
import numpy as np

from .._operations._model import Arguments, Look, Operation, View
from ..core import _checks
from ..core.tensors import StructureTensors, structure_tensors
from ._call import Call, Derived
from ._lazy import LazyBlocks
from ._part import Part

_ATTRIBUTES = [
    name
    for name, value in vars(StructureTensors).items()
    if isinstance(value, cached_property) and not name.startswith("_")
]


def _halo(arguments: Arguments, ndim: int) -> tuple[int, ...]:
    sigmas = (_checks.per_axis(name, arguments[name], ndim) for name in ("sigma", "gradient_sigma"))
    return tuple(math.ceil(3 * (a + b)) + 2 for a, b in zip(*sigmas, strict=True))


_OPERATION = Operation(
    name="structure-tensors",
    title="Structure tensors",
    help="",
    function=structure_tensors,
    parameters=(),
    views=(View("dip", "Dip", Look.VALUE, lambda run: run.result.dip),),
    halo=_halo,
)


class LazyTensors:
    """`StructureTensors` whose attributes are dask arrays. They serve as a guide too."""

    def __init__(self, image: da.Array, arguments: Arguments) -> None:
        self._call = Call(_OPERATION, image, arguments)
        self._blocks = LazyBlocks(self._call, Part.result, self._call.halo())
        self.shape, self.ndim = image.shape, image.ndim

    def compute(self) -> StructureTensors:
        """The tensors of the whole image, in memory."""
        return structure_tensors(self._call.image.compute(), **self._call.arguments)

    def __getattr__(self, name: str) -> da.Array:
        if name not in _ATTRIBUTES:
            raise AttributeError(f"structure tensors have no attribute {name!r}")
        sample = getattr(self._call.trial.result, name)
        # Only float64 holds the squares of every amplitude, and these are not known yet.
        dtype = np.dtype(float) if name == "eigenvalues" else sample.dtype
        array = self._blocks.array(name, attrgetter(name), dtype, sample.shape[self.ndim :])
        return array.map_blocks(np.asarray, dtype, meta=array._meta)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *_ATTRIBUTES]

    def __repr__(self) -> str:
        return f"<lazy StructureTensors of an image of shape {self.shape}>"


def for_blocks(value: Any) -> Any:
    """An argument as the block-wise form of a call takes it."""
    return Derived(value._call) if isinstance(value, LazyTensors) else value


def for_memory(value: Any) -> Any:
    """An argument as a call on a NumPy image takes it."""
    return value.compute() if isinstance(value, LazyTensors | da.Array) else value
