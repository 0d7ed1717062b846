"""Colour maps and contrast limits."""

from __future__ import annotations

from typing import Any

import numpy as np
from napari.layers import Points
from napari.utils.colormaps import Colormap

from ...core._shared.outliers import nulls

_SAMPLE_SIZE = 500_000

SEISMIC = {
    "Grey": "gray",
    "Grey, peaks black": "gray_r",
    "Blue, white, red": Colormap(
        ["#00204d", "#2166d1", "white", "#d6301d", "#4d0008"], name="blue-white-red"
    ),
    "Black, white, red": Colormap(["black", "white", "#c81400"], name="black-white-red"),
}
"""Maps for amplitudes, each with zero in its middle."""

SIGNED = SEISMIC["Blue, white, red"]
CYCLIC = "twilight_shifted"

HEIGHTS = Colormap(["#ff7a5c", "#ffe14d", "#6fe08a", "#4dc9ff", "#b79cff"], name="shallow-deep")
"""For surfaces, and so light throughout: their shading darkens it."""

OVERLAY = Colormap(
    [(1, 0.9, 0, 0), (1, 0.9, 0, 0), (1, 0.75, 0, 0.75), (1, 0.3, 0, 0.95), (0.9, 0, 0.1, 1)],
    controls=[0, 0.15, 0.45, 0.75, 1],
    name="clear-yellow-red",
)


def contrast_limits(
    data: Any, *, symmetric: bool | None = None, percentile: float = 99
) -> tuple[float, float]:
    """Limits that clip the rarest values, and are symmetric where the data swing about zero."""
    values = sample(data)
    values = values[np.isfinite(values)]
    if (found := nulls(values)) is not None:
        values = values[~found]
    if np.any(values):
        values = values[values != 0]  # mutes
    else:
        return -1.0, 1.0
    if symmetric is None:
        symmetric = 0.1 < np.mean(values < 0) < 0.9
    if symmetric:
        limit = float(np.percentile(np.abs(values), percentile))
        return -limit, limit
    low, high = map(float, np.percentile(values, [100 - percentile, percentile]))
    return (low, high) if low < high else (min(low, 0.0), max(high, 0.0))


def about_zero(limits: tuple[float, float]) -> tuple[float, float]:
    """Limits as far apart as these, for a difference of two images that have them."""
    low, high = limits
    return (low, high) if low < 0 < high else ((low - high) / 2, (high - low) / 2)


def colouring_feature(layer: Points) -> str | None:
    """The feature that gives points their colours by a colour map, which napari does not tell."""
    if layer.face_color_mode != "colormap" or not len(layer.data):
        return None
    for name, values in layer.features.select_dtypes("number").items():
        shares = np.interp(values, layer.face_contrast_limits, (0, 1))
        known = ~np.isnan(shares)
        if np.allclose(layer.face_colormap.map(shares)[known], layer.face_color[known], atol=0.01):
            return str(name)
    return None


def sample(data: Any) -> np.ndarray:
    """Values from all over an array. Of a lazy one, three slices are read."""
    if not isinstance(data, np.ndarray) and len(data.shape) > 2:
        places = {tuple(n * quarter // 4 for n in data.shape[:-2]) for quarter in (1, 2, 3)}
        return np.concatenate([sample(data[place]) for place in sorted(places)])
    step = int(np.ceil(max(np.prod(data.shape) / _SAMPLE_SIZE, 1) ** (1 / len(data.shape))))
    return np.asarray(data[(slice(None, None, step),) * len(data.shape)], float).ravel()
