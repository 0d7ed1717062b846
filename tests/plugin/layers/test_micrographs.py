"""Calibrated files in the viewer: opened by napari or by us, filtered, and saved."""

import shlex

import numpy as np
import pytest
import tifffile
from napari.components import ViewerModel
from numpy.testing import assert_allclose, assert_array_equal

import napari_sos as sos
from napari_sos._synthetic.gathers import prestack
from napari_sos.cli import main
from napari_sos.plugin import run
from napari_sos.plugin._layers.micrographs import layers_of_file
from napari_sos.plugin._layers.record import record_of
from napari_sos.plugin._run.export import as_command, as_python
from napari_sos.plugin._work.opening import open_work
from napari_sos.plugin._work.saving import save_work
from tests.io.micrographs import NAMES, imagej, ome_tiff, ome_zarr, stack

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ROUND = {"sigma": (2, 8, 8), "mute": False}
"""The window that is round in voxels of 2 x 0.5 x 0.5."""
FILES = [(imagej, "a.tif", "zcyx"), (ome_tiff, "a.ome.tif", "tczyx"), (ome_zarr, "a.zarr", "czyx")]


def opened(viewer, path, **options):
    made = layers_of_file(sos.read(path, **options), "a")
    return [viewer.add_image(data, **attributes) for data, attributes, _ in made]


def saved(layer, path):
    assert layer.save(str(path), plugin="napari-sos")
    return sos.read(path)


@pytest.mark.parametrize(("make", "name", "axes"), FILES)
def test_a_stack_that_napari_opened_is_looked_up_in_its_file(model, tmp_path, make, name, axes):
    (layer,) = model.open(make(tmp_path / name, axes))
    (result,) = run(model, "smooth", layer, half_width=3)
    last = tuple(-1 if each in "tc" else slice(None) for each in axes)
    assert_allclose(result.data[last], sos.smooth(stack(axes)[last], 3, **ROUND), rtol=1e-3)
    assert_array_equal(result.scale, layer.scale)
    source = sos.read(tmp_path / name)
    for volume in (saved(result, tmp_path / "b.tif"), saved(layer, tmp_path / "b.ome.tif")):
        for key in ("axes", "scale", "units", "origin", "channels"):
            assert getattr(volume, key) == getattr(source, key)


@pytest.mark.parametrize("lazy", [False, True])
def test_each_channel_is_a_layer_to_scale_and_they_are_saved_as_one(model, tmp_path, lazy):
    first, second = opened(model, ome_zarr(tmp_path / "a.zarr", "tczyx"), lazy=lazy)
    assert (second.name, second.colormap.name, second.multiscale) == (
        f"a {NAMES[1]}",
        "green",
        lazy,
    )
    assert (first.axis_labels, tuple(first.scale)) == (tuple("tzyx"), (30, 2, 0.5, 0.5))
    assert [str(each) for each in first.units] == ["second", *["micrometer"] * 3]
    assert saved(second, tmp_path / "one.tif").channels == NAMES[1:]
    assert model.layers.save(str(tmp_path / "both.tif"), plugin="napari-sos")
    both = sos.read(tmp_path / "both.tif")
    assert_array_equal(both.data, stack("tczyx").swapaxes(1, 2))
    assert (both.channels, both.colours) == (NAMES, ("#0000ff", "#00ff00"))
    assert (both.voxel_size, both.origin) == ((2, 0.5, 0.5), {"x": 10})


def test_a_layers_own_scale_and_units_are_used_and_saved(model, tmp_path):
    layer = model.add_image(stack("zyx"), scale=(2, 500, 500), units=("um", "nm", "nm"))
    (dip,) = run(model, "orientation", layer, attribute="dip", views="attribute")
    assert record_of(dip).arguments["spacing"] == (2000, 500, 500)
    labels = model.add_labels(np.int64(layer.data > 60), scale=layer.scale, units=layer.units)
    for each in (dip, labels):
        volume = saved(each, tmp_path / "a.tif")
        assert_array_equal(volume.data, each.data)
        assert (volume.voxel_size, volume.units["z"]) == ((2000, 500, 500), "nm")


def test_an_axis_in_seconds_is_of_time_points(model, tmp_path):
    layer = model.add_image(stack("tyx", t=5), scale=(30, 2, 2), units=("s", "um", "um"))
    (result,) = run(model, "median", layer)
    assert_array_equal(result.data[1], sos.median(layer.data[1], mute=False))
    assert saved(result, tmp_path / "a.tif").scale == {"t": 30, "y": 2, "x": 2}


