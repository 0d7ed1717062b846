"""Viewers for the tests: a real window where one can be opened, and a model that needs none."""

import gc
import os
from functools import cache

import pytest

from napari_sos.plugin._demo import why_no_window

os.environ.setdefault("NAPARI_CONFIG", "")  # neither read nor write the user's preferences

collect_ignore = ["user.py"]  # the search for doctests would import Qt

_why_no_window = cache(why_no_window)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    if item.get_closest_marker("viewer") and (why := _why_no_window()):
        message = f"a napari window needs a display (or Xvfb), OpenGL and Qt's libraries: {why}"
        if os.environ.get("NAPARI_SOS_REQUIRE_VIEWER") == "1":
            pytest.fail(message, pytrace=False)
        pytest.skip(message)


@pytest.fixture(scope="session")
def _discovered():
    from npe2 import PluginManager

    PluginManager.instance().discover()


@pytest.fixture
def model(_discovered):
    """A viewer with no window."""
    from napari.components import ViewerModel

    return ViewerModel()


@pytest.fixture(scope="session")
def window(qapp, _discovered):
    """One real viewer for all the tests, as opening one takes seconds."""
    import napari

    viewer = napari.Viewer()
    gc.freeze()  # napari collects whenever a layer goes, which would take most of the time
    yield viewer
    gc.unfreeze()
    viewer.close()


@pytest.fixture
def viewer(window, qtbot, monkeypatch):
    """An empty real viewer, for tests that are marked ``viewer``. Its widgets do not rehearse."""
    monkeypatch.setattr("napari_sos.plugin._run.compile_ahead._SHAPES", {})
    window.window.resize(1000, 800)
    yield window
    for widget in list(window.window.dock_widgets.values()):
        window.window.remove_dock_widget(widget.native)
    window._layer_slicer.wait_until_idle()
    window.layers.clear()
    window.dims.ndisplay = 2
    window.dims.order = range(window.dims.ndim)
    qtbot.wait(1)


@pytest.fixture
def user(viewer, monkeypatch):
    """Someone at the viewer. A notification that the test has not read fails it."""
    from napari.utils.notifications import notification_manager

    from tests.plugin.user import User

    user = User(viewer, monkeypatch)
    monkeypatch.setattr(notification_manager, "dispatch", user.unread.append)
    yield user
    assert user.read_notifications() == []
