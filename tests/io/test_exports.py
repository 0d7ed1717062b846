"""Public files from other programs, against their twins or a plain decoding of their bytes."""

import lasio
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import napari_sos as sos
from napari_sos.io._wells.trajectory import minimum_curvature
from napari_sos.io.volume import map_positions

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def exports(shared):
    return shared / "data/exports"


def grid(x, y, vertical, unit, count, step, first=0):
    """An empty cube on the map, whose lines count from 0."""
    coordinates = {
        "x": x,
        "y": y,
        vertical: (vertical, first + step * np.arange(count), {"units": unit}),
    }
    data = np.broadcast_to(np.float32(0), (len(x), len(y), count))
    return xr.DataArray(data, coordinates, ("x", "y", vertical))


@pytest.mark.parametrize(
    ("name", "twin"),
    [
        ("small-8bit.zgy", "small-8bit.sgy"),
        ("small-32bit_rotated.zgy", "small-32bit_rotated.sgy"),
        ("f3.seisnc", "../field/f3_23x18x75.sgy"),
    ],
)
def test_cubes_equal_their_twins(exports, name, twin):
    ours, theirs = sos.read(exports / name), sos.read(exports / twin)
    assert_allclose(ours.data, theirs.data, atol=1e-6)
    assert (ours.first_sample, ours.sample_interval) == (theirs.first_sample, 4)
    for axis in ("inline", "crossline"):
        assert_array_equal(ours.lines[axis], theirs.lines[axis])
    if name.endswith("zgy"):  # the rotated twin lacks its scalar of -100
        scale = 100 if "rotated" in name else 1
        assert_allclose(map_positions(ours), map_positions(theirs) / scale, atol=0.01)


def test_radar(exports):
    gssi, pulse = sos.read(exports / "FILE____032.DZT"), sos.read(exports / "XLINE00.DT1")
    stored = np.fromfile(exports / "FILE____032.DZT", "<u2", offset=1024).reshape(1040, 512)
    assert_array_equal(gssi.data[:, 2:], stored[:, 2:] - 32768.0)
    stored = np.fromfile(exports / "XLINE00.DT1", "<i2").reshape(164, -1)
    assert_array_equal(pulse.data, stored[:, 64:])
    assert (gssi.sample_interval, pulse.sample_interval) == (48 / 512, 760 / 1900)


