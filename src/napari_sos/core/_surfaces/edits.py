"""Faults as they are after their labels have been painted in or erased."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._shared import checks
from .._shared.field import prepare
from .._shared.progress import Progress
from ..fault_surfaces import Fault, Faults
from .masks import mask_ridges
from .sheets import Sheet, sheet_through
from .survey import Survey


def edited(
    faults: Faults, labels: np.ndarray, image: ArrayLike | None, progress: Progress | None = None
) -> Faults:
    """The faults of `labels`, which were ``faults.labels`` and become the result's.

    A new label is a new fault, and strokes on sections up to 40 apart are joined. The throws of a
    fault that has grown are measured in `image`; without that they are 0, with no confidence.
    """
    checks.same_shape("labels", labels.shape, faults._shape)
    before, after = faults.labels.squeeze(), labels.squeeze()
    changed = np.argwhere(before != after)
    lost, gained = before[tuple(changed.T)], after[tuple(changed.T)]
    sheets = {fault.label: fault._sheet for fault in faults}
    for label in sheets.keys() & set(np.unique(lost).tolist()):
        left = _erased(sheets.pop(label), (before == label) & (after != label))
        if left.on.any() and (after == label).any():
            sheets[label] = left

    grown = {
        label: _grown(sheets.get(label), changed[gained == label])
        for label in np.unique(gained[gained != 0]).tolist()
    }
    if grown and image is not None:
        survey, ridges = Survey(prepare(image, centre=True)), mask_ridges(after != 0)
        measured = survey.measured(list(grown.values()), ridges, None, progress)
        grown = dict(zip(grown, measured, strict=True))
    each = (Fault(sheet, label, faults._shape) for label, sheet in (sheets | grown).items())
    result = Faults(sorted(each, key=lambda fault: -fault.size), faults._shape)
    result.labels = labels
    return result


def _erased(sheet: Sheet, gone: np.ndarray) -> Sheet:
    nearest = np.clip(np.rint(sheet.points()).astype(int), 0, np.subtract(gone.shape, 1))
    kept = sheet.on
    kept[sheet.on] = ~gone[tuple(nearest.T)]
    return sheet.part(kept)


def _grown(sheet: Sheet | None, painted: np.ndarray) -> Sheet:
    """Through what there was and what is painted. Holes that were erased before stay open."""

    def through(points: np.ndarray) -> Sheet:
        return sheet_through(np.c_[points, np.ones(len(points))], np.ones(points.shape[1]))

    if sheet is None:
        return through(painted)
    old = sheet.points()
    whole = through(np.vstack([old, painted]))

    def cells(points: np.ndarray) -> np.ndarray:
        return np.rint(np.delete(points, whole.axis, axis=1)) @ [2**20, 1][3 - whole.ndim :]

    holes = np.setdiff1d(cells(through(old).points()), cells(np.vstack([old, painted])))
    kept = whole.on
    kept[whole.on] = ~np.isin(cells(whole.points()), holes)
    return whole.part(kept)
