"""The dominant period at each time, from the power in bands half an octave apart."""

from __future__ import annotations

import numpy as np
from scipy import fft, ndimage

from . import tuning

_PERIODS = 2.0 ** np.arange(1.5, 10.1, 0.5)
"""The middles of the bands, in samples."""
_BAND_SIGMA = 0.35
"""In octaves: neighbouring bands cross at half their power."""
_LEVEL_SIGMA = 30
"""The window of a trace's amplitude, in samples."""


def dominant_periods(traces: np.ndarray) -> np.ndarray | None:
    """Return the period at each time of (trace, time), which has NaN in its gaps.

    It is None if there is no wavelet, as in a photograph.
    """
    live = ~np.isnan(traces)
    shares = _band_powers(_levelled(traces, live), live)
    shares = shares[: _wavelet_bands(shares.sum(axis=1), traces.shape[1])]
    if not shares.any():
        return None
    overall = shares.sum(axis=1, keepdims=True)
    window = tuning.TUNING.period_window * float(_centre(overall)[0])
    local = ndimage.gaussian_filter1d(shares, window, axis=1, mode="constant")
    return _centre(local + 1e-3 * overall / shares.shape[1])


def _levelled(traces: np.ndarray, live: np.ndarray) -> np.ndarray:
    """Return the traces without their offsets, equally strong at all times, and 0 in gaps.

    The offset is a least-squares fit in which quiet stretches count most. A plain mean is off by
    more than their amplitude, and would give them a long period.
    """

    def inverse_power(values: np.ndarray) -> np.ndarray:
        power = ndimage.gaussian_filter1d(np.square(values, dtype=float), _LEVEL_SIGMA, axis=1)
        return live / np.where(power > 0, power, np.inf)

    weights = np.sqrt(inverse_power(np.nan_to_num(np.gradient(traces, axis=1))))
    with np.errstate(invalid="ignore"):  # a constant trace has no weights, and becomes 0
        offsets = np.nansum(traces * weights, axis=1) / weights.sum(axis=1)
    centred = np.nan_to_num(traces - offsets[:, None])
    return (centred * np.sqrt(inverse_power(centred))).astype(np.float32)


def _wavelet_bands(powers: np.ndarray, length: int) -> int:
    """Return how many of the bands, from the shortest period on, hold the wavelet. It may be 0.

    A wavelet has a low cut. Either little power lies below it, or a trough parts it from a slow
    background, such as an inversion's. That may be the stronger, but has the weaker derivative.
    A short period needs neither: a small window of a survey is too short to show its low cut.
    """
    steepness = powers / _PERIODS[: len(powers)] ** 2
    for k in range(2, np.count_nonzero(3 * _PERIODS[: len(powers) - 1] <= length)):
        if (
            powers[k] <= powers[k + 1]
            and powers[k] < tuning.TUNING.trough * min(powers[:k].max(), powers[k:].max())
            and powers[:k].argmax() > 0  # white noise peaks in the first band
            and steepness[:k].sum() > steepness[k:].sum()
        ):
            return k + 1
    peak = int(powers.argmax())
    has_low_cut = powers[min(peak + 7, len(powers) - 1)] < tuning.TUNING.low_cut * powers[peak]
    return len(powers) if has_low_cut or _PERIODS[peak] <= tuning.TUNING.short_period else 0


def _band_powers(traces: np.ndarray, live: np.ndarray) -> np.ndarray:
    """Return (band, time), summed over the traces, for the periods that fit in them."""
    spectrum, length = fft.dct(traces), traces.shape[1]
    frequencies = np.maximum(np.arange(length), 1e-3) / (2 * length)
    octaves = np.log2(frequencies * _PERIODS[length >= _PERIODS, None])
    bands = np.exp(-0.5 * (octaves / _BAND_SIGMA) ** 2).astype(np.float32)
    return np.array([np.sum(fft.idct(spectrum * band) ** 2 * live, 0, float) for band in bands])


def _centre(powers: np.ndarray) -> np.ndarray:
    """Return the period in the middle of the strongest bands of (band, time)."""
    weights = (powers / powers.max(axis=0)) ** tuning.TUNING.emphasis
    return np.exp(np.log(_PERIODS[: len(powers)]) @ weights / weights.sum(axis=0))
