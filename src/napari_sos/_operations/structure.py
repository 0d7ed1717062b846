"""Orientation, curvature and semblance."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..core import curvature
from ..core._shared.field import prepare
from ..core._tensors import angles
from ..core._tensors.fibre_views import angle_histograms, colour_survey
from ..core._windowed_semblance import WINDOWS
from ..core.orientation import (
    ATTRIBUTES,
    OF_FIBRES,
    ON_MAP,
    feature_vectors,
    orientation,
    world_tensors,
)
from ..core.semblance import KINDS, default_half_widths, semblance
from ..core.tensors import StructureTensors
from ._common import GUIDE, MUTE, SIGMA, combined_reach, orientation_reach, prepare_guide
from ._model import Arguments, Choice, Image, Look, Number, Operation, Plot, Run, View

_LOOKS = {
    **dict.fromkeys(("dip", "slope", "plunge"), Look.VALUE),
    **dict.fromkeys(("slope_0", "slope_1"), Look.SIGNED),
    **dict.fromkeys(ON_MAP, Look.CYCLIC),
    "angle": Look.HUE,
}


def _attribute_look(run: Run) -> Look:
    attribute = run.arguments["attribute"]
    if attribute == "dip" and run.result.ndim == 2:
        return Look.SIGNED
    return _LOOKS.get(attribute, Look.FRACTION)


def _vectors(run: Run) -> object:
    options = {name: run.arguments[name] for name in ("sigma", "gradient_sigma", "mute")}
    within = None if run.arguments["labels"] is None else ~np.isnan(run.result)
    fibres = run.arguments["attribute"] in OF_FIBRES
    return feature_vectors(run.image, fibres=fibres, within=within, **options)


def _angle_limits(arguments: Arguments) -> tuple[int, int]:
    if arguments["attribute"] in ON_MAP:
        return (-180, 180) if arguments["bearings"] is None else (0, 360)
    if arguments["attribute"] == "plunge":
        return 0, 90
    return angles.CONVENTIONS[arguments["convention"]]


def _measured(run: Run, measure: Callable[[StructureTensors], np.ndarray]) -> np.ndarray:
    """Something more of the tensors that gave the result."""
    field = prepare(run.image, mute=run.arguments["mute"], squeeze=False, centre=True)
    options = (run.arguments[name] for name in ("sigma", "gradient_sigma", "spacing"))
    return field.attribute(measure(world_tensors(field, *options)))


def _colours(run: Run) -> np.ndarray | None:
    if run.arguments["attribute"] != "angle":
        return None
    hue = (run.result - _angle_limits(run.arguments)[0]) / 180
    return colour_survey(hue, _measured(run, angles.coherency), run.image)


def _histogram(run: Run) -> Plot | None:
    attribute, labels = run.arguments["attribute"], run.arguments["labels"]
    if attribute not in ("angle", "trend", "plunge"):
        return None
    labels = None if labels is None else np.asarray(labels)
    weights, limits = _measured(run, angles.contrast), _angle_limits(run.arguments)
    middles, shares = angle_histograms(run.result, weights, limits, labels)
    curves = {"Share" if labels is None else f"Label {n}": each for n, each in shares.items()}
    if not curves:
        raise ValueError("labels has no sample that is not 0, so there is no histogram")
    name, wheel = f"{attribute.capitalize()} (degrees)", None
    if attribute == "angle":
        convention = run.arguments["convention"]
        name = f"Angle (degrees, {convention})"
        wheel = angles.in_convention(np.arange(360), convention)
    return Plot(name, "Share (%)", middles, curves, wheel=wheel)


def _curvature_reach(arguments: Arguments, ndim: int) -> int:
    smoothing = 4 * np.max(arguments["scale"]) + 1
    return combined_reach(orientation_reach(arguments, exact=True), smoothing)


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
        help="Dip, azimuth and shape of the layers or fibres, from structure tensors.",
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
            replace(SIGMA, main=True),
            Number(
                "gradient_sigma",
                "Gradient width",
                "Larger ignores finer detail and noise.",
                minimum=0.5,
                maximum=8,
                step=0.25,
                unit="samples",
                several=True,
            ),
            Number(
                "spacing",
                "Spacing",
                "The step along each axis, for true angles, and slopes in such a unit as ms/m.",
                minimum=0.001,
                step=0.001,
                several=True,
                words={"samples": None, "file": "file"},
            ),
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
            Choice(
                "convention",
                "Angles run",
                "From the horizontal, from -90 to 90; or as a compass, from 0 at the top to 180.",
                choices=tuple(angles.CONVENTIONS),
                acts=lambda arguments: arguments["attribute"] == "angle",
            ),
            Image("labels", "Labels", "Measure only in this mask. Each label gets a histogram."),
            MUTE,
        ),
        views=(
            View("attribute", "Attribute", _attribute_look, limits=_angle_limits),
            View("colours", "Fibres in colour", Look.COLOURS, _colours, memory=12),
            View("histogram", "Histogram of fibres", Look.PLOT, _histogram, memory=12),
            View("vectors", "Vectors", Look.VECTORS, _vectors, memory=18),
        ),
        halo=lambda arguments, ndim: orientation_reach(arguments, exact=True),
        on_intensities={"attribute": "angle"},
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
                main=True,
            ),
            GUIDE,
            SIGMA,
            MUTE,
        ),
        views=(View("curvature", "Curvature", Look.SIGNED),),
        halo=_curvature_reach,
        memory=11,
        prepare=prepare_guide,
        prepare_from=("guide", "sigma", "mute"),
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
