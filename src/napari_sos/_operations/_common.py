"""Parameters and views that many operations share."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..core import tensors
from ..core._shared.progress import Progress
from ..core.resolution import Resolution, resolve
from ..core.tensors import StructureTensors, structure_tensors
from ._model import Arguments, Flag, Image, Look, Number, TensorWindow, View

GUIDE = Image("guide", "Guide", "Another image whose layers and faults steer the filter.")
MUTE = Flag(
    "mute",
    "Zeros are mutes",
    "Runs of zeros at the ends of traces are no data, and stay zero. Turn off if zeros are data.",
    plain=(
        "Zeros at the edges are no data",
        "Runs of zeros that reach either end of a row are left out, as padding is.",
    ),
)
FOOTPRINT = Flag(
    "footprint",
    "Allow for footprint",
    "Take out any stripes and seams along the grid first, so that they are not taken for faults.",
)
REMOVED = View(
    "removed", "Removed part", Look.AMPLITUDE, lambda run: run.image - run.result, shown=False
)
SIGMA = TensorWindow(
    "sigma",
    "Orientation window",
    "Larger is steadier in noise; smaller follows tighter folds.",
    minimum=1,
    maximum=32,
    step=0.5,
    unit="samples",
    several=True,
)
MEASURED_SIGMA = replace(SIGMA, words={"usual": None})
RESOLUTION = Number(
    "resolution",
    "Resolution",
    "Over how many traces noise and faults are spread. Several numbers give that for each lateral "
    "axis, and then the dominant period in samples.",
    minimum=1,
    maximum=12,
    step=0.25,
    unit="traces",
    several=True,
    words={"measured": None},
)


def given_sigma(arguments: Arguments) -> Any:
    sigma = arguments.get("sigma")
    return tensors.SIGMA if sigma is None else sigma


def searched_image(image: Any, arguments: Arguments) -> Any:
    """Return the image in which faults are sought: the guide, if that is an image."""
    guide: Any = arguments.get("guide")
    return guide if hasattr(guide, "dtype") and guide.shape == image.shape else image


def guide_resolution(image: Any, arguments: Arguments) -> Resolution:
    """That of the image in which faults are sought."""
    return resolve(arguments["resolution"], searched_image(image, arguments), arguments["mute"])


def orientation_reach(arguments: Arguments, *, exact: bool = False) -> int:
    """How far the structure tensors of a call look: nowhere, if it is given them.

    The window ends at 4 sigma, and has 0.6% of its weight beyond 2.5. A filter that a hair's
    change of the tensors can tip over, as near a vertical dip, needs the `exact` reach.
    """
    if isinstance(arguments.get("guide"), StructureTensors):
        return 0
    sigma = given_sigma(arguments)
    window = (4 if exact else 2.5) * np.max(sigma)
    return math.ceil(window + 3 * np.max(arguments.get("gradient_sigma", 1)))


def prepare_guide(image: Any, arguments: Arguments, progress: Progress | None) -> dict[str, Any]:
    """A `prepare` that gives a call its tensors. It depends on guide, sigma and mute."""
    guide = arguments["guide"]
    if not isinstance(guide, StructureTensors):
        source = image if guide is None else guide
        sigma = given_sigma(arguments)
        guide = structure_tensors(source, sigma, mute=arguments["mute"], progress=progress)
    return {"guide": guide}


def combined_reach(*reaches: float) -> int:
    """The halo of filters applied in turn. Their tails are thin, so they add as variances do."""
    return math.ceil(math.hypot(*reaches))
