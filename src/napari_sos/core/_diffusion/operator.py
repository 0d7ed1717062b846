"""The operator L = V^-1 A'DA of a tensor field, and functions of it such as (I + alpha L)^-1.

The spectrum of L is known to lie in 0..4 |D|, so a function of L is a Chebyshev series, summed by
Clenshaw's recurrence. That takes one pass a term and no dot products. It is exactly linear,
independent of the number of threads, and of finite reach.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._kernels import rows as _rows
from .._kernels.simd import LANES
from .._kernels.threads import in_parallel, run_all, split
from .._kernels.types import Floats, Mask
from .._shared.field import real_array
from .._shared.progress import Progress, report
from .._tensors import eigen as _eigen
from .._tensors.tensor_field import PAIRS
from ..tensors import StructureTensors
from . import cells as _cells
from . import stencil
from .low_pass import low_pass

DIRECTIONS = ("layers", "lines", "normal", "shape")

LONGEST = 1000
"""The largest half-width. The time that a filter takes grows in proportion to it."""
_LONGEST_SCALED = 5000
"""The same, times the root of D's largest eigenvalue. Rounding grows as its square: it is up to
0.3% of the image at 1000 and 6% here, and by 30000 the series has blown up."""

TOLERANCE = 0.006
"""The share of a window's weights that may be cut from its tails."""
_IMAGE_TOLERANCE = 0.01
"""The same for an image, whose range is far smaller than that of its squares."""

_STRIP_SAMPLES = 22_000
"""A pass takes this much of each plane at a time, so that its steps share about 5 MB of cache."""
_NARROWEST_STRIP = 16
_MOST_FUSED = 8


def alpha_for(half_width: float) -> float:
    """The alpha whose filter has the variance of a boxcar of this half-width."""
    return half_width * (half_width + 1) / 6


def mass_of(shape: tuple[int, ...]) -> Floats:
    """The share of a cell that each sample stands for: 1, halved for each border that it is on."""
    mass = np.ones(shape, np.float32)
    for axis in (axis for axis, size in enumerate(shape) if size > 1):
        np.moveaxis(mass, axis, 0)[[0, -1]] /= 2
    return mass


def response(stiffness: np.ndarray, gaussian: bool) -> np.ndarray:
    """Of the exponential or the Gaussian window, at these eigenvalues of alpha L."""
    return np.exp(-stiffness) if gaussian else 1 / (1 + stiffness)


