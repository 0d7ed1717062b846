"""Filling dead traces along the layers."""

from __future__ import annotations

import itertools
import math

import numpy as np
from numpy.typing import ArrayLike

from ._dip.pair_slopes import pair_slopes
from ._kernels import rows
from ._kernels.jit import bare_kernel
from ._kernels.threads import in_parallel
from ._kernels.types import Floats, Mask
from ._shared import checks
from ._shared.field import prepare, real_array
from ._shared.progress import Progress, report, stages
from ._shared.windows import with_gaps
from ._slope_sampling import sample_at
from .tensors import Sigma, field_sigmas

WIDEST = 1000

_EXPONENT, _NUGGET = 1.5, 0.05
"""Traces h apart on a layer are taken to differ, in mean square, as ``nugget + h ** exponent``."""
_FRAYED = 3
"""Up to this many dead traces at the end of a cube's line are a gap, and more are its outline."""
_ON_A_LINE = 3
"""Neighbours to each side in a section. A cube has 2 along each axis, and 1 on each diagonal."""
_AT_ONCE = 1024


def fill_traces(
    image: ArrayLike,
    max_gap: int = 16,
    *,
    sigma: Sigma = 6.0,
    mute: bool = True,
    progress: Progress | None = None,
) -> Floats:
    """Fill dead and NaN traces along the layers, and leave all other samples as they are.

    Slopes of up to 4 samples a trace are found from the live traces alone. Each new sample is
    kriged from where its layer crosses the nearest of them, and is muted where most of those are.

    Parameters
    ----------
    image : array_like
        A 2D or 3D image, time last.
    max_gap : int
        The most traces in a row to fill, between two live ones along either lateral axis. Nothing
        is extrapolated, so the outside of a ragged survey stays empty.
    sigma : float or sequence of float
        The window in which slopes are estimated, in samples: one number, or one per axis.
    mute : bool
        Whether zeros are no data. If not, only traces of NaN are filled.
    progress : callable, optional
        Called with the share done, from 0 to 1. Raise from it to cancel.

    Returns
    -------
    ndarray
        The image with its gaps filled.

    Notes
    -----
    Where events cross, only the stronger is followed. A fault inside a gap is blurred over it.

    References
    ----------
    .. [1] Hale, D., 2007, "Local dip filtering with directional Laplacians": Center for Wave
           Phenomena, for the model of an image that is constant along its local dips.

    Examples
    --------
    >>> trace, time = np.mgrid[:40, :80]
    >>> whole = np.cos(0.5 * (time - 1.5 * trace))
    >>> filled = fill_traces(whole * (trace % 3 == 0))
    >>> bool(np.abs(filled - whole)[:, 10:-10].max() < 0.05)
    True
    """
    max_gap = checks.integer("max_gap", max_gap, 0, WIDEST)
    array = real_array(image)
    field = prepare(array, mute=mute)
    sigmas = np.zeros(3)
    sigmas[rows.components(field.data.ndim)] = field_sigmas("sigma", sigma, field)
    report(progress, 0.0)
    shape = rows.three_axes(field.data.shape)
    if field.missing is not None:  # which has the null values too
        array = np.where(field.missing.reshape(field.shape), np.float32(np.nan), array)
    result = array.astype(np.float32, order="C")
    live = np.asarray(field.live_mask.reshape(shape).any(-1))
    # The last axis is time even where it has one sample, and such an image has no layers.
    places = np.argwhere(_gaps(live, max_gap) & (field.shape[-1] > 1))
    if len(places):
        cube, slopes = with_gaps(field).reshape(shape), []
        *scanning, filling = stages(progress, 1, 1, 1)
        for axis, stage in enumerate(scanning):
            if shape[axis] > 1:
                slopes.append(pair_slopes(cube, live, axis, sigmas.tolist(), max_gap + 1))
            else:
                slopes.append(np.zeros(shape, np.float32))
            report(stage, 1.0)
        flat = [each.reshape(-1, shape[2]) for each in (cube, *slopes)]
        traces = result.reshape(-1, shape[2])
        for start in range(0, len(places), _AT_ONCE):
            report(filling, start / len(places))
            here = places[start : start + _AT_ONCE]
            steps, found = _neighbours(live, here, max_gap)
            targets, sources = here @ (shape[1], 1), (here[:, None] + steps) @ (shape[1], 1)
            nearness = found / np.maximum((steps**2).sum(-1), 1)
            new = np.empty((len(here), shape[2]), np.float32)
            weights = _kriging_weights(steps, found)
            in_parallel(_fill, len(here), *flat, targets, sources, steps, weights, nearness, new)
            blank = np.float32(0) if mute else traces[targets]
            traces[targets] = np.where(np.isnan(new), blank, np.ldexp(new, field.exponent))
    report(progress, 1.0)
    return result


