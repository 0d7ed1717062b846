"""ImageJ TIFF, OME-TIFF and OME-Zarr. What is written is checked without our own reader."""

import pickle
from xml.etree import ElementTree

import numpy as np
import pytest
import tifffile
import xarray as xr
import zarr
from numpy.testing import assert_allclose, assert_array_equal

import napari_sos as sos
from napari_sos.io._arrays import write_micrographs
from tests.io.micrographs import NAMES, SCALE, imagej, ome_tiff, ome_zarr, stack

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

UM = "\u00b5m"
FILES = [
    *((imagej, "a.tif", axes) for axes in ("yx", "zyx", "cyx", "tyx", "zcyx", "tzcyx", "zyxs")),
    *((ome_tiff, "a.ome.tif", axes) for axes in ("yx", "czyx", "tczyx", "ztcyx", "yxs")),
    *((ome_zarr, "a.zarr", axes) for axes in ("yx", "tyx", "czyx", "tczyx")),
]


def calibrated(axes="zcyx", data=None):
    return sos.Volume(
        stack(axes) if data is None else data,
        axes=axes,
        scale={name: SCALE[name] for name in axes if name in SCALE},
        units={name: "s" if name == "t" else "um" for name in axes if name in SCALE},
        origin={"x": 10, "y": -3},
        channels=NAMES if "c" in axes else (),
        colours=("#0000ff", "#00ff00") if "c" in axes else (),
    )


def assert_alike(volume, other):
    """The same samples and calibration, in whatever order the format keeps its axes."""
    order = [volume.axes.index(name) for name in other.axes]
    assert_array_equal(np.transpose(volume.data, order), other.data)
    for name in ("scale", "units", "origin", "channels", "colours"):
        assert getattr(volume, name) == getattr(other, name), name


@pytest.mark.parametrize(("make", "name", "axes"), FILES)
def test_axes_and_steps_are_read(tmp_path, make, name, axes):
    volume = pickle.loads(pickle.dumps(sos.read(make(tmp_path / name, axes), lazy=True)))
    assert_array_equal(volume.data, stack(axes))
    assert volume.axes == tuple(axes)
    assert volume.scale == {name: SCALE[name] for name in axes if name in SCALE}
    assert volume.units == {name: "s" if name == "t" else UM for name in volume.scale}
    assert volume.voxel_size == (2, 0.5, 0.5)["z" not in axes :]
    assert volume.spacing["y"] == 0.5e-6
    if "c" in axes and make is not imagej:
        assert (volume.channels, volume.colours) == (NAMES, ("#0000ff", "#00ff00"))


@pytest.mark.parametrize(
    ("stated", "unit"),
    [
        *((each, UM) for each in ("um", "micron", "Microns", "\\u00B5m", "\\u03bcm", "micrometre")),
        *[("nm", "nm"), ("millimeter", "mm"), ("\\u212B", "\u00c5"), ("furlong", "furlong")],
    ],
)
def test_spellings_of_a_unit(tmp_path, stated, unit):
    volume = sos.read(imagej(tmp_path / "a.tif", "zyx", unit=stated))
    assert (volume.units, volume.voxel_size) == (dict.fromkeys("zyx", unit), (2, 0.5, 0.5))
    sos.write(tmp_path / "b.tif", volume)
    assert_alike(sos.read(tmp_path / "b.tif"), volume)


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1"])
def test_a_micro_sign_that_is_not_escaped(tmp_path, encoding):
    path, unit = imagej(tmp_path / "a.tif", "zyx", unit="???"), UM.encode(encoding)
    path.write_bytes(path.read_bytes().replace(b"unit=???", b"unit=" + unit.ljust(3)))
    assert sos.read(path).units["x"] == UM


