"""A day's work in a real viewer, and the next morning."""

import napari
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image
from qtpy.QtWidgets import QFileDialog, QMessageBox

import napari_sos as sos
from napari_sos._synthetic.surveys import migrated
from napari_sos.plugin import run
from napari_sos.plugin._layers.volumes import to_layer_data
from tests.plugin.alike import assert_alike, state_of
from tests.plugin.scenes import CUBE, execute, samples
from tests.plugin.surveys import write_survey
from tests.plugin.user import User

pytestmark = pytest.mark.viewer

WORK = "Save or open work"


def will_open(monkeypatch, path):
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))


def close_all(user):
    for widget in list(user.viewer.window.dock_widgets.values()):
        user.close(widget)


def figure(user, path):
    """In a window with no other dock, so that the canvas has the same size each time."""
    close_all(user)
    panel = user.dock("Export figure")
    panel.dpi.value = 70
    user.pause(50)
    user.viewer.reset_view()
    user.will_save_as(path)
    user.press(panel.export_button)
    return np.asarray(Image.open(path), float)


def test_from_segy_to_faults_a_horizon_and_a_figure_and_back(viewer, user, tmp_path, monkeypatch):
    (monday := tmp_path / "monday").mkdir()
    data = migrated((16, 64, 64), seed=1, faults=2).noisy
    [survey] = viewer.open(write_survey(monday / "survey.sgy", data), plugin="napari-sos")
    smooth = user.dock("Smooth")
    user.press(smooth.run_button, smooth)
    user.close(smooth)

    find = user.dock("Find faults")
    find.form.image.value = survey
    user.press(find.run_button, find)
    found = len(find.fault_table.faults)
    find.fault_table.table.selectRow(found - 1)
    user.press(find.fault_table.drop_button)
    labels = viewer.layers["survey faults"]
    viewer.layers.selection.active, labels.mode = labels, "paint"
    labels.selected_label, labels.brush_size = 9, 2
    viewer.dims.set_current_step(0, 8)
    viewer.reset_view()
    user.drag(labels, (8, 5, 5), (8, 20, 8))
    user.until(lambda: 9 in [fault.label for fault in find.fault_table.faults])
    user.close(find)

    track = user.dock("Track horizon")
    track.form.image.value = survey
    user.press(track.form.controls["seeds"].button, track)
    user.click(survey, (8, 24 + np.argmax(data[8, 30, 24:40]), 30))
    user.wait(track)
    viewer.layers["survey horizon surface"].opacity = 0.6
    drawn = figure(user, monday / "section.png")

    viewer.scene.camera.center = (0, *survey.data_to_world((8, 20, 40))[1:])
    work = user.dock(WORK)
    user.will_save_as(monday / "day.sos")
    user.press(work.save_button)
    assert work.status.value == "Saved day.sos."
    before = state_of(viewer)
    close_all(user)
    viewer.layers.clear()
    tuesday = monday.rename(tmp_path / "tuesday")

    again = napari.Viewer()
    try:
        again.window.resize(1000, 800)
        user = User(again, monkeypatch)
        work = user.dock(WORK)
        will_open(monkeypatch, tuesday / "day.sos")
        user.press(work.open_button, work)
        assert work.status.value == "Opened day.sos."
        assert_alike(state_of(again), before)
        assert np.abs(figure(user, tuesday / "again.png") - drawn).mean() < 1

        find = user.dock("Find faults")
        assert find.fault_table.table.rowCount() == found > 1
        painted = again.layers["survey faults"]
        painted.data_setitem(np.nonzero(painted.data == 1), 8)
        user.until(lambda: 8 in [fault.label for fault in find.fault_table.faults])
        [new] = (fault for fault in find.fault_table.faults if fault.label == 8)
        assert np.median(new.throw) > 1  # measured in the survey, which the labels remember
        smoothed = again.layers.selection.active = again.layers["survey smoothed"]
        script = user.copy(user.dock("Smooth").python_button)
        assert "tuesday" in script
        assert_array_equal(execute(script)["result"], samples(smoothed))
    finally:
        close_all(user)
        again.close()


def test_dropped_work_asks_for_its_source_and_computes(viewer, user, tmp_path, monkeypatch):
    path = write_survey(tmp_path / "a.sgy", CUBE[:6])
    data, attributes, _ = to_layer_data(sos.read(path, lazy=True), "a")
    [lazy] = run(viewer, "mh-smooth", viewer.add_image(data, **attributes))
    work = user.dock(WORK)
    user.will_save_as(tmp_path / "a.sos")
    user.press(work.save_as_button)
    user.close(work)
    viewer.layers.clear()
    expected = samples(lazy)
    moved = path.rename(tmp_path / "renamed.sgy")

    assert viewer.open(tmp_path / "a.sos", plugin="napari-sos") == []
    work = user.dock(WORK)
    assert (work.lost.value, user.fits_a_narrow_dock(work)) == (path, True)
    [warning] = user.read_notifications()
    assert f"{path} is missing" in warning
    will_open(monkeypatch, tmp_path / "a.sos")
    user.press(work.find_button, work)
    assert "cannot read" in user.read_notifications()[0]
    will_open(monkeypatch, moved)
    user.press(work.find_button, work)
    assert [layer.name for layer in viewer.layers] == ["a", "a MH smoothed"]
    assert_array_equal(samples(viewer.layers[1]), expected)
    assert not work.find_button.native.isVisible()
    user.press(work.save_button)
    viewer.layers.clear()
    viewer.add_points()  # other work, for which Save must ask for a file
    user.will_save_as(tmp_path / "b.sos")
    user.press(work.save_button)
    assert "renamed.sgy" in (tmp_path / "a.sos").read_text()
    assert (tmp_path / "b.sos").exists()


def test_three_slices_come_back_and_open_layers_are_asked_about(
    viewer, user, tmp_path, monkeypatch
):
    viewer.open(write_survey(tmp_path / "a.sgy", CUBE), plugin="napari-sos")
    views, work = user.dock("Seismic views"), user.dock(WORK)
    views.three.value, views.sliders[2].value = True, 30
    viewer.scene.camera.angles = 10, 40, -20
    user.wait(views)
    user.raise_tab(work)
    user.will_save_as(tmp_path / "a.sos")
    user.press(work.save_as_button)
    will_open(monkeypatch, tmp_path / "a.sos")
    up, first = viewer.scene.camera.up_direction, viewer.layers["a"]
    for answer in ("Cancel", "Yes"):
        assert first in viewer.layers
        monkeypatch.setattr(
            QMessageBox, "question", lambda *_, a=answer: QMessageBox.StandardButton[a]
        )
        user.raise_tab(work)
        user.press(work.open_button, work, views)
    assert first not in viewer.layers
    assert viewer.scene.camera.up_direction == pytest.approx(up, abs=1e-4)
    assert_array_equal(samples(viewer.layers["time slice"])[..., 0], CUBE[..., 30])
    user.close(views)
    assert [(layer.name, layer.visible) for layer in viewer.layers] == [("a", True)]
