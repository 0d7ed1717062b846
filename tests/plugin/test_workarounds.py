"""napari's private API is used in one folder, is still there, and can be done without."""

import ast
import functools
import re
from pathlib import Path

import dask.array as da
import numpy as np
import pytest

import napari_sos
from napari_sos.plugin._napari_workarounds import canvas, opengl, slicing
from napari_sos.plugin._napari_workarounds.proxies import unwrapped

PACKAGE = Path(napari_sos.__file__).parent
WORKAROUNDS = PACKAGE / "plugin" / "_napari_workarounds"
OF_OTHERS = {"_callback", "_asdict", "_replace", "_fields"}  # dask's, and named tuples'


def is_private(name):
    return name.startswith("_") and not name.endswith("__")


@functools.cache
def our_own():
    """The private attributes that the package's classes define."""
    text = "\n".join(path.read_text("utf-8") for path in PACKAGE.rglob("*.py"))
    defined = re.findall(r"^ +(?:def )?(_\w+)[(:]|\bself\.(_\w+)", text, re.MULTILINE)
    return {name for pair in defined for name in pair}


def private_uses(source):
    """Imports of napari's private names, and private attributes that are nobody's here."""
    found = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom) and not getattr(node, "level", 0):
            paths = [f"{getattr(node, 'module', '')}.{e.name}".strip(".") for e in node.names]
            for parts in (path.split(".") for path in paths):
                if parts[0] in ("napari", "npe2") and any(map(is_private, parts)):
                    found.add(".".join(parts))
            continue
        if isinstance(node, ast.Attribute):
            owner, name = node.value, node.attr
        elif ast.unparse(getattr(node, "func", ast.Pass())) in ("getattr", "hasattr", "setattr"):
            owner, name = node.args[0], str(getattr(node.args[1], "value", ""))
        else:
            continue
        napari_object = re.search(r"(viewer|layers?|window|dims|camera)$", ast.unparse(owner))
        if is_private(name) and (napari_object or name not in our_own() | OF_OTHERS):
            found.add(name)
    return found


def test_it_is_used_nowhere_else():
    paths = [path for path in (PACKAGE / "plugin").rglob("*.py") if path.parent != WORKAROUNDS]
    uses = {path.name: found for path in paths if (found := private_uses(path.read_text("utf-8")))}
    assert len(paths) > 30
    assert uses == {}


@pytest.mark.parametrize(
    "source",
    [
        "import napari._qt.qt_viewer",
        "from napari._vispy import canvas",
        "from napari.utils import _proxies",
        "self.viewer.window._qt_window.show()",
        "each._slice_input",
        "layer._update()",
        "getattr(each, '_transforms', None)",
    ],
)
def test_the_check_finds_each_kind_of_use(source):
    assert private_uses(source)


@pytest.mark.viewer
def test_napari_still_has_all_that_is_used(viewer):
    """Paths from the viewer are followed here. Any other use needs a test of its own below."""
    used, followed = set(), {"_layer_slicer", "_force_sync"}
    for path in WORKAROUNDS.glob("*.py"):
        used |= private_uses(source := path.read_text("utf-8"))
        for chain in re.findall(r"\bviewer((?:\.\w+)*\._[\w.]+)", source):
            functools.reduce(getattr, names := chain.split(".")[1:], viewer)
            followed.update(names)
    assert "_qt_viewer" in used
    assert used <= followed
    assert opengl.canvas_of(viewer) is canvas.canvas_widget(viewer) is not None


def test_the_slicer_can_still_be_switched(model):
    assert slicing.layer_slicer(model)._force_sync is True


def test_a_proxy_still_gives_up_its_viewer(model):
    from napari.utils._proxies import PublicOnlyProxy

    assert unwrapped(PublicOnlyProxy(model)) is model


def test_clicks_still_need_the_worlds_units(model):
    layer = model.add_points(ndim=2, units=("um", "um"))
    model.add_image(np.eye(2), units=("nm", "nm"))
    assert tuple(layer.world_to_data((1000, 0))) == (1000, 0)


@pytest.mark.viewer
def test_the_plugin_works_without_any_of_it(viewer, user, monkeypatch):
    class Changed:
        """Stands for a viewer whose private names have all gone."""

        window = object()

        def __getattr__(self, name):
            if name.startswith("_"):
                raise AttributeError(name)
            return getattr(viewer, name)

    changed, layer = Changed(), viewer.add_image(da.eye(4))
    assert opengl.canvas_of(changed) is canvas.canvas_widget(changed) is None
    opengl.guard_removals(changed)
    slicing.slice_in_background(changed, [layer])
    viewer.layers.remove(layer)
    assert viewer._layer_slicer._force_sync
