"""Orientation, curvature and semblance."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..core import curvature
from ..core._shared.field import long_axes
from ..core._shared.progress import Progress
from ..core._tensors import angles
from ..core._windowed_semblance import WINDOWS
from ..core.label_orientation import orientation_table
from ..core.orientation import ATTRIBUTES, ON_MAP, orientation, usual_window
from ..core.resolution import Resolution, Scales
from ..core.semblance import KINDS, default_half_widths, semblance
from . import _orientation_views as views
from ._common import (
    GUIDE,
    MUTE,
    RESOLUTION,
    SIGMA,
    combined_reach,
    guide_resolution,
    orientation_reach,
    prepare_guide,
)
from ._model import (
    Arguments,
    Choice,
    Look,
    MeasuredWindow,
    Number,
    Operation,
    Regions,
    View,
    ViewSetting,
)

_WINDOW = MeasuredWindow(
    SIGMA.name,
    SIGMA.label,
    "Larger is steadier in noise; smaller follows tighter bends and single fibres. Auto follows "
    "the width of the fibres, and is 8 for layers.",
    minimum=SIGMA.minimum,
    maximum=SIGMA.maximum,
    step=SIGMA.step,
    unit=SIGMA.unit,
    several=True,
    words={"auto": None},
    measure=lambda image, arguments: usual_window(
        image, arguments.get("attribute", "angle"), arguments["spacing"]
    ),
)
_GRADIENT_SIGMA = Number(
    "gradient_sigma",
    "Gradient width",
    "Larger ignores finer detail and noise.",
    minimum=0.5,
    maximum=8,
    step=0.25,
    unit="samples",
    several=True,
)
_TRUE_ANGLES = "The size of a pixel or voxel along each axis, for true angles."
_SPACING = Number(
    "spacing",
    "Spacing",
    "The step along each axis, for true angles, and slopes in such a unit as ms/m.",
    plain=("Spacing", _TRUE_ANGLES),
    minimum=0.001,
    step=0.001,
    several=True,
    words={"samples": None, "file": "file"},
)
_CONVENTION = Choice(
    "convention",
    "Angles run",
    "From the horizontal, from -90 to 90; or as a compass, from 0 at the top to 180.",
    choices=tuple(angles.CONVENTIONS),
)


def _curvature_resolution(image: Any, arguments: Arguments) -> Resolution | None:
    measures = curvature.follows_period(*(arguments[name] for name in ("scale", "sigma", "guide")))
    return guide_resolution(image, arguments) if measures else None


def _with_curvature_windows(arguments: Arguments) -> Arguments:
    """Return the arguments with the defaults that `curvature` has at the nominal period."""
    unset = [name for name in ("scale", "sigma") if arguments[name] is None]
    return {**arguments, **dict.fromkeys(unset, curvature.WINDOW)}


def _curvature_reach(arguments: Arguments, ndim: int) -> tuple[int, ...]:
    windows, found = _with_curvature_windows(arguments), arguments["resolution"]
    reaches = {
        "sigma": orientation_reach(windows, exact=True),
        "scale": 4 * np.max(windows["scale"]) + 1,
    }
    stretch = Scales(found).longest_stretch if isinstance(found, Resolution) else 1
    down = (reach * (stretch if arguments[name] is None else 1) for name, reach in reaches.items())
    across, along = combined_reach(*reaches.values()), combined_reach(*down)
    time = long_axes(found.shape)[-1] if isinstance(found, Resolution) else ndim - 1
    return tuple(along if axis == time else across for axis in range(ndim))


def _prepare_curvature(
    image: Any, arguments: Arguments, progress: Progress | None
) -> dict[str, Any]:
    """Return the tensors, unless they would be those of decimated traces."""
    found = _curvature_resolution(image, arguments)
    if found and curvature.decimates(Scales(found), arguments["sigma"], arguments["guide"]):
        return {}
    return prepare_guide(image, _with_curvature_windows(arguments), progress)


def semblance_reach(arguments: Arguments, ndim: int) -> int:
    """The halo of `semblance`."""
    given = (arguments.get("inner"), arguments.get("outer"))
    widths = [u if g is None else g for g, u in zip(given, default_half_widths(ndim), strict=True)]
    return combined_reach(orientation_reach(arguments), *(2.2 * width + 3 for width in widths))


def _half_width(name: str, label: str, help: str) -> Number:
    return Number(name, label, help, maximum=40, unit="samples", words={"usual": None}, main=True)


OPERATIONS = (
    Operation(
        name="orientation",
        title="Orientation",
        help="The direction and shape of layers or fibres, from structure tensors.",
        function=orientation,
        parameters=(
            Choice(
                "attribute",
                "Attribute",
                "Dip, azimuth and slopes are of layers. Angle, coherency, trend and plunge are of "
                "fibres, the last two in 3D.",
                choices=ATTRIBUTES,
                main=True,
            ),
            replace(_WINDOW, applies=views.of_fibres, main=True),
            ViewSetting(
                "vector_spacing",
                "Vector spacing",
                "The distance from one vector or ellipse to the next. Smaller is denser.",
                minimum=2,
                maximum=64,
                unit="samples",
                integer=True,
                words={"auto": None},
                main=True,
            ),
            _GRADIENT_SIGMA,
            _SPACING,
            Number(
                "bearings",
                "Bearings",
                "Of the first two axes, clockwise from north, for azimuth and trend from north.",
                maximum=360,
                step=0.1,
                unit="degrees",
                several=True,
                words={"none": None, "file": "file"},
                acts=lambda arguments: arguments["attribute"] in ON_MAP,
            ),
            replace(_CONVENTION, acts=lambda arguments: arguments["attribute"] == "angle"),
            Regions("labels", "Labels", "Measure only in this mask. Each label gets a histogram."),
            MUTE,
        ),
        views=(
            View("attribute", "Attribute", views.attribute_look, limits=views.angle_limits),
            View("colours", "Fibres in colour", Look.COLOURS, views.colours, memory=12),
            View(
                "directions",
                "3D direction in colour",
                Look.COLOURS,
                views.directions,
                shown=False,
                memory=16,
                help="Red is along the last axis (x), green along y, and blue along the first (z).",
            ),
            View("histogram", "Histogram of fibres", Look.PLOT, views.histogram, memory=12),
            View("vectors", "Vectors", Look.VECTORS, views.vectors, memory=18),
            View(
                "ellipses",
                "Ellipses",
                Look.VECTORS,
                views.ellipses,
                shown=False,
                memory=40,
                help="Long along the features in the slice, and round where there are none.",
            ),
        ),
        halo=lambda arguments, ndim: orientation_reach(arguments, exact=True),
        on_intensities={"attribute": "angle"},
        menu="measure",
    ),
    Operation(
        name="orientation-table",
        title="Orientation table",
        help="Which way the fibres of each label run, and how well they are aligned.",
        function=orientation_table,
        parameters=(
            Regions(
                "labels",
                "Labels",
                "Each label gets a row. With none, the whole image gets one.",
                main=True,
            ),
            replace(_CONVENTION, main=True),
            replace(
                _WINDOW,
                help="That of the local directions whose spread is measured. Auto follows the "
                "width of the fibres.",
            ),
            _GRADIENT_SIGMA,
            replace(_SPACING, help=_TRUE_ANGLES),
        ),
        views=(View("table", "Table", Look.TABLE),),
        halo="A label may reach across the whole image.",
        memory=16,
        menu="measure",
    ),
    Operation(
        name="curvature",
        title="Curvature",
        help="How the layers bend: positive on anticlines, and negative in synclines.",
        function=curvature.curvature,
        parameters=(
            Choice(
                "kind",
                "Kind",
                "Most positive shows ridges, and most negative valleys. A section has only one.",
                choices=curvature.KINDS,
                main=True,
            ),
            Number(
                "scale",
                "Scale",
                "Small shows flexures and faults, and large shows folds.",
                maximum=32,
                step=0.5,
                unit="samples",
                several=True,
                words={"measured": None},
                main=True,
            ),
            GUIDE,
            replace(SIGMA, words={"measured": None}),
            RESOLUTION,
            MUTE,
        ),
        views=(View("curvature", "Curvature", Look.SIGNED),),
        halo=_curvature_reach,
        memory=11,
        resolution=_curvature_resolution,
        prepare=_prepare_curvature,
        prepare_from=("guide", "sigma", "resolution", "mute"),
        menu="measure",
    ),
    Operation(
        name="semblance",
        title="Semblance",
        help="Coherence along the layers: near 1 where they are unbroken, and low at faults.",
        function=semblance,
        parameters=(
            Choice(
                "kind",
                "Kind",
                "Planar shows faults and channels; linear shows changes along a channel or fibre; "
                "shape is whichever is there.",
                choices=KINDS,
                main=True,
            ),
            _half_width("inner", "Along layers", "Half-width; usually 4 in 2D and 2 in 3D."),
            _half_width("outer", "Across layers", "Half-width; usually 16 in 2D and 8 in 3D."),
            Choice(
                "window",
                "Window",
                "The shape of the averages. With none, each kind has its own. "
                "A boxcar is for slope and conventional semblance only.",
                choices=(None, *WINDOWS),
            ),
            GUIDE,
            SIGMA,
            MUTE,
        ),
        views=(View("semblance", "Semblance", Look.FRACTION),),
        halo=semblance_reach,
        memory=lambda arguments, shape: 28 if arguments["kind"] == "shape" else 11,
        prepare=prepare_guide,
        prepare_from=("guide", "sigma", "mute"),
        menu="measure",
    ),
)
