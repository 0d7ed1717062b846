"""The saved form of a fault's surface, in saved work and in pickles.

Files and pickles name this module, its class and that class's fields, so none of them may be
renamed. `FaultSurface` is free to change: only the two conversions here must follow it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .surface import FaultSurface


@dataclass(frozen=True)
class Sheet:
    """One fault as it is stored. docs/saved-work.md describes the fields."""

    ndim: int
    axis: int
    corner: tuple[int, int]
    place: np.ndarray
    shift: np.ndarray
    confidence: np.ndarray
    spread: np.ndarray
    painted: bool = False
    certainty: float | None = None

    @classmethod
    def of(cls, surface: FaultSurface) -> Sheet:
        """Return the saved form of a surface."""
        arrays = surface.place, surface.shift, surface.confidence, surface.spread
        return cls(
            surface.ndim, surface.axis, surface.corner, *arrays, surface.painted, surface.certainty
        )

    def surface(self) -> FaultSurface:
        """Return the surface, or raise ValueError if the fields do not describe one."""
        if self.ndim not in (2, 3) or self.axis not in range(self.ndim - 1):
            raise ValueError(f"a fault in {self.ndim!r} dimensions has no axis {self.axis!r}")
        arrays = self.place, self.shift, self.confidence, self.spread
        shapes = [getattr(each, "shape", ()) for each in arrays]
        if len(shapes[0]) != 2 or shapes[1:] != [shapes[0], shapes[0], shapes[0][1:]]:
            raise ValueError(f"a fault's place, shift, confidence and spread cannot be {shapes}")
        section, time = self.corner
        if self.certainty is not None and not 0 <= self.certainty <= 1:
            raise ValueError(f"a fault's certainty cannot be {self.certainty!r}")
        return FaultSurface(
            self.ndim, self.axis, (section, time), *arrays, bool(self.painted), self.certainty
        )
