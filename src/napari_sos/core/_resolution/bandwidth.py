"""Balancing the spectrum of a smoothed image, as far as each frequency is signal.

Smoothing keeps a signal's power S, and a share k of the noise's power N, which is measured by
smoothing noise of the image's own spread. The powers before and after, S + N and S + k N, then give
the signal's share of what is left. Gains vary with time and frequency, and all traces get the same.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import fft, ndimage
from scipy.signal import ShortTimeFFT, get_window

from .._kernels.types import Floats
from .._shared.traces import quotient, spans

_PERIODS = 8
"""In a window of the spectrum."""
_MOST_DB = 20.0
_EMPTY_DB = (30.0, 40.0)
"""Over these depths below the peak the gain fades out: beyond them is what a filter has cut."""
_LEAST_REMOVED = 0.1
"""A band whose noise is smoothed less than this says nothing of its signal."""
_CUTOFF = 0.8
"""Noise of spread n fades out at this share of the Nyquist wavenumber of every n-th trace."""


def balanced(
    data: Floats,
    smooth: Callable[[Floats], Floats],
    spreads: np.ndarray,
    period: float,
    amount: float,
) -> Floats:
    """Data without an offset, smoothed by a linear filter and then balanced by `amount`, 0 to 1."""
    hop = max(min(round(_PERIODS * period), data.shape[-1]) // 4, 1)
    transform = ShortTimeFFT(get_window("hann", 4 * hop), hop, 1)
    noise = _noise(data.shape, spreads) * (data != 0)
    kept = quotient(_power(smooth(noise), transform), _power(noise, transform))
    del noise
    result = smooth(data)
    before, after = _power(data, transform), _power(result, transform)
    left = kept * np.abs(before - after) / np.maximum(1 - kept, _LEAST_REMOVED)
    share = np.where(kept < 1 - _LEAST_REMOVED, 1 - quotient(left, after), 0)
    depth = -10 * np.log10(np.maximum(quotient(after, after.max(0)), 1e-30))
    # In full where a band is all signal, and not at all where half of it is noise.
    decibels = np.minimum(depth, _MOST_DB) * np.clip(2 * share - 1, 0, 1)
    decibels *= np.interp(depth, _EMPTY_DB, (1, 0))
    decibels[0] = 0
    decibels = ndimage.gaussian_filter(decibels, (0.7, 1))
    at_peak = np.take_along_axis(decibels, after.argmax(0)[None], 0)
    gains = 10 ** (amount * np.maximum(decibels - at_peak, 0) / 20)
    traces = result.reshape(-1, data.shape[-1])
    for span in spans(*traces.shape, None):
        spectra = transform.stft(traces[span], padding="even")
        traces[span] = transform.istft(spectra * gains, k1=traces.shape[1])
    return result


def _power(image: Floats, transform: ShortTimeFFT) -> np.ndarray:
    """(frequency, window), summed over traces, and too smooth to hold the tuning of single beds."""
    traces = image.reshape(-1, image.shape[-1])
    parts = (transform.spectrogram(traces[span]).sum(0) for span in spans(*traces.shape, None))
    power = np.asarray(sum(parts))
    # A window over an end of the traces holds a step, with every frequency in it.
    first = 2 - transform.p_min
    last = max(image.shape[-1] // transform.hop - 2 - transform.p_min, first)
    inside = np.arange(power.shape[1]).clip(first, last).clip(0, power.shape[1] - 1)
    return ndimage.gaussian_filter(power[:, inside], (0.7, 2))


def _noise(shape: tuple[int, ...], spreads: np.ndarray) -> Floats:
    """White along time, with a spread for each lateral axis and time."""
    noise = np.random.default_rng(0).standard_normal(shape, np.float32)
    for axis, spread in enumerate(spreads):
        wavenumber = (
            np.arange(shape[axis]).reshape(-1, *[1] * (len(shape) - 1 - axis)) / shape[axis]
        )
        gain = np.exp(-0.25 * (wavenumber * spread / _CUTOFF) ** 4 * np.minimum(spread - 1, 1))
        noise = fft.idct(noise * gain.astype(np.float32), axis=axis, norm="ortho")
    return noise
