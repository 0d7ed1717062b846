"""Build a velocity model from wells, and track a horizon into a table, with no window."""

from napari.components import ViewerModel
from npe2 import PluginManager

import napari_sos as sos
from napari_sos.plugin import run

PluginManager.instance().discover()
viewer = ViewerModel()
section, wells = viewer.open_sample("napari-sos", "wells")

[model] = run(viewer, "interpolate", section, known=wells)
model.save("velocity.sgy", plugin="napari-sos")

[clean] = run(viewer, "smooth", section)
[horizon] = run(viewer, "track-horizon", clean, seeds=[(100, 80)], snap="peak")
sos.write_horizon("horizon.csv", horizon.metadata["horizon"], like=section.metadata["volume"])
