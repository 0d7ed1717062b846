"""Acquisition footprint to add to an image."""

import numpy as np
from scipy import ndimage


def add_footprint(cube, rng, *, gain=0.15, shift=0.3, axis=0):
    """Stripes as sail lines leave them: a gain and a time shift that change from line to line.

    Both come in swaths, drift slowly along each line, and the gain fades with depth. `gain` and
    `shift` (in samples) are their RMS, and `axis` is the one across the lines.
    """
    cube = np.moveaxis(cube, axis, 0)
    lines, traces, samples = cube.shape

    def stripes(swath):
        steps = np.repeat(rng.standard_normal(lines // swath + 1), swath)[:lines]
        steps = steps + 0.7 * rng.standard_normal(lines)
        drift = ndimage.gaussian_filter(rng.standard_normal((lines, traces)), (1, 40), mode="wrap")
        pattern = steps[:, None] + 0.4 * drift / drift.std()
        pattern -= ndimage.gaussian_filter1d(pattern, 8, axis=0)
        return (pattern / pattern.std())[..., None]

    i, j, t = np.indices(cube.shape)
    moved = ndimage.map_coordinates(cube, [i, j, t - shift * stripes(6)], order=3, mode="nearest")
    striped = moved * (1 + gain * (1.3 - 0.6 * t / samples) * stripes(4))
    return np.moveaxis(striped, 0, axis).astype(np.float32, order="C")


def delayed(image, delays):
    """Each trace later by its own number of samples, by a phase shift of its mirrored copy."""
    twice = np.concatenate([image, image[..., ::-1]], -1)
    turn = np.exp(-2j * np.pi * np.fft.rfftfreq(twice.shape[-1]) * np.asarray(delays)[..., None])
    return np.fft.irfft(np.fft.rfft(twice) * turn)[..., : image.shape[-1]].astype(np.float32)
