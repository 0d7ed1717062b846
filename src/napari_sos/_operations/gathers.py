"""The similarity of traces, and of the traces in gathers."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any

import numpy as np

from ..core._shared.field import Field
from ..core._shared.traces import batch_share, prepare_gathers
from ..core.coherence import WINDOWS, power_ratio, semblance_coefficient
from ..core.correlation import Correlation, correlate
from ..core.gathers import align_gather, pairwise_correlations, reject_traces, trace_shifts
from ..core.moveout import flatten_gather
from ..core.prestack import mean_stack, smooth_prestack, typical_plane
from ..core.resolution import Resolution, resolve
from ._common import MUTE, REMOVED
from ._model import (
    Arguments,
    Choice,
    Flag,
    Image,
    Look,
    Number,
    Operation,
    Plot,
    Run,
    Statistic,
    View,
)
from .smoothing import (
    LEVEL,
    LIKE_SMOOTH,
    STOPPING,
    follows_resolution,
    for_smooth,
    level_reach,
    smoothing_memory,
    widest_reach,
)

_GATHERS = (2, 3, 4)
_FOR_PLOTS = "Its result is a few curves: run it on gathers that fit in memory."
_ANALYTIC = Flag(
    "analytic", "Complex traces", "Measure the group lag and the phase rotation.", main=True
)
_MAX_LAG = Number(
    "max_lag", "Largest lag", "How far to search.", unit="samples", integer=True, main=True
)
_GATE = Number(
    "gate",
    "Gate",
    "The first and the last sample to compare.",
    maximum=10000,
    unit="samples",
    integer=True,
    several=True,
    words={"all": None},
)
_STRENGTH = replace(
    Number(**{each.name: getattr(LIKE_SMOOTH["strength"], each.name) for each in fields(Number)}),
    main=False,
)
"""That of `smooth` as a plain number, since its quick preview is for a single image."""
_SHIFTING = (
    Number(
        "pilot",
        "Pilot trace",
        "The index of the trace to compare with, or the stack of the others.",
        maximum=1000,
        integer=True,
        words={"stack": None},
        main=True,
    ),
    _MAX_LAG,
    _ANALYTIC,
    _GATE,
    MUTE,
)
_REJECTING = (
    Number(
        "threshold",
        "Outlier threshold",
        "Standard deviations by which a trace's mean correlation may fall below the median.",
        minimum=0.5,
        maximum=10,
        step=0.5,
        main=True,
    ),
    _GATE,
    MUTE,
)


def _whole_gathers(arguments: Arguments, ndim: int) -> tuple[int | None, ...]:
    return (*[0] * (ndim - 2), None, None)


# Memory: copies of all the traces, and of the batch that is worked on in double precision. The
# factors are fitted to the peaks that `python -m benchmarks.memory` measures.


def _lag_memory(arguments: Arguments, shape: tuple[int, ...], axes: int = 2) -> float:
    """A trace's coefficients are padded for interpolation, and complex ones are twice as big."""
    longest = min(arguments["max_lag"] or shape[-1], shape[-1])
    lags, size = (2 * longest + 33) / shape[-1], 1 + arguments["analytic"]
    return 2 + 2 * size * lags + (16 + 14 * size + 16 * lags) * batch_share(shape, axes)


def _pair_memory(arguments: Arguments, shape: tuple[int, ...]) -> float:
    pairs = shape[-2] / shape[-1]
    return 2 + 3 * pairs + (5 + 12 * pairs) * batch_share(shape, 2)


def _prestack_memory(arguments: Arguments, shape: tuple[int, ...]) -> float:
    plane = (*shape[:-2], shape[-1])
    return (
        1
        + (
            4
            + 3 * isinstance(arguments["half_width"], str)
            + smoothing_memory(for_smooth(arguments), plane)
        )
        / shape[-2]
    )


def _by_trace(y_label: str, curves: dict[str, Any]) -> Plot:
    """Values for each trace of a gather, or for several gathers end to end."""
    flat = {name: np.ravel(values) for name, values in curves.items()}
    return Plot("Trace", y_label, np.arange(next(iter(flat.values())).size), flat)


def _lags(found: Correlation) -> Plot:
    return _by_trace("Lag (samples)", {"Lag": found.lag})


def _phases(run: Run) -> Plot | None:
    phases = {"Phase": run.result.phase}
    return _by_trace("Phase (degrees)", phases) if run.arguments["analytic"] else None


