"""Faults as separate lines or surfaces, each with its size, dip, strike and throw."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from ._kernels.types import Floats, Mask
from ._shared import checks
from ._shared.field import long_axes, prepare
from ._shared.progress import Progress, report
from ._surfaces.finder import FaultFinder
from ._surfaces.sheets import Sheet
from ._surfaces.surface import FaultSurface, normal
from .resolution import Given


class Fault:
    """One fault of a `Faults`. Lengths are in samples, and angles on the grid of samples.

    Attributes
    ----------
    label : int
        Its value in `Faults.labels`.
    size : int
        The number of its `points`: its height in a section, and in a cube its area from the side.
    dip : float
        Degrees from the horizontal: 0 to 90 in 3D, and in 2D -90 to 90, positive where it goes
        down towards higher traces.
    strike : float
        Degrees from axis 0 towards axis 1, such that it goes down towards ``strike + 90``. NaN in
        2D.
    points : ndarray of shape (size, ndim)
        Fractional indices on the fault: one for each time in each section that it cuts.
    throw : ndarray of shape (size,)
        At each point, how many samples the layer on the downthrown side has dropped.
    confidence : ndarray of shape (size,)
        That there is a fault with this throw at each point, from 0 to 1. Below 0.5 the fault is
        small or faint, its sides are unlike, or another cycle fits as well. Its mean ranks faults.
    """

    def __init__(self, _surface: FaultSurface, _label: int, _shape: tuple[int, ...]) -> None:
        self._surface, self.label, self._shape = _surface, _label, _shape

    def __getstate__(self) -> dict[str, Any]:
        return {"_sheet": Sheet.of(self._surface), "label": self.label, "_shape": self._shape}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._surface = state["_sheet"].surface()
        self.label, self._shape = state["label"], state["_shape"]

    @property
    def size(self) -> int:
        return int(np.count_nonzero(self._surface.on))

    @property
    def points(self) -> np.ndarray:
        points = np.zeros((self.size, len(self._shape)))
        points[:, long_axes(self._shape)] = self._surface.points()
        return np.clip(points, 0, np.subtract(self._shape, 1))

    @property
    def throw(self) -> Floats:
        return self._surface.throws()

    @property
    def confidence(self) -> Floats:
        match, certainty = self._surface.confidence[self._surface.on], self._surface.certainty
        # `match` is the product of two tests, and its root their geometric mean.
        return match if certainty is None else certainty * np.sqrt(match)

    @property
    def dip(self) -> float:
        *lateral, down = self._normal
        aside = -lateral[0] if len(lateral) == 1 else np.hypot(*lateral)
        return float(np.degrees(np.arctan2(aside, down)))

    @property
    def strike(self) -> float:
        *lateral, _ = self._normal
        return float(np.degrees(np.arctan2(lateral[0], -lateral[1]))) if lateral[1:] else np.nan

    def sticks(self, spacing: int = 8) -> list[np.ndarray]:
        """Lines down the fault, as an interpreter would pick them.

        Parameters
        ----------
        spacing : int, optional
            The sections between sticks, and the samples between their points. The first and the
            last of each are always there.

        Returns
        -------
        sticks : list of ndarray of shape (count, ndim)
            Fractional indices, from the top down.
        """
        spacing, points = checks.integer("spacing", spacing, 1), self.points
        return [points[rows] for rows in self._stick_rows(spacing)]

    def mesh(self, spacing: int = 2) -> tuple[np.ndarray, np.ndarray, Floats]:
        """The fault as triangles, of which one in a section has none.

        Parameters
        ----------
        spacing : int, optional
            The sections and samples between vertices.

        Returns
        -------
        vertices : ndarray of shape (count, ndim)
            Fractional indices.
        triangles : ndarray of shape (faces, 3)
            Rows of `vertices`.
        throw : ndarray of shape (count,)
            At each vertex.
        """
        spacing = checks.integer("spacing", spacing, 1)
        rows = self._rows[np.ix_(*(_every(size, spacing) for size in self._rows.shape))]
        a, b, c, d = rows[:-1, :-1], rows[1:, :-1], rows[:-1, 1:], rows[1:, 1:]
        faces = np.stack([a, b, c, c, b, d], axis=-1).reshape(-1, 3)
        used, faces = np.unique(faces[faces.min(axis=1) >= 0], return_inverse=True)
        return self.points[used], faces.reshape(-1, 3), self.throw[used]

    def __repr__(self) -> str:
        throw = np.median(self.throw)
        return f"<Fault {self.label}: size {self.size}, dip {self.dip:.0f}, throw {throw:.1f}>"

    def _stick_rows(self, spacing: int) -> list[np.ndarray]:
        rows = [row[row >= 0] for row in self._rows[_every(len(self._rows), spacing)]]
        return [row[_every(len(row), spacing)] for row in rows if len(row) > 1]

    @cached_property
    def _normal(self) -> np.ndarray:
        across = normal(self._surface.points())
        return across if across[-1] >= 0 else -across

    @property
    def _rows(self) -> np.ndarray:
        """The row of `points` in each section at each time, or -1."""
        on = self._surface.on
        return np.where(on, np.cumsum(on).reshape(on.shape) - 1, -1)


class _LabelMemory(np.ndarray):
    """The `base` of `Faults.labels`, which is thus a plain array that still knows its faults."""

    faults: list[Fault]


class Faults:
    """The faults of an image, largest first. Made by `find_faults`.

    ``faults[0]`` is a `Fault`. A slice, or a list of positions or of booleans, gives a `Faults` of
    those alone, which keep their labels: ``faults[[f.size > 500 for f in faults]]``.

    Attributes
    ----------
    labels : ndarray of int32
        In the image's shape: 0 off the faults, and 1 on the largest. Where two cross, the larger.
    throw : ndarray of float32
        In the image's shape: the throw in samples, and NaN off the faults.
    """

    _drawn: Mask | None = None
    """What the caller painted, without axes of length 1. Its scraps make no surface."""

    def __init__(self, _faults: Iterable[Fault], _shape: tuple[int, ...]) -> None:
        self._faults, self._shape = list(_faults), _shape

    @cached_property
    def labels(self) -> np.ndarray:
        return self._painted(self._blank_labels(), lambda fault: fault.label)

    @cached_property
    def throw(self) -> Floats:
        return self._painted(np.full(self._shape, np.nan, np.float32), lambda fault: fault.throw)

    def __len__(self) -> int:
        return len(self._faults)

    def __iter__(self) -> Iterator[Fault]:
        return iter(self._faults)

    @overload
    def __getitem__(self, key: int) -> Fault: ...
    @overload
    def __getitem__(self, key: slice | Sequence[int] | np.ndarray) -> Faults: ...
    def __getitem__(self, key: Any) -> Fault | Faults:
        chosen = np.arange(len(self))[key]
        if chosen.ndim == 0:
            return self._faults[int(chosen)]
        return Faults((self._faults[k] for k in np.unique(chosen)), self._shape)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.labels, dtype, copy=copy)

    def __repr__(self) -> str:
        return f"<{len(self)} faults of an image of shape {self._shape}>"

    @property
    def _surfaces(self) -> list[FaultSurface]:
        return [fault._surface for fault in self._faults]

    def _with(self, surfaces: Iterable[FaultSurface]) -> Faults:
        """Return these faults with other surfaces."""
        pairs = zip(surfaces, self._faults, strict=True)
        faults = Faults((Fault(new, old.label, self._shape) for new, old in pairs), self._shape)
        faults._drawn = self._drawn
        return faults

    def _completed(self) -> Faults:
        """Return the faults as layers that run through the whole image need them."""
        return self._with(each.completed(self._shape[-1]) for each in self._surfaces)

    def _blank_labels(self) -> np.ndarray:
        """Return an image of zeros from which `_behind` finds these faults again."""
        memory = _LabelMemory(self._shape, np.int32)
        memory.fill(0)
        memory.faults = self._faults
        return memory.view(np.ndarray)

    @classmethod
    def _behind(cls, labels: Any) -> Faults | None:
        """Return the faults whose `labels` an array is, whether or not it has been edited since."""
        memory = getattr(labels, "base", None)
        while isinstance(memory, np.ndarray) and not isinstance(memory, _LabelMemory):
            memory = memory.base
        if isinstance(memory, _LabelMemory) and memory.strides == labels.strides:
            return cls(memory.faults, memory.shape) if memory.shape == labels.shape else None
        return None

    def _painted(self, image: np.ndarray, values: Any) -> np.ndarray:
        squeezed = image.squeeze()
        for fault in reversed(self._faults):
            index, rows = fault._surface.samples(squeezed.shape)
            squeezed[index] = np.broadcast_to(values(fault), fault.size)[rows]
        return image


def find_faults(
    image: ArrayLike,
    *,
    threshold: float = 0.5,
    min_size: int | None = None,
    max_throw: float | None = None,
    resolution: Given = None,
    footprint: bool = True,
    mute: bool = True,
    progress: Progress | None = None,
) -> Faults:
    """Find an image's faults as separate lines or surfaces, and measure their throws.

    The ridges of `fault_likelihood` are cut into small facets, and those that lie on one smooth
    surface are grouped, across gaps and across other faults. The layers on the two sides of each
    surface are then matched by dynamic warping. It is kept only where they are broken.

    Parameters
    ----------
    image : array_like
        A 2D or 3D image, time last. Do not smooth it first.
    threshold : float, optional
        The likelihood that a part of each fault must reach. From there it is followed down to a
        fifth of that.
    min_size : int, optional
        The least `Fault.size`. By default a little over two periods, each way.
    max_throw : float, optional
        The largest throw to look for, in samples. By default 4.5 periods, and less on short faults.
    resolution : Resolution, float or sequence of float, optional
        What the windows follow: see `measure_resolution`. By default it is measured.
    footprint : bool, optional
        Whether stripes and seams along the grid are taken out first, with a warning, as
        `remove_footprint` does. Otherwise each can be taken for a fault.
    mute : bool, optional
        Whether runs of zeros at the ends of traces are no data.
    progress : callable, optional
        Called with the share done, from 0 to 1. Raise from it to cancel.

    Returns
    -------
    faults : Faults
        With the images `labels` and `throw`. `smooth`, `track_horizon`, `relative_time` and
        `interpolate` take it as ``faults=``, and `write_faults` saves it.

    Notes
    -----
    A fault that turns by more than about 60 degrees in map view comes out in parts. Where
    another fault lies within a few traces, the throw is that of both.

    References
    ----------
    .. [1] Hale, D., 2013, "Methods to compute fault images, extract fault surfaces, and estimate
           fault throws from 3D seismic images": Geophysics, 78, O33-O43, for the three steps. The
           grouping is from no paper.

    Examples
    --------
    >>> trace, time = np.mgrid[:60, :120]
    >>> age = time - 4 * (trace > 30.5 + 0.18 * (time - 60))
    >>> faults = find_faults(np.cos(0.7 * age) + np.cos(0.43 * age))
    >>> len(faults), round(faults[0].dip), round(float(np.nanmedian(faults.throw)))
    (1, 80, 4)
    """
    threshold = checks.number("threshold", threshold, 0, 1, above=True)
    min_size = None if min_size is None else checks.integer("min_size", min_size, 1)
    max_throw = None if max_throw is None else checks.number("max_throw", max_throw, 1)
    footprint = checks.choice("footprint", footprint, (False, True))
    field = prepare(image, mute=mute, centre=True)
    report(progress, 0.0)
    finder = FaultFinder(field, resolution, max_throw)
    surfaces = finder.find(progress, threshold, min_size, footprint)
    report(progress, 1.0)
    return Faults((Fault(s, k, field.shape) for k, s in enumerate(surfaces, 1)), field.shape)


def _every(size: int, spacing: int) -> np.ndarray:
    return np.unique(np.append(np.arange(0, size, spacing), size - 1))
