"""From a file to a viewer."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from napari.components import ViewerModel
from napari.layers import Layer

from .._layers import readout, stack
from .._layers.watching import watch
from .._napari_workarounds.opengl import guard_removals
from . import appearance
from .file import read_work, refusing
from .model import ABSENT
from .placing import add, finish, loaded, relink
from .references import Files, in_memory


@dataclass(frozen=True)
class Opened:
    notes: list[str]
    """What is not as it was."""
    view: dict[str, Any]
    sliced: Layer | None
    """The image of which three slices were in view. It takes a widget to show them."""


def open_work(viewer: ViewerModel, path: str | os.PathLike[str], *, alone: bool = False) -> Opened:
    """Add the layers, in place of all others if `alone`. A file that is refused changes nothing.

    The results that are to be computed are left for `next_to_compute`.
    """
    path = Path(path).absolute()
    work, files, notes = read_work(path), Files(), list[str]()
    made = [loaded(entry, files, notes) for entry in work.entries]
    for entry, (data, attributes, kind) in zip(work.entries, made, strict=True):
        with refusing(path, f"the layer {entry.name!r}"):
            trial = attributes | {"visible": in_memory(data) or kind not in ("image", "labels")}
            finish(Layer.create(data, trial, kind), entry)
    guard_removals(viewer)
    readout.show(viewer)
    watch(viewer)
    if alone:
        viewer.layers.clear()
    viewer.dims.ndisplay = 2
    layers = {}
    for entry, each in zip(work.entries, made, strict=True):
        layers[entry.identity] = add(viewer, entry, each, len(viewer.layers))
    relink(viewer, files, {identity: each.unique_id for identity, each in layers.items()}, {})
    sliced = layers.get(work.view.get("three_slices"))
    sliced = None if sliced is None or ABSENT in sliced.metadata else sliced
    appearance.show_view(viewer, work.view | ({"ndisplay": 2} if sliced else {}))
    stack.select(viewer, [layers[each] for each in work.view["selected"] if each in layers])
    return Opened(notes, work.view, sliced)
