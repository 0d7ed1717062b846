"""Opening a file of any known format."""

from __future__ import annotations

import errno
import os
import warnings
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

from . import _rsf
from ._arrays import hdf5, plain, radar, tiff, zarr_stores, zgy
from ._axes import is_picture, series_axes
from ._lazy import settle
from ._overrides import Options, checked
from ._records import File, Unreadable
from ._segy.read import read_traces
from ._signatures import other_format
from .volume import DEPTH_UNITS, Finding, Volume, axis_names, renamed

_OF_TRACE_HEADERS = ("inline_byte", "crossline_byte", "offset_byte", "geometry", "dead_traces")
_OF_RAW_SAMPLES = ("sample_format", "byte_order", "shape")
_HDF5_MARKS = (hdf5.HDF5_MARK, *hdf5.NETCDF_3_MARKS)


def read(
    path: str | os.PathLike[str],
    *,
    lazy: bool | None = None,
    axes: str | Sequence[str] | None = None,
    inline_byte: int | None = None,
    crossline_byte: int | None = None,
    offset_byte: int | None = None,
    geometry: str | None = None,
    sample_format: str | int | None = None,
    byte_order: str | None = None,
    shape: tuple[int, ...] | None = None,
    dead_traces: str | None = None,
    unit: str | None = None,
    sample_interval: float | None = None,
    first_sample: float | None = None,
) -> Volume:
    """Open SEG-Y, SU, RSF, SEPlib, ZGY, Zarr, MDIO, netCDF, HDF5, NumPy, TIFF, DZT or DT1.

    Cubes come as (inline, crossline, time) and prestack volumes as (inline, crossline, offset,
    time), with ascending numbers and zeros for missing traces. Lines and gathers come as (trace,
    time) in file order. Whatever is left at None is detected, and ``Volume.findings`` says how.

    ImageJ TIFF, OME-TIFF and OME-Zarr come with their own axes, such as (z, c, y, x), and with
    their voxel size, units and channels.

    Parameters
    ----------
    path : path
        The file. Its content decides the format. One of several arrays in a Zarr, netCDF or HDF5
        file is named as if the file were a folder: ``"model.nc/vp"``.
    lazy : bool, optional
        Whether the samples stay in the file until a slice of them is asked for. By default they
        do if they take over 256 MiB.
    axes : str or sequence of str, optional
        What the axes are, where the file does not say or is wrong: ``"zcyx"``, or
        ``("cdp", "offset", "time")``. The samples stay in their order.
    inline_byte, crossline_byte, offset_byte : int, optional
        The first byte of each number in a trace header, counted from 1.
    geometry : {"traces", "scan"}, optional
        "traces" keeps the traces in file order, on one axis. "scan" reads every trace header of a
        large file, where by default the numbers of evenly numbered runs are inferred.
    sample_format : str or int, optional
        "ibm32", "float32", "float64", "int8" to "int64" or "uint8" to "uint64" (24 bits too), or
        the SEG-Y code of one.
    byte_order : {"big", "little"}, optional
    shape : tuple of int, optional
        The shape of a file that is nothing but samples, with time last. One size may be -1.
    dead_traces : {"zero", "keep"}, optional
        "keep" reads the samples of SEG-Y and SU traces that are marked dead.
    unit : {"ms", "ns", "m", "ft"}, optional
        The unit of the vertical axis. It names the numbers of the file, and does not convert them.
    sample_interval, first_sample : float, optional
        The step and the start of the vertical axis, in its unit.

    Returns
    -------
    Volume
        The samples, with their axes, line numbers and sampling.

    Raises
    ------
    OSError
        If the file cannot be read. The message says why.

    Warns
    -----
    UserWarning
        If the file is truncated, or something about it is in doubt.

    Examples
    --------
    >>> volume = read("survey.sgy", inline_byte=9, crossline_byte=21)  # doctest: +SKIP
    >>> volume.axes, volume.sample_interval  # doctest: +SKIP
    (('inline', 'crossline', 'time'), 4.0)
    """
    options = checked(
        axes=axes,
        inline_byte=inline_byte,
        crossline_byte=crossline_byte,
        offset_byte=offset_byte,
        geometry=geometry,
        sample_format=sample_format,
        byte_order=byte_order,
        shape=shape,
        dead_traces=dead_traces,
        unit=unit,
        sample_interval=sample_interval,
        first_sample=first_sample,
    )
    volume = open_volume(path, options, None if lazy is None else bool(lazy))
    for finding in volume.findings:
        if finding.warning:
            warnings.warn(f"{Path(path).name}: {finding}", stacklevel=2)
    return volume


def open_volume(path: str | os.PathLike[str], options: Options, lazy: bool | None) -> Volume:
    """As `read`, but doubts are left in the findings and not raised as warnings."""
    path = Path(path).expanduser()
    try:
        volume = _overridden(_open(path, options, lazy), options)
        data = settle(volume.data, lazy)
    except Unreadable as error:
        raise OSError(f"cannot read {path}: {_true_cause(path, options) or error}") from None
    given = {name: value for name, value in asdict(options).items() if value is not None}
    return replace(volume, data=data, path=path.absolute(), overrides=given)


