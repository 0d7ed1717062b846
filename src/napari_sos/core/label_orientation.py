"""The direction of the fibres in each label of an image, as a table."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._kernels import rows
from ._shared import checks
from ._shared.field import Field, prepare, real_array
from ._shared.progress import Progress, report, stages
from ._tensors import angles
from ._tensors.fibre_window import fibre_window
from ._tensors.samples import as_tensors
from ._tensors.tensor_field import PAIRS
from .orientation import axis_steps, is_one_slice, world_tensors
from .tensors import Sigma, StructureTensors, _bridge_gaps, estimate, field_sigmas


def orientation_table(
    image: ArrayLike,
    labels: ArrayLike | None = None,
    *,
    sigma: Sigma | None = None,
    gradient_sigma: Sigma = 1.0,
    spacing: Sigma | str | None = None,
    convention: str = "counterclockwise",
    progress: Progress | None = None,
) -> dict[str, np.ndarray]:
    """Measure the dominant direction, spread, coherency and energy of the fibres in each label.

    A label's tensor is the outer product of the gradient with itself, averaged over that label's
    samples. All but the spread come from it. Zeros are data, and NaN takes no part.

    Parameters
    ----------
    image : array_like
        2D or 3D. A stack of one slice is 2D.
    labels : array_like, optional
        A mask or whole numbers, in the shape of `image`, with 0 for the background. By default the
        whole image has the label 1.
    sigma : float or sequence of float, optional
        The window of the local directions whose spread is measured, in samples. By default it
        follows the width of the fibres, as in `orientation`.
    gradient_sigma : float or sequence of float
        The Gaussian whose derivative is the gradient, in samples.
    spacing : sequence of float or "file", optional
        The step along each axis, which makes angles true. ``"file"`` takes those of a `Volume`.
    convention : {"counterclockwise", "clockwise", "compass"}
        Of ``"angle"``, as in `orientation`.
    progress : callable, optional
        Called with the share done, from 0 to 1. Raise from it to cancel.

    Returns
    -------
    dict of ndarray
        Columns with a row for each label, in rising order, as ``pandas.DataFrame`` takes them.
        ``"label"`` is its number, and ``"count"`` that of its samples with data. ``"angle"`` and
        ``"coherency"``, and in 3D ``"trend"``, ``"plunge"`` and ``"planarity"``, are as in
        `orientation`. In 3D, ``"direction_0"`` to ``"direction_2"`` are the unit vector along the
        fibres. ``"spread"`` is the root mean square angle in degrees between the local directions
        and the dominant one, weighted by contrast. ``"energy"`` is the mean squared gradient, for
        each unit of `spacing`. A label with no gradient has NaN for its direction and spread.

    References
    ----------
    .. [1] Hale, D., 2009, "Structure-oriented smoothing and semblance": CWP Report 635, equations 1
           to 3.

    Examples
    --------
    >>> row, column = np.mgrid[:60, :80]
    >>> table = orientation_table(np.cos(0.4 * (row + column)), 1 + (column > 40))
    >>> table["label"].tolist(), table["angle"].round().tolist()
    ([1, 2], [45.0, 45.0])
    """
    checks.choice("convention", convention, angles.CONVENTIONS)
    field = prepare(image, mute=False, squeeze=False, centre=True)
    steps = axis_steps(spacing, field.data.ndim)
    names, members = _members(labels, field.shape)
    sigma = fibre_window(real_array(image), steps) if sigma is None else sigma
    if is_one_slice(field.shape):
        given = {"sigma": sigma, "gradient_sigma": gradient_sigma, "spacing": steps}
        in_plane: dict[str, Any] = {k: checks.per_axis(k, each, 3)[1:] for k, each in given.items()}
        image, labels = real_array(image)[0], None if labels is None else real_array(labels)[0]
        return orientation_table(
            image, labels, convention=convention, progress=progress, **in_plane
        )
    averaging, windowing = stages(progress, 1, 1)
    counts = _sums(members, field.live, len(names)).astype(np.int64)
    means = _mean_products(field, members, len(names), gradient_sigma, averaging)
    means /= np.outer(steps, steps)
    energy = np.trace(means, axis1=1, axis2=2)
    directed = energy > 0
    dominant = as_tensors(means / np.where(directed, energy, np.inf)[:, None, None].clip(1e-300))
    direction = angles.fibre_direction(dominant).reshape(len(names), len(steps))

    local = world_tensors(field, sigma, gradient_sigma, spacing, windowing)
    of_direction = {"angle": angles.fibre_angle(dominant, convention)}
    of_shape = {"coherency": angles.coherency(dominant)}
    if len(steps) == 3:
        of_direction |= {"trend": angles.trend(dominant), "plunge": angles.plunge(dominant)}
        down = direction * np.where(direction[:, 2:] < 0, -1, 1)
        of_direction |= {f"direction_{axis}": down[:, axis] for axis in range(3)}
        of_shape["planarity"] = dominant.planarity
    of_direction["spread"] = _spread(local, field, members, direction)

    table = {"label": names, "count": counts}
    for columns, known in ((of_direction, directed), (of_shape, counts > 0)):
        table |= {
            k: np.where(known, each.ravel(), np.float64("nan")) for k, each in columns.items()
        }
    table["energy"] = np.where(counts > 0, np.ldexp(energy, 2 * field.exponent), np.nan)
    report(progress, 1.0)
    return table


def _members(labels: ArrayLike | None, shape: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    """Return the labels in rising order, and each sample's row from 1, or 0 in the background."""
    if labels is None:
        return np.ones(1, np.int64), np.ones(shape, np.intp)
    given = real_array(labels, "labels")
    checks.same_shape("labels", given.shape, shape)
    inside = (given != 0) & ~np.isnan(given)
    names = np.unique(given[inside])
    if not len(names):
        raise ValueError("labels has no sample that is not 0, so there is nothing to measure")
    if given.dtype.kind == "f" and not np.all((np.abs(names) < 2.0**63) & (names == names.round())):
        raise ValueError("labels must be whole numbers or a mask, and not an image of intensities")
    members = np.zeros(shape, np.intp)
    members[inside] = np.searchsorted(names, given[inside]) + 1
    return names if names.dtype == np.uint64 else names.astype(np.int64), members


