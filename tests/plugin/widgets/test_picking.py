"""Widgets that take clicks and lines from the canvas."""

import lasio
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import napari_sos as sos
from napari_sos._synthetic.salt import salt_body
from tests.plugin.scenes import SECTION, execute, open_segy, samples

pytestmark = pytest.mark.viewer


def test_a_drawn_line_gives_the_dip_in_samples(viewer, user, tmp_path):
    line = open_segy(viewer, tmp_path / "a.sgy", SECTION)
    widget = user.dock("Notch filter")
    user.press(widget.form.controls["dip"].button)
    user.until(lambda: widget.status.value == "Drag along an event.")
    user.drag(line, (10, 10), (20, 30), (30, 50))
    user.press(widget.run_button, widget)
    [kept] = widget.results
    dip = kept.metadata["napari_sos"].arguments["dip"]
    assert dip == pytest.approx(np.degrees(np.arctan(20 / 40)), abs=1)
    assert_array_equal(samples(kept), sos.notch_filter(SECTION, dip=dip))


def test_each_click_refines_the_salt_in_place(viewer, user):
    image = salt_body((40, 48, 44)).noisy
    cube = viewer.add_image(image, name="cube")
    viewer.dims.order = (0, 2, 1)
    viewer.dims.set_current_step(0, 20)
    viewer.reset_view()
    steps = viewer.dims.range
    widget = user.dock("Select salt body")
    controls = widget.form.controls
    assert "Press Pick" in widget.status.value

    user.press(controls["inside"].button, widget)
    user.click(cube, (20, 24, 22))
    user.wait(widget)
    body, surface = widget.results
    assert_array_equal(body.data, sos.select_body(image, [(20, 24, 22)]))
    inside = np.argwhere(body.data)
    assert_allclose(surface.extent.world, [inside.min(0), inside.max(0)], atol=1.5)
    assert viewer.dims.range == steps

    user.press(controls["outside"].button, widget)
    user.click(cube, (20, 30, 26))
    user.wait(widget)
    assert widget.results == [body, surface]
    assert_array_equal(body.data, sos.select_body(image, [(20, 24, 22)], outside=[(20, 30, 26)]))
    assert not body.data[20, 30, 26]

    viewer.layers.remove("inside")
    user.wait(widget)
    assert body in viewer.layers


def test_horizons_are_clicked_kept_and_saved(viewer, user, tmp_path):
    inline, crossline, time = np.indices((8, 24, 60))
    image = np.float32(np.cos((time - 0.25 * crossline - 0.5 * inline) * np.pi / 6))
    cube = open_segy(viewer, tmp_path / "a.sgy", image)
    viewer.dims.set_current_step(0, 4)
    widget = user.dock("Track horizon")
    user.press(widget.form.controls["seeds"].button, widget)
    user.click(cube, (4, 28, 8))
    user.wait(widget)
    marks, surface = widget.results
    i, t, x = surface.data[0].T
    assert len(t) == 8 * 24
    assert_allclose(t, 24 + 0.25 * x + 0.5 * i, atol=0.2)
    assert marks.data[4, 28, 8]

    user.will_save_as(tmp_path / "top.csv")
    user.press(widget.save_button)
    table = np.genfromtxt(tmp_path / "top.csv", delimiter=",", names=True)
    rows = 24 + 0.25 * (table["crossline"] - 700) + 0.5 * (table["inline"] - 500)
    assert_allclose(table["time_ms"], 100 + 4 * rows, atol=0.8)

    user.press(widget.another_button, widget)
    user.click(cube, (4, 40, 8))
    user.wait(widget)
    assert surface in viewer.layers
    assert_allclose(widget.results[1].data[0][:, 1], t + 12, atol=0.2)


def test_a_horizon_keeps_within_painted_labels_and_a_further_click_adds_to_it(viewer, user):
    image = np.float32(np.cos(np.indices((8, 24, 60))[-1] * np.pi / 6))
    painted = np.zeros(image.shape, np.uint8)
    painted[:, :10, 5] = painted[:, 14:, 5] = 1
    area, cube = viewer.add_labels(painted), viewer.add_image(image, name="cube")
    viewer.dims.set_current_step(0, 4)
    widget = user.dock("Track horizon")
    widget.form.controls["within"].value = area
    user.press(widget.form.controls["seeds"].button, widget)
    for crossline, count in (4, 10), (20, 20):
        user.click(cube, (4, crossline, 24))
        user.wait(widget)
        assert np.isfinite(widget.results[0].metadata["horizon"]).sum() == 8 * count
    assert len(widget._last_horizon._kept[0][1].seeds) == 2


def test_wells_are_clicked_with_their_values(viewer, user, tmp_path):
    line = open_segy(viewer, tmp_path / "a.sgy", SECTION)
    widget = user.dock("Model from wells")
    wells = widget.form.controls["known"]
    user.press(wells.button, widget)
    for time, value in ((10, 1800), (50, 3100)):
        wells.next_value.value = value
        user.click(line, (time, 30))
    user.press(widget.run_button, widget)
    model = samples(widget.results[0])
    assert_allclose(model[30, [10, 50]], [1800, 3100])
    again = execute(user.copy(widget.python_button), viewer=viewer)["layers"]
    assert_array_equal(samples(again[0]), model)


def test_wells_come_from_files_and_one_outside_is_reported(viewer, user, tmp_path):
    open_segy(viewer, tmp_path / "a.sgy", SECTION)
    log = lasio.LASFile()
    for name, values in {"TIME": (100, 336), "CROSSLINE": (510, 510), "VP": (1500, 2680)}.items():
        log.append_curve(name, np.array(values, float), unit="ms" * (name == "TIME"))
    log.write(str(tmp_path / "near.las"))
    (tmp_path / "far.csv").write_text("well;crossline;time;vp\nAway;9000;200;2000,5\n")
    widget = user.dock("Model from wells")
    widget.form.controls["known"].files.value = [tmp_path / "near.las", tmp_path / "far.csv"]
    user.press(widget.run_button, widget)
    assert "Away" in user.read_notifications()[0]
    assert_allclose(samples(widget.results[0])[10], 1500 + 20 * np.arange(60), atol=10)


def test_the_sample_of_wells_needs_one_button(viewer, user):
    _, wells = viewer.open_sample("napari-sos", "wells")
    widget = user.dock("Model from wells")
    user.press(widget.run_button, widget)
    at_wells = widget.results[0].data[tuple(wells.data.astype(int).T)]
    assert_allclose(at_wells, wells.features["value"], rtol=1e-5)
