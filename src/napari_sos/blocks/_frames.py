"""Arrays that hold many images, such as channels, time points or offsets, taken one by one."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, is_dataclass, replace
from itertools import combinations, product
from typing import Any

import numpy as np

from .._operations._model import Plot
from ..io._axes import is_channel
from ..io._lazy import OnDisk, split_index

Frame = tuple[int, ...]


@dataclass(frozen=True)
class Frames:
    """The axes of an array along which its images are filtered one by one. Most have none."""

    axes: tuple[int, ...]
    shape: tuple[int, ...]
    """Of the whole array."""
    names: tuple[str, ...] = ()
    """Of all its axes."""

    @property
    def counts(self) -> tuple[int, ...]:
        return tuple(self.shape[axis] for axis in self.axes)

    @property
    def image_axes(self) -> list[int]:
        return [axis for axis in range(len(self.shape)) if axis not in self.axes]

    @property
    def image_shape(self) -> tuple[int, ...]:
        return tuple(self.shape[axis] for axis in self.image_axes)

    def __iter__(self) -> Iterator[Frame]:
        return iter(np.ndindex(self.counts))

    def __len__(self) -> int:
        return math.prod(self.counts)

    def __str__(self) -> str:
        return " and ".join(f"{self.shape[axis]} along {self.names[axis]}" for axis in self.axes)

    def holding(self, index: Sequence[int]) -> Frame:
        """Return the frame that a sample is in."""
        return tuple(index[axis] for axis in self.axes)

    def image(self, array: Any, frame: Frame) -> Any:
        """Return one frame of an array, which stays lazy if it is."""
        return _taken(array, dict(zip(self.axes, frame, strict=True)))

    def companion(self, array: Any, frame: Frame, name: str, ndim: int | None = None) -> Any:
        """Return the part of a guide or of labels that goes with a frame.

        It serves all frames along any axis that it lacks or along which it has one sample. `ndim`
        is the number of its own axes, if a colour follows them.
        """
        shape = tuple(array.shape[:ndim])
        if not self.axes or len(shape) <= len(self.image_axes):
            return array
        # Labels of a time series with channels are far more often for each time point.
        likeliest = sorted(self.axes, key=lambda axis: not is_channel(self.names[axis]))
        for lacked in combinations(likeliest, max(len(self.shape) - len(shape), 0)):
            axes = [axis for axis in range(len(self.shape)) if axis not in lacked]
            if len(axes) == len(shape) and all(
                size == self.shape[axis] or (size == 1 and axis in self.axes)
                for axis, size in zip(axes, shape, strict=True)
            ):
                wanted = zip(self.axes, frame, strict=True)
                places = {axes.index(axis): index for axis, index in wanted if axis in axes}
                return _taken(array, {k: min(index, shape[k] - 1) for k, index in places.items()})
        raise ValueError(f"{name} has shape {shape}, not {self.shape} or {self.image_shape}")

    def within(self, points: np.ndarray, frame: Frame) -> np.ndarray:
        """Return which points lie in a frame."""
        return np.all(np.rint(points[:, self.axes]) == frame, axis=1)

    def points(self, points: np.ndarray, frame: Frame) -> np.ndarray:
        """Return those that lie in a frame, as indices of its image."""
        if points.shape[1] != len(self.shape):
            raise ValueError(f"each point needs {len(self.shape)} indices, one per axis")
        return points[self.within(points, frame)][:, self.image_axes]

    def lift(self, points: np.ndarray, frame: Frame) -> np.ndarray:
        """Return indices of a frame's image as indices of the whole array."""
        lifted = np.empty((*points.shape[:-1], len(self.shape)))
        lifted[..., self.axes] = frame
        lifted[..., self.image_axes] = points
        return lifted

    def stack(self, images: Mapping[Frame, Any]) -> Any:
        """Return the images of frames as one array, with zeros for any that is absent."""
        first = next(iter(images.values()))
        if not self.axes:
            return first
        blank = np.zeros_like(first)
        stacked = np.stack([images.get(frame, blank) for frame in self])
        stacked = stacked.reshape(self.counts + first.shape)
        if self.axes[-1] >= stacked.ndim:  # they are too few numbers to have the image's axes
            return stacked
        return np.moveaxis(stacked, tuple(range(len(self.axes))), self.axes)

    def check_joinable(self, value: Any, what: str) -> None:
        """Raise unless `join` takes such values."""
        if len(self) > 1 and not _is_joinable(value):
            raise ValueError(
                f"{what} is of one image, and this holds several: {self}. Take one of them."
            )

    def join(self, values: Mapping[Frame, Any], channels: Sequence[str] = ()) -> Any:
        """Return the results of all frames as one: arrays stacked, and tables and plots joined."""
        first = next(iter(values.values()))
        if not self.axes or not _is_joinable(first):
            return first
        if _is_array(first):
            arrays = {k: v if hasattr(v, "shape") else np.asarray(v) for k, v in values.items()}
            return self.stack(arrays)
        if isinstance(first, Mapping):
            places = np.repeat(
                list(values), [len(next(iter(v.values()))) for v in values.values()], 0
            )
            table = {self.names[axis]: places[:, n] for n, axis in enumerate(self.axes)}
            return table | {k: np.concatenate([v[k] for v in values.values()]) for k in first}
        if isinstance(first, Plot):
            curves = {
                f"{self._words(frame, channels)}{name}": curve
                for frame, plot in values.items()
                for name, curve in plot.curves.items()
            }
            return replace(first, curves=curves)
        parts = ({k: getattr(v, name) for k, v in values.items()} for name in first.__match_args__)
        return type(first)(*map(self.join, parts))

    def _words(self, frame: Frame, channels: Sequence[str]) -> str:
        """Return the start of a curve's name. A channel's own never leads, as a formula would."""
        words = ""
        for axis, index in zip(self.axes, frame, strict=True):
            named = channels and is_channel(self.names[axis])
            if self.shape[axis] > 1:
                words += f"{self.names[axis]} {index}{f' ({channels[index]})' if named else ''}: "
        return words


