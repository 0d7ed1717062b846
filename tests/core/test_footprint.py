"""Removing footprint, and the calls that allow for it."""

import numpy as np
import pytest
from scipy.ndimage import convolve1d
from scipy.signal import resample_poly

import napari_sos as sos
from napari_sos._synthetic import surveys
from napari_sos._synthetic.strata import add_noise, reflections, strata
from napari_sos.core._footprint.steps import Windows, measure_steps
from napari_sos.core._kernels.threads import limit_threads
from tests.scores import relative_error, rms, snr
from tests.stripes import add_footprint, delayed

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


@pytest.fixture(scope="module")
def scene():
    return surveys.migrated((48, 56, 96), 21, max_slope=2, snr_db=15, faults=0)


@pytest.fixture(scope="module")
def striped(scene):
    return add_footprint(scene.noisy, np.random.default_rng(22))


@pytest.fixture(scope="module")
def section():
    return strata((160, 240), 23, faults=0, snr_db=15).noisy


def picks(image, **options):
    return 1e4 * np.mean(sos.fault_likelihood(image, thin=True, **options) > 0.5)


@pytest.mark.parametrize(("period", "delay"), [(8.5, 0.3), (8.5, -1.2), (30, 2.5)])
def test_the_steps_between_two_waves_are_their_gain_and_delay(period, delay):
    time = np.arange(400) - np.array([0, delay])[:, None, None]
    lines = 7 + np.array([1, 1.5])[:, None, None] * np.cos(2 * np.pi * time / period)
    gains, delays, _ = measure_steps(np.float32(lines), Windows(400, period))[..., 1:-1]
    np.testing.assert_allclose(gains, np.log(1.5), atol=0.02)
    np.testing.assert_allclose(delays, delay, rtol=0.03)


@pytest.mark.parametrize("axes", [(0,), (1,), (0, 1)])
def test_stripes_go_along_either_axis(scene, axes):
    cube = scene.noisy
    for axis in axes:
        cube = add_footprint(cube, np.random.default_rng(axis), axis=axis)
    assert snr(scene.noisy, sos.remove_footprint(cube)) > snr(scene.noisy, cube) + 7


@pytest.mark.parametrize("lines", [2, 3, 6, 10])
@pytest.mark.parametrize(("gain", "delay"), [(0.15, 0), (0, 0.4)])
def test_periodic_stripes_go(scene, lines, gain, delay):
    wave = np.cos(2 * np.pi * np.arange(56) / lines)
    cube = delayed(scene.noisy, delay * wave) * (1 + gain * wave[:, None])
    assert snr(scene.noisy, sos.remove_footprint(cube)) > snr(scene.noisy, cube) + 8


def test_stripes_that_fade_with_depth_are_not_put_into_the_deep_part():
    cube = strata((40, 48, 240), 24, faults=0, snr_db=15).noisy
    gains = 0.25 * np.random.default_rng(0).normal(size=(40, 1, 1)) * np.exp(-np.arange(240) / 50)
    error = sos.remove_footprint(cube * (1 + gains)) - cube
    assert rms(error[..., :60]) < 0.5 * rms((cube * gains)[..., :60])
    assert rms(error[..., 180:]) < 0.02


@pytest.mark.parametrize("up", [1, 4])
def test_a_section_loses_its_stripes_at_any_sampling(section, up):
    stripes = add_footprint(section[:, None], np.random.default_rng(0))[:, 0]
    clean, stripes = (resample_poly(each, up, 1, axis=1) for each in (section, stripes))
    assert snr(clean, sos.remove_footprint(stripes)) > snr(clean, stripes) + 6


@pytest.mark.parametrize(("gain", "delay"), [(2, 0), (1, 1), (0.6, 0.9)])
def test_the_two_sides_of_a_seam_meet(section, gain, delay):
    merged = np.vstack([section[:80], gain * delayed(section[80:], delay)])
    result = sos.remove_footprint(merged)
    before, after, usual = (rms(x[80] - x[79]) / rms(x[79:81]) for x in (merged, result, section))
    assert after < 1.15 * usual < before
    np.testing.assert_array_equal(result[:40], np.float32(merged[:40]))
    with pytest.warns(UserWarning, match="footprint along axis 0"):
        assert picks(merged) == 0


