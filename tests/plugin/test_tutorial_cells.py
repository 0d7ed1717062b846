"""The manual's tutorial for micrographs, step by step in a real viewer on a small screen."""

import re
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from napari_sos._synthetic.shapes import cells
from tests.plugin.scenes import assert_overlays, execute, seismic_words
from tests.plugin.test_tutorial import SMALL_WINDOW

pytestmark = pytest.mark.viewer

PAGE = Path(__file__).parents[2] / "docs" / "tutorial-cells.md"


def misfit(image, truth):
    """The share of the image's variance that is not the truth's, whatever its gain and offset."""
    return 1 - np.corrcoef(image.ravel(), truth.ravel())[0, 1] ** 2


def test_from_two_noisy_channels_to_a_table_of_cells(viewer, user, tmp_path):
    viewer.window.resize(*SMALL_WINDOW)
    actin, nuclei, labels = viewer.open_sample("napari-sos", "cells")
    assert_allclose(actin.scale, 0.2)
    assert str(actin.units[0]) == "micrometer"
    viewer.layers.selection.active = actin
    finder = user.dock("Find a tool")
    assert finder.found[:3] == ["Denoise", "Orientation", "Orientation table"]

    denoise = user.open_tool(finder, "noise", "Denoise")
    assert finder.found[0] == "Denoise"
    assert user.sees(denoise.form.controls["strength"], denoise.run_button)
    for channel, truth in zip((actin, nuclei), cells(), strict=False):
        denoise.form.image.value = channel
        user.press(denoise.run_button, denoise)
        clean = viewer.layers[f"{channel.name} denoised"]
        assert_overlays(clean, channel)
        assert (clean.colormap.name, channel.visible) == (channel.colormap.name, False)
        assert misfit(clean.data, truth) < misfit(channel.data, truth) / 3

    viewer.layers.selection.active = viewer.layers["actin denoised"]
    table = user.open_tool(finder, "fiber", "Orientation table")
    assert table.form.controls["labels"].value is labels
    user.press(table.run_button, table)
    assert user.sees(table.label_table.view, table.label_table.save_button)
    assert_allclose(labels.features["angle"], np.arange(-80, 81, 20), atol=6)
    assert labels.features["spread"][:3].max() < labels.features["spread"][-3:].min()
    user.will_save_as(tmp_path / "cells.csv")
    user.press(table.label_table.save_button, table)
    saved = np.genfromtxt(tmp_path / "cells.csv", delimiter=",", names=True)
    assert_allclose(saved["angle"], labels.features["angle"], rtol=1e-6)

    orientation = user.open_tool(finder, "filament", "Orientation")
    orientation.form.views["vectors"].value = False
    orientation.form.views["ellipses"].value = True
    user.press(orientation.run_button, orientation)
    assert viewer.layers["actin denoised fibres in colour"].rgb
    assert_overlays(viewer.layers["actin denoised ellipses"], actin)
    assert list(orientation.canvas.plots) == ["Histogram of fibres"]
    assert not any(map(seismic_words, (denoise, table, orientation)))
    assert viewer.window.geometry()[2:] == SMALL_WINDOW

    [script] = re.findall(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)
    scripted = execute(script, actin=actin.data, cells=labels.data)["table"]
    for name in saved.dtype.names:
        assert_allclose(scripted[name], saved[name], rtol=1e-4)


def test_smooth_points_to_denoise_on_a_micrograph_only(viewer, user):
    [section] = viewer.open_sample("napari-sos", "faulted_section")
    smooth = user.dock("Smooth")
    smooth.preview.value = False
    assert not smooth.pointer.native.isVisible()
    viewer.layers.remove(section)
    _, nuclei, _ = viewer.open_sample("napari-sos", "cells")
    smooth.form.image.value = nuclei
    smooth.form.controls["half_width"].value = 3
    assert not smooth.pointer.native.isVisible()
    smooth.form.controls["half_width"].value = "auto"
    user.press(smooth.pointer.button, smooth)
    assert viewer.window.dock_widgets["Denoise (napari-sos)"].form.image.value is nuclei
