"""The spectrum of an image's noise, and filters against it, in local windows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from .._kernels.simd import LANES
from .._kernels.threads import in_parallel
from .._kernels.types import Floats, Mask
from .._shared.progress import Progress, report
from .._shared.windows import gaussian
from . import transform, windows
from .gains import Weights
from .transform import Axes

_TILE_SAMPLES = 200
"""About this much of the last axis makes a tile, whose rings then stay in the cache."""
_LEAST_FLOOR = 1e-4
"""No error is taken for less than this share of the noise's power, so no weight is infinite."""
_NO_POWER = np.float32(1e-30)


@dataclass(frozen=True)
class Layout:
    """The windows on a 2D or 3D image. Each field has an entry for each axis."""

    places: Sequence[np.ndarray]
    """The samples' distances from the middle of the whole image."""
    sizes: Sequence[int]
    """Even numbers of samples, and multiples of `overlap`."""
    overlap: int = 2
    """How many windows along an axis cover each sample."""
    shift: float = 0.0
    """In hops. Two filters in turn do better with 0 and 1/2 than with the same windows."""

    def axes(self, box: Sequence[slice] = ()) -> Axes:
        """Place the windows that touch a `box`, on three axes."""
        spans = [*box, *[slice(None)] * (len(self.sizes) - len(box))]
        *lateral, times = (
            windows.place(places, size, size // self.overlap, self.shift, span)
            for places, size, span in zip(self.places, self.sizes, spans, strict=True)
        )
        planes, traces = [windows.absent(), *lateral][-2:]
        return planes, windows.for_ring(traces), windows.for_rows(times)


@dataclass(frozen=True)
class Spectrum:
    """The power of noise by place and by frequency. White noise has its variance throughout.

    A wave and its mirror image along any axis have the same power.
    """

    power: Floats
    """(node, node, k1, k2, node, frequency). Frequencies are padded to whole vectors."""
    nodes: Sequence[np.ndarray]
    """For each of three axes, their distances from the middle of the whole image."""

    @classmethod
    def separable(cls, curves: Sequence[np.ndarray], layout: Layout) -> Spectrum:
        """Return the product of one curve for each axis, which is the same at every place.

        A curve holds the power in equal bands, from the lowest wavenumber to the highest.
        """

        def middles(count: int) -> np.ndarray:
            return (np.arange(count) + 0.5) / count

        pairs = zip(curves, layout.sizes, strict=True)
        along = [np.interp(middles(size // 2), middles(len(each)), each) for each, size in pairs]
        first, second, last = [np.ones(1), *along][-3:]
        power = np.einsum("a,b,c", first, second, np.pad(last, (0, -len(last) % LANES)))
        return cls(
            np.array(power[None, None, :, :, None], np.float32, order="C"), [np.zeros(1)] * 3
        )

    def nearest(self, axes: Axes) -> tuple[np.ndarray, ...]:
        """Return the node that is nearest to each window, on each axis."""
        found = []
        for nodes, each in zip(self.nodes, axes, strict=True):
            step = nodes[1] - nodes[0] if len(nodes) > 1 else np.inf
            # Rounded before the first node is taken off, so that ties fall alike in every block.
            index = np.rint(each.centres / step) - np.rint(nodes[0] / step)
            found.append(index.clip(0, len(nodes) - 1).astype(np.intp))
        return tuple(found)


def local_power(image: Floats, layout: Layout) -> Spectrum:
    """Return the power of each window, with a node at its centre."""
    axes = layout.axes()
    (n0, n1, n2), (k1, k2, _) = (
        [len(each.centres) for each in axes],
        [each.wavenumbers for each in axes],
    )
    power = np.empty((n0, n1, k1, k2, n2, axes[2].coefficients // 2), np.float32)
    tiles = np.concatenate(_phases(axes))
    in_parallel(transform.power_of_tiles, len(tiles), _three_axes(image), axes, power, tiles)
    return Spectrum(power, [each.centres for each in axes])


def mean_power(image: Floats, layout: Layout, sigmas: Sequence[float]) -> Spectrum:
    """Average `local_power` in a Gaussian of `sigmas` samples."""
    local = local_power(image, layout)
    return Spectrum(gaussian(local.power, _among_windows(sigmas, layout)), local.nodes)


def typical_power(
    image: Floats, layout: Layout, sigmas: Sequence[float], live: Mask | None = None
) -> Spectrum:
    """Estimate the `mean_power` of noise by a geometric mean, which a few events hardly raise.

    The image is 0 where it is not `live`.
    """
    local, window = local_power(image, layout), _among_windows(sigmas, layout)
    # A window of zeros tells nothing, and would count without bound.
    weights = (local.power.max((2, 3, 5), keepdims=True) > _NO_POWER).astype(np.float32)
    if live is not None:
        # By Parseval's theorem, the mask's mean power is the share of each window that is live.
        shares = local_power(live.astype(np.float32), layout).power.sum((2, 3, 5), keepdims=True)
        shares /= np.prod([size // 2 for size in layout.sizes])
        np.divide(local.power, np.maximum(shares, np.float32(1e-6)), out=local.power)
        weights *= shares
    logs = np.log(np.maximum(local.power, _NO_POWER, out=local.power), out=local.power)
    logs *= weights
    # Where no window counts, this leaves a power of 1, which acts on nothing but zeros.
    logs = gaussian(logs, window) / np.maximum(gaussian(weights, window), np.float32(1e-30))
    logs += np.float32(_log_bias(image.ndim))
    return Spectrum(np.exp(logs, out=logs), local.nodes)


def _log_bias(ndim: int) -> float:
    """Return how far the mean log of noise's `local_power` is below the log of its mean.

    That power is the mean of n waves, and so has a gamma distribution: the bias is ln n - psi(n).
    """
    waves = 2 ** (ndim - 1)
    return math.log(waves) + np.euler_gamma - sum(1 / k for k in range(1, waves))


def _among_windows(sigmas: Sequence[float], layout: Layout) -> tuple[float, ...]:
    """Turn sigmas in samples into those along the axes of a `Spectrum`."""
    steps = [s * layout.overlap / size for s, size in zip(sigmas, layout.sizes, strict=True)]
    first, second, third = [0, *steps][-3:]
    return first, second, 0, 0, third, 0


def wiener(
    image: Floats,
    base: Floats,
    pilot: Floats,
    noise: Spectrum,
    layout: Layout,
    *,
    to_zero: float,
    to_base: float,
    floor: float = 0,
    keep_mean: bool = True,
    box: Sequence[slice] = (),
    progress: Progress | None = None,
) -> Floats:
    """Estimate the signal in a `box` of an image, wave by wave.

    The image Y, the `base` B and zero are three guesses at each wave of the signal. Their errors
    have the powers N, ``|P - B|^2`` and ``|P|^2``, where N is the noise's and P is the `pilot`. The
    estimate is their mean, with each weighted by 1 over that power::

        (Y + b B) / (1 + z + b),   z = to_zero N / (|P|^2 + floor N),
                                   b = to_base N / (|P - B|^2 + floor N)

    So it is near the base where that explains the pilot, zero where the pilot has nothing, and the
    image where the pilot has more than noise that the base lacks. With `keep_mean`, z is 0 for the
    longest wave of each window, so that an offset changes nothing.
    """
    weights = to_zero, to_base, max(floor, _LEAST_FLOOR)
    return _filter((image, base, pilot), noise, layout.axes(box), weights, keep_mean, progress)


def threshold(
    image: Floats, noise: Spectrum, layout: Layout, level: float, progress: Progress | None = None
) -> Floats:
    """Keep the waves of an image whose power P is above `level` times the noise's, N.

    Their gain is ``1 / (1 + (level N / P)^4)``, which is steep and has no step.
    """
    return _filter((image,), noise, layout.axes(), (level, 0, _LEAST_FLOOR), False, progress)


def _filter(
    images: Sequence[Floats],
    noise: Spectrum,
    axes: Axes,
    weights: Sequence[float],
    keep_mean: bool,
    progress: Progress | None,
) -> Floats:
    out = np.zeros([each.targets.max() + 1 for each in axes], np.float32)
    three = (tuple(map(_three_axes, images)) * 3)[:3]  # one type, so that it is compiled once
    gains = noise.power, noise.nearest(axes), Weights(*np.array(weights, np.float32)), keep_mean
    arguments = (three, len(images), axes, *gains, out)
    phases = _phases(axes)
    for done, tiles in enumerate(phases, 1):
        in_parallel(transform.filter_tiles, len(tiles), *arguments, tiles)
        report(progress, done / len(phases))
    return out if images[0].ndim == 3 else out[0]


def _phases(axes: Axes) -> list[np.ndarray]:
    """Group the tiles so that none overlaps another in its group, and threads need no locks.

    A tile is its window on the first axis, and its first window and their count on the last. The
    groups take turns, so the sums do not depend on the number of threads.
    """
    planes, _, times = axes
    count, apart = len(times.centres), planes.size // planes.hop
    parts = max(count * times.hop // max(_TILE_SAMPLES, 2 * times.size), 1)
    spans = [(each[0], len(each)) for each in np.array_split(np.arange(count), parts)]
    groups = (
        [(i, *span) for i in range(first, len(planes.centres), apart) for span in spans[odd::2]]
        for first, odd in product(range(apart), range(2))
    )
    return [np.array(group, np.intp) for group in groups if group]


def _three_axes(image: Floats) -> Floats:
    return np.require(image, np.float32, ["C", "W"]).reshape(-1, *image.shape[-2:])
