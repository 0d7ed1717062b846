"""Attributes of the structure tensors, as images and as a sparse set of vectors."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._kernels.types import Floats, Mask
from ._shared import checks
from ._shared.field import Field, prepare, real_array
from ._shared.progress import Progress
from ._tensors import angles
from .tensors import Sigma, StructureTensors, estimate_field

OF_FIBRES = ("angle", "coherency", "trend", "plunge")
ATTRIBUTES = (
    *("dip", "azimuth", "linearity", "planarity", "isotropy", "slope", "slope_0", "slope_1"),
    *OF_FIBRES,
)
ON_MAP = ("azimuth", "trend")

_ONLY_3D = ("planarity", "slope_1", "trend", "plunge")
_MOST_SKEW = 5
"""Degrees by which the lateral axes may be off a right angle."""
_FAINTEST = 0.1
"""Of the contrast of the clearest fibres: below this is background, which gets no vectors."""
_MOST_VECTORS = 1000
"""On one slice."""


def orientation(
    image: ArrayLike,
    sigma: Sigma = 8.0,
    *,
    attribute: str = "dip",
    gradient_sigma: Sigma = 1.0,
    spacing: Sigma | str | None = None,
    bearings: float | Sequence[float] | str | None = None,
    convention: str = "counterclockwise",
    labels: ArrayLike | None = None,
    mute: bool = True,
    progress: Progress | None = None,
) -> Floats:
    """One attribute of `structure_tensors` as an image: NaN where the image is, 0 in its mutes.

    Parameters
    ----------
    image : array_like
        2D or 3D, with time last.
    sigma : float or sequence of float
        The window in which orientation is estimated: see `structure_tensors`.
    attribute : str
        Of layers: ``"dip"``, ``"azimuth"``, ``"linearity"``, ``"planarity"`` or ``"isotropy"``, as
        in `StructureTensors`; ``"slope_0"`` or ``"slope_1"``, along those axes; or ``"slope"``, the
        steepest. Of fibres: ``"angle"``, in the plane of the last two axes; ``"coherency"``, from 0
        to 1; ``"plunge"``, in degrees out of the plane of the first two axes; or ``"trend"``, the
        way down, in degrees from axis 0 towards axis 1. Planarity, ``"slope_1"``, trend and plunge
        need a 3D image.
    gradient_sigma : float or sequence of float
        The Gaussian whose derivative is the gradient.
    spacing : sequence of float or "file", optional
        The step along each axis, which makes angles true, and gives slopes in such a unit as ms/m.
        ``"file"`` takes those of a `Volume`. By default, angles are on the grid of samples.
    bearings : sequence of float or "file", optional
        Degrees clockwise from north of axes 0 and 1; one number has axis 1 to the right of axis 0.
        Azimuth and trend are then from north too, from 0 to 360. ``"file"`` takes them, and the
        spacing, from the map coordinates of a `Volume`.
    convention : {"counterclockwise", "clockwise", "compass"}
        Of ``"angle"``, with rows running down: from the horizontal and from -90 to 90, or
        clockwise from straight up and from 0 to 180.
    labels : array_like, optional
        A mask or labels. The result is NaN where they are 0.
    mute : bool
        Whether runs of zeros at the ends of traces are no data.
    progress : callable, optional
        Called with the share done, from 0 to 1. Raise from it to cancel.

    Returns
    -------
    ndarray
        The attribute, as float32 in the shape of `image`.

    References
    ----------
    .. [1] Hale, D., 2009, "Structure-oriented smoothing and semblance": CWP Report 635, equations 3
           and 25.

    Examples
    --------
    >>> trace, time = np.mgrid[:60, :80]
    >>> round(float(orientation(np.cos(0.4 * (time - trace)))[30, 40]))
    45
    """
    checks.choice("attribute", attribute, ATTRIBUTES)
    checks.choice("convention", convention, angles.CONVENTIONS)
    north = _check_bearings(bearings)
    field = prepare(image, mute=mute, squeeze=False, centre=True)
    if field.data.ndim != 3 and (attribute in _ONLY_3D or (north and attribute in ON_MAP)):
        what = f"attribute {attribute!r}" + ("" if attribute in _ONLY_3D else " from north")
        raise ValueError(f"{what} needs a 3D image, not shape {field.shape}")
    if labels is not None:
        labels = real_array(labels, "labels")
        checks.same_shape("labels", labels.shape, field.shape)
    values = _attribute(
        world_tensors(field, sigma, gradient_sigma, spacing, progress), attribute, convention
    )
    if north and attribute in ON_MAP:
        values = angles.from_north(values, north)
    values = field.attribute(np.ascontiguousarray(values))
    if labels is not None:
        values[np.nan_to_num(labels) == 0] = np.nan
    return values


def world_tensors(
    field: Field,
    sigma: Sigma,
    gradient_sigma: Sigma,
    spacing: Any,
    progress: Progress | None = None,
) -> StructureTensors:
    """The tensors of a field whose samples are `spacing` apart, or else 1."""
    if spacing is None:
        return estimate_field(field, sigma, gradient_sigma, progress)
    steps = checks.per_axis("spacing", _numbers("spacing", spacing), len(field.shape), above=True)
    return angles.in_world(estimate_field(field, sigma, gradient_sigma, progress), steps)


def _attribute(tensors: StructureTensors, attribute: str, convention: str) -> Floats:
    if attribute == "angle":
        return angles.fibre_angle(tensors, convention)
    if attribute in OF_FIBRES:
        return getattr(angles, attribute)(tensors)
    if attribute == "slope":
        return np.linalg.norm(tensors.slopes, axis=-1)
    name, _, axis = attribute.partition("_")
    return tensors.slopes[..., int(axis)] if axis else getattr(tensors, name)


def _numbers(name: str, value: Any) -> Any:
    """The public call has put numbers in place of "file" if it could."""
    if isinstance(value, str):
        raise ValueError(
            f"{name} must be numbers, or 'file' on a Volume, not {value!r} on an array"
        )
    return value


def _check_bearings(bearings: Any) -> list[float] | None:
    if bearings is None:
        return None
    given = np.ravel(np.array(_numbers("bearings", bearings), object))
    values = [checks.number("bearings", each, -360, 360) for each in given]
    if len(values) == 1:
        return [values[0], values[0] + 90]
    if len(values) != 2 or abs((values[1] - values[0]) % 180 - 90) > _MOST_SKEW:
        raise ValueError(f"bearings must be of two axes at a right angle, not {values}")
    return values


def feature_vectors(
    image: ArrayLike,
    sigma: Sigma,
    gradient_sigma: Sigma,
    mute: bool,
    *,
    fibres: bool = False,
    within: Mask | None = None,
) -> list[Floats]:
    """Segments along the features, scaled by how clear these are, as in Hale's figure 2.

    A set is (count, 2, ndim) starts and extents, and a section has one. A cube has one for each
    axis, with segments in every slice of that axis: the line in which the layers cut the slice,
    or the shadow of a fibre. With `fibres` all are shadows, and the background has none.
    """
    field = prepare(image, mute=mute, squeeze=False, centre=True)
    tensors = estimate_field(field, sigma, gradient_sigma)
    drawn = field.live_mask if within is None else field.live_mask & within
    if fibres:
        contrast = angles.contrast(tensors)
        drawn = drawn & (contrast > _FAINTEST * np.percentile(contrast, 99))
    sliced = range(3) if tensors.ndim == 3 else [-1]
    return [_segments(tensors, drawn, axis, fibres) for axis in sliced]


def _segments(tensors: StructureTensors, drawn: Mask, sliced: int, fibres: bool) -> Floats:
    shape = tensors.shape
    area = np.prod([size for axis, size in enumerate(shape) if axis != sliced])
    spacing = max(6, int(np.sqrt(area / _MOST_VECTORS)) + 1)
    grid = tuple(
        slice(None) if axis == sliced else slice(min(spacing, size) // 2, None, spacing)
        for axis, size in enumerate(shape)
    )
    indices = np.broadcast_arrays(*np.indices(shape, sparse=True))
    centres = np.stack([index[grid] for index in indices], axis=-1)
    linearity = tensors.linearity[grid][..., None]
    if tensors.ndim == 2:
        extents = tensors.v[grid] * linearity
    else:
        normal, planarity = np.eye(3)[sliced], tensors.planarity[grid][..., None]
        cut, fibre = np.cross(tensors.u[grid], normal), tensors.w[grid] * (1 - normal)
        layered = (planarity >= linearity) & (not fibres)
        extents = np.where(layered, cut, fibre) * (planarity + linearity)
    extents = 0.9 * spacing * extents
    vectors = np.stack([centres - extents / 2, extents], axis=-2).astype(np.float32)
    return vectors[drawn[grid]]
