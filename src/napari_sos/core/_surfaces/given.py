"""The argument `faults`: found here, a result of `find_faults`, a mask, or None."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import ndimage

from .._kernels.types import Mask
from .._shared import checks
from .._shared.field import Field
from .._shared.progress import Progress
from ..fault_surfaces import Faults
from .masks import as_mask
from .sheets import Sheet
from .survey import Survey

AUTO = "auto"
_EDGE = 16
"""Samples from the top and the bottom within which the search can lose a fault."""

_last: dict[bytes, list[Sheet]] = {}
"""The faults of the last image, by its digest: each click of a seed would search it again."""


@dataclass(frozen=True)
class Known:
    """Faults on the grid of an image without its axes of length 1."""

    sheets: list[Sheet]
    painted: Mask | None = None
    """The caller's own mask, of which scraps and flat parts make no sheet."""

    def sure(self) -> Known:
        """Those parts of the sheets whose throws are more likely right than not."""
        parts = [sheet.part(sheet.confidence > 0.5) for sheet in self.sheets]
        return Known([part for part in parts if part.on.any()])

    def completed(self, samples: int) -> Known:
        """For layers that run through the image: no fault stops just short of its top or bottom,
        and a doubtful throw is that of the nearest sure one."""
        return Known([_completed(sheet, samples) for sheet in self.sheets], self.painted)

    def up_to(self, throw: float | None) -> Known:
        """With no confidence in a larger throw."""
        if throw is None:
            return self
        sheets = [
            replace(sheet, confidence=sheet.confidence * (np.abs(sheet.shift) <= throw))
            for sheet in self.sheets
        ]
        return Known(sheets, self.painted)

    def mask(self, shape: tuple[int, ...], margin: float) -> Mask:
        """Walls that reach `margin` traces to each side."""
        mask = np.zeros(shape, bool) if self.painted is None else self.painted.copy()
        for sheet in self.sheets:
            mask[sheet.samples(shape, margin)[0]] = True
        return mask


def _completed(sheet: Sheet, samples: int) -> Sheet:
    sure = sheet.confidence > 0.5
    if not sure.any():
        return sheet
    top, bottom = sheet.corner[1], samples - sheet.corner[1] - sheet.place.shape[1]
    pads = (0, 0), (top * (top < _EDGE), bottom * (bottom < _EDGE))
    off = np.pad(0 * sheet.place, pads, "edge")
    place = replace(sheet, place=np.pad(sheet.place, pads, constant_values=np.nan)).extended()
    nearest = ndimage.distance_transform_edt(~np.pad(sure, pads), None, False, True)
    return replace(
        sheet,
        corner=(sheet.corner[0], top - pads[1][0]),
        place=place + off,
        shift=np.pad(sheet.shift, pads)[tuple(nearest)] + off,
        confidence=1 + off,
        spread=np.pad(sheet.spread, pads[1], "edge"),
    )


def checked(faults: Any, shape: tuple[int, ...]) -> Faults | Mask | str | None:
    """The argument, with any image as a mask."""
    if faults is None or isinstance(faults, str):
        if faults not in (None, AUTO):
            raise ValueError(
                f"faults must be 'auto', None, a mask or a result of find_faults, not {faults!r}"
            )
        return faults
    if isinstance(faults, Faults):
        checks.same_shape("faults", faults._shape, shape)
        return faults
    return as_mask(faults, shape)


def known_faults(
    faults: Faults | Mask | str | None, survey: Survey, progress: Progress | None
) -> Known:
    """From what `checked` gives."""
    if faults is None:
        return Known([])
    if isinstance(faults, Faults):
        return Known([fault._sheet for fault in faults])
    if not isinstance(faults, str):
        return Known(survey.along(faults, progress), faults)
    key = _digest(survey.field)
    if (sheets := _last.get(key)) is None:
        sheets = survey.find(progress)
        _last.clear()
        _last[key] = sheets
    return Known(sheets)


def _digest(field: Field) -> bytes:
    digest = hashlib.sha256(repr(field.shape).encode())
    for array in (field.data, field.live):
        digest.update(b"" if array is None else np.ascontiguousarray(array).data)
    return digest.digest()
