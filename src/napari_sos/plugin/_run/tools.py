"""All that the plugin offers, by task: found by words, and sifted by what suits a layer."""

from __future__ import annotations

import importlib
import inspect
import pkgutil
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from napari.layers import Labels, Layer
from npe2 import PluginManager

from ... import _operations
from ..._operations._model import Horizon, Operation, Regions
from .._layers.kinds import is_picture
from .._layers.map_view import HORIZON, MAP
from .._layers.source import Source
from .request import layer_kinds

PLUGIN = "napari-sos"

_FILES, _LOOKING = "Open and save", "Look and compare"
PICTURES = "For micrographs, CT and OCT"
"""The heading over the tools that come first on an image in which no axis is time."""
_TASKS = {
    "smoothing": "Remove noise",
    "denoising": "Remove noise",
    "dips": "Remove dips and stripes, fill gaps",
    "faults": "Find faults",
    "fault_surfaces": "Find faults",
    "horizons": "Pick and map horizons",
    "flattening": "Pick and map horizons",
    "structure": "Measure structure",
    "salt": "Find salt and edges",
    "velocities": "Build models",
    "gathers": "Work on traces and gathers",
}
"""By the module that describes an operation. Any other module's task is its own first line."""

_FIELDS = (
    "fiber fibre fibril filament vessel vascular membrane tubule microtubule neurite axon collagen "
    "actin cell microscopy microscope micrograph fluorescence confocal tomography CT OCT"
)
_KEYWORDS = {
    "denoise": f"{_FIELDS} photon shot speckle",
    "orientation": f"{_FIELDS} alignment anisotropy directionality",
    "orientation-table": f"{_FIELDS} alignment anisotropy directionality dispersion CSV ROI",
}
"""More words by which an operation is found, for those who have no seismic, in their order."""

_FILLERS = {"a", "an", "and", "in", "my", "of", "on", "the", "to"}


@dataclass(frozen=True)
class Tool:
    title: str
    """The name of its widget."""
    purpose: str
    task: str
    details: str = ""
    """More words by which it is found."""
    operation: Operation | None = None

    def suits(self, layer: Layer | None) -> bool:
        """Whether it can work on a layer. With none, there is only opening and saving."""
        if layer is None:
            return self.task == _FILES
        if (operation := self.operation) is None:
            return True
        if HORIZON in layer.metadata:
            return any(isinstance(each, Horizon) for each in operation.parameters)
        if isinstance(layer, Labels) and any(isinstance(e, Regions) for e in operation.parameters):
            return True
        if MAP in layer.metadata or not isinstance(layer, layer_kinds(operation)):
            return False
        if layer.ndim < min(operation.ndims):
            return False
        if operation.name == "denoise":
            return not Source.of(layer).seismic
        return max(operation.ndims) < 4 or not (_is_stacked(layer) or is_picture(layer))


@cache
def tools() -> tuple[Tool, ...]:
    """The manifest's panels, and then every operation, with those of a task together."""
    found = [*_panels(), *_described()]
    order = list(dict.fromkeys([_FILES, _LOOKING, *_TASKS.values(), *(e.task for e in found)]))
    return tuple(sorted(found, key=lambda tool: order.index(tool.task)))


def for_pictures(among: Iterable[Tool]) -> list[Tool]:
    """Return the tools with those for micrographs first, under a heading of their own."""
    by_name = {each.operation.name if each.operation else each.title: each for each in among}
    first = [replace(by_name.pop(name), task=PICTURES) for name in _KEYWORDS if name in by_name]
    return [*first, *by_name.values()]


def search(among: Iterable[Tool], words: str) -> list[Tool]:
    """Those that mention every word, or a word that starts alike. A title counts most."""
    stems = [_stem(word) for word in re.findall(r"\w+", words.lower()) if word not in _FILLERS]
    scored = []
    for tool in among:
        texts = {8: tool.title, 4: tool.purpose, 2: tool.task, 1: tool.details}
        scores = [
            max(weight * bool(re.search(rf"\b{stem}", t.lower())) for weight, t in texts.items())
            for stem in stems
        ]
        if all(scores):
            named = words.lower() == tool.title.lower()
            scored.append((sum(scores) + 100 * named, tool))
    return [tool for _, tool in sorted(scored, key=lambda pair: -pair[0])]


def _is_stacked(layer: Layer) -> bool:
    """Whether its file says so. Any other image may be a gather."""
    volume = Source.of(layer).volume
    return volume is not None and "offset" not in (*volume.axes, *volume.lines)


def _stem(word: str) -> str:
    return re.sub(
        r"(?<=....)(ing|es|s|e|y)$", "", word.removeprefix("de") if "nois" in word else word
    )


def _panels() -> Iterator[Tool]:
    offers: Any = PluginManager.instance().get_manifest(PLUGIN).contributions
    targets = {command.id: command.python_name for command in offers.commands}
    menus = {item.command: menu for menu, items in offers.menus.items() for item in items}
    for widget in offers.widgets:
        path, _, name = targets[widget.command].partition(":")
        if not path.endswith((".generated", ".finder")):
            module = importlib.import_module(path)
            task = _FILES if menus.get(widget.command, "").startswith("napari/file") else _LOOKING
            details = getattr(module, name).__doc__ or ""
            yield Tool(widget.display_name, _first_line(module), task, details)


def _described() -> Iterator[Tool]:
    """Within a module, the measurements come last."""
    names = [m.name for m in pkgutil.iter_modules(_operations.__path__) if m.name[0] != "_"]
    for name in dict.fromkeys([*(each for each in _TASKS if each in names), *names]):
        module = importlib.import_module(f"{_operations.__name__}.{name}")
        task = _TASKS.get(name) or _first_line(module).rstrip(".")
        for each in sorted(module.OPERATIONS, key=lambda each: each.menu == "measure"):
            yield Tool(each.title, each.help, task, _details(each), each)


def _details(operation: Operation) -> str:
    about = (inspect.getdoc(operation.function) or "").partition("Parameters\n")[0]
    labels = [each.label for each in operation.parameters] + [v.label for v in operation.views]
    choices = [str(c) for each in operation.parameters for c in getattr(each, "choices", ()) if c]
    names = [operation.name, operation.function.__name__, _KEYWORDS.get(operation.name, "")]
    return " ".join([*names, about, *labels, *choices])


def _first_line(documented: Any) -> str:
    return (documented.__doc__ or "").strip().partition("\n")[0]
