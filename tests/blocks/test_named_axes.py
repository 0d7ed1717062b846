"""Calls on volumes and DataArrays mix no channels, time points or offsets."""

import numpy as np
import pytest
import tifffile
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import napari_sos as sos
from napari_sos._synthetic.gathers import prestack
from tests.io.micrographs import imagej, ome_zarr, stack

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

GATHERS = prestack((30, 6, 48)).noisy


def by_offset(function, *args, **options):
    return np.stack([function(GATHERS[:, k], *args, **options) for k in range(6)], axis=1)


@pytest.mark.parametrize("name", ["offset", "Angle", "half_offset (m)", "incidence angle"])
def test_a_line_of_gathers_is_smoothed_as_gathers(name):
    expected, axes = sos.smooth_prestack(GATHERS, 4), ("cdp", name, "time")
    array = xr.DataArray(GATHERS, dims=axes)
    assert_array_equal(sos.smooth(sos.Volume(GATHERS, axes=axes), 4), expected)
    assert_array_equal(sos.smooth(array, 4), expected)
    assert_array_equal(
        sos.smooth(array.transpose(name, "time", "cdp"), 4), expected.transpose(1, 2, 0)
    )


def test_lazy_gathers_stay_lazy():
    array = xr.DataArray(GATHERS, dims=("cdp", "offset", "twt")).chunk(offset=2)
    assert_allclose(sos.smooth(array, 4).compute(), sos.smooth_prestack(GATHERS, 4), atol=0.01)
    assert_allclose(sos.median(array).compute(), by_offset(sos.median), atol=1e-5)


def test_other_calls_take_one_offset_at_a_time():
    volume = sos.Volume(GATHERS, axes=("cdp", "offset", "time"))
    assert_array_equal(sos.mh_smooth(volume), by_offset(sos.mh_smooth))
    assert_array_equal(
        sos.semblance(volume, sigma=(4, 1, 6)), by_offset(sos.semblance, sigma=(4, 6))
    )
    weights = np.full((30, 48), 0.5)
    assert_array_equal(sos.smooth(volume, weights=weights), by_offset(sos.smooth, weights=weights))


def test_what_crosses_offsets_says_so():
    volume = sos.Volume(GATHERS, axes=("cdp", "offset", "time"))
    with pytest.warns(UserWarning, match="across the offset axis"):
        assert_array_equal(sos.notch_filter(volume), sos.notch_filter(GATHERS))
    with pytest.warns(UserWarning, match="across the offset axis"):
        sos.smooth(sos.Volume(GATHERS[0], axes=("offset", "time")))
    lines = {"cdp": np.repeat(np.arange(30), 6), "offset": np.tile(np.arange(6), 30)}
    with pytest.warns(UserWarning, match="crossline_byte 37"):
        sos.smooth(sos.Volume(GATHERS.reshape(180, 48), lines=lines))
    with pytest.raises(ValueError, match="move offset there"):
        sos.smooth_prestack(sos.Volume(GATHERS, axes=("offset", "cdp", "time")))


def test_each_channel_and_time_point_is_filtered_by_itself(tmp_path):
    volume, data, shares = (
        sos.read(imagej(tmp_path / "a.tif", "tzcyx"), lazy=True),
        stack("tzcyx"),
        [],
    )
    for image in (volume, volume.to_xarray()):
        result = np.asarray(sos.smooth(image, 3, progress=None))
        for t, c in np.ndindex(2, 2):
            assert_allclose(result[t, :, c], sos.smooth(data[t, :, c], 3, mute=False), rtol=1e-3)
    sos.smooth(volume, 3, progress=shares.append)
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_the_voxel_size_is_the_spacing_unless_one_is_given(tmp_path):
    volume, options = sos.read(imagej(tmp_path / "a.tif")), {"attribute": "dip", "sigma": 3}
    for given, spacing in (
        ({}, (2, 0.5, 0.5)),
        ({"spacing": "file"}, (4, 1, 1)),
        ({"spacing": None}, None),
    ):
        expected = sos.orientation(stack()[:, 1], spacing=spacing, mute=False, **options)
        assert_allclose(sos.orientation(volume, **given, **options)[:, 1], expected, atol=1e-3)
    partly = sos.Volume(stack("zyx"), axes="zyx", scale={"x": 1, "y": 1})
    with pytest.warns(UserWarning, match="along some axes only"):
        sos.orientation(partly)


def test_axes_of_length_one_are_no_part_of_the_image(tmp_path):
    data = stack("tczyx", t=1, z=1)
    result = sos.orientation(sos.read(ome_zarr(tmp_path / "a.zarr", "tczyx", data)), 3)
    assert_array_equal(result[0, 1, 0], sos.orientation(data[0, 1, 0], 3, mute=False))


def test_a_guide_without_channels_serves_each():
    volume, guide = sos.Volume(stack("tcyx"), axes="tcyx"), stack("tyx")
    expected = sos.smooth(volume.data[1, 0], guide=guide[1], mute=False)
    assert_array_equal(sos.smooth(volume, guide=guide)[1, 0], expected)
    with pytest.raises(ValueError, match=r"guide has shape \(3, 24, 28\)"):
        sos.smooth(volume, guide=stack("tyx", t=3))


def test_a_stack_that_may_have_channels_gets_a_warning(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", stack("cyx"), photometric="minisblack")
    with pytest.warns(UserWarning, match="give read its axes"):
        sos.smooth(sos.read(tmp_path / "a.tif"))
    sos.smooth(sos.read(tmp_path / "a.tif", axes="zyx"))


def test_a_result_that_cannot_be_stacked_is_refused():
    with pytest.raises(ValueError, match="holds several: 2 along c"):
        sos.structure_tensors(sos.Volume(stack("cyx"), axes="cyx"))