def test_compressed_pages_stay_in_their_file(tmp_path):
    data, path = stack("tczyx"), tmp_path / "a.ome.tif"
    tifffile.imwrite(path, data, compression="zlib", tile=(16, 16), metadata={"axes": "TCZYX"})
    lazy = pickle.loads(pickle.dumps(sos.read(path, lazy=True).data))
    assert not isinstance(lazy, np.ndarray)
    for key in (np.s_[...], np.s_[1, :, ::-2, 3:20, 5], np.s_[0, 1, 2:2]):
        assert_array_equal(lazy[key], data[key])
    sos.write(tmp_path / "b.ome.zarr", sos.read(path, lazy=True, axes="tzcyx"))
    assert_array_equal(zarr.open(tmp_path / "b.ome.zarr/0"), data.swapaxes(1, 2))


@pytest.mark.parametrize(("step", "unit"), [(0.1083333, "um"), (6.5e-8, "m"), (12345.6, "nm")])
def test_an_odd_pixel_size_outlasts_tiffs_fractions(tmp_path, step, unit):
    like = sos.Volume(
        stack("yx"), axes="yx", scale={"y": step, "x": step}, units={"y": unit, "x": unit}
    )
    sos.write(tmp_path / "a.tif", like)
    assert sos.read(tmp_path / "a.tif").voxel_size == pytest.approx((step, step), rel=1e-8)


def test_lengths_come_in_the_unit_of_x(tmp_path):
    other = imagej(tmp_path / "a.tif", spacing=-2000, zunit="nm")
    ome = ome_tiff(tmp_path / "a.ome.tif", PhysicalSizeZ=0.002, PhysicalSizeZUnit="mm")
    for volume in map(sos.read, (other, ome)):
        assert (volume.voxel_size, volume.units["z"]) == ((2, 0.5, 0.5), UM)


@pytest.mark.parametrize("name", ["b.tif", "b.ome.tif", "b.ome.zarr", "b.zarr", "b.xr.zarr"])
def test_what_is_unknown_stays_unknown(tmp_path, name):
    bare = imagej(tmp_path / "a.tif", resolution=None, unit=None, spacing=None)
    flat = ome_tiff(tmp_path / "a.ome.tif", PhysicalSizeZ=None)
    for path, scale in ((bare, {}), (flat, {"y": 0.5, "x": 0.5})):
        sos.write(tmp_path / name, sos.read(path))
        for volume in map(sos.read, (path, tmp_path / name)):
            assert (volume.scale, volume.voxel_size, set(volume.axes)) == (scale, None, set("zcyx"))


def test_an_absurd_step_is_unknown(tmp_path):
    with pytest.warns(UserWarning, match="Step along z: unknown"):
        assert sos.read(ome_tiff(tmp_path / "a.ome.tif", PhysicalSizeZ="NaN")).voxel_size is None


@pytest.mark.parametrize("axes", ["yx", "cyx", "czyx", "tzcyx", "yxc"])
@pytest.mark.parametrize("name", ["a.tif", "a.OME.TIF", "a.ome.zarr", "a.zarr", "a.xr.zarr"])
def test_all_of_it_is_written_back(tmp_path, name, axes):
    like = calibrated(axes)
    for _ in range(2):
        sos.write(tmp_path / name, like.data / 2, like=like)
    assert_alike(sos.read(tmp_path / name), calibrated(axes, like.data / 2))


@pytest.mark.parametrize("dtype", ["u1", "u2", "i4", "f4"])
def test_imagej_metadata_as_tifffile_reads_it(tmp_path, dtype):
    like = calibrated("tzcyx")
    sos.write(tmp_path / "a.tif", like.data.astype(dtype), like=like)
    with tifffile.TiffFile(tmp_path / "a.tif") as tiff:
        stated, series = tiff.imagej_metadata, tiff.series[0]
        assert (series.kind, series.axes, series.dtype) == ("imagej", "TZCYX", dtype)
        assert tiff.pages[0].resolution == (2, 2)
        assert_array_equal(series.asarray(), like.data)
    wanted = {"spacing": 2, "unit": "micron", "finterval": 30, "xorigin": -20, "mode": "composite"}
    assert wanted.items() <= stated.items()
    assert stated["Labels"] == list(NAMES) * 12
    assert stated["LUTs"][1][:, -1].tolist() == [0, 255, 0]


