"""The window that suits an image's fibres, from the spectrum of a few of its tiles."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy import fft, ndimage

from .._shared import outliers
from .._shared.field import real_array
from ..tensors import SIGMA

_WIDTHS = 2.0 ** np.arange(0.5, 6.01, 0.125)
"""The widths that are tried, in samples of the finest axis."""
_LEAST_SIGMA, _MOST_SIGMA = 2.0, 32.0
"""In samples of the finest axis. Any other axis gets at least one sample."""
_NOISE_AREA = 8.0
"""The sigma to the power of the number of axes that averages noise as strong as the gradients."""
_SIGNIFICANT = 4
"""A band holds fibres if its energy is this many standard deviations above that of the noise."""
_LEAST_TILE, _TILE = 8, 256
_BINS_PER_E = 64
"""The bins of the spectrum in which the squared wavenumber grows by the factor e."""


def fibre_window(image: Any, steps: Sequence[float]) -> tuple[float, ...]:
    """Return a sigma for each axis: half the fibres' width, or more if the noise needs it.

    The window is round for samples that are `steps` apart. The image may be lazy, since only a few
    tiles are read. If they hold nothing but noise, the window is the usual one.
    """
    relative = np.divide(steps, min(steps))
    sigma = SIGMA
    if found := width_and_noise(image, relative.tolist()):
        width, noise = found
        for_noise = (_NOISE_AREA * noise * relative.prod()) ** (1 / len(steps))
        sigma = float(np.clip(max(width / 2, min(for_noise, SIGMA)), _LEAST_SIGMA, _MOST_SIGMA))
    return tuple(round(max(sigma / step, 1.0), 1) for step in relative.tolist())


def width_and_noise(image: Any, steps: Sequence[float]) -> tuple[float, float] | None:
    """Return the fibres' width in the unit of `steps`, and the noise's power over the gradients'.

    The width is twice the scale of the Laplacian of a Gaussian that responds most, once the white
    noise is taken away. Dividing by the root of the scale makes that a rod's diameter.
    """
    sliced = _sliced_axis(image.shape, steps)
    power = _mean_power(np.array(list(_tiles(image, sliced))))
    rows, columns = np.meshgrid(*(np.pi * np.arange(n) / n for n in power.shape), indexing="ij")
    on_grid = rows**2 + columns**2
    finest = on_grid > (0.75 * np.pi) ** 2
    if min(power.shape) < _LEAST_TILE or not power.any():
        return None
    noise = power[finest].mean()

    down, across = (step for axis, step in enumerate(steps) if axis != sliced)
    squares = ((rows / down) ** 2 + (columns / across) ** 2).ravel()[1:]
    bins = np.rint(_BINS_PER_E * np.log(squares.max() / squares)).astype(int)
    counts, sums = np.bincount(bins), np.bincount(bins, power.ravel()[1:] - noise)
    widths = _WIDTHS * min(steps)
    x = np.outer((widths / 2) ** 2, squares.max() * np.exp(-np.arange(len(counts)) / _BINS_PER_E))
    gains = x**2 * np.exp(-x)
    energies = gains @ sums
    real = energies > _SIGNIFICANT * noise * np.sqrt(2 * gains**2 @ counts)
    if not real.any():
        return None
    width = widths[np.argmax(real * energies / np.sqrt(widths))]

    gradient = on_grid * np.exp(-on_grid)
    of_noise = noise * gradient.sum()
    of_fibres = np.sum(gradient * power) - of_noise
    return float(width), float(of_noise / of_fibres) if of_fibres > 0 else np.inf


def _sliced_axis(shape: tuple[int, ...], steps: Sequence[float]) -> int | None:
    """Return the axis of a volume across which tiles are cut: a thin one, or else the coarsest."""
    if len(shape) == 2:
        return None
    return min(range(3), key=lambda axis: (min(shape[axis], 32), -steps[axis]))


def _tiles(image: Any, sliced: int | None) -> Iterator[np.ndarray]:
    """Yield 2D tiles of one shape from all over the image, with NaN where there is no data."""
    spans = []
    for axis, length in enumerate(image.shape):
        largest, most = (1, 8) if axis == sliced else (_TILE, 4 if sliced is None else 2)
        count = min(-(-length // largest), most)
        size = min(length // count, largest)
        starts = np.clip((np.arange(count) + 0.5) * length / count - size / 2, 0, length - size)
        # Each tile has its mirror image, so that a mirrored image gets the same window.
        mirrored = {int(each) for each in starts[: (count + 1) // 2]}
        mirrored |= {length - size - each for each in mirrored}
        spans.append([slice(start, start + size) for start in sorted(mirrored)])
    for box in itertools.product(*spans):
        tile = real_array(image[box]).astype(float)
        tile[np.isinf(tile)] = np.nan  # the call itself refuses these
        if (nulls := outliers.nulls(np.nan_to_num(tile))) is not None:
            tile[nulls] = np.nan
        yield tile if sliced is None else tile.squeeze(sliced)


def _mean_power(tiles: np.ndarray) -> np.ndarray:
    """Return the mean squared cosine transform of the tiles, on no fixed scale."""
    known = ~np.isnan(tiles)
    if not known.any():
        return np.zeros(tiles.shape[1:])
    # A few hot pixels would otherwise count as noise all over the image.
    low, middle, high = np.percentile(tiles[known], [0.01, 50, 99.99])
    tiles = (np.clip(tiles, low, high) - middle) / (high - low or 1)
    for tile, has_data in zip(tiles, known, strict=True):
        if not has_data.any():
            tile[:] = 0
        elif not has_data.all():
            nearest = ndimage.distance_transform_edt(
                ~has_data, return_distances=False, return_indices=True
            )
            tile[:] = tile[tuple(nearest)]
    return np.mean(fft.dctn(tiles, axes=(1, 2), norm="ortho") ** 2, axis=0)
