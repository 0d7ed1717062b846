"""Writing a micrograph with its calibration: ImageJ TIFF, OME-TIFF and OME-Zarr."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...core._shared.progress import Progress, report, stages
from .._slabs import slabs
from ..volume import Volume
from .attributes import VERSION
from .ome_zarr import ORDER, Pyramid, ome_attributes
from .tiff_metadata import LETTERS, imagej_options, ome_options
from .view import ArrayView
from .write import GROUP_MARK, LARGEST_CLASSIC_TIFF, write_pages

_IMAGEJ_ORDER = "tzcyxs"
_STORED_AS = {"bool": "uint8", "int64": "int32", "uint64": "uint32", "float16": "float32"}
"""For the types that neither ImageJ nor OME has. A value that does not fit is an error."""
_IMAGEJ_TYPES = ("uint8", "uint16", "int16", "uint32", "int32", "float32")
_RGB = {"channels": ("red", "green", "blue"), "colours": ("#ff0000", "#00ff00", "#0000ff")}
_TILE = 512
"""The side of a chunk of OME-Zarr. Levels are added until one is at most two tiles wide."""


def check_axes(like: Volume, as_zarr: bool) -> None:
    """Raise if the format has no place for the axes of a micrograph."""
    known = (*ORDER, *"s" * ("c" not in like.axes)) if as_zarr else (*LETTERS, "position")
    others = [name for name in like.axes if name not in known]
    if others or (not as_zarr and "position" in like.axes[1:]):
        raise ValueError(
            f"{'OME-Zarr' if as_zarr else 'TIFF'} has no place for the axis "
            f"{[*others, 'position'][0]!r}: write a plain .zarr, which keeps any axes"
        )


def write_tiff(
    path: Path, data: Any, like: Volume, progress: Progress | None, ome: bool = False
) -> None:
    """Write an ImageJ hyperstack, or OME-TIFF if that is asked for or ImageJ cannot hold it."""
    is_colour = like.axes[-1] == "s" and like.shape[-1] in (3, 4)
    if "s" in like.axes and not is_colour and "c" not in like.axes:
        like = _samples_as_channels(like)
    last = ("y", "x", "s") if like.axes[-1] == "s" else ("y", "x")
    data, like = _ordered(data, like, [*(a for a in like.axes if a not in last), *last])
    dtype = np.dtype(_STORED_AS.get(data.dtype.name, data.dtype.name))
    large = math.prod(like.shape) * dtype.itemsize > LARGEST_CLASSIC_TIFF
    in_order = like.axes == tuple(name for name in _IMAGEJ_ORDER if name in like.axes)
    fits = dtype.name in (_IMAGEJ_TYPES if last[-1] == "x" else ("uint8",))
    images = 1
    if ome or large or not in_order or not fits:
        if like.axes[0] == "position":  # each is an image of its own
            images, blank = like.shape[0], np.broadcast_to(np.float32(0), like.shape[1:])
            like = replace(like, data=blank, axes=like.axes[1:])
        options, lost = ome_options(like)
        if lost:
            warnings.warn(f"OME-TIFF has no unit for the step along {lost[0]}", stacklevel=1)
    else:
        options = imagej_options(like)
    options["photometric"] = "rgb" if is_colour else "minisblack"
    options |= {"planarconfig": "contig"} if last[-1] == "s" else {}
    write_pages(path, data, [like.shape] * images, progress, bigtiff=large, dtype=dtype, **options)


def write_ome_zarr(path: Path, data: Any, like: Volume, progress: Progress | None) -> None:
    """Write a pyramid in the version of its source, or else in 0.5."""
    import zarr

    source = like._source if isinstance(like._source, Pyramid) else Pyramid((), 3)
    like = _samples_as_channels(like) if "s" in like.axes else like
    data, like = _ordered(data, like, [name for name in ORDER if name in like.axes])
    count = max(len(source.levels), 1 + math.ceil(math.log2(max(like.shape[-2:]) / (2 * _TILE))), 1)
    group = zarr.create_group(path, zarr_format=2 if source.zarr_format == 2 else 3)
    layout: dict[str, Any] = {"dimension_names": like.axes}
    if source.zarr_format == 2:
        layout = {"chunk_key_encoding": {"name": "v2", "separator": "/"}}
    dtype = np.dtype("u1") if data.dtype.kind == "b" else data.dtype.newbyteorder("=")
    averaged = dtype.kind == "f"  # integers may be labels, of which a mean is none
    ranges = _Ranges(like)
    for level, stage in enumerate(stages(progress, *(4.0**-n for n in range(count)))):
        shape = (*like.shape[:-2], *(-(-size // 2**level) for size in like.shape[-2:]))
        chunks = (*[1] * (len(shape) - 2), *(min(size, _TILE) for size in shape[-2:]))
        array = group.create_array(str(level), shape=shape, chunks=chunks, dtype=dtype, **layout)
        for box, slab in slabs(data, stage, list(chunks[:-1])):
            array[box] = slab
            if not level:
                ranges.add(box, slab)
        data = _Halved(array, averaged)
    shifts = [(2**level - 1) / 2 * averaged for level in range(count)]
    version = "0.4" if source.zarr_format == 2 else "0.5"
    group.attrs.update(ome_attributes(like, shifts, ranges.found, version) | {GROUP_MARK: VERSION})
    report(progress, 1)


def _samples_as_channels(like: Volume) -> Volume:
    axes = tuple("c" if name == "s" else name for name in like.axes)
    named: Any = _RGB if like.shape[axes.index("c")] == 3 else dict.fromkeys(_RGB, ())
    return replace(like, axes=axes, **named)


def _ordered(data: Any, like: Volume, axes: Sequence[str]) -> tuple[Any, Volume]:
    """Return both with their axes in another order, without reading any samples."""
    order = tuple(like.axes.index(name) for name in axes)
    if tuple(axes) == like.axes:
        return data, like
    data = data.transpose(order) if hasattr(data, "transpose") else ArrayView(data, order)
    return data, replace(like, data=data, axes=tuple(axes))


class _Ranges:
    """The least and the greatest value of each channel, by which viewers set their contrast."""

    def __init__(self, like: Volume) -> None:
        self._axis = like.axes.index("c") if "c" in like.axes else None
        count = 1 if self._axis is None else like.shape[self._axis]
        self._ends = [(math.inf, -math.inf)] * count

    def add(self, box: tuple[slice, ...], slab: np.ndarray) -> None:
        first = 0 if self._axis is None else box[self._axis].start
        parts: Any = [slab] if self._axis is None else np.moveaxis(slab, self._axis, 0)
        for channel, part in enumerate(parts, first):
            if (values := part[np.isfinite(part)]).size:
                low, high = self._ends[channel]
                self._ends[channel] = min(low, float(values.min())), max(high, float(values.max()))

    @property
    def found(self) -> list[tuple[float, float]]:
        return [(low, high) if low <= high else (0.0, 1.0) for low, high in self._ends]


class _Halved:
    """An array at half the size along its last two axes, of which whole rows can be read."""

    def __init__(self, finer: Any, averaged: bool) -> None:
        self._finer, self._averaged, self.dtype = finer, averaged, finer.dtype
        self.shape = (*finer.shape[:-2], *(-(-size // 2) for size in finer.shape[-2:]))
        self.slab_bytes = 8 << 20

    def __getitem__(self, box: tuple[slice, ...]) -> np.ndarray:
        *planes, rows, _ = box
        part = self._finer[(*planes, slice(2 * rows.start, 2 * rows.stop))]
        if not self._averaged:
            return part[..., ::2, ::2]
        odd = [(0, 0)] * len(planes) + [(0, size % 2) for size in part.shape[-2:]]
        part = np.pad(part / 4, odd, "edge")
        part = part[..., ::2, :] + part[..., 1::2, :]
        return part[..., ::2] + part[..., 1::2]
