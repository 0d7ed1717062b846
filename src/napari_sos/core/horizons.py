"""Autotracking a horizon from seeds."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._horizon_tracking.reuse import resumed
from ._horizon_tracking.snapping import snapped_seed
from ._horizon_tracking.state import Limits, Scene, Seed
from ._horizon_tracking.tracker import Tracker
from ._horizon_tracking.tuning import TUNINGS
from ._horizon_tracking.walls import walls_of
from ._kernels.simd import LANES
from ._kernels.types import Mask
from ._shared import checks
from ._shared.field import Field, prepare, real_array
from ._shared.progress import Progress, report, stages
from ._shared.traces import dominant_period
from ._surfaces.finder import FaultFinder
from ._surfaces.given import as_faults, checked
from .fault_surfaces import Faults

SNAPS = (None, "peak", "trough", "nearest")

_PERIOD_TRACES = 500
"""The number of traces on which the period is measured."""


def track_horizon(
    image: ArrayLike,
    seeds: ArrayLike,
    half_width: int | None = None,
    *,
    threshold: float = 0.7,
    snap: str | None = None,
    max_step: float | None = None,
    faults: ArrayLike | Faults | str | None = "auto",
    within: ArrayLike | None = None,
    return_confidence: bool = False,
    mute: bool = True,
    progress: Progress | None = None,
) -> Any:
    """Autotrack an event from seeds, trace by trace, and stop where it is lost.

    Each pick offers its neighbours the time at which they correlate best with its wavelet, which
    is a running mean of the picks behind it. A poor step is slow, and the first to arrive has the
    trace, so the horizon goes round a bad patch before it tries to cross. The ways round to a trace
    must agree: a branch that most of them contradict is tracked again, or left out. A few dead
    traces are stepped over. At a fault it goes straight on if the event plainly does, or steps by
    the throw if the event is found there, or else stops. It ends where it leaves the image.

    Parameters
    ----------
    image : array_like
        A section or a cube. `smooth` it first: the tracker itself removes no noise.
    seeds : sequence of index tuples
        Points on the event, such as one in each fault block. Their times may be fractional.
        Each in turn takes the traces that it reaches better than those before it.
    half_width : int, optional
        Half the length of the wavelet, in samples. By default, 1.75 periods of the image.
    threshold : float
        The least correlation of a trace with the wavelet, from 0 to 1.
    snap : {None, "peak", "trough", "nearest"}
        Move each seed to the nearest peak, trough, or either, and keep the horizon on that as the
        wavelet changes. By default the horizon passes through the seeds as they are.
    max_step : float, optional
        How far a pick may lie from where the dip behind it points, in samples. By default, 0.4
        periods.
    faults : "auto", Faults, array_like or None
        By default those that `find_faults` finds in `image`. Or its result, which is best taken
        before smoothing; or a mask or labels, across which throws are measured. None ignores them.
    within : array_like, optional
        The traces that may be picked: a mask in the shape ``image.shape[:-1]``. One in the image's
        shape, such as painted labels, allows each trace that it touches.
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
        the way to it from the seed led through a poor stretch or across a doubtful throw, or if
        other ways round disagree with it.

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
    if max_step is not None:
        max_step = min(checks.number("max_step", max_step, above=True), float(field.shape[-1]))
    if half_width is not None:
        half_width = checks.integer("half_width", half_width, 2)
    allowed = _allowed_traces(within, field.shape)
    points = _seed_points(seeds, field, allowed, snap)
    given = checked(faults, field.shape)

    report(progress, 0.0)
    searching, growing = stages(progress, 6 * isinstance(given, str), 1)
    settings = half_width, threshold, max_step, allowed
    start = partial(_new_tracker, field, given, *settings, searching)
    with resumed([*settings, field.live, field.data], given, points, start) as tracker:
        new = points[len(tracker.seeds) :]
        shares = [1 / (k + 1) for k in range(len(new))]  # The k-th takes about one trace in k.
        for point, stage in zip(new, stages(growing, *shares), strict=True):
            tracker.add_seed(point, stage)
            report(stage, 1.0)
        times, confidence = tracker.horizon(snap)
    report(progress, 1.0)
    picks = times.astype(np.float32).reshape(field.shape[:-1])
    return (picks, confidence.reshape(picks.shape)) if return_confidence else picks


def _new_tracker(
    field: Field,
    faults: Faults | np.ndarray | str | None,
    half_width: int | None,
    threshold: float,
    max_step: float | None,
    allowed: Mask,
    progress: Progress,
) -> Tracker:
    """Return a tracker with no seeds yet, whose defaults follow the image's period."""
    tuning, samples = TUNINGS[len(field.shape)], field.shape[-1]
    data = field.data.reshape(-1, samples)
    live = np.ones(data.shape, bool) if field.live is None else field.live.reshape(data.shape)
    some = np.flatnonzero(live.any(axis=1))
    some = some[:: math.ceil(len(some) / _PERIOD_TRACES)]
    values = data[some][live[some]]
    period = dominant_period(values)

    half_width = min(half_width or math.ceil(tuning.half_width * period), samples)
    taper = np.hanning(2 * half_width + 3)[1:-1].astype(np.float32)
    rows, columns = (1, *field.shape[:-1])[-2:]
    same_event = tuning.same_event * period
    found = as_faults(faults, FaultFinder.of(field), progress)
    walls = walls_of(found, (rows, columns, samples), tuning.wall, same_event / 3)
    scene = Scene(data, live, allowed.ravel(), walls, np.pad(taper, (0, -len(taper) % LANES)))
    numbers = (
        float(threshold),
        max_step or tuning.max_step * period,
        same_event,
        float(values.mean(dtype=float)),
    )
    return Tracker(scene, Limits(rows, columns, half_width, *numbers), tuning)


def _allowed_traces(within: ArrayLike | None, shape: tuple[int, ...]) -> Mask:
    """Return `within` as a map. A mask of samples allows each trace that it touches."""
    if within is None:
        return np.ones(shape[:-1], bool)
    mask = real_array(within, "within")
    if mask.shape not in (shape[:-1], (*shape[:-1], 1), shape):
        raise ValueError(
            f"within has the shape {mask.shape}, but needs a value for each trace, {shape[:-1]}, "
            f"or for each sample, {shape}"
        )
    return np.asarray(((mask > 0) | (mask < 0)).reshape(*shape[:-1], -1).any(axis=-1))


def _seed_points(seeds: ArrayLike, field: Field, allowed: Mask, snap: str | None) -> list[Seed]:
    """Return the seeds in their order, snapped and without repeats."""
    indices = checks.points("seeds", seeds, field.shape)
    if not len(indices):
        raise ValueError("seeds is empty: give at least one point on the event")
    times = np.clip(np.atleast_2d(np.asarray(seeds, float))[:, -1], 0, field.shape[-1] - 1)
    points: dict[int, Seed] = {}
    for index, time in zip(map(tuple, indices.tolist()), times.tolist(), strict=True):
        trace = index[:-1]
        if not field.live_mask[index]:
            raise ValueError(f"there is no data at the seed {index}")
        if not allowed[trace]:
            raise ValueError(f"the seed {index} lies outside the mask within")
        flat = int(np.ravel_multi_index(trace, allowed.shape))
        if snap is not None:
            time = snapped_seed(field.data[trace], field.live_mask[trace], time, snap)
        first = points.setdefault(flat, Seed(flat, time)).time
        if abs(time - first) > 1:
            raise ValueError(
                f"two seeds lie on the trace {trace}, at {first:g} and {time:g}, "
                "but a horizon has one time a trace"
            )
    return list(points.values())
