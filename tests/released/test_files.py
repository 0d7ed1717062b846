"""What each release wrote still opens. Its folder here was made by `write_files.py`."""

import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest

import napari_sos as sos
from napari_sos.cli import main
from tests.released.write_files import CUBE, GATHERS, HORIZON, LINES


@pytest.fixture(params=["1a6f633"])
def folder(request):
    return Path(__file__).parent / request.param


@pytest.mark.parametrize("suffix", ["zarr", "rsf", "sgy"])
def test_a_volume_keeps_its_samples_and_its_axes(folder, suffix):
    volume = sos.read(folder / f"cube.{suffix}")
    np.testing.assert_array_equal(volume.data, CUBE)
    assert (volume.sample_interval, volume.first_sample, volume.unit) == (2, 500, "ms")
    assert volume.axes == ("inline", "crossline", "time")
    assert {name: list(volume.lines[name]) for name in LINES} == LINES


@pytest.mark.parametrize("suffix", ["csv", "tsv", "dat", "xyz", "npy"])
def test_a_horizon_lies_where_it_did(folder, suffix):
    times = sos.read_horizon(folder / f"horizon.{suffix}", sos.read(folder / "cube.zarr"))
    np.testing.assert_allclose(times, HORIZON, atol=1e-4)


def test_pickled_tensors_load(folder):
    tensors = pickle.loads((folder / "tensors.pickle").read_bytes())
    np.testing.assert_allclose(tensors.dip, sos.structure_tensors(CUBE[:, 0]).dip, atol=0.1)


@pytest.mark.parametrize("memory", [[], ["--memory", "20kB"]], ids=["whole", "by blocks"])
def test_its_unfinished_blocks_are_not_mixed_in_and_that_is_said(folder, tmp_path, capsys, memory):
    left = shutil.copytree(folder / "out.npy.partial", tmp_path / "out.npy.partial")
    for block in left.glob("result-*"):
        np.load(block, mmap_mode="r+")[:] = 99
    np.save(tmp_path / "in.npy", GATHERS)
    files = [str(tmp_path / name) for name in ("in.npy", "out.npy")]
    assert main(["power-ratio", *files, "--half-width", "2", "-q", *memory]) == 0
    assert "finished blocks from another version" in capsys.readouterr().err
    np.testing.assert_allclose(np.load(files[1]), sos.power_ratio(GATHERS, 2), atol=1e-6)
    assert not left.exists()


def test_pickled_faults_load_and_pickle_again():
    """Release 0b5cc7b found one fault, at trace 30.5 + 0.18 (time - 40), with a throw of 4."""
    faults = pickle.loads((Path(__file__).parent / "0b5cc7b/faults.pickle").read_bytes())
    for (fault,) in faults, pickle.loads(pickle.dumps(faults)):
        trace, time = fault.points.T
        np.testing.assert_allclose(trace, 30.5 + 0.18 * (time - 40), atol=1)
        assert np.median(fault.throw) == pytest.approx(4, abs=0.3)
    assert faults.labels.any(axis=0).sum() == faults[0].size
