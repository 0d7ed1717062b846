"""The local dip filters, filling missing traces, and orientation textures."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..core import dip_operators, textures
from ..core._dip.pair_slopes import FAN
from ..core._dip.solvers import check_epsilon, notch_reach
from ..core._dip.steering import typical_dip
from ..core._shared.progress import Progress
from ..core._tensors.tensor_field import node_step
from ..core.dip_filters import basic_dip_filter, dip_filter, notch_filter
from ..core.dip_spectra import dip_spectrum
from ..core.missing_traces import fill_traces
from ._common import MUTE, REMOVED, SIGMA, combined_reach, orientation_reach, prepare_guide
from ._model import Arguments, Choice, Dip, Image, Look, Number, Operation, Plot, Run, View

_GUIDE = Image("guide", "Guide", "Another image, whose dips are used instead of this one's.")
_DIP = Dip(
    "dip",
    "Dip",
    "One dip for the whole image, in degrees on the grid of samples, positive where time grows "
    "with the index; in 3D one for each lateral axis. Without it, the strongest dip at each place.",
    main=True,
)
_KEPT = View("kept", "Kept part", Look.AMPLITUDE)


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

    return View("spectrum", "Amplitude spectrum", Look.PLOT, plot, shown=False, memory=6)


def _window(arguments: Arguments) -> int:
    return orientation_reach(arguments) if arguments["dip"] is None else 0


def _notch_halo(arguments: Arguments, ndim: int) -> int:
    epsilon = check_epsilon(arguments["epsilon"])
    return combined_reach(notch_reach(epsilon), _window(arguments)) if epsilon else 0


def _filling_halo(arguments: Arguments, ndim: int) -> tuple[int | None, ...]:
    """Only a whole trace shows whether it is dead."""
    gap = arguments["max_gap"] + 1
    return (*[gap + max(gap, math.ceil(3 * np.max(arguments["sigma"])))] * (ndim - 1), None)


def _filling_memory(arguments: Arguments, shape: tuple[int, ...]) -> float:
    """Beside the images, each slope of the fan has its sums on a coarse grid."""
    steps = map(node_step, np.broadcast_to(arguments["sigma"], len(shape)))
    nodes = math.prod(1 / step + 2 / size for step, size in zip(steps, shape, strict=True))
    return 9 + 3.5 * len(FAN) * nodes


def _prepare(image: Any, arguments: Arguments, progress: Progress | None) -> dict[str, Any]:
    return prepare_guide(image, arguments, progress) if arguments["dip"] is None else {}


_operation = partial(Operation, prepare=_prepare, prepare_from=("guide", "dip", "sigma", "mute"))

OPERATIONS = (
    _operation(
        name="notch-filter",
        title="Notch filter",
        help="Remove the events of one local dip, and keep those that cross them.",
        function=notch_filter,
        parameters=(
            _epsilon("Larger removes shorter events, and more of the nearby dips.", 0.001),
            _DIP,
            _GUIDE,
            SIGMA,
            MUTE,
        ),
        views=(_KEPT, REMOVED, _spectrum("notch")),
        halo=_notch_halo,
        memory=15,
    ),
    _operation(
        name="dip-filter",
        title="Dip filter",
        help="Remove a fan of dips round the local one, the same fan at all frequencies.",
        function=dip_filter,
        parameters=(
            _epsilon("The squared sine of the angle at which half the amplitude is kept.", 0.005),
            _DIP,
            _GUIDE,
            SIGMA,
            MUTE,
        ),
        views=(_KEPT, REMOVED, _spectrum("dip")),
        halo="The dip filter reaches across the whole image at long wavelengths, so blocks would "
        "not join. The notch filter runs by blocks.",
        memory=22,
    ),
    _operation(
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
            SIGMA,
            MUTE,
        ),
        views=(View("residual", "Residual", Look.SIGNED), _spectrum()),
        halo=lambda arguments, ndim: round(1.5 * _window(arguments)) + 1,
        memory=lambda arguments, shape: 19 if arguments["kind"] == "laplacian" else 44,
    ),
    Operation(
        name="fill-traces",
        title="Fill traces",
        help="Fill dead and missing traces along the layers, and leave the live ones as they are.",
        function=fill_traces,
        parameters=(
            Number(
                "max_gap",
                "Widest gap",
                "The most traces in a row to fill, between two live ones.",
                unit="traces",
                integer=True,
                main=True,
            ),
            replace(SIGMA, main=True),
            MUTE,
        ),
        views=(View("filled", "Filled", Look.AMPLITUDE),),
        halo=_filling_halo,
        memory=_filling_memory,
        fills=True,
    ),
    _operation(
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
            SIGMA,
            Number("seed", "Seed", "Chooses the noise.", maximum=9999, integer=True),
            MUTE,
        ),
        views=(View("texture", "Texture", Look.SIGNED),),
        halo="The noise and its scale belong to the whole image, so blocks would not join.",
        memory=lambda arguments, shape: 11 if arguments["kind"] == "laplacian" else 44,
        menu="measure",
    ),
)
