"""Denoising micrographs, CT and OCT: images in which no axis is time."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from ._denoise.noise import Noise, resolve
from ._denoise.stages import denoised
from ._kernels.types import Floats
from ._shared import checks
from ._shared.field import prepare, real_array
from ._shared.progress import Progress, report
from .orientation import axis_steps
from .tensors import Sigma

STRONGEST = 100
_FAINTEST = 1e-6
"""Noise below this share of the largest value is lost in the rounding of single precision."""


def denoise(
    image: ArrayLike,
    strength: float = 1,
    spacing: Sigma | str | None = None,
    *,
    noise: float | Noise | None = None,
    progress: Progress | None = None,
) -> Floats:
    """Remove the noise of a micrograph, or of a CT or OCT scan, and add nothing to it.

    It smooths along fibres and membranes where they stand out of the noise, and evenly where
    nothing does. It measures the noise itself, also where that grows with brightness or is
    correlated between neighbours. No axis is special, and zeros are data.

    Parameters
    ----------
    image : array_like
        A 2D or 3D image of one channel. If it has no negative values, nor has the result.
    strength : float
        How much is taken for noise, as a multiple of the measured deviation. 0 returns the input.
        Lower it if the removed part shows structure.
    spacing : sequence of float or "file", optional
        The size of a voxel along each axis, in any one unit. It smooths over fewer samples along an
        axis with longer steps. ``"file"`` takes it from a `Volume`.
    noise : float, optional
        The noise's standard deviation, in place of what is measured. The noise is then taken to be
        new on every sample, and equally strong everywhere.
    progress : callable, optional
        Called with the share done, from 0 to 1. Raise from it to cancel.

    Returns
    -------
    ndarray
        The denoised image.

    References
    ----------
    .. [1] Hale, D., 2009, "Structure-oriented smoothing and semblance": CWP Report 635, equation
           11, for the diffusion.

    Examples
    --------
    >>> row, column = np.mgrid[:96, :96]
    >>> ring = 2 + 20 * np.exp(-((np.hypot(row - 48, column - 48) - 30) ** 2) / 8)
    >>> counts = np.random.default_rng(0).poisson(ring)
    >>> bool(np.std(denoise(counts) - ring) < np.std(counts - ring) / 4)
    True
    """
    strength = checks.number("strength", strength, 0, STRONGEST)
    array = real_array(image)
    field = prepare(array, mute=False)
    steps = relative_steps(spacing, field.shape, field.axes)
    report(progress, 0.0)
    found = resolve(noise, array)
    result = field.data
    deviation = math.ldexp(strength * found.deviation, -field.exponent)
    if result.ndim > 1 and deviation > _FAINTEST and field.live_mask.any():
        result = denoised(field, found, strength, steps, progress)
        if field.data.min() >= 0:
            np.maximum(result, 0, out=result)
    report(progress, 1.0)
    return field.amplitudes(result)


def relative_steps(
    spacing: Sigma | str | None, shape: tuple[int, ...], axes: tuple[int, ...]
) -> np.ndarray:
    """Return the step along each of these `axes`, over the finest of them."""
    steps = np.array(axis_steps(spacing, len(shape)))[list(axes)]
    return steps / steps.min()
