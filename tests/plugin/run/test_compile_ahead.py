"""Opening a widget compiles its kernels, out of sight."""

import functools
import subprocess
import sys
import threading
import warnings
from dataclasses import replace

import numpy as np
import pytest

from napari_sos._operations import catalogue
from napari_sos.plugin._run import compile_ahead
from napari_sos.plugin._widgets import generated
from tests.plugin.scenes import CUBE, SECTION

SHAPES = dict(compile_ahead._SHAPES)


@pytest.mark.parametrize("name", ["track-horizon", "along-horizon", "leakage", "interpolate"])
def test_it_makes_up_what_the_user_has_yet_to_give(name, monkeypatch):
    monkeypatch.setattr(compile_ahead, "_done", done := set())
    compile_ahead.Rehearsal(catalogue()[name], 2, {}, []).rehearse()
    assert done == {(name, 2)}


@pytest.mark.viewer
def test_a_widget_rehearses_once_for_each_number_of_axes_unseen(viewer, user, monkeypatch):
    smooth, calls, go_on = catalogue()["smooth"], [], threading.Event()

    @functools.wraps(smooth.function)
    def slow(image, half_width, *, progress=None, **arguments):
        if progress:
            calls.append((image.shape, half_width, threading.current_thread().daemon))
            go_on.wait(60)
            warnings.warn("of the tiny image", stacklevel=1)
        return np.float32(image)

    def finish():
        go_on.set()
        user.pause(150)
        user.until(lambda: "napari-sos-compile" not in [t.name for t in threading.enumerate()])

    monkeypatch.setattr(generated.smooth, "operation", replace(smooth, function=slow))
    monkeypatch.setattr(compile_ahead, "_SHAPES", SHAPES)
    monkeypatch.setattr(compile_ahead, "_done", set())
    line, cube = viewer.add_image(SECTION), viewer.add_image(CUBE)
    with warnings.catch_warnings(record=True) as heard:
        widget = user.dock("Smooth")
        user.until(lambda: calls)
        assert (widget.busy, widget.status.value) == (False, "")
        finish()
    for layer in (line, cube):
        widget.form.image.value = layer
        finish()
    assert calls == [(SHAPES[3], "auto", True), (SHAPES[2], "auto", True)]
    assert "of the tiny image" not in [str(each.message) for each in heard]
    assert len(viewer.layers) == 2


def test_the_program_ends_while_a_kernel_compiles():
    script = """if True:
        import dataclasses, functools, threading, numba
        from napari_sos._operations import catalogue
        from napari_sos.plugin._run.compile_ahead import Rehearsal
        smooth, started = catalogue()["smooth"], threading.Event()

        @functools.wraps(smooth.function)
        def compiles_for_ever(image, **arguments):
            while True:
                numba.njit(lambda a: a.sum())(image), started.set()

        Rehearsal(dataclasses.replace(smooth, function=compiles_for_ever), 2, {}, []).start()
        assert started.wait(100)
    """
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=200)
    assert (ended.returncode, ended.stderr) == (0, b"")
