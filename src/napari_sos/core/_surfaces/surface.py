"""A fault as a surface: its place along one lateral axis, in each section and at each time."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from .._kernels.types import Floats
from .joining import normal

_WIDEST_HOLE = {2: np.inf, 3: 40}
"""In units of the resolution. A wider one in a surface is a bay of its outline."""
_SMOOTHING = 1.5
"""The sigma, in the same units, that takes the steps out from between patches."""
_EDGE = 16
"""Samples from the top and the bottom within which the search can lose a fault."""


@dataclass(frozen=True)
class FaultSurface:
    """Arrays of (section, time), which are NaN off the fault. A 2D image has one section."""

    ndim: int
    axis: int
    """The lateral axis that the fault crosses most squarely, along which the sections run."""
    corner: tuple[int, int]
    """The section and the time of the arrays' first element."""
    place: Floats
    shift: Floats
    """How much later a layer is after the fault than before it, along `axis`. It is held halfway
    between the layer's two cutoffs."""
    confidence: Floats
    """In the shift, from 0 to 1."""
    spread: np.ndarray
    """At each time, over how many traces the image blurs the fault."""
    painted: bool = False
    """Whether the user drew it, so that it holds even where the layers run on across it."""

    @property
    def on(self) -> np.ndarray:
        return ~np.isnan(self.place)

    def part(self, kept: np.ndarray) -> FaultSurface:
        """Only where an array of (section, time) is true."""
        off = np.where(kept, np.float32(0), np.float32(np.nan))
        place, shift, confidence = (
            each + off for each in (self.place, self.shift, self.confidence)
        )
        return replace(self, place=place, shift=shift, confidence=confidence)

    def completed(self, samples: int) -> FaultSurface:
        """Return it carried to a top or bottom that it nearly meets, with only sure throws.

        A doubtful throw becomes that of the nearest sure one. The image has so many `samples`.
        """
        sure = self.confidence > 0.5
        if not sure.any():
            return self
        top, bottom = self.corner[1], samples - self.corner[1] - self.place.shape[1]
        pads = (0, 0), (top * (top < _EDGE), bottom * (bottom < _EDGE))
        off = np.pad(0 * self.place, pads, "edge")
        place = replace(self, place=np.pad(self.place, pads, constant_values=np.nan)).extended()
        nearest = ndimage.distance_transform_edt(~np.pad(sure, pads), None, False, True)
        return replace(
            self,
            corner=(self.corner[0], top - pads[1][0]),
            place=place + off,
            shift=np.pad(self.shift, pads)[tuple(nearest)] + off,
            confidence=1 + off,
            spread=np.pad(self.spread, pads[1], "edge"),
        )

    def points(self) -> np.ndarray:
        """The fractional indices of the elements that are `on`, a row each."""
        section, time = np.nonzero(self.on)
        columns: list[np.ndarray] = [section + self.corner[0], time + self.corner[1]][
            3 - self.ndim :
        ]
        columns.insert(self.axis, self.place[section, time])
        return np.column_stack(columns)

    def throws(self) -> Floats:
        """At each of `points`, that of the layer which meets it on the downthrown side."""
        sections, times = np.nonzero(self.on)
        own = np.abs(self.shift[sections, times])
        halfway = np.maximum(np.rint(times - own / 2).astype(np.intp), 0)
        above = np.abs(self.shift[sections, halfway])
        return np.where(np.isnan(above), own, above)

    def extended(self) -> Floats:
        """The place in the whole rectangle, carried on parallel to the fault's plane."""
        plane = _plane(self.place)
        nearest = ndimage.distance_transform_edt(~self.on, None, False, True)
        return (plane + (self.place - plane)[tuple(nearest)]).astype(np.float32)

    def slopes(self) -> list[np.ndarray]:
        """Traces for each section and for each sample, in the whole rectangle."""
        place = self.extended()
        return [
            np.gradient(place, axis=k) if size > 1 else np.zeros_like(place)
            for k, size in enumerate(place.shape)
        ]

    def samples(
        self, shape: tuple[int, ...], margin: float | np.ndarray | None = None
    ) -> tuple[tuple[np.ndarray, ...], np.ndarray]:
        """Indices into an image, and for each the row of `points` that it belongs to.

        They touch at least at their corners, or with a `margin` in traces make a solid wall.
        """
        points = self.points()
        slope = np.minimum(np.abs(self.slopes()).max(axis=0)[self.on], 4)
        half = np.maximum(slope - 1, 0) / 2 if margin is None else margin + slope / 2
        first, last = (
            np.clip(np.rint(points[:, self.axis] + way * half), 0, shape[self.axis] - 1).astype(int)
            for way in (-1, 1)
        )
        counts = last - first + 1
        rows = np.repeat(np.arange(len(points)), counts)
        index = list(points[rows].astype(np.intp).T)
        index[self.axis] = np.arange(len(rows)) + (first - np.cumsum(counts) + counts)[rows]
        return tuple(index), rows


def surface_through(points: np.ndarray, units: np.ndarray) -> FaultSurface:
    """From rows of indices and a likelihood. Its holes are bridged, and it has no shift yet."""
    ndim = len(units)
    squarely = np.abs(normal(points[:, :-1])[:-1])
    # What is painted on one section crosses that section: it does not lie in it.
    axis = int(np.where(np.ptp(points[:, :-2], axis=0) > 0, squarely, -1).argmax())
    cells = np.zeros((2, len(points)), np.intp)
    cells[3 - ndim :] = np.rint(np.delete(points[:, :-1], axis, axis=1)).T
    corner = cells.min(axis=1)
    index = tuple(cells - corner[:, None])
    sums = np.zeros((2, *np.ptp(cells, axis=1) + 1))
    weights = points[:, -1]
    for total, values in zip(sums, (1, points[:, axis]), strict=True):
        np.add.at(total, index, weights * values)
    place = sums[1] / np.where(sums[0] > 0, sums[0], np.nan)

    steps = np.array([units[1 - axis], units[-1]])
    place = _bridged(place, _WIDEST_HOLE[ndim] * steps[1])
    place = _bridged(place.T, _WIDEST_HOLE[ndim] * steps[0]).T
    on, plane = ~np.isnan(place), _plane(place)
    total, count = (
        ndimage.gaussian_filter(each, _SMOOTHING * steps)
        for each in (np.nan_to_num(place - plane), on.astype(float))
    )
    off = np.where(on, np.float32(0), np.float32(np.nan))
    place = (plane + total / (count + off)).astype(np.float32)
    return FaultSurface(
        ndim, axis, (int(corner[0]), int(corner[1])), place, off, off, np.ones(on.shape[1])
    )


def _plane(place: np.ndarray) -> np.ndarray:
    on = ~np.isnan(place)
    offsets = np.indices(place.shape) - np.argwhere(on).mean(axis=0)[:, None, None]
    design, mean = offsets[:, on], place[on].mean(dtype=float)
    slopes = np.linalg.lstsq(design @ design.T, design @ (place[on] - mean))[0]
    return mean + np.tensordot(slopes, offsets, 1)


def _bridged(values: np.ndarray, widest: float) -> np.ndarray:
    """With straight lines across the gaps in each row."""
    index, known = np.arange(values.shape[1]), ~np.isnan(values)
    before = np.maximum.accumulate(np.where(known, index, 0), axis=1)
    after = np.minimum.accumulate(np.where(known, index, index[-1])[:, ::-1], axis=1)[:, ::-1]
    low, high = (np.take_along_axis(values, each, 1) for each in (before, after))
    line = low + (high - low) * (index - before) / np.maximum(after - before, 1)
    return np.where(after - before <= widest, line, values)
