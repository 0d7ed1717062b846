"""Fibres at a glance: in colour, and as a histogram of their angles."""

from __future__ import annotations

import numpy as np

from .._kernels.types import Floats

_BRIGHTEST = 99.5
"""The percentile that is drawn at full brightness."""


def colour_survey(hue: Floats, saturation: Floats, image: np.ndarray) -> np.ndarray:
    """8-bit RGB from a hue and a saturation, each from 0 to 1, with the image for brightness."""
    value = np.array(image, np.float32)
    value[np.isnan(hue)] = np.nan
    if not np.isnan(value).all():
        low, high = np.nanpercentile(value, [0, _BRIGHTEST])
        high = high if high > low else np.nanmax(value)
        value = np.clip((value - low) / (high - low or 1), 0, 1, dtype=np.float32)
    colours = np.empty((*hue.shape, 3), np.uint8)
    for channel, start in enumerate(
        (5, 3, 1)
    ):  # a channel at a time, as scikit-image takes 30 copies
        sector = (start + 6 * hue) % 6
        shade = value * (1 - saturation * np.clip(np.minimum(sector, 4 - sector), 0, 1))
        colours[..., channel] = np.rint(255 * np.nan_to_num(shade))
    return colours


def angle_histograms(
    angles: Floats, weights: Floats, span: tuple[int, int], labels: np.ndarray | None
) -> tuple[np.ndarray, dict[int, np.ndarray]]:
    """The middles of bins of one degree, and each label's percentage of weight in each.

    Without labels, the whole image has the label 1.
    """
    counted = ~np.isnan(angles)
    if labels is None:
        names, which = np.ones(1), np.zeros(np.count_nonzero(counted), np.intp)
    else:
        counted &= np.nan_to_num(labels) != 0
        names, which = np.unique(labels[counted], return_inverse=True)
    if np.any(names % 1):
        raise ValueError("a histogram needs labels that are whole numbers, or a mask")
    size = span[1] - span[0]
    bins = (angles[counted] - span[0]).astype(np.intp).clip(0, size - 1)
    sums = np.bincount(which * size + bins, weights[counted], len(names) * size).reshape(-1, size)
    shares = 100 * sums / np.maximum(sums.sum(1, keepdims=True), 1e-300)
    return np.arange(*span) + 0.5, dict(zip(map(int, names), shares, strict=True))
