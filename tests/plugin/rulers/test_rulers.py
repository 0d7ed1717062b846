"""Rulers in a real viewer, against where napari itself draws."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from qtpy.QtCore import Qt
from qtpy.QtTest import QTest

from napari_sos.plugin import run
from napari_sos.plugin._layers import camera
from napari_sos.plugin._layers.source import Source
from napari_sos.plugin._napari_workarounds.canvas import canvas_widget
from napari_sos.plugin._widgets.rulers import rulers_of
from tests.plugin.scenes import SECTION, open_segy
from tests.plugin.surveys import middle_of_red, open_marked

pytestmark = pytest.mark.viewer


@pytest.fixture
def marked(viewer, user, tmp_path):
    yield open_marked(viewer, tmp_path / "a.sgy")
    viewer.scene.camera.orientation = "towards", "down", "right"
    viewer.scene.camera.perspective = 0


def block(viewer):
    return middle_of_red(viewer.screenshot(flash=False))


def test_napari_still_has_its_canvas_where_the_rulers_look(viewer, model):
    canvas = canvas_widget(viewer)
    assert (canvas.height(), canvas.width()) == tuple(viewer.canvas.size)
    assert canvas_widget(model) is rulers_of(model) is None


def test_rulers_follow_the_slice_pan_zoom_and_exaggeration(viewer, user, marked):
    def check(expected):
        user.pause(20)
        rulers = rulers_of(viewer).rulers()
        assert [ruler.title for ruler in rulers] == list(expected)
        for ruler, pixel, number in zip(rulers, block(viewer), expected.values(), strict=True):
            places, labels = np.array(ruler.ticks, float).T
            assert np.polyval(np.polyfit(labels, places, 1), number) == pytest.approx(pixel, abs=1)

    check({"Crossline": 760, "Time (ms)": 220})
    viewer.scene.camera.center = (0, *marked.data_to_world((10, 20, 27))[1:])
    viewer.scene.camera.zoom *= 3
    check({"Crossline": 760, "Time (ms)": 220})
    camera.exaggerate(viewer, Source.of(marked), viewer.layers, 3)
    camera.face(viewer, Source.of(marked), camera.CROSSLINE)
    check({"Inline": 510, "Time (ms)": 220})
    camera.face(viewer, Source.of(marked), camera.TIME)
    viewer.scene.camera.orientation2d = "up", "left"
    check({"Crossline": 760, "Inline": 510})


@pytest.mark.parametrize(("depth", "perspective"), [("towards", 0), ("away", 50)])
def test_the_box_lies_on_the_cube(viewer, user, marked, depth, perspective):
    viewer.scene.camera.orientation = depth, "down", "right"
    camera.face_cube(viewer, Source.of(marked))
    viewer.scene.camera.perspective = perspective
    user.pause(20)
    sight, seen = rulers_of(viewer).sight, block(viewer)
    assert_allclose(sight.pixels(np.array([[10, 30, 30]]))[0], seen, atol=2)
    box = sight.box(12)
    assert len(box.faint_lines) == 9
    assert {"Inline", "Crossline", "Time (ms)", "510", "760", "200"} <= {w[1] for w in box.words}


@pytest.mark.parametrize("hand", [1, -1])
def test_north_points_north_and_tells_a_mirrored_view(viewer, user, tmp_path, hand):
    source = Source.of(open_marked(viewer, tmp_path / "a.sgy", turn=30, hand=hand))
    user.pause(20)
    assert not rulers_of(viewer).sight.north(np.zeros(2), 12).lines
    camera.face(viewer, source, camera.TIME)
    words = {word: place for place, word, _ in rulers_of(viewer).sight.north(np.zeros(2), 12).words}
    # Crosslines grow to the right, 60 degrees from north, and inlines down.
    assert_allclose(words["N"] / np.hypot(*words["N"]), (0.5, hand * 0.866), atol=0.01)
    assert ("mirrored" in words) == (hand == 1)
    camera.face_cube(viewer, source)
    words = {word: place for place, word, _ in rulers_of(viewer).sight.north(np.zeros(2), 12).words}
    clockwise = np.linalg.det([words["N"], words["E"]]) > 0  # and it is seen from above
    assert ("mirrored" not in words) == clockwise


def test_rulers_are_painted_beside_the_canvas_and_can_be_turned_off(viewer, user, tmp_path):
    line = open_segy(viewer, tmp_path / "a.sgy", SECTION)
    [dip] = run(viewer, "orientation", line, attribute="dip", views="attribute")
    dip.colormap, dip.colorbar.visible = "viridis", True
    views, rulers, canvas = user.dock("Seismic views"), rulers_of(viewer), canvas_widget(viewer)
    assert [bar.title for bar in rulers.bars] == ["Dip (degrees)"]
    views.image.value, views.quantity.value, dip.opacity = line, "velocity (m/s)", 0.9
    user.pause(20)
    assert [bar.title for bar in rulers.bars] == ["Dip (degrees)", "Velocity (m/s)"]
    assert not dip.colorbar.visible
    picture, frame = canvas.parentWidget().grab().toImage(), canvas.geometry()
    paper = picture.pixel(1, 1)
    for place, _ in rulers.rulers()[1].ticks:
        column = (picture.pixel(frame.left() - 3, frame.top() + int(place) + k) for k in (-1, 0, 1))
        assert set(column) != {paper}
    assert picture.pixelColor(frame.right() + 12, frame.top() + 14).saturation() > 200
    views.rulers.value = False
    user.pause()
    assert (rulers.isVisible(), canvas.x(), dip.colorbar.visible) == (False, 0, True)
    views.rulers.value = True


def test_typing_a_line_or_a_time_goes_there(viewer, user, marked):
    views = user.dock("Seismic views")

    def type_in(position, words):
        views.entries[position].native.selectAll()
        QTest.keyClicks(views.entries[position].native, words)
        QTest.keyClick(views.entries[position].native, Qt.Key.Key_Return)
        return np.rint(marked.world_to_data(viewer.dims.point)).tolist(), views.status.value

    assert type_in(0, "503") == ([3, 30, 30], "")
    assert type_in(2, "181 ms") == ([3, 20, 30], "Nearest: 180 ms.")
    assert type_in(1, "710") == ([3, 20, 5], "")
    assert_allclose(viewer.scene.camera.center[1:], marked.data_to_world((3, 20, 5))[1:])
    assert type_in(0, "9") == ([3, 20, 5], "there is no inline 9: they run from 500 to 523")
    assert type_in(0, "abc")[1] == "Inline must be a number like 512, not 'abc'"
    views.sliders[0].value = 7
    assert [entry.value for entry in views.entries] == ["507", "710", "180"]
    assert user.fits_a_narrow_dock(views)
