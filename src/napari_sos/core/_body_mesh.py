"""The surface of a body."""

from __future__ import annotations

import numpy as np

from ._body_wall import bounding_box
from ._fir import gaussian
from ._types import Mask

_MOST_SAMPLES = 2**21
"""A larger body is meshed on a coarser grid, so that a viewer can still turn it."""


def body_surface(body: Mask) -> tuple[np.ndarray, np.ndarray] | None:
    """Vertices in samples and triangles of a closed mesh, or None unless there is a 3D body."""
    from skimage.measure import marching_cubes

    if body.ndim != 3 or not body.any():
        return None
    box = bounding_box(body)
    part = body[box]
    step = int(np.ceil(np.cbrt(np.count_nonzero(part) / _MOST_SAMPLES)))
    padded = np.pad(part, 2 * step).astype(np.float32)
    # The blur takes off the staircase, and the limits keep each sample on its side of the surface.
    height = np.clip(gaussian(padded, step), 0.51 * padded, 0.49 + padded)
    vertices, triangles, *_ = marching_cubes(height, 0.5, step_size=step)
    return vertices + [side.start - 2 * step for side in box], triangles
