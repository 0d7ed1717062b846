"""Viewers for the tests: a real window where one can be opened, and a model that needs none."""

import os
import subprocess
import sys
from functools import cache

import pytest

# In a process of its own, since Qt aborts where it finds no display or lacks a library.
_PROBE = """
from qtpy.QtGui import QGuiApplication, QOpenGLContext
application = QGuiApplication([])
if application.platformName() == "offscreen" or not QOpenGLContext().create():
    raise SystemExit("there is no OpenGL")
"""


@cache
def _why_no_window():
    probe = subprocess.run([sys.executable, "-c", _PROBE], capture_output=True, text=True)
    if probe.returncode == 0:
        return None
    lines = probe.stderr.strip().splitlines() or ["Qt did not start"]
    return lines[-1] if lines[0].startswith("Traceback") else lines[0]


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    if item.get_closest_marker("viewer") and (why := _why_no_window()):
        message = f"a napari window needs a display (or Xvfb), OpenGL and Qt's libraries: {why}"
        if os.environ.get("NAPARI_SOS_REQUIRE_VIEWER") == "1":
            pytest.fail(message, pytrace=False)
        pytest.skip(message)


@pytest.fixture
def model():
    """A viewer with no window."""
    from napari.components import ViewerModel
    from npe2 import PluginManager

    PluginManager.instance().discover()
    return ViewerModel()


@pytest.fixture
def viewer(make_napari_viewer):
    """A real window, for tests that are marked ``viewer``."""
    from npe2 import PluginManager

    PluginManager.instance().discover()
    return make_napari_viewer(show=True)
