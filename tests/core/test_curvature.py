import numpy as np
import pytest

import napari_sos as sos
from napari_sos._synthetic.shapes import paraboloid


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
