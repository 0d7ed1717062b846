"""The public files beside the checkout, against values that were decoded independently."""

import json
from pathlib import Path

import numpy as np
import pytest

import napari_sos as sos

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

FOLDER = Path(__file__).resolve().parents[3] / "shared/data/formats"
FILES = json.loads((FOLDER / "expected.json").read_text())["files"] if FOLDER.is_dir() else {}
READ = [name for name, entry in FILES.items() if entry["expect"] == "read"]
CAUSES = {"text.sgy": "no traces", "oz16.su": "text-mode", "scaled.H": "scaled.H@"}


@pytest.mark.parametrize("name", READ)
def test_values(name):
    expected, volume = FILES[name], sos.read(FOLDER / name)
    data = np.asarray(volume.data, float)
    near = {"abs": 1e-6 * expected["abs_sum"], "rel": 0}
    assert data.shape[-1] == expected["samples"]
    assert data.sum() == pytest.approx(expected["sum"], **near)
    assert np.abs(data).sum() == pytest.approx(expected["abs_sum"], **near)
    if expected["shape"]:
        assert list(data.shape) == expected["shape"]
        checksum = data.ravel() @ np.cos(0.37 * np.arange(data.size))
        assert checksum == pytest.approx(expected["order_checksum"], **near)
    assert expected["dt_ms"] in (None, volume.sample_interval)
    assert expected["first_sample_ms"] in (None, volume.first_sample)


@pytest.mark.parametrize("name", [name for name in FILES if name not in READ])
def test_refusals(name):
    with pytest.raises(OSError, match=CAUSES.get(Path(name).name)):
        sos.read(FOLDER / name)


@pytest.mark.parametrize("name", [n for n in READ if n.endswith((".sgy", ".segy", ".su"))])
def test_written_again_byte_for_byte(name, tmp_path):
    volume = sos.read(FOLDER / name)
    path = tmp_path / ("copy.sgy" if "SEG-Y" in volume.findings[0].value else "copy.su")
    sos.write(path, volume.data, like=volume)
    original = (FOLDER / name).read_bytes()
    cut = 68 if name.endswith("broken.sgy") else 0  # the piece of a trace at its end
    assert path.read_bytes() == original[: len(original) - cut]
