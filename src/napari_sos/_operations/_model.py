"""What a description of an operation holds.

An operation is described once. Its widget, its subcommand and its block-wise form are all derived
from that description, and the defaults come from the signature of its function.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

from ..core._shared.progress import Progress

Arguments = Mapping[str, Any]
"""Every argument of a function after the image, by name, with the defaults filled in."""

Halo = Callable[[Arguments, int], "int | tuple[int | None, ...] | str"]
"""From the arguments and the image's number of axes to the reach of the filter in samples: not
its exact support, but the distance beyond which the image changes a result by about 0.3%.

It gives one number, or one an axis with None for an axis that must stay whole, or a sentence on
why these arguments cannot be run by blocks.
"""


@dataclass(frozen=True)
class Parameter:
    """An argument that users set."""

    name: str
    label: str
    help: str
    main: bool = field(default=False, kw_only=True)
    """Always in view. A widget has two or three of these, and folds the rest away."""
    acts: Callable[[Arguments], bool] = field(default=lambda arguments: True, kw_only=True)
    """Whether it changes the result, given the other arguments. A widget shows it only then."""
    plain: tuple[str, str] | None = field(default=None, kw_only=True)
    """Its label and help for an image that is not seismic, where those speak of traces."""


@dataclass(frozen=True, kw_only=True)
class Number(Parameter):
    """A number. The range is that of its slider; the function itself does the checking."""

    minimum: float = 0
    maximum: float = 100
    step: float = 1
    unit: str = ""
    integer: bool = False
    words: Mapping[str, Any] = field(default_factory=dict)
    """Other values, by the word that users pick, such as ``{"auto": "auto", "off": None}``."""
    several: bool = False
    """A sequence of numbers is taken too, such as one for each axis or band."""


@dataclass(frozen=True, kw_only=True)
class TensorWindow(Number):
    """The sigma of structure tensors, which take the more memory the smaller it is."""


@dataclass(frozen=True, kw_only=True)
class MeasuredWindow(TensorWindow):
    """A window that, left at None, is measured on a few parts of the whole image.

    Whoever runs the function on blocks measures it first, since the halo depends on it.
    """

    measure: Callable[[Any, Arguments], Any]
    applies: Callable[[Arguments], bool] = lambda arguments: True

    def is_measured(self, arguments: Arguments) -> bool:
        return arguments[self.name] is None and self.applies(arguments)


@dataclass(frozen=True, kw_only=True)
class ViewSetting(Number):
    """A number that only the layers in the viewer use. It is None unless it is given.

    It is among the arguments of a `Run`, but the function and the subcommand do not take it.
    """


@dataclass(frozen=True, kw_only=True)
class Choice(Parameter):
    """One of a few values. None is shown and typed as "none"."""

    choices: tuple[Any, ...]
    stands_for: Callable[[Arguments], Mapping[Any, Any]] = lambda arguments: {}
    """Choices that do the same as another one, given the other arguments. A widget hides them."""


@dataclass(frozen=True)
class Flag(Parameter):
    """On or off."""


@dataclass(frozen=True, kw_only=True)
class Image(Parameter):
    """Another image on the same grid: a layer, a file, or an array cut into the same blocks."""

    lacks_axis: int | None = None
    """An axis of the first image that this one has not, as a stack lacks the offset axis, -2."""
    words: Mapping[str, Any] = field(default_factory=dict, hash=False)
    """What else it may be, by the word that users pick. The first is the default."""


@dataclass(frozen=True, kw_only=True)
class Regions(Image):
    """Labels or a mask. A widget offers only Labels layers, whose features take any table."""


@dataclass(frozen=True)
class Points(Parameter):
    """Index tuples: a Points layer, or a flag that is repeated."""


@dataclass(frozen=True)
class Dip(Parameter):
    """Degrees, positive where time grows with the index: one for each lateral axis, or None.

    It is typed, or drawn as a line in a Shapes layer.
    """


@dataclass(frozen=True)
class Wells(Parameter):
    """An image that is NaN except at wells, from tables, LAS files or a Points layer."""


@dataclass(frozen=True, kw_only=True)
class Horizon(Parameter):
    """A time in samples for each trace: a horizon's layer, or its file."""

    or_relative_time: bool = False
    """An image of relative time is taken too."""
    several: bool = False
    """It is a list of any number of horizons, or None."""


