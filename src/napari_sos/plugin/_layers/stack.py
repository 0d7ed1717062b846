"""Putting layers into the viewer's stack, and changing them there."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from napari.components import ViewerModel
from napari.layers import Image, Layer, Surface, Vectors

from .._napari_workarounds.slicing import hide_from_costly_views
from .._napari_workarounds.surfaces import keep_in_place
from .._napari_workarounds.vectors import FEATURES, SETS, follow_view, show_set
from .channels import take_place
from .colours import OVERLAY
from .map_view import HORIZON, MAP, show_in_map_view, uncover
from .tints import TINT, underlay
from .volumes import LayerData

TEMPORARY = "napari_sos_temporary"
"""The key in a layer's metadata that marks a widget's own passing picture, such as a preview."""

COLOUR_BAR = "colorbar"
"""An attribute that `add` takes beside napari's own, to show an image's colour bar."""

_GEOMETRY = ("scale", "translate", "rotate", "shear", "affine")
_COLOURS = ("colormap", "contrast_limits", "gamma")


def add(viewer: ViewerModel, made: Sequence[LayerData]) -> list[Layer]:
    """Add layers above the other images, but under whatever is drawn on those.

    The first of several images goes on top. A filtered image takes its source's place among the
    channels that are blended with it. The selection stays as it is.
    """
    selected = list(viewer.layers.selection)
    floor = _above_images(viewer)
    layers: list[Layer] = []
    for data, attributes, kind in made:
        # Hidden at first, or napari would compute the first slice of a lazy one for nothing.
        attributes = attributes | {"visible": False}
        colour_bar = attributes.pop(COLOUR_BAR, False)
        layer = Layer.create(data, attributes, kind)
        viewer.layers.insert(floor if is_opaque(layer) else floor + len(layers), layer)
        if isinstance(layer, Vectors):
            follow_view(viewer, layer)
        elif isinstance(layer, Surface):
            keep_in_place(viewer, layer)
        elif hasattr(data, "dask"):
            hide_from_costly_views(viewer, layer)
        if colour_bar:
            layer.colorbar.visible = True
        # A 3D view would compute all of a lazy one.
        layer.visible = viewer.dims.ndisplay == 2 or not hasattr(data, "dask")
        if isinstance(layer, Image) and MAP in layer.metadata:
            show_in_map_view(viewer, layer)
        elif isinstance(layer, Surface) and MAP in layer.metadata:
            uncover(viewer, layer)
        layers.append(layer)
    for layer in layers:
        take_place(viewer, layer)
        if layer.blending == TINT:
            underlay(viewer, layer, {TEMPORARY: True} if TEMPORARY in layer.metadata else {})
    select(viewer, selected)
    return layers


def is_opaque(layer: Layer | None) -> bool:
    """Whether it is an image that hides those under it, as an overlay of faults does not."""
    return isinstance(layer, Image) and layer.colormap.name != OVERLAY.name


def _above_images(viewer: ViewerModel) -> int:
    return max((i + 1 for i, each in enumerate(viewer.layers) if is_opaque(each)), default=0)


def select(viewer: ViewerModel, layers: Sequence[Layer]) -> None:
    viewer.layers.selection.clear()
    viewer.layers.selection.update(layer for layer in layers if layer in viewer.layers)


class Slots:
    """Layers that are made once and then updated in place, keeping what the user has set."""

    def __init__(
        self, viewer: ViewerModel, *, temporary: bool = False, on_top: bool = False
    ) -> None:
        self._viewer, self._temporary, self._on_top = viewer, temporary, on_top
        self._layers: WeakValueDictionary[tuple[str, str], Layer] = WeakValueDictionary()
        self._filled = False

    @property
    def layers(self) -> list[Layer]:
        return [layer for layer in self._layers.values() if layer in self._viewer.layers]

    @property
    def deleted(self) -> bool:
        """Whether the user has deleted all that was shown."""
        return self._filled and not self.layers

    def fill(self, made: Sequence[LayerData]) -> list[Layer]:
        """Show these in place of those of the same name and kind, and take away the others."""
        keys = [(attributes["name"], kind) for _, attributes, kind in made]
        old, present = self._layers, self.layers
        self._layers = WeakValueDictionary({k: old[k] for k in keys if old.get(k) in present})
        self._filled = False
        self._remove([layer for layer in present if layer not in self._layers.values()])
        new = {}
        for key, (data, attributes, kind) in zip(keys, made, strict=True):
            if self._temporary:
                attributes["metadata"] = attributes.get("metadata", {}) | {TEMPORARY: True}
            if key in self._layers:
                _update(self._layers[key], data, attributes, self._temporary)
            else:
                new[key] = data, attributes, kind
        if self._on_top and not new:
            self._raise()
        if new:
            self._layers.update(zip(new, add(self._viewer, list(new.values())), strict=True))
        self._filled = bool(keys)
        return [self._layers[key] for key in keys]

    def clear(self) -> None:
        """Take the layers out of the viewer."""
        self.fill([])

    def release(self) -> None:
        """Leave the layers to the user."""
        self._layers, self._filled = WeakValueDictionary(), False

    def _raise(self) -> None:
        stack = self._viewer.layers
        for layer in self.layers:
            if stack.index(layer) < (top := _above_images(self._viewer)) - 1:
                selected = list(stack.selection)
                stack.move(stack.index(layer), top)
                select(self._viewer, selected)

    def _remove(self, layers: Sequence[Layer]) -> None:
        for layer in layers:
            self._viewer.layers.remove(layer)


def _update(layer: Layer, data: object, attributes: dict, recolour: bool) -> None:
    layer.metadata.pop(HORIZON, None)  # or the new data would be taken for an edit
    if "shape_type" in attributes:
        layer.data = []
        layer.add(data, shape_type=attributes["shape_type"])
    elif FEATURES in attributes.get("metadata", ()):
        layer.metadata = attributes["metadata"]
        show_set(layer, next(iter(layer.metadata[SETS])))
    else:
        layer.data = data
    layer.metadata = attributes.get("metadata", {})
    for name in _GEOMETRY + _COLOURS * recolour:
        if name in attributes and not _has(layer, name, attributes[name]):
            setattr(layer, name, attributes[name])
    if COLOUR_BAR in attributes:
        layer.colorbar.visible = attributes[COLOUR_BAR]


def _has(layer: Layer, name: str, value: Any) -> bool:
    """Setting a value that it has already would slice the layer, or build its shader, again."""
    own = getattr(layer, name)
    if name == "colormap":
        return bool(own.name == getattr(value, "name", value))
    return np.array_equal(getattr(own, "affine_matrix", own), value)
