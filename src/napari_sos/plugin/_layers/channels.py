"""A filtered image in the place of its source, among channels that are blended together."""

from __future__ import annotations

from typing import Any

from napari.components import ViewerModel
from napari.layers import Image, Layer

from .record import record_of

_COVERING = ("opaque", "translucent", "translucent_no_depth")


def take_place(viewer: ViewerModel, layer: Layer) -> None:
    """Move a filtered image under the channels that were blended over its source.

    If it is itself such a channel, it hides its source for as long as it stays: the two would add.
    """
    record, stack = record_of(layer), viewer.layers
    if not (record and record.filtered) or (source := record.source.find(viewer)) is None:
        return
    lineage = _lineage(source)
    versions = [each for each in stack if each is not layer and _lineage(each) == lineage]
    under = versions if _blends(layer) else [*versions, *filter(_covers, stack)]
    place = max(stack.index(each) for each in under if each is not layer) + 1
    if place < stack.index(layer):
        stack.move(stack.index(layer), place)
    if _blends(layer):
        _hide_while_there(viewer, layer, [each for each in versions if each.visible])


def _blends(layer: Layer) -> bool:
    return layer.blending not in _COVERING or layer.opacity < 1


def _covers(layer: Layer) -> bool:
    opaque = isinstance(layer, Image) and layer.colormap.colors[:, 3].min() == 1
    return opaque and not _blends(layer)


def _lineage(layer: Layer) -> object:
    """The same for an image and for all that filters have made of it."""
    identity, record = layer.unique_id, record_of(layer)
    while record and record.filtered:
        identity, record = record.source.identity, record.source.record
    return identity


def _hide_while_there(viewer: ViewerModel, layer: Layer, others: list[Layer]) -> None:
    own, hidden = layer.unique_id, {each.unique_id for each in others}
    lineage, stack = _lineage(layer), viewer.layers

    def on_removal(event: Any) -> None:
        if event.value.unique_id != own:
            return
        stack.events.removed.disconnect(on_removal)
        versions = [each for each in stack if _lineage(each) == lineage]
        if not any(each.visible for each in versions):
            for each in [e for e in versions if e.unique_id in hidden] or versions[-1:]:
                each.visible = True

    for each in others:
        each.visible = False
    stack.events.removed.connect(on_removal)
