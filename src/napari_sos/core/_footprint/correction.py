"""The footprint of an image as a gain and a delay for each trace, and how to undo them."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass, replace

import numpy as np

from .._kernels.jit import inlined, kernel
from .._kernels.threads import in_parallel, limit_threads, run_all, thread_count
from .._kernels.types import Floats, Mask
from .._shared import checks
from .._shared.field import Field, long_axes
from .._shared.progress import Progress, report
from .._shared.windows import with_gaps
from ..resolution import NOMINAL_PERIOD, Resolution, Scales
from .fit import FEWEST_LINES, fit_lines, interpolated, largest_step
from .steps import GROUP, Windows, measure_steps

_TAPS = 8
"""Of Lagrange's polynomial, which keeps 98% of a period of 4 samples."""


@dataclass(frozen=True, eq=False)
class Footprint:
    """What each trace of an image is to be divided by and moved by. Slice it as the image."""

    shape: tuple[int, ...]
    gains: Floats | None = None
    """Logarithms, with a window in place of time on the last axis. None is no gain."""
    delays: Floats | None = None
    """In samples, with a last axis of length 1. None is no delay."""
    places: Floats | None = None
    """Where each sample lies among the windows."""
    findings: tuple[str, ...] = ()
    """For each axis that has footprint, a phrase for the user."""

    def __getitem__(self, box: tuple[slice, ...]) -> Footprint:
        shape = tuple(len(range(size)[span]) for size, span in zip(self.shape, box, strict=True))
        if self.places is None:
            return Footprint(shape)
        gains, delays = (
            each[box[:-1]] if each is not None and each[box[:-1]].any() else None
            for each in (self.gains, self.delays)
        )
        return Footprint(shape, gains, delays, self.places[box[-1]], self.findings)

    def __bool__(self) -> bool:
        return self.gains is not None or self.delays is not None

    def removed_from(self, field: Field) -> Field:
        """Return a field without this footprint, which is the same field if there is none."""
        checks.same_shape("footprint", self.shape, field.shape)
        if not self:
            return field
        traces = field.data.reshape(-1, self.shape[-1])
        gains, delays = (
            np.empty((0, 1), np.float32) if each is None else each.reshape(len(traces), -1)
            for each in (self.gains, self.delays)
        )
        live = np.empty((0, 0), bool) if field.live is None else field.live.reshape(traces.shape)
        out = np.empty(traces.shape, np.float32)
        arrays = map(np.ascontiguousarray, (traces, live, np.exp(-gains), delays, self.places))
        in_parallel(_undo, len(traces), *arrays, out)
        return replace(field, data=out.reshape(field.data.shape))


def windows_for(shape: tuple[int, ...], resolution: Resolution) -> Windows:
    """Return the windows for the traces of an image."""
    return Windows(shape[-1], NOMINAL_PERIOD * Scales(resolution).usual_stretch)


def axes_to_fit(shape: tuple[int, ...], windows: Windows) -> list[int]:
    """Return the lateral axes of an image along which footprint can be told."""
    long = windows.count > 0 and len(long_axes(shape)) <= 3
    return [axis for axis, size in enumerate(shape[:-1]) if long and size >= FEWEST_LINES]


def as_lines(image: np.ndarray, axis: int) -> np.ndarray:
    """Return a view of an image as (line, trace, time), with the lines counted along `axis`."""
    return np.moveaxis(image, axis, 0).reshape(image.shape[axis], -1, image.shape[-1])


def measure(field: Field, windows: Windows, progress: Progress | None = None) -> Footprint:
    """Return the footprint of a whole field."""
    steps: dict[int, Floats] = {}
    if axes := axes_to_fit(field.shape, windows):
        data = with_gaps(field).reshape(field.shape)
        for axis in axes:
            report(progress, len(steps) / (len(axes) + 1))
            steps[axis] = measure_steps(as_lines(data, axis), windows)
    return from_steps(field.shape, windows, steps)


