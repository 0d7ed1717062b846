"""Autotracking a horizon from seeds."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from ._horizon_tracking import grow
from ._kernels.types import Floats, Mask
from ._shared import checks
from ._shared.field import prepare
from ._shared.progress import Progress, report, stages
from ._shared.traces import dominant_period
from ._surfaces.finder import FaultFinder
from ._surfaces.given import as_faults, checked
from ._surfaces.walls import walls_of
from .fault_surfaces import Faults

SNAPS = (None, "peak", "trough", "nearest")

_DRIFT = 5.0
"""The sigma, in traces, of the stack whose extremum a snapped horizon follows."""


def track_horizon(
    image: ArrayLike,
    seeds: ArrayLike,
    half_width: int | None = None,
    *,
    threshold: float = 0.7,
    snap: str | None = None,
    max_step: float = 2.0,
    faults: ArrayLike | Faults | str | None = "auto",
    return_confidence: bool = False,
    mute: bool = True,
    progress: Progress | None = None,
) -> Any:
    """Autotrack an event from seeds, trace by trace, and stop where it is lost.

    Each pick offers its neighbours the time at which they correlate best with its wavelet, which
    is a running mean of the picks behind it, tied to that of the seed. The best offer anywhere is
    taken first, so the horizon goes round a bad patch before it tries to cross. A few dead traces
    are stepped over. At a fault it stops, unless the throw is sure and the event is found again
    where that points.

    Parameters
    ----------
    image : array_like
        A section or a cube. `smooth` it first: the tracker itself removes no noise.
    seeds : sequence of index tuples
        Points on the event, such as one in each fault block. Their times may be fractional.
    half_width : int, optional
        Half the length of the wavelet, in samples. By default, 2.5 periods of the seeds' traces.
    threshold : float
        The least correlation of a trace with the wavelet, from 0 to 1.
    snap : {None, "peak", "trough", "nearest"}
        Move each seed to the nearest peak, trough, or either, and keep the horizon on that as the
        wavelet changes. By default the horizon passes through the seeds as they are.
    max_step : float
        How far a pick may lie from where the dip behind it points, in samples.
    faults : "auto", Faults, array_like or None
        By default those that `find_faults` finds in `image`. Or its result, which is best taken
        before smoothing; or a mask or labels, across which throws are measured. None ignores them.
    return_confidence : bool
        Whether to return the confidence too.
    mute : bool
        Whether dead traces and runs of zeros at the ends of traces are no data.
    progress : callable, optional
        Called with the share of the traces that is tracked.

    Returns
    -------
    times : ndarray
        The time in samples at each trace, in the shape ``image.shape[:-1]``. NaN where it is lost.
    confidence : ndarray
        Only with `return_confidence`. From 0 to 1 for each pick: its own correlation, or less if
        the way to it from the seed led through a poor stretch or across a doubtful throw.

    Notes
    -----
    Where a fault that was not found brings a similar event alongside, the horizon can carry on
    along that one. Paint the fault, or put a seed beyond it. In a section there is no way round
    bad traces, so more than about five in a row end the horizon.

    References
    ----------
    .. [1] Taner, M. T., 1996, "Semblance and other similarity measurements": Rock Solid Images,
           equation 1, which is the correlation. The order of growth is from no paper.

    Examples
    --------
    >>> x, t = np.ogrid[:5, :60]
    >>> image = np.sinc((t - 20 - 0.5 * x) / 3)
    >>> image[4] *= 0.01
    >>> track_horizon(image, [(0, 20)]).round(1)
    array([20. , 20.5, 21. , 21.5,  nan], dtype=float32)
    """
    threshold = checks.number("threshold", threshold, 0, 1)
    snap = checks.choice("snap", snap, SNAPS)
    field = prepare(image, mute=mute, squeeze=False)
    max_step = min(checks.number("max_step", max_step, above=True), float(field.shape[-1]))
    if half_width is not None:
        half_width = checks.integer("half_width", half_width, 2)
    indices = checks.points("seeds", seeds, field.shape)
    if not len(indices):
        raise ValueError("seeds is empty: give at least one point on the event")
    given = checked(faults, field.shape)

    cube = (-1, *field.shape[-2:])
    data, live = field.data.reshape(cube), np.array(field.live_mask).reshape(cube)
    points = np.zeros((len(indices), 3))
    points[:, -len(field.shape) : -1] = indices[:, :-1]
    points[:, -1] = np.clip(np.atleast_2d(np.asarray(seeds, float))[:, -1], 0, cube[-1] - 1)
    traces = tuple(points[:, :2].astype(int).T)
    for point, index, trace, has_data in zip(
        points, indices, data[traces], live[traces], strict=True
    ):
        if not has_data[index[-1]]:
            raise ValueError(f"there is no data at the seed {tuple(index.tolist())}")
        if snap is not None:
            point[-1] = _snapped(trace, has_data, point[-1], snap)
    points = _one_a_trace(points, len(field.shape))

    if half_width is None:
        half_width = math.ceil(2.5 * dominant_period(data[traces][live[traces]]))
    taper = np.hanning(2 * min(half_width, cube[-1]) + 3)[1:-1]
    times = np.full(data.shape[:-1], np.nan)
    sure = np.zeros(times.shape, bool)
    confidence = np.zeros(times.shape, np.float32)
    searching, growing = stages(progress, 3 * isinstance(given, str), 1)
    report(progress, 0.0)
    survey = FaultFinder.of(field)
    walls = walls_of(as_faults(given, survey, searching), survey, data.shape)
    limits = taper, threshold, max_step
    for done in grow(data, live, points, *limits, *walls, times, sure, confidence):
        report(growing, done / times.size)
    report(progress, 1.0)
    times = _vouched_for(times, sure)
    if snap is not None:
        moves = _drift(data, live, times, math.ceil(len(taper) / 30), snap)
        moves[traces] = 0
        times += moves
    picks = times.astype(np.float32).reshape(field.shape[:-1])
    if return_confidence:
        return picks, np.where(np.isnan(picks), picks, confidence.reshape(picks.shape))
    return picks


def _vouched_for(times: np.ndarray, sure: Mask) -> np.ndarray:
    """The sure picks, and those of the others that agree with two sure neighbours."""
    kept = np.where(sure, times, np.nan)
    for _ in range(3):
        ring = np.pad(kept, 1, constant_values=np.nan)
        neighbours = ring[2:, 1:-1], ring[:-2, 1:-1], ring[1:-1, 2:], ring[1:-1, :-2]
        kept = np.where(sum(abs(each - times) <= 1 for each in neighbours) >= 2, times, kept)
    return kept


def _drift(data: Floats, live: Mask, times: np.ndarray, reach: int, snap: str) -> np.ndarray:
    """From each pick to the nearest extremum of the traces around, if that is within `reach`.

    Matching follows the whole wavelet, and so leaves the extremum as the beds around it change.
    """
    picked = ~np.isnan(times)
    rows, columns = (each[:, None] for each in np.nonzero(picked))
    at = np.clip(times[picked][:, None] + np.arange(-reach - 1, reach + 2), 0, data.shape[2] - 1)
    above = np.minimum(at.astype(int), data.shape[2] - 2)
    upper, lower = ((rows, columns, above + k) for k in (0, 1))
    whole = (live[upper] & live[lower]).all(axis=1)
    windows = np.zeros((*times.shape, at.shape[1]), np.float32)
    windows[picked] = whole[:, None] * (data[upper] + (at - above) * (data[lower] - data[upper]))
    stack = ndimage.gaussian_filter(windows, (_DRIFT, _DRIFT, 0), mode="constant")[picked]
    found = _extrema(stack, snap) - (reach + 1)
    nearest = np.nan_to_num(np.abs(found), nan=np.inf).argmin(axis=1)
    moves = np.zeros(times.shape)
    moves[picked] = whole * np.nan_to_num(found[np.arange(len(found)), nearest])
    total, count = ndimage.gaussian_filter([moves, picked], (0, _DRIFT, _DRIFT), mode="constant")
    moves = total / np.where(picked, count, np.nan)  # no step where the extremum dies out
    return np.clip(moves, -times, data.shape[2] - 1 - times)


def _extrema(values: np.ndarray, snap: str) -> np.ndarray:
    """Along the last axis, less its ends: the fractional index of each of that kind, or NaN."""
    rise, fall = np.diff(values[..., :-1]), -np.diff(values[..., 1:])
    peaks, troughs = (rise > 0) & (fall >= 0), (rise < 0) & (fall <= 0)
    wanted = {"peak": peaks, "trough": troughs, "nearest": peaks | troughs}[snap]
    index = np.arange(1, values.shape[-1] - 1)
    return index + (rise - fall) / np.where(wanted, 2 * (rise + fall), np.nan)


def _snapped(trace: Floats, live: Mask, time: float, snap: str) -> float:
    """The fractional time of the nearest extremum of that kind."""
    times = _extrema(np.where(live, trace.astype(float), np.nan), snap)
    if np.isnan(times).all():
        raise ValueError(f"the trace of a seed has no extremum to snap to with snap={snap!r}")
    return float(times[np.nanargmin(np.abs(times - time))])


def _one_a_trace(points: np.ndarray, ndim: int) -> np.ndarray:
    """The seeds in order, without repeats. Two far apart on one trace cannot both be meant."""
    points = np.unique(points, axis=0)
    steps = np.diff(points, axis=0, prepend=np.nan)
    repeated = ~steps[:, :2].any(1)
    for point, step in zip(points[repeated], steps[repeated, 2], strict=True):
        if step > 1:
            trace = tuple(point[3 - ndim : 2].astype(int).tolist())
            raise ValueError(
                f"two seeds lie on the trace {trace}, at {point[2] - step:g} and {point[2]:g}, "
                "but a horizon has one time a trace"
            )
    return points[~repeated]
