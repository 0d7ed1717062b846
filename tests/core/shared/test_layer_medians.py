import numpy as np
import pytest
from scipy.interpolate import CubicHermiteSpline

from napari_sos.core._shared.layer_medians import layer_medians


def spline(trace):
    """Catmull-Rom, through a trace whose ends are repeated."""
    times, padded = np.arange(-2, len(trace) + 2), np.pad(trace, 2, "edge")
    return CubicHermiteSpline(times, padded, np.gradient(padded))


@pytest.mark.parametrize("samples", [3, 16, 37])
@pytest.mark.parametrize("roughness", [0.05, 2])
def test_it_is_the_median_of_interpolated_traces(samples, roughness, rng):
    """Rough slopes put the lanes of one vector many samples apart."""
    data = rng.standard_normal((9, samples)).astype("f4")
    slopes = (0.8 + roughness * rng.standard_normal(data.shape)).clip(-4, 4).astype("f4")
    expected, times = np.empty_like(data), np.arange(samples)
    for trace in range(9):
        values = []
        for other in range(max(trace - 3, 0), min(trace + 4, 9)):
            near = (other - trace) * slopes[trace]
            far = (other - trace) * slopes[
                other, np.rint(times + near).clip(0, samples - 1).astype(int)
            ]
            at = times + (near + far) / 2
            inside = (at >= -0.5) & (at <= samples - 0.5)
            values.append(np.where(inside, spline(data[other])(at), np.nan))
        expected[trace] = np.nanmedian(values, axis=0)
    found = layer_medians(data, [slopes], 3, lambda share: None)[0]
    np.testing.assert_allclose(found, expected, atol=1e-4)
