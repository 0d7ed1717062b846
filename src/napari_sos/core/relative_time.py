"""Relative geologic time (RGT), and horizons that are completed along its contours."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._kernels.types import Floats, Mask
from ._rgt.estimate import rgt_of_image
from ._rgt.horizons import at_picks, contour, tie
from ._rgt.nodes import make_rising
from ._shared import checks
from ._shared.field import Field, prepare
from ._shared.progress import Progress, report, stages
from .fault_surfaces import Faults
from .flattening import checked_horizon
from .tensors import Sigma

_LEAST_RISE = 0.01
"""From a sample to the next, where a fault or a pinch-out would make the time stand still."""
_TIE_REACH = 4.0, 16.0
"""The traces and the samples over which the roughness of a given horizon fades."""


def relative_time(
    image: ArrayLike,
    *,
    horizons: Sequence[ArrayLike] | ArrayLike | None = None,
    faults: ArrayLike | Faults | str | None = "auto",
    sigma: Sigma | None = None,
    mute: bool = True,
    progress: Progress | None = None,
) -> Floats:
    """The relative geologic time: constant on a horizon, and rising with time.

    It is the time, in samples, at which each layer crosses an unfaulted trace near the middle of
    the image. All the layers are fitted at once, by least squares, to the slopes, to the throws of
    the faults, to the lags between distant traces that look alike, and to any given horizons.
    Where the slopes are unreliable, a layer runs parallel to those above and below it.

    Parameters
    ----------
    image : array_like
        A 2D or 3D image, time last.
    horizons : sequence of array_like, optional
        Each becomes a contour. A horizon is a time in samples for each trace, with NaN where there
        is no pick, as `track_horizon` and `read_horizon` give it. A few picks are enough.
    faults : "auto", Faults, array_like or None
        Where it may step. By default those that `find_faults` finds; or its result; or a mask or
        labels. With None it steps nowhere.
    sigma : float or sequence of float, optional
        The window in which slopes are estimated. By default it follows the image's resolution.
    mute : bool, optional
        Whether runs of zeros at the ends of traces are no data. The time runs on through them.
    progress : callable, optional
        Called with the share done, from 0 to 1. Raise from it to cancel.

    Returns
    -------
    times : ndarray of float32
        In the image's shape, and NaN where that is. Its contours are horizons.

    Warns
    -----
    UserWarning
        If two horizons cross. Both are left out on the traces where their order is reversed.

    Notes
    -----
    Since it always rises, it is wrong in the layers that a reverse fault repeats. Salt, overturned
    beds and unconformities are not understood: give their tops as horizons.

    References
    ----------
    .. [1] Stark, T. J., 2004, "Relative geologic time (age) volumes: Relating every seismic sample
           to a geologically reasonable horizon": The Leading Edge, 23, 928-932, for the idea.
    .. [2] Lomask, J., A. Guitton, S. Fomel, J. Claerbout and A. A. Valenciano, 2006, "Flattening
           without picking": Geophysics, 71, P13-P20, for the fit to slopes.

    Examples
    --------
    >>> trace, time = np.mgrid[:60, :100]
    >>> age = time - 0.2 * trace - 4 * (trace > 40)
    >>> times = relative_time(np.cos(0.7 * age) + np.cos(0.43 * age))
    >>> bool(abs(times[10, 42] - times[50, 54]) < 0.5)  # both have the age 40
    True
    """
    field = prepare(image, mute=mute, squeeze=False, centre=True)
    rgt = _rising_rgt(field, _checked_horizons(horizons, field.shape), faults, sigma, progress)
    if field.missing is not None:
        rgt[field.missing] = np.nan
    report(progress, 1.0)
    return rgt


def fill_horizon(
    image: ArrayLike,
    times: ArrayLike,
    *,
    faults: ArrayLike | Faults | str | None = "auto",
    sigma: Sigma | None = None,
    mute: bool = True,
    progress: Progress | None = None,
) -> Floats:
    """Fill the holes of a horizon along the layers, and across faults by their throws.

    The holes take the contour of ``relative_time(image, horizons=[times])`` that runs through the
    picks. So where the event itself is lost, the layers above and below it lead the way.

    Parameters
    ----------
    image : array_like
        A 2D or 3D image, time last.
    times : array_like
        The horizon: a time in samples for each trace, with NaN where there is no pick. It may be
        tracked, or picked on a few lines or traces only.
    faults : "auto", Faults, array_like or None
        Where it may step. By default those that `find_faults` finds; or its result; or a mask or
        labels. With None it steps nowhere.
    sigma : float or sequence of float, optional
        The window in which slopes are estimated. By default it follows the image's resolution.
    mute : bool, optional
        Whether runs of zeros at the ends of traces are no data.
    progress : callable, optional
        Called with the share done, from 0 to 1. Raise from it to cancel.

    Returns
    -------
    ndarray of float32
        In the shape of `times`, with its picks unchanged. It stays NaN where the layer is above or
        below the image, and beyond the edge of the data. Gaps within the data are bridged.

    Notes
    -----
    A wrong pick leads the fill around it astray: erase it first.

    References
    ----------
    .. [1] Lomask, J., A. Guitton, S. Fomel, J. Claerbout and A. A. Valenciano, 2006, "Flattening
           without picking": Geophysics, 71, P13-P20, for the fit to slopes.

    Examples
    --------
    >>> trace, time = np.mgrid[:60, :100]
    >>> age = time - 0.2 * trace
    >>> times = np.where(np.arange(60) == 10, 42, np.nan)
    >>> round(float(fill_horizon(np.cos(0.7 * age) + np.cos(0.43 * age), times)[50]))
    50
    """
    field = prepare(image, mute=mute, squeeze=False, centre=True)
    picks = checked_horizon(times, field.shape).astype(np.float32, order="C")
    rgt = _rising_rgt(field, [picks], faults, sigma, progress)
    filled = np.zeros_like(picks)
    if field.shape[-1] > 1:
        filled = contour(rgt, float(np.nanmedian(at_picks(rgt, picks))))
    samples = np.rint(np.nan_to_num(filled)).astype(np.intp)[..., None]
    on_data = np.take_along_axis(field.live_mask, samples, -1)[..., 0]
    np.copyto(picks, filled, where=np.isnan(picks) & _within(on_data | ~np.isnan(picks)))
    report(progress, 1.0)
    return picks


def _rising_rgt(
    field: Field,
    horizons: list[Floats],
    faults: ArrayLike | Faults | str | None,
    sigma: Sigma | None,
    progress: Progress | None,
) -> Floats:
    """Return a relative time that rises down every trace, and has the horizons as contours."""
    shape = field.shape
    sigmas = None if sigma is None else checks.per_axis("sigma", sigma, len(shape))
    report(progress, 0.0)
    middle = np.ravel_multi_index([[size // 2] for size in shape[:-1]], shape[:-1])
    rgt, _ = rgt_of_image(field, middle, faults, None, sigmas, horizons, stages(progress, 30, 1)[0])
    make_rising(rgt, _LEAST_RISE)
    if horizons and shape[-1] > 1:
        tie(rgt, horizons, *_TIE_REACH)
        make_rising(rgt, _LEAST_RISE / 10)  # between horizons that touch
    return rgt


def _checked_horizons(
    horizons: Sequence[ArrayLike] | ArrayLike | None, shape: tuple[int, ...]
) -> list[Floats]:
    """Return one horizon or several as a list of copies, without the picks at which two cross."""
    if horizons is None:
        return []
    if isinstance(horizons, str) or not np.iterable(horizons):
        raise ValueError(f"horizons must be a list of arrays of times, not {horizons!r}")
    given: list[Any] = list(horizons)
    if given and np.ndim(given[0]) == len(shape) - 2:
        given = [horizons]
    picks = [checked_horizon(each, shape, f"horizons[{k}]") for k, each in enumerate(given)]
    kept = [each.astype(np.float32, order="C") for each in picks]
    for a, b in combinations(range(len(picks)), 2):
        crossed = min(picks[a] > picks[b], picks[a] < picks[b], key=np.count_nonzero)
        if crossed.any():
            kept[a][crossed] = kept[b][crossed] = np.nan
            warnings.warn(
                f"horizons[{a}] and horizons[{b}] cross, which contours cannot: both are left out "
                f"on the {np.count_nonzero(crossed)} traces where their order is reversed",
                stacklevel=3,
            )
    return [each for each in kept if not np.isnan(each).all()]


def _within(has_data: Mask) -> Mask:
    """Return the traces that have data, or lie between two such along an axis."""
    within = np.zeros_like(has_data)
    for axis in range(has_data.ndim):
        before = np.logical_or.accumulate(has_data, axis)
        within |= before & np.flip(np.logical_or.accumulate(np.flip(has_data, axis), axis), axis)
    return within
