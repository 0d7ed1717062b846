"""A table with a row for each label, as features of a Labels layer."""

from __future__ import annotations

import numpy as np
from napari.components import ViewerModel
from napari.layers import Labels

from ..._operations import catalogue
from ..._operations._model import Regions, Table
from .record import Origin, Record

_OURS = "napari_sos_features"
"""The key in a layer's metadata of the columns that were put there, and so may be replaced."""
_KEYS = ("index", "label")
"""napari finds a label's row by the first, and other plugins by the second."""


def labels_of(viewer: ViewerModel, record: Record) -> Labels | None:
    """Return the Labels layer that a run was given, if it is still in the viewer."""
    for parameter in catalogue()[record.operation].parameters:
        origin = record.arguments.get(parameter.name)
        if isinstance(parameter, Regions) and isinstance(origin, Origin):
            layer = origin.find(viewer)
            return layer if isinstance(layer, Labels) else None
    return None


def put_features(layer: Labels, table: Table) -> None:
    """Join a table to the layer's features, in place of any earlier one.

    The layer's other columns stay. A column whose name is taken by one of those gets a prefix.
    """
    old = layer.features
    keys = next((old[key] for key in _KEYS if key in old), old.index).to_numpy()
    dropped = [*_KEYS, *layer.metadata.get(_OURS, ())]
    if "label" in old and not np.array_equal(old["label"], keys):  # it holds names
        dropped.remove("label")
    kept = old.drop(columns=dropped, errors="ignore").set_axis(keys)
    names = {name: f"orientation_{name}" if name in kept else name for name in table}
    new = type(old)({names[name]: each for name, each in table.items()}, index=table["label"])
    joined = kept.join(new, how="outer") if len(kept.columns) else new
    joined[names["label"]] = joined.index
    layer.features = joined.reset_index(names="index")
    layer.metadata[_OURS] = list(names.values())
