"""Structure-oriented smoothing."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core._diffusion import DIRECTIONS
from ..core._stopping import PERCENTILE
from ..core.smoothing import STOPS, smooth, smoothing_weights, stop_semblance
from ..core.tensors import StructureTensors, structure_tensors
from ._common import GUIDE, MUTE, REMOVED, SIGMA, combined_reach, orientation_reach
from ._model import Arguments, Choice, Image, Look, Number, Operation, Points, Statistic, View
from .structure import semblance_reach

HALF_WIDTH = Number(
    "half_width",
    "Half-width",
    "How far to average. Field data is usually best from 2 to 5.",
    maximum=30,
    step=0.5,
    unit="samples",
    main=True,
)
ALONG = Choice(
    "along",
    "Along",
    "Layers, for seismic; lines, for channels and fibres; shape, for whichever is there.",
    choices=DIRECTIONS,
)
STOP_AT = Choice("stop_at", "Stop at", "What keeps faults sharp.", choices=STOPS, main=True)
_STEERING = ("guide", "along", "sigma", "semblance", "mute")


def smoothing_reach(arguments: Arguments, ndim: int) -> int:
    """The halo of `smooth`."""
    along = arguments.get("along", "layers")
    stretch = 1 if isinstance(along, str) else np.sqrt(np.max(along))
    measures = arguments["stop_at"] and arguments.get("semblance") is None
    steering = semblance_reach(arguments, ndim) if measures else orientation_reach(arguments)
    return combined_reach(steering, 2 * stretch * arguments["half_width"] + 6)


def _semblance(image: Any, arguments: Arguments) -> Any:
    return stop_semblance(image, **{name: arguments[name] for name in _STEERING})


def _prepare(image: Any, arguments: Arguments) -> dict[str, Any]:
    """The tensors and the semblance, so that only the smoothing itself is left to do."""
    guide = arguments["guide"]
    if not isinstance(guide, StructureTensors):
        image = image if guide is None else guide
        guide = structure_tensors(image, arguments["sigma"], mute=arguments["mute"])
    if arguments["stop_at"] == "semblance":
        return {"guide": guide, "semblance": _semblance(image, {**arguments, "guide": guide})}
    return {"guide": guide} if arguments["stop_at"] is None else {}


OPERATIONS = (
    Operation(
        name="smooth",
        title="Smooth",
        help="Remove noise along the layers, and keep faults sharp.",
        function=smooth,
        parameters=(
            HALF_WIDTH,
            STOP_AT,
            ALONG,
            Number("power", "Stopping power", "Higher stops harder at low semblance.", maximum=16),
            GUIDE,
            Image("weights", "Weights", "Your own image from 0 to 1. Smoothing never crosses a 0."),
            SIGMA,
            Image("semblance", "Semblance", "A coherence image to stop at, in place of its own."),
            Number(
                "semblance_level",
                "Semblance level",
                "Above this, smoothing has its full strength. Usually the median.",
                maximum=1,
                step=0.01,
                words={"usual": None},
            ),
            MUTE,
        ),
        views=(View("smoothed", "Smoothed", Look.AMPLITUDE), REMOVED),
        halo=smoothing_reach,
        statistics=(
            Statistic(
                "semblance_level",
                PERCENTILE,
                _semblance,
                semblance_reach,
                lambda arguments: arguments["stop_at"] == "semblance",
            ),
        ),
        prepare=_prepare,
        prepare_from=(*_STEERING, "stop_at"),
    ),
    Operation(
        name="smoothing-weights",
        title="Smoothing weights",
        help="Show which samples the smoothing averages, round the points that you pick.",
        function=smoothing_weights,
        parameters=(
            Points("points", "Points", "Where to show the filter.", main=True),
            HALF_WIDTH,
            STOP_AT,
            ALONG,
            SIGMA,
            MUTE,
        ),
        views=(View("weights", "Weights", Look.VALUE),),
        halo="Its points belong to the whole image: run it on a part that fits in memory.",
        menu="measure",
    ),
)
