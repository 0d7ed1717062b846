"""Semblance: how alike an image is along its layers (Hale, 2009, section 3)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from . import _windowed_semblance as windowed
from ._diffusion import cells as _cells
from ._diffusion.low_pass import low_pass
from ._diffusion.operator import LONGEST, Diffusion, alpha_for
from ._kernels import rows as _rows
from ._kernels.jit import bare_kernel
from ._kernels.simd import LANES, load_upto, maximum, minimum, store_upto
from ._kernels.threads import in_parallel
from ._kernels.types import Floats
from ._shared import checks, windows
from ._shared.field import Field, prepare
from ._shared.progress import Progress, report, stages
from .tensors import Sigma, StructureTensors, tensors_for

KINDS = ("planar", "linear", "shape", "slope", "conventional")


def semblance(
    image: ArrayLike,
    inner: float | None = None,
    outer: float | None = None,
    *,
    kind: str = "planar",
    guide: ArrayLike | StructureTensors | None = None,
    window: str | None = None,
    sigma: Sigma = 8.0,
    mute: bool = True,
    progress: Progress | None = None,
) -> Floats:
    """Measure coherence: 1 where the image is constant along its layers, and low at faults.

    With ``<.>`` a weighted average, ``s = <<f>_inner^2>_outer / <<f^2>_inner>_outer``. It is low
    in noise as well as at faults, and a constant offset raises it everywhere.

    Parameters
    ----------
    image : array_like
        A 2D or 3D image, time last. A 1D sequence has no layers, and so one kind of semblance.
    inner : float, optional
        Half-width along the layers, in samples. The default is 4 in 1D and 2D, and 2 in 3D.
    outer : float, optional
        Half-width across them. The default is 16 in 2D and 8 in 3D, and 0 for a sequence.
    kind : {"planar", "linear", "shape", "slope", "conventional"}
        ``"planar"`` averages within the layers, and ``"linear"`` along channels or fibres.
        ``"shape"`` lies between them, as far as the image is planar or linear at each place. In 2D
        the three are the same. ``"slope"`` sums traces shifted by the local slopes, and
        ``"conventional"`` sums them unshifted; both then average along time.
    guide : array_like or StructureTensors, optional
        Another image, or `StructureTensors`, that gives the orientation.
    window : {"exponential", "gaussian", "boxcar"}, optional
        ``"exponential"``, ``"gaussian"`` or ``"boxcar"``, which the first three kinds do not
        take. Their default is exponential. That of conventional semblance is a boxcar, and that of
        slope semblance is a boxcar inside and a Gaussian outside.
    sigma : float or sequence of float
        The window in which orientation is estimated: see `structure_tensors`.
    mute : bool
        Whether runs of zeros at the ends of traces are no data. They get a semblance of 0.
    progress : callable, optional
        Called with the share done, from 0 to 1. Raise from it to cancel.

    Returns
    -------
    ndarray
        The semblance, from 0 to 1, as float32 in the shape of `image`.

    References
    ----------
    .. [1] Hale, D., 2009, "Structure-oriented smoothing and semblance": CWP Report 635, equations
           21 and 23 to 25; for the slope and conventional kinds 13 and 20; for a sequence 17.

    Examples
    --------
    >>> trace, time = np.mgrid[:60, :80]
    >>> s = semblance(np.cos(0.6 * (time - 0.2 * trace) + 2.5 * (trace >= 30)))
    >>> bool(s[10, 40] > 0.99), bool(s[30, 40] < 0.5)
    (True, True)
    """
    checks.choice("kind", kind, KINDS)
    checks.choice("window", window, (None, *windowed.WINDOWS))
    field = prepare(image, ndims=(1, 2, 3), mute=mute)
    oriented, sequence = kind in KINDS[:3], len(field.shape) == 1
    if oriented and window == "boxcar" and not sequence:
        raise ValueError(f"window='boxcar' cannot follow layers: {kind} semblance does not take it")
    if sequence and guide is not None:
        raise ValueError("guide is given, but a 1D sequence has no orientation to take from it")
    usual = (4, 0) if sequence else default_half_widths(field.data.ndim)
    inner = usual[0] if inner is None else checks.number("inner", inner, 0, LONGEST)
    outer = usual[1] if outer is None else checks.number("outer", outer, 0, LONGEST)
    orienting, summing = stages(progress, 1, 4)
    report(orienting, 0.0)

    if sequence:
        window = window or ("exponential" if oriented else "boxcar")
        result = _ratio_along_time(windowed.of_sequence(field, inner, window), outer, window)
    elif kind == "conventional":
        sums = windowed.conventional(field, inner, window or "boxcar")
        result = _ratio_along_time(sums, outer, window or "boxcar")
    else:
        tensors = tensors_for(field, guide, sigma=sigma, mute=mute, progress=orienting)
        if oriented:
            rows = oriented_rows(field, tensors, inner, outer, kind, window == "gaussian", summing)
            result = _rows.unpad(rows, field.data.shape)
        else:
            sums = windowed.along_slopes(field, tensors.slopes, inner, window or "boxcar", summing)
            result = _ratio_along_time(sums, outer, window or "gaussian")
    report(progress, 1.0)
    return field.attribute(result)


def default_half_widths(ndim: int) -> tuple[float, float]:
    """Inner and outer. They are shorter in 3D, where a window has another axis to gather from."""
    return (2, 8) if ndim == 3 else (4, 16)


def oriented_rows(
    field: Field,
    tensors: StructureTensors,
    inner: float,
    outer: float,
    kind: str = "planar",
    gaussian: bool = False,
    progress: Progress | None = None,
) -> Floats:
    """Planar, linear or shape semblance, in the layout of `_kernels.rows`."""
    steps = iter(stages(progress, inner + 1, inner + 1, outer + 1, outer + 1))
    cells = _cells.of_data(field.live)
    along: str | Floats = "lines" if kind == "linear" else "layers"
    if kind == "shape" and tensors.ndim == 3:
        along = _between(tensors)
    diffusion = Diffusion(tensors, along, cells)

    def average(rows: Floats, half_width: float) -> Floats:
        alpha = alpha_for(half_width)
        return diffusion.window(rows, alpha, gaussian=gaussian, progress=next(steps))

    denominator = _rows.pad(field.data)
    _cells.extend(denominator, field.live)
    low_pass(denominator, field.data.shape[-1], cells, 1.0)
    cells = None if isinstance(along, str) else cells  # only those that are needed again are held
    numerator = _square(average(denominator, inner))
    denominator = average(_square(denominator), inner)
    if isinstance(along, str):
        diffusion.turn()
    else:
        del diffusion
        diffusion = Diffusion(tensors, np.subtract(1, along, out=along), cells)
    numerator = average(numerator, outer)
    return _ratio(numerator, average(denominator, outer))


def _between(tensors: StructureTensors) -> Floats:
    """Eigenvalues of D: 0 along u, 1 along w, and along v planarity's share of the two measures."""
    part = tensors[:]  # so that the caller's tensors are not left holding these arrays
    both = part.planarity + part.linearity
    values = np.ones((*tensors.shape, 3), np.float32)
    values[..., 0] = 0
    np.divide(part.planarity, both, out=values[..., 1], where=both > 0)
    return values.clip(0, 1, out=values)


def _square(rows: Floats) -> Floats:
    in_parallel(lambda a, b: np.square(rows[a:b], out=rows[a:b]), len(rows))
    return rows


def _ratio_along_time(sums: tuple[Floats, Floats], outer: float, window: str) -> Floats:
    taps = windows.window_taps(window, outer, sums[0].shape[-1])
    return _ratio(*(windows.convolve(each, taps, -1) for each in sums))


def _ratio(numerator: Floats, denominator: Floats) -> Floats:
    """Within 0..1, in place of `numerator`. Silence is as constant as can be, and so gives 1."""
    in_parallel(_divide, numerator.size, numerator.reshape(-1), denominator.reshape(-1))
    return numerator


@bare_kernel
def _divide(numerator: Floats, denominator: Floats, first: int, last: int) -> None:
    for k in range(first, last, LANES):
        above = maximum(load_upto(numerator, k, last - k), 0) + 1e-36
        below = maximum(load_upto(denominator, k, last - k), 0) + 1e-36
        store_upto(numerator, k, minimum(above / below, 1), last - k)
