"""Structure-oriented smoothing (Hale, 2009, section 2)."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from functools import cache, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import solveh_banded

from . import _semblance_weights
from ._diffusion import cells
from ._diffusion.operator import DIRECTIONS, LONGEST, Diffusion, alpha_for, check_eigenvalues
from ._footprint.correction import Footprint, allowing_for, checked
from ._kernels.types import Floats, Mask
from ._shared import checks
from ._shared.field import Field, long_axes, prepare, real_array
from ._shared.progress import Progress, report, stages
from ._slope_sampling import layer_slopes
from .resolution import Given, Scales, resolve_field
from .semblance import semblance as measure_semblance
from .tensors import SIGMA, Sigma, StructureTensors, guide_field, tensors_for

if TYPE_CHECKING:
    from ._auto.details import Details
    from ._auto.restoration import Restoration

STOPS = ("semblance", "faults", None)
STRONGEST = 100
_USE_DENOISE = (
    'the image does not look seismic, and "auto" may comb its noise into false fibres; use denoise '
    "for micrographs, CT and OCT"
)


class _Default(int):
    """A number that can be told from the same one given by a caller."""


_HALF_WIDTH = _Default(5)


def smooth(
    image: ArrayLike,
    half_width: float | str = _HALF_WIDTH,
    *,
    strength: float = 1,
    guide: ArrayLike | StructureTensors | None = None,
    along: str | ArrayLike = "layers",
    stop_at: str | None = "semblance",
    faults: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    power: float = 4,
    sigma: Sigma | None = None,
    semblance: ArrayLike | None = None,
    semblance_level: float | None = None,
    resolution: Given = None,
    footprint: bool | Footprint = True,
    mute: bool = True,
    progress: Progress | None = None,
) -> Floats:
    """Smooth an image along its layers, and not across its faults.

    The result g of an image f solves ``g - alpha div(w D grad g) = f``, where D holds the
    directions, w the weights, and ``alpha = half_width (half_width + 1) / 6``. What crosses the
    layers, such as a diffraction or a flat spot, is weakened along with the noise.

    Parameters
    ----------
    image : array_like
        A 2D or 3D image, time last. A 1D sequence gets the filter of Hale's equation 10, which
        only `weights` and gaps stop. A 4D array is gathers, and gets `smooth_prestack`, with
        `guide` as its stack and that function's default half-width.
    half_width : float or "auto"
        How far to average, as the half-width in samples of a boxcar that smooths as much. 0 does
        nothing. ``"auto"`` chooses it place by place, from the image's own resolution and noise,
        and puts back by frequency and wavenumber what stands above that noise.
        That is not linear in the image. It needs no semblance, and stops at faults unless
        `stop_at` is None. For an image in which no axis is time, use `denoise`.
    strength : float
        For ``"auto"``: how much is taken for noise. 0 returns the input, and 1 is what was
        measured. Lower it if the removed part shows layers.
    guide : array_like or StructureTensors, optional
        Another image, or `StructureTensors`, that gives the orientation. An image gives the faults
        too.
    along : str or array_like
        ``"layers"``; ``"lines"``, along channels or fibres; ``"normal"``, across the layers;
        ``"shape"``, along layers and lines as far as the image is planar or linear; or the
        eigenvalues of D for u, v and w, as numbers or as an array ``image.shape + (ndim,)``.
        An eigenvalue lengthens the half-width by its root, to about 5000 at most.
    stop_at : {"semblance", "faults", None}
        ``"semblance"`` smooths less where semblance is low. ``"faults"`` smooths at full strength
        right up to each fault that `fault_likelihood` finds, which is sharper and slower. None
        smooths through faults.
    faults : Faults or array_like, optional
        The faults to stop at, in place of semblance or of those found here: a result of
        `find_faults`, or labels or a mask. The inside of a thick band is left as it is.
    weights : array_like, optional
        Your own image from 0 to 1, multiplied into D. Smoothing does not cross a 0 or a NaN.
    power : float
        How sharply low semblance stops the smoothing: w = min(s / `semblance_level`, 1) ** power.
    sigma : float or sequence of float, optional
        The window in which orientation is estimated: see `structure_tensors`. The default is 8,
        but for ``"auto"`` and for stopping at faults it follows the `resolution`.
    semblance : array_like, optional
        A semblance or coherence image from 0 to 1 to stop at, in place of the one measured here.
    semblance_level : float, optional
        The semblance above which smoothing has its full strength. The default is the image's
        median; give one value to all parts of a survey that are smoothed separately.
    resolution : Resolution, float or sequence of float, optional
        For ``"auto"`` and for stopping at faults, in place of what `measure_resolution` finds. One
        number is the spread in traces. One for each axis are the spreads, and then the period.
    footprint : bool
        Whether to allow for stripes and seams along the grid, with a warning. ``"auto"`` takes them
        out first, as `remove_footprint` does. ``stop_at="faults"`` only searches without them, and
        other filters and gathers ignore this.
    mute : bool
        Whether runs of zeros at the ends of traces are no data, which stays zero.
    progress : callable, optional
        Called with the share done, from 0 to 1. Raise from it to cancel.

    Returns
    -------
    ndarray
        The smoothed image.

    References
    ----------
    .. [1] Hale, D., 2009, "Structure-oriented smoothing and semblance": CWP Report 635, equations
           10 and 11.

    Examples
    --------
    >>> trace, time = np.mgrid[:80, :100]
    >>> clean = np.cos(0.6 * (time - 0.3 * trace))
    >>> noise = np.random.default_rng(0).normal(0, 0.3, clean.shape)
    >>> bool(np.std(smooth(clean + noise, 10) - clean) < np.std(noise) / 3)
    True
    """
    width, strength = check_amount(half_width, strength)
    options: dict[str, Any] = {"along": along, "power": power, "sigma": sigma, "faults": faults}
    options |= {"semblance_level": semblance_level, "guide": guide, "weights": weights}
    options |= {"semblance": semblance, "resolution": resolution, "mute": mute}
    options["footprint"] = checked(footprint)
    image = real_array(image)
    if is_prestack(image.shape):
        from .prestack import from_smooth, smooth_prestack

        options |= {"half_width": half_width, "strength": strength, "stop_at": stop_at}
        return smooth_prestack(image, **from_smooth(options), progress=progress)
    field = prepare(image, ndims=(1, 2, 3), mute=mute)
    if width is None:
        stop_at = check_auto(field, stop_at, semblance, semblance_level)
        if guide is None and _holds_intensities(field):
            warnings.warn(_USE_DENOISE, stacklevel=2)
    smoother = Smoother(field, stop_at=stop_at, auto=width is None, **options)
    effort = 130 if width is None else width + 3
    measuring, solving = stages(progress, {None: 5, "semblance": 25}.get(stop_at, 120), effort)
    report(measuring, 0.0)
    if width == 0 or strength == 0:
        result = field.data
    elif width is None:
        judging, finishing = stages(solving, 6, 1)
        result = smoother.measure(measuring).as_needed(judging)(strength, progress=finishing)
    elif len(field.shape) == 1:
        result = smoother.sequence(width)
    else:
        smoother.measure(measuring)
        result = smoother.apply(field.data, width, field.live, solving)
    report(progress, 1.0)
    return field.amplitudes(result)


def is_prestack(shape: tuple[int, ...]) -> bool:
    """Whether `smooth` takes an array for gathers. With an axis of length 1 it is a cube."""
    return len(shape) == len(long_axes(shape)) == 4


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
        faults: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        power: float = 4,
        sigma: Sigma | None = None,
        semblance: ArrayLike | None = None,
        semblance_level: float | None = None,
        resolution: Given = None,
        footprint: bool | Footprint = True,
        auto: bool = False,
        mute: bool = True,
    ) -> None:
        self._field, self._guide, self._sigma, self._mute = field, guide, sigma, mute
        self._resolution, self._auto = resolution, auto
        self._footprint, self._with_footprint = checked(footprint), field
        self._along = _check_along(along, field)
        stop_at = checks.choice("stop_at", stop_at, STOPS)
        if faults is not None:
            if stop_at is None or len(field.shape) == 1:
                raise ValueError("faults are given, but stop_at=None or a 1D image cannot use them")
            checks.same_shape("faults", np.shape(faults), field.shape)
            stop_at = "faults"
        self._stop_at, self._faults = stop_at, faults
        self._power = checks.number("power", power, 0, 100)
        self._level = semblance_level
        if semblance_level is not None:
            self._level = checks.number("semblance_level", semblance_level, 0, 1)
        self._semblance = _check_fraction("semblance", semblance, field)
        if semblance is not None and stop_at != "semblance":
            raise ValueError(f"semblance is given, but stop_at={stop_at!r} would not use it")
        if resolution is not None and not auto and stop_at != "faults":
            raise ValueError("resolution is given, but only 'auto' and stop_at='faults' use it")
        own = _check_fraction("weights", weights, field)
        self._weights = None if own is None else _walled(np.nan_to_num(own), len(field.shape))
        if sigma is not None:
            checks.per_axis("sigma", sigma, len(field.shape))
        if guide is not None:
            shape = guide.shape if isinstance(guide, StructureTensors) else np.shape(guide)
            checks.same_shape("guide", shape, field.shape)

    def measure(self, progress: Progress | None = None) -> Smoother:
        """Find the orientation and the faults."""
        guide, length = self._guide, self._field.data.shape[-1]
        source = guide_field(self._field, guide, self._mute)
        given = guide if isinstance(guide, StructureTensors) else None
        self._cells: Floats | None = None
        self._cuts: Floats | None = None
        if (self._auto or self._stop_at == "faults") and source.data.ndim > 1:
            self._follow_resolution(source, given and tensors_for(source, given), progress)
        else:
            orienting, stopping = stages(progress, 1, 4 * (self._stop_at == "semblance"))
            sigma = SIGMA if self._sigma is None else self._sigma
            self.tensors = tensors_for(source, given, sigma=sigma, progress=orienting)
        if self._stop_at == "semblance":
            if self._semblance is None:
                kind = _semblance_kind(self._along)
                rows = _semblance_weights.measured(source, self.tensors, kind, stopping)
            else:
                rows = _semblance_weights.given(self._semblance, source.live)
            rows = _semblance_weights.to_weights(rows, length, self._power, self._level)
            self._cells = cells.from_samples(rows, length, mean=True)
        return self

    def _follow_resolution(
        self, source: Field, given: StructureTensors | None, progress: Progress | None
    ) -> None:
        """The noise that "auto" removes is the image's, so then the resolution is the image's."""
        from ._faults.cuts import CutTensors, cut_at_faults, steering_tensors
        from ._faults.masks import cut_at_mask

        measured = self._field if self._auto else source
        resolution = resolve_field(self._resolution, measured)
        self._scales = scales = Scales(resolution, measured)
        if self._auto:
            self._field = allowing_for(self._footprint, measured, resolution)
            source = self._field if source is measured else source
        elif self._faults is None and not isinstance(given, CutTensors):
            source = allowing_for(self._footprint, source, resolution)
        layers = isinstance(self._along, str) and self._along in ("layers", "normal")
        if self._stop_at is None:
            self.tensors = given or steering_tensors(
                source, scales, self._sigma, progress, layers=layers
            )
            return
        if self._faults is not None:
            steering = given or self._sigma
            given = cut_at_mask(source, scales, steering, self._faults, progress, layers=layers)
        elif not isinstance(given, CutTensors):
            given = cut_at_faults(source, scales, given or self._sigma, progress, layers=layers)
        self.tensors, self._cuts = given, given.cuts

    def apply(
        self,
        data: Floats,
        half_width: float,
        live: Mask | None = None,
        progress: Progress | None = None,
    ) -> Floats:
        """Smooth data of the shape of ``field.data``. What comes out where not `live` is junk."""
        return self.diffusion(live).smooth(data, half_width, progress, live)

    def diffusion(self, live: Mask | None) -> Diffusion:
        """The operator, for data that is `live`."""
        return Diffusion(self.tensors, self._along, self._open_cells(live))

    def _open_cells(self, live: Mask | None) -> Floats | None:
        stops, cuts = self._cells, self._cuts
        if cuts is not None:
            stops = cells.from_array(cuts[(slice(-1),) * cuts.ndim], cuts.shape)
        return cells.of_data(live, cells.of_data(self._weights, stops))

    def as_needed(self, progress: Progress | None = None) -> Callable[..., Floats]:
        """The field itself, smoothed as far as each place needs, as a function of the strength.

        That takes a box too, and then gives only that part.
        """
        data, live = self._field.data, self._field.live
        if data.ndim < 2:  # a lone trace has no neighbours
            return lambda strength, box=(), progress=None: data[tuple(box)].copy()
        smoothing, judging = stages(progress, 3, 1)
        details = self.details(*self._bridged(data, live), smoothing)
        blend, original = self.blend(details, judging), self._with_footprint.data
        if original is data:
            return partial(blend, details)

        def finish(
            strength: float, box: tuple[slice, ...] = (), progress: Progress | None = None
        ) -> Floats:
            """Below a strength of 1, a share of the footprint stays too."""
            if strength == 0:
                return original[box].copy()
            result = blend(details, strength, box, progress=progress)
            if strength < 1:
                result += np.float32(1 - strength) * (original[box] - data[box])
            return result

        return finish

    def _bridged(self, data: Floats, live: Mask | None) -> tuple[Floats, Mask | None]:
        """Fill dead traces and lines along the layers, so that the smoothing reaches across them.

        With `weights` it does not, since the filling would cross their walls.
        """
        from ._sparse_planes import bridge_gaps

        if live is None or self._weights is not None or live.any(-1).all():
            return data, live
        data, live = data.copy(), live.copy()
        bridge_gaps(data, live, cache(lambda: layer_slopes(self.tensors)), every=True)
        return data, live

    def blend(self, details: Details, progress: Progress | None = None) -> Restoration:
        """Find the filter of "auto" for these details. It can be applied to others."""
        from ._auto.restoration import Restoration

        one_way = isinstance(self._along, str) and self._along in ("lines", "normal")
        directions = 1 if one_way else self._field.data.ndim - 1
        held = self._weights is not None or self._faults is not None
        return Restoration(
            details, self._scales, directions, held=held, weights=self._weights, progress=progress
        )

    def details(self, data: Floats, live: Mask | None, progress: Progress | None) -> Details:
        """What "auto" blends, of data of the shape of ``field.data``. It is linear in the data."""
        from ._auto.details import Details
        from ._auto.ladder import Ladder
        from ._auto.tuning import tuning_for

        ladder, steering = Ladder(self._scales), (self.tensors, self._along)
        climbing, blurring = stages(progress, 4, 1)
        diffusion = Diffusion(*steering, self._open_cells(live), ladder.weights, ladder.stretch)
        smoothed, offset = ladder.climb(diffusion, data, live, climbing)
        del diffusion
        if (weights := ladder.blur_weights) is not None:
            report(blurring, 0.0)
            uncut = Diffusion(*steering, cells.of_data(live, cells.of_data(self._weights)), weights)
            ladder.blur(uncut, smoothed, live)
            del uncut
        crossover = tuning_for(data.ndim).crossover_sigma * self._scales.usual_stretch
        return Details.of(data, live, offset, smoothed, crossover)

    def sequence(self, half_width: float) -> Floats:
        """The 1D filter, which has no use for directions."""
        data, live = self._field.data, self._field.live
        weights = np.ones_like(data) if self._weights is None else self._weights
        return smooth_sequence(
            data, alpha_for(half_width), weights if live is None else weights * live
        )


def stop_semblance(
    image: ArrayLike, *, guide: Any, along: Any, sigma: Sigma | None, semblance: Any, mute: bool
) -> Floats:
    """The semblance at which `smooth` stops, with NaN where there is no data."""
    if guide is not None and not isinstance(guide, StructureTensors):
        image, guide = guide, None
    if semblance is None:
        kind, sigma = _semblance_kind(along), SIGMA if sigma is None else sigma
        semblance = measure_semblance(image, kind=kind, guide=guide, sigma=sigma, mute=mute)
    field = prepare(image, mute=mute)
    return field.attribute(np.array(semblance, "f4").reshape(field.data.shape), muted=np.nan)


def _walled(weights: Floats, ndim: int) -> Floats:
    """Zeros thickened along time, in place: the stencil reaches a sample beyond its cell there."""
    if ndim > 1:
        wall = weights == 0
        weights[..., 1:][wall[..., :-1]] = 0
        weights[..., :-1][wall[..., 1:]] = 0
    return weights


def _semblance_kind(along: str | ArrayLike) -> str:
    return "linear" if isinstance(along, str) and along == "lines" else "planar"


def check_amount(half_width: float | str, strength: float) -> tuple[float | None, float]:
    """The half-width, with None for "auto", and the strength."""
    strength = checks.number("strength", strength, 0, STRONGEST)
    if isinstance(half_width, str):
        if half_width != "auto":
            raise ValueError(f"half_width must be a number or 'auto', not {half_width!r}")
        return None, strength
    width = checks.number("half_width", half_width, 0, LONGEST)
    if strength != 1:
        raise ValueError(f"strength is given, but only 'auto' has one, not half_width={width:g}")
    return width, strength


def check_auto(
    field: Field, stop_at: str | None, semblance: ArrayLike | None, level: float | None
) -> str | None:
    """What "auto" stops at, if it can take these arguments."""
    if len(field.shape) == 1:
        raise ValueError(f"half_width='auto' needs a 2D or 3D image, not shape {field.shape}")
    for name, value in (("semblance", semblance), ("semblance_level", level)):
        if value is not None:
            raise ValueError(f"{name} is given, but half_width='auto' would not use it")
    return checks.choice("stop_at", stop_at, STOPS) and "faults"


def _holds_intensities(field: Field) -> bool:
    """Tell a micrograph from seismic, even from seismic that is stored about an offset.

    Its mean is well above zero, and the means of its rows differ at least as much as those of white
    noise. Traces have no low frequencies, so their means differ far less.
    """
    length = field.data.shape[-1]
    step = max(field.data.size // length // 1000, 1)
    rows = field.data.reshape(-1, length)[::step].astype(float)
    if field.live is not None:
        rows = np.ma.array(rows, mask=~field.live.reshape(-1, length)[::step])
    return bool(rows.mean() > rows.std() / 5 and length * rows.mean(1).var() > rows.var() * 0.7 > 0)


def _check_along(along: str | ArrayLike, field: Field) -> str | Floats:
    if isinstance(along, str):
        return checks.choice("along", along, DIRECTIONS)
    # Axes of length 1 have the last eigenvectors.
    values = check_eigenvalues(along, field.shape)[..., : field.data.ndim]
    return values if values.ndim == 1 else values.reshape(*field.data.shape, -1)


def _check_fraction(name: str, image: ArrayLike | None, field: Field) -> Floats | None:
    if image is None:
        return None
    values = real_array(image, name)
    checks.same_shape(name, values.shape, field.shape)
    low, high = np.fmin.reduce(values, None), np.fmax.reduce(values, None)
    if low < 0 or high > 1:
        raise ValueError(f"{name} must be from 0 to 1, not {low:g} to {high:g}")
    return np.asarray(values, np.float32).reshape(field.data.shape)


def smooth_sequence(f: Floats, alpha: float, weights: np.ndarray) -> Floats:
    """Solve (B'B + alpha A'WA) g = B'B f. A sample of weight 0 cuts the sequence in two."""
    stiffness = alpha * np.minimum(weights[:-1], weights[1:]).astype(float)
    joined = stiffness > 1e-9
    stiffness, mass = stiffness * joined, 0.25 * joined

    def to_samples(cells: np.ndarray) -> np.ndarray:
        return np.r_[cells, 0] + np.r_[0, cells]

    diagonal = to_samples(mass + stiffness)
    alone = diagonal == 0
    if alone.all():
        return f
    right = to_samples(mass * np.add(f[:-1], f[1:], dtype=float)) + alone * f
    bands = [np.r_[0, mass - stiffness], diagonal + alone]
    return solveh_banded(bands, right).astype(np.float32)