class Look(Enum):
    """What kind of thing a view is, and so which layer shows it and in what colours."""

    AMPLITUDE = auto()
    """An image in the units of the source, on the source's colour scale."""
    FLATTENED = auto()
    """The same, with samples that have moved along their traces."""
    FRACTION = auto()
    """An image from 0 to 1, in grey."""
    OVERLAY = auto()
    """An image from 0 to 1, in colour over the source and clear where it is low."""
    SIGNED = auto()
    """An image on its own scale, symmetric about 0."""
    VALUE = auto()
    """An image on its own scale."""
    CYCLIC = auto()
    """An image of angles from -180 to 180 degrees, or between the view's `limits`."""
    HUE = auto()
    """The same, in hues that tint the source."""
    COLOURS = auto()
    """8-bit red, green and blue, on one more axis."""
    LABELS = auto()
    """An integer or boolean image."""
    VECTORS = auto()
    """`Lines`, by the axis in whose slices they lie. Those at -1 are for the 3D view."""
    SURFACE = auto()
    """Vertices in samples, and triangles."""
    HORIZON = auto()
    """A time in samples for each trace, NaN where there is none."""
    MAP = auto()
    """A `Map`."""
    FAULTS = auto()
    """A `Faults`."""
    PLOT = auto()
    """A `Plot`, shown in the widget."""
    TABLE = auto()
    """A `Table` with a row for each label, shown in the widget."""


IMAGE_LOOKS = frozenset(Look) - {
    Look.COLOURS,
    Look.VECTORS,
    Look.SURFACE,
    Look.HORIZON,
    Look.MAP,
    Look.FAULTS,
    Look.PLOT,
    Look.TABLE,
}

Table = Mapping[str, Any]
"""Columns of numbers, by name."""


@dataclass(frozen=True)
class Lines:
    """Line segments, each with a colour and with measures."""

    segments: Any
    """(count, 2, ndim) starts and extents in samples."""
    colours: Any
    """(count, 3) red, green and blue, from 0 to 1."""
    features: Table


@dataclass(frozen=True)
class Map:
    """A value for each trace, and the time in samples at which it was taken."""

    values: Any
    times: Any
    name: str


@dataclass(frozen=True)
class Plot:
    """Curves over one axis, or a picture."""

    x_label: str
    y_label: str
    x: Any = None
    curves: Mapping[str, Any] = field(default_factory=dict)
    picture: Any = None
    extent: tuple[float, float, float, float] | None = None
    """Left, right, bottom and top of the picture."""
    wheel: Any = None
    """For a colour wheel: the x of each whole degree counterclockwise from the right. Hues run
    once round over the range of x."""


@dataclass(frozen=True)
class Run:
    """A finished call, from which views are made."""

    image: Any
    arguments: Arguments
    result: Any


@dataclass(frozen=True)
class View:
    """Something to show of a run."""

    name: str
    label: str
    look: Look | Callable[[Run], Look]
    make: Callable[[Run], Any] = lambda run: run.result
    """Gives None where the view does not apply, as a surface does not in 2D."""
    shown: bool = True
    """Whether it is made unless the user says otherwise."""
    halo: int = 0
    """Samples that it reaches beyond the operation's halo."""
    memory: float = 1
    """Peak memory while it is made, in float32 copies of the image."""
    limits: Callable[[Arguments], tuple[int, int]] = lambda arguments: (-180, 180)
    """Of its angles, if its look is cyclic."""
    help: str = "Show this after a run."

    def look_for(self, run: Run) -> Look:
        return self.look(run) if callable(self.look) else self.look


