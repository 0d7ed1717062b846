"""Clicks that land under the cursor, where one layer is in µm and another in nm.

napari draws every layer in the smallest of their units, but takes a click to be in the units of
the layer that is clicked.
"""

from __future__ import annotations

import numpy as np
from napari.components import ViewerModel
from napari.layers import Layer

from .._layers.source import conversion


def take_world_units(viewer: ViewerModel, layer: Layer) -> None:
    """Give a layer the viewer's units, and leave it where it is."""
    matrix = conversion(layer.units, units := viewer.dims.units)
    if units and not np.array_equal(matrix, np.eye(len(matrix))):
        point = viewer.dims.point
        layer.units = units[-layer.ndim :]
        layer.affine = matrix @ layer.affine.affine_matrix
        viewer.dims.point = point
