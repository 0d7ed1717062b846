"""Fibres in a real viewer."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from skimage.color import rgb2hsv

from napari_sos._synthetic.shapes import crossing_fibres, fibres
from napari_sos.plugin import run
from napari_sos.plugin._work.opening import open_work
from napari_sos.plugin._work.saving import save_work
from tests.cli.test_surveys import survey
from tests.plugin.scenes import SECTION, open_segy, seismic_words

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


def test_the_histogram_comes_back_after_a_preview_of_a_volume(viewer, user):
    viewer.add_image(fibres((12, 40, 40), (0, 1, 1)))
    widget = user.dock("Orientation")
    for sigma in 3, 4:
        widget.form.controls["sigma"].value = sigma
        user.wait(widget)
        user.pause(50)
        user.press(widget.run_button, widget)
        assert widget.status.value.startswith("Done")
        assert widget.canvas.isVisible()
        widget.canvas.grab()
        assert widget.canvas.figure.axes[0].bbox.height > 100


def test_a_magenta_layer_is_tinted_as_a_grey_one_is(viewer, user):
    image = fibres((60, 60), (1, 3**0.5))  # at -30 degrees, whose hue is green
    shots = []
    for colormap in "gray", "magenta":
        layer = viewer.add_image(image, colormap=colormap, blending="additive")
        [tint] = run(viewer, "orientation", layer, views="attribute")
        user.pause(50)
        viewer.scene.camera.center, viewer.scene.camera.zoom = (30, 30), 30
        shot = viewer.screenshot(flash=False)
        shots.append(shot[tuple(slice(n // 3, -n // 3) for n in shot.shape[:2])])
        tint.visible = False
        assert [each for each in viewer.layers if each.visible] == [layer]
        viewer.layers.remove(tint)
        assert list(viewer.layers) == [layer]
        viewer.layers.clear()
    assert shots[1][..., 1].max() > 150
    assert_allclose(*(each.mean((0, 1)) for each in shots), atol=3)


def test_a_tint_and_its_grey_copy_can_be_deleted_together(model):
    layer = model.add_image(fibres((30, 30), (1, 1)), colormap="green")
    for _ in range(4):
        run(model, "orientation", layer, views="attribute")
        model.layers.selection.update(model.layers[1:])
        model.layers.remove_selected()
        assert list(model.layers) == [layer]
    run(model, "orientation", layer, views="attribute")
    model.layers.clear()


@pytest.mark.parametrize("title", ["Orientation", "Orientation table"])
def test_only_labels_are_offered_as_labels_and_no_word_is_of_seismic(viewer, user, title):
    viewer.add_image((100 * fibres((30, 30), (1, 1))).astype(np.uint8))
    labels = viewer.add_labels(np.ones((30, 30), int))
    widget = user.dock(title)
    assert widget.form.controls["labels"].field.choices == (None, labels)
    assert not seismic_words(widget)


def test_seismic_keeps_its_mutes_and_its_plain_vectors(viewer, user, tmp_path):
    open_segy(viewer, tmp_path / "a.sgy", SECTION)
    widget = user.dock("Orientation")
    assert seismic_words(widget) == {"mutes", "traces"}
    user.press(widget.run_button, widget)
    vectors = viewer.layers["a vectors"]
    assert len(np.unique(vectors.edge_color, axis=0)) == 1
    assert list(vectors.features) == ["dip", "linearity", "energy"]


def test_the_preview_follows_the_spacing_of_the_vectors(viewer, user):
    viewer.add_image(crossing_fibres((96, 96), 4, cover=0.7)[0])
    widget = user.dock("Orientation")
    counts = []
    for step in 12, 4:
        widget.form.controls["vector_spacing"].value = step
        user.wait(widget)
        layer = viewer.layers["preview: vectors"]
        counts.append(len(layer.data))
        assert_coloured_by_angle(layer)
    assert counts[1] / counts[0] == pytest.approx(9, rel=0.2)
    assert widget.resolution.value == "Orientation window: 2 samples."


def assert_coloured_by_angle(layer):
    down, right = layer.data[:, 1].T
    assert_allclose(layer.features["angle"], np.degrees(np.arctan(-down / right)), atol=0.1)
    hues = rgb2hsv(layer.edge_color[:, :3])[:, 0]
    assert_allclose(hues, (layer.features["angle"] + 90) / 180, atol=0.01)


def test_a_volumes_vectors_keep_their_colours_in_every_view_and_in_saved_work(model, tmp_path):
    image = model.add_image(crossing_fibres((20, 24, 28), 4)[0])
    run(model, "orientation", image, views=["vectors", "ellipses"])
    save_work(model, tmp_path / "a.sos")
    model.layers.clear()
    open_work(model, tmp_path / "a.sos")
    layer = model.layers[1]
    for order in (1, 0, 2), (2, 0, 1), (0, 1, 2):
        model.dims.order = order
        assert not layer.data[:, 1, order[0]].any()
        red = np.abs(np.sin(np.radians(layer.features["plunge"])))
        colours = layer.edge_color[:, :3]
        assert_allclose(colours[:, 0] / np.linalg.norm(colours, axis=1), red, atol=0.01)
    model.dims.ndisplay = 3
    ways = np.abs(layer.data[:, 1, ::-1])
    assert_allclose(layer.edge_color[:, :3], ways / ways.max(1, keepdims=True), atol=0.01)
    layer.edge_color = "white"
    model.dims.ndisplay = 2
    assert (layer.edge_color == 1).all()
    layer.edge_color = "coherency"
    model.dims.order = 1, 0, 2
    greens = layer.edge_color[np.argsort(layer.features["coherency"]), 1]
    assert (np.diff(greens) >= 0).all()
    assert greens[-1] > greens[0]


def test_a_window_is_measured_for_fibres_and_round_for_layers(viewer, user):
    viewer.add_image(fibres((30, 60), (1, 1)), scale=(2, 1))
    controls = user.dock("Orientation").form.controls
    assert controls["sigma"].value is None
    controls["attribute"].value = "dip"
    assert controls["sigma"].value == (4, 8)
    controls["attribute"].value = "coherency"
    assert controls["sigma"].value is None


def two_labels():
    image = np.hstack([fibres((40, 40), (1, 1)), fibres((40, 40), (-1, 2))])
    return image, np.tile(np.repeat([7, 0, 3], [30, 20, 30]), (40, 1))


@pytest.mark.parametrize(
    "own",
    [
        {"index": [7, 5], "angle": [1, 2]},
        {"label": [5, 7], "angle": [2, 1]},
        {"angle": [0, 0, 0, 0, 0, 2, 0, 1]},
    ],
)
def test_the_table_joins_the_features_that_labels_have(model, own):
    image, labels = two_labels()
    image, labels = model.add_image(image), model.add_labels(labels, features=own)
    for convention in "compass", "counterclockwise":
        run(model, "orientation-table", image, labels=labels, convention=convention)
    features = labels.features.set_index("index")
    assert features["angle"][[7, 5]].tolist() == [1, 2]
    assert_allclose(features["orientation_angle"][[7, 3, 5]], [-45, 26.6, np.nan], atol=1)
    assert len(features.columns) == 7
    assert "orientation_angle: 26." in labels.get_status((20, 70))["coordinates"]


def test_a_series_has_rows_for_each_frame(model):
    image, labels = two_labels()
    series = model.add_image(np.stack([image, image[::-1]]), axis_labels=("t", "y", "x"))
    labels = model.add_labels(labels)
    model.dims.set_point(0, 1)
    table = run(model, "orientation-table", series, labels=labels).table
    assert_allclose([table["t"], table["label"]], [[0, 0, 1, 1], [3, 7, 3, 7]])
    assert_allclose(table["angle"], [26.6, -45, -26.6, 45], atol=1)
    assert_allclose(labels.features[["t", "angle"]], [[1, -26.6], [1, 45]], atol=1)
