"""Fibres and folds whose angles and curvatures are known."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from ..core._kernels.types import Floats
from .strata import reflections


def fibres(
    shape: Sequence[int], direction: Sequence[float], seed: int = 0, spacing: Sequence[float] = (1,)
) -> Floats:
    """Bright parallel fibres, some 6 units of `spacing` thick, on a background of 0."""
    along = np.divide(direction, np.linalg.norm(direction))
    across = np.linalg.svd(along[None])[2][1:]
    places = np.moveaxis(np.indices(shape), 0, -1) * np.asarray(spacing, float)
    section = np.moveaxis(places @ across.T, -1, 0)
    section -= section.min()
    noise = np.random.default_rng(seed).standard_normal([int(section.max()) + 2] * len(across))
    pattern = ndimage.gaussian_filter(noise, 3)
    bright = ndimage.gaussian_filter(np.maximum(pattern / pattern.std() - 0.5, 0), 1)
    return ndimage.map_coordinates(bright, section, np.float32).clip(0)


def paraboloid(shape: Sequence[int], hessian: np.ndarray, seed: int = 0) -> Floats:
    """Layers whose time has these second derivatives, and no slope in the middle."""
    *lateral, time = np.indices(shape, float)
    x = np.stack([each - (n - 1) / 2 for each, n in zip(lateral, shape, strict=False)], -1)
    return reflections(time - (x @ hessian * x).sum(-1) / 2, np.random.default_rng(seed))
