"""Residual moveout that varies with time (Debenham and others, SOSE; Taner, 1996)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from ._kernels.types import Floats, Mask
from ._shared import checks
from ._shared.field import prepare
from ._shared.progress import Progress
from ._shared.resampling import values_at
from ._shared.traces import prepare_gathers, quotient, spans
from ._shared.windows import convolve, gaussian, gaussian_taps, with_gaps

OUTPUTS = ("flattened", "shifts", "confidence")

_DEGREE = 3
"""Of the moveout, as a polynomial in the trace index."""
_REACHES = (0.08, 0.1, 0.15, 0.2, 0.3, 0.4)
"""In each round, the sigma of a trace's local stack, as a share of the gather. Near traces cannot
be a cycle apart, and so come first."""
_PLAIN_ROUNDS = 2
"""Until then a trace of the other polarity is more likely half a cycle late."""
_DAMPING = 0.02
"""Of a gather's mean evidence. Where there is less, picks come from the times round about."""
_GAIN_SIGMA = 3
"""Times the window: that of the gain under which shifts are picked, and of amplitude trends."""


def flatten_gather(
    gather: ArrayLike,
    *,
    sigma: float = 8.0,
    max_lag: float = 20,
    pilot: int = 0,
    guide: ArrayLike | None = None,
    output: str = "flattened",
    mute: bool = True,
    progress: Progress | None = None,
) -> Floats:
    """Take residual moveout out of gathers, by shifts that vary with time and offset.

    At each time the shifts are a cubic in the trace index. They are picked so that each trace
    matches the stack of its neighbours, over more and more of the gather. Samples are moved and
    never scaled, so amplitude versus offset is kept. Mutes and NaNs move with them.

    Parameters
    ----------
    gather : array_like
        ``(offset, time)`` after NMO, or a line or a volume of gathers with offset as axis -2.
    sigma : float
        The Gaussian window along time, in samples. Larger is steadier in noise, and smaller
        follows moveout that changes faster.
    max_lag : float
        The largest shift, in samples.
    pilot : int
        The index of the trace that stays where it is, usually the nearest offset.
    guide : array_like, optional
        Gathers of the same shape to pick on, such as the result of `smooth_prestack`.
    output : {"flattened", "shifts", "confidence"}
        The shifts are in samples: ``flattened[t] = gather[t + shift[t]]``. Their confidence is the
        running correlation coefficient of each flattened trace with the stack of the others.
    mute : bool
        Whether dead traces and runs of zeros at the ends of traces are no data.
    progress : callable, optional
        Called with the share done, from 0 to 1. Raise from it to cancel.

    Returns
    -------
    ndarray
        In the shape of `gather`.

    Notes
    -----
    The strongest event at each time is flattened, even if it is a multiple. Shifts that jump from
    trace to trace are statics, which `align_gather` removes.

    References
    ----------
    .. [1] Debenham, H., G. Eastwood and H. Simonsen, "Structure Oriented Signal Enhancement
           (SOSE)": ION-GXT, "Method and results".
    .. [2] Taner, M. T., 1996, "Semblance and other similarity measurements": Rock Solid Images,
           equation 1.

    Examples
    --------
    >>> offset, time = np.ogrid[0:1:24j, :200]
    >>> gather = sum(np.sinc((time - t - s * offset**2) / 3) for t, s in [(50, 5), (150, -4)])
    >>> flatten_gather(gather, output="shifts")[-1, [50, 150]].round().tolist()
    [5.0, -4.0]
    """
    checks.choice("output", output, OUTPUTS)
    sigma = checks.number("sigma", sigma, 1, 1e9)
    max_lag = checks.number("max_lag", max_lag)
    field = prepare_gathers(gather, mute)
    offsets, samples = field.shape[-2:]
    pilot = checks.integer("pilot", pilot, -offsets, offsets - 1) % offsets
    shape = (-1, offsets, samples)
    traces = guides = with_gaps(field).reshape(shape)
    if guide is not None:
        checks.same_shape("guide", np.shape(guide), field.shape)
        other = prepare(guide, "guide", ndims=(2, 3, 4), mute=mute, squeeze=False)
        guides = with_gaps(other).reshape(shape)
    result = field.data.reshape(shape)
    for span in spans(len(traces), offsets * samples, progress):
        shifts = _pick(guides[span], sigma, max_lag, pilot)
        made, live = _moved(traces[span], shifts)
        if output == "shifts":
            made = shifts * (live | ~np.isnan(traces[span]))
        elif output == "confidence":
            made = _confidence(*_moved(guides[span], shifts), sigma) * live
        else:
            made = np.ldexp(made, field.exponent)
        if field.missing is not None:
            source = np.rint(np.arange(samples) + shifts).astype(int).clip(0, samples - 1)
            made[np.take_along_axis(field.missing.reshape(shape)[span], source, -1)] = np.nan
        result[span] = made
    return field.data


def _moved(traces: Floats, shifts: Floats) -> tuple[Floats, Mask]:
    """From traces with NaN in their gaps to shifted ones with zeros, and where these are live."""
    samples = traces.shape[-1]
    times = (np.arange(samples) + shifts).reshape(-1, samples)
    values = values_at(traces.reshape(-1, samples), times).reshape(traces.shape)
    live = ~np.isnan(values)
    return np.where(live, values, np.float32(0)), live


