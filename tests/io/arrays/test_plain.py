"""NumPy, Zarr and TIFF, against their own libraries."""

import numpy as np
import pytest
import tifffile
import zarr
from numpy.testing import assert_array_equal

import napari_sos as sos
from tests.io.files import cube

DATA = cube((4, 5, 3), signed=False)
LOADERS = {"npy": np.load, "zarr": lambda path: zarr.open(path)[...], "tif": tifffile.imread}


@pytest.mark.parametrize("lazy", [None, True])
@pytest.mark.parametrize("layout", "CF")
@pytest.mark.parametrize("dtype", ["<f4", ">f8", "f2", ">i2", "u1", "?"])
def test_npy(tmp_path, dtype, layout, lazy):
    np.save(tmp_path / "a.npy", DATA.astype(dtype, order=layout))
    volume = sos.read(tmp_path / "a.npy", lazy=lazy)
    assert isinstance(volume.data, np.ndarray) == (lazy is None)
    assert_array_equal(volume.data[1:, 2], DATA.astype(dtype)[1:, 2])
    assert volume.sample_interval is None


@pytest.mark.parametrize("options", [{}, {"byteorder": ">"}, {"compression": "zlib"}])
def test_tiff(tmp_path, options):
    tifffile.imwrite(tmp_path / "a.TIF", DATA, photometric="minisblack", **options)
    assert_array_equal(sos.read(tmp_path / "a.TIF").data, DATA)


@pytest.mark.parametrize("version", [2, 3])
def test_zarr_array_or_group(tmp_path, version):
    group = zarr.create_group(tmp_path / "a.zarr", zarr_format=version)
    group.create_array("x", data=DATA, attributes={"sample_interval": "short", "lines": 3})
    assert_array_equal(sos.read(tmp_path / "a.zarr").data, DATA)
    group.create_array("y", data=-DATA)
    with pytest.raises(OSError, match=r"name one of its arrays \(x, y\)"):
        sos.read(tmp_path / "a.zarr")
    assert_array_equal(sos.read(tmp_path / "a.zarr/y").data, -DATA)


@pytest.mark.parametrize("dtype", [">f4", "i8", "?"])
@pytest.mark.parametrize("suffix", LOADERS)
def test_written_for_their_own_libraries(tmp_path, suffix, dtype):
    data = (DATA % 7).astype(dtype).T
    sos.write(tmp_path / f"a.{suffix}", data)
    assert_array_equal(LOADERS[suffix](tmp_path / f"a.{suffix}"), data)


def test_refusals(tmp_path, saved):
    np.save(tmp_path / "objects.npy", np.array([{}]))
    np.save(tmp_path / "complex.npy", DATA * 1j)
    np.save(tmp_path / "none.npy", DATA[:0])
    saved(b"not an array", "text.npy")
    saved(b"not an image", "text.tif")
    (tmp_path / "folder").mkdir()
    causes = {
        "objects.npy": "not real numbers",
        "complex.npy": "not real numbers",
        "none.npy": "no image",
        "text.npy": "NumPy header",
        "text.tif": "as TIFF",
        "folder": "Zarr array",
    }
    for name, cause in causes.items():
        with pytest.raises(OSError, match=cause):
            sos.read(tmp_path / name)


@pytest.mark.parametrize("lazy", [False, True])
def test_a_filter_takes_a_volume_in_place_of_its_data(tmp_path, rng, lazy):
    sos.write(tmp_path / "line.sgy", image := rng.standard_normal((20, 30), np.float32))
    volume = sos.read(tmp_path / "line.sgy", lazy=lazy)
    np.testing.assert_array_equal(sos.smooth(volume, guide=volume), sos.smooth(image))
