"""How much of each detail is put back into the longest smoothing.

Noise of a known spread puts a known share of its power into each detail, and the finest is nearly
all noise. So that one gives the noise's level, and each detail is put back as far as it stands
above what such noise would give. Low and high frequencies are judged apart.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._kernels.threads import run_all
from .._kernels.types import Floats
from .._resolution.grids import Grid
from .._resolution.means import gaussian_mean, varying_mean
from ..resolution import Scales
from .details import BANDS, LEVELS, Details
from .ladder import Ladder
from .tuning import tuning_for

_TIME_STEP = 3
_TINY = np.float32(1e-30)
_LEAST_COUNT = 1e-6


class Blend:
    """The noise in an image's details, which were smoothed in 1 or 2 `directions`.

    Calling it gives the blend of one strength.
    """

    def __init__(self, details: Details, scales: Scales, directions: int) -> None:
        ladder, tuning = Ladder(scales), tuning_for(len(scales.spreads) + 1)
        self._flat = len(scales.spreads) == 1
        self.shape = details.data.shape[:: 2 if self._flat else 1]
        """That of the image."""
        across, down = tuning.detail_sigma
        steps = [round(across / 2.1 * s**tuning.sigma_growth) for s in scales.usual_spreads]
        grids = [scales.native_grid(axis).coarser(step) for axis, step in enumerate(steps)]
        self._times = times = scales.time_grid(_TIME_STEP)
        spreads = np.array([times.at_nodes(each) for each in scales.spreads])
        widening = [*spreads**tuning.sigma_growth / np.array([[grid.step] for grid in grids]), 0][
            :2
        ]
        self._grids = first, second = [*grids, Grid.at_samples(np.zeros(1))][:2]

        sums = times.average(details.powers(first, second), -1)
        window = (*(across * each for each in widening), down / _TIME_STEP)
        *ratios, count = run_all(lambda x: gaussian_mean(x, window), np.moveaxis(sums, 2, 0))
        del sums
        count[count < _LEAST_COUNT] = np.nan
        shares = ladder.shares(spreads, times.at_nodes(ladder.weights), directions)
        # Smoothing in two directions leaves more noise beside faults and borders than in one.
        margins = np.outer(tuning_for(directions + 1).margins, times.at_nodes(scales.noise_share))
        expected = (shares / shares[0] * margins).astype(np.float32)
        across, down = tuning.level_sigma
        window = (*(across * each for each in widening), down / _TIME_STEP)
        self._ratios = np.empty((*count.shape[:2], LEVELS * BANDS, count.shape[2]), np.float32)
        """The power that noise would give each part, over what it has."""

        def judge(band: int) -> None:
            powers = [each / count + _TINY for each in ratios[band::BANDS]]
            noise = np.exp(varying_mean(np.log(powers[0]), window))  # which detail hardly raises
            for level, power in enumerate(powers):
                np.divide(noise * expected[level], power, out=self._ratios[:, :, level * 2 + band])

        run_all(judge, range(BANDS))

    def __call__(self, details: Details, strength: float, box: Sequence[slice] = ()) -> Floats:
        """Whole traces of a lateral `box`. The details may be another image's."""
        box = [*box, slice(None), slice(None)][:2]
        taps, nodes = [], []
        for grid, span in zip(self._grids, box, strict=True):
            starts, weights = grid.lines
            nodes.append(slice(starts[span][0], starts[span][-1] + weights.shape[1]))
            taps.append((starts - nodes[-1].start, weights))
        shares = self._ratios[tuple(nodes)] * np.float32(strength)
        np.square(np.fmin(shares, 1, out=shares), out=shares)
        shares = self._times.interpolate(np.subtract(1, shares, out=shares), -1)
        traces = details.together(shares, taps[0], taps[1], box)
        return traces[:, 0] if self._flat else traces
