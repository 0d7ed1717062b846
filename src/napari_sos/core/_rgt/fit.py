"""Fitting the surfaces to all the equations, and to given horizons."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from .._kernels.types import Floats
from .._shared.progress import Progress, report
from ..resolution import NOMINAL_PERIOD
from .equations import Slopes, match_equations, slope_equations
from .horizons import horizon_equations
from .nodes import Nodes, make_rising
from .solver import solve
from .tuning import Tuning


def fit_surfaces(
    nodes: Nodes,
    slopes: Slopes,
    traces: np.ndarray | None,
    horizons: Sequence[Floats],
    stretch: float,
    tuning: Tuning,
    progress: Progress,
) -> Floats:
    """Return the times of surfaces that cover the image, as (row, column, surface).

    The equations depend on where the surfaces lie, so they are set up afresh in each pass. Matches
    join the slopes one distance at a time, each once the shorter ones have brought it within reach.
    """
    samples, step = slopes.weights.shape[-1], tuning.surface_spacing * stretch
    levels = np.arange(-step, samples + step, step, dtype=np.float32)
    surfaces = np.tile(levels, (*nodes.shape, 1))
    distances = () if traces is None else tuning.distances
    counts = [0] * tuning.passes[0] + [*np.repeat(np.arange(len(distances)) + 1, tuning.passes[1])]
    period, sigma = NOMINAL_PERIOD * stretch, tuning.match_sigma / tuning.surface_spacing
    for done, count in enumerate(counts):
        report(progress, done / len(counts))
        equations = slope_equations(surfaces, slopes, nodes)
        if traces is not None and count:
            equations += match_equations(surfaces, traces, distances[:count], period, sigma, tuning)
        picked = horizon_equations(surfaces, nodes, horizons)
        solve(surfaces, equations, picked, tuning.parallelism, tuning.iterations)
        make_rising(surfaces, tuning.thinnest * step)
        surfaces = _covering(surfaces, samples, step)
    report(progress, 1.0)
    return surfaces


def _covering(surfaces: Floats, samples: int, step: float) -> Floats:
    """Add parallel surfaces where the image has none, and drop those that lie wholly outside it."""
    first = max(np.count_nonzero(surfaces.max(axis=(0, 1)) < 0) - 1, 0)
    last = np.count_nonzero(surfaces.min(axis=(0, 1)) <= samples - 1) + 1
    surfaces = surfaces[..., first:last]
    top, bottom = surfaces[..., :1], surfaces[..., -1:]
    above = step * np.arange(-math.ceil(top.max() / step), 0)
    below = step * (1 + np.arange(math.ceil((samples - 1 - bottom.min()) / step)))
    return np.concatenate([top + above, surfaces, bottom + below], -1, dtype=np.float32)
