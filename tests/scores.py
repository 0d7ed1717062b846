"""Scores of a result against the truth."""

import numpy as np


def rms(values):
    return float(np.sqrt(np.mean(np.square(values, dtype=float))))


def relative_error(result, truth):
    return rms(np.subtract(result, truth, dtype=float)) / rms(truth)


def snr(clean, estimate):
    """Signal-to-noise ratio in dB."""
    return -20 * np.log10(relative_error(estimate, clean))