def _is_array(value: Any) -> bool:
    return isinstance(value, np.ndarray | np.generic | float) or hasattr(value, "dask")


def _is_joinable(value: Any) -> bool:
    if isinstance(value, Plot):
        return bool(value.curves)
    if isinstance(value, Mapping):
        return all(map(_is_array, value.values()))
    if (isinstance(value, tuple) or is_dataclass(value)) and hasattr(value, "__match_args__"):
        return all(_is_array(getattr(value, name)) for name in value.__match_args__)
    return _is_array(value)


def _taken(array: Any, places: Mapping[int, int]) -> Any:
    if not places:
        return array
    if isinstance(array, np.ndarray) or hasattr(array, "dask"):
        return array[tuple(places.get(axis, slice(None)) for axis in range(array.ndim))]
    return _Taken(array, dict(places))


@dataclass(frozen=True, eq=False)
class _Taken(OnDisk):
    """An array in a file, at one index along each of some axes."""

    whole: Any
    places: Mapping[int, int]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(size for axis, size in enumerate(self.whole.shape) if axis not in self.places)

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def dtype(self) -> np.dtype:
        return np.dtype(self.whole.dtype)

    def __getitem__(self, key: Any) -> Any:
        box, rest = split_index(key, self.shape)
        for axis, index in sorted(self.places.items()):
            box.insert(axis, slice(index, index + 1))
        return np.asarray(self.whole[tuple(box)]).squeeze(tuple(self.places))[rest]


class Stacked:
    """The arrays of all frames as one, which reads only the boxes asked of it."""

    def __init__(self, frames: Frames, images: Mapping[Frame, Any]) -> None:
        first, self._axes, self._images = next(iter(images.values())), frames.axes, images
        shape = list(first.shape)
        for axis, count in zip(frames.axes, frames.counts, strict=True):
            shape.insert(axis, count)
        self.shape, self.ndim, self.dtype = tuple(shape), len(shape), first.dtype
        self.slab_bytes = first.slab_bytes

    def __getitem__(self, key: Any) -> np.ndarray:
        box, rest = split_index(key, self.shape)
        spans = [range(size)[part] for size, part in zip(self.shape, box, strict=True)]
        inner = tuple(part for axis, part in enumerate(box) if axis not in self._axes)
        result = np.empty([len(span) for span in spans], self.dtype)
        by_frame = np.moveaxis(result, self._axes, range(len(self._axes)))
        for pairs in product(*(enumerate(spans[axis]) for axis in self._axes)):
            place, frame = zip(*pairs, strict=True)
            by_frame[place] = self._images[frame][inner]
        return result[rest]
