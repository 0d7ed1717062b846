"""What the tracker is given, and what it keeps from one seed to the next."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._kernels.types import Floats, Mask
from .walls import Walls

NONE = -1
"""The index of no trace and of no seed."""

STOPPED, FREE, PASSING, STARTING = range(4)
"""The states of a pick. It is `FREE` outside the walls of faults. Within one it is `PASSING` if the
event runs on through the fault, `STARTING` if its seed lies in that wall, and else `STOPPED`."""

PICK = np.dtype(
    [
        ("time", "f8"),  # It is NaN where there is no pick.
        ("parent_time", "f8"),  # The time that the parent had when it made its offer.
        ("arrival", "f8"),  # The sum of the delays of the steps from the seed.
        ("slopes", "f4", (2,)),
        ("path_cost", "f4"),
        ("correlation", "f4"),
        ("trust", "f4"),  # The confidence that the step itself leaves to all picks beyond it.
        ("veto", "f4"),  # The time of an event that was outvoted on this trace.
        ("parent", "i4"),
        ("seed", "i4"),
        ("serial", "i4"),  # The number of picks that were made before this one.
        ("count", "f4"),  # The number of picks of which the wavelet is a mean.
        ("state", "i4"),
    ],
    align=True,
)

OFFER = np.dtype(
    [
        ("time", "f8"),
        ("arrival", "f8"),  # The earliest is taken first, and an infinite one never.
        ("path_cost", "f4"),
        ("correlation", "f4"),
        ("throw_confidence", "f4"),  # It is 0 unless the step crosses a fault by its throw.
        ("vote", "f4"),  # The weight of its opinion on the pick that the target has in the end.
        ("support", "f4"),  # How sure it is of its own time, from 0 to 1.
        ("target", "i4"),
        ("state", "i4"),
    ],
    align=True,
)


class Seed(NamedTuple):
    trace: int
    time: float


class Scene(NamedTuple):
    """The arrays that the tracker only reads."""

    data: Floats
    """(trace, time)."""
    live: Mask
    """(trace, time): where there is data."""
    within: Mask
    """(trace,): where picks may lie."""
    walls: Walls
    taper: Floats
    """The weights of a wavelet's samples, padded with zeros to whole vectors."""


class Limits(NamedTuple):
    """The numbers of one call. Times are in samples."""

    rows: int
    columns: int
    half_width: int
    threshold: float
    max_step: float
    same_event: float
    level: float
    """The mean amplitude, which is taken off so that an offset costs the sums no digits."""
