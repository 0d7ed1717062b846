import pickle
import re

import dask.array as da
import numpy as np
import pytest
from scipy import ndimage
from scipy.signal import resample

import napari_sos as sos
from napari_sos._synthetic.strata import add_noise, reflections
from napari_sos._synthetic.surveys import add_trace_noise, faulted, migrated
from tests.scores import snr

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


@pytest.mark.parametrize("factors", [(1, 1), (2, 1), (3, 2), (5, 1), (1, 4)])
def test_resampling_multiplies_the_spread_and_the_period(factors):
    image = finer = faulted((120, 150), 60).noisy
    for axis, factor in enumerate(factors):
        finer = resample(finer, factor * image.shape[axis], axis=axis)
    found = sos.measure_resolution(finer)
    np.testing.assert_allclose(found.spread, factors[0], rtol=0.15)
    np.testing.assert_allclose(
        found.period.mean(), factors[1] * sos.measure_resolution(image).period.mean(), rtol=0.05
    )


def test_each_lateral_axis_has_its_own_spread():
    found = sos.measure_resolution(resample(faulted((30, 40, 80), 61).noisy, 120, axis=1))
    np.testing.assert_allclose(found.spread.mean(axis=1), [1, 3], rtol=0.15)


def test_both_change_with_depth(rng):
    time = np.indices((200, 600))[1]
    shallow = add_noise(reflections(time, rng, 0.14), 6, rng, 0.14)
    deep = resample(add_noise(reflections(time[:50], rng, 0.06), 6, rng, 0.06), 200)
    found = sos.measure_resolution(np.hstack([shallow, deep]))
    np.testing.assert_allclose(found.period[[150, 1050]], [1 / 0.14, 1 / 0.06], rtol=0.25)
    np.testing.assert_allclose(found.spread[0, [150, 1050]], [1, 4], rtol=0.15)


def test_gain_gaps_a_spike_and_a_bad_trace_hardly_matter():
    image = migrated((200, 200), 62).noisy
    spoilt = image * np.geomspace(1, 1e-3, 200) + 1e-4
    spoilt[:40, :30] = spoilt[90] = 0
    spoilt[150] += 3 * np.random.default_rng(0).normal(size=200) * np.geomspace(1, 1e-3, 200)
    spoilt[120:125, 50:80], spoilt[60, 60] = np.nan, 1e4
    one, other = map(sos.measure_resolution, (image, spoilt))
    np.testing.assert_allclose(other.spread, one.spread, rtol=0.15)
    np.testing.assert_allclose(other.period, one.period, rtol=0.1)


@pytest.fixture(scope="module")
def section():
    """Its noise is spread over about five traces."""
    return migrated((300, 240), 66, max_slope=0.5)


@pytest.fixture(scope="module")
def cube():
    return migrated((48, 64, 96), 67, max_slope=0.5, faults=0)


def assert_alike(image, original, times=np.s_[:], rtol=0.15):
    found, expected = map(sos.measure_resolution, (image, original))
    assert expected.spread.min() > 3
    np.testing.assert_allclose(found.spread[:, times], expected.spread, rtol=rtol)
    np.testing.assert_allclose(found.period[times], expected.period, rtol=rtol)


