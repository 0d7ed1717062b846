"""Whether a viewer is as it was, by all that napari itself tells of its layers."""

import copy
from dataclasses import fields, is_dataclass

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose, assert_array_equal

import napari_sos as sos
from napari_sos.core.fault_surfaces import Faults
from napari_sos.io.volume import map_positions
from napari_sos.plugin._layers.record import Origin


def state_of(viewer):
    """Plain values and arrays, which outlast the viewer."""
    names = {layer.unique_id: layer.name for layer in viewer.layers}
    state = {"order": [layer.name for layer in viewer.layers]}
    for layer in viewer.layers:
        data, attributes, kind = layer.as_layer_data_tuple()
        attributes["metadata"] = {
            key: value for key, value in layer.metadata.items() if key != "napari_sos_reference"
        }
        if kind == "labels":
            attributes["colormap"] = [layer.get_color(label) for label in range(1, 9)]
        state[layer.name] = _plain({"kind": kind, "data": data, **attributes}, names)
    dims, camera = viewer.dims, viewer.scene.camera
    view = {"sliders": dims.point, "order": dims.order, "ndisplay": dims.ndisplay}
    view |= {"centre": camera.center[-dims.ndisplay :], "angles": camera.angles}
    view["selected"] = sorted(layer.name for layer in viewer.layers.selection)
    return state | {"view": _plain(view, names)}


def assert_alike(now, before, where=""):
    if isinstance(before, dict):
        assert now.keys() == before.keys(), where
        for key in before:
            assert_alike(now[key], before[key], f"{where} > {key}")
    elif isinstance(before, list):
        assert len(now) == len(before), where
        for pair in zip(now, before, strict=True):
            assert_alike(*pair, where)
    elif isinstance(before, float):
        assert_allclose(now, before, rtol=1e-6, atol=1e-9, err_msg=where)
    elif isinstance(before, np.ndarray):
        assert_array_equal(now, before, where, strict=where.endswith("data"))
    else:
        assert now == before, where


def _plain(value, names):
    if isinstance(value, sos.Volume):
        own = {"lines": dict(value.lines), "xy": map_positions(value), "text": value.text_header}
        value = own | {
            "about": (value.shape, value.axes, value.sample_interval, value.first_sample)
        }
    elif isinstance(value, Faults):
        value = [value.labels, *((e.label, e.points, e.throw, e.confidence) for e in value)]
    elif isinstance(value, Origin):
        value = (value.name, names.get(value.identity), value.record, dict(value.overrides))
    elif isinstance(value, pd.DataFrame):
        value = {name: column.to_numpy() for name, column in value.items()}
    elif type(value).__name__ == "MultiScaleData":
        value = list(value)
    elif hasattr(value, "shape") and not isinstance(value, np.generic):
        return np.array(value) if all(value.shape) else []
    elif is_dataclass(value):
        value = {each.name: getattr(value, each.name) for each in fields(value)}
    if isinstance(value, dict):
        return {key: _plain(each, names) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each, names) for each in value]
    return copy.copy(value)
