"""Smoothing of gathers and of bands, models from wells, and horizons."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..core._traces import prepare_gathers
from ..core.bands import smooth_bands
from ..core.horizons import SNAPS, track_horizon
from ..core.interpolation import interpolate
from ..core.prestack import mean_stack, smooth_prestack
from ._common import GUIDE, MUTE, REMOVED, SIGMA
from ._model import (
    Arguments,
    Choice,
    Flag,
    Image,
    Look,
    Number,
    Operation,
    Points,
    Statistic,
    View,
    Wells,
)
from .smoothing import OPERATIONS as _SMOOTHING
from .smoothing import smoothing_reach
from .structure import semblance_reach

_SMOOTH = next(operation for operation in _SMOOTHING if operation.name == "smooth")
_LIKE_SMOOTH = {parameter.name: parameter for parameter in _SMOOTH.parameters}
_STOPPING = tuple(_LIKE_SMOOTH[name] for name in ("stop_at", "power", "sigma", "semblance_level"))
_LEVEL = next(each for each in _SMOOTH.statistics if each.name == "semblance_level")


def _for_smooth(arguments: Arguments) -> dict[str, Any]:
    """The arguments of the call of `smooth` that reaches as far and stops at the same places."""
    return {**_SMOOTH.defaults, **arguments, "half_width": float(np.max(arguments["half_width"]))}


def _reach(arguments: Arguments, ndim: int) -> int:
    return smoothing_reach(_for_smooth(arguments), ndim)


def _level_reach(arguments: Arguments, ndim: int) -> int:
    return semblance_reach(_for_smooth(arguments), ndim)


def _stack_semblance(gathers: Any, arguments: Arguments) -> np.ndarray:
    stack = arguments["stack"]
    if stack is None:
        stack = mean_stack(prepare_gathers(gathers, arguments["mute"]))
    values = _LEVEL.measure(stack, _for_smooth(arguments))
    return np.broadcast_to(values[..., None, :], np.shape(gathers))


def _all_offsets(reach: int, ndim: int) -> tuple[Any, ...]:
    return (*[reach] * (ndim - 2), None, reach)


def _bands_reach(arguments: Arguments, ndim: int) -> tuple[int | None, ...]:
    return (*[_reach(arguments, ndim)] * (ndim - 1), None)


OPERATIONS = (
    Operation(
        name="smooth-prestack",
        title="Smooth prestack",
        help="Smooth every offset plane with the same filter, along the layers of the stack.",
        function=smooth_prestack,
        parameters=(
            _LIKE_SMOOTH["half_width"],
            Image(
                "stack",
                "Stack",
                "The guide. Without one, the gathers are stacked.",
                lacks_axis=-2,
                main=True,
            ),
            *_STOPPING,
            MUTE,
        ),
        views=(View("smoothed", "Smoothed", Look.AMPLITUDE), REMOVED),
        halo=lambda arguments, ndim: _all_offsets(_reach(arguments, ndim - 1), ndim),
        ndims=(3, 4),
        statistics=(
            Statistic(
                _LEVEL.name,
                _LEVEL.percentile,
                _stack_semblance,
                lambda arguments, ndim: _all_offsets(_level_reach(arguments, ndim - 1), ndim),
                _LEVEL.applies,
            ),
        ),
        memory=8,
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
                maximum=500,
                step=0.01,
                several=True,
                main=True,
            ),
            Number(
                "sample_interval",
                "Interval for hertz",
                "The sample interval, which puts the crossovers in hertz.",
                maximum=16,
                step=0.25,
                unit="ms",
                words={"none": None},
            ),
            *_STOPPING,
            GUIDE,
            MUTE,
        ),
        views=(View("smoothed", "Smoothed", Look.AMPLITUDE), REMOVED),
        halo=_bands_reach,
        statistics=(
            replace(
                _LEVEL,
                measure=lambda image, arguments: _LEVEL.measure(image, _for_smooth(arguments)),
                halo=_level_reach,
            ),
        ),
        memory=15,
    ),
    Operation(
        name="interpolate",
        title="Model from wells",
        help="Spread the values of wells along this image's layers, and across its faults.",
        function=interpolate,
        source="guide",
        parameters=(
            Wells("known", "Wells", "Tables, LAS files, or points that have values.", main=True),
            Number(
                "max_throw",
                "Largest throw",
                "How far to look for a layer beyond a fault. 0 follows the slopes alone.",
                maximum=60,
                unit="samples",
                main=True,
            ),
            Flag(
                "extrapolate",
                "Continue trends",
                "Layers that no well has met continue the wells' trend, or else their last value.",
            ),
            SIGMA,
            MUTE,
        ),
        views=(View("model", "Model", Look.VALUE),),
        halo="A well reaches the whole image: run it on a part that fits in memory.",
        memory=18,
    ),
    Operation(
        name="track-horizon",
        title="Track horizon",
        help="Follow an event from the points that you pick, until it is lost. Smooth first.",
        function=track_horizon,
        parameters=(
            Points("seeds", "Seeds", "Points on the event: one in each fault block.", main=True),
            Number(
                "threshold",
                "Least correlation",
                "Lower goes further, and strays more easily.",
                maximum=1,
                step=0.05,
                main=True,
            ),
            Choice("snap", "Snap to", "Moves each seed on its trace.", choices=SNAPS, main=True),
            Number(
                "half_width",
                "Wavelet half-width",
                "Longer tells events apart better. Usually 2.5 periods.",
                minimum=2,
                maximum=60,
                unit="samples",
                integer=True,
                words={"usual": None},
            ),
            Number(
                "max_step",
                "Largest step",
                "How far a pick may lie from where the dip behind it points.",
                minimum=0.5,
                maximum=10,
                step=0.5,
                unit="samples",
            ),
            MUTE,
        ),
        views=(View("horizon", "Horizon", Look.HORIZON),),
        halo="A horizon can wander through the whole image: run it on a part that fits in memory.",
        memory=3,
        menu="segment",
    ),
)
