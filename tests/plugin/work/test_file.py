"""The file itself: what version 1 wrote, and files that were damaged or edited."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import napari_sos as sos
from napari_sos.plugin._layers.record import record_of
from napari_sos.plugin._run.compute import compute
from napari_sos.plugin._work import absent
from napari_sos.plugin._work.file import read_work
from napari_sos.plugin._work.opening import open_work
from tests.plugin.scenes import samples

VERSION_1 = Path(__file__).with_name("version_1")
"""As it was first written. It is never written again."""


@pytest.fixture
def path(tmp_path):
    return Path(shutil.copytree(VERSION_1, tmp_path / "work"), "day.sos")


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new, 1))


def test_a_file_of_version_1_opens_whole(model):
    assert open_work(model, VERSION_1 / "day.sos").notes == []
    place = absent.next_to_compute(model)
    assert absent.show_computed(model, place, compute(absent.request_for(model, place))) == []
    assert absent.missing(model) == []
    layers, line = model.layers, sos.read(VERSION_1 / "line.sgy").data
    assert len(layers) == 10
    assert_array_equal(samples(layers["line"]), line)
    assert_allclose(samples(layers["depth MH smoothed"]), sos.mh_smooth(line), atol=0.02)
    assert layers["depth"].metadata["volume"].unit == "m"

    smoothed = layers["line smoothed"]
    assert np.corrcoef(samples(smoothed).ravel(), line.ravel())[0, 1] > 0.95
    assert record_of(smoothed).arguments == {"half_width": 3}
    assert record_of(smoothed).source.find(model) is layers["line"]

    # The layers drop by 4 samples across a fault that dips at 80 degrees.
    [fault] = layers["line faults"].metadata["faults"]
    assert (round(fault.dip), round(np.median(fault.throw))) == (80, 4)
    assert_array_equal(samples(layers["line faults"]), layers["line faults"].metadata["faults"])
    assert layers["seeds"].data.tolist() == [[15, 4]]
    times = layers["line horizon"].metadata["horizon"]
    assert_allclose(times[[0, -1]], [15, 19], atol=0.3)
    assert_allclose(layers["line value"].metadata["map"].values[4], line[4, 15], atol=0.05)
    assert np.argwhere(layers["painted"].data == 7)[[0, -1]].tolist() == [[10, 3], [11, 5]]
    assert model.scene.camera.center == (0, 200, 150)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_that_an_editor_saved_again_is_the_same(path, encoding):
    document = json.loads(path.read_text())
    document["layers"][0]["name"] = "Ekofisk sør"
    text = json.dumps(document, indent="\t", sort_keys=True, ensure_ascii=False)
    path.write_text(text.replace("sos-data/", "sos-data\\\\"), encoding, newline="\r\n")
    entries = read_work(path).entries
    assert entries[0].name == "Ekofisk sør"
    assert all(each.data.path.exists() for each in entries if hasattr(each.data, "path"))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version": 1', '"version": 3', "version 3, which needs a newer"),
        ("napari-sos work", "other", "not a piece of work"),
        ('"layers": [', '"layers": ', "not whole JSON.* line "),
        ('"version": 1', '"version": 1, "version": 1', "'version' twice"),
        ('"operation": "smooth"', '"operation": "os.system"', "no operation 'os.system'"),
        ('"half_width": 3', '"half_width": "print(3)"', "half_width of smooth cannot be"),
        ('"half_width": 3', '"print(3), x": 3', r"no setting 'print\(3\), x'"),
        ('"half_width": 3', '"progress": 3', "no setting 'progress'"),
        ('"unit": "m"}', '"print(3), x": 1}', "a file is not read with"),
        ('"reader": "seismic"', '"reader": "napari"', "not as 'napari'"),
        ('"kind": "image"', '"kind": "Viewer"', "in layer 1, its kind must be one of"),
        ('"gamma"', '"__class__"', "has no '__class__'"),
        ('"opacity": 1.0', '"opacity": "x"', "opacity cannot be 'x'"),
        ('"blending": "', '"blending": "x', "in the layer 'line'"),
        ('"dtype": "uint8"', '"dtype": "object"', "holds numbers, not 'object'"),
        ('"packed": "', '"packed": "AAAA', "cannot open"),
        ('"$survey"', '"$pickle"', r"no '\$pickle'"),
        ('"$survey": "1"', '"$survey": "9"', "no '9' among the surveys"),
        ('"ndisplay": 2', '"ndisplay": 4', "in the view"),
        ('"center": [0.0', '"center": [NaN', "must be finite"),
        ('"zoom"', '"zom"', "in the view, it has no 'zoom'"),
    ],
)
def test_a_damaged_file_is_refused_and_changes_nothing(model, path, old, new, cause):
    layer = model.add_points()
    edit(path, old, new)
    with pytest.raises(ValueError, match=cause):
        open_work(model, path, alone=True)
    assert list(model.layers) == [layer]


def test_no_source_is_run_or_unpickled(model, path):
    (path.parent / "script.py").write_text(f"open({str(path.parent / 'ran')!r}, 'w')")
    edit(path, "line.sgy", "script.py")
    [copy, *_] = (path.parent / "day.sos-data").iterdir()
    np.save(copy, np.full((56, 32), None), allow_pickle=True)
    notes = "\n".join(open_work(model, path).notes)
    assert "line is not opened: cannot read" in notes
    assert "Object arrays cannot be loaded" in notes
    assert not (path.parent / "ran").exists()
