"""Points that were clicked and lines that were drawn, in the samples of an image."""

from __future__ import annotations

from typing import Any

import numpy as np
from napari.layers import Layer, Points, Shapes

from .._layers.source import Source, transformed, world_matrix


def positions(layer: Points, source: Source) -> np.ndarray:
    """A (count, ndim) array of fractional indices."""
    return _indices(layer, layer.data, source)


def drawn_dip(layer: Shapes, source: Source, axes: list[int]) -> float | tuple[float, ...]:
    """Degrees along each of `axes` but the last, from the newest line along it, or else 0."""
    kinds = zip(layer.data, layer.shape_type, strict=True)
    lines = [_indices(layer, line, source) for line, kind in kinds if kind in ("line", "path")]
    steps = [step for line in lines if np.any(step := (line[-1] - line[0])[axes])]
    if not steps:
        raise ValueError(f"the layer {layer.name!r} has no line: draw one along the event")
    dips = [0.0] * (len(axes) - 1)
    for *lateral, time in steps:
        axis = max(reversed(range(len(lateral))), key=lambda axis: abs(lateral[axis]))
        angle = np.degrees(np.arctan(time / lateral[axis])) if lateral[axis] else 90
        dips[axis] = round(float(angle), 2)
    return dips[0] if len(dips) == 1 else tuple(dips)


def _indices(layer: Layer, points: Any, source: Source) -> np.ndarray:
    if not len(points):
        return np.empty((0, len(source.shape)))
    return source.indices(transformed(np.asarray(points, float), world_matrix(layer)), layer.units)
