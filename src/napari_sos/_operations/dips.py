"""The local dip filters, and orientation textures."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..core import dip_operators, textures
from ..core._dip_solvers import check_epsilon, notch_reach
from ..core._dip_steering import typical_dip
from ..core.dip_filters import basic_dip_filter, dip_filter, notch_filter
from ..core.dip_spectra import dip_spectrum
from ._common import MUTE, REMOVED
from ._model import Arguments, Choice, Dip, Image, Look, Number, Operation, Plot, Run, View

_GUIDE = Image("guide", "Guide", "Another image, whose dips are used instead of this one's.")
_DIP = Dip(
    "dip",
    "Dip",
    "One dip for the whole image, in degrees on the grid of samples, positive where time grows "
    "with the index; in 3D one for each lateral axis. Without it, the strongest dip at each place.",
    main=True,
)
_SIGMA = Number(
    "sigma",
    "Dip window",
    "The window in which dips are estimated. Larger ignores short events; smaller follows folds.",
    minimum=1,
    maximum=64,
    unit="samples",
    several=True,
)
_KEPT = View("kept", "Kept part", Look.AMPLITUDE)
_FAN_REACH = 96
"""The dip filter's weights have no end, but beyond this they matter less than its tolerance."""


def _epsilon(help: str, step: float) -> Number:
    return Number("epsilon", "Width", help, minimum=step, maximum=100 * step, step=step, main=True)


def _spectrum(kind: str | None = None) -> View:
    def plot(run: Run) -> Plot:
        given = run.arguments
        dip = typical_dip(run.image, given["guide"], given["dip"], given["sigma"], given["mute"])
        spectrum = dip_spectrum(dip, given.get("epsilon"), kind=kind or given["kind"])
        return Plot(
            f"Cycles a trace, at a dip of {round(dip)}°",
            "Cycles a sample",
            picture=spectrum.T,
            extent=(-0.5, 0.5, 0.5, -0.5),
        )

    return View("spectrum", "Amplitude spectrum", Look.PLOT, plot, shown=False)


def _halo(reach: Callable[[Arguments], int]) -> Callable[[Arguments, int], int]:
    """A filter's own reach, or the reach of the dips' window if that is longer."""

    def halo(arguments: Arguments, ndim: int) -> int:
        window = 0 if arguments["dip"] is not None else 4 * np.max(arguments["sigma"]) + 8
        return max(reach(arguments), math.ceil(window + reach(arguments) / 2))

    return halo


def _notch_reach(arguments: Arguments) -> int:
    epsilon = check_epsilon(arguments["epsilon"])
    return notch_reach(epsilon) if epsilon else 0


OPERATIONS = (
    Operation(
        name="notch-filter",
        title="Notch filter",
        help="Remove the events of one local dip, and keep those that cross them.",
        function=notch_filter,
        parameters=(
            _epsilon("Larger removes shorter events, and more of the nearby dips.", 0.001),
            _DIP,
            _GUIDE,
            _SIGMA,
            MUTE,
        ),
        views=(_KEPT, REMOVED, _spectrum("notch")),
        halo=_halo(_notch_reach),
    ),
    Operation(
        name="dip-filter",
        title="Dip filter",
        help="Remove a fan of dips round the local one, the same fan at all frequencies.",
        function=dip_filter,
        parameters=(
            _epsilon("The squared sine of the angle at which half the amplitude is kept.", 0.005),
            _DIP,
            _GUIDE,
            _SIGMA,
            MUTE,
        ),
        views=(_KEPT, REMOVED, _spectrum("dip")),
        halo=_halo(lambda arguments: _FAN_REACH),
        memory=18,
    ),
    Operation(
        name="basic-dip-filter",
        title="Basic dip filter",
        help="Differentiate along the layers, which destroys their dip and sharpens the rest.",
        function=basic_dip_filter,
        parameters=(
            Choice(
                "kind",
                "Filter",
                "The directional Laplacian, or in 2D also the wavekill filter, the folded filter, "
                "or the plane-wave destructor (pwd), plain or normalised.",
                choices=dip_operators.KINDS,
                main=True,
            ),
            _DIP,
            _GUIDE,
            _SIGMA,
            MUTE,
        ),
        views=(View("residual", "Residual", Look.SIGNED), _spectrum()),
        halo=_halo(lambda arguments: 1),
        memory=20,
    ),
    Operation(
        name="orientation-texture",
        title="Orientation texture",
        help="Draw random noise out along the layers, to show the dips that steer the filters.",
        function=textures.orientation_texture,
        parameters=(
            Number(
                "length",
                "Length",
                "The distance over which a streak fades.",
                minimum=1,
                unit="samples",
                main=True,
            ),
            Choice(
                "kind",
                "Inverse of",
                "The Laplacian treats all dips alike. In 2D the folded filter is grainier, "
                "and so is the plane-wave destructor (pwd), which takes no dip beyond 45°.",
                choices=textures.KINDS,
                main=True,
            ),
            replace(_DIP, main=False),
            _GUIDE,
            _SIGMA,
            Number("seed", "Seed", "Chooses the noise.", maximum=9999, integer=True),
            MUTE,
        ),
        views=(View("texture", "Texture", Look.SIGNED),),
        halo="The noise and its scale belong to the whole image, so blocks would not join.",
        menu="measure",
    ),
)