@dataclass(frozen=True)
class Statistic:
    """An argument that, left at None, is a percentile over the whole image.

    Whoever runs the function on parts of an image takes it once, and passes it to every part.
    """

    name: str
    percentile: float
    measure: Callable[[Any, Arguments], Any]
    """From a part of the image to values of its shape, NaN where they do not count."""
    halo: Callable[[Arguments, int], int | tuple[int, ...]]
    applies: Callable[[Arguments], bool] = lambda arguments: True


@dataclass(frozen=True, kw_only=True)
class Operation:
    """A public function of an image, described for widgets, subcommands and blocks."""

    name: str
    """The subcommand, such as "mh-smooth"."""
    title: str
    """The widget's name."""
    help: str
    function: Callable[..., Any]
    parameters: tuple[Parameter, ...]
    views: tuple[View, ...]
    """The first is the function's own result."""
    halo: Halo | str
    """The reach of the filter, or a sentence on why it cannot be run by blocks."""
    ndims: tuple[int, ...] = (2, 3)
    statistics: tuple[Statistic, ...] = ()
    resolution: Callable[[Any, Arguments], Any] | None = None
    """From the whole image to its argument `resolution` in full, or None if that is not used. It
    reads a few sections, and comes before all else, since the halo depends on it."""
    noise: Callable[[Any, Arguments], Any] | None = None
    """From the whole image to its argument `noise` in full. It reads a few tiles."""
    footprint: Callable[[Any, Arguments], Any] | None = None
    """From the whole image to the one whose footprint the call allows for, or None if it does not.
    Each part is then given its own as the argument `footprint`, which takes no halo."""
    memory: float | Callable[[Arguments, tuple[int, ...]], float] = 10
    """Peak memory in float32 copies of the image, or a function of the arguments and the shape.
    It is for the usual `sigma` and no gaps: the estimate adds what those cost."""
    drops_axis: int | None = None
    """An axis of the image that the result has not."""
    fills: bool = False
    """Whether its purpose is to give data to traces that have none."""
    source: str | None = None
    """The argument that takes the image, where it is not the first."""
    prepare: Callable[[Any, Arguments, Progress | None], dict[str, Any]] | None = None
    """Does the work that many calls on one image share, as a preview's do. It gives arguments to
    replace, which can be sliced like the image and leave the result as it was."""
    prepare_from: tuple[str | Callable[[Arguments], Any], ...] = ()
    """The arguments on which `prepare` depends, or functions of the arguments."""
    widget_defaults: Arguments = field(default_factory=dict, hash=False)
    """Where the widget's controls start, if not at the function's defaults."""
    on_labels: Arguments = field(default_factory=dict, hash=False)
    """The defaults for a Labels layer as the image. Without any, it takes no such layer."""
    on_intensities: Arguments = field(default_factory=dict, hash=False)
    """The defaults for a layer that is not seismic and has no negative values."""
    menu: str = "filter"
    """Its place in napari's Layers menu: "filter", "measure" or "segment"."""

    @property
    def defaults(self) -> dict[str, Any]:
        """The function's defaults. An argument that must be given is absent."""
        parameters = dict(inspect.signature(self.function).parameters)
        del parameters[self.source or next(iter(parameters))]
        own = {name: p.default for name, p in parameters.items() if p.default is not p.empty}
        return own | dict.fromkeys(self.view_settings)

    @property
    def view_settings(self) -> list[str]:
        """The names of the arguments that the function does not take."""
        return [each.name for each in self.parameters if isinstance(each, ViewSetting)]

    @property
    def gives_table(self) -> bool:
        """Whether its result is a table, whose numbers are in the unit of its `spacing`."""
        return self.views[0].look is Look.TABLE

    def call(self, image: Any, /, **arguments: Any) -> Any:
        """Run the function on an image."""
        for name in self.view_settings:
            arguments.pop(name, None)
        if self.source is None:
            return self.function(image, **arguments)
        return self.function(**{self.source: image}, **arguments)
