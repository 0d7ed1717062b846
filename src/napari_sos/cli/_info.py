"""The subcommand that describes a file."""

from __future__ import annotations

import math
import warnings
from argparse import Namespace
from collections.abc import Iterator

import numpy as np

from ..blocks._memory import format_size
from ..core._shared.progress import Progress
from ..core.resolution import measure_resolution
from ..io._axes import is_picture, offset_axis, series_axes
from ..io._micrographs import voxel_words
from ..io.volume import Volume, numbers
from ._console import printable
from ._operation import open_input

_SAMPLES_READ = 4_000_000
_COUNTED = {
    "t": "time point",
    "c": "channel",
    "z": "plane",
    "y": "row",
    "x": "column",
    "s": "colour",
}


def show_info(options: Namespace, progress: Progress | None) -> None:
    with warnings.catch_warnings(action="ignore"):  # they are among the findings
        volume = open_input(options)
    rows = list(_rows(volume))
    width = max(len(topic) for topic, _ in rows)
    print(printable(options.input))
    for topic, text in rows:
        print(printable(f"  {topic:{width}}  {text}"))
    if options.text_header:
        print(f"\n{printable(volume.text_header).rstrip() or 'It has no text header.'}")


def _rows(volume: Volume) -> Iterator[tuple[str, str]]:
    dtype = np.dtype(volume.data.dtype)
    size = format_size(math.prod(volume.shape) * dtype.itemsize)
    yield "shape", f"{volume.shape}, {dtype.name}, {size}"
    picture = is_picture(volume.axes)
    for axis, name in enumerate(volume.axes):
        yield name, _picture_axis(volume, axis) if picture else _axis(volume, axis)
    if picture:
        yield "voxel size" if "z" in volume.axes else "pixel size", voxel_words(volume) or "unknown"
    if volume.channels and "c" not in volume.axes:
        yield "channel", repr(volume.channels[0])
    if dtype.kind in "biuf" and volume.shape and all(volume.shape):
        yield "values", _values(volume)
        several = series_axes(volume.axes) or offset_axis(volume.axes, volume.shape) is not None
        if len(volume.shape) in (2, 3) and not (picture or several):
            yield "resolution", _resolution(volume)
    for each in volume.findings:
        text = each.value + (f" ({each.reason})" if each.reason else "")
        yield each.topic, f"warning: {text}" if each.warning else text


def _picture_axis(volume: Volume, axis: int) -> str:
    name, size = volume.axes[axis], volume.shape[axis]
    text = f"{size} {_COUNTED.get(name, 'image')}{'s' * (size > 1)}"
    unit = f" {volume.units.get(name, '')}".rstrip()
    if name in volume.scale:
        text += f", {volume.scale[name]:.6g}{unit} apart"
    if name in volume.origin:
        text += f", from {volume.origin[name]:.10g}{unit}"
    if name == "c" and volume.channels:
        text += f": {', '.join(map(repr, volume.channels))}"
    return text


def _axis(volume: Volume, axis: int) -> str:
    name, values = volume.axes[axis], numbers(volume, axis)
    vertical = axis == len(volume.shape) - 1
    known = volume.sample_interval is not None if vertical else name in volume.lines
    text = f"{len(values)}" + (" samples" if vertical else "")
    if known and len(values):
        unit = f" {volume.unit}".rstrip() if vertical else ""
        text += f", from {values[0]:.10g} to {values[-1]:.10g}{unit}"
        steps = np.diff(values)
        if steps.size and np.allclose(steps, steps[0]):
            text += f" in steps of {steps[0]:g}{unit}"
    if name in volume.spacing:
        text += f", {volume.spacing[name]:.4g} m apart"
    return text


def _resolution(volume: Volume) -> str:
    """As "auto" and the fault search measure it, and the period as a frequency too."""
    try:
        found = measure_resolution(volume.data)
    except ValueError as error:
        return f"not measured: {error}"
    if not found._measured:
        return f"too small, or no wavelet to measure; filters take {found}"
    if volume.unit != "ms" or not volume.sample_interval:
        return str(found)
    hertz = 1000 / abs(volume.sample_interval) / found.period
    ends = dict.fromkeys(f"{each:.0f}" for each in (hertz.min(), hertz.max()))
    return f"{found}; dominant frequency {' to '.join(ends)} Hz"


def _values(volume: Volume) -> str:
    """The range of all samples, or of a box in the middle of a large file."""
    lengths = list(volume.shape)
    while math.prod(lengths) > _SAMPLES_READ:
        axis = int(np.argmax(lengths[:-1])) if math.prod(lengths[:-1]) > 1 else -1
        lengths[axis] = -(-lengths[axis] // 2)
    box = (slice((n - k) // 2, (n + k) // 2) for n, k in zip(volume.shape, lengths, strict=True))
    samples = np.asarray(volume.data[tuple(box)], float)
    finite = samples[np.isfinite(samples)]
    notes = []
    if finite.size:
        rms = np.sqrt(np.mean(np.square(finite)))
        notes.append(f"{finite.min():.4g} to {finite.max():.4g}, RMS {rms:.4g}")
    for word, test in (("NaN", np.isnan), ("infinite", np.isinf)):
        if count := np.count_nonzero(test(samples)):
            notes.append(f"{count} {word}")
    where = "" if tuple(lengths) == volume.shape else f" (in the middle {tuple(lengths)})"
    return ", ".join(notes) + where
