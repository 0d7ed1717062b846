"""Fault likelihood, strike and dip, after Hale (2013)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ._faults.ridges import Ridges, thin_image, wide_image
from ._faults.search import Search
from ._footprint.correction import Footprint, allowing_for, checked
from ._kernels.types import Floats
from ._shared import checks
from ._shared.field import Field, prepare, real_array
from ._shared.progress import Progress, report, stages
from .resolution import Given, Scales, resolve_field
from .tensors import Sigma, StructureTensors, estimate, guide_field, tensors_for

ANGLES = ("dip", "strike")

_PLANE_SIGMA = 4.0
"""The window in which a plane is fitted to the likelihood."""


def fault_likelihood(
    image: ArrayLike,
    *,
    guide: ArrayLike | StructureTensors | None = None,
    thin: bool = False,
    length: float | None = None,
    min_dip: float | None = None,
    sigma: Sigma | None = None,
    resolution: Given = None,
    footprint: bool | Footprint = True,
    mute: bool = True,
    progress: Progress | None = None,
) -> Floats:
    """How likely each sample is to lie on a fault, from 0 to 1.

    The layers on the two sides of each gap between traces are compared, relative to the noise
    nearby. That mismatch is averaged over trial planes of many dips and strikes, and the best
    average s is kept. A fault is a ridge of s, with the likelihood ``s**6 / (s**6 + s0**6)``, where
    s0 is above what noise gives. Values over 0.5 are breaks, and lower ones hints.

    A fault must cut the layers: a plane that runs along them counts for nothing, and a faint break
    that stays at one trace, as a seam does, counts for less. Any other straight break counts: the
    edge of a channel, or a bad trace. So can a tight fold, unless `sigma` is small enough to follow
    it. Faults less than three traces apart merge, and where there are no layers none is found.

    Parameters
    ----------
    image : array_like
        A 2D or 3D image, time last.
    guide : array_like or StructureTensors, optional
        Tensors that give the layers' orientation, or another image to search instead.
    thin : bool
        Keep only the sample nearest to each fault, instead of a band two to three samples wide.
    length : float, optional
        The sigma of the trial planes along time, in samples. Longer finds fainter faults in noise,
        and shorter follows small and curved ones. By default it is 1.2 dominant periods in a
        section, and 2 in a volume.
    min_dip : float, optional
        The gentlest fault to look for, in degrees from the horizontal on the grid of samples. By
        default it is 45 or so, and less where the traces are close.
    sigma : float or sequence of float, optional
        The window in which the layers' orientation is estimated: see `structure_tensors`. By
        default it follows the `resolution`.
    resolution : Resolution, float or sequence of float, optional
        In place of what `measure_resolution` finds. One number is the spread in traces. One for
        each axis are the spreads, and then the period.
    footprint : bool
        Whether stripes and seams along the grid are taken out first, with a warning, as
        `remove_footprint` does. Otherwise each can be taken for a fault.
    mute : bool
        Whether runs of zeros at the ends of traces are no data, as are runs of 128 in unsigned
        8-bit data. The likelihood there is 0.
    progress : callable, optional
        Called with the share done, from 0 to 1. Raise from it to cancel.

    Returns
    -------
    ndarray
        The likelihood.

    References
    ----------
    .. [1] Hale, D., 2013, "Methods to compute fault images, extract fault surfaces, and estimate
           fault throws from 3D seismic images": Geophysics 78(2), O33, for the scan over planes.

    Examples
    --------
    >>> trace, time = np.mgrid[:60, :80]
    >>> image = np.cos(0.6 * (time + 4 * (trace > 30.5 + 0.2 * (time - 40))))
    >>> likelihood = fault_likelihood(image, thin=True)
    >>> np.flatnonzero(likelihood[:, 52] > 0.5)
    array([33])
    """
    thin = checks.choice("thin", thin, (False, True))
    field, ridges = _search(
        image, guide, length, min_dip, sigma, resolution, footprint, mute, progress
    )
    likelihood = (thin_image if thin else wide_image)(ridges, field.data.shape)
    report(progress, 1.0)
    return field.attribute(likelihood)


def fault_orientation(
    image: ArrayLike,
    *,
    angle: str = "dip",
    threshold: float = 0.5,
    guide: ArrayLike | StructureTensors | None = None,
    length: float | None = None,
    min_dip: float | None = None,
    sigma: Sigma | None = None,
    resolution: Given = None,
    footprint: bool | Footprint = True,
    mute: bool = True,
    progress: Progress | None = None,
) -> Floats:
    """The dip or the strike of the thinned faults, in degrees, and NaN off them.

    Angles are on the grid of samples. Within about five samples of where two faults meet, they
    are a blend of both.

    Parameters
    ----------
    image : array_like
        A 2D or 3D image, time last.
    angle : {"dip", "strike"}
        ``"dip"`` is from the horizontal: 0 to 90 in 3D, and in 2D -90 to 90, positive where the
        fault goes down towards higher traces. ``"strike"``, in 3D only, is from axis 0 towards
        axis 1, from -180 to 180, such that the fault goes down towards ``strike + 90``.
    threshold : float
        The least likelihood that counts as a fault.
    guide, length, min_dip, sigma, resolution, footprint, mute, progress : optional
        As in `fault_likelihood`.

    Returns
    -------
    ndarray
        The angles.

    References
    ----------
    .. [1] Hale, D., 2013, "Methods to compute fault images, extract fault surfaces, and estimate
           fault throws from 3D seismic images": Geophysics 78(2), O33, for the scan over planes.

    Examples
    --------
    >>> trace, time = np.mgrid[:60, :80]
    >>> image = np.cos(0.6 * (time + 4 * (trace > 30 + 0.18 * (time - 40))))
    >>> round(float(np.nanmedian(fault_orientation(image))))
    80
    """
    checks.choice("angle", angle, ANGLES)
    threshold = checks.number("threshold", threshold, 0, 1, above=True)
    image = real_array(image)
    if angle == "strike" and sum(size > 1 for size in image.shape) < 3:
        raise ValueError(f"angle 'strike' needs a 3D image, not shape {image.shape}")
    field, ridges = _search(
        image, guide, length, min_dip, sigma, resolution, footprint, mute, progress
    )
    shape = field.data.shape
    angles = np.full(shape, np.nan, np.float32)
    on = thin_image(ridges, shape) >= threshold
    if on.any():
        normals = estimate(wide_image(ridges, shape), _PLANE_SIGMA).u[on]
        angles[on] = _strike(normals) if angle == "strike" else _dip(normals)
    report(progress, 1.0)
    return field.attribute(angles, muted=np.nan)


def _search(
    image: ArrayLike,
    guide: ArrayLike | StructureTensors | None,
    length: float | None,
    min_dip: float | None,
    sigma: Sigma | None,
    resolution: Given,
    footprint: bool | Footprint,
    mute: bool,
    progress: Progress | None,
) -> tuple[Field, list[Ridges]]:
    length = None if length is None else checks.number("length", length, 2, 100)
    min_dip = None if min_dip is None else checks.number("min_dip", min_dip, 30, 90)
    footprint = checked(footprint)
    field = prepare(image, mute=mute, centre=True)
    if sigma is not None:
        checks.per_axis("sigma", sigma, len(field.shape))
    _, searching, _ = stages(progress, 1, 18, 1)
    report(progress, 0.0)
    source = guide_field(field, guide, mute)
    steering = tensors_for(source, guide) if isinstance(guide, StructureTensors) else sigma
    resolution = resolve_field(resolution, source)
    source = allowing_for(footprint, source, resolution)
    search = Search(Scales(resolution, source), length, min_dip)
    return field, search.ridges(source, steering, searching)


def _dip(normals: Floats) -> Floats:
    lateral = -normals[:, 0] if normals.shape[1] == 2 else np.hypot(normals[:, 0], normals[:, 1])
    return np.degrees(np.arctan2(lateral, normals[:, -1]))


def _strike(normals: Floats) -> Floats:
    """A plane goes down against its normal's lateral part; the strike is 90 degrees before that."""
    return np.degrees(np.arctan2(normals[:, 0], -normals[:, 1]))
