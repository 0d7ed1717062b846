"""Removing acquisition footprint."""

from __future__ import annotations

from dataclasses import replace

from ..core._shared.field import long_axes
from ..core.footprint import remove_footprint
from ._common import MUTE, REMOVED
from ._model import Look, Operation, View

OPERATIONS = (
    Operation(
        name="remove-footprint",
        title="Remove footprint",
        help="Remove stripes and seams along the grid: gains and shifts from line to line.",
        function=remove_footprint,
        parameters=(replace(MUTE, main=True),),
        views=(
            View("corrected", "Without footprint", Look.AMPLITUDE),
            replace(REMOVED, shown=True),
        ),
        # The footprint is measured apart, and each trace is then corrected by itself.
        halo=lambda arguments, ndim: (*[0] * (ndim - 1), None),
        footprint=lambda image, arguments: image,
        # In a section each trace has its own steps, and in a cube several share them.
        memory=lambda arguments, shape: 4 if len(long_axes(shape)) == 3 else 7,
    ),
)
