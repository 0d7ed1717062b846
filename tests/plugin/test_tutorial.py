"""The manual's tutorial, step by step in a real viewer on a small screen."""

import numpy as np
import pytest
import segyio
from numpy.testing import assert_allclose, assert_array_equal

import napari_sos as sos
from napari_sos._synthetic.surveys import migrated
from tests.plugin.scenes import assert_overlays, execute, open_segy, samples, shell

pytestmark = pytest.mark.viewer

SMALL_WINDOW = (1366, 700)  # a screen of 1366 x 768, less a title bar and a task bar


def test_from_segy_to_a_filtered_segy_with_faults(viewer, user, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    data = migrated((24, 64, 56), seed=1).noisy
    viewer.window.resize(*SMALL_WINDOW)
    survey = open_segy(viewer, "survey.sgy", data)

    finder = user.dock("Find a tool")
    views = user.open_tool(finder, "views", "Seismic views")
    assert user.sees(views.faces["Inline"], views.faces["Time"], *views.sliders, views.fill_button)
    user.press(views.faces["Crossline"], views)
    assert [viewer.dims.axis_labels[axis] for axis in viewer.dims.displayed] == ["time", "inline"]
    user.press(views.faces["Inline"], views)
    views.sliders[0].value = 20
    user.hover(survey, (20, 25, 30))
    readout = viewer.canvas.overlays["napari_sos_readout"]
    assert readout.text.split() == ["inline", "520", "crossline", "730", "200", "ms"]

    smooth = user.open_tool(finder, "noise", "Smooth")
    assert user.sees(smooth.form.controls["strength"], smooth.form.controls["half_width"])
    smooth.form.controls["strength"].value = 1.2
    user.wait(smooth)
    assert str(sos.measure_resolution(data)) in smooth.resolution.value
    assert user.sees(smooth.resolution, smooth.run_button)
    preview = samples(viewer.layers["preview: smoothed"])
    user.press(smooth.run_button, smooth)
    assert [each.name for each in viewer.layers] == ["survey", "survey smoothed"]
    smoothed = viewer.layers["survey smoothed"]
    clean = samples(smoothed)
    assert_overlays(smoothed, survey)
    assert_array_equal(clean, sos.smooth(data, "auto", strength=1.2))
    assert np.std(preview[0] - clean[20]) < 0.01 * np.std(clean)

    compare = user.open_tool(finder, "compare", "Compare")
    assert user.sees(compare.picture, compare.wipe, compare.canvas)
    wiped = samples(viewer.layers["comparison"])[0]
    assert_array_equal(wiped[:30], data[20, :30])
    assert_array_equal(wiped[32:], clean[20, 32:])
    compare.picture.value = "Removed"
    assert_allclose(samples(viewer.layers["comparison"])[0], (data - clean)[20], atol=1e-6)
    user.close(compare)

    faults = user.open_tool(finder, "faults", "Fault likelihood")
    assert user.sees(faults.form.image, faults.form.controls["thin"], faults.run_button)
    faults.form.image.value = survey
    user.press(faults.run_button, faults)
    likelihood = viewer.layers[-1]
    assert likelihood.name == "survey fault likelihood"
    assert_overlays(likelihood, survey)
    clear, solid = likelihood.colormap.map(np.array([0.0, 1.0]))[:, 3]
    assert (clear, solid) == (0, 1)

    viewer.layers.selection.active = smoothed
    assert user.open_tool(finder, "views", "Seismic views") is views
    assert user.sees(views.three)
    views.three.value = True
    user.wait(views)
    assert_array_equal(samples(viewer.layers["inline slice"])[0], clean[20])
    assert_array_equal(viewer.layers["inline overlay"].data[0], likelihood.data[20])
    views.three.value = False
    assert [each.visible for each in viewer.layers] == [True] * 3

    for widget, layer, name in (
        (faults, likelihood, "faults.sgy"),
        (smooth, smoothed, "clean.sgy"),
    ):
        user.raise_tab(widget)
        assert user.sees(widget.saves.buttons[layer.name])
        user.will_save_as(tmp_path / name)
        user.press(widget.saves.buttons[layer.name], widget)
        with segyio.open(name) as saved, segyio.open("survey.sgy") as source:
            assert_array_equal(segyio.tools.cube(saved), samples(layer))
            assert saved.text[0] == source.text[0]
            assert all(saved.header[i] == source.header[i] for i in (0, 77, -1))

    viewer.layers.selection.active = smoothed
    assert user.sees(smooth.python_button, smooth.command_button)
    assert viewer.window.geometry()[2:] == SMALL_WINDOW
    assert_array_equal(execute(user.copy(smooth.python_button))["result"], clean)
    assert_array_equal(sos.read(shell(user.copy(smooth.command_button))).data, clean)
