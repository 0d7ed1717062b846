"""Denoising images in which no axis is time."""

from __future__ import annotations

import math

import numpy as np

from ..core._denoise.noise import resolve
from ..core._denoise.stages import CONTEXT_SIGMA, window_sizes
from ..core._denoise.tuning import TUNINGS
from ..core._shared.field import long_axes
from ..core.denoising import denoise, relative_steps
from ._common import REMOVED, combined_reach
from ._model import Arguments, Look, Number, Operation, View


def _reach(arguments: Arguments, ndim: int) -> tuple[int, ...]:
    """Return the halo. A Fourier window's taper leaves little beyond half of its size."""
    shape, tuning = arguments["noise"].shape, TUNINGS[ndim]
    steps = relative_steps(arguments["spacing"], shape, long_axes(shape))
    sizes = [window_sizes(size, steps) for size in (*tuning.threshold_windows, tuning.window)]
    smoothing = 2 * math.hypot(tuning.background_sigma, tuning.half_width) / steps
    context = 1.5 * CONTEXT_SIGMA * bool(tuning.context) / steps
    return tuple(map(combined_reach, *np.divide(sizes, 2), smoothing, context))


OPERATIONS = (
    Operation(
        name="denoise",
        title="Denoise",
        help="Remove the noise of a micrograph, or of a CT or OCT scan, and keep fibres and edges.",
        function=denoise,
        parameters=(
            Number(
                "strength",
                "Strength",
                "Above 1, more is taken for noise, and below it less. 0 does nothing.",
                maximum=3,
                step=0.05,
                main=True,
            ),
            Number(
                "spacing",
                "Spacing",
                "The size of a pixel or voxel along each axis. A calibrated file gives its own.",
                minimum=0.001,
                step=0.001,
                several=True,
                words={"samples": None, "file": "file"},
            ),
            Number(
                "noise",
                "Noise",
                "Its standard deviation, if it is to be taken as equally strong everywhere.",
                maximum=1000,
                step=0.01,
                words={"measured": None},
            ),
        ),
        views=(View("denoised", "Denoised", Look.AMPLITUDE), REMOVED),
        halo=_reach,
        noise=lambda image, arguments: resolve(arguments["noise"], image),
        memory=23,
    ),
)
