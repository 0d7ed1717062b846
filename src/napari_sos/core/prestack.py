"""Smoothing gathers along the structure of their stack (Debenham and others, SOSE)."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._kernels.types import Floats
from ._shared.field import Field, prepare, real_array
from ._shared.progress import Progress, report, stages
from ._slope_sampling import layer_slopes
from ._sparse_planes import bridge_gaps
from .resolution import Given
from .smoothing import Smoother, _Default, check_amount, check_auto
from .tensors import Sigma


def smooth_prestack(
    gathers: ArrayLike,
    half_width: float | str = 8,
    *,
    strength: float = 1,
    stack: ArrayLike | None = None,
    stop_at: str | None = "semblance",
    power: float = 4,
    sigma: Sigma | None = None,
    semblance_level: float | None = None,
    resolution: Given = None,
    mute: bool = True,
    progress: Progress | None = None,
) -> Floats:
    """Smooth every offset plane with one linear filter, whose layers and faults are the stack's.

    Nothing passes from one offset to another, and all get the same filter, so amplitude versus
    offset (AVO) is kept. The semblance and the orientation are those of the stack.

    Parameters
    ----------
    gathers : array_like
        ``(trace, offset, time)`` or ``(inline, crossline, offset, time)``, after NMO.
    half_width : float or "auto"
        How far to average, as in `smooth`. Offset planes are noisier than a stack, and need more.
        ``"auto"`` chooses it place by place, once for all offsets, for the noise of a typical one.
    strength : float
        For ``"auto"``: how much is taken for noise.
    stack : array_like, optional
        The guide, in the shape of `gathers` without the offset axis. By default, the mean of the
        live traces of each gather.
    stop_at : {"semblance", "faults", None}
        What stops the smoothing: see `smooth`.
    power : float
        How sharply low semblance stops it.
    sigma : float or sequence of float, optional
        The window in which orientation is estimated: see `smooth`.
    semblance_level : float, optional
        The semblance above which it has its full strength. By default, the median.
    resolution : Resolution, float or sequence of float, optional
        The scale at which faults are sought, as in `smooth`. By default it is measured.
    mute : bool
        Whether runs of zeros at the ends of traces are no data.
    progress : callable, optional
        Called with the share done, from 0 to 1. Raise from it to cancel.

    Returns
    -------
    ndarray
        The smoothed gathers.

    Notes
    -----
    An event whose polarity reverses with offset is faint in the mean: give a near or a far stack
    instead. Within a half-width of its own mute or of a dead trace, a plane has fewer neighbours
    to average, so there its filter differs from that of the others. Where gaps leave runs of three
    traces or fewer, as when odd and even midpoints hold different offsets, it reaches across them.

    References
    ----------
    .. [1] Debenham, H., G. Eastwood and H. Simonsen, "Structure Oriented Signal Enhancement
           (SOSE)": ION-GXT, figure 3.
    .. [2] Hale, D., 2009, "Structure-oriented smoothing and semblance": CWP Report 635, equation 5.

    Examples
    --------
    >>> trace, offset, time = np.ogrid[:60, :8, :80]
    >>> clean = np.cos(0.6 * (time - 0.3 * trace)) * (1 + 0.1 * offset)
    >>> noise = np.random.default_rng(0).normal(size=clean.shape)
    >>> bool(np.std(smooth_prestack(clean + noise, 10) - clean) < 0.3)
    True
    """
    width, strength = check_amount(half_width, strength)
    field = prepare(gathers, "gathers", ndims=(3, 4), mute=mute, squeeze=False)
    plane = (*field.shape[:-2], field.shape[-1])
    image = mean_stack(field) if stack is None else real_array(stack, "stack")
    if image.shape != plane:
        raise ValueError(
            f"stack has shape {image.shape}, but gathers of shape {field.shape} need {plane}"
        )
    guide = prepare(image, "stack", mute=mute)
    options: dict[str, Any] = {"power": power, "sigma": sigma, "resolution": resolution}
    options |= {"semblance_level": semblance_level, "mute": mute, "footprint": False}
    if width is None:
        stop_at = check_auto(guide, stop_at, None, semblance_level)
        options |= {"guide": image, "auto": True}
        guide = prepare(typical_plane(field), "gathers", mute=False)
    smoother = Smoother(guide, stop_at=stop_at, **options)
    offsets, shape = field.shape[-2], guide.data.shape
    measuring, judging, *solving = stages(progress, 25, *[(width or 20) + 3] * (offsets + 1))
    report(measuring, 0.0)
    if width != 0 and strength > 0 and (width or len(shape) > 1):
        smoother.measure(measuring)
        if width is None:
            blend = smoother.blend(smoother.details(guide.data, guide.live, judging))
        slopes = cache(lambda: layer_slopes(smoother.tensors))
        for offset, stage in enumerate(solving):
            data = field.data[..., offset, :].copy().reshape(shape)
            mask = field.live_mask[..., offset, :].copy().reshape(shape)
            if not mask.all():
                bridge_gaps(data, mask, slopes)
            live = None if mask.all() else mask
            if width is None:
                result = blend(smoother.details(data, live, stage), strength)
            else:
                result = smoother.apply(data, width, live, stage)
            field.data[..., offset, :] = result.reshape(plane)
    report(progress, 1.0)
    return field.amplitudes(field.data)


def from_smooth(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of `smooth_prestack` for those of `smooth`, all of which are given."""
    taken = {name: value for name, value in arguments.items() if name != "footprint"}
    if isinstance(taken["half_width"], _Default):
        del taken["half_width"]
    along, taken["stack"] = taken.pop("along"), taken.pop("guide")
    unused = [name for name in ("faults", "weights", "semblance") if taken.pop(name) is not None]
    unused += [] if isinstance(along, str) and along == "layers" else ["along"]
    if unused:
        raise ValueError(
            f"a 4D array is smoothed as gathers (inline, crossline, offset, time), which take no "
            f"{unused[0]}; if it is a series of cubes, smooth each by itself"
        )
    return taken


def typical_plane(field: Field) -> Floats:
    """The `mean_stack` with the noise of a single offset plane, by which "auto" sets its strength.

    That noise is the sum of the traces with alternate signs, in which the signal cancels.
    """
    stack = mean_stack(field)
    noise, fold = np.zeros_like(stack), np.zeros_like(stack)
    for offset in range(field.shape[-2]):
        live = field.live_mask[..., offset, :]
        noise += live * (1 - 2 * (fold % 2)) * (field.data[..., offset, :] - stack)
        fold += live
    stack += noise * np.sqrt(np.maximum(fold - 1, 0)) / np.maximum(fold, 1)
    return stack


def mean_stack(field: Field) -> Floats:
    """The mean of each gather's live traces, on the scale of ``field.data``. NaN if it has none."""
    fold = field.live_mask.sum(-2, dtype=np.float32)
    return field.data.sum(-2) / np.where(fold > 0, fold, np.float32(np.nan))
