"""Calls of every described operation, with each value that its description offers."""

import tracemalloc

import numpy as np

from napari_sos import blocks
from napari_sos._operations._model import Choice, Flag, Horizon, Image, Number, Points, Wells
from napari_sos._synthetic.strata import add_noise, strata

SMALL = {2: (24, 40), 3: (10, 12, 30), 4: (6, 7, 5, 30)}

ONLY_IN = {
    ("orientation", "attribute"): dict.fromkeys(("planarity", "slope_1", "trend", "plunge"), 3),
    ("fault-orientation", "angle"): {"strike": 3},
    ("mh-smooth", "masks"): {9: 3, 13: 3},
    ("mh-ratio", "masks"): {9: 3, 13: 3},
    ("orientation-texture", "kind"): {"folded": 2, "pwd": 2},
    ("basic-dip-filter", "kind"): dict.fromkeys(("wavekill", "folded", "pwd", "pwd_normalized"), 2),
}
"""The values whose help says that they are for images of one number of axes."""

GOES_WITH = {
    ("semblance", "window", "boxcar"): {"kind": "slope"},
    ("orientation-texture", "kind", "pwd"): {"dip": 20},
}
"""The values whose help says what else they need."""

NEEDS = {"strength": {"half_width": "auto"}, "resolution": {"stop_at": "faults"}}
"""What makes a parameter act, where it does not at the defaults."""


def needs(operation, parameter):
    return {} if parameter.acts(operation.defaults) else NEEDS.get(parameter.name, {})


def variants(operation):
    """The defaults, and then each other word, choice and flag by itself."""
    yield {}
    for parameter in operation.parameters:
        name, values = parameter.name, ()
        if isinstance(parameter, Choice):
            values = parameter.choices
        elif isinstance(parameter, Number):
            values = [each for each in parameter.words.values() if each != "file"]  # needs one
        elif isinstance(parameter, Flag) and name != "mute":
            values = (False, True)
        for value in values:
            if value != operation.defaults.get(name):
                yield {name: value} | GOES_WITH.get((operation.name, name, value), {})


def extremes(operation):
    """Each end of each slider, but for those that depend on the image or on another argument."""
    for each in operation.parameters:
        if isinstance(each, Number) and each.name != "gate":
            ends = [each.minimum, each.maximum][: 1 if each.name in ("pilot", "crossovers") else 2]
            more = {"half_width": 3} if each.name == "crossovers" else {}
            more |= {"crossovers": (10, 20)} if each.name == "sample_interval" else {}
            more |= needs(operation, each)
            yield from ({each.name: end} | more for end in ends)


def ndims(operation, arguments):
    """The numbers of axes on which these arguments must work."""
    for name, value in arguments.items():
        if value in (only := ONLY_IN.get((operation.name, name), {})):
            return (only[value],)
    return operation.ndims


def call_on_scene(operation, shape, arguments):
    """A call on noisy layers with a fault, and with the further inputs that it must have."""
    rng = np.random.default_rng(1)
    if len(shape) == 4 or operation.drops_axis or "prestack" in operation.name:
        stack = strata((*shape[:-2], shape[-1]), faults=1) if len(shape) > 2 else None
        clean = strata(shape, faults=1).clean if stack is None else stack.clean[..., None, :]
        image = add_noise(np.broadcast_to(clean, shape), 3, rng)
    else:
        image = strata(shape, faults=1).noisy
    middle, others = tuple(size // 2 for size in shape), {}
    for each in (each for each in operation.parameters if each.name not in operation.defaults):
        if isinstance(each, Image):
            others[each.name] = add_noise(image, 6, rng)
        elif isinstance(each, Horizon):
            others[each.name] = np.full(shape[:-1], middle[-1], np.float32)
            others[each.name][::2] += 1.25
        elif isinstance(each, Points):
            others[each.name] = [middle]
        elif isinstance(each, Wells):
            others[each.name] = np.full(shape, np.nan, np.float32)
            others[each.name][middle[:-1]] = np.arange(shape[-1])
    return blocks.Call(operation, image, arguments | others)


def with_gaps(operation, shape, arguments):
    """Mutes and NaN cost memory."""
    call = call_on_scene(operation, shape, arguments)
    call.image[..., :4], call.image[1] = 0, np.nan
    return call


def peak_memory(call, views):
    """The bytes of a whole run and its views, inputs included, once the kernels are loaded."""

    def run(call):
        done = blocks.run_whole(call)
        return [view.make(done) for view in views]

    given = {name: call.arguments[name] for name in call.settings.keys() & call.operation.defaults}
    run(with_gaps(call.operation, SMALL[len(call.shape)], given))
    tracemalloc.start()
    try:
        run(call)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    return peak + sum(getattr(each, "nbytes", 0) for each in call.inputs.values())
