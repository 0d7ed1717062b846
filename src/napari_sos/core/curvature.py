"""The curvature of layers, from their slopes."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ._kernels.types import Floats
from ._resolution.grids import decimated
from ._shared import checks, windows
from ._shared.field import Field, prepare
from ._shared.progress import Progress, report, stages
from ._slope_sampling import layer_slopes
from .resolution import Given, Scales, resolve_field
from .tensors import Sigma, StructureTensors, estimate_field, field_sigmas, guide_field, tensors_for

KINDS = ("mean", "most_positive", "most_negative")
WINDOW = 4.0
"""The default `scale` and `sigma`, in traces, and in samples at the nominal period."""


def curvature(
    image: ArrayLike,
    scale: Sigma | None = None,
    *,
    kind: str = "mean",
    guide: ArrayLike | StructureTensors | None = None,
    sigma: Sigma | None = None,
    resolution: Given = None,
    mute: bool = True,
    progress: Progress | None = None,
) -> Floats:
    """How the layer through each sample bends: positive on an anticline, negative in a syncline.

    It is the second derivative of the layer's time, in samples for each square trace. A layer at
    ``t = x**2 / (2 R)`` has ``1 / R``. No term divides by the slope, as time is no length.

    Parameters
    ----------
    image : array_like
        A 2D or 3D image, time last.
    scale : float or sequence of float, optional
        The Gaussian that smooths the slopes, in samples: one number, or one per axis. Small shows
        flexures and faults, and large shows folds. The default is 4 traces, and 4 samples or half
        the dominant period, whichever is longer.
    kind : {"mean", "most_positive", "most_negative"}
        Over all directions on the map. A section has one direction, and so one curvature.
    guide : array_like or StructureTensors, optional
        Another image, or `StructureTensors`, that gives the slopes.
    sigma : float or sequence of float, optional
        The window in which they are estimated: see `structure_tensors`. The default is that of
        `scale`, and finely sampled traces are then decimated first.
    resolution : Resolution, float or sequence of float, optional
        In place of what `measure_resolution` finds, as for `smooth`. Only its period is used.
    mute : bool
        Whether runs of zeros at the ends of traces are no data. They get a curvature of 0.
    progress : callable, optional
        Called with the share done, from 0 to 1. Raise from it to cancel.

    Returns
    -------
    ndarray
        The curvature, as float32 in the shape of `image`.

    Notes
    -----
    Within about twice `scale` and `sigma` of a border it is too small. Slopes count up to 4
    samples a trace, or with the default `sigma`, up to half a period if that is more.

    References
    ----------
    .. [1] Hale, D., 2009, "Structure-oriented smoothing and semblance": CWP Report 635, equations 1
           to 3, for the slopes.

    Examples
    --------
    >>> trace, time = np.mgrid[-40:41, :80]
    >>> round(float(curvature(np.cos(0.6 * (time - trace**2 / 200)))[40, 40]), 3)
    0.01
    """
    checks.choice("kind", kind, KINDS)
    field = prepare(image, mute=mute, centre=True)
    shape = field.data.shape
    given = None if scale is None else field_sigmas("scale", scale, field)
    orienting, bending = stages(progress, 1, 1)
    report(orienting, 0.0)
    scales = None
    if follows_period(scale, sigma, guide) and len(shape) > 1:
        source = guide_field(field, guide, mute)
        # With a spread that is given, only the period is measured.
        scales = Scales(resolve_field(1 if resolution is None else resolution, source), source)
    if scales and decimates(scales, sigma, guide):
        slopes = _decimated_slopes(source, scales, orienting)
    else:
        window = WINDOW if sigma is None else sigma
        tensors = tensors_for(field, guide, sigma=window, mute=mute, progress=orienting)
        if len(shape) == 1:  # a lone trace has no layers
            report(progress, 1.0)
            return field.attribute(np.zeros(shape, np.float32))
        slopes = layer_slopes(tensors)
        del tensors
    down = WINDOW * (scales.usual_stretch if scales else 1)
    taps = windows.gaussians(given or [*[WINDOW] * len(slopes), down], shape)
    for axis, slope in enumerate(slopes):
        slope *= field.live_mask
        slopes[axis] = windows.masked_mean(slope, field.live, taps)[0]
    report(bending, 0.5)

    def change(of: int, along: int) -> Floats:
        """Of one slope, from trace to trace on the layer."""
        result = np.gradient(slopes[of], axis=-1)
        result *= slopes[along]
        result += np.gradient(slopes[of], axis=along)
        return result

    result = change(0, 0)
    if len(shape) == 3:
        result += change(1, 1)
        result /= 2
        if kind != "mean":
            spread = np.hypot(result - change(0, 0), (change(0, 1) + change(1, 0)) / 2)
            result += spread if kind == "most_positive" else -spread
    report(progress, 1.0)
    return field.attribute(result)


def follows_period(scale: Sigma | None, sigma: Sigma | None, guide: object) -> bool:
    """Return whether any window of `curvature` is left to follow the period."""
    return scale is None or (sigma is None and not isinstance(guide, StructureTensors))


def decimates(scales: Scales, sigma: Sigma | None, guide: object) -> bool:
    """Return whether `curvature` estimates its slopes on decimated traces."""
    estimates = sigma is None and not isinstance(guide, StructureTensors)
    return estimates and not scales.time_grid().is_native


def _decimated_slopes(source: Field, scales: Scales, progress: Progress | None) -> list[Floats]:
    """Return the slopes, estimated with about 8.5 samples to a period.

    A longer window would not do: fine sampling weakens the derivative along time, and the noise's
    lateral derivatives then turn the tensors.
    """
    grid, stretch = scales.time_grid(), scales.stretch.astype(np.float32)
    coarse = prepare(decimated(windows.with_gaps(source), [grid]), mute=False, squeeze=False)
    slopes = layer_slopes(estimate_field(coarse, WINDOW, 1.0, progress))
    return [grid.interpolate(slope, -1) * stretch for slope in slopes]