def test_every_form_of_one_horizon(exports):
    x, y, inline, crossline, z = np.loadtxt(next(exports.glob("Segment_XY-and*")))[:, :5].T
    lines = {"inline": np.arange(360, 600, 2), "crossline": np.arange(800, 1040, 2)}
    plane = np.linalg.lstsq(np.c_[inline, crossline, np.ones(len(z))], np.c_[x, y])[0]
    xy = np.stack([*np.meshgrid(*lines.values(), indexing="ij"), np.ones((120, 120))], -1) @ plane
    mapped = {name: (tuple(lines), xy[..., n]) for n, name in enumerate(("cdp_x", "cdp_y"))}
    coordinates = lines | mapped | {"twt": 4.0 * np.arange(300)}
    like = xr.DataArray(np.zeros((120, 120, 300), "f4"), coordinates, (*lines, "twt"))
    expected = np.full((120, 120), np.nan)
    expected[(inline.astype(int) - 360) // 2, (crossline.astype(int) - 800) // 2] = z / 4
    assert expected[8, 57] * 4 == pytest.approx(648.62, abs=0.01)
    paths = list(exports.glob("Segment_*"))
    assert len(paths) >= 3
    for path in paths:
        times = sos.read_horizon(path, like)
        picked = np.isfinite(times)
        assert picked.sum() == len(z) - 4 * ("NULLs" in path.name)
        assert_allclose(times[picked], expected[picked], rtol=1e-6)


def test_l30_gives_a_velocity_model_on_penobscot(shared, exports):
    section = sos.read(shared / "data/field/penobscot_xl1155.sgy")
    with pytest.warns(UserWarning, match="KB at 30.2 m.* 137 m of water"):
        known = sos.read_wells(exports / "L-30.las", section, position=1190)
    log = lasio.read(exports / "L-30.las")
    slowness = log["DT"][np.isfinite(log["DT"])]
    samples = np.flatnonzero(np.isfinite(known[190]))
    assert 4 * np.ptp(samples) == pytest.approx(slowness.sum() / 1000, abs=4)  # rows of half a foot
    thickness = np.nansum(known[190]) * 0.002
    assert thickness == pytest.approx(len(slowness) * 0.1524, rel=0.003)
    near = np.s_[150:230, :750]
    model = sos.interpolate(known[near], section.data[near])
    assert np.nanmin(known) * 0.9 < model.min() < model.max() < np.nanmax(known) * 1.1


def test_a_log_in_time_with_no_position(exports):
    like = sos.Volume(np.zeros((3, 400)), sample_interval=1)
    known = sos.read_wells(exports / "P-135_time.LAS", like, position=1)[1]
    log = lasio.read(exports / "P-135_time.LAS")
    near = np.abs(log["TWT"] - 200) < 0.5
    assert known[200] == pytest.approx(np.mean(304800 / log["SONIC_DESPIKED"][near]), rel=0.01)


def test_petrels_trace_against_its_own_angles(exports, tmp_path):
    """The columns of coordinates are Petrel's minimum curvature, and the angles give ours."""
    table = np.loadtxt(exports / "well_f12_deviation.asc", skiprows=17)
    like = grid(
        434000 + 10.0 * np.arange(200), 6477800 + 10.0 * np.arange(130), "depth", "m", 160, 20
    )
    np.savetxt(log := tmp_path / "log.txt", np.c_[table[1:, 0], table[1:, 0]], header="md value")
    moved = minimum_curvature(table[:, 0], *np.radians(table[:, [8, 10]]).T)
    assert_allclose(moved, table[:, [5, 6, 4]], rtol=4e-4, atol=0.01)  # UTM shrinks by 0.99965
    petrel = sos.read_wells([log, exports / "well_f12_deviation.asc"], like)
    east, north, sample = np.nonzero(np.isfinite(petrel))
    md = petrel[east, north, sample]
    assert_allclose(434000 + 10 * east, np.interp(md, table[:, 0], table[:, 1]), atol=6)
    assert_allclose(20 * sample, -np.interp(md, table[:, 0], table[:, 3]), atol=10)


def test_an_rms_well(exports):
    x, y, z, _, _, porosity, _ = np.loadtxt(exports / "OP_1.w", skiprows=8).T
    like = grid(461000 + 25.0 * np.arange(90), 5932900 + 25.0 * np.arange(70), "depth", "m", 900, 2)
    known = sos.read_wells(exports / "OP_1.w", like, column="Poro")
    near = (np.abs(z - 1620) < 1) & (porosity > 0)
    trace = round((x[near].mean() - 461000) / 25), round((y[near].mean() - 5932900) / 25)
    assert known[(*trace, 810)] == pytest.approx(porosity[near].mean(), rel=0.05)


@pytest.mark.parametrize("name", ["horizon.csv", "horizon.dat", "horizon.xyz", "horizon.npy"])
def test_what_each_release_wrote_still_opens(shared, name):
    folders = [path.parent for path in shared.glob(f"data/released/*/{name}")]
    assert folders
    for folder in folders:
        times = sos.read_horizon(folder / name, sos.read(folder / "cube.sgy"))
        assert_allclose(times, np.load(folder / "horizon.npy"), atol=1e-3)
        volume = sos.read(folder / "cube.zarr")
        assert_array_equal(volume.data, np.load(folder / "cube.npy"))
        assert (volume.first_sample, volume.lines["inline"][0], volume.spacing["inline"]) == (
            4,
            111,
            25,
        )
