"""An operation on a layer, with all that it needs taken from the viewer at one moment."""

from __future__ import annotations

import os
import warnings
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from napari import layers
from napari.components import ViewerModel

from ..._operations._model import (
    Dip,
    Horizon,
    Image,
    MeasuredWindow,
    Number,
    Operation,
    Parameter,
    Points,
    View,
    Wells,
)
from ..._operations._well_options import WELL_KEYWORDS, well_keywords
from ...blocks import Call
from ...blocks._geometry import FILE, with_geometry
from ...core.fault_surfaces import Faults
from ...core.tensors import SIGMA
from ...io.wells import read_wells, wells_from_points
from .._layers.faults import FAULTS
from .._layers.horizons import HORIZON
from .._layers.record import Origin, Record
from .._layers.source import Source
from . import picks
from .frames import Frame, Frames, axis_in_doubt, layout_of, sliceable
from .horizon_arguments import Picks, take_horizon, take_horizons

_WINDOWS = ("sigma", "gradient_sigma")


@dataclass(frozen=True)
class _Clicked:
    """Points, and for wells their values."""

    points: np.ndarray
    features: Mapping[str, Any]


class Request:
    """Made on the window's thread, where it reads no samples, and carried out on any other."""

    def __init__(
        self,
        viewer: ViewerModel,
        operation: Operation,
        layer: layers.Layer,
        arguments: Mapping[str, Any],
        views: Iterable[str] | None = None,
        by_slice: bool = False,
    ) -> None:
        if not isinstance(layer, layer_kinds(operation)):
            raise ValueError(f"{operation.name} needs an image layer, not {layer!r}")
        self._asked, self.source = operation, Source.of(layer)
        shaped = {
            name: Source.of(value) if isinstance(value, layers.Image | layers.Labels) else value
            for name, value in arguments.items()
        }
        self.layout = layout_of(self.source, operation, by_slice, shaped)
        self.operation, self.frames = self.layout.operation, self.layout.frames
        self.doubt = ""
        """Why the user should say what the layer's axes are, if there is a reason."""
        if (axis := axis_in_doubt(self.source, self.layout)) is not None:
            size = self.source.shape[axis]
            self.doubt = f"the {size} images along axis {axis} of {layer.name} may be channels"
        names = [view.name for view in _views(operation, views)]
        self.views = tuple(view for view in self.operation.views if view.name in names)
        self.index = self.source.at_sliders(viewer)
        self.middle = self.source.nearest(_middle(viewer), viewer.dims.units)
        self.displayed = self.source.displayed(viewer)
        self.parameters = {parameter.name: parameter for parameter in operation.parameters}
        given = suited_defaults(operation, self.source, self.frames, arguments) | dict(arguments)
        self._check_names(given)
        self.resolution: Any = None
        self.windows: dict[str, Any] = {}
        """Those that were measured, by their labels."""
        self._faults = {
            name: value.metadata[FAULTS]
            for name, value in given.items()
            if name == FAULTS
            and isinstance(value, layers.Labels)
            and isinstance(value.metadata.get(FAULTS), Faults)
        }
        """The faults that a Labels layer was drawn from, by the argument that takes the layer."""
        self._values, recorded = {}, {}
        for name, value in given.items():
            self._values[name], recorded[name] = self._take(self.parameters.get(name), value)
        self.record = Record(
            operation.name,
            Origin.of(layer),
            recorded,
            tuple(view.name for view in self.views),
            by_slice,
            single=not (self.frames.axes or self.source.rgb or self.layout.as_gathers),
            lazy=self.source.lazy,
        )

    def call(self, image: Any, arguments: Mapping[str, Any]) -> Call:
        """The call on one image, whose resolution and windows are noted for the user to see."""
        self.layout.announce()
        if self.doubt:
            advice = "set its axis_labels, such as to ('c', 'y', 'x') or ('z', 'y', 'x')"
            warnings.warn(f"{self.doubt}, and are filtered together: {advice}", stacklevel=1)
        call = Call(self.operation, image, arguments)
        self.resolution = call.inputs.get("resolution")
        for each in self.operation.parameters:
            if isinstance(each, MeasuredWindow) and each.is_measured(arguments):
                self.windows[each.label] = call.arguments[each.name]
        return call

    def image(self, frame: Frame) -> Any:
        return self.frames.image(self._sliceable(self.source.array), frame)

    def arguments(self, frame: Frame) -> dict[str, Any] | None:
        """The function's arguments for one frame, or None if all the clicks are in other frames."""
        arguments = dict(self._asked.defaults)
        arguments.pop("progress", None)
        for name, value in self._values.items():
            parameter = self.parameters.get(name)
            if isinstance(value, _Clicked):
                points = self.frames.points(value.points, frame)
                if len(value.points) and not len(points) and name not in arguments:
                    return None
                value = points if isinstance(parameter, Points) else self._wells(value, frame)
            elif isinstance(parameter, Wells) and is_paths(value):
                like = self.source.volume if not self.frames.axes else None
                value = read_wells(
                    value, like or self.frames.image_shape, **well_keywords(self._values)
                )
            elif isinstance(value, Picks):
                value = value.of_frame(self.frames, frame)
            elif isinstance(value, Source):
                value = self._other_image(parameter, value, frame)
                if (faults := self._faults.get(name)) is not None and value.shape == faults._shape:
                    value, painted = faults._blank_labels(), value
                    value[...] = painted  # so that only the faults that were edited are rebuilt
            arguments[name] = value
        spacing, volume = arguments.get("spacing"), self.source.volume
        if isinstance(spacing, str) and spacing == FILE and volume is None:
            arguments["spacing"] = self._voxel_size()
        arguments = with_geometry(arguments, volume)
        kept = {name: each for name, each in arguments.items() if name not in WELL_KEYWORDS}
        return self.layout.adapted(kept)

    def _voxel_size(self) -> tuple[float, ...]:
        axes = self.frames.image_axes
        sizes = self.source.sizes(axes)
        if sizes is None or {self.source.steps[axis][:2] for axis in axes} == {(1, "")}:
            raise ValueError(f"{self.source.name} has no voxel size: give spacing in numbers")
        return sizes

    def _sliceable(self, array: Any) -> Any:
        return sliceable(array) if self.frames.axes else array

    def fingerprint(self, names: Collection[Any] | None = None) -> list[Any]:
        """Equal for requests on the same frame of the same data, with these arguments the same.

        A function among the names is called with all the arguments, and must give the same.
        """
        marks: list[Any] = [self.frames, self.frames.holding(self.index), self.source.order]
        marks.append(self.source.identity)
        for name, value in self._values.items():
            if isinstance(value, Source):
                marks.append((name, value.identity, value.order))
            elif isinstance(value, Picks):
                marks.append((name, value.times.tobytes()))
            elif names is None or name in names:
                marks.append((name, repr(value)))
        arguments = self._asked.defaults | self._values
        return marks + [each(arguments) for each in names or () if callable(each)]

    def _check_names(self, given: Mapping[str, Any]) -> None:
        operation = self._asked
        known = {*operation.defaults, *self.parameters} - {"progress"}
        if any(isinstance(each, Wells) for each in operation.parameters):
            known.update(WELL_KEYWORDS)
        for name in given.keys() - known:
            raise ValueError(f"{operation.name} has no argument {name!r}, only {sorted(known)}")
        for name, parameter in self.parameters.items():
            if name not in operation.defaults and given.get(name) is None:
                raise ValueError(f"{operation.name} needs {name}: {parameter.help}")

    def _take(self, parameter: Parameter | None, value: Any) -> tuple[Any, Any]:
        """An argument as it is used, and as it is recorded."""
        if isinstance(parameter, Points | Wells) and isinstance(value, layers.Points):
            points = picks.positions(value, self.source)
            if isinstance(parameter, Wells):
                features = {
                    name: column.to_numpy(copy=True) for name, column in value.features.items()
                }
                return _Clicked(points, features), Origin.of(value)
            value = [tuple(point) for point in np.rint(points).astype(int).tolist()]
        elif isinstance(parameter, Dip) and isinstance(value, layers.Shapes):
            value = picks.drawn_dip(value, self.source, self.frames.image_axes)
        elif isinstance(parameter, Horizon) and parameter.several and value is not None:
            return take_horizons(value, self.source)
        elif isinstance(parameter, Horizon) and HORIZON in getattr(value, "metadata", ()):
            return take_horizon(value, self.source)
        elif isinstance(parameter, Image | Horizon | Wells) and isinstance(
            value, layers.Image | layers.Labels
        ):
            return Source.of(value), Origin.of(value)
        elif isinstance(value, layers.Layer):
            name = parameter.name if parameter else "this argument"
            raise ValueError(f"{name} cannot be taken from a {type(value).__name__} layer")
        if isinstance(parameter, Points) and self.frames.axes and np.size(value):
            return _Clicked(np.atleast_2d(value), {}), value
        if isinstance(parameter, Wells) and is_paths(value):
            paths = value if isinstance(value, list | tuple) else [value]
            value = [os.path.abspath(path) for path in paths]  # noqa: PTH100
        return value, value

    def _wells(self, clicked: _Clicked, frame: Frame) -> np.ndarray:
        here = self.frames.within(clicked.points, frame)
        features = {name: column[here] for name, column in clicked.features.items()}
        points = self.frames.points(clicked.points, frame)
        return wells_from_points(
            points, features, self.frames.image_shape, self._values.get("column")
        )

    def _other_image(self, parameter: Parameter | None, other: Source, frame: Frame) -> Any:
        """One with all the source's axes has frames too. One with fewer serves every frame."""
        array, lacked = other.array, getattr(parameter, "lacks_axis", None)
        array = self.frames.companion(self._sliceable(array), frame, other.name, len(other.shape))
        array = grey(array) if other.rgb else array
        if (
            lacked is not None
            and array.ndim == len(self.frames.image_shape)
            and array.shape[lacked] == 1
        ):
            array = np.squeeze(array, lacked)
        return array


