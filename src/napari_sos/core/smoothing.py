"""Structure-oriented smoothing (Hale, 2009, section 2)."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _cells, _checks, _rows, _stopping
from ._diffusion import DIRECTIONS, LONGEST, Diffusion, alpha_for, check_eigenvalues, mass_of
from ._field import Field, prepare, real_array
from ._progress import Progress, report, stages
from ._types import Floats, Mask
from .semblance import semblance as measure_semblance
from .tensors import Sigma, StructureTensors, guide_field, tensors_for

STOPS = ("semblance", None)


def smooth(
    image: ArrayLike,
    half_width: float = 5,
    *,
    guide: ArrayLike | StructureTensors | None = None,
    along: str | ArrayLike = "layers",
    stop_at: str | None = "semblance",
    weights: ArrayLike | None = None,
    power: float = 4,
    sigma: Sigma = 8.0,
    semblance: ArrayLike | None = None,
    semblance_level: float | None = None,
    mute: bool = True,
    progress: Progress | None = None,
) -> Floats:
    """Smooth an image along its layers, and not across its faults.

    The result g of an image f solves ``g - alpha div(w D grad g) = f``, where D holds the
    directions, w the weights, and ``alpha = half_width (half_width + 1) / 6``. What crosses the
    layers, such as a diffraction or a flat spot, is weakened along with the noise.

    Parameters
    ----------
    image
        A 2D or 3D image, time last. A 1D sequence gets the filter of Hale's equation 10, which
        only `weights` and gaps stop.
    half_width
        The strength, as the half-width in samples of a boxcar that smooths as much. 0 does nothing.
    guide
        Another image, or `StructureTensors`, that gives the orientation. An image gives the faults
        too.
    along
        ``"layers"``; ``"lines"``, along channels or fibres; ``"normal"``, across the layers;
        ``"shape"``, along layers and lines as far as the image is planar or linear; or the
        eigenvalues of D for u, v and w, as numbers or as an array ``image.shape + (ndim,)``.
    stop_at
        ``"semblance"`` smooths less where semblance is low, and None smooths through faults.
    weights
        Your own image from 0 to 1, multiplied into D. Smoothing does not cross a 0 or a NaN.
    power
        How sharply low semblance stops the smoothing: w = min(s / `semblance_level`, 1) ** power.
    sigma
        The window in which orientation is estimated: see `structure_tensors`.
    semblance
        A semblance or coherence image from 0 to 1 to stop at, in place of the one measured here.
    semblance_level
        The semblance above which smoothing has its full strength. The default is the image's
        median; give one value to all parts of a survey that are smoothed separately.
    mute
        Whether runs of zeros at the ends of traces are no data, which stays zero.
    progress
        Called with the share done, from 0 to 1. Raise from it to cancel.

    Examples
    --------
    >>> trace, time = np.mgrid[:80, :100]
    >>> clean = np.cos(0.6 * (time - 0.3 * trace))
    >>> noise = np.random.default_rng(0).normal(0, 0.3, clean.shape)
    >>> bool(np.std(smooth(clean + noise, 10) - clean) < np.std(noise) / 3)
    True
    """
    half_width = _checks.number("half_width", half_width, 0, LONGEST)
    field = prepare(image, ndims=(1, 2, 3), mute=mute)
    options: dict[str, Any] = {"along": along, "stop_at": stop_at, "power": power, "sigma": sigma}
    options |= {"semblance_level": semblance_level, "guide": guide, "weights": weights}
    smoother = Smoother(field, semblance=semblance, mute=mute, **options)
    measuring, solving = stages(progress, 5 if stop_at is None else 25, half_width + 3)
    report(measuring, 0.0)
    if half_width == 0:
        result = field.data
    elif len(field.shape) == 1:
        result = smoother.sequence(half_width)
    else:
        smoother.measure(measuring)
        result = smoother.apply(field.data, half_width, field.live, solving)
    report(progress, 1.0)
    return field.amplitudes(result)


class Smoother:
    """The directions and weights of `smooth`, taken once from a field, for any number of images.

    Making one checks the arguments, `measure` does the work, and `apply` is then linear.
    """

    def __init__(
        self,
        field: Field,
        *,
        guide: ArrayLike | StructureTensors | None = None,
        along: str | ArrayLike = "layers",
        stop_at: str | None = "semblance",
        weights: ArrayLike | None = None,
        power: float = 4,
        sigma: Sigma = 8.0,
        semblance: ArrayLike | None = None,
        semblance_level: float | None = None,
        mute: bool = True,
    ) -> None:
        self._field, self._guide, self._sigma, self._mute = field, guide, sigma, mute
        self._along = _check_along(along, field)
        self._stop_at = _checks.choice("stop_at", stop_at, STOPS)
        self._power = _checks.number("power", power, 0, 100)
        self._level = semblance_level
        if semblance_level is not None:
            self._level = _checks.number("semblance_level", semblance_level, 0, 1)
        self._semblance = _check_fraction("semblance", semblance, field)
        if semblance is not None and stop_at != "semblance":
            raise ValueError(f"semblance is given, but stop_at={stop_at!r} would not use it")
        own = _check_fraction("weights", weights, field)
        self._weights = None if own is None else np.nan_to_num(own)
        _checks.per_axis("sigma", sigma, len(field.shape))
        if guide is not None:
            shape = guide.shape if isinstance(guide, StructureTensors) else np.shape(guide)
            _checks.same_shape("guide", shape, field.shape)

    def measure(self, progress: Progress | None = None) -> Smoother:
        """Find the orientation and the faults."""
        orienting, stopping = stages(progress, 1, 4 if self._stop_at else 0)
        guide, length = self._guide, self._field.data.shape[-1]
        source = guide_field(self._field, guide, self._mute)
        given = guide if isinstance(guide, StructureTensors) else None
        self.tensors = tensors_for(source, given, sigma=self._sigma, progress=orienting)
        self._cells = None
        if self._stop_at == "semblance":
            if self._semblance is None:
                kind = _semblance_kind(self._along)
                rows = _stopping.measured(source, self.tensors, kind, stopping)
            else:
                rows = _stopping.given(self._semblance, source.live)
            rows = _stopping.to_weights(rows, length, self._power, self._level)
            self._cells = _cells.from_samples(rows, length, mean=True)
        self._cells = _cells.of_data(self._weights, self._cells)
        return self

    def apply(
        self,
        data: Floats,
        half_width: float,
        live: Mask | None = None,
        progress: Progress | None = None,
    ) -> Floats:
        """Smooth data of the shape of ``field.data``. What comes out where not `live` is junk."""
        diffusion = Diffusion(self.tensors, self._along, _cells.of_data(live, self._cells))
        return diffusion.smooth(data, half_width, progress, live)

    def sequence(self, half_width: float) -> Floats:
        """The 1D filter, which has no use for directions."""
        from ._smoothing_1d import smooth_sequence

        data, live = self._field.data, self._field.live
        weights = np.ones_like(data) if self._weights is None else self._weights
        return smooth_sequence(
            data, alpha_for(half_width), weights if live is None else weights * live
        )


def smoothing_weights(
    image: ArrayLike,
    points: ArrayLike,
    half_width: float = 20,
    *,
    along: str | ArrayLike = "layers",
    stop_at: str | None = None,
    sigma: Sigma = 8.0,
    mute: bool = True,
    progress: Progress | None = None,
) -> Floats:
    """Show what `smooth` averages: the weights that it gives the samples round some points.

    This is Hale's figure 4. The weights of all the points are added into one image, and those of
    each sum to 1. A few are negative. `points` are index tuples, and the rest is as in `smooth`.

    Examples
    --------
    >>> trace, time = np.mgrid[:60, :80]
    >>> weights = smoothing_weights(np.cos(0.6 * time), [(30, 40)])
    >>> round(float(weights.sum()), 3), bool(weights[35, 40] > 10 * abs(weights[30, 45]))
    (1.0, True)
    """
    half_width = _checks.number("half_width", half_width, 0, LONGEST)
    field = prepare(image, mute=mute)
    indices = _checks.points("points", points, field.shape)
    if not len(indices):
        raise ValueError("points is empty: give at least one index tuple")
    impulses = np.zeros(field.shape, np.float32)
    np.add.at(impulses, tuple(indices.T), 1)
    measuring, solving = stages(progress, 1, 1)
    smoother = Smoother(field, along=along, stop_at=stop_at, sigma=sigma).measure(measuring)
    # The filter is V^-1 times a symmetric matrix, so its rows are its columns scaled by V.
    mass = mass_of(field.data.shape)
    columns = smoother.apply(impulses.reshape(mass.shape) / mass, half_width, field.live, solving)
    return field.attribute(columns * mass)


def stop_semblance(
    image: ArrayLike, *, guide: Any, along: Any, sigma: Sigma, semblance: Any, mute: bool
) -> Floats:
    """The semblance at which `smooth` stops, with NaN where there is no data."""
    if guide is not None and not isinstance(guide, StructureTensors):
        image, guide = guide, None
    if semblance is None:
        kind = _semblance_kind(along)
        semblance = measure_semblance(image, kind=kind, guide=guide, sigma=sigma, mute=mute)
    field = prepare(image, mute=mute)
    return field.attribute(np.array(semblance, "f4").reshape(field.data.shape), muted=np.nan)


def _semblance_kind(along: str | ArrayLike) -> str:
    return "linear" if isinstance(along, str) and along == "lines" else "planar"


def _check_along(along: str | ArrayLike, field: Field) -> str | Floats:
    if isinstance(along, str):
        return _checks.choice("along", along, DIRECTIONS)
    # Axes of length 1 have the last eigenvectors.
    values = check_eigenvalues(along, field.shape)[..., : field.data.ndim]
    return values if values.ndim == 1 else values.reshape(*field.data.shape, -1)


def _check_fraction(name: str, image: ArrayLike | None, field: Field) -> Floats | None:
    if image is None:
        return None
    values = real_array(image, name)
    _checks.same_shape(name, values.shape, field.shape)
    low, high = np.fmin.reduce(values, None), np.fmax.reduce(values, None)
    if low < 0 or high > 1:
        raise ValueError(f"{name} must be from 0 to 1, not {low:g} to {high:g}")
    return np.asarray(values, np.float32).reshape(field.data.shape)
