"""The tuned constants of fault surfaces.

``python -m benchmarks.quality --only surfaces`` scores them.
Lengths are in units of the image's resolution (`FaultFinder.units`) unless they say otherwise. A
period is about 8.5 units.
"""

from __future__ import annotations

from typing import NamedTuple


class Tuning(NamedTuple):
    least_size: float
    """The default `min_size`: a little over two periods each way."""
    widest_hole: float
    """A surface is drawn across holes in its evidence up to this width."""
    clearance: tuple[float, float]
    """A side starts this far from the fault: so many traces, plus so many spreads."""
    side_width: tuple[float, float]
    """Its width, likewise."""
    slope_span: float
    """Its slope is fitted from the fault out to this multiple of its furthest distance."""
    slope_window: tuple[float, float]
    """The sigmas of the layers' slopes beside a fault, in nodes along strike and along time."""
    match_window: tuple[float, float]
    """The same for the correlation of the two sides."""
    support: float
    """A surface is drawn where, nearby, the layers are broken on a ridge over this share of it."""
    support_window: float
    """How far that reaches each way."""

    faintest: float = 0.2
    """A fault is followed down to this share of the likelihood that it must reach somewhere."""
    least_throw: float = 0.75
    """Layers that match with less are unbroken."""
    even_odds: tuple[float, float] = (5.0, 0.3)
    """A fault is as likely as not when its likelihood sums to so many times `least_size`, or to
    this share of what a fault through the whole image would have, if that is less."""
    smoothing: float = 1.5
    """The sigma that takes the steps out of a surface."""

    # Linking facets.
    tile: float = 9.0
    """The side of a facet."""
    reach: float = 24.0
    """Facets that are closer than this attract or repel one another."""
    offset: float = 1.0
    offset_growth: float = 0.05
    """Two facets repel if they miss one smooth surface by `offset` plus this share of the gap."""
    turn: float = 0.5
    """They also repel if their normals differ by this many radians."""
    repulsion: float = 0.3
    """The strongest repulsion, where the strongest attraction is 1."""
    flatness: float = 0.95
    """The least length of the mean of a fault's unit normals, which stops it from wandering."""

    # Paths in a section.
    leg: int = 10
    """A path is straight for this long."""
    flattest: float = 1.5
    """The largest slope of a path, in traces a sample."""
    askew: float = 0.22
    """A ridge whose slope differs from a path's by this much counts for about a third."""
    bend: float = 0.75
    """The cost of a squared change of slope between legs, in trial places."""
    corridor: float = 1.75
    """A ridge within this distance of a path counts for it, and then belongs to it."""
    toll: float = 0.6
    """What each sample of a path costs, as a share of the likelihood that makes a fault."""
    least_gain: float = 3.0
    """The least likelihood, less tolls and bends, that a path gathers."""

    # Throws.
    periods: float = 4.5
    """The largest throw that is looked for, in periods, unless one is given."""
    throw_per_height: float = 0.25
    """Nor is it more than a period plus this share of the fault's height."""
    gain_window: float = 4.0
    """The sigma of the gain control, in periods. Shorter makes the cycles more alike."""
    strain: float = 0.8
    """The cost, in correlation, of a change of throw by one unit from a node to the next below."""
    strike_strain: float = 4.0
    """The same along strike, against the costs of whole sections."""
    gentle: float = 0.1
    """The first sample of a change costs this share, so that a ramp is cheaper than a step."""
    throw_cost: float = 0.02
    """The cost at each node of a period of throw, which decides between like cycles."""
    correlations: tuple[float, float] = (0.3, 0.7)
    """Confidence grows from 0 to 1 over these correlations of the sides."""
    margin: float = 4.0
    """It is full only if every other cycle costs this much more."""


TUNINGS = {
    2: Tuning(
        least_size=20,
        widest_hole=70,
        clearance=(0.5, 1.5),
        side_width=(2.0, 2.0),
        slope_span=1.0,
        slope_window=(0.0, 3.0),
        match_window=(0.0, 2.0),
        support=0.4,
        support_window=20,
    ),
    3: Tuning(
        least_size=300,
        widest_hole=20,
        clearance=(0.5, 0.6),
        side_width=(1.5, 1.25),
        slope_span=1.3,
        slope_window=(1.0, 2.0),
        match_window=(1.0, 0.7),
        support=0.5,
        support_window=15,
    ),
}
"""By the number of axes. A section has only time to average along."""