def from_steps(
    shape: tuple[int, ...], windows: Windows, steps: dict[int, Floats], *, sizes: bool = True
) -> Footprint:
    """Return the footprint of an image, given its steps along each axis.

    Without `sizes`, the findings name only the axes, and so are the same for many parts of it.
    """
    totals: list[Floats | None] = [None, None]
    findings = []
    with limit_threads(min(len(steps), thread_count()) or 1):  # the arrays are too small to split
        fits = run_all(lambda its: fit_lines(its, windows.lag), steps.values())
    for axis, fitted in zip(steps, fits, strict=True):
        others = [size for k, size in enumerate(shape[:-1]) if k != axis]
        for k, each in enumerate(fitted):
            if each is not None:
                traces = interpolated(each, GROUP, math.prod(others))
                traces = np.moveaxis(traces.reshape(shape[axis], *others, -1), 0, axis)
                totals[k] = traces if (earlier := totals[k]) is None else earlier + traces
        if found := _sizes(*fitted):
            findings.append(f"along axis {axis}" + f" (steps of up to {found})" * sizes)
    if not findings:
        return Footprint(shape)
    return Footprint(shape, totals[0], totals[1], windows.places, tuple(findings))


def _sizes(gains: Floats | None, delays: Floats | None) -> str:
    gain, delay = (0 if x is None else largest_step(x) for x in (gains, delays))
    words = [f"{np.expm1(gain):.0%} in gain"] * bool(gain) + [f"{delay:.2f} samples"] * bool(delay)
    return " and ".join(words)


def checked(footprint: bool | Footprint) -> bool | Footprint:
    """Check the argument `footprint` of a filter."""
    if isinstance(footprint, Footprint):
        return footprint
    return checks.choice("footprint", footprint, (False, True))


def allowing_for(footprint: bool | Footprint, field: Field, resolution: Resolution) -> Field:
    """Return a field without its footprint, and warn if it had any.

    `footprint` is whether to look for it, or what was found in the image of which this is a block.
    """
    if not isinstance(footprint, Footprint):
        if not footprint:
            return field
        footprint = measure(field, windows_for(field.shape, resolution))
    if footprint:
        found = " and ".join(footprint.findings)
        warnings.warn(
            f"the image has acquisition footprint {found}, which is taken out first. "
            "remove_footprint shows it, and footprint=False leaves it in",
            stacklevel=2,
        )
    return footprint.removed_from(field)


@inlined
def _hold_ends(trace: Floats, live: Mask, padded: Floats, margin: int) -> None:
    """Copy a trace between two margins. These and its gaps get the value of a live neighbour."""
    length = len(trace)
    for k in range(length):
        padded[np.uintp(margin + k)] = trace[k]
    if len(live):
        first = 0
        while first < length - 1 and not live[first]:
            first += 1
        for k in range(length):
            if not live[k]:
                padded[margin + k] = trace[first] if k < first else padded[margin + k - 1]
    for k in range(margin):
        padded[k], padded[margin + length + k] = padded[margin], padded[margin + length - 1]


@inlined
def _advance(padded: Floats, start: float, out: Floats) -> None:
    """Read a padded trace from a place between its samples on."""
    first = math.floor(start) - _TAPS // 2 + 1
    for k in range(len(out)):
        out[k] = 0
    for tap in range(_TAPS):
        above = below = 1.0
        for other in range(_TAPS):
            if other != tap:
                above *= start - first - other
                below *= tap - other
        weight = np.float32(above / below)
        for k in range(len(out)):
            out[k] += weight * padded[np.uintp(first + tap + k)]


@kernel
def _undo(
    traces: Floats,
    live: Mask,
    factors: Floats,
    delays: Floats,
    places: Floats,
    out: Floats,
    first: int,
    last: int,
) -> None:
    """Advance each trace by its delay, and scale it about its mean. An empty array is none."""
    length = traces.shape[1]
    margin = _TAPS + (int(np.abs(delays).max()) if len(delays) else 0)
    padded, everywhere = np.empty(length + 2 * margin, np.float32), np.empty(0, np.bool_)
    edges = np.searchsorted(places, np.arange(factors.shape[1]))
    edges[-1] = length
    for row in range(first, last):
        trace, result, known = traces[row], out[row], live[row] if len(live) else everywhere
        if len(delays) and delays[row, 0] != 0:
            _hold_ends(trace, known, padded, margin)
            _advance(padded, margin + np.float64(delays[row, 0]), result)
        else:
            for k in range(length):
                result[k] = trace[k]
        if len(factors):
            mean = np.float32(trace.sum() / max(known.sum() if len(known) else length, 1))
            for window in range(len(edges) - 1):
                extra = factors[row, window] - np.float32(1)
                slope = factors[row, window + 1] - factors[row, window]
                for k in range(np.uintp(edges[window]), np.uintp(edges[window + 1])):
                    share = places[k] - np.float32(window)
                    result[k] += (extra + slope * share) * (result[k] - mean)
        for k in range(len(known)):
            result[k] = result[k] if known[k] else np.float32(0)