@pytest.mark.parametrize("shape", [(200, 200), (40, 64, 96)])
@pytest.mark.parametrize("make", [surveys.faulted, surveys.migrated, strata])
def test_an_image_without_footprint_comes_back_as_it_is(make, shape):
    image = make(shape, 25).noisy
    np.testing.assert_array_equal(sos.remove_footprint(image), image)


@pytest.mark.parametrize("shape", [(64, 160), (64, 40, 160)])
@pytest.mark.parametrize("throw", [2.5, 4, 7, 10, 13, np.linspace(0, 5, 160)])
def test_a_fault_along_a_grid_line_is_kept(shape, throw):
    rng, (line, *_, time) = np.random.default_rng(26), np.indices(shape)
    image = add_noise(reflections(time + 0.1 * line - throw * (line > 31), rng), 15, rng)
    assert relative_error(sos.remove_footprint(image), image) < 0.02


def test_a_blurred_fault_along_a_grid_line_is_kept():
    rng, (line, _, time) = np.random.default_rng(28), np.indices((64, 40, 160))
    image = add_noise(reflections(time - 4 * (line > 31), rng), 15, rng)
    image = convolve1d(image, [0.1, 0.8, 0.1], axis=0)
    np.testing.assert_array_equal(sos.remove_footprint(image), image)


def test_gaps_stay_and_the_rest_is_corrected(scene, striped):
    holed = striped.copy()
    holed[20], holed[:, 7], holed[30:, :, :17], holed[5:9, 20:30, 40:50] = 0, 0, 0, np.nan
    result, live = sos.remove_footprint(holed), np.abs(holed) > 0
    np.testing.assert_array_equal(result[~live], holed[~live])
    assert snr(scene.noisy[live], result[live]) > snr(scene.noisy, striped) + 5


def test_units_offsets_threads_and_short_axes_do_not_matter(striped):
    expected = sos.remove_footprint(striped)
    for scale in (1e-20, 1e20):
        assert relative_error(sos.remove_footprint(striped * scale) / scale, expected) < 1e-4
    assert relative_error(sos.remove_footprint(striped + 128) - 128, expected) < 1e-3
    np.testing.assert_array_equal(sos.remove_footprint(striped[:, None])[:, 0], expected)
    for count in (1, 5):
        with limit_threads(count):
            np.testing.assert_array_equal(sos.remove_footprint(striped), expected)


def test_the_fault_search_allows_for_footprint_and_says_so(striped):
    said = r"along axis 0 \(steps of up to \d+% in gain and \d.\d\d samples\).*remove_footprint"
    with pytest.warns(UserWarning, match=said):
        assert picks(striped) < 5
    with pytest.warns(UserWarning, match=said):
        assert len(sos.find_faults(striped)) == 0
    assert picks(striped, footprint=False) > 50


def test_auto_takes_footprint_out_as_far_as_its_strength_says(scene, striped):
    with pytest.warns(UserWarning, match="footprint along axis 0"):
        usual, faint = (sos.smooth(striped, "auto", strength=each) for each in (1, 0.001))
    assert snr(scene.clean, usual) > snr(scene.clean, striped) + 8
    assert snr(scene.clean, sos.smooth(striped, "auto", footprint=False)) < 16
    assert relative_error(faint, striped) < 0.02
    np.testing.assert_array_equal(sos.smooth(striped, "auto", strength=0), striped)


def test_the_linear_filter_is_as_it_was(striped):
    np.testing.assert_array_equal(sos.smooth(striped), sos.smooth(striped, footprint=False))


def test_smoothing_up_to_faults_does_not_stop_at_stripes(scene, striped):
    with pytest.warns(UserWarning, match="footprint along axis 0"):
        result = sos.smooth(striped, stop_at="faults")
    stopped = sos.smooth(striped, stop_at="faults", footprint=False)
    assert snr(scene.clean, result) > snr(scene.clean, stopped) + 2


def test_faults_are_found_through_footprint():
    scene = surveys.faulted((40, 80, 96), 27, snr_db=15, faults=2)
    with pytest.warns(UserWarning, match="footprint along axis 1"):
        found = sos.find_faults(add_footprint(scene.noisy, np.random.default_rng(0), axis=1))
    assert len(found) == 2


@pytest.mark.parametrize(
    "call", [sos.remove_footprint, sos.fault_likelihood, sos.find_faults, sos.smooth]
)
def test_a_wrong_footprint_is_refused_by_name(section, call):
    with pytest.raises(ValueError, match="footprint must be"):
        call(section, footprint="yes")
