"""Relative geologic time (RGT) from an image or its tensors: the stages of the fit, in order."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._kernels.types import Floats
from .._shared.field import Field, long_axes
from .._shared.progress import Progress, report, stages
from .._slope_sampling import STEEPEST
from .._surfaces.finder import FaultFinder
from .._surfaces.given import as_faults, checked
from ..fault_surfaces import Faults
from ..resolution import NOMINAL_PERIOD
from ..tensors import StructureTensors, estimate_field
from .equations import analytic_traces, semblance_along, slopes_at
from .fit import fit_surfaces
from .horizons import at_picks
from .nodes import Nodes, fill_rgt
from .throws import Ramp, add_ramps, off_faults, ramps_of
from .tuning import TUNINGS


def rgt_of_image(
    image: Field,
    near: np.ndarray,
    faults: Any,
    max_throw: float | None,
    sigmas: Sequence[float] | None,
    horizons: Sequence[Floats],
    progress: Progress,
) -> tuple[Floats, float]:
    """Return the RGT, and the semblance of the whole image along its contours.

    The RGT of a layer is its mean time at unfaulted traces close to the flat indices `near`. With
    a `max_throw` of 0 it follows the slopes alone, and the semblance counts as 1.
    """
    faults = checked(faults, image.shape)
    if _has_no_layers(image.shape):
        return _times(image.shape), 1.0
    finder = FaultFinder(FaultFinder.of(image).field.despiked(), max_throw=max_throw)
    field, matched = finder.field, max_throw != 0
    searching, orienting, fitting = stages(progress, 12 * isinstance(faults, str) + 1, 2, 6)
    known = as_faults(faults if matched and field.data.any() else None, finder, searching)
    tuning = TUNINGS[field.data.ndim]
    ramps = ramps_of(known._completed()._surfaces, max_throw, tuning)

    def orient() -> StructureTensors:
        across, down = tuning.slope_sigma
        windows = np.ones(len(image.shape))
        windows[list(field.axes)] = *across * finder.units[:-1], down * finder.units[-1]
        trust = off_faults(ramps, _as_cube(field.data.shape), tuning.fault_reach)
        trust = trust.reshape(field.data.shape)
        return estimate_field(field, sigmas or windows.tolist(), 1.0, orienting, trust)

    units = finder.units if matched else np.ones(field.data.ndim)
    rgt, semblance = _fit(orient(), field, matched, ramps, horizons, units, near, fitting)
    return rgt.reshape(image.shape), semblance


def rgt_of_tensors(
    tensors: StructureTensors,
    near: np.ndarray,
    faults: Any,
    max_throw: float | None,
    progress: Progress,
) -> Floats:
    """Return the RGT from slopes, and from the throws of `faults` if that holds any."""
    shape = tensors.shape
    faults = checked(faults, shape)
    if not isinstance(faults, Faults | str | None):
        raise ValueError("a mask of faults has no throws: guide must be an image, not tensors")
    if _has_no_layers(shape):
        return _times(shape)
    surfaces = faults._surfaces if isinstance(faults, Faults) and max_throw != 0 else []
    tensors = tensors._keeping(long_axes(shape))
    ramps = ramps_of(surfaces, max_throw, TUNINGS[tensors.ndim])
    units = np.ones(tensors.ndim)
    return _fit(tensors, None, False, ramps, [], units, near, progress)[0].reshape(shape)


def _has_no_layers(shape: tuple[int, ...]) -> bool:
    return len(long_axes(shape)) < 2 or shape[-1] == 1


def _times(shape: tuple[int, ...]) -> Floats:
    return np.broadcast_to(np.arange(shape[-1]), shape).astype(np.float32, order="C")


def _as_cube(shape: tuple[int, ...]) -> tuple[int, ...]:
    return (1, *shape)[-3:]


def _fit(
    tensors: StructureTensors,
    field: Field | None,
    matched: bool,
    ramps: Sequence[Ramp],
    horizons: Sequence[Floats],
    units: np.ndarray,
    near: np.ndarray,
    progress: Progress,
) -> tuple[Floats, float]:
    """Return the RGT as a cube, and the semblance. The traces of `field` may be `matched`."""
    measuring, fitting, filling = stages(progress, 2, 6, 1)
    tuning, cube, stretch = TUNINGS[tensors.ndim], _as_cube(tensors.shape), float(units[-1])
    nodes = Nodes.covering(cube[:2], tuning.node_spacing * np.r_[1, units][-3:-1])
    slopes = slopes_at(tensors, nodes, STEEPEST * stretch, tuning)
    del tensors
    report(measuring, 0.3)

    shifts = np.zeros(cube, np.float32)
    nearness = add_ramps(ramps, nodes, slopes.values, shifts, tuning)
    live = np.ones(cube, bool) if field is None or field.live is None else field.live.reshape(cube)
    unbroken = nodes.take(live) * np.float32(tuning.fault_weight) ** nearness
    slopes.weights[...] *= unbroken
    report(measuring, 0.6)
    traces = None
    if field is not None and matched:
        data, period = field.data.reshape(cube), NOMINAL_PERIOD * stretch
        traces = analytic_traces(data, live, shifts, slopes.values, nodes, period)

    picks = [each.reshape(cube[:2]) for each in horizons]
    picks = [each + at_picks(shifts, each) for each in picks]
    surfaces = fit_surfaces(nodes, slopes, traces, picks, stretch, tuning, fitting)
    references = _reference_nodes(unbroken.mean(axis=-1), nodes, np.divmod(near, cube[1]))
    fill_rgt(surfaces, surfaces[references].mean(axis=0), nodes, shifts)
    report(filling, 1.0)
    return shifts, 1.0 if traces is None else semblance_along(surfaces, traces)


def _reference_nodes(
    unbroken: Floats, nodes: Nodes, traces: tuple[np.ndarray, ...]
) -> tuple[np.ndarray, ...]:
    """Return the node nearest to each trace, among the quarter with most data clear of faults."""
    from scipy.spatial import KDTree

    rows, columns = np.nonzero(unbroken >= max(np.quantile(unbroken, 0.75), unbroken.max() / 2))
    nearest = KDTree(np.c_[nodes.rows[rows], nodes.columns[columns]]).query(np.transpose(traces))[1]
    return rows[nearest], columns[nearest]
