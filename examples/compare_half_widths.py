"""Open a window with a section smoothed at three half-widths, side by side."""

import napari

from napari_sos.plugin import run

viewer = napari.Viewer()
[section] = viewer.open_sample("napari-sos", "faulted_section")
for half_width in (2, 5, 15):
    [smoothed] = run(viewer, "smooth", section, half_width=half_width)
    smoothed.name = f"half-width {half_width}"
viewer.canvas.grid.enabled = True
viewer.reset_view()

napari.run()
