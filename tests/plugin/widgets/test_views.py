"""The Seismic views and Compare widgets."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from napari_sos.plugin import run
from tests.plugin.scenes import CUBE, SECTION, assert_overlays, open_segy

pytestmark = pytest.mark.viewer


@pytest.fixture(params=["segy", "array"])
def cube(request, viewer, tmp_path):
    if request.param == "segy":
        return open_segy(viewer, tmp_path / "a.sgy", CUBE)
    return viewer.add_image(CUBE)


def on_screen(layer):
    return layer._slice.image.raw


def test_inlines_crosslines_and_time_slices(viewer, user, cube):
    views = user.dock("Seismic views")
    for slider, index in zip(views.sliders, (3, 5, 7), strict=True):
        slider.value = index
    for face, picture in {
        "Crossline": CUBE[:, 5].T,
        "Time": CUBE[:, :, 7],
        "Inline": CUBE[3].T,
    }.items():
        user.press(views.faces[face], views)
        assert_array_equal(on_screen(cube), picture)

    views.three.value = True
    views.sliders[2].value = 30
    user.wait(views)
    assert (viewer.dims.ndisplay, cube.visible) == (3, False)
    for name, picture in {
        "inline": CUBE[3],
        "crossline": CUBE[:, 5],
        "time": CUBE[..., 30],
    }.items():
        layer = viewer.layers[f"{name} slice"]
        assert_array_equal(np.sort(layer.data, None), np.sort(picture, None))
        corner = np.rint(cube.world_to_data(layer.data_to_world((0, 0, 0)))).astype(int)
        assert cube.data[tuple(corner)] == picture[0, 0]
    time = cube.data.shape.index(CUBE.shape[-1])
    assert viewer.scene.camera.up_direction[time] < -0.8

    viewer.dims.ndisplay = 2
    user.wait(views)
    assert (list(viewer.layers), views.three.value) == ([cube], False)
    user.close(views)  # the canvas is drawn again, where shaders deleted wrongly would crash it
    assert on_screen(cube).shape == CUBE[0].T.shape


def test_exaggeration_keeps_results_in_place_and_times_true(viewer, user, tmp_path):
    line = open_segy(viewer, tmp_path / "a.sgy", SECTION)
    [before] = run(viewer, "smooth", line)
    height, width = np.ptp(line.extent.world, axis=0)
    views = user.dock("Seismic views")
    views.exaggeration.value = 4
    assert_allclose(np.ptp(line.extent.world, axis=0), (height, width / 4))
    for result in (before, *run(viewer, "semblance", line)):
        assert_overlays(result, line)
    user.hover(line, (10, 36))
    assert viewer.canvas.overlays["napari_sos_readout"].text.endswith("536   140 ms")

    user.press(views.fill_button, views)
    shape = np.ptp(line.extent.world, axis=0) / viewer.canvas.size
    assert shape[0] == pytest.approx(shape[1], rel=0.03)


def test_colours_are_symmetric_and_shared_with_results(viewer, user):
    line = viewer.add_image(SECTION + 0.2)
    [smoothed], [semblance] = run(viewer, "smooth", line), run(viewer, "semblance", line)
    views = user.dock("Seismic views")
    views.colours.value = "Blue, white, red"
    views.clip.value = 90
    limit = np.percentile(np.abs(line.data), 90)
    for layer in (line, smoothed):
        assert layer.contrast_limits == pytest.approx([-limit, limit])
        assert_allclose(layer.colormap.map(np.array([0.5])), 1)
    assert semblance.contrast_limits == [0, 1]


def test_compare_flips_and_plots_spectra_in_hertz(viewer, user, tmp_path):
    time = np.arange(250) * 0.004
    low, high = (np.tile(np.float32(np.sin(2 * np.pi * f * time)), (30, 1)) for f in (20, 80))
    before = open_segy(viewer, tmp_path / "a.sgy", low + high)
    compare = user.dock("Compare")
    assert "Run a filter" in compare.status.value
    compare.after.value = open_segy(viewer, tmp_path / "b.sgy", low)
    user.wait(compare)
    for name, picture in {"Before": low + high, "After": low, "Removed": high}.items():
        compare.picture.value = name
        shown = viewer.layers["comparison"]
        assert_allclose(shown.data.T, picture, atol=1e-6)
        assert shown.contrast_limits == before.contrast_limits
    [plot] = compare.canvas.plots.values()
    peaks = [plot.x[np.argmax(plot.curves[name])] for name in ("After", "Removed")]
    assert (plot.x_label, peaks) == ("Hz", pytest.approx([20, 80], abs=2))


def test_compare_keeps_a_layer_that_is_chosen_as_soon_as_it_is_added(viewer, user):
    viewer.add_image(SECTION)
    compare = user.dock("Compare")
    compare.after.value = viewer.add_image(SECTION / 2)
    user.wait(compare)
    assert "comparison" in viewer.layers
    viewer.add_image(SECTION / 4)  # which is not chosen, and so must not be covered
    user.pause(50)
    user.wait(compare)
    assert "comparison" not in viewer.layers


def test_compare_follows_a_preview(viewer, user):
    viewer.add_image(CUBE)
    viewer.dims.set_current_step(0, 6)
    smooth, compare = user.dock("Smooth"), user.dock("Compare")
    for half_width in (2, 6):
        smooth.form.controls["half_width"].value = half_width
        user.wait(smooth, compare)
        wiped = viewer.layers[-1].data[0]
        assert_array_equal(wiped[:, :17], CUBE[6, :, :17])
        assert_array_equal(wiped[:, 18:], viewer.layers["preview: smoothed"].data[0, :, 18:])
