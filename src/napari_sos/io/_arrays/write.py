"""Writing the formats that have no trace headers: RSF, SEPlib, NumPy, TIFF and Zarr."""

from __future__ import annotations

import copy
import math
import re
import warnings
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ...core._shared.progress import Progress
from .._rsf import SEPARATOR, History
from .._samples import FLOAT32, Format, encode, plain
from .._slabs import batches, grain, put, slabs
from ..volume import Volume
from .attributes import VERSION, attributes_of
from .data_arrays import coordinates_of, picture_attributes

GROUP_MARK = "napari_sos_version"
"""The attribute of the Zarr groups that we write."""
LARGEST_CLASSIC_TIFF = 2**32 - 2**25
"""Bytes beyond which a file must be BigTIFF, which ImageJ does not read by itself."""


def write_rsf(path: Path, data: Any, like: Volume, progress: Progress | None, sep: bool) -> None:
    """One file, with the samples after the history: two could not be replaced in one step."""
    vertical = (like.sample_interval, like.first_sample, like.unit)
    if like._source == History(like.shape, vertical):
        lines = [like.text_header, "", "napari-sos"]
    else:
        lines = ["napari-sos", *_axes(like)]
    lines += [f'\tdata_format="{"xdr" if sep else "native"}_float"', "\tesize=4", '\tin="stdin"']
    with path.open("wb") as stream:
        stream.write("\n".join(lines).encode(errors="replace") + b"\n\n" + SEPARATOR)
        _samples(stream, data, FLOAT32, ">" if sep else "<", progress)


def _axes(like: Volume) -> list[str]:
    """The size, origin, step, label and unit of each axis, time first."""
    scale, unit = (1000, "s") if like.unit == "ms" else (1, like.unit)
    step = like.sample_interval / scale if like.sample_interval else None
    axes = [(like.first_sample / scale, step, unit if step else "")]
    for name in reversed(like.axes[:-1]):
        numbers = np.asarray(like.lines.get(name, ()), float)
        steps = np.diff(numbers)
        if len(steps) and steps[0] and np.allclose(steps, steps[0]):
            axes.append((numbers[0], steps[0], ""))
        else:
            axes.append((0, like.spacing.get(name), "m" if name in like.spacing else ""))
    lines = []
    vertical = "vertical" if like.axes[-1] == "time" and not like.unit else like.axes[-1]
    described = zip(axes, like.shape[::-1], (vertical, *like.axes[-2::-1]), strict=True)
    for n, ((origin, step, unit), size, name) in enumerate(described, 1):
        pairs = [f"n{n}={size}", f"o{n}={origin:.12g}"]
        pairs += [f"d{n}={step:.12g}"] if step else []
        pairs += [f"label{n}={_quoted(name.capitalize())}"]
        pairs += [f"unit{n}={_quoted(unit)}"] if unit else []
        if name in like.spacing and not unit:  # a key of our own: the step is that of its lines
            pairs.append(f"spacing{n}={like.spacing[name]:.12g}")
        lines.append("\t" + " ".join(pairs))
    return lines


def _quoted(text: str) -> str:
    """Text with nothing left that could end its quotes, set a key, or be expanded by a shell."""
    return '"' + re.sub(r"[^\w ()/.,:+%-]", "_", text) + '"'


def write_npy(path: Path, data: Any, like: Volume, progress: Progress | None) -> None:
    """A C-ordered array of the data's dtype."""
    header = {
        "descr": data.dtype.newbyteorder("<").str,
        "fortran_order": False,
        "shape": like.shape,
    }
    with path.open("wb") as stream:
        np.lib.format.write_array_header_1_0(stream, header)
        _samples(stream, data, plain(data.dtype), "<", progress)


def write_tiff(path: Path, data: Any, like: Volume, progress: Progress | None) -> None:
    """Uncompressed grey pages."""
    large = math.prod(like.shape) * data.dtype.itemsize > LARGEST_CLASSIC_TIFF
    write_pages(path, data, [like.shape], progress, bigtiff=large, photometric="minisblack")


def write_pages(
    path: Path,
    data: Any,
    shapes: list[tuple[int, ...]],
    progress: Progress | None,
    *,
    bigtiff: bool,
    ome: bool = False,
    dtype: Any = None,
    **options: Any,
) -> None:
    """Lay out a TIFF file with an image of each shape, and fill them in turn from `data`."""
    import tifffile

    dtype = np.dtype(dtype or ("u1" if data.dtype.kind == "b" else data.dtype)).newbyteorder("<")
    with tifffile.TiffWriter(path, bigtiff=bigtiff, byteorder="<", ome=ome) as tiff:
        places: Any = [
            tiff.write(shape=shape, dtype=dtype, returnoffset=True, **copy.deepcopy(options))
            for shape in shapes
        ]
    rows = math.prod(shapes[0][:-1])
    with path.open("r+b") as stream:
        for positions, samples in batches(data, progress):
            encoded, images = encode(samples, plain(dtype), "<"), positions // rows
            for image in np.unique(images):
                own = images == image if len(shapes) > 1 else slice(None)
                put(stream, places[image][0], positions[own] % rows, encoded[own])


def _samples(
    stream: BinaryIO, data: Any, format: Format, order: str, progress: Progress | None
) -> None:
    start = stream.tell()
    for positions, samples in batches(data, progress):
        put(stream, start, positions, encode(samples, format, order))


def write_zarr(path: Path, data: Any, like: Volume, progress: Progress | None) -> None:
    """A Zarr 3 array, with the names of its axes and their sampling as attributes."""
    _zarr_array(path, data, like, attributes_of(like), progress)


def write_zarr_group(path: Path, data: Any, like: Volume, progress: Progress | None) -> None:
    """A Zarr 3 group that xarray opens: the array "data", and one for each coordinate."""
    import zarr

    coordinates = coordinates_of(like)
    for name in (*coordinates, *like.axes):
        if name == "data" or not re.fullmatch(r"(?!__)\w[\w ()-]*", name):
            raise ValueError(f"{name!r} cannot name an axis of a Zarr group; rename it")
    text = {"text": like.text_header} if like.text_header else {}
    group = zarr.create_group(path, attributes={GROUP_MARK: VERSION} | text)
    for name, each in coordinates.items():
        group.create_array(
            name, data=each.data, dimension_names=each.dims, attributes=dict(each.attrs)
        )
    beside = " ".join(name for name in coordinates if name not in like.axes)
    attributes = ({"coordinates": beside} if beside else {}) | picture_attributes(like)
    _zarr_array(path / "data", data, like, attributes, progress)
    with warnings.catch_warnings(action="ignore"):  # that Zarr 3 has not standardised it
        zarr.consolidate_metadata(path)


def _zarr_array(
    path: Path, data: Any, like: Volume, attributes: dict[str, Any], progress: Progress | None
) -> None:
    import zarr

    unit = grain(data, 64 if len(like.shape) < 4 else 16)
    chunks = [-(-size // -(-size // 128)) for size in unit]
    array = zarr.create_array(
        path,
        shape=like.shape,
        chunks=(*chunks, min(like.shape[-1], 256 if len(chunks) > 1 else 4096)),
        dtype=data.dtype.newbyteorder("="),
        dimension_names=like.axes,
        attributes=attributes,
    )
    for box, slab in slabs(data, progress, unit):
        array[box] = slab
