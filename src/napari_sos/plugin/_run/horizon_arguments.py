"""A horizon as an argument, from any of the layers that show it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from napari.layers import Layer

from .._layers.horizon_edits import seen_times
from .._layers.horizons import HORIZON, HORIZON_FILE
from .._layers.record import Origin, record_of
from .._layers.source import Source
from .frames import Frame, Frames


@dataclass(frozen=True)
class Picks:
    """A time in samples for each trace of a source."""

    times: np.ndarray

    def of_frame(self, frames: Frames, frame: Frame) -> np.ndarray:
        return frames.image(self.times[..., None], frame)[..., 0]


def take_horizon(layer: Layer, source: Source) -> tuple[Picks, Origin]:
    """Its times are in samples, so they hold only on the grid on which it was made."""
    times, own = seen_times(layer), source.placement
    if times.shape != source.shape[:-1] or not (
        np.allclose(layer.scale, own["scale"]) and np.allclose(layer.translate, own["translate"])
    ):
        raise ValueError(
            f"the horizon {layer.name!r} is not on the grid of {source.name!r}: save it as a "
            "table, and open that with this image selected"
        )
    if times is not layer.metadata[HORIZON]:  # edited, and so from neither a file nor a run
        return Picks(times), Origin(layer.name, layer.unique_id)
    path = layer.metadata.get(HORIZON_FILE)
    return Picks(times), Origin(layer.name, layer.unique_id, path, record=record_of(layer))
