"""A fault's surface: its place along one lateral axis, in each section and at each time."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from .._kernels.types import Floats
from .tuning import TUNINGS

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
    certainty: float | None = None
    """From 0 to 1, by the likelihood that the search gathered on it, if it has been weighed."""

    @property
    def on(self) -> np.ndarray:
        return ~np.isnan(self.place)

    def part(self, kept: np.ndarray) -> FaultSurface:
        """Return the part where an array of (section, time) is true."""
        off = np.where(kept, np.float32(0), np.float32(np.nan))
        place, shift, confidence = (
            each + off for each in (self.place, self.shift, self.confidence)
        )
        return replace(self, place=place, shift=shift, confidence=confidence)

    def cropped(self) -> FaultSurface:
        """Return the same surface in the smallest arrays that hold it."""
        (box,) = ndimage.find_objects(self.on.view(np.uint8))
        place, shift, confidence = (
            a[box].copy() for a in (self.place, self.shift, self.confidence)
        )
        corner = int(self.corner[0] + box[0].start), int(self.corner[1] + box[1].start)
        cut = replace(self, place=place, shift=shift, confidence=confidence)
        return replace(cut, corner=corner, spread=self.spread[box[1]])

    def cells(self, points: np.ndarray) -> tuple[np.ndarray, ...]:
        """Return the indices into its arrays of points that are given as rows of image indices."""
        cells = np.zeros((2, len(points)), np.intp)
        cells[3 - self.ndim :] = np.rint(np.delete(points, self.axis, axis=1)).T
        return tuple(cells - np.array(self.corner)[:, None])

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
        """Return the fractional indices of the elements that are `on`, a row each."""
        section, time = np.nonzero(self.on)
        columns: list[np.ndarray] = [section + self.corner[0], time + self.corner[1]][
            3 - self.ndim :
        ]
        columns.insert(self.axis, self.place[section, time])
        return np.column_stack(columns)

    def throws(self) -> Floats:
        """Return the throw of the layer that meets each of `points` on the downthrown side."""
        sections, times = np.nonzero(self.on)
        own = np.abs(self.shift[sections, times])
        halfway = np.maximum(np.rint(times - own / 2).astype(np.intp), 0)
        above = np.abs(self.shift[sections, halfway])
        return np.where(np.isnan(above), own, above)

    def extended(self) -> Floats:
        """Return the place in the whole rectangle, carried on parallel to the fault's plane."""
        plane = _plane(self.place)
        rows, columns = ndimage.distance_transform_edt(np.isnan(self.place), None, False, True)
        return (plane + (self.place - plane).take(rows * plane.shape[1] + columns)).astype(
            np.float32
        )

    def slopes(self) -> list[np.ndarray]:
        """Return the traces that it moves by a section and by a sample, in the whole rectangle."""
        place = self.extended()
        return [
            np.gradient(place, axis=k) if size > 1 else np.zeros_like(place)
            for k, size in enumerate(place.shape)
        ]

    def samples(
        self, shape: tuple[int, ...], margin: float | np.ndarray | None = None
    ) -> tuple[tuple[np.ndarray, ...], np.ndarray]:
        """Return indices into an image, and for each the row of `points` that it belongs to.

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


def surface_through(
    points: np.ndarray, units: np.ndarray, widest: float | None = None
) -> FaultSurface:
    """Fit a surface, with no shift yet, to rows of indices and a likelihood.

    It is drawn across holes up to `widest` units wide, or by default as wide as the tuning has it.
    """
    ndim, tuning, points = len(units), TUNINGS[len(units)], points.astype(float)
    widest = tuning.widest_hole if widest is None else widest
    squarely = np.abs(normal(points[:, :-1])[:-1])
    # What is painted on one section crosses that section: it does not lie in it.
    axis = int(np.where(np.ptp(points[:, :-2], axis=0) > 0, squarely, -1).argmax())
    cells = np.zeros((2, len(points)), np.intp)
    cells[3 - ndim :] = np.rint(np.delete(points[:, :-1], axis, axis=1)).T
    corner = cells.min(axis=1)
    shape = tuple(np.ptp(cells, axis=1) + 1)
    index = np.ravel_multi_index(tuple(cells - corner[:, None]), shape)
    sums = [
        np.bincount(index, points[:, -1] * values, shape[0] * shape[1]).reshape(shape)
        for values in (1, points[:, axis])
    ]
    place = sums[1] / np.where(sums[0] > 0, sums[0], np.nan)

    steps = np.array([units[1 - axis], units[-1]])
    place = _bridged(place, widest * steps[1])
    place = _bridged(place.T, widest * steps[0]).T
    on, plane = ~np.isnan(place), _plane(place)
    both = np.stack([np.where(on, place - plane, 0), on], dtype=np.float32)
    total, count = ndimage.gaussian_filter(both, (0, *tuning.smoothing * steps), truncate=2.5)
    off = np.where(on, np.float32(0), np.float32(np.nan))
    place = (plane + total / (count + off)).astype(np.float32)
    return FaultSurface(
        ndim, axis, (int(corner[0]), int(corner[1])), place, off, off, np.ones(on.shape[1])
    )


def normal(points: np.ndarray) -> np.ndarray:
    """Return the normal of the plane, or in a section of the line, that fits the points best."""
    centred = points - points.mean(axis=0)
    return np.linalg.eigh(centred.T @ centred)[1][:, 0]


def _plane(place: np.ndarray) -> np.ndarray:
    """Fit a plane to the places that are not NaN, and return it in the whole rectangle."""
    on = ~np.isnan(place)
    counts = on.sum(axis=1), on.sum(axis=0)
    known, total = np.where(on, place, 0), counts[0].sum()
    sums = known.sum(axis=1, dtype=float), known.sum(axis=0, dtype=float)
    x, y = (np.arange(len(n)) - np.arange(len(n)) @ n / total for n in counts)
    xx, xy, yy = x**2 @ counts[0], x @ np.einsum("ij,j", on, y), y**2 @ counts[1]
    a, b = np.linalg.solve([[xx + 1e-6, xy], [xy, yy + 1e-6]], [x @ sums[0], y @ sums[1]])
    return (sums[0].sum() / total + a * x)[:, None] + b * y


def _bridged(values: np.ndarray, widest: float) -> np.ndarray:
    """Fill the gaps in each row with straight lines, if they are no wider than `widest`."""
    filled, known = values.copy(), np.flatnonzero(~np.isnan(values))
    steps = np.diff(known)
    gaps = np.flatnonzero((steps > 1) & (steps <= widest))
    gaps = gaps[known[gaps] % values.shape[1] + steps[gaps] < values.shape[1]]
    if len(gaps):
        counts, flat = steps[gaps] - 1, filled.reshape(-1)
        inside = np.arange(counts.sum()) + np.repeat(known[gaps + 1] - np.cumsum(counts), counts)
        flat[inside] = np.interp(inside, known, flat[known])
    return filled
