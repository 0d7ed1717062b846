"""The 1D smoothing filter of Hale (2009), equation 10."""

from __future__ import annotations

import numpy as np
from scipy.linalg import solveh_banded

from ._types import Floats


def smooth_sequence(f: Floats, alpha: float, weights: np.ndarray) -> Floats:
    """Solve (B'B + alpha A'WA) g = B'B f. A sample of weight 0 cuts the sequence in two."""
    stiffness = alpha * np.minimum(weights[:-1], weights[1:]).astype(float)
    joined = stiffness > 1e-9
    stiffness, mass = stiffness * joined, 0.25 * joined

    def to_samples(cells: np.ndarray) -> np.ndarray:
        return np.r_[cells, 0] + np.r_[0, cells]

    diagonal = to_samples(mass + stiffness)
    alone = diagonal == 0
    if alone.all():
        return f
    right = to_samples(mass * np.add(f[:-1], f[1:], dtype=float)) + alone * f
    bands = [np.r_[0, mass - stiffness], diagonal + alone]
    return solveh_banded(bands, right).astype(np.float32)