@pytest.mark.parametrize("pattern", ["alternate", "random", "swaths"])
@pytest.mark.parametrize(("gain", "shift"), [(0.1, 0), (0, 0.2), (0.1, 0.2)])
def test_stripes_do_not_change_it(section, cube, rng, pattern, gain, shift):
    for image in (section.noisy, cube.noisy):
        lines = np.arange(len(image))
        gains, shifts = {
            "alternate": np.tile((-1) ** lines, (2, 1)),
            "random": rng.normal(size=(2, len(image))),
            "swaths": rng.normal(size=(2, len(image)))[:, lines // 4],
        }[pattern]
        striped = [
            ndimage.shift(line, (*[0] * (line.ndim - 1), shift * s), mode="mirror") * (1 + gain * g)
            for line, g, s in zip(image, gains, shifts, strict=True)
        ]
        assert_alike(np.array(striped), image)


def test_a_hiss_does_not_hide_the_noise_below_it(section, rng):
    assert_alike(add_trace_noise(section.noisy, 22, rng), section.noisy)


@pytest.mark.parametrize("level", [1e-6, 1e-4, 1e-2])
@pytest.mark.parametrize(("kind", "offset"), [("hiss", 0), ("swell", 0), ("hiss", 0.5)])
def test_a_water_column_has_the_resolution_of_the_rock(section, rng, level, kind, offset):
    water = ndimage.gaussian_filter(rng.normal(size=(300, 200)), (0, 12 * (kind == "swell")))
    image = np.hstack([level * water / water.std(), section.noisy]) + offset
    assert_alike(image, section.noisy, np.s_[200:])
    assert sos.measure_resolution(image).period.max() < 12


def test_a_quiet_tail_has_no_long_period(section, rng):
    image = np.hstack([section.noisy, 1e-4 * rng.normal(size=(300, 300))])
    assert sos.measure_resolution(image).period.max() < 12


@pytest.mark.parametrize("kind", ["slow wave", "faster wave", "trend", "blotches"])
@pytest.mark.parametrize("strength", [1, 4])
def test_a_low_frequency_background_does_not_change_it(section, rng, kind, strength):
    time = np.arange(240.0)
    background = {
        "slow wave": np.sin(2 * np.pi * time / 110),
        "faster wave": np.sin(2 * np.pi * time / 60),
        "trend": time,
        "blotches": ndimage.gaussian_filter(rng.normal(size=(300, 240)), (30, 12)),
    }[kind]
    assert_alike(section.noisy + strength * background / background.std(), section.noisy)


@pytest.mark.parametrize("lines", [2, 4, 6, 10, 16])
@pytest.mark.parametrize("axis", [0, 1])
def test_an_axis_too_short_to_measure_is_like_the_other(cube, lines, axis):
    found = sos.measure_resolution(cube.noisy.take(range(lines), axis))
    np.testing.assert_allclose(found.spread, sos.measure_resolution(cube.noisy).spread, rtol=0.25)


def test_a_few_lines_with_unrelated_noise_keep_their_own_spread(cube):
    lines = [migrated((64, 96), seed, max_slope=0.5, faults=0) for seed in range(6)]
    image = cube.clean[:6] + [each.noisy - each.clean for each in lines]
    across, along = sos.measure_resolution(image).spread.mean(axis=1)
    assert across < 1.3
    assert along > 3.5


@pytest.mark.parametrize("dead", ["those read", "even", "odd", "a third", "most of it"])
@pytest.mark.parametrize("value", [0, np.nan])
def test_dead_lines_and_traces_do_not_change_it(cube, rng, dead, value):
    inline, crossline = np.indices(cube.noisy.shape[:2])
    where = {
        "those read": np.isin(inline, [6, 18, 29, 41]) | np.isin(crossline, [8, 24, 39, 55]),
        "even": inline % 2 == 0,
        "odd": crossline % 2 == 1,
        "a third": rng.random(inline.shape) < 1 / 3,
        "most of it": (inline < 42) & (crossline < 56),
    }[dead]
    assert_alike(np.where(where[..., None], value, cube.noisy), cube.noisy, rtol=0.25)


def test_white_noise_on_every_other_trace_has_a_spread_of_1():
    image = faulted((200, 150), 68).noisy
    image[::2] = 0
    assert sos.measure_resolution(image).spread.max() < 1.2


@pytest.mark.parametrize(("first", "last"), [(0, 149), (100, 199), (0, 69)])
def test_a_merged_survey_gets_a_warning_that_says_where(section, rng, first, last):
    image = section.noisy.copy()
    image[first : last + 1] = add_trace_noise(section.clean, 6, rng)[first : last + 1]
    with pytest.warns(UserWarning, match="cut the image there") as told:
        sos.smooth(image, "auto")
    run = re.search(r"index (\d+) to (\d+) of axis 0", str(told[0].message)).groups()
    seams = [{end for end in ends if 8 < end < 290} for ends in (map(int, run), (first, last))]
    np.testing.assert_allclose(*map(sorted, seams), atol=6)
    sos.smooth(image, "auto", resolution=5)  # which is the way to be told nothing


def test_the_warning_names_the_axis_of_a_cube(cube, rng):
    image = np.hstack([cube.noisy[:, :32], add_trace_noise(cube.clean, 6, rng)[:, 32:]])
    with pytest.warns(UserWarning, match="of axis 1"):
        sos.measure_resolution(image)


def test_louder_noise_or_another_gain_in_one_half_gets_no_warning(section):
    image = section.noisy.copy()
    image[150:] = 5 * (2 * image - section.clean)[150:]
    assert_alike(image, section.noisy)


@pytest.mark.parametrize(
    "name", ["penobscot_xl1155.sgy", "npra_31_81.sgy", "f3_salt_3d.npy", "salt_rugged_section.npy"]
)
def test_ordinary_surveys_get_no_warning(shared, name):
    assert sos.measure_resolution(sos.read(shared / "data/field" / name).data).spread.max() > 1.1


def test_auto_cleans_a_thin_striped_cube_with_a_background(cube):
    background = 2 * np.sin(np.arange(96) / 12)
    spoilt = cube.noisy[:6] * (1 + 0.05 * (-1) ** np.arange(64))[:, None] + background
    result = sos.smooth(spoilt, "auto", footprint=False)
    assert snr(cube.clean[:6], result - background) > 10


def test_an_image_with_no_wavelet_gets_the_nominal_resolution(rng):
    blotches = sum(ndimage.gaussian_filter(rng.normal(size=(200, 200)), s) * s for s in (2, 8, 32))
    for image in (blotches, np.ones((50, 50)), np.zeros((50, 50)), rng.normal(size=(4, 9))):
        assert str(sos.measure_resolution(image)) == "period 8.5 samples, spread 1.0 traces"


def test_a_volume_of_any_size_is_measured_on_a_few_sections():
    section, read = faulted((1, 256, 100), 63).noisy, []

    class Huge:
        shape, dtype = (100_000, 100_000, 100), section.dtype

        def __getitem__(self, box):
            read.append(np.broadcast_to(0, self.shape)[box].size)
            return section

    assert sos.measure_resolution(Huge()).spread.max() < 1.2
    assert sum(read) <= 16 * section.size


def test_a_dask_array_has_the_resolution_of_its_values():
    image = migrated((20, 60, 70), 64).noisy
    lazy, whole = map(sos.measure_resolution, (da.from_array(image, 16), image))
    np.testing.assert_array_equal(lazy.spread, whole.spread)


@pytest.mark.parametrize("zoom", [(1, 1), (3, 1), (1, 3)])
@pytest.mark.parametrize("call", [sos.fault_likelihood, lambda x, **k: sos.smooth(x, "auto", **k)])
def test_a_part_with_its_resolution_is_filtered_as_in_the_whole(zoom, call):
    image = ndimage.zoom(migrated((330, 260), 65, faults=5).noisy, zoom)
    found = pickle.loads(pickle.dumps(sos.measure_resolution(image)))
    part = call(image[7:, 5:], resolution=found[7:, 5:])
    inner = np.s_[-150 * zoom[0] :, -150 * zoom[1] :]
    assert np.std(part[inner] - call(image)[inner]) < 0.01


def test_a_resolution_of_another_shape_is_refused():
    found = sos.measure_resolution(np.ones((20, 30)))
    with pytest.raises(ValueError, match=r"resolution has shape \(20, 30\)"):
        sos.fault_likelihood(np.ones((20, 31)), resolution=found)
    with pytest.raises(ValueError, match="step"):
        found[::2]
