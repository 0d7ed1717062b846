"""An image layer as the numerics see it, and the way back to its place in the viewer."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from napari.components import ViewerModel
from napari.layers import Labels, Layer
from napari.utils.transforms import Affine

from ...io._axes import is_picture
from ...io._units import converted
from ...io.volume import Volume
from . import calibration as calibrations
from .volumes import VOLUME, runs_down, swapped, transposed

Box = tuple[slice, ...]
Units = Sequence[Any] | None

_PLACEMENT = ("scale", "translate", "rotate", "shear", "units", "axis_labels")
_COLOURS = ("colormap", "contrast_limits", "contrast_limits_range", "gamma", "interpolation2d")


@dataclass(frozen=True, eq=False)
class _Same:
    """Compares arrays by identity, and holds them so that no other can take their address."""

    array: Any

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.array is self.array


@dataclass(frozen=True, eq=False)
class Source:
    """What a layer held at one moment, safe to use on another thread and after the layer is gone.

    Indices, boxes and axes are those of `array`, unless they are said to be the layer's.
    """

    name: str
    array: Any
    """The finest level, with time last. Colour, if there is any, is one more axis after that."""
    rgb: bool
    order: tuple[int, ...]
    """The layer's axis for each axis here, and so also the reverse."""
    volume: Volume | None
    """Its survey. A micrograph has none."""
    placement: dict[str, Any]
    colours: dict[str, Any]
    to_world: np.ndarray
    """From the layer's indices, as a homogeneous matrix, in the layer's own units."""
    identity: object
    """Equal for as long as the layer keeps its data. Labels are painted in place, and never are."""
    of_labels: bool = False
    blending: dict[str, Any] = field(default_factory=dict)
    """How it mixes with the layers under it."""
    calibration: Mapping[str, Any] = field(default_factory=dict)
    """What its file says of a micrograph."""

    @classmethod
    def of(cls, layer: Layer) -> Source:
        rgb = getattr(layer, "rgb", False)
        order = axis_order(layer)
        data = layer.data[0] if layer.multiscale else layer.data
        array = transposed(data, order + (layer.ndim,) * rgb)
        volume = layer.metadata.get(VOLUME)
        if (
            not isinstance(volume, Volume)
            or volume.shape != tuple(array.shape)
            or is_picture(volume.axes)
        ):
            volume = None
        placement = {key: getattr(layer, key) for key in _PLACEMENT}
        about = {} if runs_down(layer.axis_labels) else calibrations.calibration(layer)
        placement["axis_labels"] = calibrations.axis_labels(layer.axis_labels, about)
        placement["affine"] = layer.affine.affine_matrix.copy()
        colours = {key: getattr(layer, key) for key in _COLOURS if hasattr(layer, key)}
        identity = object() if isinstance(layer, Labels) else _Same(data)
        matrix = world_matrix(layer)
        held = (array, rgb, order, volume, placement, colours, matrix, identity)
        blending = {"blending": layer.blending, "opacity": layer.opacity}
        return cls(layer.name, *held, isinstance(layer, Labels), blending, about)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.array.shape[: len(self.order)])

    @property
    def lazy(self) -> bool:
        return not isinstance(self.array, np.ndarray)

    @property
    def seismic(self) -> bool:
        """Whether time is known to be the last axis, rather than just taken to be."""
        return self.order[-1] != len(self.order) - 1

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(str(self.placement["axis_labels"][axis]).lower() for axis in self.order)

    @property
    def steps(self) -> list[tuple[float, str, float]]:
        """The step, unit and origin along each axis: the layer's own, or else its file's."""
        found = calibrations.steps(self.placement, self.calibration)
        return [found[axis] for axis in self.order]

    @property
    def metadata(self) -> dict[str, Any]:
        """What an image on the same grid must keep to be saved as this one would."""
        return {calibrations.CALIBRATION: self.calibration} if self.calibration else {}

    def sizes(self, axes: Sequence[int]) -> tuple[float, ...] | None:
        """Return the steps along some axes in the last one's unit, if they can be compared."""
        steps = [self.steps[axis] for axis in axes]
        sizes = tuple(converted(size, unit, steps[-1][1]) or 0 for size, unit, _ in steps)
        return sizes if all(sizes) else None

    def indices(self, world: Any, units: Units = None) -> np.ndarray:
        """Fractional indices of points of the world, whose axes are aligned on the right.

        The points are in `units`, such as ``viewer.dims.units``, or else in the layer's own.
        """
        matrix = conversion(self.placement["units"], units) @ self.to_world
        world = np.atleast_2d(world)[:, -len(self.order) :]
        lacking = len(self.order) - world.shape[1]
        world = np.hstack([np.tile(matrix[:lacking, -1], (len(world), 1)), world])
        return transformed(world, np.linalg.inv(matrix))[:, self.order]

    def world(self, index: Sequence[float], units: Units = None) -> np.ndarray:
        """The point of the world at an index, along the layer's axes."""
        matrix = conversion(self.placement["units"], units) @ self.to_world
        return transformed(np.take(index, self.order)[None], matrix)[0]

    def nearest(self, world: Sequence[float], units: Units = None) -> tuple[int, ...]:
        """The index of the sample nearest to a point of the world."""
        index = np.clip(np.rint(self.indices(world, units)[0]), 0, np.subtract(self.shape, 1))
        return tuple(map(int, index))

    def at_sliders(self, viewer: ViewerModel) -> tuple[int, ...]:
        """The index of the sample at which the viewer's sliders stand."""
        return self.nearest(viewer.dims.point, viewer.dims.units)

    def displayed(self, viewer: ViewerModel) -> list[int]:
        """The axes that the canvas shows, the one that runs across it last."""
        extra = viewer.dims.ndim - len(self.order)
        return [self.order[axis - extra] for axis in viewer.dims.displayed if axis >= extra]

    def box(self, index: Sequence[int], whole: Iterable[int]) -> Box:
        """The slice through a sample that takes in the whole of some axes."""
        box = [slice(i, i + 1) for i in index]
        for axis in whole:
            box[axis] = slice(0, self.shape[axis])
        return tuple(box)

    def in_view(self, viewer: ViewerModel) -> Box:
        return self.box(self.at_sliders(viewer), self.displayed(viewer))

    def as_shown(self, array: Any) -> Any:
        """An array on this grid, with its axes in the layer's order."""
        return transposed(array, (*self.order, *range(len(self.order), array.ndim)))

    def placed(self, start: Any = 0, step: Any = 1) -> dict[str, Any]:
        """Attributes for a layer whose sample i lies on sample ``start + step * i`` of this one."""
        start, step = (np.broadcast_to(x, len(self.order))[list(self.order)] for x in (start, step))
        own = self.placement
        linear = Affine(scale=own["scale"], rotate=own["rotate"], shear=own["shear"]).linear_matrix
        return own | {"scale": own["scale"] * step, "translate": own["translate"] + linear @ start}


def axis_order(layer: Layer) -> tuple[int, ...]:
    """The layer's axis for each axis of an array with time last, and so also the reverse."""
    return swapped(layer.ndim) if runs_down(layer.axis_labels) else tuple(range(layer.ndim))


def world_matrix(layer: Layer) -> np.ndarray:
    """The homogeneous matrix from a layer's indices to the world."""
    own = Affine(layer.scale, layer.translate, rotate=layer.rotate, shear=layer.shear)
    return layer.affine.affine_matrix @ own.affine_matrix


def conversion(own: Sequence[Any], units: Units) -> np.ndarray:
    """The homogeneous matrix from a layer's units to others, aligned on the right.

    Like napari, it converts nothing unless each axis measures the same thing in both.
    """
    factors = np.ones(len(own) + 1)
    pairs = list(zip(own[::-1], (units or ())[::-1], strict=False))
    if all(old.dimensionality == new.dimensionality for old, new in pairs):
        for back, (old, new) in enumerate(pairs, 2):
            factors[-back] = 1 if old == new else (1 * old).to(new).magnitude
    return np.diag(factors)


def transformed(points: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    return points @ matrix[:-1, :-1].T + matrix[:-1, -1]
