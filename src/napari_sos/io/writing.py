"""Saving an array in any known format."""

from __future__ import annotations

import errno
import json
import math
import os
import shutil
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..core._shared.progress import Progress
from ._arrays import write_micrographs
from ._arrays.data_arrays import from_xarray, is_data_array
from ._arrays.write import (
    GROUP_MARK,
    write_npy,
    write_rsf,
    write_tiff,
    write_zarr,
    write_zarr_group,
)
from ._atomic import replacing
from ._axes import SPACE, is_picture, series_axes
from ._samples import Unrepresentable
from ._segy.new_headers import check_shape
from ._segy.write import size_of, source_of, write_traces
from .volume import DEPTH_UNITS, Volume, axis_names, renamed

_SEGY, _SU = partial(write_traces, su=False), partial(write_traces, su=True)
_RSF, _SEP = partial(write_rsf, sep=False), partial(write_rsf, sep=True)
_WRITERS: dict[str, Callable[[Path, Any, Volume, Progress | None], None]] = {
    ".sgy": _SEGY,
    ".segy": _SEGY,
    ".seg": _SEGY,
    ".su": _SU,
    ".rsf": _RSF,
    ".h": _SEP,
    ".hh": _SEP,
    ".npy": write_npy,
    ".zarr": write_zarr,
    ".tif": write_tiff,
    ".tiff": write_tiff,
}
_OME_TIFF, _OME_ZARR = (
    partial(write_micrographs.write_tiff, ome=True),
    write_micrographs.write_ome_zarr,
)
_BY_TWO_SUFFIXES: dict[str, Callable[[Path, Any, Volume, Progress | None], None]] = {
    ".xr.zarr": write_zarr_group,
    ".ome.zarr": _OME_ZARR,
    ".ome.tif": _OME_TIFF,
    ".ome.tiff": _OME_TIFF,
}
_FOLDERS = (write_zarr, write_zarr_group, _OME_ZARR)


def write(
    path: str | os.PathLike[str],
    data: Any,
    *,
    like: Volume | None = None,
    progress: Progress | None = None,
) -> None:
    """Save an array, with time as its last axis, in the format that the suffix names.

    The file is written under a temporary name and then renamed, so whatever was at `path` stays
    whole if anything fails, and `path` may be the file that `data` is read from.

    Parameters
    ----------
    path : path
        Ends in .sgy, .segy, .su, .rsf, .H, .npy, .zarr or .tif, or in .xr.zarr for a Zarr group
        that xarray opens with its coordinates. A micrograph's .tif is an ImageJ hyperstack, and it
        may also end in .ome.tif or .ome.zarr.
    data : array-like, Volume or xarray.DataArray
        Real numbers. A dask, Zarr or other lazy array is taken in slabs, and never held whole.
    like : Volume, optional
        Where the samples came from, of the same shape. SEG-Y and SU keep its headers, trace order
        and holes byte for byte, apart from the format code where integers became floats. Other
        formats take its axes and sampling, and a micrograph's voxel size and channels. Without
        it, SEG-Y and SU get new headers, with lines numbered from 1 and samples 4 ms apart.
    progress : callable, optional
        Called with the share done, 0 to 1. What it raises cancels the write.

    Examples
    --------
    >>> volume = sos.read("survey.sgy")  # doctest: +SKIP
    >>> sos.write("smoothed.sgy", sos.smooth(volume.data), like=volume)  # doctest: +SKIP
    >>> sos.write("model.sgy", sos.Volume(model, sample_interval=2))  # doctest: +SKIP
    """
    if is_data_array(data) and (like is None or data.shape != getattr(like, "shape", ())):
        data = from_xarray(data)
    if isinstance(data, Volume):
        data, like = data.data, data if like is None else like
    data = _real(data)
    path = Path(path).expanduser()
    writer = _writer(path)
    like = _described(tuple(data.shape), like, writer)
    if writer is write_tiff and is_picture(like.axes):
        writer = write_micrographs.write_tiff
    try:
        with replacing(path) as temporary:
            writer(temporary, data, like, progress)
    except Unrepresentable as error:
        raise ValueError(f"cannot write {path}: the data has {error}") from None
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise OSError(error.errno, error.strerror, str(path)) from error
        raise


def check_output(
    path: str | os.PathLike[str], shape: tuple[int, ...] | None = None, like: Volume | None = None
) -> None:
    """Raise now what `write` would raise after a long computation of floats of that shape."""
    path = Path(path).expanduser()
    writer = _writer(path)
    if shape is None:
        return
    like = _described(tuple(shape), like, writer)
    needed = size_of(like) if writer in (_SEGY, _SU) else 4 * math.prod(shape)
    free = shutil.disk_usage(path.resolve().parent).free
    if writer not in _FOLDERS and needed > free:
        raise OSError(
            f"cannot write {path}: it takes {needed / 1e6:,.0f} MB, "
            f"and its disk has {free / 1e6:,.0f} MB free"
        )


