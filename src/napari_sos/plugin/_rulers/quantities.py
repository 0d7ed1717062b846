"""What the values of a layer are, in what unit, and the colours that stand for them."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from napari.components import ViewerModel
from napari.layers import Image, Layer, Points, Surface

from ..._operations import catalogue
from ..._operations._model import Look
from ...core.flattening import AT_THE_PICK
from ...io.volume import Volume
from .._layers.camera import SLICE_OF
from .._layers.channels import _COVERING
from .._layers.colours import colouring_feature
from .._layers.faults import FAULTS
from .._layers.map_view import HORIZON, MAP
from .._layers.record import Record, record_of
from .._layers.stack import is_opaque
from .._layers.volumes import VOLUME, runs_down
from .scales import Tick, number, round_values, titled

QUANTITY = "quantity"
"""The key in an image's metadata of what its user says that it holds, as in "velocity (m/s)"."""

_UNITS = {
    **dict.fromkeys(("dip", "azimuth", "strike", "angle", "plunge", "trend"), "degrees"),
    **dict.fromkeys(("throw", "shifts", "relative time"), "samples"),
    "slope": "samples/trace",
    "curvature": "samples/trace²",
}
"""By the name of the quantity. One that is not here has none, as a likelihood has none."""

_MOST_BARS = 3


@dataclass(frozen=True)
class Quantity:
    """A layer's value v is ``start + step * v`` of the unit."""

    name: str
    unit: str = ""
    start: float = 0.0
    step: float = 1.0

    def word(self, value: float) -> str:
        value = self.start + self.step * value
        digits = f"{value:.0f}" if 1e4 <= abs(value) < 1e7 else f"{value:.4g}"
        return f"{self.name} {digits} {self.unit}".strip()


@dataclass(frozen=True, eq=False)
class ColourBar:
    title: str
    low: float
    high: float
    colours: np.ndarray
    """RGBA from 0 to 1, at even steps from `low` to `high`."""
    downwards: bool = False
    """Whether values grow down the bar, as times do."""

    def short_ticks(self, count: float) -> tuple[str, list[Tick]]:
        """Ticks of few digits, after what the title must then say of their power of ten."""
        ticks = round_values(self.low, self.high, min(max(count, 2.5), 7))
        power = math.floor(math.log10(max(abs(self.low), abs(self.high))))
        if -2 <= power <= 3:
            return "", ticks
        return f", \N{MULTIPLICATION SIGN} 1e{power}", [
            (v, number(v / 10**power)) for v, _ in ticks
        ]


def quantity(viewer: ViewerModel, layer: Layer) -> Quantity:
    """Of an image's samples, or of the colours of a surface or of points."""
    whole = layer.metadata.get(SLICE_OF)
    layer = next((each for each in viewer.layers if each.unique_id == whole), layer)
    record = record_of(layer)
    volume = _volume(viewer, layer)
    if QUANTITY in layer.metadata:
        return _as_read(layer)
    if isinstance(layer, Image) or MAP in layer.metadata:
        found = _measured(viewer, record) if record else _as_read(layer)
    elif HORIZON in layer.metadata or (record and _view(record).look is Look.SURFACE):
        if volume is None or not volume.sample_interval:
            return Quantity("sample")
        return Quantity(volume.axes[-1], volume.unit, volume.first_sample, volume.sample_interval)
    elif isinstance(layer, Points):
        found = _named(colouring_feature(layer) or layer.name)
    else:
        found = _named("throw") if FAULTS in layer.metadata else Quantity(layer.name)
    if found.unit == "samples" and volume is not None and volume.sample_interval:
        return replace(found, unit=volume.unit, step=volume.sample_interval)
    return found


def colour_bars(viewer: ViewerModel) -> list[ColourBar]:
    """One for each quantity whose colours can be seen, from the top layer down."""
    bars: dict[tuple[Any, ...], ColourBar] = {}
    for layer in in_sight(viewer):
        if (bar := _colour_bar(viewer, layer)) is not None:
            bars.setdefault((bar.title, bar.low, bar.high, bar.colours.tobytes()), bar)
    return list(bars.values())[:_MOST_BARS]


