"""The conventions on input that every filter goes through.

Any real dtype and layout comes in, and is never changed. NaN (or a masked value) is "no data".
Dead traces and mutes, which are runs of zeros that reach either end of a trace, are no data either
unless ``mute=False``. Infinite values are refused. With a warning, null values such as 1e30 are no
data, and spikes that would leave the rest no digits become 0. Amplitudes are brought near 1 by a
power of two, which is exact, so that no result depends on their unit. Axes of length 1 are set
aside.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._kernels.jit import bare_kernel
from .._kernels.threads import in_parallel
from .._kernels.types import Floats, Mask
from . import checks, outliers

_SPIKE = 1e6
"""Times the strongest reflection. Sums with more than this keep one digit of the rest."""
_MUTE_RUN = 8
"""So many equal samples at the end of a trace are no chance."""


@dataclass(frozen=True)
class Field:
    """An image made ready for the kernels, with what it takes to turn a result back."""

    data: Floats
    """A C-ordered copy without the axes of length 1: within -1..1, and 0 where not live."""
    live: Mask | None
    """Where there is data, in the shape of `data`. None means everywhere."""
    missing: Mask | None
    """Where the image is NaN or null. None means nowhere."""
    exponent: int
    """The image is ``data * 2**exponent``."""
    shape: tuple[int, ...]
    """The shape of the image."""

    @property
    def axes(self) -> tuple[int, ...]:
        """The axes of the image that `data` has."""
        return long_axes(self.shape) if self.data.ndim < len(self.shape) else _all(self.shape)

    @property
    def live_mask(self) -> Mask:
        """`live` as an array, also where everything is live. It may be read-only."""
        return np.broadcast_to(True, self.data.shape) if self.live is None else self.live

    def __getitem__(self, box: tuple[slice, ...]) -> Field:
        """A box of `data`, as the field of that part."""
        live, missing = (None if mask is None else mask[box] for mask in (self.live, self.missing))
        return Field(self.data[box], live, missing, self.exponent, self.data[box].shape)

    def despiked(self) -> Field:
        """Without its spikes, for a method whose scales are those of the whole image."""
        found = outliers.spikes(
            self.data, _peak(self.data, 0, len(self.data)), outliers.LEAST_SPIKE
        )
        if found is None:
            return self
        data = np.where(found, np.float32(outliers.typical_value(self.data, self.live)), self.data)
        exponent = math.frexp(_peak(data, 0, len(data)))[1]
        return replace(self, data=np.ldexp(data, -exponent), exponent=self.exponent + exponent)

    def amplitudes(self, result: Floats) -> Floats:
        """Put a result on the scale of `data` into the image's units and shape, in place."""
        if self.exponent:
            in_parallel(_rescale, len(result), result, self.exponent, result)
        return self.attribute(result)

    def attribute(self, result: Floats, *, muted: float = 0.0) -> Floats:
        """Give a result the image's shape, its NaNs, and `muted` in its mutes, in place."""
        if self.live is not None:
            np.copyto(result, np.float32(muted), where=~self.live)
        if self.missing is not None:
            np.copyto(result, np.float32(np.nan), where=self.missing)
        return result.reshape(self.shape)


def prepare(
    image: ArrayLike,
    name: str = "image",
    *,
    ndims: Collection[int] = (2, 3),
    mute: bool = True,
    squeeze: bool = True,
    centre: bool = False,
    keep_spikes: bool = False,
) -> Field:
    """Check an image and make it a `Field`.

    `ndims` are the numbers of axes that the caller takes. An image of such a shape as (1, 50) has
    the right number, but its `data` is 1D: pass ``squeeze=False`` to keep every axis. With
    `centre`, for results that are not amplitudes, an offset is taken out before it costs digits,
    and the mutes of an image that is stored with an offset, as unsigned ones are, count as mutes.
    `keep_spikes` is for a method that removes them itself.
    """
    array = real_array(image, name)
    shape = array.shape
    kept = long_axes(shape) if squeeze else _all(shape)
    checks.axes(name, shape, len(kept), ndims)
    array = array.reshape([shape[axis] for axis in kept])

    missing = None
    peak = np.max(in_parallel(_peak, len(array), array))
    if np.isnan(peak):
        missing = np.isnan(array)
        array = np.where(missing, 0, array)
        peak = _peak(array, 0, len(array))
    if np.isinf(peak):
        count = np.count_nonzero(np.isinf(array))
        raise ValueError(f"{name} has {count} infinite values; use NaN where there is no data")
    if peak >= outliers.NULL and (nulls := outliers.nulls(array)) is not None:
        _warn(f"{name} has null values of magnitude {peak:.3g}, which are taken as no data")
        missing = nulls if missing is None else missing | nulls
        array = np.where(nulls, 0, array)
        peak = _peak(array, 0, len(array))
    if not keep_spikes and (spikes := outliers.spikes(array, peak, _SPIKE)) is not None:
        _warn(
            f"{name} has spikes of up to {peak:.3g}, over a million times its reflections, "
            "which are taken as 0"
        )
        array = np.where(spikes, 0, array)
        peak = _peak(array, 0, len(array))
    if peak > np.finfo(np.float32).max:
        raise ValueError(f"{name} has values up to {peak:.3g}, too large for a float32 result")

    if not keep_spikes and outliers.drowns_the_rest(array, peak):
        where = tuple(map(int, np.unravel_index(np.argmax(np.abs(array)), shape)))
        _warn(
            f"{name} has a patch of values up to {peak:.3g}, at {where}, beside which the rest is "
            "too faint to be measured; use NaN where there is no data"
        )

    live = _live(array, missing, mute)
    if centre and mute and (level := _mute_level(array)):
        live = _live(np.where(True if live is None else live, array != level, False), missing, mute)
        about_zero = np.subtract(array, level, dtype=np.result_type(array, np.float32))
        array = np.where(True if live is None else live, about_zero, 0)
        peak = _peak(array, 0, len(array))
    if centre and array.dtype.itemsize > 2 and array.dtype != np.float32:
        offset = np.float64(outliers.typical_value(array, live))
        array = np.where(True if live is None else live, array - offset, 0)
        peak = _peak(array, 0, len(array))

    exponent = math.frexp(peak)[1]
    data = np.empty(array.shape, np.float32)
    in_parallel(_rescale, len(array), array, -exponent, data)
    return Field(data, live, missing, exponent, shape)


