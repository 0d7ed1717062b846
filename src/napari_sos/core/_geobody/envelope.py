"""The brightness of reflections, whatever their polarity and dip."""

from __future__ import annotations

import numpy as np

from .._kernels.types import Floats, Mask
from .._shared.field import Field
from .._shared.windows import gaussian, gaussians, masked_mean

# Empirical, and from no paper: `python -m benchmarks.salt bodies` shows what a change does.
_FINE, _COARSE = 0.8, 8.0
"""The band that is kept, as the sigmas of two Gaussians."""
_CREST = 3.0
"""Extra weight on the amplitude, which puts a ridge on a reflection's main peak or trough."""


def band_pass(field: Field, step: int = 1) -> Floats:
    """Return the image without speckle and local mean, given every `step`-th sample of it.

    Gaps up to four samples wide are bridged, and the result is NaN further from the data.
    """
    shape = field.data.shape
    band, support = masked_mean(field.data, field.live, gaussians(_FINE / step, shape))
    band -= masked_mean(field.data, field.live, gaussians(_COARSE / step, shape))[0]
    if support is not None:
        band[support < 0.01] = np.nan
    return band


def envelope(band: Floats, live: Mask | None) -> Floats:
    """Return ``sqrt(3 f**2 + |grad f|**2 / k**2)`` over its median, for the band-passed f.

    With k the image's RMS wavenumber, ``|grad f| / k`` stands in for the Hilbert transform across
    the reflection. The usual transform along time would miss a steep flank.
    """
    filled = band if live is None else np.nan_to_num(band)
    slope, power = squared_gradient(filled), np.square(filled)
    del filled
    slope *= np.float32(power.sum(dtype=float) / (slope.sum(dtype=float) or 1))
    power *= _CREST
    power += slope
    del slope
    result = gaussian(np.sqrt(power, out=power), 0.5)

    sample = result if live is None else result[live]
    if sample.size:
        sample = sample.ravel()[:: sample.size // 2**18 | 1]
        # A floor, so that rounding errors in a blank area are not taken for reflections.
        floor = max(0.02 * float(sample.mean()), 1e-6)
        typical = max(float(np.median(sample)), floor)
        np.maximum(result, floor, out=result)
        result /= typical
    if live is not None:
        result[np.isnan(band)] = np.nan
    return result


def squared_gradient(image: Floats) -> Floats:
    """Return the sum over the axes of the squared central difference."""
    total = np.zeros_like(image)
    for axis in np.flatnonzero(np.array(image.shape) > 1):
        difference = np.gradient(image, axis=axis)
        total += np.square(difference, out=difference)
    return total
