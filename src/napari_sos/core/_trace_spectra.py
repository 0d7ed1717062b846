"""The average amplitude spectra of traces, by which images are compared."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

_SEGMENT = 128
_FLOOR_DB = -80


def spectra_db(images: Sequence[np.ndarray]) -> tuple[np.ndarray, list[np.ndarray]]:
    """Cycles a sample, and each image's spectrum along time in dB below the peak of the first."""
    from scipy.signal import welch

    powers = []
    for image in images:
        traces = np.nan_to_num(np.asarray(image, float), posinf=0, neginf=0)
        traces = traces.reshape(-1, image.shape[-1])
        frequencies, power = welch(traces, nperseg=min(_SEGMENT, image.shape[-1]))
        powers.append(power.mean(axis=0))
    peak = powers[0].max() or 1.0
    return frequencies, [
        10 * np.log10(np.maximum(p / peak, 10 ** (_FLOOR_DB / 10))) for p in powers
    ]
