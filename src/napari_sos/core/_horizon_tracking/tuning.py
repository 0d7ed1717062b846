"""The tracker's fitted constants. ``python -m benchmarks.quality --only tracking`` scores them."""

from __future__ import annotations

from typing import NamedTuple


class Tuning(NamedTuple):
    half_width: float = 1.75
    """The default half-width of the wavelet, in periods."""
    same_event: float = 0.25
    """Times within this many periods lie on one event."""
    max_step: float = 0.4
    """The default `max_step`, in periods."""
    memory: float = 10.0
    """The number of picks over which the wavelet is a mean."""
    long_memory: float = 60.0
    """The same for the anchor, a second mean that does not turn into another event at a fault."""
    anchor: float = 0.02
    """The share of the anchor that is mixed into the wavelet at each pick."""
    slope_memory: float = 8.0
    """The number of picks over which the slope is a mean."""
    delay: tuple[float, float] = (0.03, 4.0)
    """A step takes ``1 + (shortfall / delay[0]) ** delay[1]`` to make, where the shortfall is that
    of its correlation from 1, plus the cost of its path."""
    crossing: float = 0.2
    """What a step across a fault, or into its wall, adds to that shortfall."""
    snap_sigma: float = 5.0
    """The width, in traces, of the stack whose extremum a snapped horizon follows."""
    faintest: float = 0.25
    """An event whose amplitude drops to this share of the wavelet's is lost."""
    most_cost: float = 4.0
    """The sum of the shortfalls in correlation at which a path ends."""
    rival: float = 0.78
    """The correlation with the anchor from which another event may be the true one."""
    rival_cost: float = 10.0
    """The cost of a step for each unit of correlation by which such an event fits better."""
    clear: float = 0.85
    """The correlation at which an event plainly runs on through a fault. It is also needed within
    a fault's wall, and beyond a doubtful throw."""
    runs_on: float = 0.15
    """In a noisy image less will do: a correlation within this of that from trace to trace."""
    same_place: float = 0.35
    """The correlation that will do where the throw points to the event that runs on."""
    wall: float = 0.35
    """A fault's wall reaches this many spreads to each side."""
    run_up: float = 2.0
    """A step across a fault starts and ends this many spreads from it, or more if it leans."""
    no_support: float = 0.25
    """An offer whose correlation falls this far short of the usual one votes for no event."""
    outvoted: float = 2.0
    """A branch is dropped if the votes against it are this many times those for it."""
    least_agreement: float = 0.15
    """A branch is left out if less than this share of all the votes are for it."""
    quorum: float = 3.0
    """The votes that each step starts with in its own favour."""


TUNINGS = {2: Tuning(), 3: Tuning()}
"""By the number of the image's axes."""
