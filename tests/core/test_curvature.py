import dask.array as da
import numpy as np
import pytest
from scipy.signal import resample_poly

import napari_sos as sos
from napari_sos._synthetic.shapes import paraboloid
from napari_sos._synthetic.strata import add_noise, reflections


@pytest.mark.parametrize("hessian", [[[1, 0], [0, 1]], [[-1, 0.8], [0.8, -2]], [[2, 1], [1, -1]]])
def test_a_paraboloid_has_the_eigenvalues_of_its_hessian(hessian):
    hessian = np.divide(hessian, 100)
    image = paraboloid((48, 48, 56), hessian, 3)
    low, high = np.linalg.eigvalsh(hessian)
    for kind, truth in ("mean", (low + high) / 2), ("most_positive", high), ("most_negative", low):
        found = sos.curvature(image, kind=kind)[18:-18, 18:-18, 18:-18]
        np.testing.assert_allclose(found, truth, atol=0.1 * max(high, -low))


def test_it_is_measured_along_a_layer_and_not_at_one_time():
    """Straight layers that fan out have a slope that changes sideways, but do not bend."""
    trace, time = np.ogrid[100:200, 100:260]
    assert np.abs(sos.curvature(np.cos(80 * time / trace))[25:-25, 25:-25]).max() < 5e-4


def test_a_larger_scale_leaves_the_long_fold():
    trace, time = np.ogrid[-100:100, :60]
    image = np.cos(0.6 * (time - trace**2 / 400 - np.cos(trace / 4)))
    fine, coarse = (sos.curvature(image, scale, sigma=2)[60:-60, 30] for scale in (1, 14))
    assert np.ptp(fine) > 0.08
    np.testing.assert_allclose(coarse, 1 / 200, rtol=0.15)


@pytest.fixture(scope="module")
def fold():
    """Layers with a curvature of 1 / 150, at 12 dB."""
    rng, (trace, time) = np.random.default_rng(0), np.mgrid[-100:100, :200]
    return add_noise(reflections(time - trace**2 / 300, rng), 12, rng)


@pytest.mark.parametrize("up", [2, 4, 8])
@pytest.mark.parametrize("scale", [None, 4])
def test_finer_sampling_only_changes_its_unit(fold, up, scale):
    coarse = 150 * sos.curvature(fold, scale)[30:-30, 30:-30]
    fine = 150 / up * sos.curvature(resample_poly(fold, up, 1, axis=1), scale)[:, ::up]
    assert fine[30:-30, 30:-30].mean() == pytest.approx(1, abs=0.05)
    assert fine[30:-30, 30:-30].std() < 1.5 * coarse.std()


def test_windows_that_are_given_stay_in_samples(fold):
    fine = resample_poly(fold, 4, 1, axis=1)
    expected = sos.curvature(fine, resolution=(1, 8))
    np.testing.assert_array_equal(sos.curvature(fine, 4, sigma=4), expected)
    steered = sos.curvature(fine, 4, guide=sos.structure_tensors(fine, 4))
    np.testing.assert_allclose(steered, expected, atol=1e-3)


def test_blocks_of_a_finely_sampled_image_with_a_mute_have_no_seams(fold):
    fine = resample_poly(fold, 4, 1, axis=1)
    fine[:50, :90] = 0
    whole = sos.curvature(fine)
    assert not whole[:50, :90].any()
    lazy = sos.curvature(da.from_array(fine, (100, 200))).compute()
    np.testing.assert_allclose(lazy, whole, atol=0.02 * 4 / 150)