def _by_lag(run: Run) -> Plot:
    """The mean over the traces, without the longest lags, at which a few samples decide."""
    found = run.result
    near = np.abs(found.lags) <= (run.arguments["max_lag"] or np.shape(run.image)[-1] // 2)
    rows = found.coefficients.reshape(-1, found.lags.size)[:, near]
    rows = rows[rows.any(1)] if rows.any() else rows
    curves = {"Coefficient": rows.real.mean(0)}
    if run.arguments["analytic"]:
        curves["Envelope"] = np.abs(rows).mean(0)
    return Plot("Lag (samples)", "Mean coefficient", found.lags[near], curves)


_CORRELATION_VIEWS = (
    View("lags", "Lag of each trace", Look.PLOT, lambda run: _lags(run.result)),
    View("phases", "Phase of each trace", Look.PLOT, _phases),
    View(
        "coefficients",
        "Coefficient of each trace",
        Look.PLOT,
        lambda run: _by_trace("Coefficient", {"Coefficient": run.result.coefficient}),
        shown=False,
    ),
    View("by_lag", "Coefficient at each lag", Look.PLOT, _by_lag),
)


def _picks(output: str) -> Callable[[Run], Any]:
    return lambda run: flatten_gather(run.image, **{**run.arguments, "output": output})


def _moveout_memory(arguments: Arguments, shape: tuple[int, ...]) -> float:
    return 4 + (24 + 80 / shape[-2]) * batch_share(shape, 2)


def _matrix(run: Run) -> Plot:
    """The matrix of a gather, or the mean of those of several."""
    size = run.result.matrix.shape[-1]
    matrix = np.ma.masked_invalid(run.result.matrix.reshape(-1, size, size)).mean(0)
    extent = (-0.5, size - 0.5, size - 0.5, -0.5)
    return Plot("Trace", "Trace", picture=matrix.filled(np.nan), extent=extent)


def _trace_means(run: Run) -> Plot:
    pairs = run.result
    name = "Mean with the others"
    if np.ndim(pairs.mean) == 0:
        name = f"Mean {pairs.mean:.3f}, variance {pairs.variance:.3f}"
    curves = {name: pairs.trace_means}
    if pairs.outliers.any():
        curves["Outliers"] = np.where(pairs.outliers, pairs.trace_means, np.nan)
    return _by_trace("Mean coefficient", curves)


def _is_image(run: Run) -> bool:
    return np.ndim(run.result) > 1 and run.arguments["half_width"] is not None


def _coherence_halo(arguments: Arguments, ndim: int) -> tuple[int | None, ...] | str:
    if arguments["half_width"] is None or ndim == 2:
        return "Only a running window over many gathers gives an image that can be made by blocks."
    return _whole_gathers(arguments, ndim)


def _coherence(name: str, title: str, help: str, function: Callable[..., Any]) -> Operation:
    def view(run: Run) -> Any:
        if _is_image(run):
            return run.result
        if run.arguments["half_width"] is not None:
            return Plot("Sample", title, np.arange(run.result.size), {title: run.result})
        if np.ndim(run.result) == 2:
            return Plot("Crossline index", "Inline index", picture=run.result)
        if np.ndim(run.result):
            return Plot("Gather", title, np.arange(run.result.size), {title: run.result})
        ends = np.array([0, np.shape(run.image)[-1] - 1])
        return Plot("Sample", title, ends, {f"{title} {run.result:.3f}": np.full(2, run.result)})

    return Operation(
        name=name,
        title=title,
        help=help,
        function=function,
        parameters=(
            Number(
                "half_width",
                "Half-width",
                "Of a running window along time, or the whole gather.",
                unit="samples",
                words={"whole": None},
                main=True,
            ),
            Choice("window", "Window", "The running window's shape.", choices=WINDOWS, main=True),
            replace(_ANALYTIC, help="Their power has no zeros, so a short window is steady."),
            Flag("balance", "Balance traces", "Scale each trace to the same RMS first."),
            MUTE,
        ),
        views=(
            View("result", title, lambda run: Look.FRACTION if _is_image(run) else Look.PLOT, view),
        ),
        halo=_coherence_halo,
        ndims=_GATHERS,
        memory=lambda arguments, shape: 2 + 8 * batch_share(shape, 2),
        drops_axis=-2,
        menu="measure",
    )


def _stack_semblance(gathers: Any, arguments: Arguments) -> np.ndarray:
    stack = arguments["stack"]
    if stack is None:
        stack = mean_stack(prepare_gathers(gathers, arguments["mute"]))
    values = LEVEL.measure(stack, for_smooth(arguments))
    return np.broadcast_to(values[..., None, :], np.shape(gathers))


@dataclass(frozen=True)
class _Stacked:
    """One image of gathers, such as their stack, made for each box that is read."""

    gathers: Any
    mute: bool
    make: Callable[[Field], np.ndarray]

    @property
    def shape(self) -> tuple[int, ...]:
        return (*self.gathers.shape[:-2], self.gathers.shape[-1])

    def __getitem__(self, box: tuple[slice, ...]) -> np.ndarray:
        part = self.gathers[(*box[:-1], slice(None), box[-1])]
        return self.make(prepare_gathers(part, self.mute))


def _stack_resolution(gathers: Any, arguments: Arguments) -> Resolution | None:
    if not follows_resolution(arguments):
        return None
    stack, mute = arguments["stack"], arguments["mute"]
    if isinstance(arguments["half_width"], str):
        stack, mute = _Stacked(gathers, mute, typical_plane), False
    elif stack is None:
        stack = _Stacked(gathers, mute, mean_stack)
    return resolve(arguments["resolution"], stack, mute)


def _all_offsets(reach: int | tuple[int, ...], ndim: int) -> tuple[Any, ...]:
    *lateral, time = np.broadcast_to(reach, ndim - 1)
    return (*lateral, None, time)


OPERATIONS = (
    Operation(
        name="correlate",
        title="Cross-correlation",
        help="The lag and the phase rotation of each trace in another image, against this one.",
        function=correlate,
        parameters=(
            Image("b", "Other image", "Its traces are compared with this one's.", main=True),
            _ANALYTIC,
            replace(_MAX_LAG, words={"any": None}),
            MUTE,
        ),
        views=_CORRELATION_VIEWS,
        halo=_FOR_PLOTS,
        memory=partial(_lag_memory, axes=1),
        menu="measure",
    ),
    Operation(
        name="trace-shifts",
        title="Trace shifts",
        help="The lag and the phase rotation of each trace of a gather, against a pilot trace.",
        function=trace_shifts,
        parameters=_SHIFTING,
        views=_CORRELATION_VIEWS,
        halo=_FOR_PLOTS,
        memory=_lag_memory,
        ndims=_GATHERS,
        menu="measure",
    ),
    Operation(
        name="align-gather",
        title="Align gather",
        help="Shift each trace of a gather to match a pilot trace.",
        function=align_gather,
        parameters=_SHIFTING,
        views=(View("aligned", "Aligned", Look.AMPLITUDE),),
        halo=_whole_gathers,
        ndims=_GATHERS,
        memory=_lag_memory,
    ),
    Operation(
        name="flatten-gather",
        title="Flatten gather",
        help="Take out residual moveout that varies with time, and leave amplitudes true.",
        function=flatten_gather,
        parameters=(
            Number(
                "sigma",
                "Window",
                "Along time. Larger is steadier in noise; smaller follows faster changes.",
                minimum=1,
                maximum=60,
                unit="samples",
                main=True,
            ),
            replace(_MAX_LAG, help="No sample is moved farther."),
            Number(
                "pilot",
                "Fixed trace",
                "The index of the trace that stays where it is, usually the nearest offset.",
                maximum=1000,
                integer=True,
            ),
            Image("guide", "Guide", "Other gathers to pick on, such as smoothed ones."),
            MUTE,
        ),
        views=(
            View("flattened", "Flattened", Look.AMPLITUDE),
            View("shifts", "Shifts", Look.SIGNED, _picks("shifts"), shown=False, memory=30),
            View(
                "confidence",
                "Confidence",
                Look.FRACTION,
                _picks("confidence"),
                shown=False,
                memory=30,
            ),
        ),
        halo=_whole_gathers,
        ndims=_GATHERS,
        memory=_moveout_memory,
    ),
    Operation(
        name="pairwise-correlations",
        title="Pairwise correlations",
        help="The correlation of every two traces of a gather, and the traces that stand out.",
        function=pairwise_correlations,
        parameters=_REJECTING,
        views=(
            View("matrix", "Every pair", Look.PLOT, _matrix),
            View("means", "Mean of each trace", Look.PLOT, _trace_means),
        ),
        halo=_FOR_PLOTS,
        memory=_pair_memory,
        ndims=_GATHERS,
        menu="measure",
    ),
    Operation(
        name="reject-traces",
        title="Reject traces",
        help="Zero the traces of a gather that do not correlate with the others.",
        function=reject_traces,
        parameters=_REJECTING,
        views=(View("kept", "Kept traces", Look.AMPLITUDE), REMOVED),
        halo=_whole_gathers,
        ndims=_GATHERS,
        memory=_pair_memory,
    ),
    _coherence(
        "power-ratio",
        "Power ratio",
        "The share of a gather's power that stacking keeps: a curve, or a cube for many gathers.",
        power_ratio,
    ),
    _coherence(
        "semblance-coefficient",
        "Semblance coefficient",
        "The likeness of a gather's traces, at any fold: a curve, or a cube for many gathers.",
        semblance_coefficient,
    ),
    Operation(
        name="smooth-prestack",
        title="Smooth prestack",
        help="Smooth every offset plane with the same filter, along the layers of the stack.",
        function=smooth_prestack,
        parameters=(
            LIKE_SMOOTH["half_width"],
            _STRENGTH,
            Image(
                "stack",
                "Stack",
                "The guide. Without one, the gathers are stacked.",
                lacks_axis=-2,
                main=True,
            ),
            *STOPPING,
            MUTE,
        ),
        views=(View("smoothed", "Smoothed", Look.AMPLITUDE), REMOVED),
        halo=lambda arguments, ndim: _all_offsets(widest_reach(arguments, ndim - 1), ndim),
        ndims=(3, 4),
        statistics=(
            Statistic(
                LEVEL.name,
                LEVEL.percentile,
                _stack_semblance,
                lambda arguments, ndim: _all_offsets(level_reach(arguments, ndim - 1), ndim),
                LEVEL.applies,
            ),
        ),
        resolution=_stack_resolution,
        memory=_prestack_memory,
    ),
)
