"""Reading the formats that hold a plain array: NumPy, Zarr and TIFF."""

from __future__ import annotations

import math
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np

from ._lazy import LazyArray
from ._records import File, Records, Unreadable
from ._samples import plain
from .volume import Finding, Volume

NPY_MARK = b"\x93NUMPY"
TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_MOST_INFLATION = 5000
"""How many times its size a compressed TIFF may claim to hold."""


def read_npy(file: File) -> Volume:
    """Open a .npy file. Pickled objects are never loaded."""
    try:
        with file.open() as stream:
            old = np.lib.format.read_magic(stream) == (1, 0)
            parse = (
                np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
            )
            shape, fortran, dtype = parse(stream)
            start = stream.tell()
    except (ValueError, SyntaxError, TypeError, TokenError) as error:
        raise Unreadable(f"its NumPy header is damaged: {error}") from None
    data = _stored(file, start, shape[::-1] if fortran else shape, dtype)
    findings = (Finding("Format", "NumPy array"), Finding("Sample format", dtype.name))
    return Volume(data.transpose() if fortran else data, unit="", findings=findings)


def read_tiff(file: File) -> Volume:
    """Open the first series of a TIFF file."""
    import tifffile

    try:
        with tifffile.TiffFile(file.path) as tiff:
            series = tiff.series[0]
            dtype = np.dtype(series.dtype).newbyteorder(tiff.byteorder)
            if series.axes.endswith("S"):
                raise Unreadable("it is a colour image; save one channel, or a grey version")
            if series.dataoffset is not None:
                data: Any = _stored(file, series.dataoffset, series.shape, dtype)
            elif series.nbytes > max(_MOST_INFLATION * file.size, 1 << 26):
                raise Unreadable(f"it claims a shape of {series.shape} in {file.size} bytes")
            else:
                _check(series.shape, dtype)
                data = series.asarray()
    except OSError:
        raise
    except Exception as error:  # tifffile and its codecs raise many kinds
        raise Unreadable(f"it cannot be read as TIFF: {error}") from error
    findings = (Finding("Format", "TIFF"), Finding("Sample format", dtype.name))
    return Volume(data, unit="", findings=findings)


def read_zarr(path: Path) -> Volume:
    """Open a Zarr array, or the only or finest one of a group."""
    import zarr

    try:
        array = zarr.open(path.resolve(), mode="r")
        if isinstance(array, zarr.Group):
            names = sorted(array.array_keys())
            if len(names) != 1 and "0" not in names:
                listed = ", ".join(names) or "none"
                raise Unreadable(f"it is a Zarr group; name one of its arrays ({listed})")
            array = array["0" if "0" in names else names[0]]
    except Unreadable:
        raise
    except Exception as error:  # as does zarr
        raise Unreadable(f"it is a folder that cannot be read as a Zarr array: {error}") from error
    assert isinstance(array, zarr.Array)
    _check(array.shape, array.dtype)
    findings = (Finding("Format", "Zarr array"), Finding("Sample format", array.dtype.name))
    given: dict[str, Any] = dict(array.attrs)
    axes = getattr(array.metadata, "dimension_names", None) or ()
    try:
        return Volume(
            array,
            sample_interval=given.get("sample_interval"),
            first_sample=given.get("first_sample", 0.0),
            unit=str(given.get("unit", "")) if "sample_interval" in given else "",
            axes=tuple(axes) if all(axes) else (),
            lines={k: np.array(v) + 0 for k, v in dict(given.get("lines", {})).items()},
            spacing={k: float(v) for k, v in dict(given.get("spacing", {})).items()},
            findings=findings,
        )
    except (ValueError, TypeError):  # attributes of the same names that mean something else
        return Volume(array, unit="", findings=findings)


def _check(shape: tuple[int, ...], dtype: np.dtype) -> None:
    if dtype.kind not in "biuf":
        raise Unreadable(f"it holds {dtype} values, not real numbers")
    if not shape or min(shape) < 1:
        raise Unreadable(f"it holds no image: its shape is {shape}")


def _stored(file: File, start: int, shape: tuple[int, ...], dtype: np.dtype) -> LazyArray:
    _check(shape, dtype)
    needed = math.prod(shape) * dtype.itemsize
    if start + needed > file.size:
        held = file.size - start
        raise Unreadable(f"it is truncated: shape {shape} takes {needed} bytes, and it has {held}")
    order = ">" if dtype.str[0] == ">" else "<"
    records = Records(file, start, math.prod(shape[:-1]), shape[-1], plain(dtype), order)
    return LazyArray(records, tuple(shape[:-1]))
