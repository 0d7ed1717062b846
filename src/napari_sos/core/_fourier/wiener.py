"""The spectrum of an image's noise, and a Wiener filter against it, both in local windows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from .._kernels.threads import in_parallel
from .._kernels.types import Floats, Mask
from .._shared.progress import Progress, report
from .._shared.windows import gaussian
from . import transform, windows
from .transform import Axes, Weights

_TILE_SAMPLES = 200
"""About this much of the last axis makes a tile, whose rings then stay in the cache."""
_LEAST_FLOOR = 1e-4
"""No error is taken for less than this share of the noise's power, so no weight is infinite."""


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
    """(node, node, k1, k2, node, frequency). The frequencies are padded with zeros."""
    nodes: Sequence[np.ndarray]
    """For each of three axes, their distances from the middle of the whole image."""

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


def mean_power(
    image: Floats, layout: Layout, sigmas: Sequence[float], live: Mask | None = None
) -> Spectrum:
    """Average `local_power` in a Gaussian of `sigmas` samples. The image is 0 where not `live`."""
    local = local_power(image, layout)
    steps = [s * layout.overlap / size for s, size in zip(sigmas, layout.sizes, strict=True)]
    first, second, third = [0, *steps][-3:]
    window = (first, second, 0, 0, third, 0)
    power = gaussian(local.power, window)
    if live is not None:
        # By Parseval's theorem, the mask's mean power is the share of each window that is live.
        shares = local_power(live.astype(np.float32), layout).power.sum((2, 3, 5), keepdims=True)
        shares /= np.prod([size // 2 for size in layout.sizes])
        power /= np.maximum(gaussian(shares, window), np.float32(1e-6))
    return Spectrum(power, local.nodes)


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
    image where the pilot has more than noise that the base lacks.
    """
    axes = layout.axes(box)
    out = np.zeros([each.targets.max() + 1 for each in axes], np.float32)
    images = tuple(map(_three_axes, (image, base, pilot)))
    weights = Weights(*np.array([to_zero, to_base, max(floor, _LEAST_FLOOR)], np.float32))
    arguments = (images, axes, noise.power, noise.nearest(axes), weights, out)
    phases = _phases(axes)
    for done, tiles in enumerate(phases, 1):
        in_parallel(transform.filter_tiles, len(tiles), *arguments, tiles)
        report(progress, done / len(phases))
    return out if image.ndim == 3 else out[0]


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
