"""Every operation's widget in a real viewer, against its function and its own copied scripts."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import napari_sos as sos
from napari_sos._operations import catalogue
from napari_sos._operations._model import Choice, Horizon, Image, Points, Wells
from napari_sos.plugin import run
from tests.plugin.scenes import CUBE, SECTION, assert_overlays, execute, open_segy, samples, shell

pytestmark = pytest.mark.viewer


def fill_in(viewer, form, layer, folder):
    """Give an operation what it cannot do without, and return that as its function takes it."""
    data, needed = samples(layer), dict(form.operation.widget_defaults)
    for each in form.operation.parameters:
        if isinstance(each, Choice):
            needed[each.name] = form.controls[each.name].value
        if each.name in form.operation.defaults:
            continue
        control = form.controls[each.name]
        if isinstance(each, Points):
            needed[each.name] = [(30, 25)]
            control.value = viewer.add_points([layer.data_to_world((25, 30))], units=layer.units)
        elif isinstance(each, Image):
            needed[each.name] = np.roll(data, 2, -1)
            control.value = open_segy(viewer, folder / "other.sgy", needed[each.name])
        elif isinstance(each, Horizon):
            needed[each.name] = np.linspace(20, 37.75, len(data))
            sos.write_horizon(folder / "top.dat", needed[each.name], like=layer.metadata["volume"])
            viewer.open(folder / "top.dat", plugin="napari-sos")
        elif isinstance(each, Wells):
            (folder / "w.csv").write_text("crossline,time,v\n520,100,1500\n520,336,3000\n")
            needed[each.name] = sos.read_wells(folder / "w.csv", layer.metadata["volume"])
            control.files.value = [folder / "w.csv"]
        else:
            control.value = needed[each.name] = {"half_width": (2, 6), "crossovers": 0.1}[each.name]
    return needed


@pytest.mark.parametrize("name", catalogue())
def test_a_widget_shows_its_functions_result(name, viewer, user, model, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    operation = catalogue()[name]
    data = SECTION if 2 in operation.ndims else CUBE
    layer = open_segy(viewer, tmp_path / "line.sgy", data)
    widget = user.dock(operation.title)
    widget.preview.value = False
    needed = fill_in(viewer, widget.form, layer, tmp_path)
    user.wait(widget)
    user.press(widget.run_button, widget)
    assert widget.status.value.startswith("Done")

    expected = operation.call(data, **needed)
    scripted = run(model, name, open_segy(model, tmp_path / "line.sgy", data), **needed)
    assert [(type(e), e.name) for e in widget.results] == [(type(e), e.name) for e in scripted]
    assert list(scripted.plots) == list(widget.canvas.plots if widget.canvas else [])
    assert scripted or scripted.plots or scripted.table
    for result in widget.results:
        assert_overlays(result, layer)

    script, command = user.copy(widget.python_button), user.copy(widget.command_button)
    names, written = execute(script, viewer=viewer), shell(command)
    if np.shape(expected) == data.shape:
        assert_array_equal(samples(widget.results[0]), expected)
        assert_array_equal(samples(scripted[0]), expected)
        again = names["result"] if "result" in names else samples(names["layers"][0])
        assert_array_equal(again, expected)
        assert_array_equal(sos.read(written).data, expected)
    else:
        assert len((tmp_path / written).read_text().splitlines()) > 1

    controls = widget.form.controls.values()
    assert all(each.tooltip for each in controls)
    assert 1 <= sum(each.parameter.main for each in controls) <= 3
    widget.form.more.expand(animate=False)
    assert user.fits_a_narrow_dock(widget)


@pytest.mark.parametrize("title", ["Open seismic", "Seismic views", "Compare", "Smooth"])
def test_a_widget_opens_in_an_empty_viewer_and_long_names_do_not_widen_it(title, viewer, user):
    widget = user.dock(title)
    viewer.add_image(CUBE, name="long " * 60)
    user.wait(widget)
    assert user.fits_a_narrow_dock(widget)


def test_widgets_that_have_no_room_become_tabs(viewer, user):
    viewer.add_image(SECTION)
    first = user.dock("Smooth")
    first.form.controls["half_width"].value = 2
    user.wait(first)
    assert len(viewer.layers) == 2
    last = [user.dock(title) for title in ("Notch filter", "Semblance")][-1]
    user.until(lambda: len(viewer.layers) == 1)  # the preview goes with its widget
    assert not last.run_button.native.visibleRegion().isEmpty()


def test_a_widget_starts_on_the_image_and_not_on_what_was_measured_on_it(viewer, user):
    viewer.add_image(SECTION[:9])
    [smoothed] = run(viewer, "smooth", viewer.add_image(SECTION))
    run(viewer, "semblance", smoothed)
    assert user.dock("Smooth").form.image.value is smoothed


def test_mistakes_are_notifications_that_name_their_cause(viewer, user):
    widget = user.dock("Smooth")
    widget.preview.value = False
    controls = widget.form.controls

    def complaint():
        user.press(widget.run_button, widget)
        [message] = user.read_notifications()
        assert message == widget.status.value
        return message

    assert "open an image" in complaint()
    viewer.add_image(SECTION)
    controls["half_width"].value = -1
    assert "half_width" in complaint()
    controls["half_width"].value = 3
    controls["guide"].value = viewer.add_image(SECTION[:10])
    assert "(10, 60)" in complaint()
    controls["guide"].value = None
    controls["sigma"].value = (2, 2)
    controls["sigma"].typed.value = "2, x"
    assert "sigma must be numbers" in complaint()
    assert len(viewer.layers) == 2
