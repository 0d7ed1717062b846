"""What the Orientation widget shows beside its attribute: colours, a histogram and glyphs."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from ..core._shared import checks
from ..core._shared.field import Field, prepare
from ..core._tensors import angles, glyphs
from ..core._tensors.fibre_views import (
    angle_histograms,
    colour_survey,
    direction_colours,
    direction_survey,
    hue_colours,
)
from ..core.orientation import (
    OF_FIBRES,
    ON_MAP,
    axis_steps,
    measure,
    usual_window,
    world_tensors,
)
from ..core.tensors import StructureTensors
from ._model import Arguments, Lines, Look, Plot, Run

_LOOKS = {
    **dict.fromkeys(("dip", "slope", "plunge"), Look.VALUE),
    **dict.fromkeys(("slope_0", "slope_1"), Look.SIGNED),
    **dict.fromkeys(ON_MAP, Look.CYCLIC),
    "angle": Look.HUE,
}
_FIBRE_FEATURES = {2: ("angle", "coherency"), 3: ("angle", "trend", "plunge", "coherency")}
_LAYER_FEATURES = {2: ("dip", "linearity"), 3: ("dip", "azimuth", "planarity", "linearity")}
_LINE_SATURATION = 0.6
"""Lines are paler than the fibres in colour, or they would vanish on those."""


def of_fibres(arguments: Arguments) -> bool:
    return arguments["attribute"] in OF_FIBRES


def attribute_look(run: Run) -> Look:
    attribute = run.arguments["attribute"]
    if attribute == "dip" and run.result.ndim == 2:
        return Look.SIGNED
    return _LOOKS.get(attribute, Look.FRACTION)


def angle_limits(arguments: Arguments) -> tuple[int, int]:
    if arguments["attribute"] in ON_MAP:
        return (-180, 180) if arguments["bearings"] is None else (0, 360)
    if arguments["attribute"] == "plunge":
        return 0, 90
    return angles.CONVENTIONS[arguments["convention"]]


def colours(run: Run) -> np.ndarray | None:
    if run.arguments["attribute"] != "angle":
        return None
    hue = (run.result - angle_limits(run.arguments)[0]) / 180
    return colour_survey(hue, _measured(run, angles.coherency), run.image)


def directions(run: Run) -> np.ndarray | None:
    if run.result.ndim != 3:
        return None
    tensors = _tensors(run)[1]
    return direction_survey(tensors.w, angles.coherency(tensors), run.image, np.isnan(run.result))


def histogram(run: Run) -> Plot | None:
    attribute, labels = run.arguments["attribute"], run.arguments["labels"]
    if attribute not in ("angle", "trend", "plunge"):
        return None
    labels = None if labels is None else np.asarray(labels)
    weights, limits = _measured(run, angles.contrast), angle_limits(run.arguments)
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


def vectors(run: Run) -> dict[int, Lines]:
    return _lines(run, glyphs.vectors, fibres=of_fibres(run.arguments))


def ellipses(run: Run) -> dict[int, Lines]:
    return _lines(run, glyphs.ellipses)


def _tensors(run: Run) -> tuple[Field, StructureTensors]:
    """Return the tensors that gave the result, and the field that they were measured on."""
    arguments = run.arguments
    field = prepare(run.image, mute=arguments["mute"], squeeze=False, centre=True)
    sigma, spacing = arguments["sigma"], arguments["spacing"]
    sigma = usual_window(run.image, arguments["attribute"], spacing) if sigma is None else sigma
    return field, world_tensors(field, sigma, arguments["gradient_sigma"], spacing)


def _measured(run: Run, what: Callable[[StructureTensors], np.ndarray]) -> np.ndarray:
    field, tensors = _tensors(run)
    return field.attribute(what(tensors))


def _lines(
    run: Run, draw: Callable[..., Mapping[int, glyphs.Glyphs]], **options: bool
) -> dict[int, Lines]:
    """Return each set of glyphs with its colours and its features."""
    arguments = run.arguments
    if (every := arguments["vector_spacing"]) is not None:
        every = checks.number("vector_spacing", every, 1, 1e9)
    field, tensors = _tensors(run)
    drawn = field.live_mask & ~np.isnan(run.result)
    if of_fibres(arguments):
        drawn &= glyphs.clear_of_background(tensors)
    steps = axis_steps(arguments["spacing"], tensors.ndim)
    sets = draw(tensors, drawn, steps, every, **options)
    return {axis: _described(each, arguments, min(steps)) for axis, each in sets.items()}


def _described(made: glyphs.Glyphs, arguments: Arguments, least_step: float) -> Lines:
    local, convention = made.tensors, arguments["convention"]
    ndim, sides = local.ndim, made.segments.shape[1]
    bearings = arguments["bearings"] if ndim == 3 else None
    names = (_FIBRE_FEATURES if of_fibres(arguments) else _LAYER_FEATURES)[ndim]
    features = {name: measure(local, name, convention, bearings).ravel() for name in names}
    features["energy"] = local.eigenvalues.sum(axis=-1).ravel() / least_step**2
    if ndim == 2:
        hue = (angles.fibre_angle(local, convention) - angles.CONVENTIONS[convention][0]) / 180
        rgb = hue_colours(hue, _LINE_SATURATION)
    else:
        rgb = direction_colours(local.w if of_fibres(arguments) else made.directions)
    return Lines(
        made.segments.reshape(-1, 2, ndim),
        np.repeat(rgb.reshape(-1, 3), sides, axis=0),
        {name: np.repeat(values, sides) for name, values in features.items()},
    )