def series(response: Callable[[np.ndarray], np.ndarray], top: float, tolerance: float) -> Floats:
    """Chebyshev coefficients, in 1 - 2 x / top, of a response that is 1 at 0.

    Terms whose sum is below `tolerance` are cut. The rest get the least change that restores the
    response's value and slope at 0, so the filter keeps constants, and its width is exact.
    """
    count = 64
    while True:
        # A cosine transform. SciPy's would add a tenth to the time that importing takes.
        nodes = top * np.sin(np.linspace(0, np.pi / 2, count + 1)) ** 2
        terms = 2 * np.fft.irfft(response(nodes))[:count]
        terms[0] /= 2
        if np.abs(terms[count // 2 :]).sum() < 1e-3 * tolerance:
            break
        count *= 2
    tails = np.cumsum(np.abs(terms[::-1]))[::-1]
    kept = terms[: max(2, np.count_nonzero(tails > tolerance))]
    moments = np.stack([np.ones(count), (np.arange(count) / len(kept)) ** 2])
    lost = moments[:, len(kept) :] @ terms[len(kept) :]
    return (kept + np.linalg.lstsq(moments[:, : len(kept)], lost)[0]).astype(np.float32)


class Diffusion:
    """Diffusion in the directions of a tensor field.

    `along` is one of `DIRECTIONS`, or the eigenvalues of D for u, v and w: numbers,
    or an array of them for each sample. `cells` multiplies D. It is an array shorter by 1 than the
    image on each axis, or rows from `cells`. `profile` multiplies it too, by a value from 0 to 1
    for each time. With a `stretch` for each time, lengths along the layers count that many samples
    of time as one. ``exact_dips=False`` gives Hale's 2x2 stencil.
    """

    def __init__(
        self,
        tensors: StructureTensors,
        along: str | ArrayLike = "layers",
        cells: np.ndarray | None = None,
        profile: np.ndarray | None = None,
        stretch: np.ndarray | None = None,
        *,
        exact_dips: bool = True,
    ) -> None:
        self.shape = tensors.shape
        self._length = self.shape[-1]
        if cells is not None and cells.shape[-1] < self._length:
            cells = _cells.from_array(cells, self.shape)
        self._cells = cells
        self._tensors, form, largest = _diffusion_tensors(tensors, along, cells)
        if profile is not None and profile.min() < 1:
            between = np.r_[(profile[1:] + profile[:-1]) / 2, profile[-1]].clip(0, 1)
            power = 0.5 if any(form) else 1  # a vector's square is D
            factors = np.ones(self._tensors.shape[-1], np.float32)
            factors[1 : self._length + 1] = between**power
            run_all(lambda each: np.multiply(each, factors, out=each), self._tensors)
        if stretch is not None and stretch.max() > 1 and form == (1, -1):
            largest *= _lengthen(self._tensors, stretch)
        self._form = tuple(np.float32(x) for x in (*form, 1 / 12 if exact_dips else 0))
        self.top = 4 * largest * (1 if cells is None else max(1.0, float(cells.max())))
        """A bound on the eigenvalues of L."""
        self._spare: list[Floats] | None = None

    @classmethod
    def from_entries(cls, entries: Floats, shape: tuple[int, ...]) -> Diffusion:
        """Take D itself: six arrays of rows, in the order of `PAIRS`, with eigenvalues up to 1.

        It gets Hale's stencil, which treats all axes alike.
        """
        self = cls.__new__(cls)
        self.shape, self._length, self._tensors = shape, shape[-1], entries
        self._form, self.top = (np.float32(0),) * 3, 4
        self._cells = self._spare = None
        return self

    @property
    def mass(self) -> Floats:
        """V, in the shape of the image. V L is symmetric."""
        return mass_of(self.shape)

    def apply(self, x: np.ndarray) -> Floats:
        """L x."""
        return _rows.unpad(self._recur(_rows.pad(x), 1, np.array([[0, 0, 1]], "f4")), self.shape)

    def solve(
        self,
        x: np.ndarray,
        alpha: float,
        tolerance: float = TOLERANCE,
        progress: Progress | None = None,
    ) -> Floats:
        """(I + alpha L)^-1 x, to within twice `tolerance` times x at any wavenumber."""
        rows = self.window(_rows.pad(x), alpha, tolerance=tolerance, progress=progress)
        return _rows.unpad(rows, self.shape)

    def smooth(
        self,
        x: np.ndarray,
        half_width: float,
        progress: Progress | None = None,
        live: Mask | None = None,
    ) -> Floats:
        """The whole smoothing filter: `solve`, on an image without its checkerboards.

        Where there are gaps, give `live` here and `cells.of_data` as the cells.
        """
        alpha = alpha_for(half_width)
        rows, offset = self.begin(x, alpha, live)
        rows = self.window(rows, alpha, tolerance=_IMAGE_TOLERANCE, progress=progress)
        return _rows.unpad(rows, self.shape, offset)

    def begin(self, x: np.ndarray, alpha: float, live: Mask | None) -> tuple[Floats, float]:
        """The rows of an image without its checkerboards, and the offset that they lack."""
        offset = _offset(x)
        rows = _rows.pad(x, offset)
        _cells.extend(rows, live)
        self._low_pass(rows, alpha)
        return rows, offset

    def for_windows_only(self) -> list[Floats]:
        """Give up the cells, and reuse the rows in this list: new ones are slow to touch."""
        self._cells, self._spare = None, []
        return self._spare

    def weights(self, x: np.ndarray, half_width: float, progress: Progress | None = None) -> Floats:
        """The transpose of `smooth`, which turns an impulse into the weights of its sample."""
        alpha = alpha_for(half_width)
        rows = _rows.pad(self.solve(x / self.mass, alpha, _IMAGE_TOLERANCE, progress) * self.mass)
        self._low_pass(rows, alpha)
        return _rows.unpad(rows, self.shape)

    def _low_pass(self, rows: Floats, alpha: float) -> None:
        """It fades out with the smoothing, below a half-width of 1."""
        low_pass(rows, self._length, self._cells, min(1.0, 0.75 * alpha * self.top))

    def window(
        self,
        rows: Floats,
        alpha: float,
        *,
        gaussian: bool = False,
        tolerance: float = TOLERANCE,
        progress: Progress | None = None,
    ) -> Floats:
        """New rows: (I + alpha L)^-1, or if `gaussian` exp(-alpha L), times `rows`."""
        if self._length == 1:  # a single sample
            return _rows.pad(rows[..., 1])
        top = self.top or 1.0
        # The half-width is about the root of 6 alpha, and D's largest eigenvalue is top / 4.
        if not (scaled := math.sqrt(1.5 * alpha * top)) <= _LONGEST_SCALED:
            raise ValueError(
                f"the filter is too long for single precision: its half-width times the root of "
                f"the largest eigenvalue in along is {scaled:.0f}, and may be {_LONGEST_SCALED} "
                "at most"
            )
        terms = series(lambda x: response(alpha * x, gaussian), top, tolerance)
        steps = np.array([(term, 2, -4 / top) for term in terms[-2::-1]], np.float32)
        steps[-1, 1:] /= 2
        return self._recur(rows, terms[-1], steps, progress)

    def turn(self) -> None:
        """Swap the directions that are smoothed for those that are not, as D becomes I - D."""
        isotropic, directed, e = self._form
        self._form = (np.float32(1) - isotropic, -directed, e)

    def _recur(
        self, f: Floats, factor: float, steps: Floats, progress: Progress | None = None
    ) -> Floats:
        """From ``x = factor f``, take the `steps` of `stencil`, several in each pass."""
        n0, n1, width = f.shape
        spare = [] if self._spare is None else self._spare
        x, old = (
            spare.pop() if spare else _rows.allocate((n0, n1, self._length)) for _ in range(2)
        )
        in_parallel(stencil.begin, n0, f, float(factor), self._length, x, old)
        slabs = split(n0, least=2 * _MOST_FUSED)
        passes = np.array_split(steps, math.ceil(len(steps) / _MOST_FUSED))
        strip = max(_STRIP_SAMPLES // width, _NARROWEST_STRIP)

        def sweep(job: tuple[Floats, Floats, Floats, np.ndarray]) -> None:
            source, target, factors, spans = job
            carried = _rows.allocate((len(factors), n1, self._length), clear=True)
            scratch = _rows.allocate((stencil.SCRATCH_ROWS, width + 2 * LANES - 2), clear=True)
            arguments = (self._tensors, self._form, self._length, factors, spans, strip)
            stencil.sweep(source, target, f, *arguments, carried, scratch)

        for done, factors in enumerate(passes, 1):
            # Slabs shrink by a plane a step at each seam, and the wedges left there follow.
            n = np.arange(len(factors))
            parts = [np.c_[a + n * (a > 0), b - n * (b < n0)] for a, b in slabs]
            wedges = [np.c_[seam - n, seam + n] for seam, _ in slabs[1:]]
            for spans in (parts, wedges):
                run_all(sweep, [(x, old, factors, np.ascontiguousarray(s)) for s in spans])
            if len(factors) % 2:
                x, old = old, x
            report(progress, done / len(passes))
        spare.append(old)
        return x


def _lengthen(normals: Floats, stretch: np.ndarray) -> float:
    """Strengthen D on dipping layers, in place, and give the most by which that can be."""
    shrink = np.ones(normals.shape[-1], np.float32)
    shrink[1 : len(stretch) + 1] = stretch**-2.0

    def planes(first: int, last: int) -> None:
        for k in range(first, last):
            squares = np.square(normals[:, k])
            lateral, vertical = squares[0] + squares[1], squares[2] + np.float32(1e-30)
            normals[:, k] *= np.sqrt((lateral + vertical) / (lateral * shrink + vertical))

    in_parallel(planes, normals.shape[1])
    return float(stretch.max() ** 2)


def _offset(x: np.ndarray) -> float:
    """The part of every value that would only cost digits: 0 if they are of both signs."""
    some = x.flat[:: max(1, x.size // 1000)]
    return 0.0 if some.min() <= 0 <= some.max() else float(np.clip(0, x.min(), x.max()))


def _diffusion_tensors(
    tensors: StructureTensors, along: str | ArrayLike, cells: Floats | None
) -> tuple[Floats, tuple[float, float], float]:
    """D at the centres of cells, and its largest eigenvalue.

    Where two eigenvalues are equal, D is ``a |m|^2 I + b mm'``: three arrays m and a form (a, b).
    Otherwise it is its six entries.
    """
    ndim = tensors.ndim

    def eigen(which: int) -> Floats:
        return tensors._field.eigen(which, cells=True, scale=cells)

    values: Any
    if isinstance(along, str) and along != "shape":
        axis = _eigen.W if along == "lines" and ndim == 3 else _eigen.U
        on_axis = along == "normal" or axis == _eigen.W
        return eigen(axis), (0, 1) if on_axis else (1, -1), 1
    if isinstance(along, str):  # planarity (I - uu') + linearity ww', or in 2D linearity vv'
        first, second, third = eigen(_eigen.VALUES)
        first = np.maximum(first, 1e-35)
        values = [0, 1 - second / first, 1 - third / first][:ndim]
        largest = 1.0
    else:
        given = check_eigenvalues(along, tensors.shape)
        largest = float(given.max())
        if given.ndim == 1 and given[1] == given[-1]:
            return eigen(_eigen.U), (given[1], given[0] - given[1]), largest
        values = list(np.moveaxis(given, -1, 0))
        if given.ndim > 1:
            values = [_cells.from_samples(_rows.pad(v), tensors.shape[-1]) for v in values]
    entries = _rows.allocate((6, *_rows.three_axes(tensors.shape)), clear=True)
    for which, value in enumerate(values):
        vector = eigen(which)
        for entry, (a, b) in zip(entries, PAIRS, strict=True):
            entry += value * vector[a] * vector[b]
    return entries, (0, 0), largest


def check_eigenvalues(along: Any, shape: tuple[int, ...]) -> Floats:
    """Eigenvalues of D: one for each axis, for the whole image or for each sample."""
    values = real_array(along, "along")
    ndim = len(shape)
    if values.shape not in ((ndim,), (*shape, ndim)):
        raise ValueError(
            f"along must be one of {', '.join(map(repr, DIRECTIONS))}, or {ndim} eigenvalues, or "
            f"an array of shape {(*shape, ndim)}; it has shape {values.shape}"
        )
    if not np.all((values >= 0) & (values <= 1e4)):
        raise ValueError("the eigenvalues in along must be from 0 to 10000")
    return values.astype(np.float32)
