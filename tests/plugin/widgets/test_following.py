"""Previews and picks follow the image: in a world of other units, and through edits."""

import numpy as np
import pytest
import zarr
from numpy.testing import assert_array_equal

import napari_sos as sos
from napari_sos._synthetic.strata import strata
from napari_sos.plugin._run import preview as _preview
from tests.plugin.scenes import CUBE, SECTION

pytestmark = pytest.mark.viewer


def add_finer(viewer):
    viewer.add_image(np.zeros((2, 2, 2)), scale=(500, 500, 500), units=("nm",) * 3, name="finer")


def smoothing(user, layer):
    widget = user.dock("Smooth")
    widget.form.image.value = layer
    user.wait(widget)
    widget.form.controls["half_width"].value = 4
    user.wait(widget)
    return widget


def error(preview, whole):
    return np.std(preview - whole) / np.std(whole)


def test_the_preview_is_of_the_slice_in_view_among_other_units(viewer, user):
    cube = viewer.add_image(CUBE, scale=(2, 1, 1), translate=(6, 0, 0), units=("um",) * 3)
    add_finer(viewer)
    viewer.dims.set_point(0, 20_000)
    smoothing(user, cube)
    preview = viewer.layers["preview: smoothed"]
    assert preview.translate[0] == 20
    assert np.argmin([error(preview.data[0], each) for each in sos.smooth(CUBE, 4)]) == 7


def test_a_draft_says_so_and_gives_way_to_the_true_preview(viewer, user, monkeypatch):
    monkeypatch.setattr(_preview, "_LEAST_FOR_DRAFT", 0)
    viewer.add_image(cube := strata((150, 24, 40), seed=3).noisy)
    viewer.dims.set_current_step(0, 70)
    widget, said = user.dock("Smooth"), []
    monkeypatch.setattr(type(widget), "say", staticmethod(said.append))
    widget.form.controls["strength"].value = 1.5
    user.wait(widget)
    assert "draft" in said[-2]
    assert said[-1] == "Preview of the slice in view."
    whole = sos.smooth(cube, "auto", strength=1.5)
    assert error(viewer.layers["preview: smoothed"].data[0], whole[70]) < 0.003


def test_picks_land_under_the_cursor_among_other_units(viewer, user):
    cube = viewer.add_image(CUBE, scale=(2, 1, 1), translate=(6, 0, 3), units=("um",) * 3)
    widget = user.dock("Smoothing weights")
    widget.form.image.value = cube
    [points] = widget.form.picks
    user.press(points.button, widget)
    add_finer(viewer)
    viewer.layers.selection.active = points.value
    points.value.mode = "add"
    user.pause()
    viewer.dims.set_point(0, 20_000)
    viewer.reset_view()
    user.click(cube, (7, 12, 20))
    user.wait(widget)
    recorded = widget.results[0].metadata["napari_sos"].arguments[points.parameter.name]
    assert_array_equal(recorded, [(7, 12, 20)])


@pytest.mark.parametrize("hold", [np.array, zarr.array])
def test_the_preview_follows_an_edit_in_place(hold, viewer, user):
    layer = viewer.add_image(hold(SECTION))
    widget = smoothing(user, layer)
    layer.data[:] = other = strata(SECTION.shape, seed=5).noisy[::-1]
    layer.refresh()
    user.wait(widget)
    assert error(viewer.layers["preview: smoothed"].data, sos.smooth(other, 4)) < 0.01
