"""Ticks, units, map positions and north, without a window."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import napari_sos as sos
from napari_sos.plugin import run
from napari_sos.plugin._layers import readout
from napari_sos.plugin._layers.source import Source
from napari_sos.plugin._layers.volumes import to_layer_data
from napari_sos.plugin._rulers.places import compass
from napari_sos.plugin._rulers.quantities import colour_bars
from napari_sos.plugin._rulers.scales import Scale, scales
from tests.plugin.scenes import CUBE, SECTION, open_segy
from tests.plugin.surveys import positions, write_survey


def add(model, volume):
    data, attributes, _ = to_layer_data(volume, "survey")
    return model.add_image(data, **attributes)


@pytest.mark.parametrize(
    "scale",
    [
        Scale("time", "ms", -96 + 4.0 * np.arange(300)),
        Scale("time", "ns", 0.09375 * np.arange(300)),
        Scale("inline", "", 10087 + 4 * np.arange(300)),
        Scale("offset", "", -68 - 175 * np.arange(300)),
        Scale("cdp", "", np.arange(300) ** 2),
    ],
    ids=lambda scale: scale.title,
)
def test_each_tick_stands_at_its_number_at_any_zoom(rng, scale):
    for span in np.geomspace(1.5, 299, 30):
        first = rng.uniform(0, 299 - span)
        indices, labels = zip(*scale.ticks(first, first + span, 8), strict=True)
        assert len(labels) == len(set(labels)) <= 9
        assert first <= min(indices) <= max(indices) <= first + span
        truth = np.interp(indices, np.arange(300), scale.values)
        assert_allclose(np.array(labels, float), truth, atol=1e-6)
        assert scale.unit or not any("." in label for label in labels)
    assert scale.ticks(300, 400, 8) == []


def test_a_line_is_ruled_by_the_header_that_runs_along_it(model):
    lines = {"inline": np.full(72, 7), "crossline": np.arange(72, 0, -1), "cdp": np.arange(72)}
    layer = add(model, sos.Volume(SECTION, sample_interval=5, unit="m", lines=lines))
    across, down = scales(Source.of(layer))
    assert (across.word(2), down.title, down.word(2)) == ("crossline 70", "Depth (m)", "10 m")


def test_another_image_is_ruled_in_its_own_units(model):
    layer = model.add_image(SECTION, scale=(0.5, 2), translate=(10, 0), units=("um", "pixel"))
    layer.axis_labels = "y", "-1"
    down, across = scales(Source.of(layer))
    assert (down.title, down.values[4], across.title) == ("Y (µm)", 12, "Axis 1")


def test_colour_bars_name_what_can_be_seen_in_its_units(model, tmp_path):
    line = open_segy(model, tmp_path / "a.sgy", SECTION)

    def titles():
        return [bar.title for bar in colour_bars(model)]

    run(model, "smooth", line, half_width=2)
    assert titles() == ["Amplitude"]
    [dip] = run(model, "orientation", line, attribute="dip", views="attribute")
    assert titles() == ["Dip (degrees)"]
    dip.opacity = 0.5
    assert titles() == ["Dip (degrees)", "Amplitude"]
    [bar, _] = colour_bars(model)
    assert [bar.low, bar.high] == dip.contrast_limits
    assert_allclose(bar.colours[[0, -1]], dip.colormap.colors[[0, -1]], atol=1e-6)


def test_surfaces_are_in_milliseconds_and_maps_in_their_sources_unit(model, tmp_path):
    cube = open_segy(model, tmp_path / "a.sgy", CUBE)
    [dip] = run(model, "orientation", cube, attribute="dip", views="attribute")
    marks, surface = run(model, "track-horizon", cube, seeds=[(10, 14, 18)], faults=None)
    model.dims.ndisplay = 3
    bar = colour_bars(model)[0]
    assert (bar.title, bar.downwards) == ("Time (ms)", True)
    assert_allclose([bar.low, bar.high], 100 + 4 * np.array(surface.contrast_limits))
    run(model, "along-horizon", dip, times=marks, attribute="rms")
    assert colour_bars(model)[0].title == "RMS dip (degrees)"


@pytest.mark.parametrize(("suffix", "lazy"), [(".sgy", False), (".sgy", True), (".zarr", True)])
def test_the_readout_has_map_position_and_amplitude(model, tmp_path, suffix, lazy):
    layer = add(model, sos.read(write_survey(tmp_path / f"a{suffix}", CUBE), lazy=lazy))
    readout.show(model)
    model.dims.point = model.cursor.position = layer.data_to_world((3, 20, 5))
    _, x, _, y, unit, name, value = model.canvas.overlays["napari_sos_values"].text.split()
    assert_allclose([float(x), float(y)], positions(CUBE.shape)[3, 5], atol=0.06, rtol=0)
    assert (unit, name, float(value)) == ("m", "amplitude", pytest.approx(CUBE[3, 5, 20], 1e-3))
    model.cursor.position = layer.data_to_world((3, 20, -5))
    assert not model.canvas.overlays["napari_sos_values"].visible


@pytest.mark.parametrize(("turn", "hand"), [(0, 1), (30, 1), (200, -1)])
def test_north_is_where_y_grows(tmp_path, turn, hand):
    steps = compass(sos.read(write_survey(tmp_path / "a.sgy", CUBE, turn, hand)))
    xy = positions(CUBE.shape, turn, hand)
    assert_allclose(steps @ [xy[1, 0] - xy[0, 0], xy[0, 1] - xy[0, 0]], np.eye(2), atol=1e-3)


def test_there_is_no_north_without_coordinates(model, tmp_path):
    assert compass(open_segy(model, tmp_path / "a.sgy", CUBE).metadata["volume"]) is None
