"""An image as seen from its horizons: maps along one, and flattening."""

from __future__ import annotations

import warnings

import numpy as np
from numpy.typing import ArrayLike

from ._kernels.types import Floats
from ._resolution.period import dominant_periods
from ._shared import checks
from ._shared.field import Field, prepare, real_array
from ._shared.progress import Progress
from ._shared.resampling import values_at
from ._shared.traces import spans
from .resolution import NOMINAL_PERIOD

AT_THE_PICK = ("value", "nearest")
IN_A_WINDOW = ("rms", "mean", "peak", "trough")

_TRACES_FOR_PERIOD, _LEAST_LENGTH = 32, 16
"""The period is measured on this many traces, if they have this many samples."""
_RATES = (0.25, 4.0)
"""Relative time in samples rises by about 1 a sample. Outside these, it is in another unit."""


def along_horizon(
    image: ArrayLike,
    times: ArrayLike,
    attribute: str = "value",
    *,
    half_width: int | None = None,
    shift: float = 0.0,
    mute: bool = True,
) -> Floats:
    """A map of an image along a horizon: a value for each trace.

    Parameters
    ----------
    image : array_like
        2D or 3D, with time last: amplitudes, or any attribute or labels on the same grid.
    times : array_like
        The horizon: a time in fractional samples for each trace, NaN where there is none, as
        `track_horizon` and `read_horizon` give it.
    attribute : {"value", "nearest", "rms", "mean", "peak", "trough"}
        "value" is interpolated at the pick. "nearest" is the nearest sample, for labels and
        angles. The others are over a window: "peak" is its largest value and "trough" its least.
    half_width : int, optional
        The window holds the pick and this many samples on each side. By default it is half the
        dominant period around the horizon.
    shift : float
        Samples by which the horizon is moved down first, or up if negative.
    mute : bool
        Whether runs of zeros at the ends of traces are mutes, which take no part in a window.

    Returns
    -------
    ndarray of float32
        In the shape of `times`. It is 0 in a mute, and NaN where there is no pick or no data.

    Notes
    -----
    Traces that change sign are interpolated by a polynomial through 8 samples, which keeps 98% of
    the amplitude at half the Nyquist frequency. Others are interpolated linearly, so that a
    semblance or a velocity stays within its range.

    References
    ----------
    .. [1] Horizon slices and window attributes are common practice, and from no one paper.

    Examples
    --------
    >>> import numpy as np
    >>> times = np.array([20.0, 21.5, np.nan])
    >>> image = np.cos(0.7 * (np.arange(50) - np.array([[20], [21.5], [23]])))
    >>> print(along_horizon(image, times).round(2))
    [ 1.  1. nan]
    """
    attribute = checks.choice("attribute", attribute, AT_THE_PICK + IN_A_WINDOW)
    shift = checks.number("shift", shift, -1e9, 1e9)
    field = prepare(image, mute=mute, squeeze=False, keep_spikes=True)
    picks = checked_horizon(times, field.shape).reshape(-1, 1) + shift
    length, reach = field.shape[-1], 0
    if half_width is not None:
        half_width = checks.integer("half_width", half_width)
    if attribute == "nearest":
        picks = np.floor(picks + 0.5)
    elif attribute in IN_A_WINDOW:
        if half_width is None:
            half_width = round(_period(field, picks[:, 0]) / 2)
        reach = min(half_width, length)
    if not np.any((picks >= -0.5 - reach) & (picks < length - 0.5 + reach)):
        raise ValueError(f"shift={shift:g} moves the whole horizon out of the image")

    result = np.empty(len(picks), np.float32)
    for span in spans(len(picks), length + 2 * reach, None):
        values, muted = _sampled(field, span, picks[span] + np.arange(-reach, reach + 1))
        result[span] = _reduced(values, attribute)
        result[span][np.isnan(result[span]) & muted.any(axis=1)] = 0
    return np.ldexp(result, field.exponent).reshape(field.shape[:-1])


def flatten(
    image: ArrayLike, times: ArrayLike, *, mute: bool = True, progress: Progress | None = None
) -> Floats:
    """Flatten an image on one horizon, or on all of them by relative geologic time.

    A time slice of the result is a horizon slice of the image. It is interpolated as in
    `along_horizon`.

    Parameters
    ----------
    image : array_like
        2D or 3D, with time last.
    times : array_like
        A horizon, as a time in samples for each trace with NaN where there is none: each trace is
        shifted so that the horizon lies at its mean time, rounded. Or a relative geologic time in
        samples, in the shape of `image`: sample k of the result is where that time is k.
    mute : bool
        Whether runs of zeros at the ends of traces are mutes, which move along and stay zero.
    progress : callable, optional
        Called with the share done. What it raises ends the call.

    Returns
    -------
    ndarray of float32
        In the shape of `image`, so what moves beyond an end of a trace is left out. It is NaN
        where nothing moves in, and on traces without a pick.

    Warns
    -----
    UserWarning
        If most of a relative time lies beyond the ends of the traces.

    Notes
    -----
    Where a relative time falls, as below a reverse fault, the upper of the repeated layers is
    taken. Where it jumps, the layers that are missing are filled from the two samples at the jump.

    References
    ----------
    .. [1] Flattening is common practice, and from no one paper.

    Examples
    --------
    >>> import numpy as np
    >>> times = np.array([10, 12, 17])
    >>> image = np.exp(-((np.arange(30) - times[:, None]) ** 2) / 8)
    >>> print(np.nanargmax(flatten(image, times), axis=-1))
    [13 13 13]
    """
    field = prepare(image, mute=mute, squeeze=False, keep_spikes=True)
    times = real_array(times, "times")
    length = field.shape[-1]
    ages = shifts = None
    if times.ndim == len(field.shape):
        ages = _relative_time(times, field.shape).reshape(-1, length)
    else:
        picks = checked_horizon(times, field.shape).reshape(-1, 1)
        shifts = picks - np.round(np.nanmean(picks))

    result = np.empty(field.shape, np.float32)
    traces = result.reshape(-1, length)
    for span in spans(len(traces), length, progress):
        if ages is not None:
            sources = np.array([_times_of_ages(each) for each in ages[span]])
        elif shifts is not None:
            sources = shifts[span] + np.arange(length)
        values, muted = _sampled(field, span, sources)
        values[muted] = 0
        traces[span] = np.ldexp(values, field.exponent)
    return result