def layer_kinds(operation: Operation) -> tuple[type[layers.Layer], ...]:
    """Those that an operation takes as its image."""
    return (layers.Image, layers.Labels) if operation.on_labels else (layers.Image,)


def suited_defaults(
    operation: Operation, source: Source, frames: Frames, chosen: Mapping[str, Any]
) -> dict[str, Any]:
    """Arguments for an image that is not seismic, where the function's defaults would not suit.

    An image with no negative values is of intensities, whose zeros are data. Windows are round in
    the world, and angles are true there. With the `chosen` arguments a window may be measured
    instead.
    """
    suited: dict[str, Any] = {}
    if source.of_labels:
        return dict(operation.on_labels)
    if source.seismic:
        return suited
    defaults = operation.defaults
    if "mute" in defaults and source.colours["contrast_limits_range"][0] >= 0:
        suited |= {"mute": False, **operation.on_intensities}
    sizes = np.array(source.sizes(frames.image_axes) or [1])
    if np.ptp(sizes) or (operation.gives_table and sizes[0] != 1):
        if "spacing" in defaults:
            suited["spacing"] = tuple(sizes.tolist())
        for each in operation.parameters:
            if isinstance(each, MeasuredWindow) and each.applies({**defaults, **suited, **chosen}):
                continue
            if isinstance(each, Number) and each.several and each.name in _WINDOWS:
                widths = (defaults[each.name] or SIGMA) * sizes.min() / sizes
                suited[each.name] = tuple(round(max(float(w), each.minimum), 2) for w in widths)
    return suited


def grey(colours: Any) -> Any:
    return sliceable(colours)[..., :3].mean(axis=-1, dtype=np.float32)


def is_paths(value: Any) -> bool:
    values = value if isinstance(value, list | tuple) else [value]
    return bool(values) and all(isinstance(each, str | os.PathLike) for each in values)


def _middle(viewer: ViewerModel) -> list[float]:
    """The point of the world in the middle of the canvas."""
    point = list(viewer.dims.point)
    for axis, place in zip(
        viewer.dims.displayed[::-1], viewer.scene.camera.center[::-1], strict=False
    ):
        point[axis] = place
    return point


def _views(operation: Operation, names: Iterable[str] | None) -> tuple[View, ...]:
    if names is None:
        return tuple(view for view in operation.views if view.shown)
    known = [view.name for view in operation.views]
    names = [names] if isinstance(names, str) else list(names)
    for name in names:
        if name not in known:
            raise ValueError(f"{operation.name} has no view {name!r}, only {known}")
    if not names:
        raise ValueError("nothing is chosen to be shown")
    return tuple(view for view in operation.views if view.name in names)
