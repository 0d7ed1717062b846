"""The fitted constants of "auto". ``python -m benchmarks.fit`` fits them again.

Lateral lengths are in traces at a spread of 1. Those along time are in samples at the nominal
period of 8.5.
"""

from __future__ import annotations

from typing import NamedTuple


class Tuning(NamedTuple):
    half_widths: tuple[float, float, float]
    """Of the three smoothings."""
    width_growths: tuple[float, float, float]
    """Each grows as this power of the usual spread. The shortest must span the noise, but the
    longest is held back by the length of the layers."""
    margins: tuple[float, float, float]
    """Each detail is put back only where its power is more than this many times the noise's."""
    detail_sigma: tuple[float, float]
    """The window of a detail's power, across traces and along time."""
    level_sigma: tuple[float, float]
    """The window of the noise's level."""
    sigma_growth: float
    """Across traces, both grow as this power of the spread."""
    crossover_sigma: float
    """This Gaussian along time parts each detail into low and high frequencies."""
    window: tuple[float, float]
    """The size of the f-k windows, across traces and along time."""
    window_growth: float
    """Across traces, that grows as this power of the spread."""
    spectrum_sigma: tuple[float, float]
    """The window in which the noise's spectrum is averaged."""
    base_strength: float
    """The f-k filters draw the image towards the blend of this strength."""
    to_base: tuple[float, float]
    """How hard they do so, in the first filter and in the second: see `_fourier.wiener.wiener`."""
    to_zero: tuple[float, float]
    """How hard they draw it towards zero."""


TUNINGS = {
    2: Tuning(
        half_widths=(1.8, 4.75, 17.0),
        width_growths=(1.0, 0.9, 0.8),
        margins=(1.5, 1.4, 1.9),
        detail_sigma=(7.0, 6.0),
        level_sigma=(16.0, 16.0),
        sigma_growth=0.7,
        crossover_sigma=1.4,
        window=(16.0, 16.0),
        window_growth=0.8,
        spectrum_sigma=(24.0, 24.0),
        base_strength=2.5,
        to_base=(0.35, 0.55),
        to_zero=(0.4, 0.35),
    ),
    3: Tuning(
        half_widths=(1.8, 4.75, 17.0),
        width_growths=(1.0, 0.9, 0.8),
        margins=(1.37, 2.0, 3.3),
        detail_sigma=(3.9, 3.25),
        level_sigma=(16.0, 16.0),
        sigma_growth=0.7,
        crossover_sigma=1.4,
        window=(12.0, 16.0),
        window_growth=0.72,
        spectrum_sigma=(18.0, 16.0),
        base_strength=3.5,
        to_base=(0.35, 0.3),
        to_zero=(0.8, 0.55),
    ),
}
"""By the number of axes."""


def tuning_for(ndim: int) -> Tuning:
    """Return the constants for an image with so many axes."""
    return TUNINGS[max(ndim, 2)]
