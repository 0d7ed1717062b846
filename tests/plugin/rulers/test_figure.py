"""Figures of the view, read back from their files."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from napari_sos.plugin._layers import camera
from napari_sos.plugin._layers.source import Source
from napari_sos.plugin._rulers.figure import draw, export_figure
from napari_sos.plugin._rulers.sight import Sight
from tests.plugin.alike import assert_alike, state_of
from tests.plugin.surveys import middle_of_red, open_marked

pytestmark = pytest.mark.viewer


def block_on_axes(figure, dpi):
    """Where the red block is drawn, in the coordinates of the picture's axes."""
    figure.set_dpi(dpi)
    canvas, axes = FigureCanvasAgg(figure), figure.axes[0]
    canvas.draw()
    across, down = middle_of_red(np.asarray(canvas.buffer_rgba())[:, : int(axes.bbox.x1)])
    return axes.transData.inverted().transform((across, figure.bbox.height - down))


@pytest.mark.parametrize(("dpi", "zoom"), [(60, 1), (130, 1.8)])
def test_the_picture_fits_its_axes_at_any_fineness(viewer, user, tmp_path, dpi, zoom):
    open_marked(viewer, tmp_path / "a.sgy")
    user.pause(20)
    viewer.scene.camera.zoom *= zoom
    before = state_of(viewer), viewer.scene.camera.zoom, viewer.canvas.background_color
    figure = draw(viewer, None, 16, dpi)
    axes, place = figure.axes[0], block_on_axes(figure, dpi)
    for axis, seen, number in zip((axes.xaxis, axes.yaxis), place, (760, 220), strict=True):
        labels = [float(each.get_text()) for each in axis.get_ticklabels()]
        line = np.polyfit(labels, axis.get_ticklocs(), 1)
        assert np.polyval(line, number) == pytest.approx(seen, abs=1.5)
    after = state_of(viewer), viewer.scene.camera.zoom, viewer.canvas.background_color
    assert_alike(list(after), list(before))


def test_the_picture_fits_its_box_in_3d(viewer, user, tmp_path):
    source = Source.of(open_marked(viewer, tmp_path / "a.sgy"))
    camera.face_cube(viewer, source)
    user.pause(20)
    figure = draw(viewer, None, 12, 150)
    expected = Sight(viewer, source).pixels(np.array([[10, 30, 30]]))[0]
    assert block_on_axes(figure, 150) == pytest.approx(expected, abs=2)
    assert {"N", "Time (ms)"} <= {text.get_text() for axes in figure.axes for text in axes.texts}


def test_each_kind_of_file_has_its_size_and_its_words_as_text(viewer, user, tmp_path):
    layer = open_marked(viewer, tmp_path / "a.sgy")
    viewer.add_points([(10, 5, 5)], name="_picks", face_color="cyan", **Source.of(layer).placed())
    panel = user.dock("Export figure")
    assert panel.title.value == "a, inline 510"
    panel.title.value, panel.centimetres.value, panel.dpi.value = r"$\x$ & <b>", 12.7, 80
    for suffix in ("png", "pdf", "svg"):
        user.will_save_as(tmp_path / f"a.{suffix}")
        user.press(panel.export_button)
    assert Image.open(tmp_path / "a.png").width == 400
    assert re.search(rb"/MediaBox \[ 0 0 360 ", (tmp_path / "a.pdf").read_bytes())
    words = {each.text for each in ElementTree.parse(tmp_path / "a.svg").iterfind(".//{*}text")}
    assert {r"$\x$ & <b>", "Crossline", "760", "Time (ms)", "Value", "_picks"} <= words
    assert user.fits_a_narrow_dock(panel)


def test_what_cannot_be_drawn_is_refused_and_no_file_is_left(viewer, user, tmp_path):
    def refused(words, name="a.png", **options):
        with pytest.raises((ValueError, OSError), match=words):
            export_figure(viewer, tmp_path / name, **options)

    refused("open an image first")
    layer = viewer.add_image(np.eye(40))
    refused(r"written as \.png, \.pdf, \.svg", "a.jpg")
    refused("there is no folder", "none/a.png")
    refused("ask for fewer", width=120, dpi=1200)
    viewer.scene.camera.center = 0, 1e4, 1e4
    refused("out of view")
    layer.rotate = 30
    refused("is turned")
    assert list(tmp_path.iterdir()) == []
