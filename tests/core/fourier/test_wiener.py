from itertools import product

import numpy as np
import pytest
from scipy import ndimage

from napari_sos.core._fourier.wiener import (
    Layout,
    Spectrum,
    local_power,
    mean_power,
    typical_power,
    wiener,
)
from napari_sos.core._kernels.threads import limit_threads

CASES = [
    ((13, 18, 37), (8, 6, 16), 2, 0),
    ((12, 9, 450), (4, 8, 20), 2, 0.5),
    ((3, 2, 5), (6, 10, 8), 2, 0),
    ((31, 40), (12, 32), 4, 0.5),
]


def layout(shape, *others):
    return Layout([np.arange(n) - (n - 1) / 2 for n in shape], *others)


def white(windows, variance):
    ones = np.ones([len(each) for each in windows.places], np.float32)
    like = local_power(ones, windows)
    return Spectrum(np.full_like(like.power, variance), like.nodes)


def by_fft(images, variance, sizes, overlap, shift, to_zero, to_base, floor):
    """The filter as its docstring states it, window by window, with NumPy's complex transform."""
    shape, pad = images[0].shape, 2 * max(sizes)
    padded = [np.pad(each.astype(float), pad, "reflect") for each in images]
    total, weight = np.zeros((2, *padded[0].shape))
    centres = [
        [c for w in range(-99, 99) if abs(c := (w + shift) * size / overlap) < (n - 1 + size) / 2]
        for n, size in zip(shape, sizes, strict=True)
    ]
    for centre in product(*centres):
        box, taper, turn = [], 1, 1
        for c, n, size in zip(centre, shape, sizes, strict=True):
            middle = c + (n - 1) / 2
            samples = int(np.ceil(middle - size / 2)) + np.arange(size)
            box.append(slice(samples[0] + pad, samples[-1] + pad + 1))
            taper = np.multiply.outer(taper, np.cos(np.pi * (samples - middle) / size))
            turn = np.multiply.outer(turn, np.exp(-1j * np.pi * np.arange(size) / size))
        y, b, p = (np.fft.fftn(each[tuple(box)] * taper * turn) for each in padded)
        noise = variance * np.sum(taper**2)
        zero = to_zero * noise / (np.abs(p) ** 2 + floor * noise)
        zero[np.ix_(*[[0, -1]] * len(shape))] = 0
        base = to_base * noise / (np.abs(p - b) ** 2 + floor * noise)
        total[tuple(box)] += (np.fft.ifftn((y + base * b) / (1 + zero + base)) / turn).real * taper
        weight[tuple(box)] += taper**2
    inside = (slice(pad, -pad),) * len(shape)
    return total[inside] / weight[inside]


@pytest.mark.parametrize(("shape", "sizes", "overlap", "shift"), CASES)
def test_it_is_the_stated_filter(shape, sizes, overlap, shift, rng):
    images = rng.standard_normal((3, *shape), np.float32)
    windows = layout(shape, sizes, overlap, shift)
    weights = {"to_zero": 0.7, "to_base": 0.4, "floor": 0.1}
    found = wiener(*images, white(windows, 0.8), windows, **weights)
    expected = by_fft(images, 0.8, sizes, overlap, shift, **weights)
    np.testing.assert_allclose(found, expected, atol=2e-5)


@pytest.mark.parametrize(("shape", "sizes", "overlap", "shift"), CASES)
def test_a_box_and_the_number_of_threads_change_nothing(shape, sizes, overlap, shift, rng):
    images = rng.standard_normal((3, *shape), np.float32)
    windows = layout(shape, sizes, overlap, shift)
    arguments = (*images, mean_power(images[0], windows, [9] * len(shape)), windows)
    with limit_threads(1):
        whole = wiener(*arguments, to_zero=1, to_base=1)
    with limit_threads(3):
        np.testing.assert_array_equal(wiener(*arguments, to_zero=1, to_base=1), whole)
    box = tuple(slice(n // 2, n - n // 4) for n in shape)
    np.testing.assert_allclose(
        wiener(*arguments, to_zero=1, to_base=1, box=box), whole[box], atol=1e-5
    )


def test_the_spectrum_is_that_of_the_noise_and_gaps_do_not_lower_it(rng):
    noise = ndimage.convolve1d(rng.standard_normal((400, 640)), [1, 1], axis=1).astype("f4")
    live = np.arange(400)[:, None] % 100 < np.full(640, 60)
    spectrum = typical_power(noise * live, layout(noise.shape, (8, 32)), (200, 200), live)
    expected = 2 + 2 * np.cos(2 * np.pi * (np.arange(16) + 0.5) / 32)
    np.testing.assert_allclose(spectrum.power.mean((0, 1, 2, 3, 4)), expected, rtol=0.06, atol=0.02)
