"""Measuring an image's noise: how its variance grows with brightness, and its spectrum.

The model is that of photon counting with a camera or a scanner. The variance is a straight line in
the brightness, and the spectrum is a product of one curve for each axis. Both are fitted where the
image itself has least power: in the quieter half of its Fourier windows, and in the waves that are
short along at least one axis. Those hold every wavenumber of each axis, so the whole spectrum
follows from them.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from .._fourier.wiener import Layout, local_power
from .._kernels.types import Floats
from .._shared import checks
from .._shared.field import Field, long_axes, prepare, real_array
from .._shared.windows import gaussian

_WINDOW = {2: 16, 3: 8}
"""The size of the Fourier windows, by the number of axes."""
_TILE, _TILES = {2: 256, 3: 32}, {2: 4, 3: 3}
"""A large image is measured on tiles of this size, and on so many along each axis."""
_CLIP = 6.0
"""Times the geometric mean. Gaussian noise loses under 1% of its power above that."""
_MOST_CORRELATED = 0.82
"""Neighbours that are more alike than this along every axis, as after a Gaussian of sigma 1.1, show
a clean image's own texture. Then the only noise is what is left in the shortest waves."""
_FILL_SIGMAS = (6.0, 1.5)
_GROUPS, _LEAST_GROUP = 8, 8
"""The windows are sorted by brightness into up to so many groups, of at least so many."""


@dataclass(frozen=True)
class Noise:
    """The noise of an image. Sliced like the image, it denoises a part as in the whole."""

    deviation: float
    """At the `dark` brightness, in the image's units."""
    dark: float
    gain: float
    """The variance grows by this much for each unit of brightness. It is 1 for photon counts."""
    curves: tuple[tuple[float, ...], ...]
    """For each axis, the power from the lowest wavenumber to the highest, with a mean of 1."""
    places: tuple[range, ...]
    """For each axis, twice the samples' distances from the middle of the whole image."""

    @classmethod
    def white(cls, deviation: float, shape: tuple[int, ...]) -> Noise:
        """Return noise that is new on every sample, and equally strong everywhere."""
        places = tuple(range(1 - size, size, 2) for size in shape)
        return cls(deviation, 0.0, 0.0, ((1.0,),) * len(shape), places)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.places))

    def __getitem__(self, box: tuple[slice, ...]) -> Noise:
        cut = tuple(each[span] for each, span in zip(self.places, box, strict=True))
        return replace(self, places=cut)


def resolve(given: Noise | float | None, image: Any) -> Noise:
    """Return the argument `noise` in full. `image` is anything with a shape and slicing."""
    shape = tuple(image.shape)
    checks.axes("image", shape, len(long_axes(shape)), (2, 3))
    if isinstance(given, Noise):
        checks.same_shape("noise", given.shape, shape)
        return given
    return measure(image) if given is None else Noise.white(checks.number("noise", given, 0), shape)


def measure(image: Any) -> Noise:
    """Fit the model to an image, of which only a few tiles are read. A clean one has no noise."""
    shape = tuple(image.shape)
    axes, none = long_axes(shape), Noise.white(0.0, shape)
    if len(axes) < 2:
        return none
    found = [_windows(real_array(image[box])) for box in _tiles(shape)]
    brightness, powers = (np.concatenate(each) for each in zip(*found, strict=True))
    if not len(powers):
        return none
    wavenumbers: np.ndarray = np.indices(powers.shape[1:])
    short = wavenumbers.max(0) >= powers.shape[1] // 2
    means, logs = _quiet_groups(brightness, powers, ~short & (wavenumbers.max(0) > 0))

    # In logarithms, the power is a sum of one term for the group and one for each axis.
    levels = logs[:, short].mean(1)
    terms = np.hstack([np.eye(powers.shape[1])[each[short]] for each in wavenumbers])
    fit = np.linalg.lstsq(terms, logs[:, short].mean(0) - levels.mean())[0]
    curves = np.exp(fit).reshape(len(axes), -1)
    cosines = np.cos(np.pi * (np.arange(curves.shape[1]) + 0.5) / curves.shape[1])
    if np.min(curves @ cosines / curves.sum(1)) > _MOST_CORRELATED:
        curves[:] = curves[:, -1:]
    variances = np.exp(levels) * curves.mean(1).prod()
    by_axis = dict(zip(axes, (curves / curves.mean(1, keepdims=True)).tolist(), strict=True))

    # The line runs through the darkest group, so that no variance comes out negative.
    above, weights = means - means[0], variances.min() / variances
    gain = max(weights @ (above * (variances - variances[0])), 0) / (weights @ above**2 or 1)
    return replace(
        none,
        deviation=math.sqrt(variances[0] if gain else variances.mean()),
        dark=float(means[0]),
        gain=float(gain),
        curves=tuple(tuple(by_axis.get(axis, [1.0])) for axis in range(len(shape))),
    )


