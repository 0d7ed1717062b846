"""The fitted constants of `denoise`. ``python -m benchmarks.fit`` fits them again.

Lengths are in steps of the finest axis. Powers are multiples of the noise's.
"""

from __future__ import annotations

from typing import NamedTuple


class Tuning(NamedTuple):
    brightness_sigma: float
    """The window of the brightness, from which the noise's strength follows."""
    background_sigma: float
    """The window of the background, which is all that is kept where nothing stands out."""
    threshold_windows: tuple[int, int]
    """The sizes of the Fourier windows in which waves must stand out. Small ones suit edges and
    spots, and large ones faint textures."""
    thresholds: tuple[float, float]
    """The power at which half of a wave is kept, in each of those."""
    context: float
    """They fall as this power of the noise's share in the same wave of the windows round about.
    In 3D that raised no score."""
    tensor_sigma: float
    """The window of the structure tensors. It must be under 4, so that every sample has one."""
    contrast: float
    """The squared gradient that halves the diffusion across it."""
    spill: float
    """The share of the squared gradient that also slows the diffusion along a fibre or edge."""
    half_width: float
    """Of the diffusion."""
    mix: float
    """The pilot is the diffused image, moved this share of the way to the thresholded one."""
    window: int
    """The size of the Wiener filter's windows."""
    to_base: float
    """How hard that draws the image to the diffused one: see `_fourier.wiener.wiener`."""
    to_zero: float
    """How hard it draws it to the background."""


TUNINGS = {
    2: Tuning(
        brightness_sigma=2.3,
        background_sigma=7.0,
        threshold_windows=(12, 32),
        thresholds=(12.5, 17.3),
        context=2.3,
        tensor_sigma=2.6,
        contrast=0.0078,
        spill=0.0012,
        half_width=7.3,
        mix=0.52,
        window=20,
        to_base=0.2,
        to_zero=0.65,
    ),
    3: Tuning(
        brightness_sigma=1.3,
        background_sigma=2.9,
        threshold_windows=(12, 16),
        thresholds=(7.0, 7.0),
        context=0.0,
        tensor_sigma=1.2,
        contrast=0.0035,
        spill=0.0015,
        half_width=4.8,
        mix=0.95,
        window=12,
        to_base=0.54,
        to_zero=0.5,
    ),
}
"""By the number of axes."""