def test_wide_labels_are_narrowed_only_if_they_fit(tmp_path):
    labels = np.int64(stack("yx")) << 20
    sos.write(tmp_path / "a.tif", calibrated("yx", labels))
    with pytest.raises(ValueError, match="int32"):
        sos.write(tmp_path / "a.tif", calibrated("yx", labels << 20))
    assert_array_equal(tifffile.imread(tmp_path / "a.tif"), labels)


def test_ome_xml_as_a_parser_reads_it(tmp_path):
    sos.write(tmp_path / "a.ome.tif", calibrated("tczyx"))
    pixels = ElementTree.fromstring(tifffile.tiffcomment(tmp_path / "a.ome.tif")).find(
        ".//{*}Pixels"
    )
    wanted = {"DimensionOrder": "XYZCT", "PhysicalSizeZ": "2.0", "PhysicalSizeXUnit": UM}
    assert wanted.items() <= pixels.attrib.items()
    assert tuple(each.get("Name") for each in pixels.findall("{*}Channel")) == NAMES


def test_a_unit_cannot_add_keys_to_imagejs_description(tmp_path):
    like = sos.Volume(stack("zyx"), axes="zyx", scale={"x": 2}, units={"x": "a\nchannels=6"})
    sos.write(tmp_path / "a.tif", like)
    assert_alike(sos.read(tmp_path / "a.tif"), like)


@pytest.mark.parametrize("version", ["0.4", "0.5"])
def test_ome_zarr_keeps_its_version_and_gets_its_levels(tmp_path, version):
    like = sos.read(ome_zarr(tmp_path / "a.zarr", "tczyx", stack("tczyx", t=1), version))
    sos.write(tmp_path / "b.ome.zarr", data := np.float32(like.data), like=like)
    group = zarr.open_group(tmp_path / "b.ome.zarr")
    attrs = group.attrs["ome"] if version == "0.5" else group.attrs
    (scales,) = attrs["multiscales"]
    assert (attrs if version == "0.5" else scales)["version"] == version
    assert scales["axes"][2] == {"name": "z", "type": "space", "unit": "micrometer"}
    scale, shift = scales["datasets"][1]["coordinateTransformations"]
    assert (scale["scale"], shift["translation"]) == ([30, 1, 2, 1, 1], [0, 0, 0, 0.25, 10.25])
    assert_allclose(group["1"], data.reshape(1, 2, 6, 12, 2, 14, 2).mean((4, 6)))
    assert attrs["omero"]["channels"][1]["window"]["max"] == data[:, 1].max()
    assert sos.read(tmp_path / "b.ome.zarr/1").voxel_size == (2, 1, 1)


def test_levels_of_labels_have_only_their_labels(tmp_path, monkeypatch):
    monkeypatch.setattr(write_micrographs, "_TILE", 4)
    sos.write(tmp_path / "a.ome.zarr", labels := stack("yx", y=23, x=29))
    assert_array_equal(zarr.open_group(tmp_path / "a.ome.zarr")["2"], labels[::4, ::4])


def test_only_our_own_pyramid_is_replaced(tmp_path):
    sos.write(ours := tmp_path / "a.ome.zarr", calibrated())
    (ours / "labels").mkdir()
    for path in (ours, ome_zarr(tmp_path / "b.ome.zarr")):
        with pytest.raises(FileExistsError):
            sos.write(path, calibrated())


