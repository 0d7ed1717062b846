"""Structure-oriented smoothing."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..core._auto_strength import HALF_WIDTHS
from ..core._diffusion import DIRECTIONS
from ..core._fault_cuts import CutTensors
from ..core._field import prepare
from ..core._stopping import PERCENTILE
from ..core.impulse_responses import smoothing_weights
from ..core.smoothing import STOPS, Smoother, smooth, stop_semblance
from ..core.tensors import StructureTensors
from ._common import GUIDE, MUTE, REMOVED, SIGMA, combined_reach, orientation_reach, prepare_guide
from ._model import Arguments, Choice, Image, Look, Number, Operation, Points, Statistic, View
from .faults import LEAKAGE, fault_reach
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
STOP_AT = Choice(
    "stop_at",
    "Stop at",
    "Faults is sharpest, and cleans right up to them; semblance is quicker.",
    choices=STOPS,
    main=True,
)
_STEERING = ("guide", "along", "sigma", "semblance", "mute")


def _is_auto(arguments: Arguments) -> bool:
    return isinstance(arguments["half_width"], str)


def _stop(arguments: Arguments) -> str | None:
    """What the call really stops at."""
    return "faults" if arguments["stop_at"] and _is_auto(arguments) else arguments["stop_at"]


def smoothing_reach(arguments: Arguments, ndim: int) -> int:
    """The halo of `smooth`."""
    along, stop = arguments.get("along", "layers"), _stop(arguments)
    stretch = 1 if isinstance(along, str) else np.sqrt(np.max(along))
    half_width = HALF_WIDTHS[-1] if _is_auto(arguments) else arguments["half_width"]
    if stop == "faults":
        found = isinstance(arguments.get("guide"), CutTensors)
        steering = 0 if found else max(fault_reach(arguments, ndim))
    elif stop and arguments.get("semblance") is None:
        steering = semblance_reach(arguments, ndim)
    else:
        steering = orientation_reach(arguments)
    return combined_reach(steering, 2 * stretch * half_width + 6)


def smoothing_memory(arguments: Arguments) -> float:
    """The peak memory of `smooth`, in copies of the image."""
    along = arguments.get("along", "layers")
    solving = 10 if isinstance(along, str) and along != "shape" else 22
    return max(solving + 8 * _is_auto(arguments), 16 * (_stop(arguments) == "faults"))


def _semblance(image: Any, arguments: Arguments) -> Any:
    return stop_semblance(image, **{name: arguments[name] for name in _STEERING})


def _prepare(image: Any, arguments: Arguments) -> dict[str, Any]:
    """The tensors and the semblance or the faults, so that only the smoothing is left to do."""
    if _stop(arguments) == "faults":
        field = prepare(image, mute=arguments["mute"])
        if field.data.shape != field.shape:  # its tensors would lack the axes of length 1
            return {}
        steering = {name: arguments[name] for name in ("guide", "sigma", "mute")}
        return {"guide": Smoother(field, stop_at="faults", **steering).measure().tensors}
    prepared = prepare_guide(image, arguments)
    if _stop(arguments) == "semblance":
        guide = arguments["guide"]
        source = image if guide is None or isinstance(guide, StructureTensors) else guide
        prepared["semblance"] = _semblance(source, {**arguments, **prepared})
    return prepared


OPERATIONS = (
    Operation(
        name="smooth",
        title="Smooth",
        help="Remove noise along the layers, and keep faults sharp.",
        function=smooth,
        parameters=(
            replace(
                HALF_WIDTH,
                help=f"{HALF_WIDTH.help} Auto chooses it place by place, and is cautious.",
                words={"auto": "auto"},
            ),
            replace(STOP_AT, help=f"{STOP_AT.help} With an auto half-width, both stop at faults."),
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
        views=(View("smoothed", "Smoothed", Look.AMPLITUDE), REMOVED, LEAKAGE),
        halo=smoothing_reach,
        memory=smoothing_memory,
        statistics=(
            Statistic(
                "semblance_level",
                PERCENTILE,
                _semblance,
                semblance_reach,
                lambda arguments: _stop(arguments) == "semblance",
            ),
        ),
        prepare=_prepare,
        prepare_from=(*_STEERING, _stop),
        widget_defaults={"half_width": "auto"},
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
