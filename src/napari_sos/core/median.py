"""The median along layers, for spikes and bad traces."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ._kernels.types import Floats
from ._shared import checks
from ._shared.field import Field, prepare
from ._shared.layer_medians import layer_medians
from ._shared.progress import Progress, report, stages
from ._shared.windows import known_mean, with_gaps
from ._slope_sampling import has_layers, layer_slopes
from .tensors import Sigma, StructureTensors, guide_field, tensors_for

WIDEST = 25
"""Its cost grows as the square of the half-width in a cube."""

_SPREAD_SIGMA = 6.0
"""The window in which the noise is measured. Empirical."""


def median(
    image: ArrayLike,
    half_width: int = 2,
    *,
    threshold: float | None = None,
    guide: ArrayLike | StructureTensors | None = None,
    sigma: Sigma = 8.0,
    mute: bool = True,
    progress: Progress | None = None,
) -> Floats:
    """Replace each sample by the median of its layer on the traces nearby.

    The median ignores spikes and bad traces, which a linear filter would smear, and it keeps
    faults sharp by itself. It is not linear, so amplitudes across offsets do not stay true. It
    removes less random noise than `smooth`, erases whatever is narrower than `half_width` traces,
    and follows dips of up to 4 samples a trace.

    Parameters
    ----------
    image : array_like
        A 2D or 3D image, time last.
    half_width : int
        Traces within this distance take part. Up to this many bad ones in a row are removed.
    threshold : float, optional
        Replace only the samples that are further from the median than this many standard
        deviations of the noise nearby, and leave the rest exactly as they are. Try 4.
    guide : array_like or StructureTensors, optional
        Another image, or `StructureTensors`, that gives the orientation.
    sigma : float or sequence of float
        The window in which orientation is estimated: see `structure_tensors`.
    mute : bool
        Whether runs of zeros at the ends of traces are no data, which stays zero.
    progress : callable, optional
        Called with the share done, from 0 to 1. Raise from it to cancel.

    Returns
    -------
    ndarray
        The filtered image, as float32.

    References
    ----------
    .. [1] Hale, D., 2009, "Structure-oriented smoothing and semblance": CWP Report 635, section
           1.2, for the slopes.

    Examples
    --------
    >>> trace, time = np.mgrid[:60, :80]
    >>> clean = np.cos(0.6 * (time - 0.5 * trace))
    >>> spiked = clean.copy()
    >>> spiked[30, 40] = 1000
    >>> bool(abs(median(spiked)[30, 40] - clean[30, 40]) < 0.02)
    True
    """
    half_width = checks.integer("half_width", half_width, 0, WIDEST)
    if threshold is not None:
        threshold = checks.number("threshold", threshold)
    field = prepare(image, mute=mute, keep_spikes=True)
    orienting, filtering = stages(progress, 1, half_width)
    report(orienting, 0.0)
    if isinstance(guide, StructureTensors):
        tensors = tensors_for(field, guide)
    else:
        source = _flat_median(guide_field(field, guide, mute), half_width, orienting).despiked()
        tensors = tensors_for(source, None, sigma=sigma)
    result = field.data
    if half_width and has_layers(field):
        data = with_gaps(field)
        result, spread = layer_medians(data, layer_slopes(tensors), half_width, filtering)
        if threshold is not None:
            typical = np.exp(known_mean(np.log(spread + np.float32(1e-30)), _SPREAD_SIGMA))
            np.copyto(result, data, where=np.abs(data - result) <= threshold * typical)
    report(progress, 1.0)
    return field.amplitudes(result)


def _flat_median(field: Field, half_width: int, progress: Progress) -> Field:
    """The median across traces at one time. It has the layers' orientation, and no spike's."""
    if not has_layers(field):
        return field
    reach = min(half_width, 2 if field.data.ndim == 3 else WIDEST)
    data = layer_medians(with_gaps(field), [], reach, progress)[0]
    if field.live is not None:
        data[~field.live] = 0
    # Spikes set the scale, and may have left the layers too small to be squared twice.
    exponent = math.frexp(max(data.max(), -data.min()))[1]
    return replace(field, data=np.ldexp(data, -exponent, out=data))
