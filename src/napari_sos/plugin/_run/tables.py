"""The tables of a run's frames as one table, and its way into the Labels layer."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from napari.components import ViewerModel

from ..._operations._model import Look, Table
from .._layers.features import labels_of, put_features
from .._layers.record import Record
from .frames import Frame
from .request import Request
from .result_layers import Shown


@dataclass(frozen=True)
class Measurements:
    table: Table
    """The rows of every frame. In a series, the first columns say which frame a row is of."""
    features: Table
    """One row for each label. If labels recur in a series, these are of the frame in view."""

    def put_in_labels(self, viewer: ViewerModel, record: Record) -> None:
        if (layer := labels_of(viewer, record)) is not None:
            put_features(layer, self.features)


def measurements(request: Request, made: Mapping[Frame, list[Shown]]) -> Measurements | None:
    """Return the table of a run, if it has one."""
    labels = [request.source.labels[axis] for axis in request.frames.axes]
    names = [
        label if label[:1].isalpha() and labels.count(label) == 1 else f"axis_{axis}"
        for axis, label in zip(request.frames.axes, labels, strict=True)
    ]
    tables = {}
    for frame, shown in made.items():
        for table in (each.value for each in shown if each.look is Look.TABLE):
            places = zip(names, frame, strict=True)
            tables[frame] = {name: np.full(len(table["label"]), at) for name, at in places} | table
    if not tables:
        return None
    in_view = tables[request.frames.holding(request.index)]
    whole = {name: np.concatenate([each[name] for each in tables.values()]) for name in in_view}
    recur = len(np.unique(whole["label"])) < len(whole["label"])
    return Measurements(whole, in_view if recur else whole)
