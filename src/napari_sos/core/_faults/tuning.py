"""The constants of the fault search.

Lengths along time are in samples of the working grid, about 8.5 to a period. Lateral ones are in
traces at a spread of 1. The values were fitted together, to the data that
benchmarks/quality/faults.py marks as fitted.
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
    low_pass: float
    """The sigma of a first mean along time, as the highest frequencies are the noisiest."""
    near: Side
    """Short sides part dense faults, and follow folds."""
    far: Side
    """Long ones average noise away."""
    steep_floor: float
    """The floors grow by this times the square of the layers' slope, as its error does."""
    noisy: float
    """The noise, as a share of the layers' power, at which the two count alike."""
    steady_noise: float
    """The noise follows the root of the layers' power plus this times its geometric mean nearby."""
    noise_pooling: float
    """The sigma along time in which the noise is averaged before its logarithm is."""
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
    stripe_sigma: tuple[float, float]
    """The window in which evidence that stays at one gap is a stripe, along strike and time."""
    stripe_gain: float
    """The multiple of the mean evidence in that window which is taken off."""
    stripe_limit: float
    """The most that is taken off, as a multiple of `even_odds`."""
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
    crossing: float
    """A plane counts in full if it crosses this many samples of layers for each one it descends."""
    unbend: float
    """How far to make up for a straight plane cutting the corner of a curved fault."""
    even_odds: float
    """The score whose likelihood is 1/2."""


TUNINGS = {
    2: Tuning(
        slope_sigma=(4.8, 14.0),
        low_pass=0.42,
        near=Side(0.41, 0.4, 1.4, 0.013, 0.7, 1.0),
        far=Side(2.5, 0.6, 0.6, 0.22, 4.5, 0.86),
        steep_floor=0.95,
        noisy=0.046,
        steady_noise=6.0,
        noise_pooling=1.1,
        noise_sigma=(45.0, 3.6),
        beside=3.6,
        less_beside=0.38,
        less_noise=0.24,
        layered=0.65,
        stripe_sigma=(0.0, 50.0),
        stripe_gain=0.82,
        stripe_limit=1.0,
        blend=0.0,
        section_step=1.0,
        length=9.9,
        length_growth=0.3,
        width=0.0,
        longer=3.1,
        crossing=0.71,
        unbend=0.0,
        even_odds=0.331,
    ),
    3: Tuning(
        slope_sigma=(4.0, 4.5),
        low_pass=0.9,
        near=Side(0.25, 0.3, 0.78, 0.015, 2.0, 1.0),
        far=Side(2.8, 0.62, 0.68, 0.08, 4.7, 0.86),
        steep_floor=1.0,
        noisy=0.048,
        steady_noise=0.0,
        noise_pooling=6.0,
        noise_sigma=(16.0, 7.0),
        beside=4.7,
        less_beside=0.58,
        less_noise=0.14,
        layered=1.2,
        stripe_sigma=(15.0, 50.0),
        stripe_gain=1.5,
        stripe_limit=0.55,
        blend=1.1,
        section_step=2.5,
        length=12.9,
        length_growth=0.35,
        width=4.6,
        longer=0.0,
        crossing=0.64,
        unbend=0.7,
        even_odds=0.395,
    ),
}
"""By the number of axes. A volume has the strike to average along, so its sides can be shorter."""
