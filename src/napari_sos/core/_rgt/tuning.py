"""The constants of the fit. ``python -m benchmarks.quality --only horizons`` shows what they do.

Lateral lengths are in traces, and those along time in samples, of an image with the nominal
resolution: they are multiplied by the image's own units. Weights are against that of a perfect
slope, which is 1.
"""

from __future__ import annotations

from typing import NamedTuple


class Tuning(NamedTuple):
    node_spacing: float
    """The traces from one node to the next."""
    surface_spacing: float
    """The samples from one surface to the next, on average."""
    slope_sigma: tuple[float, float]
    """The window of the slopes, across traces and along time."""
    isotropy_floor: float
    """A slope has the weight ``floor / (floor + isotropy)``, the inverse of its variance."""
    parallelism: float
    """The weight of the equations which say that neighbouring surfaces are parallel."""
    distances: tuple[int, ...]
    """The distances, in nodes, at which traces are matched."""
    passes: tuple[int, int]
    """The linearisations with slopes alone, and with each further distance."""
    iterations: int
    """The steps of conjugate gradients in each."""
    match_sigma: float = 7.0
    """The window along time in which traces are matched."""
    match_weight: float = 2.0
    """The weight of a perfect match of neighbouring nodes. It falls as the root of the distance."""
    match_floor: float = 0.1
    """A match with the correlation c has the share ``floor c^2 / (floor + 1 - c^2)`` of that."""
    fault_weight: float = 0.1
    """The share of its weight that a slope keeps on a fault."""
    fault_reach: float = 2.5
    """The traces from a fault within which gradients are left out, as they hold some throw."""
    half_ramp: float = 8.0
    """The traces on each side over which a throw is spread. It is at least two nodes."""
    confidences: tuple[float, float] = (0.3, 0.6)
    """Those over which a throw comes to count."""
    throw_sigma: float = 4.0
    """The window, in samples and sections, in which throws are averaged along a fault."""
    thinnest: float = 0.03
    """No layer is thinner than this share of the surfaces' spacing."""


TUNINGS = {
    2: Tuning(
        node_spacing=2.0,
        surface_spacing=3.0,
        slope_sigma=(3.0, 4.0),
        isotropy_floor=0.01,
        parallelism=5.0,
        distances=(1, 3, 9, 27, 81),
        passes=(8, 2),
        iterations=10,
    ),
    3: Tuning(
        node_spacing=4.0,
        surface_spacing=4.0,
        slope_sigma=(4.0, 4.0),
        isotropy_floor=0.01,
        parallelism=2.0,
        distances=(1, 3, 9, 27),
        passes=(6, 2),
        iterations=5,
        fault_weight=0.01,
    ),
}
"""By the number of axes."""
