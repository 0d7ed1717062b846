"""Fault likelihood, dip and strike."""

from __future__ import annotations

import math

from ..core._faults.search import BATCH, Search
from ..core._kernels.threads import thread_count
from ..core.faults import ANGLES, fault_likelihood, fault_orientation
from ..core.resolution import Scales
from ._common import (
    FOOTPRINT,
    GUIDE,
    MEASURED_SIGMA,
    MUTE,
    RESOLUTION,
    combined_reach,
    guide_resolution,
    orientation_reach,
    searched_image,
)
from ._model import Arguments, Choice, Flag, Look, Number, Operation, Run, View

_WHOLE_ARRAYS, _EVIDENCE_ARRAYS = 7, 21
"""Measured by ``python -m benchmarks.memory``."""
_ANGLE_REACH = 12
"""What fitting a plane to the likelihood adds to the halo: three sigmas of its window."""


def fault_reach(arguments: Arguments, ndim: int) -> tuple[int, ...]:
    """The halo of `fault_likelihood`: its planes, the noise beside them, and the orientation."""
    search = Search(Scales(arguments["resolution"]), *map(arguments.get, ("length", "min_dip")))
    layers = 0 if arguments["sigma"] is None else orientation_reach(arguments)
    return on_axes([combined_reach(each, layers) for each in search.reach()], ndim)


def on_axes(reach: list[int], ndim: int) -> tuple[int, ...]:
    """A reach for the axes longer than 1, as one for `ndim` axes."""
    return tuple(reach) if len(reach) == ndim else (max(reach),) * ndim


def fault_memory(arguments: Arguments, shape: tuple[int, ...]) -> float:
    """Whole arrays, and the many steps of the evidence on the sections that each thread holds."""
    sizes = sorted(size for size in shape[:-1] if size > 1)
    at_once = thread_count() * max(BATCH, math.prod(sizes[-1:]) * shape[-1]) / math.prod(shape)
    return _WHOLE_ARRAYS + _EVIDENCE_ARRAYS * min(at_once, 1)


def _angle_look(run: Run) -> Look:
    return Look.CYCLIC if run.arguments["angle"] == "strike" else Look.VALUE


_SEARCH = (
    Number(
        "length",
        "Fault length",
        "Longer finds fainter faults in noise; shorter follows small and curved ones.",
        minimum=2,
        maximum=40,
        unit="samples",
        words={"measured": None},
        main=True,
    ),
    Number(
        "min_dip",
        "Gentlest dip",
        "The gentlest fault to look for, from the horizontal on the grid of samples.",
        minimum=30,
        maximum=90,
        unit="degrees",
        words={"measured": None},
    ),
    GUIDE,
    MEASURED_SIGMA,
    RESOLUTION,
    FOOTPRINT,
    MUTE,
)

OPERATIONS = (
    Operation(
        name="fault-likelihood",
        title="Fault likelihood",
        help="Find the faults: near 1 on a fault, and near 0 elsewhere.",
        function=fault_likelihood,
        parameters=(Flag("thin", "Thin", "Keep only one sample across.", main=True), *_SEARCH),
        views=(View("likelihood", "Fault likelihood", Look.OVERLAY),),
        halo=fault_reach,
        resolution=guide_resolution,
        footprint=searched_image,
        memory=fault_memory,
        menu="measure",
    ),
    Operation(
        name="fault-orientation",
        title="Fault orientation",
        help="The dip or the strike of each fault, in degrees on the grid of samples.",
        function=fault_orientation,
        parameters=(
            Choice("angle", "Angle", "Strike needs a 3D image.", choices=ANGLES, main=True),
            Number(
                "threshold",
                "Least likelihood",
                "Fainter faults are left out.",
                minimum=0.05,
                maximum=1,
                step=0.05,
                main=True,
            ),
            *_SEARCH,
        ),
        views=(View("degrees", "Fault angle", _angle_look),),
        halo=lambda arguments, ndim: tuple(n + _ANGLE_REACH for n in fault_reach(arguments, ndim)),
        resolution=guide_resolution,
        footprint=searched_image,
        memory=fault_memory,
        menu="measure",
    ),
)
