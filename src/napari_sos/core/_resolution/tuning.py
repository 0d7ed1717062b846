"""The constants with which the resolution is measured.

They are read at each call, so a fitting program can replace `TUNING`. Lengths along time are in
samples of the working grid, about 8.5 to a period, unless they say otherwise.
"""

from __future__ import annotations

from typing import NamedTuple


class Tuning(NamedTuple):
    water: float = 0.03
    """A stretch with under this share of the amplitude of a later one is water, and is left out."""
    emphasis: float = 4.0
    """Bands count by this power of their share, so that white noise hardly shortens the period."""
    period_window: float = 12.0
    """The sigma along time, in periods. In fewer, beds change the spectrum more than depth does."""
    trough: float = 0.6
    """A trough parts the wavelet from a background if it is this low beside the peaks of both."""
    low_cut: float = 0.15
    """A wavelet has under this share of its strongest band's power, 3.5 octaves lower down.
    Seismic surveys have under 0.07 there, and photographs and micrographs mostly over 0.2."""
    short_period: float = 16.0
    """A peak at this many of the image's samples, or fewer, is a wavelet without that too."""
    slope_sigma: float = 8.0
    """The window of the layers' slopes, in traces and samples."""
    fit_length: float = 32.0
    """The half-width of the triangle in which a trace's gain and time shift count as steady."""
    spread_window: float = 50.0
    """The sigma along time of the roughness."""
    knee: float = 4.0
    """The growth of the roughness at the knee: above the 2 of a fault, and far below 16."""
    knee_range: float = 1.3
    """The spread is averaged over knees up to this factor higher and lower."""
    spread_at_knee: float = 1.63
    """Noise that is white on every n-th trace, and interpolated, has its knee at n over this."""
    white: float = 1.2
    """The growth from lag 1 to lag 2 that the layers' own changes give to white noise."""
    hiss: float = 0.7
    """The share of the roughness at lag 1 that is taken off where a hiss hides the knee."""
    noise_growth: float = 1.45
    """Beyond the knee, noise alone grows by less than this."""
    most_noise: float = 0.8
    """The roughness, over the layers' power, of noise that is as strong as they are."""
    bed_growth: float = 1.8
    """Beds that change at every scale grow by this or more."""
    least_noise: float = 0.7
    """Of the roughness of such beds, this share is taken for noise."""
    folds: float = 0.3
    """Where folds explain this share of the roughness, there is no noise to measure."""
    merged: float = 3.5
    """Parts whose spreads differ by this factor get a warning. Geology alone gives less."""
    merged_with_white: float = 2.2
    """So do those that differ by this, if the noise of one is new on every trace."""


TUNING = Tuning()
