"""The numbers along each axis of an image, and round ones among them for ticks."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from napari.components import ViewerModel
from napari.layers import Image

from ...io.volume import Volume, numbers
from .._layers.camera import SLICED
from .._layers.map_view import MAP
from .._layers.source import Source
from .._layers.stack import TEMPORARY, is_opaque

Tick = tuple[float, str]

_TRACE_NUMBERS = ("inline", "crossline", "cdp", "offset")


@dataclass(frozen=True, eq=False)
class Scale:
    """The line number, time or length at each sample of an axis."""

    name: str
    unit: str
    values: np.ndarray

    @property
    def title(self) -> str:
        return titled(self.name, self.unit)

    def word(self, index: int) -> str:
        """A sample as it is spoken of: "inline 520", or "200 ms"."""
        value = number(self.values[index])
        return f"{value} {self.unit}" if self.unit else f"{self.name} {value}"

    def ticks(self, first: float, last: float, count: float) -> list[Tick]:
        """Up to about `count` fractional indices between two others, each with its label."""
        values, size = self.values, len(self.values)
        first, last = max(min(first, last), -0.5), min(max(first, last), size - 0.5)
        if last <= first:
            return []
        steps = np.diff(values.astype(float))
        if size > 1 and steps[0] and np.allclose(steps, steps[0], atol=0):
            start, step = float(values[0]), float(steps[0])
            low, high = sorted((start + first * step, start + last * step))
            if self.unit or round_step(high - low, count) > abs(step):
                return [((v - start) / step, label) for v, label in round_values(low, high, count)]
        # Uneven numbers, or so few lines that a round number would fall between two.
        every = max(round(round_step(last - first, count)), 1)
        indices = range(math.ceil(first / every) * every, min(math.floor(last) + 1, size), every)
        return [(index, number(values[index])) for index in indices]

    def index(self, value: float) -> int:
        """The sample nearest to a number, which must be within half a step of the ends."""
        low, high = self.values.min(), self.values.max()
        slack = (high - low) / max(len(self.values) - 1, 1) / 2
        if not low - slack <= value <= high + slack:
            ends = f"{number(low)} to {number(high)} {self.unit}".strip()
            raise ValueError(f"there is no {self.name} {number(value)}: they run from {ends}")
        return int(np.argmin(np.abs(self.values - value)))


def scales(source: Source) -> list[Scale]:
    """One for each axis, with time last."""
    axes = range(len(source.shape))
    if source.volume is not None:
        return [_of_survey(source.volume, axis) for axis in axes]
    return [_of_layer(source, axis) for axis in axes]


def ruled_layer(viewer: ViewerModel) -> Image | None:
    """The image whose numbers are shown: the top one in view, and of a survey if any is."""

    def rank(layer: Image) -> tuple[bool, ...]:
        in_view = layer.visible or SLICED in layer.metadata
        return in_view, Source.of(layer).volume is not None, is_opaque(layer)

    images = [each for each in reversed(viewer.layers) if isinstance(each, Image)]
    whole = [each for each in images if not each.metadata.keys() & {TEMPORARY, MAP}]
    return max(whole, key=rank, default=None)


def round_step(span: float, count: float) -> float:
    """The least 1, 2 or 5 times a power of ten that cuts a span into at most `count` parts."""
    least = span / max(count, 1e-3)
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least * (1 - 1e-9))


def round_values(low: float, high: float, count: float) -> list[Tick]:
    """Round numbers from `low` to `high`, each with its label."""
    if not 0 < high - low < math.inf:
        return []
    step = round_step(high - low, count)
    multiples = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return [(k * step, number(k * step)) for k in multiples]


def number(value: float) -> str:
    return f"{value + 0:.8g}"


def titled(name: str, unit: str) -> str:
    """A name with its unit, as it stands beside an axis."""
    name = "CDP" if name == "cdp" else name[:1].upper() + name[1:]
    return f"{name} ({unit})" if name and unit else name or unit


def _of_survey(volume: Volume, axis: int) -> Scale:
    name, values = volume.axes[axis], numbers(volume, axis)
    if axis == len(volume.shape) - 1:
        if volume.sample_interval:
            return Scale(name, volume.unit, values)
        return Scale("sample", "", np.arange(len(values)))
    if name == "trace":  # in file order, so a number of the headers serves if it runs one way
        for key in (key for key in _TRACE_NUMBERS if key in volume.lines):
            steps = np.diff(own := np.asarray(volume.lines[key], np.int64))
            if (steps > 0).all() or (steps < 0).all():
                return Scale(key, "", own)
    return Scale(name, "", values)


def _of_layer(source: Source, axis: int) -> Scale:
    """In the layer's scale and units, which no exaggeration changes."""
    own, shown = source.placement, source.order[axis]
    label, unit = str(own["axis_labels"][shown]), own["units"][shown]
    values = own["translate"][shown] + own["scale"][shown] * np.arange(source.shape[axis])
    name = f"axis {shown}" if label.lstrip("-").isdigit() else label
    return Scale(name, "" if str(unit) == "pixel" else f"{unit:~P}", values)
