"""The boundary of a body: a smooth wall on the crest of its rim, and its mesh."""

from __future__ import annotations

import numpy as np
from scipy import ndimage, special

from .._kernels.threads import run_all
from .._kernels.types import Floats, Mask
from .._shared.field import Field
from .._shared.windows import gaussian
from .envelope import band_pass

# Empirical, and from no paper: `python -m benchmarks.salt bodies` shows what a change does.
_BLUR = 3.0
"""The sigma that takes the patches' corners off the wall."""
_SHIFTS = np.arange(-4, 5, dtype=np.float32)
"""How far out the wall may move in one pass."""
_PASSES = 2
_CELL, _WINDOW = 4, 1.1
"""Amplitudes are stacked along the wall in cells of this width, with this sigma in cells."""
_DENT = 6.0
"""The width of the dent or bulge that puts a point on its side of the wall."""
_MARGIN = 20
"""Samples around a body that blurring and moving its wall can reach."""


def settle_wall(mask: Mask, field: Field, inside: np.ndarray, outside: np.ndarray) -> Mask:
    """Return a mask near `mask` that agrees with every point, without pieces that hold none.

    The points are (count, ndim) indices.
    """
    from skimage.measure import label

    result = mask.copy()
    result[tuple(inside.T)] = True
    box = bounding_box(result, _MARGIN)
    corner = [side.start for side in box]
    body, inside, outside = result[box], inside - corner, outside - corner
    outside = outside[((outside >= 0) & (outside < body.shape)).all(axis=1)]

    band = np.nan_to_num(band_pass(field[box]), copy=False)
    for _ in range(_PASSES):
        height = gaussian(body.astype(np.float32), _BLUR) - np.float32(0.5)
        _move_to_crest(height, band)
        for points, others, sign in ((inside, outside, 1), (outside, inside, -1)):
            _bend(height, points, others, sign)
        body = height > 0
    body[tuple(inside.T)], body[tuple(outside.T)] = True, False

    pieces = label(body, connectivity=1)
    held = np.zeros(pieces.max() + 1, bool)
    held[pieces[tuple(inside.T)]] = True
    result[box] = held[pieces]
    return result if field.live is None else result & field.live


def bounding_box(mask: Mask, margin: int = 0) -> tuple[slice, ...]:
    """Return the least box that holds a mask which is not empty, widened by `margin`."""
    axes = set(range(mask.ndim))
    used = (np.flatnonzero(mask.any(axis=tuple(axes - {axis}))) for axis in range(mask.ndim))
    return tuple(slice(max(i[0] - margin, 0), i[-1] + 1 + margin) for i in used)


def _move_to_crest(height: Floats, band: Floats) -> None:
    """Move the zero level of a blurred mask, in place, to where amplitudes stack best along it.

    The rim keeps its sign along the wall, while noise and the layers that end on it cancel.
    """
    near = np.array(np.unravel_index(np.flatnonzero(np.abs(height) < 0.45), height.shape))
    depth = _BLUR * special.ndtri(height[tuple(near)] + 0.5)
    on_wall = np.abs(depth) < 0.5
    wall = near[:, on_wall]
    if not wall.size:
        return
    normal = -_gradient(height, wall)
    normal /= np.linalg.norm(normal, axis=0) + 1e-12
    grid = tuple(-(-n // _CELL) for n in height.shape)
    cells = np.ravel_multi_index(tuple(wall // _CELL), grid)

    crossing = wall + depth[on_wall] * normal

    def stack(shift: float) -> Floats:
        sums = np.bincount(cells, _sample(band, crossing + shift * normal), np.prod(grid))
        return gaussian(sums.reshape(grid).astype(np.float32), _WINDOW)

    stacks = run_all(stack, _SHIFTS.tolist())
    strength = np.abs(np.stack(stacks, axis=-1)) * np.exp(-0.5 * (_SHIFTS / _SHIFTS[-1]) ** 2)
    votes = (strength / (strength.max(axis=-1, keepdims=True) + 1e-30)) ** 8
    shift = votes @ _SHIFTS / (votes.sum(axis=-1) + 1e-30)
    shift = _sample(shift, (near + 0.5) / _CELL - 0.5)
    height[tuple(near)] = special.ndtr((depth + shift) / _BLUR) - 0.5


def _bend(height: Floats, points: np.ndarray, others: np.ndarray, sign: int) -> None:
    """Give `height` that sign around the points, in place, but not as far as the `others`."""
    change = []
    for point in points:
        lack = 0.15 - sign * height[tuple(point)]
        if lack > 0:
            width = min(_DENT, np.linalg.norm(others - point, axis=1).min(initial=np.inf) / 2)
            reach = int(2.5 * width)
            box = tuple(
                slice(max(i - reach, 0), min(i + reach + 1, n))
                for i, n in zip(point, height.shape, strict=True)
            )
            squared = sum((x - i) ** 2 for x, i in zip(np.ogrid[box], point, strict=True))
            change.append((box, sign * height[box] + lack * np.exp(-squared / width**2)))
    for box, bent in change:
        height[box] = sign * np.maximum(sign * height[box], bent)


def _gradient(image: Floats, at: np.ndarray) -> np.ndarray:
    last = np.array(image.shape)[:, None] - 1
    steps = np.eye(image.ndim, dtype=int)[:, :, None]
    ends = ((np.minimum(at + step, last), np.maximum(at - step, 0)) for step in steps)
    return np.stack([image[tuple(ahead)] - image[tuple(behind)] for ahead, behind in ends])


def _sample(image: Floats, at: np.ndarray) -> Floats:
    return ndimage.map_coordinates(image, at, order=1, mode="nearest")


_MOST_SAMPLES = 2**21
"""A larger body is meshed on a coarser grid, so that a viewer can still turn it."""


def body_surface(body: Mask) -> tuple[np.ndarray, np.ndarray] | None:
    """Return the vertices, in samples, and triangles of a 3D body's closed mesh, or else None."""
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
