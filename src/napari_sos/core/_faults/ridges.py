"""Faults as points on the image's own grid, placed to a fraction of a trace."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from .._kernels.types import Floats

_HALF_BAND = 1.1
"""Traces from a ridge at which the likelihood has fallen to a half."""


@dataclass(frozen=True)
class Ridges:
    """Where faults cross the gaps between traces along one lateral axis."""

    axis: int
    gaps: tuple[np.ndarray, ...]
    """Index arrays of the sample before each gap."""
    fraction: Floats
    """How far across the gap the fault is, from 0 to 1."""
    likelihood: Floats

    def above(self, least: float) -> Ridges:
        """Return the points that are more likely than this."""
        kept = self.likelihood > least
        gaps = tuple(each[kept] for each in self.gaps)
        return Ridges(self.axis, gaps, self.fraction[kept], self.likelihood[kept])

    def beside(
        self, steps: Iterable[int], shape: tuple[int, ...]
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Yield, for each step from the gaps, the flat indices inside `shape` and their mask."""
        flat, stride = np.ravel_multi_index(self.gaps, shape), math.prod(shape[self.axis + 1 :])
        for step in steps:
            trace = self.gaps[self.axis] + step
            inside = (trace >= 0) & (trace < shape[self.axis])
            yield (flat + step * stride)[inside], inside

    def nearest(self) -> tuple[np.ndarray, ...]:
        """Return index arrays of the sample nearest to each point."""
        index = list(self.gaps)
        index[self.axis] = index[self.axis] + (self.fraction > 0.5)
        return tuple(index)


def as_sections(image: np.ndarray, axis: int) -> np.ndarray:
    """View an image as (section, trace, time), with traces along `axis`. In 3D it undoes itself."""
    return image[None] if image.ndim == 2 else image.swapaxes(axis, 1)


def thin_image(ridges: list[Ridges], shape: tuple[int, ...]) -> Floats:
    """Draw the likelihood on the sample nearest to each ridge, and 0 elsewhere."""
    image = np.zeros(shape, np.float32)
    for each in ridges:
        np.maximum.at(image.ravel(), np.ravel_multi_index(each.nearest(), shape), each.likelihood)
    return image


def wide_image(ridges: list[Ridges], shape: tuple[int, ...]) -> Floats:
    """Draw the likelihood, falling off with the distance from each ridge."""
    image = np.zeros(shape, np.float32)
    steps = range(-1, 3)
    for each in ridges:
        for step, (index, inside) in zip(steps, each.beside(steps, shape), strict=True):
            share = np.exp2(-(np.abs((step - each.fraction) / _HALF_BAND) ** 3))
            np.maximum.at(image.ravel(), index, (each.likelihood * share)[inside])
    return image
