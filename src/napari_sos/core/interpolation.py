"""A model from a few wells that follows the layers of an image (Debenham and others, SOSE)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ._kernels.types import Floats, Mask
from ._rgt.estimate import rgt_of_image, rgt_of_tensors
from ._rgt.well_logs import completed
from ._shared import checks
from ._shared.field import Field, prepare, real_array
from ._shared.progress import Progress, report, stages
from ._shared.traces import spans
from .fault_surfaces import Faults
from .tensors import Sigma, StructureTensors

_LEVEL_STEP = 0.25
"""Samples between the layers that are blended, fine enough to be linear between."""
_MANY_WELLS = 500
"""Beyond this, one system for all wells, whose cost grows as their cube, is too slow."""
_NEIGHBOURS = 24
"""The nearest wells that count at a trace, where there are very many."""
_ALIKE = 0.5
"""With less semblance along its layers than this, they change across the image."""
_BURIAL = 0.5
"""Where layers change across the image, this share of the wells' trend is put down to burial, and
stays with depth. Half is the choice that errs least when either could be the whole cause."""
_TREND = {False: 0.5, True: 0.9}
"""The share of the wells' variance that a trend must explain, to lead out of their range.
It is more where layers change across the image."""


def interpolate(
    known: ArrayLike,
    guide: ArrayLike | StructureTensors,
    *,
    max_throw: float | None = None,
    extrapolate: bool = True,
    sigma: Sigma | None = None,
    faults: ArrayLike | Faults | str | None = "auto",
    mute: bool = True,
    progress: Progress | None = None,
) -> Floats:
    """Spread the values of wells along the layers of an image, and across its faults.

    Every sample is given the age of its layer, as by `relative_time`, which steps only at faults.
    Within a layer the wells are then blended by distance, ``sum_i c_i |x - x_i| + c``, which in a
    section is a straight line from each well to the next. Where layers change across the image,
    half of the wells' increase with time is put down to burial, and does not follow the layers.

    Parameters
    ----------
    known : array_like
        The values along the wells, and NaN elsewhere, in 2D or 3D. Wells may be short, deviated or
        single points. `read_wells` makes this array.
    guide : array_like or StructureTensors
        A seismic image of the same shape. Tensors give the slopes, but no throws.
    max_throw : float, optional
        The largest throw to step by, in samples; by default any that is found. With 0, only the
        slopes are followed.
    extrapolate : bool
        Dips bring layers into the logged interval that no well has met. They continue the trend
        and the rhythm of the wells by linear prediction, or if this is False take the nearest
        layer's value. The model leaves the wells' range only if they have a clear trend.
    sigma : float or sequence of float, optional
        The window in which slopes are estimated. By default it follows the image's resolution.
    faults : "auto", Faults, array_like or None
        Where the model may step. By default those that `find_faults` finds in the guide; or its
        result; or a mask or labels. With None it steps nowhere.
    mute : bool
        Whether runs of zeros at the ends of the guide's traces are no data.
    progress : callable, optional
        Called with the share done.

    Returns
    -------
    ndarray
        The model. It equals `known` at the wells, and has a value where the guide has none.

    Notes
    -----
    The layers must run through the image, at under 4 samples a trace: salt, overturned beds and
    unconformities are not understood. Where the two sides of a fault do not look alike, the throw
    can be wrong by a cycle. Wells that differ within a layer are blended across faults too.

    References
    ----------
    .. [1] Debenham, H., G. Eastwood and H. Simonsen, "Structure Oriented Signal Enhancement
           (SOSE)": ION-GXT, figure 4, which sets the task. It solves it by diffusion, and this by
           relative geologic time.

    Examples
    --------
    >>> trace, time = np.mgrid[:60, :100]
    >>> age = time - 0.2 * trace - 4 * (trace > 30)
    >>> guide = np.cos(0.7 * age) + np.cos(0.43 * age)
    >>> known = np.where(trace == 10, 2000 + 10 * age, np.nan)
    >>> round(float(interpolate(known, guide)[50, 54]), -1)  # whose age is 40
    2400.0
    """
    max_throw = None if max_throw is None else checks.number("max_throw", max_throw)
    field = prepare(known, "known", mute=False, squeeze=False)
    is_known = field.live_mask
    if not is_known.any():
        raise ValueError("known is all NaN: it needs the value of at least one well")
    if guide is None:
        raise ValueError("guide must be an image or its tensors, not None")
    estimating, blending = stages(progress, 5, 1)
    report(estimating, 0.0)
    wells = np.flatnonzero(is_known.any(axis=-1))
    places = np.indices(field.shape[:-1]).reshape(len(field.shape) - 1, -1).T

    sigmas = None if sigma is None else checks.per_axis("sigma", sigma, len(field.shape))
    given = guide if isinstance(guide, StructureTensors) else real_array(guide, "guide")
    if given.shape != field.shape:
        raise ValueError(f"guide has shape {given.shape}, but known has shape {field.shape}")
    if isinstance(given, StructureTensors):
        rgt, changing = rgt_of_tensors(given, wells, faults, max_throw, estimating), False
    else:
        image = prepare(given, "guide", mute=mute, squeeze=False)
        rgt, semblance = rgt_of_image(image, wells, faults, max_throw, sigmas, [], estimating)
        changing = semblance < _ALIKE
    model = _blend(field, places, wells, extrapolate, changing, rgt, blending)
    np.copyto(model, field.data, where=is_known)
    return np.ldexp(model, field.exponent, out=model)


def _blend(
    field: Field,
    places: np.ndarray,
    wells: np.ndarray,
    extrapolate: bool,
    changing: bool,
    rgt: Floats,
    progress: Progress,
) -> Floats:
    """Return the model on the scale of ``field.data``. It takes the place of `rgt`."""
    from scipy.interpolate import RBFInterpolator

    rgt = rgt.reshape(len(places), -1)
    values, is_known = field.data.reshape(rgt.shape), field.live_mask.reshape(rgt.shape)
    levels = np.arange(np.floor(rgt.min()), rgt.max() + 1, _LEVEL_STEP, dtype=float)
    logged, met = rgt[:, is_known.any(0)], rgt[is_known]
    reach = (met.min() - logged.min(), logged.max() - met.max()) if extrapolate else (0, 0)
    burial = _BURIAL * changing * _depth_trend(values[wells], is_known[wells])
    logs = [(rgt[well], np.where(is_known[well], values[well] - burial, np.nan)) for well in wells]
    table = completed(logs, levels, reach)

    low, high = values[is_known].min(), values[is_known].max()
    if extrapolate and _has_trend(met, values[is_known], changing):
        # By a little, and not into the other sign.
        slack = (high - low) / 2
        low = max(low - slack, 0 if low >= 0 else -np.inf)
        high = min(high + slack, 0 if high <= 0 else np.inf)
    neighbours = _NEIGHBOURS if len(wells) > _MANY_WELLS else None
    layers = RBFInterpolator(places[wells], table, neighbours, kernel="linear", degree=0)
    for span in spans(len(rgt), rgt.shape[1], progress):
        for trace, profile in zip(rgt[span], layers(places[span]), strict=True):
            trace[:] = np.interp(trace, levels, profile) + burial
    return np.clip(rgt, low, high, out=rgt).reshape(field.shape)


def _depth_trend(values: Floats, is_known: Mask) -> np.ndarray:
    """Return the straight line in time that best fits the (well, time) values, less its mean."""
    times = np.nonzero(is_known)[1]
    offsets = times - times.mean()
    slope = offsets @ values[is_known] / max(offsets @ offsets, 1)
    return slope * (np.arange(values.shape[1]) - times.mean())


def _has_trend(levels: Floats, values: Floats, changing: bool) -> bool:
    """Return whether a straight line through the wells explains most of their variance."""
    levels, values = levels - levels.mean(dtype=float), values - values.mean(dtype=float)
    return bool((levels @ values) ** 2 > _TREND[changing] * (levels @ levels) * (values @ values))
