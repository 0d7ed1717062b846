"""An image's own resolution, from which the windows of "auto" and of the fault search follow."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from functools import cached_property
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from ._resolution.grids import Grid, decimated
from ._shared import checks
from ._shared.field import Field, long_axes, real_array
from ._shared.windows import with_gaps

NOMINAL_PERIOD = 8.5
"""The period, in samples, for which windows along time are stated: 29 Hz at 4 ms."""
WIDEST_SPREAD, LONGEST_PERIOD = 16, 100

_TRACES_FOR_PERIOD = 16
"""Of each strip."""
_WORKING_SPREAD = 2.5
"""Traces can be decimated until the spread is this small, and faults lose nothing."""
_LEAST_ZOOM, _LEAST_TIME_STEP = 1.6, 1.25
"""Decimating traces, or samples, by less than these saves too little time to be worth it."""


class Resolution:
    """How finely an image is sampled, at each time. Made by `measure_resolution`.

    ``resolution[10:20, :, 50:]`` gives that of a part of the image. With it, the part is filtered
    as it would be in the whole.

    Attributes
    ----------
    period : ndarray of shape (time,)
        The dominant period, in samples.
    spread : ndarray of shape (lateral axes, time)
        Over how many traces noise and faults are spread. It is 1 if the noise is new on every
        trace, and n if every n-th trace would hold all that is in the image.
    noise_share : ndarray of shape (time,)
        How much of the roughness at that spread ``"auto"`` takes for noise: from 0.7, where the
        layers themselves change at every scale, to 1. With a spread that you give, it is 1.
    shape : tuple of int
        The shape of the image.
    """

    def __init__(
        self, _profiles: np.ndarray, _whole: tuple[int, ...], _box: tuple[range, ...] | None = None
    ) -> None:
        # A row for each axis of the whole image, and the noise's share. They run along the last
        # axis that is longer than 1.
        self._profiles, self._whole = _profiles, _whole
        self._box = _box or tuple(range(size) for size in _whole)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(span) for span in self._box)

    @property
    def period(self) -> np.ndarray:
        return self._profiles[self._time, self._box[self._time]]

    @property
    def spread(self) -> np.ndarray:
        return self._profiles[: self._time, self._box[self._time]]

    @property
    def noise_share(self) -> np.ndarray:
        return self._profiles[-1, self._box[self._time]]

    def __getitem__(self, key: slice | tuple[slice, ...]) -> Resolution:
        slices = key if isinstance(key, tuple) else (key,)
        if len(slices) > len(self._box) or not all(isinstance(each, slice) for each in slices):
            raise ValueError(f"a resolution is cut by up to {len(self._box)} slices, not {key!r}")
        cut = [span[each] for span, each in zip(self._box, slices, strict=False)]
        if not all(span and span.step == 1 for span in cut):
            raise ValueError(f"a slice of a resolution cannot be empty or have a step: {key!r}")
        return Resolution(self._profiles, self._whole, (*cut, *self._box[len(cut) :]))

    def __str__(self) -> str:
        spreads = " by ".join(_span(each) for each in self.spread) or "1"
        return f"period {_span(self.period)} samples, spread {spreads} traces"

    def __repr__(self) -> str:
        return f"<Resolution of an image of shape {self.shape}: {self}>"

    @property
    def _measured(self) -> bool:
        return bool(np.any(self.period != NOMINAL_PERIOD))

    @property
    def _time(self) -> int:
        return long_axes(self._whole)[-1]


Given = Resolution | float | Sequence[float] | None
"""What the argument `resolution` of a filter takes."""


def measure_resolution(image: ArrayLike, *, mute: bool = True) -> Resolution:
    """Measure an image's dominant period, and how far its noise and faults are spread sideways.

    Migration blurs both noise and faults over a few traces, and the more so with depth.
    ``smooth(image, "auto")`` and the fault search measure this themselves, and scale their windows
    by it. The spread is the lag at which the second difference along the layers stops growing
    steeply. Only a few sections of a volume are read, so a lazy volume of any size will do.

    Stripes in gain or time, spikes, dead traces, a quiet water column and a slow background are
    allowed for. An axis that is too short to measure gets the spread of the other. Nothing changes
    sideways, so an image whose parts have very different spreads gets a warning that says where.

    An image with no wavelet, such as a photograph, or one too small to tell, gets a period of 8.5
    samples and a spread of 1.

    Parameters
    ----------
    image : array_like
        A 2D or 3D image, time last.
    mute : bool, optional
        Whether runs of zeros at the ends of traces are no data.

    Returns
    -------
    resolution : Resolution
        Its ``period`` is in samples, for each time. Its ``spread`` is in traces, for each lateral
        axis and time. Slice it as you slice the image, to filter a part as in the whole.

    References
    ----------
    .. [1] Hale, D., 2009, "Structure-oriented smoothing and semblance": CWP Report 635, for the
           structure tensors that steer the differences along the layers.

    Examples
    --------
    >>> from scipy.signal import resample
    >>> rng = np.random.default_rng(0)
    >>> noisy = np.cos(2 * np.pi * np.arange(200) / 16) + rng.normal(0, 0.3, (80, 200))
    >>> found = measure_resolution(resample(noisy, 3 * 80))  # three times the traces
    >>> round(float(found.period.mean())), round(float(found.spread.mean()))
    (16, 3)
    """
    return resolve(None, image, mute)


def resolve(given: Given, image: Any, mute: bool) -> Resolution:
    """The argument `resolution` in full. `image` is anything with a shape and slicing."""
    image = image if hasattr(image, "shape") else real_array(image)
    shape = tuple(image.shape)
    axes = long_axes(shape)
    checks.axes("image", shape, len(axes), (2, 3))
    if isinstance(given, Resolution):
        checks.same_shape("resolution", given.shape, shape)
        return given
    profiles = np.ones((len(shape) + 1, shape[axes[-1]]))
    profiles[axes[-1]] = NOMINAL_PERIOD
    if np.ndim(cast(Any, given)):
        profiles[:-1] = np.array(_numbers(given, shape))[:, None]
    elif given is not None:
        spread = checks.number("resolution", given, 1, WIDEST_SPREAD)
        _measure(image, mute, profiles, spreads_too=False)
        profiles[list(axes[:-1])] = spread
    else:
        _measure(image, mute, profiles, spreads_too=True)
    return Resolution(profiles, shape)


def resolve_field(given: Given, field: Field) -> Resolution:
    """The same, of an image that is ready for the kernels."""
    return resolve(given, with_gaps(field).reshape(field.shape), mute=False)


class Scales:
    """What a resolution means for the windows on ``field.data``.

    Nothing here depends on which part of the image the field is, except where its samples lie.
    """

    def __init__(self, resolution: Resolution, field: Field | None = None) -> None:
        axes = long_axes(resolution.shape) if field is None else field.axes
        self._whole = [resolution._whole[axis] for axis in axes]
        self._box = [resolution._box[axis] for axis in axes]
        profiles = resolution._profiles[[*axes, -1]]
        if axes[-1] != resolution._time:  # a time slice
            profiles = np.ones((len(axes) + 1, self._whole[-1]))
        self._spreads = profiles[:-2]
        self._stretch = np.maximum(profiles[-2] / NOMINAL_PERIOD, 1)
        self.noise_share = profiles[-1, self._box[-1]]

    @property
    def spreads(self) -> np.ndarray:
        """(lateral axis, time), in traces."""
        return self._spreads[:, self._box[-1]]

    @cached_property
    def usual_spreads(self) -> list[float]:
        """One for each lateral axis, for windows that cannot change with time."""
        return np.exp(np.log(self._spreads).mean(axis=1)).tolist()

    @property
    def widest_spreads(self) -> list[float]:
        return self._spreads.max(axis=1).tolist()

    @property
    def stretch(self) -> np.ndarray:
        """At each time, the samples for each nominal one."""
        return self._stretch[self._box[-1]]

    @property
    def usual_stretch(self) -> float:
        return float(np.exp(np.log(self._stretch).mean()))

    @property
    def longest_stretch(self) -> float:
        return float(self._stretch.max())

    @cached_property
    def zooms(self) -> list[float]:
        """Traces for each one of `working_grids`."""
        zooms = np.percentile(self._spreads, 20, axis=1) / _WORKING_SPREAD
        return np.where(zooms < _LEAST_ZOOM, 1, zooms).tolist()

    def native_grid(self, axis: int) -> Grid:
        return Grid.at_samples(np.array(self._box[axis]) - (self._whole[axis] - 1) / 2)

    def time_grid(self, step: float = 1) -> Grid:
        """A node every `step` nominal samples, and so as many to a period at all times."""
        if step * self.longest_stretch < _LEAST_TIME_STEP:
            return self.native_grid(-1)
        widths = 1 / (step * self._stretch)
        return Grid.covering((np.cumsum(widths) - (widths + widths.sum()) / 2)[self._box[-1]])

    def working_grids(self) -> list[Grid]:
        """For each axis, as few nodes as hold what is in the image."""
        grids = [self.native_grid(axis) for axis in range(len(self._spreads))]
        lateral = zip(grids, self.zooms, strict=True)
        return [
            *(grid if zoom == 1 else Grid.covering(grid.nodes / zoom) for grid, zoom in lateral),
            self.time_grid(),
        ]


def _span(values: np.ndarray) -> str:
    low, high = values.min(), values.max()
    return f"{values.mean():.1f}" if high < 1.2 * low else f"{low:.1f} to {high:.1f}"


def _numbers(given: Any, shape: tuple[int, ...]) -> list[float]:
    """A spread for each lateral axis, and the period."""
    if len(given) != len(shape):
        raise ValueError(
            f"resolution must be one number, the spread, or {len(shape)}: a spread for each "
            f"lateral axis, and the period. It has {len(given)}"
        )
    time = long_axes(shape)[-1]
    return [
        checks.number("the period in resolution", each, 2, LONGEST_PERIOD)
        if axis == time
        else checks.number("a spread in resolution", each, 1, WIDEST_SPREAD)
        for axis, each in enumerate(given)
    ]


def _measure(image: Any, mute: bool, profiles: np.ndarray, spreads_too: bool) -> None:
    """Fill in those `profiles` that can be measured."""
    from ._resolution.period import dominant_periods
    from ._resolution.sampling import Strip, evenly, read_strips
    from ._resolution.spread import measure_spread

    *lateral, time = long_axes(image.shape)
    strips = {axis: read_strips(image, axis, mute) for axis in lateral}
    live = [t[~np.isnan(t).all(axis=1)] for its in strips.values() for _, t in its]
    some = [traces[evenly(len(traces), _TRACES_FOR_PERIOD)] for traces in live]
    if not some or (periods := dominant_periods(np.concatenate(some))) is None:
        return
    profiles[time] = np.minimum(periods, LONGEST_PERIOD)
    if not spreads_too:
        return
    grid = Scales(Resolution(profiles, tuple(image.shape))).time_grid()
    measured, seams = {}, []
    for axis in (axis for axis in lateral if strips[axis]):
        found = measure_spread([Strip(first, decimated(t, [grid])) for first, t in strips[axis]])
        if found.profiles is not None:
            measured[axis] = [np.interp(grid.samples, grid.nodes, row) for row in found.profiles]
        seams += [] if found.odd_part is None else [found.odd_part.describe(axis)]
    if seams:
        warnings.warn(
            f"the noise changes sideways, as in a merged survey: {'; '.join(seams)}. One "
            "resolution cannot suit both parts, so cut the image there and filter each by itself, "
            "or give resolution= the spread of the part that matters",
            stacklevel=4,
        )
    if measured:
        usual, profiles[-1] = np.exp(np.log(list(measured.values())).mean(axis=0))
        for axis in lateral:  # one that is too short to tell is taken to be like the other
            spread = measured[axis][0] if axis in measured else usual
            profiles[axis] = np.clip(spread, 1, WIDEST_SPREAD)