def _tiles(shape: tuple[int, ...]) -> Iterator[tuple[slice, ...]]:
    """Yield the boxes to measure. A mirrored or turned image is measured on the same samples."""
    ndim = len(long_axes(shape))
    tile, count = _TILE[ndim], _TILES[ndim]
    spans = []
    for size in shape:
        if size <= count * tile:
            spans.append([slice(0, size)])
        else:
            starts = [round((k + 0.5) * size / count - tile / 2) for k in range(count // 2)]
            spans.append([slice(a, a + tile) for s in starts for a in (s, size - tile - s)])
            if count % 2:
                spans[-1].append(slice((size - tile) // 2, size - (size - tile) // 2))
    return product(*spans)


def _windows(tile: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the brightness and the spectrum of each window that has data and is not constant."""
    from scipy import ndimage  # It is slow to import, and every call by blocks imports this module.

    field = prepare(tile, mute=False)
    data, size = filled(field), _WINDOW[field.data.ndim]
    layout = Layout([np.arange(n) - (n - 1) / 2 for n in data.shape], [size] * data.ndim)
    spectrum = local_power(data - data.mean(), layout)
    powers = np.moveaxis(spectrum.power[..., : size // 2], 4, 2)
    powers = powers.reshape(-1, *[size // 2] * data.ndim)
    nodes = zip(spectrum.nodes[-data.ndim :], data.shape, strict=True)
    centres = np.reshape(
        np.meshgrid(*(c + (n - 1) / 2 for c, n in nodes), indexing="ij"), (data.ndim, -1)
    )

    def at_centres(values: Floats) -> np.ndarray:
        """Average in a Gaussian as wide as the square of the windows' taper."""
        means = gaussian(values, 0.18 * size)
        return ndimage.map_coordinates(means, centres, float, order=1, mode="mirror")

    brightness = at_centres(data)
    usable = powers.reshape(len(powers), -1)[:, 1:].max(1) > 1e-12 * np.square(np.ptp(data))
    usable &= np.ptp(data) > 0
    shares = np.ones(len(powers))
    if field.live is not None:
        shares = at_centres(field.live.astype(np.float32))
        usable &= shares > 0.8 * shares.max()
    scale = 2.0**field.exponent
    return brightness[usable] * scale, (powers[usable].T * (scale**2 / shares[usable])).T


def _quiet_groups(
    brightness: np.ndarray, powers: np.ndarray, long: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the mean brightness and the log spectrum of the quieter half of each group.

    They are chosen by their `long` waves, which leaves the noise in the others unbiased. Powers far
    above their geometric mean are those of an edge, and are clipped.
    """
    powers = np.maximum(powers, 1e-14 * powers.max())
    logs = np.log(powers)
    busy = logs[:, long].mean(1)
    count = int(np.clip(len(powers) // _LEAST_GROUP, 1, _GROUPS))
    groups = np.array_split(np.argsort(brightness), count)
    quiet = [each[np.argsort(busy[each])[: (len(each) + 1) // 2]] for each in groups]
    spectra = [np.minimum(powers[q], _CLIP * np.exp(logs[q].mean(0))).mean(0) for q in quiet]
    return np.array([brightness[q].mean() for q in quiet]), np.log(spectra)


def filled(field: Field) -> Floats:
    """Return the data with its gaps filled from round about, so that they make no edges."""
    if field.live is None or not field.live.any():
        return field.data
    live = field.live.astype(np.float32)
    values = np.full_like(live, field.data.sum(dtype=float) / live.sum(dtype=float))
    for sigma in _FILL_SIGMAS:  # Each window takes over where it has enough data.
        weight, slight = gaussian(live, sigma), np.float32(1e-3)
        values = (gaussian(field.data, sigma) + slight * values) / (weight + slight)
    return np.where(field.live, field.data, values)


class Stabiliser:
    """A change of scale after which the noise has the same variance at every brightness.

    It is Anscombe's transform f, for which f' is 1 over the noise's deviation, taken to first order
    about the local brightness m: ``f(m) + f'(m) (x - m)``. Unlike f itself, that has an exact
    inverse, however few the photons. Its unit is `scale` deviations.
    """

    def __init__(self, noise: Noise, exponent: int, brightness: Floats, scale: float) -> None:
        deviation = math.ldexp(noise.deviation, -exponent)
        rise = (brightness - np.float32(math.ldexp(noise.dark, -exponent))) / np.float32(deviation)
        slope = np.float32(noise.gain / noise.deviation)
        # Below the darkest group, the variance falls to half of that group's and no further.
        rising = np.maximum(rise, np.float32(-0.5 / max(float(slope), 1e-30)))
        root = np.sqrt(1 + slope * rising)
        self._brightness, self._step = brightness, root * np.float32(deviation * scale)
        self._level = (2 * rising / (1 + root) + (rise - rising) / root) / np.float32(scale)

    def forward(self, image: Floats) -> Floats:
        return (image - self._brightness) / self._step + self._level

    def inverse(self, image: Floats) -> Floats:
        """Undo `forward`, in place."""
        image -= self._level
        image *= self._step
        image += self._brightness
        return image
