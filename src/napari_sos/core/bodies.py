"""A salt body, or any other, from a few points."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from . import _checks
from ._enclosure import Enclosure
from ._field import Field, prepare
from ._fir import gaussian
from ._patches import paint
from ._progress import Progress, report, stages
from ._survey import survey
from ._types import Mask

_ROUNDING = 1.5
"""The sigma that takes the patches' corners off a body."""


def select_body(
    image: ArrayLike,
    inside: ArrayLike,
    outside: ArrayLike = (),
    *,
    mute: bool = True,
    progress: Progress | None = None,
) -> Mask:
    """The body around a few points: quiet or chaotic inside, and bounded by reflections.

    The image is split into small patches along the ridges of its envelope. Minimum cuts then find
    the set of patches around the points with about the best ratio::

        (volume that is like the points' surroundings - volume that is not) / area of the wall

    Likeness is in brightness and in want of layering. A wall counts for little where it lies on a
    bright reflection or where dips change, so it follows the rim and crosses its gaps the short
    way.

    Start with one point well inside. Add an `inside` point in any part that is missing, and an
    `outside` point in any that should go. The patches of the last image are kept, which takes
    about as much memory as the image, so a call with other points only repeats the cuts.

    Parameters
    ----------
    image : array_like
        2D or 3D, with time last.
    inside : sequence of index tuples
        At least one point of the body. Points in separate bodies select them all.
    outside : sequence of index tuples
        Points that are not in it. Holes in a body are filled unless they hold one.
    mute : bool
        Whether runs of zeros at the ends of traces are no data.
    progress : callable, optional
        Called with the share done. What it raises ends the call.

    Returns
    -------
    ndarray
        Boolean, in the shape of `image`. It is True at every `inside` point, and False at every
        `outside` point and where there is no data. The order of the points does not matter.

    Notes
    -----
    Thin wings and necks are cut off unless they hold a point. A bright reflection within the salt
    can be taken for its edge. All points share one estimate of the texture, so a new point can
    move the wall far from itself. The method expects reflections with a period of about 4 to 25
    samples, and a body several periods wide. It always returns a body, even among plain layers.

    Examples
    --------
    >>> import numpy as np
    >>> trace, time = np.ogrid[:100, :100]
    >>> salt = np.hypot(trace - 50, time - 50) < 30
    >>> image = np.sin(0.7 * time) * ~salt + np.random.default_rng(0).normal(0, 0.2, salt.shape)
    >>> body = select_body(image, [(50, 50)])
    >>> print(body[50, 25], body[50, 10])
    True False
    """
    field = prepare(image, mute=mute, centre=True)
    inside, outside = _checked_points(field, inside, outside)
    surveying, searching, _ = stages(progress, 6, 3, 1)
    found = survey(field, surveying)

    ours = np.unique(found.labels[tuple(inside.T)])
    theirs = np.setdiff1d(found.labels[tuple(outside.T)], [-1, *ours])
    chosen = Enclosure(found, ours, theirs).find(searching)
    body = _rounded(paint(chosen, found.labels), inside, outside)
    if field.live is not None:
        body &= field.live
    report(progress, 1)
    return body.reshape(field.shape)


def _checked_points(
    field: Field, inside: ArrayLike, outside: ArrayLike
) -> tuple[np.ndarray, np.ndarray]:
    """Both sets of points, as indices into the field's data."""
    inside = _checks.points("inside", inside, field.shape)
    outside = _checks.points("outside", outside, field.shape)
    if not len(inside):
        raise ValueError("inside needs at least one point in the body")
    for point in inside:
        where = tuple(point.tolist())
        if (point == outside).all(axis=1).any():
            raise ValueError(f"the point {where} is both inside and outside")
        if field.live is not None and not field.live.reshape(field.shape)[where]:
            raise ValueError(
                f"inside has the point {where}, where the image has no data: it is NaN or muted"
            )
    return inside[:, field.axes], outside[:, field.axes]


def _rounded(mask: Mask, inside: np.ndarray, outside: np.ndarray) -> Mask:
    """A smooth mask that agrees with every point, without pieces that hold none."""
    from skimage.measure import label

    body = gaussian(mask.astype(np.float32), _ROUNDING) > 0.5
    wrong = [
        (point, wanted, others)
        for points, wanted, others in ((inside, True, outside), (outside, False, inside))
        for point in points
        if body[tuple(point)] != wanted
    ]
    for point, wanted, others in wrong:
        radius = np.linalg.norm(others - point, axis=1).min(initial=8) / 2
        box = tuple(
            slice(max(i - 4, 0), min(i + 5, n)) for i, n in zip(point, body.shape, strict=True)
        )
        squared = sum((x - i) ** 2 for x, i in zip(np.ogrid[box], point, strict=True))
        body[box][squared < radius**2] = wanted
    pieces = label(body, connectivity=1)
    held = np.zeros(pieces.max() + 1, bool)
    held[pieces[tuple(inside.T)]] = True
    return held[pieces]
