"""Smoothing whose strength varies with frequency (Debenham and others, SOSE)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._diffusion.operator import LONGEST
from ._footprint.correction import Footprint
from ._kernels.threads import thread_count
from ._kernels.types import Floats
from ._shared import checks
from ._shared.field import prepare
from ._shared.outliers import typical_value
from ._shared.progress import Progress, report, stages
from .resolution import Given, Scales, resolve_field
from .smoothing import Smoother
from .tensors import Sigma, StructureTensors


def smooth_bands(
    image: ArrayLike,
    half_width: float | Sequence[float] = (6, 3, 10),
    *,
    crossovers: float | Sequence[float] = (0.05, 0.2),
    sample_interval: float | None = None,
    balance: float = 0,
    guide: ArrayLike | StructureTensors | None = None,
    stop_at: str | None = "semblance",
    power: float = 4,
    sigma: Sigma | None = None,
    semblance_level: float | None = None,
    resolution: Given = None,
    footprint: bool | Footprint = True,
    mute: bool = True,
    progress: Progress | None = None,
) -> Floats:
    """Split each trace into bands of frequency, smooth each by its own half-width, and add them.

    The bands have zero phase and sum to the image. One fades into the next over the octave round
    their crossover, as a squared cosine. All follow the layers and faults of the whole image, so a
    band that is mostly noise is steered by those that are not.

    Parameters
    ----------
    image : array_like
        A 2D or 3D image, time last.
    half_width : sequence of float
        The half-width of `smooth` for each band, from the lowest up. 0 leaves a band as it is.
    crossovers : sequence of float
        The rising frequencies between the bands, in cycles a sample (Nyquist is 0.5). The
        default is 12.5 and 50 Hz at 4 ms.
    sample_interval : float, optional
        In milliseconds. Given this, `crossovers` are in hertz.
    balance : float
        From 0 to 1: how far to raise weak frequencies towards the strongest, by up to 20 dB. Each
        is raised as far as it is now signal, and not at all if half of it is noise or its band is
        not smoothed. The gains vary with time, have zero phase, and are the same on every trace.
    guide : array_like or StructureTensors, optional
        Another image, or its tensors, that gives the orientation.
    stop_at : {"semblance", "faults", None}
        What stops the smoothing: see `smooth`.
    power : float
        How sharply low semblance stops it.
    sigma : float or sequence of float, optional
        The window in which orientation is estimated: see `smooth`.
    semblance_level : float, optional
        The semblance above which it has its full strength. By default, the median.
    resolution : Resolution, float or sequence of float, optional
        The scale at which faults are sought, as in `smooth`, and the noise's for `balance`. By
        default it is measured.
    footprint : bool
        Whether ``stop_at="faults"`` allows for stripes and seams in its search, as in `smooth`.
    mute : bool
        Whether runs of zeros at the ends of traces are no data.
    progress : callable, optional
        Called with the share done, from 0 to 1. Raise from it to cancel.

    Returns
    -------
    ndarray
        The smoothed image.

    Notes
    -----
    High frequencies suffer most from an error in dip, so a long half-width costs them signal first.

    References
    ----------
    .. [1] Debenham, H., G. Eastwood and H. Simonsen, "Structure Oriented Signal Enhancement
           (SOSE)": ION-GXT, "Method and results".
    .. [2] Hale, D., 2009, "Structure-oriented smoothing and semblance": CWP Report 635, equation 5.

    Examples
    --------
    Clean the high frequencies only:

    >>> trace, time = np.mgrid[:80, :100]
    >>> clean = np.cos(0.4 * (time - 0.3 * trace))
    >>> noise = np.random.default_rng(0).normal(0, 0.3, clean.shape)
    >>> result = smooth_bands(clean + noise, (0, 10), crossovers=30, sample_interval=4)
    >>> bool(np.std(result - clean) < 0.6 * np.std(noise))
    True
    """
    widths = [checks.number("half_width", each, 0, LONGEST) for each in _several(half_width)]
    balance = checks.number("balance", balance, 0, 1)
    frequencies = crossover_frequencies(crossovers, sample_interval)
    if len(widths) == 1:
        widths *= len(frequencies) + 1
    if len(widths) != len(frequencies) + 1:
        raise ValueError(
            f"{len(frequencies)} crossovers make {len(frequencies) + 1} bands, "
            f"but half_width has {len(widths)} numbers"
        )
    field = prepare(image, mute=mute)
    if field.shape[-1] == 1:
        raise ValueError(f"image has shape {field.shape}, and one sample of time has no bands")
    options: dict[str, Any] = {"guide": guide, "stop_at": stop_at, "power": power, "sigma": sigma}
    if balance and not any(widths):
        raise ValueError("balance tells signal from noise by smoothing, but every half_width is 0")
    options["resolution"] = None if balance and stop_at != "faults" else resolution
    options["footprint"] = footprint
    smoother = Smoother(field, semblance_level=semblance_level, mute=mute, **options)
    costs = [width + 5 for width in widths] * (2 if balance else 1)
    measuring, *solving = stages(progress, 25, *costs)
    steps = iter(solving)

    def smooth(data: Floats) -> Floats:
        live, result = field.live_mask, data.copy()
        bands = _bands(data, frequencies)
        for width, band, stage in zip(widths, bands, steps, strict=False):
            if width:
                band *= live
                result += smoother.apply(band, width, field.live, stage) - band
        return np.multiply(result, live, out=result)

    report(measuring, 0.0)
    result = field.data
    if any(widths):
        smoother.measure(measuring)
        # Without its offset, the image has no step at a gap to ring through the bands.
        offset = np.float32(typical_value(result, field.live))
        result -= offset
        result *= field.live_mask
        if balance and result.ndim > 1:
            from ._resolution.bandwidth import balanced

            found = resolve_field(resolution, field)
            spreads = Scales(found, field).spreads
            result = balanced(result, smooth, spreads, float(np.median(found.period)), balance)
        else:
            result = smooth(result)
        result += offset
    report(progress, 1.0)
    return field.amplitudes(result)


def crossover_frequencies(crossovers: Any, sample_interval: float | None) -> np.ndarray:
    """Checked crossovers, in cycles a sample."""
    seconds, unit = 1.0, "cycles a sample; give sample_interval to use hertz"
    if sample_interval is not None:
        seconds, unit = checks.number("sample_interval", sample_interval, above=True) / 1000, "Hz"
    given = np.array([checks.number("crossovers", x, above=True) for x in _several(crossovers)])
    if np.any(given * seconds >= 0.5):
        raise ValueError(f"crossovers must be below Nyquist, which is {0.5 / seconds:g} {unit}")
    if np.any(np.diff(given) <= 0):
        raise ValueError(f"crossovers must rise, but are {given.tolist()}")
    return given * seconds


def _several(value: Any) -> list[Any]:
    return [value] if np.ndim(value) == 0 else list(value)


def _bands(data: Floats, crossovers: np.ndarray) -> Iterator[Floats]:
    """The bands from the lowest up. A cosine transform mirrors each trace at its ends."""
    from scipy import fft

    spectrum = fft.dct(data, workers=thread_count())
    frequency = np.maximum(np.arange(data.shape[-1]) / (2 * data.shape[-1]), 1e-300)
    octaves = np.log2(frequency / crossovers[:, None])
    below = np.cos(np.pi / 2 * np.clip(octaves + 0.5, 0, 1)) ** 2
    gains = np.diff(np.vstack([np.zeros_like(frequency), below, np.ones_like(frequency)]), axis=0)
    for gain in gains.astype(np.float32):
        yield fft.idct(spectrum * gain, workers=thread_count(), overwrite_x=True)
