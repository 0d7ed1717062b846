import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import napari_sos as sos
from napari_sos._synthetic.surveys import faulted

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

TIME = np.arange(60)


def wave(times, period=8):
    return np.cos(2 * np.pi * times / period + 0.4)


@pytest.mark.parametrize(("period", "error"), [(8, 0.001), (4, 0.025)])
@pytest.mark.parametrize("traces", [(40,), (6, 7), (1, 5)])
def test_a_map_has_the_formulas_values(rng, traces, period, error):
    gain, times = rng.uniform(0.5, 1, traces), rng.uniform(10, 45, traces)
    image = gain[..., None] * wave(TIME, period)
    found = sos.along_horizon(image, times, shift=-2.25)
    assert found.dtype == np.float32
    assert_allclose(found, gain * wave(times - 2.25, period), atol=error)


def test_windows_leave_out_gaps_and_what_is_beyond_the_trace(rng):
    image, times = rng.standard_normal((30, 60)), 2 * np.arange(30)
    image[:, 20:23] = np.nan
    windows = [trace[max(t - 3, 0) : t + 4] for trace, t in zip(image, times, strict=True)]
    measures = {"mean": np.nanmean, "peak": np.nanmax, "trough": np.nanmin}
    for name, measure in (measures | {"rms": lambda x: np.sqrt(np.nanmean(x**2))}).items():
        for unit in (1e-20, 1e20):
            found = sos.along_horizon(image * unit, times, name, half_width=3)
            assert_allclose(found / unit, [measure(each) for each in windows], atol=1e-5)


@pytest.mark.parametrize("period", [8, 24])
def test_the_usual_window_is_about_one_period(period):
    image = np.tile(wave(np.arange(400), period), (20, 1))
    rms = sos.along_horizon(image, 200 + np.arange(20), "rms")
    assert_allclose(rms, np.sqrt(0.5), rtol=0.08)


def test_a_step_does_not_overshoot_and_labels_stay_whole():
    image, times = np.tile(3 + 4 * (TIME > 30), (50, 1)), np.linspace(26, 35, 50)
    assert_allclose(sos.along_horizon(image, times), np.interp(times, TIME, image[0]), rtol=1e-6)
    assert_array_equal(sos.along_horizon(image, times, "nearest"), 3 + 4 * (times >= 30.5))


def test_no_pick_and_no_data_give_nan_and_a_mute_zero():
    image = np.tile(wave(TIME), (5, 1))
    image[1, 30], image[2, :40], image[3, 32] = np.nan, 0, np.nan
    times = [np.nan, 30.2, 30.2, 30.2, 59.2]
    expected = [np.nan, np.nan, 0, wave(30.2), wave(59)]
    assert_allclose(sos.along_horizon(image, times), expected, atol=0.05)
    flat = sos.flatten(image, [np.nan, 28.25, 32.25, 30, 30])
    assert np.isnan(flat[0]).all()
    assert np.flatnonzero(np.isnan(flat[1])).tolist() == [0, 1, 32]
    assert np.flatnonzero(flat[2] == 0).tolist() == list(range(38))


@pytest.mark.parametrize("traces", [(40,), (6, 7)])
def test_a_horizon_comes_to_lie_at_its_mean_time(rng, traces):
    times = rng.uniform(24, 36, traces)
    flat = sos.flatten(wave(TIME - times[..., None]), times)
    expected = np.broadcast_to(wave(TIME - round(times.mean())), flat.shape)
    assert_allclose(flat[..., 12:48], expected[..., 12:48], atol=0.001)


def test_relative_time_flattens_layers_that_thicken(rng):
    age = (TIME - 30) * rng.uniform(0.8, 1.2, (5, 6, 1)) + rng.uniform(27, 33, (5, 6, 1))
    flat = sos.flatten(wave(age), age)
    assert_allclose(flat[..., 14:46], np.broadcast_to(wave(TIME[14:46]), (5, 6, 32)), atol=0.002)
    assert_array_equal(np.isnan(flat), (age[..., :1] > TIME) | (age[..., -1:] < TIME))


def test_a_relative_time_may_repeat_layers_and_have_gaps():
    age = np.array([TIME - 10.0 * (TIME >= 30), TIME, TIME * np.nan])
    age[1, 20:25] = np.nan
    flat = sos.flatten(np.tile(TIME + 1, (3, 1)), age) - 1
    assert_allclose(flat[0, [10, 25, 35]], [10, 25, 45])
    assert_array_equal(flat[1:], age[1:])
    with pytest.warns(UserWarning, match="most of the image is left out"):
        sos.flatten(np.ones((3, 60)), age + 50)


@pytest.mark.parametrize(
    ("times", "message"),
    [
        (np.ones(4), r"shape \(4,\), but the image has \(3,\) traces"),
        (np.full(3, np.nan), "no picks"),
        ([1200, 1204, 1208], "in samples"),
        ([10, -999.25, 12], "NaN where there is no pick"),
        ([10, np.inf, 12], "beyond the image"),
        (np.ones((3, 50)), "the image has shape"),
        (np.tile(wave(TIME), (3, 1)), "no relative time"),
        (np.tile(TIME / 60, (3, 1)), "no relative time"),
    ],
)
def test_bad_times(times, message):
    with pytest.raises(ValueError, match=message):
        sos.flatten(np.ones((3, 60)), times)


def test_a_shift_out_of_the_image_is_refused():
    with pytest.raises(ValueError, match="out of the image"):
        sos.along_horizon(np.ones((3, 60)), [10, 11, 12], shift=100)


@pytest.mark.parametrize("shape", [(160, 120), (16, 64, 80)])
def test_folded_and_faulted_layers_lie_flat_by_their_relative_time(shape):
    scene = faulted(shape, 21, faults=1, snr_db=12)
    times = sos.relative_time(scene.noisy)
    traces = sos.flatten(scene.clean, times).reshape(-1, shape[-1])[:, 20:-20]
    assert np.isfinite(traces).mean() > 0.95
    assert np.nanmean(np.nanvar(traces, axis=0)) < 0.05 * np.nanvar(traces)
    ages = sos.flatten(scene.age - scene.age.min(), times).reshape(-1, shape[-1])[:, 20:-20]
    assert np.nanmedian(np.abs(ages - np.nanmedian(ages, axis=0))) < 0.15