def _real(data: Any) -> Any:
    """Something to take slabs of real numbers from, with NaN for masked values."""
    if np.ma.is_masked(data):
        data = np.where(np.ma.getmaskarray(data), np.nan, data)
    elif not isinstance(getattr(data, "dtype", None), np.dtype):
        data = np.asarray(data)
    if data.dtype.kind not in "biuf":
        raise ValueError(f"data must be an array of real numbers, not of dtype {data.dtype}")
    return data


def _writer(path: Path) -> Callable[[Path, Any, Volume, Progress | None], None]:
    """The writer for a path, if a file can be put there."""
    writer = _BY_TWO_SUFFIXES.get("".join(path.suffixes[-2:]).lower())
    writer = writer or _WRITERS.get(path.suffix.lower())
    if writer is None:
        raise ValueError(
            f"cannot write {path}: its suffix must be .sgy, .segy, .su, .rsf, .H, .npy, .zarr "
            "or .tif"
        )
    target = path.resolve()
    if not target.parent.is_dir():
        raise FileNotFoundError(f"cannot write {path}: there is no folder {target.parent}")
    if not os.access(target.parent, os.W_OK):
        raise PermissionError(f"cannot write {path}: its folder is read-only")
    if target.exists():
        if not os.access(target, os.W_OK):
            raise PermissionError(f"cannot write {path}: it is read-only")
        if writer in _FOLDERS and not _is_replaceable_folder(target):
            raise FileExistsError(f"cannot write {path}: it exists and is not a Zarr array")
        if writer not in _FOLDERS and not target.is_file():
            raise FileExistsError(f"cannot write {path}: it exists and is not a file")
    return writer


def _is_replaceable_folder(path: Path) -> bool:
    """Only an empty folder, one array or a group as we wrote it is deleted: not anyone's files."""
    if not path.is_dir():
        return False
    if _is_our_pyramid(path):
        return True
    try:
        node = json.loads((path / "zarr.json").read_bytes())
        if node["node_type"] == "array":
            return True
        image = json.loads((path / "data" / "zarr.json").read_bytes())
        ours = {"zarr.json", "data", *image["dimension_names"]}
        ours |= set(str(image["attributes"].get("coordinates", "")).split())
        return GROUP_MARK in node["attributes"] and {e.name for e in path.iterdir()} <= ours
    except (OSError, ValueError, LookupError, TypeError):
        return (path / ".zarray").is_file() or not any(path.iterdir())


def _is_our_pyramid(path: Path) -> bool:
    """Return whether it is OME-Zarr as we wrote it, to which no labels or tables were added."""
    try:
        if (path / ".zattrs").is_file():
            attrs = json.loads((path / ".zattrs").read_bytes())
        else:
            attrs = json.loads((path / "zarr.json").read_bytes())["attributes"]
        levels = attrs.get("ome", attrs)["multiscales"][0]["datasets"]
        ours = {"zarr.json", ".zattrs", ".zgroup", *(level["path"] for level in levels)}
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return False
    return GROUP_MARK in attrs and {each.name for each in path.iterdir()} <= ours


def _as_traces(like: Volume) -> Volume:
    """Return a `like` that seismic formats can hold. Only metres and feet keep their steps."""
    if like.unit in DEPTH_UNITS and "c" not in like.axes:
        return like
    if like.scale or series_axes(like.axes):
        advice = "write .tif, .ome.tif or .ome.zarr to keep them"
        warnings.warn(f"a seismic format has no voxel size or channels: {advice}", stacklevel=4)
    return renamed(like, axis_names(len(like.shape), ""))


def _described(shape: tuple[int, ...], like: Volume | None, writer: object) -> Volume:
    """The volume that describes the output, if the format can hold it."""
    if not shape or not all(size > 0 for size in shape):
        raise ValueError(f"data must have samples along every axis, but has shape {shape}")
    if like is None:
        like = Volume(np.broadcast_to(np.float32(0), shape), unit="")
    elif not isinstance(like, Volume):
        raise ValueError(f"like must be a Volume, as read returns, not {type(like).__name__}")
    elif like.shape != shape:
        raise ValueError(f"data has shape {shape}, but like has shape {like.shape}")
    if writer in (_OME_TIFF, _OME_ZARR) and not is_picture(like.axes):
        if len(shape) not in (2, 3) or like.sample_interval:
            raise ValueError(
                f"OME files hold micrographs, with axes such as 'zcyx', not {like.axes}: name the "
                "axes, or leave .ome out of the file's name"
            )
        like = renamed(like, SPACE[-len(shape) :])
    if writer in (_OME_TIFF, _OME_ZARR, write_tiff) and is_picture(like.axes):
        write_micrographs.check_axes(like, writer is _OME_ZARR)
    if writer in (_SEGY, _SU, _RSF, _SEP) and is_picture(like.axes):
        like = _as_traces(like)
    if writer in (_SEGY, _SU):
        check_shape(shape, writer is _SU)
        if (source := source_of(like)) and source.numbering.kept is None:
            source.numbering.records.file.read(0, 1)  # raises if its headers are gone
    if writer in (_RSF, _SEP) and len(shape) > 9:
        raise ValueError(f"RSF holds at most 9 axes, not shape {shape}")
    return like
