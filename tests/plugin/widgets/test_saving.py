"""Save… beside a result, and the headers of whatever lies on a survey."""

import gc
import weakref

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import napari_sos as sos
from napari_sos._synthetic.salt import salt_body
from tests.io.files import cube, placed, segy
from tests.plugin.scenes import SECTION, open_segy, samples

pytestmark = pytest.mark.viewer

DATA = cube()


@pytest.fixture
def survey(viewer, tmp_path):
    (tmp_path / "in.sgy").write_bytes(segy(placed(DATA)[::-1], 1))
    return viewer.open(tmp_path / "in.sgy", plugin="napari-sos")[0]


def paint_labels(viewer):
    viewer.window._qt_viewer.layerButtons.newLabelsButton.click()
    labels = viewer.layers[-1]
    labels.brush_size = 3
    labels.paint((1, 2, 1), 5)
    assert labels.data.any()
    return labels


def with_headers(values):
    return segy(placed(np.float32(values))[::-1], 1)


def test_whatever_lies_on_a_survey_is_saved_with_its_headers(viewer, user, survey, tmp_path):
    layer = viewer.add_image(survey.data * 2, rgb=False, units=survey.units)
    layer.scale, layer.translate, path = survey.scale, survey.translate, tmp_path / "out.sgy"
    layer.save(str(path), plugin="napari-sos")
    assert path.read_bytes() == with_headers(DATA * 2)
    layer.translate = survey.translate + survey.scale
    layer.save(str(path), plugin="napari-sos")
    assert sos.read(path).lines["inline"][0] == 1

    survey.affine = np.diag([0.5, 1, 0.5, 1])  # exaggerated
    viewer.layers.selection.active = survey
    labels = paint_labels(viewer)
    viewer.layers.remove(survey)
    finder = user.dock("Find a tool")
    user.will_save_as(tmp_path / "painted")
    user.press(finder.saves.buttons[labels.name], finder)
    assert (tmp_path / "painted.sgy").read_bytes() == with_headers(samples(labels))
    labels.save(str(path), plugin="napari-sos")
    assert path.read_bytes() == with_headers(samples(labels))

    user.will_save_as(tmp_path / "out.png")
    user.press(finder.saves.buttons[labels.name], finder)
    assert ".sgy" in user.read_notifications()[0]
    assert not (tmp_path / "out.png").exists()


def test_a_salt_body_is_saved_as_labels_and_as_a_surface(viewer, user, tmp_path):
    image = open_segy(viewer, tmp_path / "a.sgy", salt_body((40, 48, 44)).noisy)
    seeds = viewer.add_points([image.data_to_world((20, 22, 24))], units=image.units)
    widget = user.dock("Select salt body")
    widget.form.controls["inside"].value = seeds
    user.wait(widget)
    body, surface = widget.results
    offered = user.will_save_as(tmp_path / "salt.sgy")
    user.press(widget.saves.buttons[body.name], widget)
    assert offered[0] == "SEG-Y (*.sgy *.segy)"
    assert_array_equal(sos.read(tmp_path / "salt.sgy").data, samples(body))

    inline, time, crossline = surface.data[0].T
    places = np.c_[500 + inline, 700 + crossline, 100 + 4 * time]
    for name, vertex, face in (("salt.obj", "v", "f"), ("salt.ts", "VRTX", "TRGL")):
        offered = user.will_save_as(tmp_path / name)
        user.press(widget.saves.buttons[surface.name], widget)
        assert offered == ["Wavefront mesh (*.obj)", "GOCAD surface (*.ts)"]
        rows = [line.split() for line in (tmp_path / name).read_text().splitlines()]
        vertices, faces = ([r[-3:] for r in rows if r[0] == word] for word in (vertex, face))
        assert_allclose(np.array(vertices, float), places, atol=1e-3)
        assert_array_equal(np.array(faces, int) - 1, surface.data[1])
    surface.save(str(tmp_path / "menu.obj"), plugin="napari-sos")
    assert (tmp_path / "menu.obj").read_text() == (tmp_path / "salt.obj").read_text()


@pytest.mark.parametrize("title", ["Smooth", "Smoothing weights"])
def test_a_deleted_result_leaves_memory(title, viewer, user):
    image = viewer.add_image(SECTION)
    others = [user.dock(each) for each in ("Find a tool", "Compare") if title == "Smooth"]
    widget = user.dock(title)
    if widget.form.picks:
        user.press(widget.form.picks[0].button, widget)
        user.click(image, (30, 30))
    else:
        user.press(widget.run_button)
    user.wait(widget, *others)
    held = [weakref.ref(each) for each in (widget.results[0], widget.results[0].data)]
    for name in [each.name for each in widget.results]:
        viewer.layers.remove(name)
    user.wait(widget, *others)
    gc.collect()
    assert [each() for each in held] == [None, None]
    assert not widget.saves.buttons