def _open(path: Path, options: Options, lazy: bool | None) -> Volume:
    if described := _self_describing(path, lazy):
        format, reader = described
        _refuse_overrides(options, format, _OF_TRACE_HEADERS + _OF_RAW_SAMPLES)
        return reader()
    file = File(path)
    if options.shape:
        _refuse_overrides(options, "raw", _OF_TRACE_HEADERS)
        return plain.read_raw(file, options)
    if path.suffix.lower() not in _rsf.SUFFIXES:
        try:
            return read_traces(file, options, lazy)
        except Unreadable:
            if not _rsf.resembles(file):
                raise
    _refuse_overrides(options, "RSF or SEP", _OF_TRACE_HEADERS)
    return _rsf.read_rsf(file, options)


def _self_describing(path: Path, lazy: bool | None) -> tuple[str, Callable[[], Volume]] | None:
    """The format of a file that leaves nothing to guess about its samples, and its reader."""
    if path.is_dir():
        return "Zarr", partial(zarr_stores.read_zarr, path)
    if not path.exists():
        holder = next((each for each in path.parents if each.is_file()), None)
        if holder is None or not File(holder).read(0, 8).startswith(_HDF5_MARKS):
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), str(path))
        return "HDF5", partial(hdf5.read_hdf5, File(holder), path.relative_to(holder).as_posix())
    if not path.is_file():
        raise Unreadable("it is a pipe or a device, not a file")
    file, suffix = File(path), path.suffix.lower()
    start = file.read(0, 8)
    if not start:
        raise Unreadable("it is empty")
    if start.startswith(_HDF5_MARKS):
        return "netCDF or HDF5", partial(hdf5.read_hdf5, file, "")
    if start.startswith(zgy.ZGY_MARK):
        return "ZGY", partial(zgy.read_zgy, file)
    if start.startswith(plain.NPY_MARK) or suffix == ".npy":
        return "NumPy", partial(plain.read_npy, file)
    if start.startswith(tiff.TIFF_MARKS) or suffix in (".tif", ".tiff"):
        return "TIFF", partial(tiff.read_tiff, file, lazy)
    if suffix == ".dzt":
        return "DZT", partial(radar.read_dzt, file)
    if suffix == ".hd" and (samples := radar.beside(path, ".dt1")):
        return "DT1", partial(radar.read_dt1, File(samples))
    return ("DT1", partial(radar.read_dt1, file)) if suffix == ".dt1" else None


def _true_cause(path: Path, options: Options) -> str | None:
    """What a file that could not be read is, where its first bytes tell."""
    if not path.is_file() or options.shape or not (start := File(path).read(0, 4096)):
        return None
    cause = other_format(start)
    is_history = path.suffix.lower() in _rsf.SUFFIXES or _rsf.resembles(File(path))
    return None if cause and cause.startswith("it is text") and is_history else cause


def _refuse_overrides(options: Options, format: str, names: tuple[str, ...]) -> None:
    for name in names:
        if getattr(options, name) is not None:
            raise ValueError(f"{name} does not apply to {format} files")


def _with_axes(volume: Volume, axes: tuple[str, ...]) -> Volume:
    if len(axes) != len(volume.shape):
        raise ValueError(f"axes has {len(axes)} names, but the file has shape {volume.shape}")
    if set(axes) <= set("tczyxs") and not is_picture(axes):
        raise ValueError(f"axes must have y and x, and end in x, c or s, not {''.join(axes)!r}")
    findings = [each for each in volume.findings if each.topic != "Axes"]
    findings.append(Finding("Axes", ", ".join(axes), "set by you"))
    return renamed(volume, axes, findings=tuple(findings))


def _as_seismic(volume: Volume) -> Volume:
    """Return a picture whose last axis is said to be vertical. Its channels stay apart."""
    series = series_axes(volume.axes)
    usual = iter(axis_names(len(volume.shape) - len(series), ""))
    axes = tuple(name if n in series else next(usual) for n, name in enumerate(volume.axes))
    own = {name: getattr(volume, name) for name in ("sample_interval", "first_sample")}
    return renamed(volume, axes, **own, unit=volume.unit if volume.unit in DEPTH_UNITS else "")


def _overridden(volume: Volume, options: Options) -> Volume:
    """Put the user's word on the axes in place of the file's."""
    vertical = {
        name: getattr(options, name) for name in ("unit", "sample_interval", "first_sample")
    }
    given = [name for name, value in vertical.items() if value is not None]
    if options.axes:
        volume = _with_axes(volume, tuple(options.axes.split(",")))
    if is_picture(volume.axes):
        if not given:
            return volume
        if options.axes or volume.axes[-1] != "x":
            raise ValueError(f"{given[0]} is of a vertical axis, and {volume.axes} has none")
        volume = _as_seismic(volume)
    findings = list(volume.findings)
    for topic, name in (("Sample interval", "sample_interval"), ("First sample", "first_sample")):
        if (value := getattr(options, name)) is not None:
            volume = replace(volume, **{name: value})
            findings = [each for each in findings if each.topic != topic]
            findings.append(Finding(topic, f"{value:g}", "set by you"))
    unit = options.unit or volume.unit or ("ms" if options.sample_interval else "")
    if options.unit:
        name = "depth" if unit in DEPTH_UNITS else "time"
        volume = replace(volume, axes=(*volume.axes[:-1], name))
    if options.unit:
        findings = [each for each in findings if each.topic != "Vertical unit"]
    if unit and not any(each.topic == "Vertical unit" for each in findings):
        findings.append(Finding("Vertical unit", unit, "set by you" if options.unit else ""))
    return replace(volume, unit=unit, findings=tuple(findings))
