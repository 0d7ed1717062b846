"""Faults, leakage and the median along layers."""

from __future__ import annotations

import math

import numpy as np

from ..core._fault_ridges import LENGTH, LONGER, MIN_DIP
from ..core.faults import ANGLES, fault_likelihood, fault_orientation
from ..core.leakage import SIGMA as LEAKAGE_SIGMA
from ..core.leakage import leakage
from ..core.median import WIDEST, median
from ._common import GUIDE, MUTE, REMOVED, SIGMA, combined_reach, orientation_reach
from ._model import Arguments, Choice, Flag, Image, Look, Number, Operation, Run, View


def _leakage_reach(sigma: float) -> int:
    return math.ceil(4 * np.max(sigma))


LEAKAGE = View(
    "leakage",
    "Leakage",
    Look.OVERLAY,
    lambda run: leakage(run.image, run.result, mute=run.arguments["mute"]),
    shown=False,
    halo=_leakage_reach(LEAKAGE_SIGMA),
)


def fault_reach(arguments: Arguments, ndim: int) -> tuple[int, ...]:
    """The halo of `fault_likelihood`: its planes, the noise beside them, and the orientation."""
    down = 2.5 * arguments.get("length", LENGTH) * (LONGER if ndim == 2 else 1)
    aside = down * math.tan(math.radians(90 - arguments.get("min_dip", MIN_DIP)))
    layers = orientation_reach(arguments)
    return (
        *[combined_reach(aside, 36, layers)] * (ndim - 1),
        combined_reach(down + 12, 20, layers),
    )


def _median_reach(arguments: Arguments, ndim: int) -> tuple[int, ...]:
    others = (orientation_reach(arguments), 0 if arguments["threshold"] is None else 18)
    width = arguments["half_width"]
    lateral = math.ceil(width) + combined_reach(*others)
    return (*[lateral] * (ndim - 1), combined_reach(4 * width + 2, *others))


def _angle_look(run: Run) -> Look:
    return Look.CYCLIC if run.arguments["angle"] == "strike" else Look.VALUE


_SEARCH = (
    Number(
        "length",
        "Fault length",
        "Longer finds fainter faults in noise; shorter follows small and curved ones.",
        minimum=2,
        maximum=40,
        unit="samples",
        main=True,
    ),
    Number(
        "min_dip",
        "Gentlest dip",
        "The gentlest fault to look for, from the horizontal on the grid of samples.",
        minimum=30,
        maximum=90,
        unit="degrees",
    ),
    GUIDE,
    SIGMA,
    MUTE,
)

OPERATIONS = (
    Operation(
        name="fault-likelihood",
        title="Fault likelihood",
        help="Find the faults: near 1 on a fault, and near 0 elsewhere.",
        function=fault_likelihood,
        parameters=(Flag("thin", "Thin", "Keep only one sample across.", main=True), *_SEARCH),
        views=(View("likelihood", "Fault likelihood", Look.OVERLAY),),
        halo=fault_reach,
        memory=14,
        menu="measure",
    ),
    Operation(
        name="fault-orientation",
        title="Fault orientation",
        help="The dip or the strike of each fault, in degrees on the grid of samples.",
        function=fault_orientation,
        parameters=(
            Choice("angle", "Angle", "Strike needs a 3D image.", choices=ANGLES, main=True),
            Number(
                "threshold",
                "Least likelihood",
                "Fainter faults are left out.",
                minimum=0.05,
                maximum=1,
                step=0.05,
                main=True,
            ),
            *_SEARCH,
        ),
        views=(View("degrees", "Fault angle", _angle_look),),
        halo=lambda arguments, ndim: tuple(n + 6 for n in fault_reach(arguments, ndim)),
        memory=14,
        menu="measure",
    ),
    Operation(
        name="median",
        title="Median along layers",
        help="Remove spikes and bad traces without smearing them.",
        function=median,
        parameters=(
            Number(
                "half_width",
                "Half-width",
                "Up to this many bad traces in a row are removed.",
                maximum=WIDEST // 2,
                unit="traces",
                integer=True,
                main=True,
            ),
            Number(
                "threshold",
                "Threshold",
                "Replace only samples this many standard deviations of the noise away. Try 4.",
                maximum=10,
                step=0.5,
                words={"off": None},
                main=True,
            ),
            GUIDE,
            SIGMA,
            MUTE,
        ),
        views=(View("filtered", "Median", Look.AMPLITUDE), REMOVED, LEAKAGE),
        halo=_median_reach,
        memory=12,
    ),
    Operation(
        name="leakage",
        title="Leakage",
        help="Show where a filter took out signal: high where its removed part has layers.",
        function=leakage,
        parameters=(
            Image("result", "Filtered image", "The image after the filter.", main=True),
            Number(
                "sigma",
                "Window",
                "Larger is steadier, and less sharp.",
                minimum=1,
                maximum=32,
                unit="samples",
                several=True,
                main=True,
            ),
            MUTE,
        ),
        views=(View("leakage", "Leakage", Look.OVERLAY),),
        halo=lambda arguments, ndim: _leakage_reach(arguments["sigma"]),
        memory=12,
        menu="measure",
    ),
)