def checked_horizon(times: ArrayLike, shape: tuple[int, ...], name: str = "times") -> np.ndarray:
    """Return a horizon of an image of this shape in double precision, or say what is wrong."""
    picks = real_array(times, name)
    if picks.shape != shape[:-1]:
        raise ValueError(f"{name} has shape {picks.shape}, but the image has {shape[:-1]} traces")
    if np.isnan(picks).all():
        raise ValueError(f"{name} has no picks: all of it is NaN")
    least, most = np.nanmin(picks), np.nanmax(picks)
    if least < -1 or most > shape[-1]:
        raise ValueError(
            f"{name} runs from {least:g} to {most:g}, beyond the image's {shape[-1]} samples: "
            "give it in samples from 0, with NaN where there is no pick"
        )
    return picks.astype(float)


def _period(field: Field, picks: np.ndarray) -> float:
    """The dominant period at a horizon, on some of the traces that have a pick."""
    length, rows = field.shape[-1], np.flatnonzero(~np.isnan(picks))
    rows = rows[:: -(-len(rows) // _TRACES_FOR_PERIOD)]
    places = np.unravel_index(rows, field.shape[:-1])
    traces = np.where(field.live_mask[places], field.data[places], np.nan)
    periods = dominant_periods(traces) if length >= _LEAST_LENGTH else None
    if periods is None:
        return NOMINAL_PERIOD
    return float(np.median(np.interp(picks[rows], np.arange(length), periods)))


def _relative_time(ages: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    checks.same_shape("times", ages.shape, shape)
    if np.isinf(ages).any():
        raise ValueError("times has infinite values; use NaN where there is no relative time")
    steps = np.subtract(ages[..., 1:], ages[..., :-1], dtype=np.float32)
    count = np.count_nonzero(~np.isnan(steps))
    rate = np.nansum(steps, dtype=float) / max(count, 1)
    if not _RATES[0] <= rate <= _RATES[1] or np.count_nonzero(steps < 0) > count / 4:
        raise ValueError(
            "times has the image's shape, but is no relative time in samples, which rises steadily "
            f"by about 1 a sample: it changes by {rate:.2g} on average"
        )
    beyond = np.count_nonzero((ages < -0.5) | (ages > shape[-1] - 0.5))
    if beyond > count / 2:
        warnings.warn(
            f"times runs from {np.nanmin(ages):.4g} to {np.nanmax(ages):.4g}, but the result holds "
            f"only 0 to {shape[-1] - 1}: most of the image is left out; add a constant to times",
            stacklevel=3,
        )
    return ages


def _times_of_ages(ages: np.ndarray) -> np.ndarray:
    """Where a trace's relative time first reaches 0, 1, 2 and so on, or NaN if that is unknown."""
    samples = np.arange(len(ages))
    known = ~np.isnan(ages)
    if not known.any():
        return np.full(len(ages), np.nan)
    rising, places = np.maximum.accumulate(ages[known]), samples[known]
    times = np.interp(samples, rising, places, np.nan, np.nan)
    if not known.all():
        times[~known[np.rint(np.nan_to_num(times)).astype(np.intp)]] = np.nan
    return times


def _sampled(field: Field, span: slice, times: np.ndarray) -> tuple[Floats, np.ndarray]:
    """Some traces at these times, with NaN where there is no data, and which of those are mutes."""
    length = field.shape[-1]
    traces = field.data.reshape(-1, length)[span]
    if field.live is None:
        return values_at(traces, times), np.zeros(times.shape, bool)
    live = field.live.reshape(-1, length)[span]
    mutes = ~live if field.missing is None else ~(live | field.missing.reshape(-1, length)[span])
    within = (times >= -0.5) & (times < length - 0.5)
    nearest = np.where(within, times + 0.5, 0).astype(np.intp)
    values = values_at(np.where(live, traces, np.float32("nan")), times)
    return values, within & np.take_along_axis(mutes, nearest, axis=1)


def _reduced(values: Floats, attribute: str) -> np.ndarray:
    """One number from each row, whose NaNs take no part."""
    if attribute not in ("rms", "mean"):
        return (np.fmin if attribute == "trough" else np.fmax).reduce(values, axis=1)
    count = np.count_nonzero(~np.isnan(values), axis=1)
    terms = np.square(values, dtype=float) if attribute == "rms" else values
    mean = np.nansum(terms, axis=1, dtype=float) / np.where(count, count, np.nan)
    return np.sqrt(mean) if attribute == "rms" else mean
