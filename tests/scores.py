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


def between(a, b):
    """Degrees between two lines, or fields of them."""
    cosine = np.sum(np.multiply(a, b, dtype=float), -1)
    cosine /= np.linalg.norm(np.float64(a), axis=-1) * np.linalg.norm(np.float64(b), axis=-1)
    return np.degrees(np.arccos(np.clip(np.abs(cosine), 0, 1)))


def unit_vectors(image, **options):
    """The directions of fibres, from the angles that `orientation` gives."""
    from napari_sos import orientation

    def angle(name):
        return np.radians(orientation(image, attribute=name, **options))

    if image.ndim == 2:
        return np.stack([-np.sin(up := angle("angle")), np.cos(up)], -1)
    trend, level = angle("trend"), np.cos(plunge := angle("plunge"))
    return np.stack([level * np.cos(trend), level * np.sin(trend), np.sin(plunge)], -1)


def linearly_filled(section, live):
    """Dead traces from straight lines between the live ones, at equal times."""
    places = np.arange(len(section))
    return np.stack([np.interp(places, places[live], row) for row in section[live].T], 1)
