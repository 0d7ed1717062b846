"""Viewers for the tests: a real window where one can be opened, and a model that needs none."""

import os
from functools import cache

import pytest

from napari_sos.plugin._display import why_no_window

_why_no_window = cache(why_no_window)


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