def in_sight(viewer: ViewerModel) -> list[Layer]:
    """The visible layers from the top down, as far as an image that covers all beneath it."""
    flat, layers = viewer.dims.ndisplay == 2, list[Layer]()
    for layer in reversed(viewer.layers):
        if not layer.visible or not layer.opacity:
            continue
        if flat and isinstance(layer, Surface) and layer.ndim > 2:  # it draws nothing on a slice
            continue
        if flat and any(_covers(above, layer) for above in layers):
            continue
        layers.append(layer)
    return layers


def _covers(above: Layer, layer: Layer) -> bool:
    if not (is_opaque(above) and above.opacity == 1 and above.blending in _COVERING):
        return False
    if isinstance(above.data, np.ndarray) and MAP not in above.metadata:
        record = record_of(above)  # throws and the like are NaN but on a few samples
        sparse = record is not None and _view(record).look is not Look.AMPLITUDE
        if sparse and np.isnan(above.data.flat[:: above.data.size // 997 + 1]).mean() > 0.5:
            return False
    over, under = (each.extent.world[:, -min(above.ndim, layer.ndim) :] for each in (above, layer))
    sliced = over[0] == over[1]  # as a preview is, or a map
    inside = (over[0] <= under[0] + 1e-6) & (under[1] <= over[1] + 1e-6)
    return bool(np.all(sliced | inside))


def _colour_bar(viewer: ViewerModel, layer: Layer) -> ColourBar | None:
    shares = np.linspace(0, 1, 128)
    if isinstance(layer, Image | Surface) and not getattr(layer, "rgb", False):
        if isinstance(layer, Surface) and np.ptp(layer.vertex_values) == 0:
            return None
        limits, colours = layer.contrast_limits, layer.colormap.map(shares**layer.gamma)
    elif isinstance(layer, Points) and colouring_feature(layer):
        limits, colours = layer.face_contrast_limits, layer.face_colormap.map(shares)
    else:
        return None
    found = quantity(viewer, layer)
    low, high = (found.start + found.step * float(limit) for limit in limits)
    downwards = found.name in ("time", "depth", "sample", "relative time")
    title = titled(found.name, found.unit)
    return ColourBar(title, low, high, colours, downwards) if low < high else None


def _view(record: Record) -> Any:
    return next(v for v in catalogue()[record.operation].views if v.name == record.views[0])


def _named(name: str) -> Quantity:
    return Quantity(name, _UNITS.get(name, _UNITS.get(name.partition("_")[0], "")))


def _as_read(layer: Layer) -> Quantity:
    """A file does not say what its samples are, but those that swing about zero are amplitudes."""
    if said := str(layer.metadata.get(QUANTITY, "")).strip():
        with_unit = re.fullmatch(r"(.+?)\s*\((.+)\)", said)
        return Quantity(with_unit[1], with_unit[2]) if with_unit else Quantity(said)
    low, high = getattr(layer, "contrast_limits", (0, 0))
    return Quantity("amplitude" if low < 0 < high and runs_down(layer.axis_labels) else "value")


def _measured(viewer: ViewerModel, record: Record) -> Quantity:
    view = _view(record)
    arguments = catalogue()[record.operation].defaults | dict(record.arguments)
    if view.look in (Look.AMPLITUDE, Look.FLATTENED, Look.MAP):
        layer = record.source.find(viewer)
        if record.source.record and (layer is None or QUANTITY not in layer.metadata):
            source = _measured(viewer, record.source.record)
        else:
            source = Quantity("value") if layer is None else _as_read(layer)
        if view.look is Look.MAP and (measure := arguments[view.name]) not in AT_THE_PICK:
            return replace(source, name=f"{measure.replace('rms', 'RMS')} {source.name}")
        return source
    # A view may be of whatever an argument names, such as the attribute "dip".
    words = (arguments.get(name) for name in (view.name, *view.label.lower().split()))
    name = next((word for word in words if isinstance(word, str)), view.label.lower())
    found = _named(name)
    if found.unit == _UNITS["slope"] and (spacing := arguments.get("spacing")) is not None:
        volume = _volume(viewer, record.source.find(viewer))
        known = isinstance(spacing, str) and volume is not None  # typed numbers have no unit
        return replace(found, unit=f"{volume.unit}/m" if known and volume else "")
    return found


def _volume(viewer: ViewerModel, layer: Layer | None) -> Volume | None:
    while layer is not None:
        if isinstance(volume := layer.metadata.get(VOLUME), Volume):
            return volume
        record = record_of(layer)
        layer = record.source.find(viewer) if record else None
    return None
