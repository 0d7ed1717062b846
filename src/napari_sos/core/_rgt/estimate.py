"""Relative geologic time (RGT), or age, from a guide: measuring what `propagation` needs."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from .._kernels.types import Floats
from .._shared import checks
from .._shared.field import Field, prepare, real_array
from .._shared.progress import Progress, report, stages
from .._shared.traces import dominant_period, quotient
from .._shared.windows import gaussians, masked_mean
from .._surfaces.finder import FaultFinder
from .._surfaces.given import as_faults, checked
from .._surfaces.surface import FaultSurface
from ..fault_surfaces import Faults
from ..semblance import semblance
from ..smoothing import smooth
from ..tensors import SIGMA, Sigma, StructureTensors, estimate_field
from .fault_ramps import HALF_RAMP, sharpen_ramps, with_ramps
from .propagation import ages
from .refining import mean_trace, refine

# Empirical, and from no paper: `python -m benchmarks.gathers wells` shows what a change does.
_HALF_WIDTH = 3
"""Of the smoothing before traces are matched: short, so that it hardly blurs a fault."""
_STEEPEST = 4.0
"""Samples a trace. Steeper layers are aliased at seismic frequencies."""
_TREND = 25
"""The sigma, in samples, of the mean that is taken out before the period is known."""
_GAIN_PERIODS = 3
"""The sigma, in periods, of the automatic gain control."""
_TRUST_POWER = 3
"""A sample's trust is this power of its semblance over the median, and at most 1."""
_CLOSE, _WIDE = 1, 12
"""Sigmas in traces. A fault lowers semblance in the first window and not in the second."""
_LEAST_LIVE = 0.8
"""A trace to start from has this share of the samples of the longest."""
_WHOLE = 0.1
"""The share of the traces that is taken to be unfaulted."""
_UNLIKE = 0.4
"""The misfit to the mean trace, of traces with an RMS of 1, from which matching is not trusted.
Synthetic scenes at 6 dB have 0.1 to 0.25, and Marmousi, Penobscot and F3 over 0.5."""
_NARROW, _BROAD = 3.0, 6.0
"""The windows of slopes, in units of the resolution. A wide one blunts folds, which matching
corrects; a narrow one is noisy, which leads matching astray."""
_BENT = 2
"""Traces from a fault within which gradients are left out, as they hold a part of its throw."""
_PERIOD_SAMPLES = 2**20
"""Enough to measure the period from."""


class Ages(NamedTuple):
    age: Floats
    from_trace: Callable[[int, Progress], Floats] | None = None
    """Where layers change across the image, so that an age is good only near the trace that it
    starts from: the age from another, by its flat index."""


def estimate_rgt(
    guide: ArrayLike | StructureTensors,
    shape: tuple[int, ...],
    near: int,
    max_throw: float | None,
    sigma: Sigma | None,
    faults: Any,
    mute: bool,
    progress: Progress,
) -> Ages:
    """The age, which equals the time at an unfaulted trace close to the flat index `near`."""
    sigmas = None if sigma is None else checks.per_axis("sigma", sigma, len(shape))
    given = guide if isinstance(guide, StructureTensors) else real_array(guide, "guide")
    if given.shape != shape:
        raise ValueError(f"guide has shape {given.shape}, but known has shape {shape}")
    faults = checked(faults, shape)
    axes = [axis for axis, size in enumerate(shape) if size > 1]
    if len(axes) < 2 or shape[-1] == 1:
        return Ages(np.broadcast_to(np.arange(shape[-1]), shape).astype(np.float32, order="C"))
    if isinstance(given, StructureTensors):
        if not isinstance(faults, Faults | str | None):
            raise ValueError("a mask of faults has no throws: guide must be an image, not tensors")
        sheets = (
            [f._surface for f in faults] if isinstance(faults, Faults) and max_throw != 0 else []
        )
        slopes = given[:].slopes[..., axes[:-1]].reshape(*(shape[axis] for axis in axes), -1)
        return Ages(_by_slopes(slopes, sheets, near, progress).reshape(shape))

    searching, matching, following = stages(progress, 5, 14, 3)
    survey = FaultFinder(prepare(given, "guide", mute=mute).despiked(), max_throw=max_throw)
    field, known, start = survey.field, Faults([], shape), near

    def orient(window: float, known: Faults) -> StructureTensors:
        windows = np.ones(len(shape))
        windows[axes] = [sigmas[axis] for axis in axes] if sigmas else window * survey.units
        trust = 1 - np.float32(0.99) * known._sure()._walls(_BENT)
        return estimate_field(field, windows.tolist(), 1.0, None, trust)

    if max_throw != 0 and field.data.any():
        known = as_faults(faults, survey, searching)
        whole = known._completed()
        age, start = _by_matching(field, whole, orient(_BROAD, whole), near, matching)
        if age is not None:
            report(progress, 1.0)
            return Ages(age.reshape(shape))
    slopes = orient(_NARROW, known).slopes
    age = _by_slopes(slopes, known._surfaces, start, following)
    again = partial(_by_slopes, slopes, known._surfaces)
    return Ages(age.reshape(shape), None if max_throw == 0 else again)


