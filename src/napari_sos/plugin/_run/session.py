"""Running an operation on a layer from a script."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

from napari.components import ViewerModel
from napari.layers import Layer

from ..._operations import catalogue
from ..._operations._model import Dip, Horizon, Image, Operation, Plot, Points, Table
from .._layers import stack
from .._layers.watching import watch
from .._napari_workarounds.proxies import unwrapped
from .compute import TooLarge, compute, to_disk
from .request import Request


class _Layers(list[Layer]):
    plots: dict[str, Plot]
    table: Table | None = None


def run(
    viewer: ViewerModel,
    operation: str,
    layer: Layer | str,
    *,
    views: Iterable[str] | None = None,
    by_slice: bool = False,
    to: str | os.PathLike[str] | None = None,
    **arguments: Any,
) -> _Layers:
    """Run an operation on a layer, and add the layers that its widget would.

    Parameters
    ----------
    viewer : napari.Viewer or napari.components.ViewerModel
        Where the layers go. A model needs no display.
    operation : str
        The name of its subcommand, such as "smooth" or "fault-likelihood".
    layer : napari.layers.Image or str
        The image, or its name. Time is its last axis, unless its last axis but one is labelled
        "time" or "depth", as in a layer from this plugin's reader.
    views : sequence of str, optional
        What to show, such as ``["smoothed", "removed"]``. By default, what the widget ticks.
    by_slice : bool
        Treat a stack as separate 2D images.
    to : path, optional
        Run block by block into this file, and open that. For an image too large for memory.
    **arguments
        Those of the operation's function. An image or a horizon may be a layer or its name, points
        may be a Points layer, a dip may be a Shapes layer with a line, and wells may be files or a
        Points layer, with ``column=`` naming their values. Arrays and index tuples have time last.

    Returns
    -------
    list of napari.layers.Layer
        The new layers, in the order of the operation's views. They are lazy if `layer` is. The
        list's ``plots`` has what the widget would plot, by title, each with ``x`` and ``curves``
        or a ``picture``. Its ``table`` has the columns of any table, which also go into the
        features of the Labels layer.

    Examples
    --------
    >>> import numpy as np
    >>> from napari.components import ViewerModel
    >>> viewer = ViewerModel()
    >>> layer = viewer.add_image(np.random.default_rng(0).random((60, 80)), name="noise")
    >>> run(viewer, "smooth", layer, half_width=8)[0].name
    'noise smoothed'
    """
    viewer = unwrapped(viewer)
    watch(viewer)
    described = _find(operation)
    for each in described.parameters:
        if (
            isinstance(each, Image)
            and isinstance(word := arguments.get(each.name), str)
            and word in each.words.values()
        ):
            continue
        if isinstance(each, Image | Horizon | Points | Dip) and isinstance(
            arguments.get(each.name), str
        ):
            arguments[each.name] = _layer(viewer, arguments[each.name])
        elif isinstance(each, Horizon) and isinstance(arguments.get(each.name), list | tuple):
            arguments[each.name] = [
                _layer(viewer, item) if isinstance(item, str) else unwrapped(item)
                for item in arguments[each.name]
            ]
    arguments = {name: unwrapped(value) for name, value in arguments.items()}
    request = Request(viewer, described, _layer(viewer, layer), arguments, views, by_slice)
    try:
        outcome = compute(request) if to is None else to_disk(request, to, None)
    except TooLarge as error:
        raise MemoryError(f"{error} Give a file as to=.") from None
    layers = _Layers(stack.add(viewer, outcome.layers))
    layers.plots = outcome.plots
    if outcome.measurements:
        layers.table = outcome.measurements.table
        outcome.measurements.put_in_labels(viewer, outcome.record)
    if layers:
        stack.select(viewer, layers[:1])
    return layers


def _find(name: str) -> Operation:
    """An operation by its name, or by that of its function."""
    for each in catalogue().values():
        if name in (each.name, each.function.__name__):
            return each
    raise ValueError(f"there is no operation {name!r}, only {', '.join(sorted(catalogue()))}")


def _layer(viewer: ViewerModel, layer: Layer | str) -> Layer:
    if isinstance(layer, str) and layer not in viewer.layers:
        raise ValueError(f"the viewer has no layer called {layer!r}")
    return viewer.layers[layer] if isinstance(layer, str) else unwrapped(layer)
