import numpy as np
import pytest
from numpy.testing import assert_array_equal

import napari_sos as sos
from tests.io.files import cube, placed, segy

DATA = cube()


@pytest.fixture
def layer(model, tmp_path):
    (tmp_path / "in.sgy").write_bytes(segy(placed(DATA)[::-1], 1))
    return model.open(tmp_path / "in.sgy", plugin="napari-sos")[0]


def test_a_changed_layer_keeps_its_files_headers(layer, tmp_path):
    layer.data = layer.data / 2
    layer.save(str(tmp_path / "out.sgy"), plugin="napari-sos")
    assert (tmp_path / "out.sgy").read_bytes() == segy(placed(DATA / 2)[::-1], 1)


@pytest.mark.parametrize("suffix", ["su", "rsf", "npy", "zarr"])
def test_time_is_last_again_in_every_format(layer, tmp_path, suffix):
    layer.save(str(tmp_path / f"out.{suffix}"), plugin="napari-sos")
    assert_array_equal(sos.read(tmp_path / f"out.{suffix}").data, DATA)


def test_a_crop_keeps_its_sampling(layer, tmp_path):
    layer.data = layer.data[:, 3:]
    layer.translate = (0, 12, 0)
    layer.save(str(tmp_path / "out.sgy"), plugin="napari-sos")
    volume = sos.read(tmp_path / "out.sgy")
    assert_array_equal(volume.data, DATA[..., 3:])
    assert (volume.sample_interval, volume.first_sample) == (4, 12)


def test_labels_with_no_source(model, tmp_path):
    labels = (DATA > 0).astype(np.uint8)
    model.add_labels(labels).save(str(tmp_path / "out.sgy"), plugin="napari-sos")
    assert_array_equal(sos.read(tmp_path / "out.sgy").data, labels)
