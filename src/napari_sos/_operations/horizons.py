"""Horizons."""

from __future__ import annotations

import numpy as np

from ..core.horizons import SNAPS, track_horizon
from ._common import MUTE
from ._model import (
    Choice,
    Look,
    Number,
    Operation,
    Points,
    Regions,
    Run,
    View,
)
from .fault_surfaces import FAULTS


def _confidence(run: Run) -> np.ndarray:
    """An image with each pick's confidence on its sample, and NaN elsewhere."""
    times, values = track_horizon(run.image, **{**run.arguments, "return_confidence": True})
    image, picked = np.full(run.image.shape, np.nan, np.float32), ~np.isnan(times)
    image[(*np.nonzero(picked), np.rint(times[picked]).astype(int))] = values[picked]
    return image


OPERATIONS = (
    Operation(
        name="track-horizon",
        title="Track horizon",
        help="Follow an event from the points that you pick, and across faults of sure throw.",
        function=track_horizon,
        parameters=(
            Points("seeds", "Seeds", "Points on the event: one more wherever it stops.", main=True),
            Number(
                "threshold",
                "Least correlation",
                "Lower goes further, and strays more easily.",
                maximum=1,
                step=0.05,
                main=True,
            ),
            Choice("snap", "Snap to", "Moves each seed on its trace.", choices=SNAPS, main=True),
            Number(
                "half_width",
                "Wavelet half-width",
                "Longer tells events apart better. Usually 1.75 periods.",
                minimum=2,
                maximum=60,
                unit="samples",
                integer=True,
                words={"usual": None},
            ),
            Number(
                "max_step",
                "Largest step",
                "How far a pick may lie from where the dip behind it points. Usually 0.4 periods.",
                minimum=0.5,
                maximum=10,
                step=0.5,
                unit="samples",
                words={"usual": None},
            ),
            FAULTS,
            Regions(
                "within",
                "Within",
                "Track only the traces that this mask touches. Paint it on one time slice.",
                lacks_axis=-1,
            ),
            MUTE,
        ),
        views=(
            View("horizon", "Horizon", Look.HORIZON),
            View("confidence", "Confidence", Look.VALUE, _confidence, shown=False, memory=5),
        ),
        halo="A horizon can wander through the whole image: run it on a part that fits in memory.",
        memory=28,
        menu="segment",
    ),
)