def real_array(image: Any, name: str = "image") -> np.ndarray:
    """An array of real numbers, with NaN for masked values. It is not copied without need."""
    try:
        array = np.asarray(image)
    except ValueError as error:
        raise ValueError(f"{name} is not an array of numbers: {error}") from None
    if array.dtype.kind not in "biuf":
        what = f"dtype {array.dtype}" if array.ndim else type(image).__name__
        raise ValueError(f"{name} must be an array of real numbers, not {what}")
    if np.ma.is_masked(image):
        return np.where(np.ma.getmaskarray(image), np.nan, array)
    return array


def long_axes(shape: tuple[int, ...]) -> tuple[int, ...]:
    """The axes longer than 1, or the last one if none is."""
    return tuple(axis for axis, size in enumerate(shape) if size != 1) or _all(shape)[-1:]


def _warn(message: str) -> None:
    """At the line that called the filter."""
    warnings.warn(message, stacklevel=4)


def _all(shape: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(range(len(shape)))


def _peak(array: np.ndarray, first: int, last: int) -> float:
    """The largest magnitude, or NaN if there is one."""
    part = array[first:last]
    return float(np.maximum(float(part.max()), -float(part.min())))


def _rescale(array: np.ndarray, exponent: int, out: Floats, first: int, last: int) -> None:
    narrow = array.dtype == np.float32 and abs(exponent) < 120
    factor = np.float32(2.0**exponent) if narrow else np.float64(2.0 ** min(exponent, 1023))
    np.multiply(array[first:last], factor, out=out[first:last], casting="unsafe")


def _mute_level(array: np.ndarray) -> float:
    """Return the value other than 0 at which traces are muted, such as 128, or 0 if there is none.

    It fills runs at the ends of traces, and the other samples swing about it. The flat top of a
    velocity model and the saturated background of a micrograph lie to one side of the rest.
    """
    if array.shape[-1] < 2 * _MUTE_RUN:
        return 0.0
    ends = array[..., :_MUTE_RUN], array[..., -_MUTE_RUN:]
    runs = np.concatenate([end[end[..., 0] == end[..., -1]] for end in ends])
    values = runs[(runs == runs[:, :1]).all(axis=1) & (runs[:, 0] != 0), 0]
    if not values.size:
        return 0.0
    level = np.sort(values)[values.size // 2]
    some = array.flat[:: array.size // 100_000 | 1]
    rest = some[(some != level) & (some != 0)] - np.float64(level)
    return float(level) if rest.size and abs(rest.mean()) < rest.std() / 4 else 0.0


def _live(array: np.ndarray, missing: Mask | None, mute: bool) -> Mask | None:
    """Where there is data, given an array with zeros in place of its NaNs."""
    if mute and not (array[..., 0].all() and array[..., -1].all()):
        live = np.not_equal(array, 0, order="C")
        traces = live.reshape(-1, live.shape[-1])
        in_parallel(_fill_between_ends, len(traces), traces)
        return live if missing is None else live & ~missing
    return None if missing is None else np.logical_not(missing, order="C")


@bare_kernel
def _fill_between_ends(nonzero: Mask, first: int, last: int) -> None:
    """Mark each trace from its first nonzero sample to its last."""
    for trace in range(first, last):
        start, end = 0, nonzero.shape[1]
        while start < end and not nonzero[trace, start]:
            start += 1
        while start < end and not nonzero[trace, end - 1]:
            end -= 1
        for k in range(start, end):
            nonzero[trace, k] = True
