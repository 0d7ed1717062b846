"""Removing acquisition footprint: stripes and seams along the lines of the grid."""

from __future__ import annotations

from numpy.typing import ArrayLike

from ._footprint.correction import Footprint, checked, measure, windows_for
from ._kernels.types import Floats
from ._shared.field import prepare
from ._shared.progress import Progress, report, stages
from .resolution import resolve_field


def remove_footprint(
    image: ArrayLike,
    *,
    footprint: bool | Footprint = True,
    mute: bool = True,
    progress: Progress | None = None,
) -> Floats:
    """Remove gains and time shifts that change from line to line, along either lateral axis.

    These are the stripes that acquisition leaves, periodic or not, and the seams of merged surveys.
    Each line is compared with the next in windows down the traces. What all the windows agree on,
    beyond their own scatter and the smooth trend of the layers, is footprint. Each trace is then
    only scaled and shifted, so nothing is smoothed, and where no line stands out nothing changes.

    A step of over a fifth of a period, or one that changes with depth, is a fault and is kept.
    Changes over more than about 40 lines are kept too, so a seam becomes a gentle ramp.

    Parameters
    ----------
    image : array_like
        A 2D or 3D image, time last. It needs 8 lines, and traces of 6 periods or more.
    footprint : bool
        Whether to look for footprint, as in `smooth` and `fault_likelihood`. Runs by blocks pass
        what they have measured here.
    mute : bool
        Whether runs of zeros at the ends of traces are no data, which stays zero.
    progress : callable, optional
        Called with the share done, from 0 to 1. Raise from it to cancel.

    Returns
    -------
    ndarray
        The image without its footprint.

    References
    ----------
    .. [1] Hale, D., 2009, "Structure-oriented smoothing and semblance": CWP Report 635, for the
           filters that this prepares an image for. The method is from no paper.

    Examples
    --------
    >>> import numpy as np
    >>> trace, time = np.mgrid[:80, :120]
    >>> clean = np.cos(0.6 * (time - 0.3 * trace))
    >>> striped = clean * (1 + 0.2 * (-1) ** trace)
    >>> bool(np.std(remove_footprint(striped) - clean) < np.std(striped - clean) / 5)
    True
    """
    footprint = checked(footprint)
    field = prepare(image, mute=mute)
    measuring, _ = stages(progress, 2, 1)
    report(progress, 0.0)
    if footprint is True:
        # With a spread that is given, only the period is measured.
        footprint = measure(field, windows_for(field.shape, resolve_field(1, field)), measuring)
    if isinstance(footprint, Footprint):
        field = footprint.removed_from(field)
    report(progress, 1.0)
    return field.amplitudes(field.data)
