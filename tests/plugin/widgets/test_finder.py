"""The front door."""

import dask.array as da
import numpy as np
import pytest
from npe2 import PluginManager
from qtpy.QtCore import Qt
from qtpy.QtTest import QTest

from napari_sos._synthetic.shapes import fibres
from napari_sos.plugin import run
from napari_sos.plugin._layers.kinds import is_picture
from napari_sos.plugin._run.tools import search, tools
from tests.plugin.scenes import SECTION, open_segy


def test_it_has_every_other_widget_with_its_purpose(model):
    widgets = PluginManager.instance().get_manifest("napari-sos").contributions.widgets
    assert widgets[0].display_name == "Find a tool"
    assert sorted(e.title for e in tools()) == sorted(e.display_name for e in widgets[1:])
    assert all(each.purpose.endswith(".") and each.task for each in tools())


@pytest.mark.parametrize(
    ("words", "title"),
    [
        ("smooth", "Smooth"),
        ("denoise", "Denoise"),
        ("Coherence", "Semblance"),
        ("autotracking", "Track horizon"),
        ("fault throws", "Find faults"),
        ("spikes", "Median along layers"),
        ("a model from my wells", "Model from wells"),
        ("mh_smooth", "Edge-preserving smoothing"),
        ("(salt*", "Select salt body"),
    ],
)
def test_a_search_puts_the_tool_first(words, title, model):
    assert search(tools(), words)[0].title == title


@pytest.mark.viewer
def test_it_shows_what_suits_the_selected_layer(viewer, user, tmp_path):
    finder = user.dock("Find a tool")

    def shown():
        user.wait(finder)
        assert {t for t, entry in finder.entries.items() if entry.isVisible()} == set(finder.found)
        return set(finder.found)

    assert "Open seismic" in shown()
    assert "Smooth" not in shown()
    line = open_segy(viewer, tmp_path / "a.sgy", SECTION)
    assert {"Smooth", "Track horizon", "Compare"} <= shown()
    assert not {"Align gather", "Smooth prestack"} & shown()
    viewer.layers.clear()
    viewer.open_sample("napari-sos", "shifted_gather")
    assert "Align gather" in shown()
    viewer.add_labels(np.zeros((5, 5), int), units=viewer.layers[-1].units)
    assert "Smooth" not in shown()
    finder.everything.value = True
    assert len(shown()) == len(tools())
    finder.everything.value = False

    viewer.layers.clear()
    viewer.add_layer(line)
    finder.task.value = "Find faults"
    assert {"Find faults", "Fault likelihood"} <= shown()
    assert "Smooth" not in shown()
    finder.task.value = "Any task"
    first, _ = (run(viewer, "track-horizon", line, seeds=[(30, t)])[0] for t in (25, 40))
    viewer.layers.selection.active = first
    assert {"Flatten", "Map along horizon"} <= shown()
    assert "Smooth" not in shown()
    assert user.open_tool(finder, "flat", "Flatten").form.controls["times"].value is first


@pytest.mark.viewer
def test_enter_opens_the_first_tool_once_on_the_selected_image(viewer, user):
    finder = user.dock("Find a tool")
    QTest.keyClicks(finder.words.native, "noise")
    for _ in range(2):
        image = viewer.add_image(SECTION)
        user.raise_tab(finder)
        user.wait(finder)
        QTest.keyClick(finder.words.native, Qt.Key.Key_Return)
        assert len(viewer.window.dock_widgets) == 2
        smooth = viewer.window.dock_widgets["Smooth (napari-sos)"]
        user.wait(smooth)
        assert smooth.form.image.value is image
        assert user.sees(smooth.run_button)
    user.raise_tab(finder)
    QTest.keyClicks(finder.words.native, " zebra")
    QTest.keyClick(finder.words.native, Qt.Key.Key_Return)
    assert "No tool" in finder.status.value
    assert user.fits_a_narrow_dock(finder)


@pytest.mark.parametrize(
    "word", ["fiber", "fibers", "filaments", "vessel", "membrane", "microscopy", "Microscope"]
)
def test_it_answers_to_the_words_of_microscopy(word, model):
    assert {"Orientation", "Orientation table"} <= {each.title for each in search(tools(), word)}


def test_an_array_is_seismic_if_it_swings_about_zero(model, rng):
    photons = rng.poisson(5 * fibres((60, 60), (1, 1))) + 0.5 + rng.standard_normal((60, 60)) / 2
    for data, expected in (
        (SECTION, False),
        (photons, True),
        (rng.integers(-1000, -9, (9, 9)), True),
    ):
        assert is_picture(model.add_image(data)) == expected
    assert is_picture(model.add_image(da.from_array(photons.clip(0))))
    assert not is_picture(model.add_image(da.from_array(SECTION)))
