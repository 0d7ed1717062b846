"""The fitted constants of `select_body`. Lengths are in samples.

``python -m benchmarks.salt bodies field`` and ``python -m benchmarks.quality --only salt`` show
what a change does.
"""

from __future__ import annotations

from typing import NamedTuple, TypedDict


class EnclosureTuning(NamedTuple):
    """For the body around one click."""

    tensor_sigma: float = 4.0
    """The window of layering and of dip."""
    surroundings_sigma: float = 6.0
    """The window of the brightness with which a wall's is compared."""
    near: float = 12.0
    """Within this distance of the click, patches gain whatever their texture."""
    sample: float = 18.0
    """Within this distance, they show the body's texture."""
    least_deviation: float = 0.3
    """Of a texture, as a share of that in the whole image, so that an even body may still vary."""
    brighter: float = 3.5
    darker: float = 2.5
    layered: float = 2.3
    """At these many deviations from the body's texture, a patch stops gaining."""
    most_contrast: float = 3.0
    """Beyond this a wall gets no cheaper, lest it leave the rim for a brighter layer."""
    dip_change: float = 0.05
    """This change of dip halves the cost of a wall."""
    border: float = 0.65
    """The cost of ending on the border of the image, where a wall that nothing marks costs 1."""
    stiffness: float = 0.85
    """The weight of walls, as a share of that at which the body would vanish."""
    least_reach: float = 60.0
    """The least distance over which gains fade, in the search for a smaller body."""
    size_free: float = 0.8
    """Bodies are compared by ``gain ** (1 - this / ndim) / wall``. At 0 size alone wins. At 1 it
    counts for nothing, and a pocket among a few bright events can beat the body that holds it."""
    past_the_best: float = 0.8
    """The search for a smaller body ends with one that has this share of the best score."""
    stands_out: float = 1.2
    """A body is clearly enclosed if it has this multiple of the widest one's score."""
    margin: float = 20.0
    """How far the wall may move out at the end, to a brighter reflection."""
    rim_gain: float = 0.15
    """What texture counts for in that margin."""
    most_stiffness: float = 60.0
    """The greatest weight of walls there, so that a large body can follow a rugged top."""
    basin_layered: float = 1.9
    basin_brighter: float = 2.0
    """At these many deviations, a neighbourhood in such a body stops gaining."""
    basin_loss: float = 3.0
    """The most that it loses."""


class ClickTuning(NamedTuple):
    """For the cut that weighs all the clicks. The walk's own term has a weight of 1."""

    trust: float = 5.0
    """The weight of an enclosure that is wholly closed."""
    openness: float = 0.25
    """At this openness, it has fallen to 1/e."""
    local_share: float = 0.3
    """An edge's contrast is with its surroundings by this share, and otherwise with the body."""
    contrast: float = 1.3
    """This contrast halves an edge's ease."""
    sharpness: float = 4.5
    """Beyond that, ease falls as this power of contrast."""
    least_ease: float = 0.02
    """The ease of the brightest edge."""
    dip_change: float = 0.07
    """This change of dip halves an edge's ease."""
    conductance_power: float = 1.5
    """The walk crosses edges by this power of their ease."""
    effort_power: float = 0.2
    """Distances from the clicks are divided by this power of it."""
    temperature: float = 0.3
    """A contour whose logarithmic score is lower by this is e times less likely."""
    contour_likeness: float = 1.2
    """The weight of being like the body, in that score."""
    likeness: float = 0.15
    """Its weight in the cut."""
    least_likeness: float = 0.3
    """A patch that is less like the body than this counts against it."""
    push: float = 2.5
    """The weight of a click that contradicts the enclosures, as a multiple of theirs."""
    reach: float = 2.3
    """Its reach, as a multiple of its distance from their wall."""
    least_sway: float = 110.0
    """The walk counts this far from any click, and further by that reach."""
    stiffness: float = 45.0
    """The weight of walls."""


class _Tunings(TypedDict):
    enclosure: EnclosureTuning
    clicks: ClickTuning


TUNINGS: _Tunings = {"enclosure": EnclosureTuning(), "clicks": ClickTuning()}
