"""Runs and previews in the background: progress, Cancel, and things that vanish meanwhile."""

import functools
import gc
import subprocess
import sys
import threading
import time
import warnings
from dataclasses import replace

import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import napari_sos as sos
from tests.plugin.scenes import CUBE, SECTION, assert_overlays, open_segy, samples

pytestmark = pytest.mark.viewer


def dock_smooth(user):
    """The Smooth widget, at its function's defaults."""
    widget = user.dock("Smooth")
    with widget.form.changed.blocked():
        for name in widget.operation.widget_defaults:
            widget.form.controls[name].value = widget.operation.defaults[name]
    return widget


class Gate:
    """Makes the Smooth widget's function wait, a quarter done, until the test lets it on."""

    def __init__(self, widget, monkeypatch):
        self.reached, self.open, self.left = (threading.Event() for _ in range(3))
        self.finished, self.warning = [], None
        function = widget.operation.function

        @functools.wraps(function)
        def gated(image, *, progress=None, **arguments):
            if progress is None:
                return function(image, **arguments)
            self.reached.set()
            try:
                while not self.open.is_set():
                    progress(0.25)
                    time.sleep(0.002)
                progress(0.5)
            finally:
                self.left.set()
            if self.warning:
                warnings.warn(self.warning, stacklevel=2)
            self.finished.append(arguments["half_width"])
            return function(image, **arguments)

        monkeypatch.setattr(widget.form, "operation", replace(widget.operation, function=gated))


@pytest.fixture
def smooth(viewer, user):
    viewer.add_image(SECTION, name="line")
    return dock_smooth(user)


@pytest.fixture
def gate(smooth, monkeypatch):
    gate = Gate(smooth, monkeypatch)
    yield gate
    gate.open.set()


def test_the_window_lives_during_a_run_which_can_be_cancelled(viewer, user, smooth, gate):
    user.press(smooth.run_button)
    user.until(lambda: smooth.bar.native.text() == "25%")
    assert not smooth.run_button.enabled
    user.press(smooth.cancel_button, smooth)
    user.until(gate.left.is_set)
    assert (smooth.status.value, gate.finished, len(viewer.layers)) == ("Cancelled.", [], 1)

    gate.open.set()
    user.press(smooth.run_button, smooth)
    assert viewer.layers[-1].name == "line smoothed"


@pytest.mark.parametrize("gone", ["layer", "widget"])
@pytest.mark.parametrize("work", ["run", "preview"])
def test_deleting_things_stops_the_work(gone, work, viewer, user, smooth, gate):
    if work == "run":
        user.press(smooth.run_button)
    else:
        smooth.form.controls["half_width"].value = 3
    user.until(gate.reached.is_set)
    if gone == "layer":
        viewer.layers.clear()
    else:
        user.close(smooth)
    user.until(gate.left.is_set)
    assert gate.finished == []
    assert len(viewer.layers) == (gone == "widget")


def test_a_closed_widget_is_not_left_to_the_collector_of_another_thread(viewer, user):
    from qtpy.QtWidgets import QApplication

    user.close(user.dock("Track horizon"))
    collector = threading.Thread(target=gc.collect)
    collector.start()
    collector.join()
    user.pause()  # which is where Qt would crash
    assert not [each for each in QApplication.allWidgets() if each.property("napari_sos_tabs")]


def test_closing_the_viewer_during_a_run_ends_the_program_quietly():
    script = """if True:
        import functools, dataclasses, threading, time, napari, numpy
        viewer = napari.Viewer()
        viewer.add_image(numpy.eye(30))
        widget = viewer.window.add_plugin_dock_widget("napari-sos", "Smooth")[1]
        started = threading.Event()

        @functools.wraps(widget.operation.function)
        def endless(image, progress=None, **arguments):
            while progress:
                started.set(), progress(0.5), time.sleep(0.01)
            return numpy.float32(image)

        widget.form.operation = dataclasses.replace(widget.operation, function=endless)
        widget.run()
        assert started.wait(100)
        viewer.close()
    """
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=200)
    assert ended.returncode == 0, ended.stderr
    assert b"Traceback" not in ended.stderr


def test_a_warning_of_the_run_is_a_notification(viewer, user, smooth, gate):
    gate.warning = "stopped short"
    gate.open.set()
    user.press(smooth.run_button, smooth)
    assert user.read_notifications() == ["stopped short"]
    assert len(viewer.layers) == 2


def test_stale_previews_are_dropped(viewer, user, smooth, gate):
    slider = smooth.form.controls["half_width"].slider
    slider.value = 4
    user.until(gate.reached.is_set)
    for position in (6, 8, 14):
        slider.value = position
    user.until(gate.left.is_set)
    gate.open.set()
    user.wait(smooth)
    assert gate.finished == [7]
    assert np.std(viewer.layers["preview: smoothed"].data - sos.smooth(SECTION, 7)) < 1e-3

    smooth.preview.value = False
    assert len(viewer.layers) == 1


def test_the_preview_follows_the_view(viewer, user, tmp_path):
    cube = open_segy(viewer, tmp_path / "a.sgy", CUBE)
    widget = dock_smooth(user)
    widget.form.controls["half_width"].value = 2
    whole = sos.smooth(CUBE, 2).swapaxes(1, 2)
    for order, index in (((0, 1, 2), 3), ((0, 1, 2), 17), ((1, 0, 2), 30)):
        viewer.dims.order = order
        viewer.dims.set_current_step(order[0], index)
        user.wait(widget)
        preview = viewer.layers["preview: smoothed"]
        assert np.std(preview.data - whole.take([index], order[0])) < 0.01 * np.std(whole)
        corner = np.eye(3)[order[0]] * index
        assert preview.data_to_world((0, 0, 0)) == pytest.approx(cube.data_to_world(corner))
    assert len(viewer.layers) == 2


def test_a_lazy_layer_gives_a_lazy_result(viewer, user):
    viewer.add_image(da.from_array(CUBE, chunks=(10, -1, -1)))
    widget = dock_smooth(user)
    user.press(widget.run_button, widget)
    [result] = widget.results
    assert isinstance(result.data, da.Array)
    viewer.dims.set_current_step(0, 4)
    assert not result.loaded  # the window has not waited for it
    user.until(lambda: result.loaded)
    assert np.std(result.data[4].compute() - sos.smooth(CUBE)[4]) < 0.01 * np.std(CUBE)

    user.press(widget.run_button, widget)
    for layer, waits in ((result, False), (widget.results[0], True)):
        viewer.layers.remove(layer)
        viewer.dims.set_current_step(0, 5 + waits)
        assert viewer.layers[0].loaded == waits
        user.until(lambda: all(each.loaded for each in viewer.layers))


def test_a_run_too_large_for_memory_is_offered_to_disk(viewer, user, tmp_path, monkeypatch):
    cube = open_segy(viewer, tmp_path / "a.sgy", CUBE)
    widget = dock_smooth(user)
    assert not widget.disk_button.visible
    monkeypatch.setattr("napari_sos.blocks._run.available_memory", lambda: 1000)
    user.press(widget.run_button, widget)
    assert "run to disk" in user.read_notifications()[0]
    assert len(viewer.layers) == 1

    user.will_save_as(tmp_path / "b.sgy")
    user.press(widget.disk_button, widget)
    written = sos.read(tmp_path / "b.sgy")
    assert np.std(written.data - sos.smooth(CUBE)) < 0.01 * np.std(CUBE)
    assert written.lines["inline"][0] == 500
    assert_array_equal(samples(viewer.layers[-1]), written.data)
    assert_overlays(viewer.layers[-1], cube)
