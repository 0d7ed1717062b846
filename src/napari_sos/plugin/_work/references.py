"""Samples that stay in files: telling which file holds a layer's, and reading them again.

Only this plugin's own reader and that of pictures are used, whatever opened the layer. Others may
run what they read, as napari's does a Python file.
"""

from __future__ import annotations

import hashlib
import itertools
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from napari.layers import Layer

from ...io._lazy import LazyArray
from ...io.reading import read
from ...io.volume import Volume, without_axis
from .._layers.record import record_of
from .._layers.volumes import VOLUME, swapped, transposed
from .model import COPY, PICTURE, REFERENCE, SEISMIC, Described, Reference

_PICTURES = (".png", ".jpg", ".jpeg", ".bmp", ".tif", ".tiff")
_WIDEST = 2048  # samples along a side of a slice that goes into a fingerprint
_STEPS_OF_A_VIEW = 3  # in dask's graph: the array, its blocks, and their transposes
_SLAB = 1 << 24


class Files:
    """Reads each survey once, so that its layers share one `Volume`."""

    def __init__(self) -> None:
        self._volumes: dict[tuple[Path, str], Volume] = {}

    def samples(self, reference: Reference) -> Any:
        """As the layer had them. Raises OSError or ValueError if the file cannot give them."""
        path = reference.path
        if reference.reader == SEISMIC:
            data = self._volume(path, reference.overrides, reference.lazy).data
        elif reference.reader == COPY:
            data = read(path, lazy=reference.lazy).data if reference.lazy else _load(path)
        else:
            data = _picture(path)
        if len(data.shape) == len(reference.order):
            data = transposed(data, reference.order)
        if tuple(data.shape) != reference.shape:
            raise ValueError(f"{path} gives shape {tuple(data.shape)}, not {reference.shape}")
        return data

    def survey(self, described: Described) -> Volume:
        """With the headers of its file."""
        assert described.path
        volume = self._volume(described.path, described.overrides, True)
        if len(volume.shape) > len(described.shape):  # a stack of gathers
            gone = (k for k, name in enumerate(volume.axes) if name not in described.axes)
            volume = without_axis(volume, next(gone, -2))
        if volume.shape != described.shape:
            raise ValueError(f"{described.path} gives shape {volume.shape}, not {described.shape}")
        return volume

    def _volume(self, path: Path, overrides: Mapping[str, Any], lazy: bool) -> Volume:
        key = path, repr(sorted(overrides.items()))
        if key not in self._volumes:
            with warnings.catch_warnings():  # they were seen when it was first opened
                warnings.simplefilter("ignore")
                self._volumes[key] = read(path, lazy=lazy, **overrides)
        return self._volumes[key]


def reference_to(layer: Layer) -> Reference | None:
    """To a file that gives the layer's samples as they are now, if there is one."""
    data, lazy = layer.data, not in_memory(layer.data)
    orders = (swapped(data.ndim), tuple(range(data.ndim)))
    for path, reader, overrides in _likely_files(layer):
        files = Files()
        for order in orders:
            reference = Reference(path, reader, order, tuple(data.shape), "", True, overrides)
            try:
                there = files.samples(reference)
                if there.dtype == data.dtype and (lazy or _equal(there, data)):
                    mark = fingerprint(data)
                    if not lazy or fingerprint(there) == mark:
                        return replace(reference, fingerprint=mark, lazy=lazy)
            except (OSError, ValueError):
                continue
    return None


def in_memory(data: Any) -> bool:
    return isinstance(data, np.ndarray) and not isinstance(data, np.memmap)


def fingerprint(data: Any) -> str:
    """Of the middle of three slices, so that little of a large file is read. Part of the format."""
    digest, shape = hashlib.sha256(), tuple(data.shape)
    middle = tuple(slice(max(n - _WIDEST, 0) // 2, (n + _WIDEST) // 2) for n in shape[-2:])
    for quarter in (1, 2, 3)[: 3 if len(shape) > 2 else 1]:
        part = data[(*(n * quarter // 4 for n in shape[:-2]), *middle)]
        digest.update(np.nan_to_num(np.asarray(part, "<f8")).tobytes())
    return digest.hexdigest()[:16]


def _likely_files(layer: Layer) -> Iterator[tuple[Path, str, Mapping[str, Any]]]:
    earlier, volume = layer.metadata.get(REFERENCE), layer.metadata.get(VOLUME)
    if isinstance(earlier, Reference) and earlier.reader != COPY:
        yield earlier.path, earlier.reader, earlier.overrides
    if isinstance(volume, Volume) and volume.path and not record_of(layer):
        yield volume.path, SEISMIC, dict(volume.overrides)
    for path in itertools.chain(filter(None, [layer.source.path]), _files_behind(layer.data)):
        yield Path(path).absolute(), SEISMIC, {}
        if Path(path).suffix.lower() in _PICTURES:
            yield Path(path).absolute(), PICTURE, {}


def _files_behind(data: Any) -> Iterator[Path]:
    """Of an array that only shows a file, as a result that was run to disk does."""
    if len(steps := getattr(getattr(data, "dask", None), "layers", {})) <= _STEPS_OF_A_VIEW:
        for name in (name for name in steps if name.startswith("original-")):
            yield from _files_behind(steps[name][name])
    data = getattr(data, "stored", data)
    if isinstance(data, LazyArray):
        path = data.records.file.path
        yield path.with_name(path.name.removesuffix("@"))  # the samples of an RSF file
    elif root := getattr(getattr(data, "store", None), "root", None):
        yield Path(root, data.path)


def _equal(first: Any, second: Any) -> bool:
    step = max(_SLAB * len(second) // max(second.size, 1), 1)
    slabs = (slice(start, start + step) for start in range(0, len(second), step))
    return all(np.array_equal(first[slab], second[slab], equal_nan=True) for slab in slabs)


def _load(path: Path) -> np.ndarray:
    try:
        with path.open("rb") as stream:
            return np.lib.format.read_array(stream, allow_pickle=False)
    except (ValueError, EOFError) as error:
        raise OSError(f"cannot read {path}: {error}") from None


def _picture(path: Path) -> np.ndarray:
    from skimage.io import imread

    if path.suffix.lower() not in _PICTURES:
        raise ValueError(f"{path} is not a picture: {', '.join(_PICTURES)}")
    return np.asarray(imread(path))
