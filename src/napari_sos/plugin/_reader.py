"""napari's reader for files of seismic and radar, for horizons, and for saved work."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import napari
from napari.layers import Surface

from ..io import _rsf
from ..io._records import File
from ..io._tables.picks import resembles_picks
from ..io.reading import read
from ._layers import readout
from ._layers.horizons import horizon_layers, seismic_in
from ._layers.micrographs import layers_of_file
from ._layers.volumes import LayerData
from ._layers.watching import watch
from ._napari_workarounds.surfaces import keep_in_place
from ._work.model import SUFFIX as _WORK

Paths = str | Sequence[str]

_OWN = (".sgy", ".segy", ".seg", ".su", ".rsf", ".zgy", ".seisnc", ".dzt", ".dt1", _WORK)
_SEPLIB = (".h", ".hh")  # and C's
_HORIZONS = (".hor", ".xyz", ".dat")  # and many another's
_NO_LAYERS: Any = (None,)  # by which a reader tells napari that all is well
SUFFIXES = (*_OWN, *_SEPLIB, *_HORIZONS)


def get_reader(path: Paths) -> Callable[[Paths], list[LayerData]] | None:
    """The reader, if these are files of ours."""
    paths = _listed(path)
    return read_layers if paths and all(map(_is_ours, paths)) else None


def read_layers(path: Paths) -> list[LayerData]:
    """An image layer for each file of seismic. A horizon goes on the viewer's own seismic."""
    layers = []
    for each in _listed(path):
        if each.suffix.lower() == _WORK:
            _open_work(each)
        elif each.suffix.lower() in _HORIZONS:
            layers += horizon_layers(each, seismic_in(viewer := napari.current_viewer()))
            if viewer is not None and layers[-1][2] == "surface":
                _keep_next_surface_in_place(viewer)
        else:
            layers += layers_of_file(read(each), each.stem)
    readout.show_in_current_viewer()
    watch()
    return layers or [_NO_LAYERS]


def _open_work(path: Path) -> None:
    """Its widget adds the layers and sets the view, and is there if a file is to be found."""
    from ._widgets.work_widget import TITLE

    if (viewer := napari.current_viewer()) is None:
        raise ValueError(f"{path.name} is a piece of work, which opens only in a napari window")
    widget: Any = viewer.window.add_plugin_dock_widget("napari-sos", TITLE)[1]
    widget.open(path)


def _keep_next_surface_in_place(viewer: Any) -> None:
    """A reader never sees the layers that napari makes of its data."""

    def on_insertion(event: Any) -> None:
        if isinstance(event.value, Surface):
            viewer.layers.events.inserted.disconnect(on_insertion)
            keep_in_place(viewer, event.value)

    viewer.layers.events.inserted.connect(on_insertion)


def _listed(path: Paths) -> list[Path]:
    return [Path(each) for each in ([path] if isinstance(path, str | Path) else path)]


def _is_ours(path: Path) -> bool:
    if path.suffix.lower() in _SEPLIB:
        return path.is_file() and _rsf.resembles(File(path))
    if path.suffix.lower() in _HORIZONS:
        return resembles_picks(path)
    return path.suffix.lower() in _OWN
