"""The examples, the manual's scripts, the samples, the manifest and the demo."""

import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import napari
import numpy as np
import pytest
from npe2 import PluginManifest
from PIL import Image

import napari_sos as sos
from napari_sos.plugin import _demo, _samples
from scripts import manifest
from tests.plugin.scenes import SECTION, execute, open_segy

ROOT = Path(__file__).parents[2]
MANIFEST = manifest.manifest()["contributions"]


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def example(monkeypatch):
    def start(name, *arguments):
        monkeypatch.setattr(sys, "argv", [name, *arguments])
        return runpy.run_path(str(ROOT / "examples" / f"{name}.py"))

    return start


@pytest.fixture
def no_new_window(viewer, monkeypatch):
    monkeypatch.setattr(napari, "Viewer", lambda **_: viewer)
    monkeypatch.setattr(napari, "run", lambda: None)


@pytest.mark.parametrize("arguments", [(), ("line.sgy",)])
def test_clean_and_find_faults(arguments, example):
    sos.write("line.sgy", SECTION)
    data = example("clean_and_find_faults", *arguments)["survey"].data.T
    assert np.array_equal(sos.read("clean.sgy").data, sos.smooth(data, 8, stop_at="faults"))
    assert np.array_equal(sos.read("faults.sgy").data, sos.fault_likelihood(data, thin=True))


def test_interpret_a_section(example):
    values = example("interpret_a_section")["wells"].features["value"]
    assert values.min() < np.mean(sos.read("velocity.sgy").data) < values.max()
    assert len(Path("horizon.csv").read_text().splitlines()) > 50


@pytest.mark.viewer
@pytest.mark.usefixtures("no_new_window")
def test_compare_half_widths(example, viewer):
    example("compare_half_widths")
    viewer.canvas.grid.enabled = False
    roughness = [np.std(np.diff(layer.data)) for layer in viewer.layers]
    assert len(roughness) == 4
    assert roughness == sorted(roughness, reverse=True)


def test_the_scripts_of_the_manual_run(model):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/scripting.md").read_text(), re.S)
    open_segy(model, "survey.sgy", SECTION)
    names = execute("\n".join(blocks))
    assert np.array_equal(sos.read("clean.sgy").data, sos.smooth(SECTION, 8))
    assert names["record"].operation == "smooth"


@pytest.mark.parametrize("key", [each["key"] for each in MANIFEST["sample_data"]])
def test_a_sample_has_its_axes_and_seismic_has_time_running_down(key, model):
    image = model.open_sample("napari-sos", key)[0]
    assert f"({image.ndim}D)" in getattr(_samples, key).__doc__
    down = ("y", "micrometer") if key == "cells" else ("time", "millisecond")
    assert (image.axis_labels[-2], str(image.units[-2])) == down
    assert np.std(image.data) > 0


def test_the_manifest_is_current():
    assert manifest.PATH.read_text() == manifest.text(), "run python -m scripts.manifest"
    in_menus = {item["command"] for menu in MANIFEST["menus"].values() for item in menu}
    assert in_menus == {each["command"] for each in MANIFEST["widgets"]}


def test_the_hub_finds_what_it_lists():
    found = PluginManifest.from_distribution("napari-sos")
    assert "Framework :: napari" in found.package_metadata.classifier
    assert found.package_metadata.summary
    assert (found.visibility, "Image Processing" in found.categories) == ("public", True)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can be without a display")
def test_the_demo_with_no_display_draws_a_picture():
    blind = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY")}
    command = [sys.executable, "-m", "napari_sos.plugin._demo"]
    said = subprocess.run(command, env=blind, capture_output=True, text=True, check=True).stdout
    assert "demo.png" in said
    before, after, _ = np.array_split(np.asarray(Image.open("demo.png").convert("F")), 3, axis=1)
    assert np.mean(np.abs(np.diff(after))) < 0.7 * np.mean(np.abs(np.diff(before)))


@pytest.mark.viewer
@pytest.mark.usefixtures("no_new_window")
def test_the_demo_in_a_window_wipes_between_before_and_after(viewer, user):
    _demo.show()
    user.wait(*viewer.window.dock_widgets.values())
    section, wiped = viewer.layers["section"].data, viewer.layers["comparison"].data
    assert np.array_equal(wiped[:, :100], section[:, :100])
    assert np.array_equal(wiped[:, 200:], viewer.layers["section smoothed"].data[:, 200:])
