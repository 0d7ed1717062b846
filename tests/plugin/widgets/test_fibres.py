"""Fibres in a real viewer."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from napari_sos._synthetic.shapes import fibres
from napari_sos.plugin import run
from tests.cli.test_surveys import survey

pytestmark = pytest.mark.viewer


def test_fibres_get_hues_colours_and_a_histogram_that_saves(viewer, user, tmp_path):
    viewer.add_image(fibres((60, 70), (-1, 1)), name="a")
    widget = user.dock("Orientation")
    widget.form.controls["convention"].value = "compass"
    user.press(widget.run_button, widget)
    colours, angle = viewer.layers["a fibres in colour"], viewer.layers["a angle"]
    assert colours.rgb
    assert viewer.layers.index(colours) > viewer.layers.index(angle)
    assert (angle.contrast_limits, angle.blending) == ([0, 180], "multiplicative")
    brightest = colours.data.reshape(-1, 3)[np.argmax(viewer.layers["a"].data)]
    assert_allclose(brightest / 255, angle.colormap.map(np.array([0.25]))[0, :3], atol=0.1)

    user.will_save_as(tmp_path / "angles")
    widget.canvas.save_buttons[0].click()
    middles, shares = np.loadtxt(tmp_path / "angles.csv", delimiter=",", skiprows=1).T
    assert middles @ shares / 100 == pytest.approx(45, abs=1)
    widget.canvas.save_buttons[0].click()
    assert "exists" in user.read_notifications()[0]


def test_angles_take_a_layers_scale_or_a_files_north(model, tmp_path):
    layer = model.add_image(fibres((30, 70), (-1, 1), spacing=(2, 1)), scale=(2, 1))
    [angle] = run(model, "orientation", layer, views="attribute")
    assert np.median(angle.data) == pytest.approx(45, abs=1)
    survey(tmp_path / "a.sgy")
    [cube] = model.open(tmp_path / "a.sgy", plugin="napari-sos")
    azimuth, _ = run(model, "orientation", cube, attribute="azimuth", bearings="file")
    assert np.median(azimuth.data) == pytest.approx(126.9, abs=1)
    assert azimuth.contrast_limits == [0, 360]
