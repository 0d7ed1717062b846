"""Turning the argument ``faults=``, or labels that have been edited, into `Faults`."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._faults.masks import as_mask
from .._kernels.types import Mask
from .._shared import checks
from .._shared.field import prepare, real_array
from .._shared.progress import Progress
from ..fault_surfaces import Fault, Faults
from .finder import FaultFinder
from .surface import FaultSurface, surface_through

AUTO = "auto"
_STROKES = {2: np.inf, 3: 40}
"""Strokes of one label are joined across so many samples, by the number of axes."""


class LastSearch:
    """The faults that were last found, for an owner who calls again and again on one image.

    A widget has one, so that each click of a seed does not search the image anew.
    """

    def __init__(self) -> None:
        self._found: dict[bytes, list[FaultSurface]] = {}

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Let the calls that this thread makes reuse it."""
        token = _in_use.set(self)
        try:
            yield
        finally:
            _in_use.reset(token)

    def find(self, finder: FaultFinder, progress: Progress | None) -> list[FaultSurface]:
        """Return the finder's faults, searching only if the image or the settings are new."""
        field = finder.field
        digest = hashlib.sha256(repr((field.shape, finder.max_throw)).encode())
        for array in (field.data, field.live, finder.scales.spreads, finder.units):
            digest.update(b"" if array is None else np.ascontiguousarray(array).data)
        if (surfaces := self._found.get(digest.digest())) is None:
            surfaces = finder.find(progress)
            self._found = {digest.digest(): surfaces}
        return surfaces


_in_use: ContextVar[LastSearch | None] = ContextVar("last_search", default=None)


def checked(faults: Any, shape: tuple[int, ...]) -> Faults | np.ndarray | str | None:
    """Return the argument ``faults=`` of a call on an image of this shape, or raise ValueError."""
    if faults is None or isinstance(faults, str):
        if faults not in (None, AUTO):
            raise ValueError(
                f"faults must be 'auto', None, a mask or a result of find_faults, not {faults!r}"
            )
        return faults
    if isinstance(faults, Faults):
        checks.same_shape("faults", faults._shape, shape)
        return faults
    array = real_array(faults, "faults")
    checks.same_shape("faults", array.shape, shape)
    return array


def as_faults(faults: Any, finder: FaultFinder, progress: Progress | None) -> Faults:
    """Return any ``faults=`` as `Faults`. The `finder` holds the caller's image and settings.

    None is no faults, and "auto" searches the image. `Faults.labels` give back the faults that
    they came from, and only a label that has been painted on is rebuilt. Any other array is a
    mask, whose surfaces are `painted`. No throw over the finder's `max_throw` has any confidence.
    """
    shape = finder.field.shape
    faults = checked(faults, shape)
    if faults is None:
        return Faults([], shape)
    if isinstance(faults, str):
        last = _in_use.get()
        surfaces = finder.find(progress) if last is None else last.find(finder, progress)
        faults = Faults((Fault(each, k, shape) for k, each in enumerate(surfaces, 1)), shape)
    elif not isinstance(faults, Faults):
        faults = _from_labels(faults, finder, progress)
    if (most := finder.max_throw) is None:
        return faults
    limited = (
        replace(each, confidence=each.confidence * (np.abs(each.shift) <= most))
        for each in faults._surfaces
    )
    return faults._with(limited)


def _from_labels(labels: np.ndarray, finder: FaultFinder, progress: Progress | None) -> Faults:
    """Return the faults of labels or a mask, reusing any that are known and not painted on."""
    shape, source = labels.shape, Faults._behind(labels)
    surfaces: dict[int, FaultSurface] = {}
    mask: Mask | None
    if source is None or finder.field.data.ndim < 2:
        mask = as_mask(labels, shape)
    else:
        after = labels.squeeze()
        surfaces, changed = _after_erasing(source, after)
        painted = {label for label, surface in surfaces.items() if surface.painted}
        painted |= {label for label in np.unique(after[tuple(changed.T)]).tolist() if label > 0}
        surfaces = {label: each for label, each in surfaces.items() if label not in painted}
        mask = np.isin(after, list(painted), kind="sort") if painted else None
    if mask is not None:
        surfaces |= enumerate(finder.along(mask, progress), max(surfaces, default=0) + 1)
    each = (Fault(surface, label, shape) for label, surface in surfaces.items())
    faults = Faults(sorted(each, key=lambda fault: -fault.size), shape)
    faults._drawn = mask
    return faults


def edited(
    faults: Faults, labels: np.ndarray, image: ArrayLike | None, progress: Progress | None = None
) -> Faults:
    """Return the faults of `labels`, which were ``faults.labels`` and become the result's.

    A new label is a new fault, and strokes on sections up to 40 apart are joined. The throws of a
    fault that has grown are measured in `image`; without that they are 0, with no confidence.
    """
    checks.same_shape("labels", labels.shape, faults._shape)
    after = labels.squeeze()
    surfaces, changed = _after_erasing(faults, after)
    gained = after[tuple(changed.T)]
    grown = {
        label: _grown(surfaces.get(label), changed[gained == label])
        for label in np.unique(gained[gained != 0]).tolist()
    }
    if grown and image is not None:
        measured = FaultFinder(prepare(image, centre=True)).measured(list(grown.values()), progress)
        grown = dict(zip(grown, measured, strict=True))
    each = (Fault(surface, label, faults._shape) for label, surface in (surfaces | grown).items())
    result = Faults(sorted(each, key=lambda fault: -fault.size), faults._shape)
    result.labels = labels
    return result


def _after_erasing(faults: Faults, after: np.ndarray) -> tuple[dict[int, FaultSurface], np.ndarray]:
    """Return what is left of each label's surface, and the indices of the samples that changed."""
    before = faults.labels.squeeze()
    changed = np.column_stack(np.unravel_index(np.flatnonzero(before != after), after.shape))
    surfaces = {fault.label: fault._surface for fault in faults}
    for label in surfaces.keys() & set(np.unique(before[tuple(changed.T)]).tolist()):
        surface = surfaces.pop(label)
        nearest = np.clip(np.rint(surface.points()).astype(int), 0, np.subtract(after.shape, 1))
        was, now = (each[tuple(nearest.T)] == label for each in (before, after))
        kept = surface.on
        kept[surface.on] = now | ~was
        if now.any():
            surfaces[label] = surface.part(kept)
    return surfaces, changed


def _grown(surface: FaultSurface | None, painted: np.ndarray) -> FaultSurface:
    """Fit a surface to what there was and what is painted. Holes that were erased stay open."""

    def through(points: np.ndarray) -> FaultSurface:
        fitted = surface_through(
            np.c_[points, np.ones(len(points))], np.ones(points.shape[1]), _STROKES[points.shape[1]]
        )
        return replace(fitted, painted=True)

    if surface is None:
        return through(painted)
    old = surface.points()
    whole = through(np.vstack([old, painted]))

    def cells(points: np.ndarray) -> np.ndarray:
        return np.rint(np.delete(points, whole.axis, axis=1)) @ [2**20, 1][3 - whole.ndim :]

    holes = np.setdiff1d(cells(through(old).points()), cells(np.vstack([old, painted])))
    kept = whole.on
    kept[whole.on] = ~np.isin(cells(whole.points()), holes)
    return whole.part(kept)
