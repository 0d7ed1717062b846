"""The patches of an image and their texture, which no click changes."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import ndimage

from .._kernels.types import Floats, Mask
from .._shared.field import Field
from .._shared.progress import Progress, report, stages
from .._shared.windows import gaussian, gaussians, masked_mean
from ..tensors import estimate
from .envelope import band_pass, envelope, squared_gradient
from .felzenszwalb import Indices, compare_regions
from .patches import Graph, paint, patches
from .tuning import TUNINGS

_MOST_PATCHES = 20_000
"""More than this makes a click slow."""
_MOST_SAMPLES = 2**23
"""A larger cube has patches many samples wide, which half the resolution is enough to find."""


@dataclass(frozen=True)
class PatchFeatures:
    """The patches of an image, and the texture of each. Lengths are in the image's samples."""

    step: int
    """The image's samples to one of `labels`, along each axis."""
    labels: Indices
    graph: Graph
    length: np.ndarray
    """For each edge, the distance between the centres of its patches."""
    dip_change: np.ndarray
    """For each edge, the change in the normalised structure tensor, for each sample of length."""
    border: np.ndarray
    """Each patch's area on the border of the data."""
    brightness: np.ndarray
    """The mean logarithm of the envelope."""
    surroundings: np.ndarray
    """For each edge, the envelope in a wide window."""
    layering: np.ndarray
    """From 0 where gradients point every way to 1 where they are parallel."""
    enclosures: dict[tuple[int, ...], Any]
    """The enclosures that have been found, by the patches that were clicked."""

    def at(self, points: np.ndarray) -> np.ndarray:
        """Return the patches that hold some (count, ndim) points, each once."""
        return np.setdiff1d(self.labels[tuple(points.T // self.step)], [-1])

    def mask(self, chosen: Mask, shape: tuple[int, ...]) -> Mask:
        """Return the samples of the chosen patches, in an image of that shape."""
        mask = paint(chosen, self.labels)
        for axis in reversed(range(mask.ndim)):
            mask = mask.repeat(self.step, axis)
        return mask[tuple(map(slice, shape))]


_last: tuple[object, PatchFeatures] | None = None


def patch_features(field: Field, progress: Progress | None = None) -> PatchFeatures:
    """Return the features of a field. The last are kept, and known again by their image."""
    global _last
    step = 1
    if field.data.ndim == 3 and field.data.size > _MOST_SAMPLES:
        step, field = 2, _halved(field)
    digest = hashlib.sha256(field.data.data)
    if field.live is not None:
        digest.update(np.packbits(field.live).data)
    key, last = (field.data.shape, step, digest.digest()), _last
    if last is None or last[0] != key:
        _last = None
        _last = last = key, _measure(field, step, progress)
    report(progress, 1)
    return last[1]


def _halved(field: Field) -> Field:
    """Return the mean of the live samples in each block that is two samples wide."""

    def sums(values: np.ndarray) -> np.ndarray:
        for axis in range(values.ndim):
            before = (slice(None),) * axis
            total, odd = values[*before, ::2].copy(), values[*before, 1::2]
            total[*before, : odd.shape[axis]] += odd
            values = total
        return values

    count = sums(field.live_mask.view(np.uint8))
    data = sums(field.data) / np.maximum(count, 1)
    return Field(data, None if count.all() else count > 0, None, field.exponent, data.shape)


def _measure(field: Field, step: int, progress: Progress | None) -> PatchFeatures:
    measuring, splitting, averaging, orienting = stages(progress, 2, 4, 2, 2)
    bright = envelope(band_pass(field, step), field.live)
    measuring(1)
    labels, graph = _few_patches(bright)
    splitting(1)

    def total(index: np.ndarray, values: np.ndarray | None = None) -> np.ndarray:
        weights = None if values is None else np.broadcast_to(values, index.shape).ravel()
        return np.bincount(index.ravel(), weights, len(graph.size) + 1)[1:]

    index = np.add(labels, 1, dtype=np.intp)
    grid: Sequence[np.ndarray] = np.indices(labels.shape, np.float32, sparse=True)
    centre = np.stack([total(index, x) / graph.size for x in grid], axis=1)
    border = np.sum([total(index.take([0, -1], axis)) for axis in range(index.ndim)], axis=0)
    if field.live is not None:
        border += total(index[ndimage.binary_dilation(labels < 0)])
    np.nan_to_num(bright, copy=False, nan=1)
    brightness = total(index, gaussian(np.log(bright), 1 / step)) / graph.size
    del index
    at = tuple(np.rint(centre).astype(np.intp).T)
    surroundings = gaussian(bright, TUNINGS["enclosure"].surroundings_sigma / step)[at]
    del bright
    averaging(1)
    layering, tensor = _texture(field, step, at, orienting)

    length = step * np.linalg.norm(centre[graph.first] - centre[graph.second], axis=1) + 0.1
    dip_change = np.linalg.norm(tensor[graph.first] - tensor[graph.second], axis=1) / length
    surroundings = (surroundings[graph.first] + surroundings[graph.second]) / 2
    face = step ** (labels.ndim - 1)
    graph = replace(graph, size=graph.size * face * step, area=graph.area * face)
    border = border * face
    return PatchFeatures(
        step, labels, graph, length, dip_change, border, brightness, surroundings, layering, {}
    )


def _few_patches(bright: Floats) -> tuple[Indices, Graph]:
    """Return the envelope's basins, the smaller merged across faint borders if there are many."""
    labels, graph = patches(bright)
    region = np.arange(len(graph.size), dtype=np.int32)
    while len(graph.size) > _MOST_PATCHES and len(graph.first):
        small = 1.2 * np.median(graph.size) + 1
        edges = graph.first, graph.second, graph.brightness
        merged = compare_regions(*edges, graph.size, graph.level, 0, small)
        if merged.max() + 1 == len(merged):
            break
        region, graph = merged[region], graph.merged(merged)
    return paint(region, labels, -1), graph


def _texture(
    field: Field, step: int, at: tuple[np.ndarray, ...], progress: Progress
) -> tuple[np.ndarray, np.ndarray]:
    """Return the layering at some samples, and the flattened tensor without its isotropic part.

    Gradients are normalised first, so that faint layers count in full.
    """
    ndim = field.data.ndim
    smooth, support = masked_mean(field.data, field.live, gaussians(0.7, field.data.shape))
    power = gaussian(squared_gradient(smooth), 1.5 / step)
    trust: Floats = 1 / (power + np.float32(1e-4 * power.mean(dtype=float) + 1e-30))
    data = field.data
    if field.live is not None and support is not None:
        data = np.where(field.live, data, smooth)
        trust *= support**8
    del smooth, power, support
    gradient_sigma = max(0.7 / step, 0.5)  # A narrower Gaussian is too coarsely sampled.
    tensors = estimate(
        data, TUNINGS["enclosure"].tensor_sigma / step, gradient_sigma, trust, progress
    )
    del trust
    values, normal = np.maximum(tensors.eigenvalues[at], 0) + 1e-12, tensors.u[at]
    shares = values / values.sum(axis=1, keepdims=True)
    layering = np.clip((ndim * np.sum(shares**2, axis=1) - 1) / max(ndim - 1, 1), 0, 1)
    outer = normal[:, :, None] * normal[:, None, :] - np.eye(ndim) / ndim
    return layering, np.sqrt(layering)[:, None] * outer.reshape(-1, ndim**2)
