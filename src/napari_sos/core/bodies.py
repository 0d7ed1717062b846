"""A salt body, or any other geobody, from a few points."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ._geobody.boundary import settle_wall
from ._geobody.clicks import choose_patches
from ._geobody.features import patch_features
from ._kernels.types import Mask
from ._shared import checks
from ._shared.field import Field, prepare
from ._shared.progress import Progress, report, stages


def select_body(
    image: ArrayLike,
    inside: ArrayLike,
    outside: ArrayLike = (),
    *,
    mute: bool = True,
    progress: Progress | None = None,
) -> Mask:
    """The geobody around a few points: quiet or chaotic inside, and bounded by reflections.

    The image is split into small patches along the ridges of its envelope. Each `inside` point
    suggests an enclosure, the patches around it with about the best ratio::

        (volume that is like the point's surroundings - volume that is not) / area of the wall

    Likeness is in brightness and in want of layering. A wall counts for little where it lies on a
    bright reflection or where dips change. With `outside` points, a random walk between the two
    kinds of point suggests a body too, which may run off the image. One minimum cut weighs the
    two, and trusts an enclosure as far as reflections close it. At the end the wall moves to the
    crest of the nearest reflection.

    Start with one point well inside, and if the body runs off the image, one well outside. Add an
    `inside` point in the middle of any part that is missing, and an `outside` point in any that
    should go: the further it is from the wall, the more it changes. The patches of the last image
    are kept, in about the memory of a float32 image, so a call with other points is faster.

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
    can be taken for its edge. An `inside` point in the layers can bring in many of them. The
    method expects reflections with a period of about 5 to 15 samples (50 to 17 Hz at 4 ms), and a
    body several periods wide. It always returns a body, even where there is none.

    References
    ----------
    .. [1] Halpert, A., "Edge-preserving smoothing for segmentation of seismic images", "Image
           segmentations", which sets the task. The ratio and its cuts are from no paper.
    .. [2] Grady, L., 2006, "Random walks for image segmentation": IEEE Transactions on Pattern
           Analysis and Machine Intelligence, 28, 1768-1783.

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
    field = prepare(image, mute=mute, centre=True).despiked()
    inside, outside = _checked_points(field, inside, outside)
    measuring, searching, _ = stages(progress, 6, 3, 1)
    found = patch_features(field, measuring)

    ours = found.at(inside)
    chosen = choose_patches(found, ours, np.setdiff1d(found.at(outside), ours), searching)
    body = settle_wall(found.mask(chosen, field.data.shape), field, inside, outside)
    report(progress, 1)
    return body.reshape(field.shape)


def _checked_points(
    field: Field, inside: ArrayLike, outside: ArrayLike
) -> tuple[np.ndarray, np.ndarray]:
    """Return both sets of points, as indices into the field's data."""
    inside = checks.points("inside", inside, field.shape)
    outside = checks.points("outside", outside, field.shape)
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
