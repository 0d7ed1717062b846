"""Fibres at a glance: in colour, and as a histogram of their angles."""

from __future__ import annotations

import numpy as np

from .._kernels.types import Floats, Mask

_BRIGHTEST = 99.5
"""The percentile that is drawn at full brightness."""


def hue_colours(hue: np.ndarray, saturation: Floats | float) -> Floats:
    """Return red, green and blue at full brightness, from a hue and a saturation from 0 to 1."""
    colours = np.empty((*hue.shape, 3), np.float32)
    # This takes a channel at a time, where scikit-image would take 30 copies of the image.
    for channel, start in enumerate((5, 3, 1)):
        sector = (start + 6 * hue) % 6
        colours[..., channel] = 1 - saturation * np.clip(np.minimum(sector, 4 - sector), 0, 1)
    return colours


def direction_colours(directions: Floats) -> Floats:
    """Return red along the last axis, green along the middle one and blue along the first."""
    colours = np.abs(directions[..., ::-1], order="C")
    colours /= np.maximum(colours.max(axis=-1, keepdims=True), 1e-30)
    return colours


def colour_survey(hue: Floats, saturation: Floats, image: np.ndarray) -> np.ndarray:
    """Return 8-bit RGB from a hue and a saturation, with the image for brightness."""
    return _shaded(hue_colours(hue, saturation), image, np.isnan(hue))


def direction_survey(
    directions: Floats, coherency: Floats, image: np.ndarray, left_out: Mask
) -> np.ndarray:
    """Return 8-bit RGB from directions in 3D, with the image times the coherency for brightness.

    Were the coherency the saturation, a projection would show only the white crossings.
    """
    colours = direction_colours(directions)
    colours *= coherency[..., None]
    return _shaded(colours, image, left_out)


def _shaded(colours: Floats, image: np.ndarray, left_out: Mask) -> np.ndarray:
    """Darken the colours in place by the image, and return them in 8 bits."""
    value = np.array(image, np.float32)
    value[left_out] = np.nan
    if not np.isnan(value).all():
        low, high = np.nanpercentile(value, [0, _BRIGHTEST])
        high = high if high > low else np.nanmax(value)
        value = np.clip((value - low) / (high - low or 1), 0, 1, dtype=np.float32)
    colours *= 255 * value[..., None]
    colours[np.isnan(value)] = 0
    return np.rint(colours, out=colours).astype(np.uint8)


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