@pytest.mark.parametrize("name", ["b.tif", "b.ome.tif"])
@pytest.mark.parametrize("dtype", ["u1", "f4"])
def test_colour_stays_colour(tmp_path, name, dtype):
    like = sos.read(imagej(tmp_path / "a.tif", "zyxs"))
    sos.write(tmp_path / name, like.data.astype(dtype), like=like)
    assert_alike(sos.read(tmp_path / name), like)
    with tifffile.TiffFile(tmp_path / name) as tiff:
        assert tiff.pages[0].photometric == tifffile.PHOTOMETRIC.RGB


@pytest.mark.parametrize("name", ["a.sgy", "a.rsf"])
def test_a_seismic_format_takes_no_micrometres_for_metres(tmp_path, name):
    with pytest.warns(UserWarning, match="no voxel size"):
        sos.write(tmp_path / name, calibrated("zyx"))
    assert_array_equal(sos.read(tmp_path / name).data, stack("zyx"))
    assert sos.read(tmp_path / name).unit != "m"


def test_colours_in_planes_are_channels(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", stack("syx"), photometric="rgb", planarconfig="separate")
    assert sos.read(tmp_path / "a.tif").axes == ("c", "y", "x")


def test_images_of_one_ome_file_are_positions(tmp_path):
    with tifffile.TiffWriter(tmp_path / "a.ome.tif") as tiff:
        for n in range(3):
            tiff.write(stack("cyx") + n, metadata={"axes": "CYX", "PhysicalSizeX": 0.5})
    volume = sos.read(tmp_path / "a.ome.tif")
    assert volume.axes == ("position", "c", "y", "x")
    sos.write(tmp_path / "b.tif", volume)
    assert_array_equal(tifffile.imread(tmp_path / "b.tif", series=2), stack("cyx") + 2)
    with pytest.raises(ValueError, match="no place for the axis 'position'"):
        sos.write(tmp_path / "b.ome.zarr", volume)


def test_only_a_microscopes_resolution_tags_count(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", stack("yx"), resolution=(2e4, 2e4), resolutionunit=3)
    tifffile.imwrite(tmp_path / "b.tif", stack("yx"), resolution=(1200, 1200), resolutionunit=2)
    assert sos.read(tmp_path / "a.tif").voxel_size == (0.5, 0.5)
    assert sos.read(tmp_path / "b.tif").axes == ("trace", "time")


def test_the_user_names_the_axes(tmp_path):
    path = imagej(tmp_path / "a.tif", "zyx")
    assert sos.read(path, axes="TYX").scale == {"y": 0.5, "x": 0.5}
    assert sos.read(path, axes=("cdp", "offset", "time")).axes == ("cdp", "offset", "time")
    cube = sos.read(path, sample_interval=4)
    assert (cube.axes, cube.unit, cube.scale) == (("inline", "crossline", "time"), "ms", {})
    for axes, cause in [("yx", "2 names"), ("zzx", "once"), ("xyz", "end in x"), (3, "once")]:
        with pytest.raises(ValueError, match=cause):
            sos.read(path, axes=axes)


def test_to_and_from_xarray():
    array = calibrated("tzcyx").to_xarray()
    assert (array.z.values[1], array.z.units, array.c.values[1]) == (2, UM, NAMES[1])
    assert_alike(sos.Volume.from_xarray(array), calibrated("tzcyx"))
    assert sos.Volume.from_xarray(array.isel(t=0, c=1, x=slice(0, None, 2))).voxel_size == (
        2,
        0.5,
        1,
    )
    theirs = xr.DataArray(stack("czyx"), dims=("channel", "Z", "Y", "X"))
    assert sos.Volume.from_xarray(theirs).axes == tuple("czyx")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"scale": (2, 1, 1, 1)}, "dict by the axes"),
        ({"scale": {"z": 0}}, "scale of z"),
        ({"channels": "DAPI"}, "1 entries, for 2 channels"),
        ({"colours": ("red", "green")}, "#00ff00"),
        ({"axes": (), "scale": {"x": 1}}, "for axes such as"),
    ],
)
def test_a_wrong_calibration_is_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        sos.Volume(stack(), **{"axes": "zcyx"} | options)
