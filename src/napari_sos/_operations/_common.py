"""Parameters and views that many operations share."""

from ._model import Flag, Image, Look, View

GUIDE = Image("guide", "Guide", "Another image whose layers and faults steer the filter.")
MUTE = Flag(
    "mute",
    "Zeros are mutes",
    "Runs of zeros at the ends of traces are no data, and stay zero. Turn off if zeros are data.",
)
REMOVED = View(
    "removed", "Removed part", Look.AMPLITUDE, lambda run: run.image - run.result, shown=False
)
