"""Smoothing along layers, by a mean, by band or by a median, and its leakage."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..core._auto.ladder import Ladder
from ..core._diffusion.operator import DIRECTIONS
from ..core._faults.cuts import CutTensors, steering_sigmas
from ..core._semblance_weights import PERCENTILE
from ..core._shared.field import prepare
from ..core._shared.progress import Progress
from ..core._shared.traces import batch_share
from ..core.bands import smooth_bands
from ..core.impulse_responses import smoothing_weights
from ..core.leakage import SIGMA as LEAKAGE_SIGMA
from ..core.leakage import leakage
from ..core.median import WIDEST, median
from ..core.resolution import Resolution, Scales, resolve
from ..core.smoothing import STOPS, Smoother, smooth, stop_semblance
from ..core.tensors import StructureTensors
from ._common import (
    FOOTPRINT,
    GUIDE,
    MEASURED_SIGMA,
    MUTE,
    REMOVED,
    RESOLUTION,
    SIGMA,
    combined_reach,
    guide_resolution,
    orientation_reach,
    prepare_guide,
    searched_image,
)
from ._last_step import Finish, LastStep
from ._model import Arguments, Choice, Image, Look, Number, Operation, Points, Statistic, View
from .faults import fault_memory, fault_reach, on_axes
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
    stands_for=lambda arguments: {"semblance": "faults"} if _is_auto(arguments) else {},
    main=True,
)
_STEERING = ("guide", "along", "sigma", "semblance", "mute")


def _is_auto(arguments: Arguments) -> bool:
    return isinstance(arguments["half_width"], str)


def _stop(arguments: Arguments) -> str | None:
    """What the call really stops at."""
    at_faults = _is_auto(arguments) or arguments.get("faults") is not None
    return "faults" if arguments["stop_at"] and at_faults else arguments["stop_at"]


def _stops_at_semblance(arguments: Arguments) -> bool:
    return _stop(arguments) == "semblance"


def follows_resolution(arguments: Arguments) -> bool:
    return _is_auto(arguments) or _stop(arguments) == "faults"


def _resolution(image: Any, arguments: Arguments) -> Resolution | None:
    if not follows_resolution(arguments) or len(image.shape) < 2:
        return None
    if _is_auto(arguments):
        return resolve(arguments["resolution"], image, arguments["mute"])
    return guide_resolution(image, arguments)


def _with_footprint(image: Any, arguments: Arguments) -> Any:
    """Return the image whose footprint the call allows for, if it does."""
    if not follows_resolution(arguments) or len(image.shape) < 2:
        return None
    if _is_auto(arguments):
        return image
    return searched_image(image, arguments) if arguments.get("faults") is None else None


def smoothing_reach(arguments: Arguments, ndim: int) -> tuple[int, ...]:
    """The halo of `smooth`."""
    along, stop = arguments.get("along", "layers"), _stop(arguments)
    scale = 1 if isinstance(along, str) else math.sqrt(float(np.max(along)))
    reaches: list[Any] = [orientation_reach(arguments)]
    if stop == "semblance" and arguments.get("semblance") is None:
        reaches = [semblance_reach(arguments, ndim)]
    elif isinstance(arguments["resolution"], Resolution):
        scales = Scales(arguments["resolution"])
        if arguments["sigma"] is None and reaches[0]:
            reaches = [on_axes([math.ceil(2 * s) for s in steering_sigmas(scales)], ndim)]
        if stop and not isinstance(arguments.get("guide"), CutTensors):
            reaches.append(fault_reach(arguments, ndim))
        if _is_auto(arguments):
            return _auto_reach(scales, scale, reaches, ndim)
    reaches.append(2 * scale * arguments["half_width"] + 6)
    by_axis = zip(*(np.broadcast_to(each, ndim) for each in reaches), strict=True)
    return tuple(combined_reach(*each) for each in by_axis)


def _auto_reach(scales: Scales, scale: float, steering: list[Any], ndim: int) -> tuple[int, ...]:
    """The greatest of the steps' reaches. A slight change to the steering hardly shows.

    The factors leave about 1% on a seam's own plane, in scenes and in F3.
    """
    longest = on_axes([math.ceil(1.15 * scale * each) for each in Ladder(scales).longest()], ndim)
    shares = np.array([*[0.58] * (ndim - 1), 1])
    return tuple(map(math.ceil, np.max([longest, *(shares * each for each in steering)], axis=0)))


def smoothing_memory(arguments: Arguments, shape: tuple[int, ...]) -> float:
    """The peak memory of `smooth`, in copies of the image."""
    along = arguments.get("along", "layers")
    solving = 10 if isinstance(along, str) and along != "shape" else 22
    searching = 1 + fault_memory(arguments, shape) if _stop(arguments) == "faults" else 0
    auto = _is_auto(arguments)  # it may hold the image both with and without its footprint
    return max(solving + 0.5 * auto, searching) + auto


def _semblance(image: Any, arguments: Arguments) -> Any:
    return stop_semblance(image, **{name: arguments[name] for name in _STEERING})


def _prepare(image: Any, arguments: Arguments, progress: Progress | None) -> dict[str, Any]:
    """The tensors and the semblance or the faults, so that only the smoothing is left to do."""
    if follows_resolution(arguments):
        field = prepare(image, mute=arguments["mute"])
        if field.data.shape != field.shape:  # its tensors would lack the axes of length 1
            return {}
        steering = {name: arguments[name] for name in ("guide", "faults", "sigma", "resolution")}
        steering |= {"along": arguments["along"], "auto": _is_auto(arguments)}
        steering |= {name: arguments[name] for name in ("footprint", "mute")}
        smoother = Smoother(field, stop_at=_stop(arguments), **steering)
        return {"guide": smoother.measure(progress).tensors}
    prepared = prepare_guide(image, arguments, progress)
    if _stop(arguments) == "semblance":
        guide = arguments["guide"]
        source = image if guide is None or isinstance(guide, StructureTensors) else guide
        prepared["semblance"] = _semblance(source, {**arguments, **prepared})
    return prepared


def _by_strength(image: Any, arguments: Arguments, progress: Progress) -> Finish | None:
    if 1 in image.shape:
        return None
    field = prepare(image, mute=arguments["mute"])
    names = ("guide", "faults", "weights", "sigma", "resolution", "along", "footprint", "mute")
    options = {name: arguments[name] for name in names}
    smoother = Smoother(field, stop_at=_stop(arguments), auto=True, **options)
    blend = smoother.measure().as_needed(progress)
    return lambda strength, box: field[box].amplitudes(blend(strength, box))


def _leakage_reach(sigma: float) -> int:
    return math.ceil(4 * np.max(sigma))


LEAKAGE = View(
    "leakage",
    "Leakage",
    Look.OVERLAY,
    lambda run: leakage(run.image, run.result, mute=run.arguments["mute"]),
    shown=False,
    halo=_leakage_reach(LEAKAGE_SIGMA),
    memory=12,
)


def _median_reach(arguments: Arguments, ndim: int) -> tuple[int, ...]:
    steering = orientation_reach(arguments, exact=True)
    others = (steering, 0 if arguments["threshold"] is None else 18)
    width = arguments["half_width"]
    lateral = math.ceil(width) + combined_reach(*others)
    return (*[lateral] * (ndim - 1), 4 * math.ceil(width) + combined_reach(*others))


SMOOTH = Operation(
    name="smooth",
    title="Smooth",
    help="Remove noise along the layers, and keep faults sharp.",
    function=smooth,
    parameters=(
        LastStep(
            "strength",
            "Strength",
            "Above 1, more is taken for noise, and below it less. 0 does nothing. It needs an auto "
            "half-width.",
            maximum=4,
            step=0.05,
            main=True,
            acts=_is_auto,
            begin=_by_strength,
        ),
        replace(
            HALF_WIDTH,
            help=f"{HALF_WIDTH.help} Auto chooses it place by place.",
            words={"auto": "auto"},
        ),
        replace(STOP_AT, help=f"{STOP_AT.help} With an auto half-width, both stop at faults."),
        ALONG,
        Number(
            "power",
            "Stopping power",
            "Higher stops harder at low semblance.",
            maximum=16,
            acts=_stops_at_semblance,
        ),
        GUIDE,
        Image("faults", "Faults", "Labels or a mask to stop at, in place of those that it finds."),
        Image("weights", "Weights", "Your own image from 0 to 1. Smoothing never crosses a 0."),
        MEASURED_SIGMA,
        Image(
            "semblance",
            "Semblance",
            "A coherence image to stop at, in place of its own.",
            acts=_stops_at_semblance,
        ),
        Number(
            "semblance_level",
            "Semblance level",
            "Above this, smoothing has its full strength. Usually the median.",
            maximum=1,
            step=0.01,
            words={"usual": None},
            acts=_stops_at_semblance,
        ),
        replace(RESOLUTION, acts=follows_resolution),
        replace(FOOTPRINT, acts=follows_resolution),
        MUTE,
    ),
    views=(View("smoothed", "Smoothed", Look.AMPLITUDE), REMOVED, LEAKAGE),
    halo=smoothing_reach,
    memory=smoothing_memory,
    statistics=(
        Statistic("semblance_level", PERCENTILE, _semblance, semblance_reach, _stops_at_semblance),
    ),
    resolution=_resolution,
    footprint=_with_footprint,
    prepare=_prepare,
    prepare_from=(*_STEERING, "faults", "resolution", "footprint", _stop, _is_auto),
    widget_defaults={"half_width": "auto"},
)
LIKE_SMOOTH = {parameter.name: parameter for parameter in SMOOTH.parameters}
_STOPPING = ("power", "sigma", "semblance_level", "resolution")
STOPPING = (STOP_AT, *(LIKE_SMOOTH[name] for name in _STOPPING))
LEVEL = next(each for each in SMOOTH.statistics if each.name == "semblance_level")


def for_smooth(arguments: Arguments) -> dict[str, Any]:
    """The arguments of the call of `smooth` that reaches as far and stops at the same places."""
    width = arguments["half_width"]
    widest = width if _is_auto(arguments) else float(np.max(width))
    return {**SMOOTH.defaults, **arguments, "half_width": widest}


def widest_reach(arguments: Arguments, ndim: int) -> tuple[int, ...]:
    return smoothing_reach(for_smooth(arguments), ndim)


def level_reach(arguments: Arguments, ndim: int) -> int:
    return semblance_reach(for_smooth(arguments), ndim)


def _bands_reach(arguments: Arguments, ndim: int) -> tuple[int | None, ...] | str:
    if arguments["balance"]:
        return "Balancing gives all traces the same gains, which come from the whole image."
    return (*widest_reach(arguments, ndim)[:-1], None)


def _bands_memory(arguments: Arguments, shape: tuple[int, ...]) -> float:
    balancing = 2 + 30 * batch_share(shape, 1) if arguments["balance"] else 0
    return 4 + smoothing_memory(for_smooth(arguments), shape) + balancing


OPERATIONS = (
    SMOOTH,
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
            MEASURED_SIGMA,
            MUTE,
        ),
        views=(View("weights", "Weights", Look.VALUE),),
        halo="Its points belong to the whole image: run it on a part that fits in memory.",
        memory=lambda arguments, shape: 2 + smoothing_memory(arguments, shape),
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
        memory=11,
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
    Operation(
        name="smooth-bands",
        title="Smooth by frequency",
        help="Smooth each band of frequencies by its own half-width.",
        function=smooth_bands,
        parameters=(
            Number(
                "half_width",
                "Half-widths",
                "One for each band, from the lowest up. 0 leaves a band as it is.",
                maximum=30,
                step=0.5,
                unit="samples",
                several=True,
                main=True,
            ),
            Number(
                "crossovers",
                "Crossovers",
                "Between the bands, in cycles a sample; in hertz if an interval is given.",
                minimum=0.01,
                maximum=500,
                step=0.01,
                several=True,
                main=True,
            ),
            Number(
                "balance",
                "Balance spectrum",
                "Raise weak frequencies towards the strongest, as far as they are now signal.",
                maximum=1,
                step=0.05,
            ),
            Number(
                "sample_interval",
                "Interval for hertz",
                "The sample interval, which puts the crossovers in hertz.",
                minimum=0.25,
                maximum=16,
                step=0.25,
                unit="ms",
                words={"none": None},
            ),
            *STOPPING,
            LIKE_SMOOTH["footprint"],
            GUIDE,
            MUTE,
        ),
        views=(View("smoothed", "Smoothed", Look.AMPLITUDE), REMOVED),
        halo=_bands_reach,
        resolution=_resolution,
        footprint=_with_footprint,
        statistics=(
            replace(
                LEVEL,
                measure=lambda image, arguments: LEVEL.measure(image, for_smooth(arguments)),
                halo=level_reach,
            ),
        ),
        memory=_bands_memory,
    ),
)
