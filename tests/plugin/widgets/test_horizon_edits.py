"""A horizon is saved and used as it is seen: erased, moved, painted, and undone."""

import threading

import numpy as np
import pytest
from napari.layers import Shapes, Vectors
from numpy.testing import assert_allclose, assert_array_equal

import napari_sos as sos
from napari_sos.plugin import run
from napari_sos.plugin._run import preload
from tests.plugin.scenes import open_segy

pytestmark = pytest.mark.viewer

INLINE, CROSSLINE, TIME = np.indices((8, 24, 60))
CUBE = np.float32(np.cos((TIME - 0.25 * CROSSLINE - 0.5 * INLINE) * np.pi / 6))
PEAK = (24 + 0.25 * CROSSLINE + 0.5 * INLINE)[..., 0]
LINE = CUBE[0]


def tracking(user, layer, *clicks):
    user.viewer.window.resize(950, 560)  # the drawing takes most of the time
    widget = user.dock("Track horizon")
    user.viewer.reset_view()
    user.press(widget.form.controls["seeds"].button, widget)
    for index in clicks:
        user.click(layer, index)
        user.wait(widget)
    return widget


def saved(user, widget, seismic, folder):
    user.will_save_as(folder / "top.csv")
    user.press(widget.save_button, widget)
    return sos.read_horizon(folder / "top.csv", seismic.metadata["volume"])


def without(times, *where):
    times = times.copy()
    times[where] = np.nan
    return times


def test_a_line_is_saved_and_used_as_it_is_seen(viewer, user, tmp_path):
    line = open_segy(viewer, tmp_path / "a.sgy", LINE)
    widget = tracking(user, line, (25, 4))
    [shapes] = widget.results
    camera = viewer.scene.camera.center
    user.press(widget.tools.erase_button)
    user.drag(line, (20, 9.5), (30, 11), (35, 13.5))
    assert viewer.scene.camera.center == camera
    assert len(viewer.layers["seeds"].data) == 1
    expected = without(PEAK[0], slice(10, 14))
    assert_allclose(saved(user, widget, line, tmp_path), expected, atol=0.2)

    shapes.selected_data = {1}
    shapes.remove_selected()
    expected[14:] = np.nan
    assert_allclose(saved(user, widget, line, tmp_path), expected, atol=0.2)

    shapes.add([[40, 18], [44, 22]], shape_type="path")
    expected[18:23] = np.arange(40, 45)
    assert_allclose(saved(user, widget, line, tmp_path), expected, atol=0.2)
    [along] = run(viewer, "along-horizon", line, times=shapes)
    assert_array_equal(along.data[:, 1], np.flatnonzero(~np.isnan(expected)))


def test_edits_outlast_the_next_seed_and_undo_takes_back_each_step(viewer, user, tmp_path):
    line = open_segy(viewer, tmp_path / "a.sgy", LINE)
    widget = tracking(user, line, (25, 4))
    tools, seeds = widget.tools, viewer.layers["seeds"]
    user.press(tools.erase_button)
    user.drag(line, (20, 9.5), (35, 13.5))
    erased = without(PEAK[0], slice(10, 14))
    user.press(widget.form.controls["seeds"].button, widget)
    for click, expected in (((29, 20), erased), ((27, 12), PEAK[0])):  # the second is in the gap
        user.click(line, click)
        user.wait(widget)
        assert_allclose(saved(user, widget, line, tmp_path), expected, atol=0.2)

    for count, expected in ((2, erased), (1, erased), (1, PEAK[0])):
        user.press(tools.undo_button, widget)
        assert len(seeds.data) == count
        assert_allclose(saved(user, widget, line, tmp_path), expected, atol=0.2)
    user.press(tools.undo_button, widget)
    assert [each.name for each in viewer.layers] == ["a", "seeds"]
    assert not tools.undo_button.enabled


def test_a_cubes_horizon_is_erased_on_any_view(viewer, user, tmp_path):
    cube = open_segy(viewer, tmp_path / "a.sgy", CUBE)
    viewer.dims.set_current_step(0, 4)
    widget = tracking(user, cube, (4, 28, 8))
    marks, surface = widget.results
    expected = PEAK.copy()

    def assert_gone(*where):
        expected[where] = np.nan
        vertices = surface.data[0].astype(int)
        assert_array_equal(vertices[:, [0, 2]], np.argwhere(~np.isnan(expected)))
        assert_array_equal(marks.data.any(axis=1), ~np.isnan(expected))
        assert_allclose(saved(user, widget, cube, tmp_path), expected, atol=0.2)

    user.press(widget.tools.erase_button)
    user.drag(cube, (4, 20, 1.5), (4, 40, 4.5))
    assert_gone(4, slice(2, 5))
    user.drag(cube, (4, 20, 21.5), (4, 40, 23.4), shift=True)
    assert_gone(slice(None), slice(22, 24))

    viewer.dims.order = (1, 0, 2)
    viewer.reset_view()
    user.drag(cube, (-0.4, 0, 9.5), (1.5, 0, 12.5))
    assert_gone(slice(0, 2), slice(10, 13))

    viewer.dims.ndisplay = 3
    viewer.scene.camera.set_view_direction((0, 1, 0), up_direction=(0, 0, 1))
    viewer.fit_to_view()
    user.drag(cube, (5.5, 0, 13.5), (7.4, 0, 16.5))
    assert_gone(slice(6, 8), slice(14, 17))

    user.press(widget.tools.erase_button)
    viewer.dims.ndisplay, viewer.dims.order = 2, (0, 1, 2)
    viewer.dims.set_current_step(0, 2)
    viewer.reset_view()
    viewer.layers.selection.active = marks
    marks.mode, marks.brush_size = "erase", 1  # napari's own
    user.click(cube, (2, 25, 0))
    assert_gone(2, 0)
    marks.undo()
    expected[2, 0] = 25
    assert_gone(slice(0))


def test_two_rough_clicks_track_one_event_under_small_seeds(viewer, user, tmp_path):
    line = open_segy(viewer, tmp_path / "a.sgy", LINE)
    widget = tracking(user, line, (27, 4), (25, 20))  # the second is nearer to a trough
    assert_allclose(saved(user, widget, line, tmp_path), PEAK[0], atol=0.2)
    seeds = viewer.layers["seeds"]
    assert seeds.size[0] * seeds.scale[-1] * viewer.scene.camera.zoom == pytest.approx(11)
    assert seeds.face_color[0, 3] == 0

    user.press(widget.another_button, widget)
    user.click(line, (32, 4))
    user.wait(widget)
    assert_allclose(saved(user, widget, line, tmp_path), PEAK[0] + 6, atol=0.2)


def test_the_first_horizon_is_seen_while_napari_compiles_shapes(viewer, user, monkeypatch):
    compiled = threading.Event()
    monkeypatch.setattr(preload, "_shapes_warm", threading.Event())
    monkeypatch.setattr(preload, "Shapes", lambda *_, **__: compiled.wait(60))
    line = viewer.add_image(LINE)
    widget = tracking(user, line)
    user.click(line, (4, 25))
    user.until(lambda: any(isinstance(each, Vectors) for each in viewer.layers))
    assert_allclose(viewer.layers[-2].data[:, 0, 1], PEAK[0, :-1], atol=0.2)
    compiled.set()
    user.wait(widget)
    assert isinstance(widget.results[0], Shapes)
    assert len(viewer.layers) == 3
