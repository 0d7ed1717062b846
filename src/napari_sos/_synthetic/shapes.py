"""Fibres, cells and folds whose angles and curvatures are known."""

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


def cells(shape: Sequence[int] = (384, 384), seed: int = 0) -> tuple[Floats, Floats, np.ndarray]:
    """Return the fibres and the nuclei of a field of cells, from 0 to about 1, and their labels.

    There are nine cells. From label 1 to label 9 their fibres turn by 20 degrees each, from -80 to
    80 counterclockwise, and are less and less well aligned.
    """
    rng = np.random.default_rng(seed)
    places = np.moveaxis(np.indices(shape, float), 0, -1)
    size = min(shape) / 3
    centres = (np.array(list(np.ndindex(3, 3))) + rng.uniform(0.4, 0.6, (9, 2))) * shape / 3
    distances = np.linalg.norm(places[..., None, :] - centres, axis=-1)
    nearest, second = np.moveaxis(np.sort(distances, axis=-1)[..., :2], -1, 0)
    labels = (distances.argmin(axis=-1) + 1) * ((nearest < 0.53 * size) & (second - nearest > 10))
    strands, nuclei = np.zeros((2, *shape))
    for index, centre in enumerate(centres):
        inside = labels == index + 1
        offsets, angle = places[inside] - centre, np.radians(20 * index - 80)
        for _ in range(18):
            turn = angle + np.radians(1 + 2.5 * index) * rng.standard_normal()
            along, across = (offsets @ _turned(turn)).T
            away = across - rng.uniform(-0.5, 0.5) * size - rng.normal(0, 0.1) * along**2 / size
            strands[inside] += rng.uniform(0.3, 0.8) * np.exp(-0.5 * (away / 1.2) ** 2)
        nuclei[inside] = np.linalg.norm(offsets @ _turned(angle) / (0.19, 0.13), axis=1) < size
    outline = ndimage.gaussian_filter(labels > 0, 2.0, output=float).clip(0.5) * 2 - 1
    texture = ndimage.gaussian_filter(rng.standard_normal(shape), 3)
    nuclei = ndimage.gaussian_filter(nuclei, 1.5) * (0.8 + texture).clip(0)
    return (strands * outline).astype(np.float32), nuclei.astype(np.float32), labels


def _turned(angle: float) -> np.ndarray:
    """Return as columns the directions along and across a line at this angle, with rows down."""
    return np.array([[-np.sin(angle), np.cos(angle)], [np.cos(angle), np.sin(angle)]])


def paraboloid(shape: Sequence[int], hessian: np.ndarray, seed: int = 0) -> Floats:
    """Layers whose time has these second derivatives, and no slope in the middle."""
    *lateral, time = np.indices(shape, float)
    x = np.stack([each - (n - 1) / 2 for each, n in zip(lateral, shape, strict=False)], -1)
    return reflections(time - (x @ hessian * x).sum(-1) / 2, np.random.default_rng(seed))


def crossing_fibres(
    shape: Sequence[int], width: float, cover: float = 0.3, seed: int = 0
) -> tuple[Floats, Floats]:
    """Return straight rods of one width in random directions, and each sample's direction.

    They fill about the share `cover` of the image. The direction is NaN off the rods and where two
    of them meet.
    """
    rng, ndim = np.random.default_rng(seed), len(shape)
    places = np.moveaxis(np.indices(shape, np.float32), 0, -1)
    image, count = np.zeros(shape, np.float32), np.zeros(shape, int)
    directions = np.zeros((*shape, ndim), np.float32)
    while np.mean(count > 0) < cover:
        along = rng.standard_normal(ndim, np.float32)
        along /= np.linalg.norm(along)
        offsets = places - np.float32(rng.uniform(0, shape))
        distance = np.sqrt(
            np.abs(np.einsum("...i,...i", offsets, offsets) - (offsets @ along) ** 2)
        )
        image = np.maximum(image, rng.uniform(0.5, 1) * np.clip(width / 2 + 0.5 - distance, 0, 1))
        inside = distance < width / 2
        count += inside
        directions[inside] = along
    directions[count != 1] = np.nan
    return ndimage.gaussian_filter(image, max(0.7, width / 8)), directions
