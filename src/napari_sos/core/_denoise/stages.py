"""From a noisy image to the estimate of its signal."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from .._fourier.wiener import Layout, Spectrum, mean_power, threshold, wiener
from .._kernels.types import Floats
from .._shared.field import Field
from .._shared.progress import Progress, stages
from .._shared.windows import gaussian
from .noise import Noise, Stabiliser, filled
from .steering import diffused
from .tuning import TUNINGS

CONTEXT_SIGMA = 30.0
"""The window in which a wave's usual power is taken, in steps of the finest axis."""
_OVERLAP = {2: 4, 3: 2}
"""Of the Fourier windows, by the number of axes. In 3D each sample is in eight windows anyway."""


def window_sizes(size: int, steps: np.ndarray) -> list[int]:
    """Return the samples of a Fourier window along each axis, whose `steps` are 1 or more."""
    return [4 * max(round(size / math.sqrt(step) / 4), 1) for step in steps]


def denoised(
    field: Field, noise: Noise, strength: float, steps: np.ndarray, progress: Progress | None
) -> Floats:
    """Estimate the signal of ``field.data``. `steps` is each axis's, over the finest."""
    tuning = TUNINGS[field.data.ndim]
    places = [np.array(noise.places[axis]) / 2 for axis in field.axes]
    # The unit of power is that of the noise's longest waves, which decide how far to smooth.
    longest = [noise.curves[axis][0] for axis in field.axes]
    curves = [np.divide(noise.curves[axis], x) for axis, x in zip(field.axes, longest, strict=True)]

    def windows(size: int, shift: float) -> tuple[Spectrum, Layout]:
        layout = Layout(places, window_sizes(size, steps), _OVERLAP[len(steps)], shift)
        return Spectrum.separable(curves, layout), layout

    data = filled(field)
    brightness = gaussian(data, (tuning.brightness_sigma / steps).tolist())
    scale = Stabiliser(noise, field.exponent, brightness, strength * math.sqrt(math.prod(longest)))
    image = scale.forward(data)
    background_sigmas = (tuning.background_sigma / steps).tolist()
    background = gaussian(image, background_sigmas)
    rest = image - background

    *thresholding, diffusing, filtering = stages(progress, 1, 1, 4, 2)
    small, large = (
        _thresholded(rest, *windows(size, 0.5), level, tuning.context, steps, stage)
        for size, level, stage in zip(
            tuning.threshold_windows, tuning.thresholds, thresholding, strict=True
        )
    )
    pilot = np.add(small, large, out=small)
    pilot /= 2
    base = diffused(image, np.add(pilot, background, out=large), steps, tuning, diffusing)
    base -= background
    pilot += (1 - tuning.mix) * (base - pilot)
    result = wiener(
        rest,
        base,
        pilot,
        *windows(tuning.window, 0),
        to_zero=tuning.to_zero,
        to_base=tuning.to_base,
        keep_mean=False,
        progress=filtering,
    )
    result += background
    result = scale.inverse(result)
    # Brighter samples count for less, which would dim an image of very few photons.
    result += gaussian(data - result, background_sigmas)
    return result


def _thresholded(
    image: Floats,
    noise: Spectrum,
    layout: Layout,
    level: float,
    context: float,
    steps: np.ndarray,
    progress: Progress,
) -> Floats:
    """Keep the waves that stand out. A wave that the windows round about hold too needs less."""
    if context:
        sparse = replace(layout, overlap=layout.overlap // 2, shift=0)
        near = mean_power(image, sparse, (CONTEXT_SIGMA / steps).tolist())
        shares = np.minimum(noise.power / (near.power + np.float32(1e-30)), 1)
        noise = Spectrum(np.multiply(noise.power, shares**context, out=shares), near.nodes)
    return threshold(image, noise, layout, level, progress)