def _gaps(live: Mask, max_gap: int) -> Mask:
    """The dead traces to fill: those between two live ones, unless in a notch of the outline."""
    between = np.zeros_like(live)
    for axis in (0, 1):
        length, sides, _ = _runs(~live, live, axis)
        between |= ~live & (sides == 2) & (length <= max_gap)
    gaps = between.copy()
    for axis in (0, 1):
        length, sides, at_border = _runs(between, live, axis)
        gaps &= (sides != 1) | (length > max_gap) | (at_border & (length <= _FRAYED))
    return gaps


def _runs(mask: Mask, live: Mask, axis: int) -> tuple[np.ndarray, np.ndarray, Mask]:
    """Of the run of `mask` through each place: its length, its live ends, and if it ends a line."""
    size = mask.shape[axis]
    index = np.expand_dims(np.arange(size), 1 - axis)
    before = np.maximum.accumulate(np.where(mask, -1, index), axis)
    after = np.flip(np.minimum.accumulate(np.flip(np.where(mask, size, index), axis), axis), axis)
    ends = (np.take_along_axis(live, each.clip(0, size - 1), axis) for each in (before, after))
    return after - before - 1, np.add(*ends, dtype=int), (before < 0) | (after == size)


def _neighbours(live: Mask, places: np.ndarray, max_gap: int) -> tuple[np.ndarray, Mask]:
    """The steps from each place to the first live traces in each direction, and which exist."""
    ways = itertools.product(*((-1, 0, 1) if size > 1 else (0,) for size in live.shape))
    distances = np.arange(1, min(max_gap + _ON_A_LINE, max(live.shape)) + 1)
    steps, found = [], []
    for way in (way for way in ways if any(way)):
        ray = places[:, None] + np.outer(distances, way)
        inside = np.all((ray >= 0) & (ray < live.shape), -1)
        count = np.cumsum(live[*np.moveaxis(ray * inside[..., None], -1, 0)] & inside, 1)
        wanted = _ON_A_LINE if 1 in live.shape else 1 if all(way) else 2
        for n in range(1, wanted + 1):
            found.append(count[:, -1] >= n)
            steps.append(np.outer(distances[np.argmax(count >= n, 1)] * found[-1], way))
    return np.stack(steps, 1), np.stack(found, 1)


def _kriging_weights(steps: np.ndarray, found: Mask) -> np.ndarray:
    """Those of ordinary kriging, which sum to 1 for each place."""
    places, count = found.shape
    apart = np.linalg.norm(steps[:, :, None] - steps[:, None], axis=-1)
    system, right = np.zeros((places, count + 1, count + 1)), np.ones((places, count + 1, 1))
    system[:, :-1, :-1] = apart**_EXPONENT * (found[:, None] & found[..., None])
    system[:, :-1, :-1] -= _NUGGET * np.eye(count)
    system[:, -1, :-1] = system[:, :-1, -1] = found
    right[:, :-1, 0] = np.linalg.norm(steps, axis=-1) ** _EXPONENT
    return np.linalg.solve(system, right)[:, :-1, 0].copy()


@bare_kernel
def _fill(
    traces: Floats,
    slopes_0: Floats,
    slopes_1: Floats,
    targets: np.ndarray,
    sources: np.ndarray,
    steps: np.ndarray,
    weights: np.ndarray,
    nearness: np.ndarray,
    out: Floats,
    first: int,
    last: int,
) -> None:
    """New traces, NaN in their mutes. A neighbour that has no data counts as the others' mean."""
    length = traces.shape[1]
    for n in range(first, last):
        here = targets[n]
        for t in range(length):
            kriged = lacking = near = reached = vote = level = 0.0
            for k in range(sources.shape[1]):
                if nearness[n, k] == 0:
                    continue
                there, i, j = sources[n, k], steps[n, k, 0], steps[n, k, 1]
                shift = slopes_0[here, t] * i + slopes_1[here, t] * j
                end = min(max(int(t + shift + 0.5), 0), length - 1)
                shift = (shift + slopes_0[there, end] * i + slopes_1[there, end] * j) / 2
                value = sample_at(traces, there, t + shift)
                if math.isnan(value):
                    lacking += weights[n, k]
                else:
                    kriged += weights[n, k] * value
                    near += nearness[n, k] * value
                    reached += nearness[n, k]
                if math.isnan(traces[there, t]):
                    vote -= nearness[n, k]
                else:
                    vote += nearness[n, k]
                    level += nearness[n, k] * traces[there, t]
            if vote < 0:
                out[n, t] = math.nan
            elif reached:
                out[n, t] = kriged + lacking * near / reached
            else:  # the layer leaves the image on every side
                out[n, t] = 2 * level / (vote + nearness[n].sum())
