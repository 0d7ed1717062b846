"""Estimating the signal by frequency and wavenumber, with the blend as the pilot."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import ndimage

from .._fourier.wiener import Layout, Spectrum, typical_power, wiener
from .._kernels.types import Floats
from .._shared.progress import Progress, report, stages
from ..resolution import Scales
from .blend import Blend
from .details import ROUNDING, Details
from .tuning import tuning_for

_WIDEST_WINDOW = 32
"""In traces. The time that a window takes grows with its width."""


def window_sizes(scales: Scales) -> list[int]:
    """Return the size of the f-k windows along each axis."""
    tuning = tuning_for(len(scales.usual_spreads) + 1)
    across, down = tuning.window
    lateral = [min(across * s**tuning.window_growth, _WIDEST_WINDOW) for s in scales.usual_spreads]
    # The kernels transform 16 samples of time at once, so other lengths would only waste work.
    return [
        *(4 * round(each / 4) for each in lateral),
        16 * round(down * scales.usual_stretch / 16),
    ]


class Restoration:
    """The filter that "auto" finds for an image, which was smoothed in 1 or 2 `directions`.

    Making one does most of the work, and leaves one f-k filter for each strength. With `held`, some
    samples may have been kept from smoothing, and they stay as they are. Nothing crosses a 0 in
    `weights`.
    """

    def __init__(
        self,
        details: Details,
        scales: Scales,
        directions: int,
        *,
        held: bool = False,
        weights: Floats | None = None,
        progress: Progress | None = None,
    ) -> None:
        ndim = len(scales.spreads) + 1
        self._tuning = tuning = tuning_for(ndim)
        self._own, self._held = details, held
        sizes = window_sizes(scales)
        self._layout = Layout([scales.native_grid(axis).nodes for axis in range(ndim)], sizes)
        self._shares = None
        if weights is not None:
            self._shares = ndimage.minimum_filter(weights, [2 * size - 1 for size in sizes])

        blending, filtering = stages(progress, 1, 1)
        self._blend = Blend(details, scales, directions)
        pilot = self._blend(details, 1)
        report(blending, 1.0)
        base = self._blend(details, tuning.base_strength)
        image, live = self._filled(details, base, ())
        across, down = tuning.spectrum_sigma
        sigmas = [*[across] * (ndim - 1), down * scales.usual_stretch]
        # A cube has enough windows without any overlap.
        sparse = replace(self._layout, overlap=1 if ndim == 3 else 2)
        self._noise = _falling(typical_power(image - pilot, sparse, sigmas, live))
        self._pilot = wiener(
            image,
            base,
            pilot,
            self._noise,
            replace(self._layout, shift=0.5),
            to_zero=tuning.to_zero[0],
            to_base=tuning.to_base[0],
            progress=filtering,
        )

    def __call__(
        self,
        details: Details,
        strength: float,
        box: Sequence[slice] = (),
        progress: Progress | None = None,
    ) -> Floats:
        """Filter a `box` of the image. Given another image's details, it is linear in them."""
        spans = [range(n)[s] for n, s in zip(self._pilot.shape, _every_axis(box), strict=False)]
        reach = tuple(
            slice(max(span.start - size, 0), span.stop + size)
            for span, size in zip(spans[:-1], self._layout.sizes, strict=False)
        )
        starts = [*(each.start for each in reach), 0]
        inner = tuple(slice(s.start - a, s.stop - a) for s, a in zip(spans, starts, strict=True))
        places = [p[s] for p, s in zip(self._layout.places, _every_axis(reach), strict=False)]

        base_strength = strength * self._tuning.base_strength
        base = self._blend(details, base_strength, reach)
        image, live = self._filled(details, base, reach)
        to_zero, to_base = self._tuning.to_zero[1], self._tuning.to_base[1]
        pilot = self._pilot[reach]
        if details is not self._own:
            # The gains stay those of the own image. But the other may have waves that the pilot
            # lacks, so none is drawn to zero.
            pilot = pilot - self._blend(self._own, base_strength, reach) + base
            to_zero, to_base = 0, to_zero + to_base
        # Below a strength of 1, only this share of the noise is taken for noise, and the rest for
        # signal. Above 1, the result is drawn ever harder to the base, and is not dimmed.
        share = min(strength, 1) ** 2
        result = wiener(
            image,
            base,
            pilot,
            self._noise,
            replace(self._layout, places=places),
            to_zero=to_zero * share,
            to_base=to_base * strength**2,
            floor=1 - share,
            box=inner,
            progress=progress,
        )
        if self._shares is not None:
            blend = self._blend(details, strength, reach)[inner]
            result = blend + self._shares[reach][inner] * (result - blend)
        if self._held and live is not None:
            np.copyto(result, image[inner], where=~live[inner])
        return result

    def _filled(
        self, details: Details, base: Floats, box: tuple[slice, ...]
    ) -> tuple[Floats, np.ndarray | None]:
        """Return a box of the image with the base in its gaps, and where it tells of the noise."""
        image = details.data.reshape(self._blend.shape)[box]
        live = None
        if details.has_gaps:
            live = ~np.isnan(image)
            image = np.where(live, image, base)
        if self._held:
            live = np.abs(image - base) > ROUNDING * np.abs(image - details.offset)
        return image, live


def _falling(noise: Spectrum) -> Spectrum:
    """Raise a spectrum, in place, until it never grows with the lateral wavenumber.

    Noise is white from trace to trace, or has been through a low-pass. But the pilot has kept some
    of it at low wavenumbers, where the layers are, and so too little is measured there.
    """
    for axis in (2, 3):
        by_wavenumber = np.moveaxis(noise.power, axis, 0)
        for k in reversed(range(len(by_wavenumber) - 1)):
            np.maximum(by_wavenumber[k], by_wavenumber[k + 1], out=by_wavenumber[k])
    return noise


def _every_axis(box: Sequence[slice]) -> list[slice]:
    return [*box, *[slice(None)] * 3]
