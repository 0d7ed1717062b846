"""Relative time with given horizons, and filled horizons, on scenes whose layers are known."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import napari_sos as sos
from napari_sos._synthetic.gathers import horizon_of
from napari_sos._synthetic.surveys import faulted
from napari_sos.core._kernels.threads import limit_threads

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

TRACE, TIME = np.mgrid[:120, :100]


def layers(age):
    return np.cos(0.7 * age) + np.cos(0.43 * age) + np.cos(0.9 * age + 1)


def off_contour(rgt, horizon):
    """The distance of each pick from the contour that fits the horizon best."""
    on, times = ~np.isnan(horizon), np.arange(rgt.shape[-1])
    level = np.median([np.interp(t, times, x) for t, x in zip(horizon[on], rgt[on], strict=True)])
    return np.abs([np.interp(level, x, times) for x in rgt[on]] - horizon[on])


@pytest.mark.parametrize("shape", [(150, 100), (14, 40, 100)])
def test_given_horizons_are_contours_even_where_they_leave_the_layers(rng, shape):
    scene = faulted(shape, 3, faults=0)
    middle, given = tuple(size // 2 for size in shape[:-1]), []
    for time, tilt in ((65, 6), (35, -4), (38, -4)):
        horizon = horizon_of(scene.age, (*middle, time)) + np.linspace(-tilt, tilt, shape[-2])
        horizon = np.rint(horizon)
        horizon[rng.random(horizon.shape) < 0.3] = np.nan
        given.append(horizon)
    rgt = sos.relative_time(scene.noisy, horizons=given, faults=None)
    assert max(off_contour(rgt, each).max() for each in given) < 0.3
    assert (np.diff(rgt) > 0).all()


def test_a_horizon_carries_its_neighbours_over_a_gap_that_hides_a_throw():
    age = TIME - 13.0 * (TRACE > 60)
    image = np.where(abs(TRACE - 60) < 10, np.nan, layers(age))
    top, beside = (
        np.where(np.isnan(image[:, 0]), np.nan, horizon_of(age, (0, time))) for time in (40, 48)
    )
    assert off_contour(sos.relative_time(image, faults=None), beside).mean() > 3
    rgt = sos.relative_time(image, horizons=top, faults=None)
    assert off_contour(rgt, beside).mean() < 1


def test_steep_layers_are_followed_out_of_the_image():
    age = TIME - 1.5 * TRACE
    rgt = sos.relative_time(layers(age), faults=None)
    assert np.abs(rgt - (age + 1.5 * 60) - np.median(rgt - age - 90)).mean() < 0.3


def test_horizons_that_cross_are_named():
    top, base = np.full(120, 40.0), np.linspace(60, 36, 120)
    with pytest.warns(UserWarning, match=r"horizons\[0\] and horizons\[1\] cross.* 20 traces"):
        rgt = sos.relative_time(layers(TIME), horizons=[top, base], faults=None)
    assert off_contour(rgt[:95], base[:95]).max() < 0.5


@pytest.mark.parametrize(
    ("horizons", "message"),
    [
        ([np.ones(120), np.ones(5)], r"horizons\[1\] has shape \(5,\)"),
        ([np.full(120, 1200)], "in samples"),
        ([np.full(120, np.nan)], "no picks"),
        ("top.dat", "a list of arrays"),
        (40, "a list of arrays"),
    ],
)
def test_bad_horizons_are_named(horizons, message):
    with pytest.raises(ValueError, match=message):
        sos.relative_time(layers(TIME), horizons=horizons)


@pytest.mark.parametrize("shape", [(200, 120), (20, 80, 80)])
def test_a_horizon_is_filled_through_folds_and_across_a_fault(shape):
    scene = faulted(shape, 21, faults=1, snr_db=12)
    truth = horizon_of(scene.age, tuple(size // 2 for size in shape))
    times = np.full(truth.shape, np.nan, np.float32)
    times[..., 5:15] = truth[..., 5:15]
    before = times.copy()
    filled = sos.fill_horizon(scene.noisy, times)
    assert_array_equal(times, before)
    assert_array_equal(filled[..., 5:15], times[..., 5:15])
    assert np.mean(np.abs(filled - truth) < 0.6) > 0.95


def test_a_fill_bridges_dead_traces_and_ends_with_the_data_and_the_image():
    image = layers(TIME - 0.5 * TRACE)
    image[:8], image[40:44] = 0, np.nan
    filled = sos.fill_horizon(image, np.where(TRACE[:, 0] == 20, 60, np.nan), faults=None)
    assert_allclose(filled[8:96], 50 + 0.5 * np.arange(8, 96), atol=0.5)
    assert np.isnan(np.r_[filled[:8], filled[101:]]).all()


@pytest.mark.parametrize(
    "shape", [(1, 30), (30, 1), (2, 2), (1, 9, 30), (9, 1, 30), (2, 3, 30), (4, 5, 1)]
)
def test_thin_images_have_flat_layers(shape):
    image = np.broadcast_to(layers(np.arange(shape[-1])), shape)
    times = np.full(shape[:-1], np.nan)
    times.flat[0] = pick = shape[-1] // 3
    rgt = sos.relative_time(image, horizons=[times])
    assert_allclose(rgt, np.broadcast_to(np.arange(shape[-1]), shape), atol=0.05)
    assert_allclose(sos.fill_horizon(image, times), pick, atol=0.05)


def test_the_fit_does_not_depend_on_threads_or_units():
    image, results = faulted((12, 40, 60), 2, faults=0).noisy, []
    for threads, unit in ((1, 1), (3, 2.0**-60)):
        with limit_threads(threads):
            results.append(sos.relative_time(image * unit, faults=None))
    assert_allclose(*results, atol=1e-3)
