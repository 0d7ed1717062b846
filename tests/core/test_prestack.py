import dask.array as da
import numpy as np
import pytest

import napari_sos as sos
from napari_sos._synthetic.gathers import prestack
from tests.scores import relative_error, rms, snr


@pytest.fixture(params=[(120, 8, 100), (16, 40, 6, 64)], ids=["line", "volume"])
def made(request):
    return prestack(request.param, seed=5)


def test_gathers_at_0_db_gain_8_db(made):
    assert snr(made.clean, sos.smooth_prestack(made.noisy)) > 8


def test_amplitude_ratios_between_offsets_are_kept(made):
    passed = sos.smooth_prestack(made.clean, stack=made.noisy.mean(-2))
    kept = np.array([rms(plane) for plane in np.moveaxis(passed, -2, 0)]) / made.gains
    assert kept.max() / kept.min() < 1.0001


def test_each_plane_is_smoothed_as_if_the_stack_were_its_guide(made):
    expected = sos.smooth(made.noisy[..., 2, :], 4, guide=made.noisy.mean(-2))
    assert relative_error(sos.smooth_prestack(made.noisy, 4)[..., 2, :], expected) < 1e-3


def test_mutes_stay_and_do_not_dim_their_neighbours():
    gathers = prestack((60, 6, 80), faults=0).clean
    gathers[:30, 4:, :40], gathers[45, 1], gathers[10, 0, 50] = 0, 0, np.nan
    result = sos.smooth_prestack(gathers)
    np.testing.assert_array_equal(np.isnan(result), np.isnan(gathers))
    assert not result[gathers == 0].any()
    for edge in np.s_[30, 4:, :40], np.s_[44, 1]:
        assert relative_error(result[edge], gathers[edge]) < 0.15


def test_a_stack_of_another_shape_is_refused():
    with pytest.raises(ValueError, match=r"need \(5, 9\)"):
        sos.smooth_prestack(np.ones((5, 3, 9)), stack=np.ones((3, 9)))


def test_auto_cleans_planes_better_than_each_can_be_by_itself(made):
    alone = np.stack([sos.smooth(each, "auto") for each in np.moveaxis(made.noisy, -2, 0)], -2)
    assert snr(made.clean, sos.smooth_prestack(made.noisy, "auto")) > snr(made.clean, alone)


def test_auto_is_one_linear_filter_for_all_offsets(made):
    gathers = made.noisy.copy()
    gathers[..., 2, :] = 0.3 * gathers[..., 0, :] - 2 * gathers[..., 1, :]
    a, b, c = np.moveaxis(sos.smooth_prestack(gathers, "auto"), -2, 0)[:3]
    assert relative_error(c, 0.3 * a - 2 * b) < 1e-3


@pytest.mark.parametrize("width", [(), (5,), ("auto",)])
def test_smooth_takes_a_4d_array_for_gathers(width):
    gathers = prestack((8, 20, 4, 40)).noisy
    gathers[:, :9, 2:, :12], gathers[3, 4, 1, 20] = 0, np.nan
    stack = np.nanmean(gathers[..., :2, :], -2)
    expected = sos.smooth_prestack(gathers, *width, stack=stack)
    np.testing.assert_array_equal(sos.smooth(gathers, *width, guide=stack), expected)
    np.testing.assert_array_equal(np.isnan(expected), np.isnan(gathers))
    assert not expected[gathers == 0].any()
    lazy = sos.smooth(da.from_array(gathers, 10), *width, guide=stack)
    np.testing.assert_allclose(lazy.compute(), expected, atol=0.01)
    with pytest.raises(ValueError, match=r"as gathers .* take no weights"):
        sos.smooth(gathers, *width, weights=stack)


def scattered(shape, pattern):
    """Which traces of gathers are live."""
    *first, midpoint, offset = np.indices(shape[:-1])
    inline = first[0] if first else 0
    return {
        "alternate": (midpoint + offset) % 2 == 0,
        "chequered": (inline + midpoint + offset) % 2 == 0,
        "one in four": (2 * (inline % 2) + midpoint % 2 if first else midpoint % 4) == offset % 4,
        "in pairs": (midpoint // 2 + offset) % 2 == 0,
        "random": np.random.default_rng(1).random(shape[:-1]) < 0.6,
    }[pattern][..., None]


@pytest.mark.parametrize("width", [8, "auto"])
@pytest.mark.parametrize("pattern", ["alternate", "chequered", "one in four", "in pairs", "random"])
def test_planes_of_scattered_traces_are_smoothed(made, pattern, width):
    live = np.broadcast_to(scattered(made.noisy.shape, pattern), made.noisy.shape)
    result = sos.smooth_prestack(made.noisy * live, width)
    assert not result[~live].any()
    assert snr(made.clean[live], result[live]) > snr(made.clean[live], made.noisy[live]) + 3


@pytest.mark.parametrize("width", [8, "auto"])
def test_alternating_offsets_keep_an_avo_that_changes_sign(rng, width):
    stack, avo = prestack((120, 1, 100), seed=5).clean, np.linspace(1, -0.4, 8)
    live = scattered((120, 8, 100), "alternate")
    gathers = (stack * avo[:, None] + 0.1 * rng.normal(size=(120, 8, 100))) * live
    kept = np.sum(sos.smooth_prestack(gathers, width) * stack, (0, 2))
    kept /= np.sum(live * stack**2, (0, 2))
    assert kept[0] > 0.85
    np.testing.assert_allclose(kept / kept[0], avo, atol=0.02)


def test_lone_dead_traces_are_not_bridged(made):
    gathers, stack = made.noisy.copy(), made.noisy.mean(-2)
    gathers[..., [10, 20, 21], 2, :] = 0
    expected = sos.smooth(gathers[..., 2, :], 4, guide=stack)
    result = sos.smooth_prestack(gathers, 4, stack=stack)
    assert relative_error(result[..., 2, :], expected) < 1e-3


def test_blocks_of_alternating_offsets_have_no_seams():
    gathers = prestack((160, 6, 60)).noisy * scattered((160, 6, 60), "one in four")
    lazy = sos.smooth_prestack(da.from_array(gathers, (40, 6, 60))).compute()
    assert relative_error(lazy, sos.smooth_prestack(gathers)) < 0.01
