"""Moving seeds and picks on to peaks or troughs."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from .._kernels.jit import kernel
from .._kernels.types import Floats, Mask
from .matching import read_window


def snapped_seed(trace: Floats, live: Mask, time: float, snap: str) -> float:
    """Return the fractional time of the nearest extremum of that kind."""
    values = np.where(live, trace, np.float32(np.nan))
    (move,) = _nearest_extrema(values[None], time, snap != "trough", snap != "peak")
    if np.isnan(move):
        raise ValueError(f"the trace of a seed has no extremum to snap to with snap={snap!r}")
    return float(time + move)


def moves_to_extrema(
    data: Floats, live: Mask, times: np.ndarray, reach: int, sigma: float, snap: str
) -> np.ndarray:
    """Return the way from each pick of a map to the nearest extremum within `reach` samples.

    Matching follows the whole wavelet, and so leaves the extremum as the beds around it change. The
    extremum is that of a stack over `sigma` traces, and the moves are as smooth, so that there is
    no step where it dies out.
    """
    windows = _windows(data, live, times.ravel(), reach + 1).reshape(*times.shape, -1)
    stack = _smoothed(windows, sigma).reshape(times.size, -1)
    moves = _nearest_extrema(stack, reach + 1.0, snap != "trough", snap != "peak")
    picked = ~np.isnan(times)
    moves = np.nan_to_num(moves).reshape(times.shape) * windows.any(axis=-1)
    sums = _smoothed(np.stack([moves, picked], axis=-1, dtype=np.float32), sigma)
    moves = sums[..., 0] / np.where(picked, sums[..., 1], np.nan)
    return np.clip(moves, -times, data.shape[1] - 1 - times)


def _smoothed(maps: Floats, sigma: float) -> Floats:
    return ndimage.gaussian_filter(maps, (sigma, sigma, 0), mode="constant", truncate=2.5)


@kernel
def _windows(data: Floats, live: Mask, times: np.ndarray, half: int) -> Floats:
    """Return the samples around each pick, or zeros where any of them is missing."""
    windows = np.zeros((len(times), 2 * half + 1), np.float32)
    for k in range(len(times)):
        if not np.isnan(times[k]):
            read_window(data[k], live[k], times[k] - half, 2 * half + 1, 0.0, windows[k])
            if np.isnan(windows[k].sum()):
                windows[k] = 0
    return windows


@kernel
def _nearest_extrema(rows: Floats, start: float, peaks: bool, troughs: bool) -> np.ndarray:
    """Return the way from `start` to the nearest extremum of each row, or NaN if it has none."""
    moves = np.full(len(rows), np.nan)
    for row in range(len(rows)):
        for k in range(1, rows.shape[1] - 1):
            here = np.float64(rows[row, k])
            rise, fall = here - rows[row, k - 1], here - rows[row, k + 1]
            if (peaks and rise > 0 and fall >= 0) or (troughs and rise < 0 and fall <= 0):
                move = k + (rise - fall) / (2 * (rise + fall)) - start
                if not abs(move) >= abs(moves[row]):
                    moves[row] = move
    return moves