def _confidence(traces: Floats, live: Mask, sigma: float) -> Floats:
    others = quotient(traces.sum(1, keepdims=True) - traces, live.sum(1, keepdims=True) - live)
    others *= live
    window = (0, 0, sigma)
    energies = (np.sqrt(gaussian(each * each, window)) for each in (traces, others))
    return np.clip(quotient(gaussian(traces * others, window), np.multiply(*energies)), -1, 1)


def _pick(traces: Floats, sigma: float, max_lag: float, pilot: int) -> Floats:
    """Gauss-Newton steps on each trace's difference from its local stack.

    The stack follows the trend of amplitude with offset, so that a reversal of polarity is not
    taken for a shift of half a cycle.
    """
    count, offsets, samples = traces.shape
    shifts = np.zeros(traces.shape, np.float32)
    if offsets < 2 or samples < 3:
        return shifts
    basis = _basis(offsets, pilot)
    size = len(basis)
    traces = _levelled(traces, _GAIN_SIGMA * sigma)
    terms = np.zeros((count, size, samples))
    for done, reach in enumerate(_REACHES):
        data, live = _moved(traces, shifts)
        taps = gaussian_taps(max(reach * offsets, 1), offsets)
        gains = live.astype(np.float32)
        if done >= _PLAIN_ROUNDS:
            gains = _amplitude_trend(data, gains, _GAIN_SIGMA * sigma)
        weights = gains * gains
        fold = np.maximum(convolve(weights, taps, 1), 1e-20)
        stack = convolve(gains * data, taps, 1) / fold
        rate = gains * _rate(stack) * ndimage.minimum_filter1d(live, 5)
        change = np.stack(
            [rate * (b - convolve(weights * b, taps, 1) / fold) for b in basis[..., None]], 1
        )
        normal = np.einsum("gaot,gbot->gabt", change, change)
        right = np.einsum("gaot,got->gat", change, gains * stack - data)
        right = right + np.einsum("gabt,gbt->gat", normal, terms)
        normal, right = _windowed(normal, sigma), _windowed(right, sigma)
        usual = np.einsum("gaat->g", normal)[:, None, None] / (size * samples)
        damping = _DAMPING * usual + 1e-30
        right = right + damping * _windowed(terms, 2 * sigma)
        system = np.moveaxis(normal, -1, 1) + damping[..., None] * np.eye(size)
        terms = np.linalg.solve(system, right.mT[..., None])[..., 0].mT
        terms = _windowed(terms, sigma / 2)
        shifts = _in_order(np.clip(basis.T @ terms, -max_lag, max_lag))
    return shifts


def _amplitude_trend(data: Floats, live: Floats, sigma: float) -> Floats:
    """The straight line over offset that best scales one waveform into all the live traces.

    It is a blend of a constant and a ramp that are orthonormal, and its sign means nothing.
    """
    fold = live.sum(1, keepdims=True)
    ramp = np.arange(data.shape[1], dtype=np.float32)[:, None] * live
    ramp -= quotient(ramp.sum(1, keepdims=True), fold) * live
    patterns = [
        quotient(each, np.linalg.norm(each, axis=1, keepdims=True)) for each in (live, ramp)
    ]
    level, slope = ((each * data).sum(1, keepdims=True) for each in patterns)
    turn = np.arctan2(_windowed(2 * level * slope, sigma), _windowed(level**2 - slope**2, sigma))
    turn = turn.astype(np.float32) / 2
    return (np.cos(turn) * patterns[0] + np.sin(turn) * patterns[1]) * np.sqrt(fold)


def _in_order(shifts: np.ndarray) -> Floats:
    """Shifts that never put a later sample before an earlier one."""
    time = np.arange(shifts.shape[-1])
    return (np.maximum.accumulate(time + shifts, -1) - time).astype(np.float32)


def _basis(offsets: int, pilot: int) -> Floats:
    """Orthonormal polynomials that are 0 at the pilot, as (degree, offset)."""
    x = (np.arange(offsets) - pilot) / offsets
    powers = x[:, None] ** np.arange(1, min(_DEGREE, offsets - 1) + 1)
    return (np.linalg.qr(powers)[0].T * (x != 0)).astype(np.float32)


def _levelled(traces: Floats, sigma: float) -> Floats:
    """With no mean, and one gain for all offsets, so that weak events count too."""
    live = ~np.isnan(traces)
    data = np.nan_to_num(traces)
    data = (data - quotient(data.sum(-1, keepdims=True), live.sum(-1, keepdims=True))) * live
    power = quotient(*(_windowed(each.sum(1, keepdims=True), sigma) for each in (data**2, live)))
    floor = 1e-4 * power.mean(-1, keepdims=True)
    return np.where(live, quotient(data, np.sqrt(power + floor)), np.nan).astype(np.float32)


def _windowed(values: np.ndarray, sigma: float) -> np.ndarray:
    return gaussian(values, (*[0] * (values.ndim - 1), sigma)).astype(float)


def _rate(traces: np.ndarray) -> Floats:
    """The derivative along time, to fourth order."""
    return ndimage.correlate1d(traces, np.array([1, -8, 0, 8, -1]) / 12, mode="nearest")