def _sums(members: np.ndarray, values: np.ndarray | None, count: int) -> np.ndarray:
    """Return the sum of the values in each label, or else its number of samples."""
    return np.bincount(members.ravel(), None if values is None else values.ravel(), count + 1)[1:]


def _mean_products(
    field: Field, members: np.ndarray, count: int, gradient_sigma: Sigma, progress: Progress
) -> np.ndarray:
    """Return each label's mean outer product of the gradient, as (count, ndim, ndim)."""
    sigmas = field_sigmas("gradient_sigma", gradient_sigma, field)
    data, trust = field.data, None
    if field.live is not None:
        data, trust = _bridge_gaps(data, field.live, np.maximum(sigmas, 0.7).tolist())
    products = estimate(data, 0, sigmas, trust, progress)._field
    entries = products.nodes[..., 1 : products.length + 1]
    held = rows.components(data.ndim)
    sums = np.empty((count, data.ndim, data.ndim))
    for a, b in zip(*np.triu_indices(data.ndim), strict=True):
        entry = entries[:, :, PAIRS.index((held[a], held[b]))]
        sums[:, a, b] = sums[:, b, a] = _sums(members, entry, count)
    return sums / np.maximum(_sums(members, trust, count), 1e-300)[:, None, None]


def _spread(
    local: StructureTensors, field: Field, members: np.ndarray, direction: np.ndarray
) -> np.ndarray:
    """Return the weighted root mean square angle between each label's fibres and its direction."""
    along, cosines = angles.fibre_direction(local), np.zeros(field.shape, np.float32)
    for axis, component in enumerate(np.pad(direction, ((1, 0), (0, 0))).T):
        cosines += along[..., axis] * component[members]
    squares = np.degrees(np.arccos(np.abs(cosines).clip(0, 1))) ** 2
    weights = angles.contrast(local) * field.live_mask
    total, moment = (_sums(members, each, len(direction)) for each in (weights, weights * squares))
    return np.sqrt(np.divide(moment, total, out=np.full(len(total), np.nan), where=total > 0))
