"""A horizon as an argument, from any of the layers that show it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from napari.layers import Layer

from .._layers.horizon_edits import seen_times
from .._layers.horizons import HORIZON, HORIZON_FILE
from .._layers.record import Origin, record_of
from .._layers.source import Source
from .frames import Frame, Frames


@dataclass(frozen=True)
class Picks:
    """A time in samples for each trace of a source, or a stack of `several` such horizons."""

    times: np.ndarray
    several: bool = False

    def of_frame(self, frames: Frames, frame: Frame) -> np.ndarray | list[np.ndarray]:
        """Return the part in one frame. Of several, those with no pick there are left out."""
        if self.several:
            parts = (frames.image(each[..., None], frame)[..., 0] for each in self.times)
            return [each for each in parts if not np.isnan(each).all()]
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


def take_horizons(given: Any, source: Source) -> tuple[Any, Any]:
    """Return one layer or a list of them as they are used and recorded. Arrays pass unchanged."""
    given = [given] if isinstance(given, Layer) else given
    if not isinstance(given, list | tuple) or not any(isinstance(each, Layer) for each in given):
        return given, given
    for each in given:
        if HORIZON not in getattr(each, "metadata", ()):
            name = repr(each.name) if isinstance(each, Layer) else f"a {type(each).__name__}"
            raise ValueError(f"horizons must all be layers of horizons, and {name} is not")
    picks, origins = zip(*(take_horizon(each, source) for each in given), strict=True)
    return Picks(np.stack([each.times for each in picks]), several=True), list(origins)
