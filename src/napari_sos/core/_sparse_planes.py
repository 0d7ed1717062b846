"""Bridging the dead traces of an image or of an offset plane, so that it can be smoothed.

Diffusion needs live neighbours, and where odd and even midpoints hold different offsets, a trace
has none in its plane. Such gaps are filled along the layers for the time of the smoothing.
That is linear, and uses no other offset.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy import ndimage

from ._kernels.jit import bare_kernel
from ._kernels.types import Floats, Mask
from ._slope_sampling import sample_at

_LONGEST_ISLAND, _WIDEST_GAP = 3, 8
"""Gaps of up to the second many traces are bridged, if they isolate a run of up to the first."""


def bridge_gaps(
    plane: Floats, live: Mask, slopes: Callable[[], Sequence[Floats]], *, every: bool = False
) -> None:
    """Fill the gaps that isolate traces, in place, and mark them `live`.

    `slopes` gives the layers' slope along each lateral axis, and is called only if there are any.
    Mutes and wide gaps stay as they are, and so does a lone dead trace unless `every` is set.
    """
    for axis in range(plane.ndim - 1):

        def lines(array: np.ndarray, axis: int = axis) -> np.ndarray:
            """Return a view of (line, trace along the axis, time)."""
            return np.moveaxis(array, axis, -2)[(None,) * (3 - array.ndim)]

        has_data = np.asarray(lines(live).any(axis=-1))
        gaps = _narrow_gaps(has_data, every)
        for k in np.flatnonzero(gaps.any(axis=1)):
            traces = np.where(lines(live)[k], lines(plane)[k], np.float32(np.nan)).copy()
            slope = np.ascontiguousarray(lines(slopes()[axis])[k])
            _interpolate(traces, slope, np.flatnonzero(has_data[k]), np.flatnonzero(gaps[k]))
            lines(live)[k], lines(plane)[k] = ~np.isnan(traces), np.nan_to_num(traces)


def _narrow_gaps(live: Mask, every: bool) -> Mask:
    """Return the dead traces of (line, trace) in `every` narrow gap, or those by a short run."""
    margin = _WIDEST_GAP + 1

    def in_short_runs(mask: Mask, longest: int) -> Mask:
        padded = np.pad(mask, ((0, 0), (margin, margin)), constant_values=True)
        return mask & ~ndimage.binary_opening(padded, np.ones((1, longest + 1)))[:, margin:-margin]

    gaps, islands = in_short_runs(~live, _WIDEST_GAP), in_short_runs(live, _LONGEST_ISLAND)
    if every:
        return gaps
    return gaps & ndimage.binary_dilation(islands, np.ones((1, 3)), _WIDEST_GAP, mask=gaps)


@bare_kernel
def _interpolate(traces: Floats, slopes: Floats, sources: np.ndarray, targets: np.ndarray) -> None:
    """Fill each target from the nearest source on either side, or from one if the other is NaN."""
    k = 0
    for trace in targets:
        while sources[k + 1] < trace:
            k += 1
        back, on = trace - sources[k], sources[k + 1] - trace
        for time in range(traces.shape[1]):
            before = sample_at(traces, sources[k], time - back * slopes[trace, time])
            after = sample_at(traces, sources[k + 1], time + on * slopes[trace, time])
            if math.isnan(before) or math.isnan(after):
                traces[trace, time] = after if math.isnan(before) else before
            else:
                traces[trace, time] = (on * before + back * after) / (on + back)
