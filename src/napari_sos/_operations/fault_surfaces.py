"""Faults as separate surfaces, with their throws."""

from __future__ import annotations

from ..core.fault_surfaces import find_faults
from ._common import FOOTPRINT, MUTE, RESOLUTION
from ._model import Image, Look, Number, Operation, View

FAULTS = Image(
    "faults",
    "Faults",
    "Labels or a mask of the faults, such as those of Find faults once you have edited them. "
    "Without any they are found.",
    words={"found": "auto", "none": None},
)

OPERATIONS = (
    Operation(
        name="find-faults",
        title="Find faults",
        help="Find each fault as a line or a surface, with its throw. Do not smooth first.",
        function=find_faults,
        parameters=(
            Number(
                "threshold",
                "Least likelihood",
                "A part of each fault must reach this. Lower finds fainter ones.",
                minimum=0.05,
                maximum=1,
                step=0.05,
                main=True,
            ),
            Number(
                "min_size",
                "Least size",
                "The height of a fault in a section, or its area in a cube.",
                minimum=1,
                maximum=5000,
                integer=True,
                words={"usual": None},
                main=True,
            ),
            Number(
                "max_throw",
                "Largest throw",
                "How far to look for a layer beyond a fault. Usually 4.5 periods.",
                minimum=1,
                maximum=120,
                unit="samples",
                words={"usual": None},
            ),
            RESOLUTION,
            FOOTPRINT,
            MUTE,
        ),
        views=(
            View("labels", "Faults", Look.LABELS, lambda run: run.result.labels),
            View("surfaces", "Fault surfaces", Look.FAULTS),
            View("throw", "Throw", Look.VALUE, lambda run: run.result.throw, shown=False),
        ),
        halo="A fault can run through the whole image: run it on a part that fits in memory.",
        memory=28,
        menu="segment",
    ),
)
