"""Smooth a SEG-Y file and find its faults, with no window.

    python examples/clean_and_find_faults.py [survey.sgy]

Writes clean.sgy and faults.sgy, with the survey's headers. With no file it takes a sample.
"""

import sys

from napari.components import ViewerModel
from npe2 import PluginManager

from napari_sos.plugin import run

PluginManager.instance().discover()  # a model does not look for readers and samples by itself
viewer = ViewerModel()
if len(sys.argv) > 1:
    [survey] = viewer.open(sys.argv[1], plugin="napari-sos")
else:
    [survey] = viewer.open_sample("napari-sos", "faulted_section")

[clean] = run(viewer, "smooth", survey, half_width=8, stop_at="faults")
[faults] = run(viewer, "fault-likelihood", survey, thin=True)

clean.save("clean.sgy", plugin="napari-sos")
faults.save("faults.sgy", plugin="napari-sos")
