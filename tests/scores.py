"""Scores of a result against the truth."""

import numpy as np


def rms(values):
    return float(np.sqrt(np.mean(np.square(values, dtype=float))))


def relative_error(result, truth):
    return rms(np.subtract(result, truth, dtype=float)) / rms(truth)


def snr(clean, estimate):
    """Signal-to-noise ratio in dB."""
    return -20 * np.log10(relative_error(estimate, clean))


def turn(degrees):
    """The size of an angle, from 0 to 180 degrees."""
    return np.abs((degrees + 180) % 360 - 180)


def sideways(known):
    """The nearest vertical well, copied to every trace."""
    from scipy.ndimage import distance_transform_edt

    _, nearest = distance_transform_edt(np.isnan(known).all(-1), return_indices=True)
    return known[*nearest]


def overlap(mask, truth):
    """Intersection over union."""
    return np.count_nonzero(mask & truth) / np.count_nonzero(mask | truth)
