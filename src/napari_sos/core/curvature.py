"""The curvature of layers, from their slopes."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ._kernels.types import Floats
from ._shared import checks, windows
from ._shared.field import prepare
from ._shared.progress import Progress, report, stages
from ._slope_sampling import layer_slopes
from .tensors import Sigma, StructureTensors, field_sigmas, tensors_for

KINDS = ("mean", "most_positive", "most_negative")


def curvature(
    image: ArrayLike,
    scale: Sigma = 4.0,
    *,
    kind: str = "mean",
    guide: ArrayLike | StructureTensors | None = None,
    sigma: Sigma = 4.0,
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
    scale : float or sequence of float
        The Gaussian that smooths the slopes, in samples: one number, or one per axis. Small shows
        flexures and faults, and large shows folds.
    kind : {"mean", "most_positive", "most_negative"}
        Over all directions on the map. A section has one direction, and so one curvature.
    guide : array_like or StructureTensors, optional
        Another image, or `StructureTensors`, that gives the slopes.
    sigma : float or sequence of float
        The window in which they are estimated: see `structure_tensors`.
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
    Within about twice `scale` and `sigma` of a border it is too small. Slopes count up to 4.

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
    scales, shape = field_sigmas("scale", scale, field), field.data.shape
    orienting, bending = stages(progress, 1, 1)
    report(orienting, 0.0)
    tensors = tensors_for(field, guide, sigma=sigma, mute=mute, progress=orienting)
    if len(shape) == 1:  # a lone trace has no layers
        report(progress, 1.0)
        return field.attribute(np.zeros(shape, np.float32))
    slopes, taps = layer_slopes(tensors), windows.gaussians(scales, shape)
    del tensors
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
