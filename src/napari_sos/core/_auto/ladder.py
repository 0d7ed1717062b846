"""The three smoothings that "auto" blends, and what each takes from noise.

Each smooths the one before it further. That one has no short wavelengths left, so a rough series
will do, with half the terms that the image itself would need.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._diffusion import cells
from .._diffusion.operator import Diffusion, alpha_for, response
from .._kernels.types import Floats, Mask
from .._shared.progress import Progress, stages
from ..resolution import Scales
from .tuning import tuning_for


class Rung(NamedTuple):
    """How one of the smoothings is solved."""

    gaussian: bool
    """An exponential window has the sharper peak, and a Gaussian the shorter series."""
    tolerance: float


RUNGS = (Rung(False, 0.01), Rung(False, 0.018), Rung(True, 0.04))
_LOCAL_GROWTH = 0.75
"""Where the spread is not the usual one, all follow it by this power."""
_FAULT_BLUR, _LEAST_BLUR, _BLUR_TOLERANCE = 0.08, 0.01, 0.04
"""The alpha, for each square trace of spread, that leaves a cut as blurred as the data's faults;
the least that can be seen; and the tolerance of its series."""
_HARMLESS_STRETCH, _MOST_STRETCH = 1.4, 3.0
"""Only the stretch beyond the first is made up for, and up to the second: it costs time."""
_CUTOFF = 0.8
"""Noise of spread n fades out at this share of the Nyquist wavenumber of every n-th trace."""
_BARELY_SPREAD = 0.3
"""That cutoff comes in over this much spread above 1."""


class Ladder:
    """The smoothings of an image of these scales."""

    def __init__(self, scales: Scales) -> None:
        self.scales = scales
        self._usual = _mean_spread(scales.usual_spreads)
        self._widest = _mean_spread(scales.widest_spreads)
        self._local = np.exp(np.log(scales.spreads).mean(axis=0))

    @property
    def half_widths(self) -> list[float]:
        """Where the spread is widest."""
        most = (self._widest / self._usual) ** _LOCAL_GROWTH
        tuning = tuning_for(len(self.scales.spreads) + 1)
        pairs = zip(tuning.half_widths, tuning.width_growths, strict=True)
        return [width * self._usual**growth * most for width, growth in pairs]

    @property
    def weights(self) -> np.ndarray:
        """What multiplies their alphas at each time."""
        return (self._local / self._widest) ** (2 * _LOCAL_GROWTH)

    @property
    def stretch(self) -> np.ndarray:
        """Fine sampling in time steepens the layers, and a half-width would span fewer traces."""
        return np.clip(self.scales.stretch / _HARMLESS_STRETCH, 1, _MOST_STRETCH)

    @property
    def blur_weights(self) -> np.ndarray | None:
        """What multiplies the alpha of `blur` at each time. None if no blur could be seen."""
        most = self._widest**2 - 1
        return (self._local**2 - 1) / most if _FAULT_BLUR * most > _LEAST_BLUR else None

    def longest(self) -> list[float]:
        """The most that the longest half-width spans along each axis."""
        width = math.hypot(*self.half_widths)
        down = width / self._widest * self.scales.longest_stretch
        return [*[width] * len(self.scales.zooms), down]

    def climb(
        self, diffusion: Diffusion, data: Floats, live: Mask | None, progress: Progress | None
    ) -> tuple[list[Floats], float]:
        """The smoothings as rows, and the offset that they lack."""
        smoothed: list[Floats] = []
        widths = self.half_widths
        rows, offset = diffusion.begin(data, alpha_for(widths[0]), live)
        spare = diffusion.for_windows_only()
        for rung, width, stage in zip(RUNGS, widths, stages(progress, *widths), strict=True):
            cells.extend(rows, live)
            smoother = diffusion.window(
                rows,
                alpha_for(width),
                gaussian=rung.gaussian,
                tolerance=rung.tolerance,
                progress=stage,
            )
            if not smoothed:
                spare.append(rows)
            smoothed.append(rows := smoother)
        return smoothed, offset

    def blur(self, uncut: Diffusion, smoothed: list[Floats], live: Mask | None) -> None:
        """Replace the smoothings by ones whose cuts are as blurred as the data's own faults."""
        spare = uncut.for_windows_only()
        alpha = _FAULT_BLUR * (self._widest**2 - 1)
        for k, rows in enumerate(smoothed):
            cells.extend(rows, live)
            smoothed[k] = uncut.window(rows, alpha, tolerance=_BLUR_TOLERANCE)
            spare.append(rows)

    def shares(self, spreads: np.ndarray, weights: np.ndarray, directions: int) -> Floats:
        """(detail, time): `noise_shares`, of values rounded so that few are computed."""
        if len(spreads) > directions:
            spreads = np.exp(np.log(spreads).mean(axis=0, keepdims=True))
        alphas = np.outer([alpha_for(width) for width in self.half_widths], weights)
        rounded = (np.exp(np.round(np.log(x.T) * 100) / 100).tolist() for x in (spreads, alphas))
        found = [noise_shares(tuple(s), tuple(a)) for s, a in zip(*rounded, strict=True)]
        return np.array(found, np.float32).T


def _mean_spread(spreads: Sequence[float]) -> float:
    return float(np.exp(np.mean(np.log(spreads))))


@lru_cache(maxsize=4096)
def noise_shares(spreads: tuple[float, ...], alphas: tuple[float, ...]) -> list[float]:
    """The power of each detail of noise, from the filters' response on flat layers.

    The noise has one spread for each direction of smoothing, and unit power where that is 1.
    """
    root = (np.arange(48) + 0.5) / 48  # wavenumbers are its squares, as the long filter is narrow
    k = [root**2, root[:, None] ** 2 * (len(spreads) - 1)]
    first, second = (np.sin(np.pi / 2 * each) ** 2 for each in k)
    stiffness = 4 * (first * (1 - second) + second * (1 - first))
    low_pass = (1 - first**6) * (1 - second**6)
    each = [response(a * stiffness, rung.gaussian) for a, rung in zip(alphas, RUNGS, strict=True)]
    responses = [1, *low_pass * np.cumprod(each, axis=0)]
    beyond = sum(
        (each * spread / _CUTOFF) ** 2 * min((spread - 1) / _BARELY_SPREAD, 1) ** 0.5
        for each, spread in zip(k, spreads, strict=False)
    )
    density = np.exp(-0.5 * np.square(beyond)) * 4 * root * root[:, None]
    return [float(np.mean(density * (a - b) ** 2)) for a, b in pairwise(responses)]