def _as_cube(slopes: Floats) -> Floats:
    slopes = np.nan_to_num(np.clip(slopes, -_STEEPEST, _STEEPEST, order="C"), copy=False)
    return slopes.reshape(-1, *slopes.shape[-3:])


def _by_slopes(
    slopes: Floats, sheets: list[FaultSurface], start: int, progress: Progress
) -> Floats:
    """With the throws that are sure, and no other step."""
    cube = _as_cube(slopes)
    slopes, first = cube.reshape(slopes.shape), divmod(start, cube.shape[1])
    age = ages(with_ramps(slopes, sheets).reshape(cube.shape), None, first, 1.0, progress)
    sharpen_ramps(age.reshape(slopes.shape[:-1]), slopes, sheets)
    return age


def _by_matching(
    field: Field, known: Faults, tensors: StructureTensors, near: int, progress: Progress
) -> tuple[Floats | None, int]:
    """The age, or None if it does not make the traces alike; and the trace to start from."""
    measuring, warping, _ = stages(progress, 3, 4, 2)
    image = np.where(field.live_mask, field.data, np.float32(np.nan))
    evidence, period, breaks = _evidence(field, image, tensors, measuring)
    cube = _as_cube(tensors[:].slopes)
    slopes, evidence = cube.reshape(*image.shape, -1), evidence.reshape(2, *cube.shape[:-1])
    on_ramp = known._sure()._walls(HALF_RAMP).reshape(evidence.shape[1:])
    start = _nearest_whole_trace(breaks, near)

    ramped = with_ramps(slopes, known._surfaces).reshape(cube.shape)
    trust = evidence[1, on_ramp]
    evidence[1, on_ramp] = 0  # the layers themselves do not follow a ramp
    age = ages(ramped, evidence, divmod(start, cube.shape[1]), period, warping)
    evidence[1, on_ramp] = trust
    sharpen_ramps(age.reshape(image.shape), slopes, known._surfaces)
    refine(age, evidence, period)
    return age if mean_trace(age, evidence, 4.0)[1] < _UNLIKE else None, start


def _evidence(
    field: Field, image: Floats, tensors: StructureTensors, progress: Progress
) -> tuple[Floats, float, np.ndarray]:
    """The image to match, stacked with the trust in it; its period; each trace's breaks."""
    smoothing, measuring = stages(progress, 2, 1)
    live = field.live_mask

    def mean(values: Floats, across: float = 0, down: float = 0) -> Floats:
        sigmas = [*[across] * (image.ndim - 1), down]
        return masked_mean(values * live, field.live, gaussians(sigmas, image.shape))[0]

    traces = np.nan_to_num(
        smooth(image, _HALF_WIDTH, guide=tensors, mute=False, progress=smoothing)
    )
    traces = (traces - mean(traces, down=_TREND)) * live
    stride = 1 + traces.size // _PERIOD_SAMPLES
    period = dominant_period(traces.reshape(-1, traces.shape[-1])[::stride])
    traces -= mean(traces, down=period / 2)
    traces = quotient(traces, np.sqrt(mean(traces**2, down=_GAIN_PERIODS * period)))

    centred = image - mean(field.data, down=period / 2)
    coherence = np.nan_to_num(semblance(centred, guide=tensors, mute=False, progress=measuring))
    usual = mean(coherence, SIGMA, period)
    trust = np.minimum(quotient(usual, np.median(usual[live])), 1) ** _TRUST_POWER * live
    close, wide = (mean(coherence, across, period / 2) for across in (_CLOSE, _WIDE))
    drop = np.maximum(wide - close, 0) * wide
    breaks = ndimage.gaussian_filter(np.mean(drop**2, -1), SIGMA)
    count = live.sum(-1)
    breaks[count < _LEAST_LIVE * count.max()] = np.inf
    return np.stack([traces, trust], dtype=np.float32), period, breaks


def _nearest_whole_trace(breaks: np.ndarray, near: int) -> int:
    """A fault through the first trace would leave a false step in the ages of all the others."""
    whole = breaks <= np.quantile(breaks[np.isfinite(breaks)], _WHOLE)
    places = np.argwhere(whole)
    distance = np.sum((places - np.unravel_index(near, breaks.shape)) ** 2, 1)
    return int(np.flatnonzero(whole)[np.argmin(distance)])