def test_a_colour_layer_is_saved(model, tmp_path):
    layer = model.add_image(stack("yxs"), rgb=True, scale=(3, 3), units=("mm", "mm"))
    assert saved(layer, tmp_path / "a.tif").voxel_size == (3, 3)
    assert_array_equal(tifffile.imread(tmp_path / "a.tif"), layer.data)


@pytest.mark.parametrize("name", ["b.tif", "b.ome.zarr"])
def test_a_hyperstack_runs_to_disk(model, tmp_path, name):
    (layer,) = model.open(imagej(tmp_path / "a.tif"))
    views = ["smoothed", "removed"]
    result, _ = run(model, "smooth", layer, half_width=3, views=views, to=tmp_path / name)
    assert_allclose(result.data[:, 1], sos.smooth(stack()[:, 1], 3, **ROUND), rtol=1e-3)
    assert sos.read(tmp_path / name.replace("b.", "b-removed.")).voxel_size == (2, 0.5, 0.5)


@pytest.mark.parametrize("labelled", [False, True])
def test_a_copied_command_gives_the_same(model, tmp_path, monkeypatch, labelled):
    monkeypatch.chdir(tmp_path)
    (layer,) = model.open(imagej(tmp_path / "a.tif", "zyx" if labelled else "zcyx"))
    if labelled:
        layer.axis_labels = ("time", "y", "x")
    (smoothed,) = run(model, "smooth", layer, half_width=2)
    options = {"attribute": "dip", "spacing": None, "views": "attribute"}
    (dip,) = run(model, "orientation", smoothed, **options)
    for line in as_command(model, record_of(dip)).split(" &&\n"):
        words = shlex.split(line)[1:]
        assert main(words) == 0
    assert_allclose(tifffile.imread(words[2]), dip.data, atol=1e-3)


def test_saved_work_keeps_the_calibration(model, tmp_path):
    (layer,) = model.open(ome_tiff(tmp_path / "a.ome.tif"))
    run(model, "smooth", layer, half_width=2)
    opened(model, imagej(tmp_path / "b.tif", "zyx"))
    opened(model, ome_zarr(tmp_path / "c.zarr"), lazy=True)
    save_work(model, tmp_path / "day.sos")
    open_work(again := ViewerModel(), tmp_path / "day.sos")
    assert len(again.layers) == 5
    for each in again.layers:
        assert saved(each, tmp_path / "out.tif").voxel_size == (2, 0.5, 0.5)


def test_a_script_is_warned_of_a_short_axis(model):
    with pytest.warns(UserWarning, match="2 images along axis 0 of a may be channels"):
        run(model, "smooth", model.add_image(stack("cyx"), name="a"))


def test_a_line_of_gathers_is_smoothed_as_gathers(model, tmp_path):
    gathers = prestack((30, 6, 48)).noisy
    sos.write(tmp_path / "a.rsf", sos.Volume(gathers, axes=("cdp", "offset", "time")))
    (layer,) = model.open(tmp_path / "a.rsf", plugin="napari-sos")
    (smoothed,), (median,) = run(model, "smooth", layer, half_width=4), run(model, "median", layer)
    assert_array_equal(smoothed.data.swapaxes(1, 2), sos.smooth_prestack(gathers, 4))
    assert_array_equal(median.data[..., 2], sos.median(gathers[:, 2]))
    exec(as_python(model, record_of(smoothed)), names := {"viewer": model})
    assert_array_equal(names["layers"][0].data, smoothed.data)


@pytest.mark.viewer
def test_the_widget_asks_what_a_short_axis_is(viewer, user):
    viewer.add_image(data := stack("cyx"))
    widget = user.dock("Median along layers")
    user.press(widget.run_button, widget)
    assert "may be channels" in user.read_notifications()[0]
    assert user.sees(widget.form.axes.menu)
    widget.form.axes.menu.value = ("c", "y", "x")
    user.press(widget.run_button, widget)
    assert_array_equal(widget.results[0].data[1], sos.median(data[1], mute=False))


@pytest.mark.viewer
def test_a_stack_is_drawn_to_scale_with_what_lies_on_it(viewer, user, tmp_path):
    (layer,) = viewer.open(imagej(tmp_path / "a.tif"))
    points = viewer.add_points([[3, 1, 10, 12]])
    widget = user.dock("Median along layers")
    assert widget.form.axes.menu.value == tuple("zcyx")
    user.press(widget.run_button, widget)
    offered = user.will_save_as(tmp_path / "b.ome.tif")
    user.press(widget.save_button, widget)
    assert offered[0].startswith("TIFF")
    assert sos.read(tmp_path / "b.ome.tif").voxel_size == (2, 0.5, 0.5)
    user.press(widget.form.axes.scale_button, widget)
    for each in (layer, points, *widget.results):
        assert each.data_to_world((3, 1, 10, 12)) == (6, 1, 5, 6)
