"""Fibres, and angles in the world."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from skimage.color import hsv2rgb, rgb2hsv

import napari_sos as sos
from napari_sos import blocks
from napari_sos._operations import catalogue
from napari_sos._synthetic.shapes import crossing_fibres, fibres
from napari_sos._synthetic.strata import plane_wave
from tests.scores import between, unit_vectors


def views(image, **arguments):
    operation = catalogue()["orientation"]
    run = blocks.run_whole(blocks.Call(operation, image, {"mute": False} | arguments))
    return {view.name: view.make(run) for view in operation.views}


@pytest.mark.parametrize("spacing", [(1, 1), (1, 2.5), (1, 1, 1), (3, 1, 1), (1, 2, 3)])
def test_angles_are_within_2_degrees(rng, spacing):
    way = rng.standard_normal(len(spacing)) + spacing
    image = fibres([int(48 / step) for step in spacing], way, 1, spacing)
    found = unit_vectors(image, sigma=np.divide(8, spacing), spacing=spacing, mute=False)
    assert np.percentile(between(found, way)[image > 0.3], 99) < 2


def test_trend_is_the_way_down():
    image = fibres((30, 30, 30), (1, -1, -(2**0.5)))
    middle = [sos.orientation(image, attribute=a)[15, 15, 15] for a in ("trend", "plunge", "angle")]
    assert_allclose(middle, [135, 45, -35.3], atol=1)


@pytest.mark.parametrize(
    ("convention", "expected"), [("counterclockwise", 30), ("clockwise", -30), ("compass", 60)]
)
def test_conventions_for_a_fibre_that_rises_to_the_right(convention, expected):
    image = fibres((64, 64), (-1, 3**0.5))
    made = views(image, attribute="angle", convention=convention)
    plot = made["histogram"]
    assert np.median(made["attribute"]) == pytest.approx(expected, abs=0.5)
    assert plot.x @ plot.curves["Share"] / 100 == pytest.approx(expected, abs=0.6)
    assert plot.wheel[30] == plot.wheel[210] == expected


def test_each_label_has_its_histogram_and_the_rest_is_left_out():
    image = np.hstack([fibres((60, 60), (1, 1)), fibres((60, 60), (-1, 2))])
    labels = np.zeros(image.shape, int)
    labels[:, :40], labels[:, 80:] = 3, 7
    made = views(image, attribute="angle", labels=labels, sigma=4)
    plot = made["histogram"]
    means = {name: plot.x @ curve / 100 for name, curve in plot.curves.items()}
    assert means == pytest.approx({"Label 3": -45, "Label 7": 26.6}, abs=1)
    assert_array_equal(np.isnan(made["attribute"]), labels == 0)
    assert not made["colours"][labels == 0].any()
    with pytest.raises(ValueError, match="whole numbers"):
        views(image, attribute="angle", labels=labels / 2)


def test_colours_are_hue_saturation_and_brightness_and_the_background_is_bare(rng):
    image = np.pad(fibres((60, 60), (1, 2)), ((0, 0), (0, 80))) + 0.01 * rng.random((60, 140))
    made = views(image, attribute="angle", sigma=3)
    coherency = sos.orientation(image, 3, attribute="coherency")
    low, high = np.percentile(image, [0, 99.5])
    hsv = [(made["attribute"] + 90) / 180, coherency, np.clip((image - low) / (high - low), 0, 1)]
    assert_allclose(made["colours"], 255 * hsv2rgb(np.stack(hsv, -1)), atol=0.6)
    assert 50 < made["vectors"][2].segments[:, 0, 1].max() < 70


def test_true_dip_slope_and_azimuth():
    """Layers that go down by 0.08 and 0.06 ms a metre, along axes that point east and north."""
    spacing = (25, 12.5, 4)
    image = plane_wave((30, 30, 40), (-0.08 * 25 / 4, -0.06 * 12.5 / 4, 1), 0.1)

    def middle(attribute, **options):
        return sos.orientation(image, attribute=attribute, spacing=spacing, **options)[15, 15, 20]

    assert_allclose([middle("slope"), middle("slope_1")], [0.1, 0.06], rtol=0.01)
    assert middle("dip") == pytest.approx(5.71, abs=0.1)
    assert middle("azimuth", bearings=(90, 0)) == pytest.approx(53.1, abs=0.3)
    assert middle("azimuth", bearings=340) == pytest.approx(16.9, abs=0.3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"spacing": (1, 0)}, "spacing must be above 0"),
        ({"spacing": "file"}, "on a Volume"),
        ({"bearings": (0, 45)}, "right angle"),
        ({"bearings": 10, "attribute": "azimuth"}, "from north needs a 3D"),
        ({"attribute": "plunge"}, "needs a 3D"),
        ({"labels": np.ones((3, 3))}, "labels has shape"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        sos.orientation(np.ones((9, 9)), **options)


@pytest.mark.parametrize("spacing", [(1, 1), (2, 1)])
def test_an_ellipse_has_the_axes_of_the_tensor(spacing):
    """Two waves at a right angle, of which one has half the amplitude, give axes of 2 to 1."""
    down, right = np.indices((120 // spacing[0], 120)) * np.reshape(spacing, (2, 1, 1))
    image = np.cos(0.3 * (down + right)) + np.cos(0.3 * (down - right)) / 2
    options = {"sigma": np.divide(10, spacing), "spacing": spacing, "vector_spacing": 40}
    lines = views(image, attribute="angle", **options)["ellipses"][2]
    outline = lines.segments[:, 0].reshape(9, -1, 2)[4] * spacing
    _, lengths, axes = np.linalg.svd(outline - outline.mean(0))
    assert lengths[0] / lengths[1] == pytest.approx(2, rel=0.02)
    assert between(axes[0], np.array([-1, 1])) < 1
    assert_allclose(outline.mean(0), 60, atol=0.01)
    assert_allclose(lines.features["coherency"], (4 - 1) / (4 + 1), atol=0.03)


def test_vectors_have_the_hue_and_the_measures_of_their_place():
    image = crossing_fibres((90, 90), 5)[0]
    made = views(image, attribute="angle", sigma=5, vector_spacing=4)
    lines, t = made["vectors"][2], sos.structure_tensors(image, 5, mute=False)
    at = tuple(np.rint(lines.segments[:, 0] + lines.segments[:, 1] / 2).astype(int).T)
    assert set(at[0] % 4) == set(at[1] % 4) == {3}
    assert_allclose(lines.features["angle"], made["attribute"][at], atol=0.01)
    assert_allclose(lines.features["energy"], t.eigenvalues.sum(-1)[at], rtol=1e-4)
    assert_allclose(rgb2hsv(lines.colours)[:, 0], (made["attribute"][at] + 90) / 180, atol=1e-3)
    with pytest.raises(ValueError, match="vector_spacing must be at least 1"):
        views(image, vector_spacing=0)


def test_in_3d_red_green_and_blue_are_x_y_and_z():
    way, spacing = np.array([1, -2, 4]), (2, 1, 1)
    image = fibres((16, 32, 32), way, spacing=spacing)
    made = views(image, attribute="plunge", spacing=spacing)
    assert_allclose(made["directions"].reshape(-1, 3)[image.argmax()], [255, 128, 64], atol=8)
    whole = made["vectors"][-1]
    assert_allclose(np.median(whole.colours, axis=0), [1, 0.5, 0.25], atol=0.02)
    assert np.median(between(whole.segments[:, 1] * spacing, way)) < 1
    for axis, lines in made["ellipses"].items():
        assert not lines.segments[:, 1, axis].any()


@pytest.mark.parametrize("shape", [(20, 20), (8, 9, 10)])
def test_a_blank_image_has_no_vectors(shape):
    made = views(np.ones(shape), attribute="angle")
    assert not any(len(e.segments) for name in ("vectors", "ellipses") for e in made[name].values())
