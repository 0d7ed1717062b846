"""Given horizons: as equations of the fit, and as contours of the relative time."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from .._kernels.jit import bare_kernel
from .._kernels.threads import in_parallel
from .._kernels.types import Floats
from .nodes import Nodes, sample, surface_at_traces
from .solver import Picked


def at_picks(cube: Floats, horizon: Floats) -> Floats:
    """Return a cube's values on a (row, column) horizon, and NaN where that has no pick."""
    values = sample(cube, np.nan_to_num(horizon)[..., None])[..., 0]
    return np.where(np.isnan(horizon), np.float32(np.nan), values)


def horizon_equations(surfaces: Floats, nodes: Nodes, horizons: Sequence[Floats]) -> list[Picked]:
    """Give each horizon the nearest free surface, and each pick to its nearest node."""
    found = []
    for horizon in horizons:
        picked = np.nonzero(~np.isnan(horizon))
        nearest = (np.rint(x / h).astype(int) for x, h in zip(picked, nodes.spacings, strict=True))
        node = np.ravel_multi_index(tuple(nearest), nodes.shape)
        counts = np.bincount(node, minlength=surfaces[..., 0].size)
        means = np.einsum(
            "n,nk->k", (counts / len(node)).astype("f4"), surfaces.reshape(len(counts), -1)
        )
        level = np.interp(horizon[picked].mean(), means, np.arange(len(means)))
        found.append((level, horizon, picked, node, counts))

    equations, k = [], -1
    for level, horizon, picked, node, counts in sorted(found, key=lambda each: each[0]):
        k = max(round(level), k + 1)
        if k < surfaces.shape[-1]:
            misfits = (horizon - surface_at_traces(surfaces[..., k], nodes))[picked]
            met = counts > 0
            misfits = np.bincount(node, misfits, len(counts))[met] / counts[met]
            equations.append(Picked(k, met.reshape(nodes.shape), misfits - misfits.mean()))
    return equations


def tie(rgt: Floats, horizons: Sequence[Floats], traces: float, samples: float) -> None:
    """Stretch a rising relative time, in place, until each horizon lies on one contour.

    What the nodes could not hold of a horizon fades over about so many `traces` beyond its picks,
    and so many `samples` above and below.
    """
    knots = []
    for horizon in horizons:
        values = at_picks(rgt, horizon)
        level = np.nanmedian(values)
        distance, nearest = ndimage.distance_transform_edt(np.isnan(horizon), return_indices=True)
        misfits = (level - values)[tuple(nearest)] * np.exp(-distance / traces)
        knots.append((level, misfits.ravel(), ~np.isnan(horizon).ravel()))
    knots.sort(key=lambda each: each[0])
    levels, misfits, picked = (np.stack(each, axis=-1) for each in zip(*knots, strict=True))
    sources = levels - misfits
    # Where a horizon has no pick, it gives way to those that have one.
    lowest = np.maximum.accumulate(np.where(picked, sources, -np.inf), axis=1)
    highest = np.minimum.accumulate(np.where(picked, sources, np.inf)[:, ::-1], axis=1)[:, ::-1]
    sources = np.maximum.accumulate(
        np.where(picked, sources, sources.clip(lowest, highest)), axis=1
    )
    rows = rgt.reshape(-1, rgt.shape[-1])
    in_parallel(_stretch, len(rows), rows, sources, levels, samples)


@bare_kernel
def _stretch(
    rows: Floats, sources: np.ndarray, levels: np.ndarray, reach: float, first: int, last: int
) -> None:
    """Move the values at `sources` to `levels`, and those around them by less and less."""
    for n in range(first, last):
        row, source, k = rows[n], sources[n], 0
        for t in range(len(row)):
            while k < len(levels) and source[k] < row[t]:
                k += 1
            gap = source[k] - source[k - 1] if 0 < k < len(levels) else np.inf
            above = levels[k - 1] - source[k - 1] if k else 0.0
            below = levels[k] - source[k] if k < len(levels) else 0.0
            # A change that fades over three times its size leaves the values rising.
            width = min(gap, max(reach, 3 * abs(above), 3 * abs(below)))
            from_above = max(1 - (row[t] - source[max(k - 1, 0)]) / width, 0.0)
            from_below = max(1 - (source[min(k, len(levels) - 1)] - row[t]) / width, 0.0)
            row[t] += above * from_above + below * from_below


def contour(rgt: Floats, level: float) -> Floats:
    """Return the time at which each trace of a rising relative time has a level, or else NaN."""
    index = np.clip(np.count_nonzero(rgt < level, axis=-1) - 1, 0, rgt.shape[-1] - 2)[..., None]
    above, below = (np.take_along_axis(rgt, index + k, -1)[..., 0] for k in (0, 1))
    times = index[..., 0] + (level - above) / (below - above)
    inside = times.clip(0, rgt.shape[-1] - 1)
    return np.where(np.abs(times - inside) < 0.5, inside, np.nan).astype(np.float32)
