"""Whether a layer is seismic, or an image in which no axis is time."""

from __future__ import annotations

import numpy as np
from napari.layers import Image, Layer

from .colours import sample
from .source import Source

_NEGATIVE_SHARE = 0.35, 0.65
"""Seismic swings about zero. Noise or an offset makes far fewer of a micrograph's samples so."""


def is_picture(layer: Layer | None) -> bool:
    """Return whether it is an image such as a micrograph, in which no axis is time.

    An array that napari opened itself does not say, and is taken for seismic if about half of its
    samples are negative. Of a lazy one nothing is read, and its contrast limits decide.
    """
    if not isinstance(layer, Image) or (source := Source.of(layer)).seismic:
        return False
    values = np.linspace(*layer.contrast_limits) if source.lazy else sample(source.array)
    negative, positive = int(np.sum(values < 0)), int(np.sum(values > 0))
    low, high = _NEGATIVE_SHARE
    return not low < negative / max(negative + positive, 1) < high
