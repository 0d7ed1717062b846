"""Screenshots of the viewer. They need a display of 1600 x 1000, as `make pictures` gives."""

import os

os.environ["NAPARI_CONFIG"] = ""  # the default look, whatever the user's preferences

import napari
from PIL import Image

from benchmarks.yardstick import SHARED
from napari_sos.plugin import run
from tests.plugin.user import User

from ._panels import IMAGES

PENOBSCOT = SHARED / "data/field/penobscot_xl1155.sgy"


def shoot(user, name):
    user.wait(*user.viewer.window.dock_widgets.values())
    user.pause(500)
    picture = Image.fromarray(user.viewer.window.screenshot(flash=False)).convert("RGB")
    # Median cut would spend the palette on the greys of the seismic.
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=100).save(
        IMAGES / f"{name}.png", optimize=True
    )


def start(user, sample):
    for widget in list(user.viewer.window.dock_widgets.values()):
        user.close(widget)
    user.viewer.layers.clear()
    [layer] = user.viewer.open_sample("napari-sos", sample)
    views = user.dock("Seismic views")
    views.exaggeration.value = 1.5
    user.close(views)
    return layer


def front_page(user):
    """Penobscot, from the Nova Scotia Department of Energy, under CC BY-SA 3.0."""
    if not PENOBSCOT.exists():
        return
    [section] = user.viewer.open(PENOBSCOT, plugin="napari-sos")
    smooth = user.dock("Smooth")
    user.press(smooth.run_button, smooth)
    smooth.say("")  # a timing would change the picture on every run
    run(user.viewer, "fault-likelihood", section)
    views = user.dock("Seismic views")
    views.exaggeration.value = 2.6
    user.close(views)
    user.dock("Compare").wipe.value = 42
    user.viewer.layers.selection.active = smooth.results[0]
    user.viewer.reset_view()
    camera = user.viewer.scene.camera
    camera.center, camera.zoom = (0, *section.data_to_world((470, 300))), 1.9 * camera.zoom
    user.hover(section, (300, 420))
    shoot(user, "viewer")


def finder(user):
    start(user, "faulted_section")
    user.dock("Find a tool").words.value = "faults"
    user.pause(100)
    user.viewer.reset_view()
    shoot(user, "viewer-find")


def tutorial(user):
    viewer, survey = user.viewer, start(user, "faulted_cube")
    survey.name = "survey"
    smooth = user.dock("Smooth")
    smooth.form.controls["strength"].value = 1.2
    viewer.reset_view()
    user.hover(survey, (31, 60, 70))
    shoot(user, "tutorial-preview")

    user.press(smooth.run_button, smooth)
    [smoothed] = smooth.results
    user.close(smooth)
    compare = user.dock("Compare")
    compare.picture.value, compare.wipe.value = "Removed", 50
    shoot(user, "tutorial-compare")

    user.close(compare)
    run(viewer, "fault-likelihood", survey)
    viewer.layers.selection.active = smoothed
    views = user.dock("Seismic views")
    views.three.value = True
    for slider, index in zip(views.sliders, (8, 16, 108), strict=True):
        slider.value = index
    shoot(user, "tutorial-faults")


def salt(user):
    cube = start(user, "salt_cube")
    views, body = user.dock("Seismic views"), user.dock("Select salt body")
    user.press(body.form.controls["inside"].button, body)
    user.click(cube, (39, 44, 48))
    user.wait(body)
    body.say("")
    views.three.value = True
    for slider, index in zip(views.sliders, (25, 30, 66), strict=True):
        slider.value = index
    shoot(user, "viewer-salt")


def cells(user):
    viewer = user.viewer
    for widget in list(viewer.window.dock_widgets.values()):
        user.close(widget)
    viewer.layers.clear()
    viewer.dims.ndisplay = 2
    *channels, labels = viewer.open_sample("napari-sos", "cells")
    actin, _ = (run(viewer, "denoise", each)[0] for each in channels)
    viewer.layers.selection.active = actin
    table = user.dock("Orientation table")
    user.press(table.run_button, table)
    table.say("")
    viewer.reset_view()
    shoot(user, "tutorial-cells-table")

    user.close(table)
    labels.visible = False
    orientation = user.dock("Orientation")
    orientation.form.views["vectors"].value = False
    orientation.form.views["ellipses"].value = True
    user.press(orientation.run_button, orientation)
    orientation.say("")
    viewer.reset_view()
    shoot(user, "tutorial-cells-fibres")


def main():
    viewer = napari.Viewer()
    viewer.window.resize(1440, 960)
    user = User(viewer)
    for pictures in (front_page, finder, tutorial, salt, cells):
        pictures(user)
    viewer.close()


if __name__ == "__main__":
    main()
