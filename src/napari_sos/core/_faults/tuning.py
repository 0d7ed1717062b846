"""The constants of the fault search.

Lengths along time are in samples of the working grid, about 8.5 to a period. Lateral ones are in
traces at a spread of 1. The values were fitted together, to the scores that docs/quality.md lists
under "What was fitted".
"""

from __future__ import annotations

from typing import NamedTuple


class Side(NamedTuple):
    """One way to compare the two sides of a gap."""

    length: float
    """How far each side's exponential mean reaches, in traces."""
    growth: float
    """That grows as this power of the spread."""
    sigma: float
    """The window of their squared difference along time."""
    floor: float
    """The least noise, as a share of the layers' power, lest a clean image's folds be faults."""
    soft: float
    """Mismatches beyond this many times the noise count by their logarithm: no spike rules."""
    weight: float


class Tuning(NamedTuple):
    slope_sigma: tuple[float, float]
    """The window of the layers' slopes, across traces and along time."""
    near: Side
    """Short sides part dense faults, and follow folds."""
    far: Side
    """Long ones average noise away."""
    noisy: float
    """The noise, as a share of the layers' power, at which the two count alike."""
    noise_sigma: tuple[float, float]
    """The window of the noise's level, across traces and along time."""
    beside: float
    """The sigma, in traces, of the mismatch that a fault must stand above."""
    less_beside: float
    """The share of that mismatch which is taken off. All of it would hide dense faults."""
    less_noise: float
    """The share of the noise's own mismatch that is taken off too."""
    layered: float
    """Where the noise times this is as strong as the layers, there is nothing to break."""
    blend: float
    """The sigma over which neighbouring sections are averaged first."""
    section_step: float
    """The traces from one such section to the next."""
    length: float
    """The sigma of the trial planes along time."""
    length_growth: float
    """That grows as this power of the spread: blurred noise takes more averaging away."""
    width: float
    """Their sigma along strike."""
    longer: float
    """In noise, planes this many times as long are tried too. 0 means none."""
    longer_share: float
    """How much those count, where there is only noise."""
    reflection: float
    """The mean of what crosses the layers at which a plane is, at even odds, a fault that reflects.
    Migration noise reaches it less than once in 10,000 samples. 0 means that none is sought."""
    unbend: float
    """How far to make up for a straight plane cutting the corner of a curved fault."""
    even_odds: float
    """The score whose likelihood is 1/2."""


TUNINGS = {
    2: Tuning(
        slope_sigma=(5.4, 16.0),
        near=Side(0.4, 0.4, 1.9, 0.0036, 1.1, 1.0),
        far=Side(3.8, 0.6, 0.85, 0.085, 4.6, 0.71),
        noisy=0.038,
        noise_sigma=(30.0, 4.5),
        beside=3.2,
        less_beside=0.44,
        less_noise=0.26,
        layered=0.8,
        blend=0.0,
        section_step=1.0,
        length=9.5,
        length_growth=0.3,
        width=0.0,
        longer=2.6,
        longer_share=0.83,
        reflection=0.9,
        unbend=0.0,
        even_odds=0.665,
    ),
    3: Tuning(
        slope_sigma=(4.0, 4.0),
        near=Side(0.29, 0.3, 0.74, 0.024, 2.8, 1.0),
        far=Side(2.8, 0.62, 0.78, 0.024, 5.0, 0.85),
        noisy=0.062,
        noise_sigma=(15.0, 4.5),
        beside=4.8,
        less_beside=0.55,
        less_noise=0.24,
        layered=0.9,
        blend=1.1,
        section_step=2.5,
        length=12.0,
        length_growth=0.35,
        width=4.3,
        longer=0.0,
        longer_share=0.0,
        reflection=0.0,
        unbend=0.7,
        even_odds=0.675,
    ),
}
"""By the number of axes. A volume has the strike to average along, so its sides can be shorter."""
