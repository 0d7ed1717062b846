"""Layers that lie on a survey's grid without coming from it, such as painted labels."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from napari.components import ViewerModel
from napari.layers import Image, Labels, Layer

from ...io.volume import Volume
from .source import Source, conversion

SURVEY = "napari_sos_survey"
"""The key in a layer's metadata of the `Grid` on which it was found to lie."""


@dataclass(frozen=True)
class Grid:
    """A survey, and the scale and translation at which a layer lay on it."""

    volume: Volume
    order: tuple[int, ...]
    scale: tuple[float, ...]
    translate: tuple[float, ...]


def note_surveys(viewer: ViewerModel) -> None:
    """Tell each image and labels layer that has no headers of the survey on whose grid it lies.

    Of several, that is the one after which napari has named it, or else the top one.
    """
    layers = [each for each in reversed(viewer.layers) if isinstance(each, Image | Labels)]
    sources = {layer: Source.of(layer) for layer in layers}
    surveys = [each for each in sources.values() if each.volume]
    for layer, source in sources.items():
        if not surveys or source.volume or grid_of(layer.data, _attributes(layer)):
            continue
        under = [each for each in surveys if _coincide(source, each)]
        named = [each for each in under if layer.name.startswith(f"{each.name} - ")]
        if (survey := next(iter(named + under), None)) and survey.volume:
            place = tuple(layer.scale), tuple(layer.translate)
            layer.metadata[SURVEY] = Grid(survey.volume, survey.order, *place)


def grid_of(data: Any, attributes: Mapping[str, Any]) -> Grid | None:
    """The grid that a layer was told of, unless it has been moved or cropped since."""
    grid = attributes.get("metadata", {}).get(SURVEY)
    if not isinstance(grid, Grid):
        return None
    shape = tuple(grid.volume.shape[axis] for axis in grid.order)
    now = (tuple(attributes["scale"]), tuple(attributes["translate"]), tuple(data.shape))
    return grid if now == (grid.scale, grid.translate, shape) else None


def _attributes(layer: Layer) -> dict[str, Any]:
    return {name: getattr(layer, name) for name in ("metadata", "scale", "translate")}


def _coincide(source: Source, survey: Source) -> bool:
    """Whether each sample is drawn on one of the survey's, or would be without exaggeration."""
    if source.as_shown(source.array).shape != survey.as_shown(survey.array).shape:
        return False
    own, other = source.placement, survey.placement
    converted = conversion(own["units"], other["units"]) @ source.to_world
    plain = np.linalg.solve(other["affine"], survey.to_world)
    return any(np.allclose(converted, each, rtol=1e-7) for each in (survey.to_world, plain))
