"""Relative geologic time, and what follows it: models from wells, and filled horizons."""

from __future__ import annotations

from dataclasses import replace

from ..core.interpolation import interpolate
from ..core.relative_time import fill_horizon, relative_time
from ._common import MEASURED_SIGMA, MUTE
from ._model import (
    Flag,
    Horizon,
    Look,
    Number,
    Operation,
    View,
    Wells,
)
from .fault_surfaces import FAULTS

OPERATIONS = (
    Operation(
        name="interpolate",
        title="Model from wells",
        help="Spread the values of wells along this image's layers, and across its faults.",
        function=interpolate,
        source="guide",
        parameters=(
            Wells(
                "known",
                "Wells",
                "Logs (LAS, RMS or tables) with any deviation surveys and checkshots, or points.",
                main=True,
            ),
            Number(
                "max_throw",
                "Largest throw",
                "The model steps by no more at a fault. 0 follows the slopes alone.",
                maximum=60,
                unit="samples",
                words={"any": None},
                main=True,
            ),
            Flag(
                "extrapolate",
                "Continue trends",
                "Layers that no well has met continue the wells' trend, or else their last value.",
            ),
            FAULTS,
            MEASURED_SIGMA,
            MUTE,
        ),
        views=(View("model", "Model", Look.VALUE),),
        halo="A well reaches the whole image: run it on a part that fits in memory.",
        memory=30,
    ),
    Operation(
        name="relative-time",
        title="Relative geologic time",
        help="Give every sample the age of its layer. Its contours are horizons.",
        function=relative_time,
        parameters=(
            Horizon(
                "horizons",
                "Horizons",
                "Horizons that were tracked or imported. Each becomes a contour.",
                several=True,
                main=True,
            ),
            replace(FAULTS, main=True),
            MEASURED_SIGMA,
            MUTE,
        ),
        views=(View("times", "Relative time", Look.VALUE),),
        halo="A layer runs through the whole image: run it on a part that fits in memory.",
        memory=30,
        menu="measure",
    ),
    Operation(
        name="fill-horizon",
        title="Fill horizon",
        help="Fill the holes of a horizon along the layers. Its picks stay as they are.",
        function=fill_horizon,
        parameters=(
            Horizon("times", "Horizon", "A horizon that was tracked or imported.", main=True),
            replace(FAULTS, main=True),
            MEASURED_SIGMA,
            MUTE,
        ),
        views=(View("filled", "Filled horizon", Look.HORIZON),),
        halo="A layer runs through the whole image: run it on a part that fits in memory.",
        memory=30,
        menu="segment",
    ),
)
