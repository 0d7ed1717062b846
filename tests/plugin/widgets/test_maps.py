"""Maps along a horizon and flattening, in a real viewer and by its copied commands."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import napari_sos as sos
from napari_sos.plugin import run
from napari_sos.plugin._work.opening import open_work
from napari_sos.plugin._work.saving import save_work
from tests.plugin.scenes import CUBE, open_segy, samples, shell

pytestmark = pytest.mark.viewer


@pytest.fixture
def cube(viewer, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return open_segy(viewer, tmp_path / "a.sgy", CUBE)


@pytest.fixture
def times(viewer, cube):
    times = 12 + np.add.outer(np.arange(20) / 4, np.arange(28) / 8)
    times[:3, :4] = np.nan
    sos.write_horizon("top.dat", times, like=cube.metadata["volume"])
    viewer.open("top.dat", plugin="napari-sos")
    return times


def test_a_map_is_shown_from_above_and_draped(viewer, user, cube, times):
    widget = user.dock("Map along horizon")
    widget.form.controls["shift"].value = 2
    user.wait(widget)
    expected = sos.along_horizon(CUBE, times, shift=2)
    assert_array_equal(samples(viewer.layers["a value"])[..., 0], expected)  # the preview
    user.press(widget.run_button, widget)
    image, surface = widget.results
    assert (viewer.dims.displayed, image.visible) == ((0, 2), True)
    for time in (100, 240):
        viewer.dims.set_point(1, time)
        assert (
            image.get_value(cube.data_to_world((5, (time - 100) / 4, 9)), world=True)
            == expected[5, 9]
        )
    assert (surface.visible, viewer.layers["top surface"].visible) == (True, False)
    points, _, values = surface.data
    inline, crossline = points[:, [0, 2]].astype(int).T
    assert_allclose(points[:, 1], times[inline, crossline] + 2)
    assert_array_equal(values, expected[inline, crossline])
    viewer.dims.order = (0, 1, 2)
    assert not image.visible
    viewer.dims.order = (1, 0, 2)
    assert image.visible

    user.will_save_as("saved.csv")
    user.press(widget.save_button)
    known = ~np.isnan(times)
    for path in ("saved.csv", shell(user.copy(widget.command_button))):
        table = np.genfromtxt(path, delimiter=",", names=True)
        assert_allclose(table["value"], expected[known], rtol=1e-6)
        assert_allclose(table["time_ms"], 108 + 4 * times[known])
        assert_array_equal(table["crossline"], 700 + np.nonzero(known)[1])


def test_labels_are_mapped_without_interpolation(viewer, cube, times):
    [labels] = run(viewer, "segment", cube, scale=8)
    image, _ = run(viewer, "along-horizon", labels, times="top")
    picks = np.floor(times[3:, :, None] + 0.5).astype(int)
    assert_array_equal(samples(image)[3:], np.take_along_axis(samples(labels)[3:], picks, -1))


def test_a_horizon_from_another_grid_is_refused(viewer, cube, times):
    cube.translate = np.add(cube.translate, (0, 40, 0))
    with pytest.raises(ValueError, match="not on the grid"):
        run(viewer, "flatten", cube, times="top")


def test_a_layer_of_relative_time_flattens(viewer, user, cube, tmp_path):
    age = np.float32(np.arange(36) + np.zeros((20, 1, 1)) + np.arange(28)[:, None] / 8)
    widget = user.dock("Flatten")
    widget.form.controls["times"].value = open_segy(viewer, tmp_path / "age.sgy", age)
    user.wait(widget)
    user.press(widget.run_button, widget)
    expected = sos.flatten(CUBE, age)
    assert_array_equal(samples(widget.results[0]), expected)
    assert_array_equal(sos.read(shell(user.copy(widget.command_button))).data, expected)


def test_horizons_that_are_clicked_tie_relative_time(viewer, user, cube, times):
    sos.write_horizon("base.dat", times + 9, like=cube.metadata["volume"])
    viewer.open("base.dat", plugin="napari-sos")
    widget = user.dock("Relative geologic time")
    control = widget.form.controls["horizons"]
    assert [each.name for each in control.field.choices] == ["top", "base"]
    for row in (0, 1):
        control.field.native.item(row).setSelected(True)
    viewer.layers["base"].name = "it's the base"
    user.wait(widget)
    user.press(widget.run_button, widget)
    expected = sos.relative_time(CUBE, horizons=[times, times + 9])
    assert_allclose(samples(widget.results[0]), expected, atol=1e-3)
    assert_allclose(sos.read(shell(user.copy(widget.command_button))).data, expected, atol=1e-3)
    exec(user.copy(widget.python_button), names := {"viewer": viewer})
    assert_allclose(samples(names["layers"][0]), expected, atol=1e-3)

    name = widget.results[0].name
    save_work(viewer, "work.sos")
    viewer.layers.clear()
    assert control.arguments == {}
    open_work(viewer, "work.sos")
    used = viewer.layers[name].metadata["napari_sos"].arguments["horizons"]
    assert [each.find(viewer).name for each in used] == ["top", "it's the base"]
