"""Attributes of the structure tensors, as images."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._kernels.types import Floats
from ._shared import checks
from ._shared.field import Field, prepare, real_array
from ._shared.progress import Progress
from ._tensors import angles
from ._tensors.fibre_window import fibre_window
from .tensors import SIGMA, Sigma, StructureTensors, estimate_field

OF_FIBRES = ("angle", "coherency", "trend", "plunge")
ATTRIBUTES = (
    *("dip", "azimuth", "linearity", "planarity", "isotropy", "slope", "slope_0", "slope_1"),
    *OF_FIBRES,
)
ON_MAP = ("azimuth", "trend")

_ONLY_3D = ("planarity", "slope_1", "trend", "plunge")
_MOST_SKEW = 5
"""Degrees by which the lateral axes may be off a right angle."""


def orientation(
    image: ArrayLike,
    sigma: Sigma | None = None,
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
    sigma : float or sequence of float, optional
        The window in which orientation is estimated: see `structure_tensors`. By default it is 8
        for the attributes of layers. For those of fibres it is measured: half their width, or more
        in heavy noise, and round for the given `spacing`.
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
    sigma = usual_window(real_array(image), attribute, spacing) if sigma is None else sigma
    tensors = world_tensors(field, sigma, gradient_sigma, spacing, progress)
    if attribute in ("angle", "coherency") and is_one_slice(field.shape):
        tensors = tensors._keeping((1, 2))
    values = measure(tensors, attribute, convention, bearings)
    del tensors
    values = field.attribute(np.ascontiguousarray(values))
    if labels is not None:
        values[np.nan_to_num(labels) == 0] = np.nan
    return values


def is_one_slice(shape: tuple[int, ...]) -> bool:
    """Return whether it is a stack of one image, whose fibres would seem to run across it."""
    return len(shape) == 3 and shape[0] == 1


def usual_window(image: Any, attribute: str, spacing: Any) -> Sigma:
    """Return the sigma that is taken where none is given. The image may be lazy."""
    if attribute not in OF_FIBRES:
        return SIGMA
    checks.axes("image", image.shape, len(image.shape), (2, 3))
    return fibre_window(image, axis_steps(spacing, len(image.shape)))


def axis_steps(spacing: Any, ndim: int) -> tuple[float, ...]:
    """Return the checked step along each axis, which is 1 if there is no `spacing`."""
    steps = 1 if spacing is None else _numbers("spacing", spacing)
    return checks.per_axis("spacing", steps, ndim, above=True)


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
    steps = axis_steps(spacing, len(field.shape))
    return angles.in_world(estimate_field(field, sigma, gradient_sigma, progress), steps)


def measure(tensors: StructureTensors, attribute: str, convention: str, bearings: Any) -> Floats:
    """Return an attribute of the tensors, from north if it is on the map and has `bearings`."""
    values, north = _attribute(tensors, attribute, convention), _check_bearings(bearings)
    return angles.from_north(values, north) if north and attribute in ON_MAP else values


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
