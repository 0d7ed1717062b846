"""The promises on input, for the calls on gathers, bands, wells and horizons."""

import dask.array as da
import numpy as np
import pytest

import napari_sos as sos
from napari_sos._synthetic.gathers import prestack
from napari_sos._synthetic.strata import strata
from napari_sos.core._kernels.threads import limit_threads
from tests.scores import relative_error

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def model(image, **options):
    known = np.full(image.shape, np.nan)
    known[0, 0] = np.arange(image.shape[-1])
    return sos.interpolate(known, image, **options)


AMPLITUDES = {
    "align_gather": sos.align_gather,
    "flatten_gather": sos.flatten_gather,
    "reject_traces": sos.reject_traces,
    "smooth_prestack": sos.smooth_prestack,
    "smooth_bands": sos.smooth_bands,
}
CURVES = {
    "power_ratio": lambda x, **k: sos.power_ratio(x, 3, analytic=True, **k),
    "semblance_coefficient": lambda x, **k: sos.semblance_coefficient(x, 3, balance=True, **k),
}
WHOLE = {
    "correlate": lambda x, **k: sos.correlate(x, x[::-1], max_lag=3, **k).coefficients,
    "trace_shifts": lambda x, **k: sos.trace_shifts(x, **k).coefficient,
    "pairwise_correlations": lambda x, **k: sos.pairwise_correlations(x, **k).matrix,
    "interpolate": model,
    "track_horizon": lambda x, **k: sos.track_horizon(x, [(0, 0, x.shape[-1] // 2)], **k),
}
CALLS = AMPLITUDES | CURVES | WHOLE
IMAGE = np.rint(100 * strata((22, 24, 44), faults=1).noisy) + np.float32(0)


@pytest.fixture(params=CALLS)
def name(request):
    return request.param


def test_dtype_layout_units_and_threads_do_not_matter(name):
    expected = CALLS[name](IMAGE)
    assert expected.dtype == np.float32
    forms = [(np.asfortranarray(IMAGE, np.int16), 1), (IMAGE.astype(">f8"), 1)]
    forms += [(IMAGE * np.float32(unit), unit) for unit in (2.0**-70, 2.0**60)]
    for threads, (form, unit) in enumerate(forms, 1):
        form.flags.writeable = False
        with limit_threads(threads):
            result = CALLS[name](form)
        np.testing.assert_allclose(
            result / (unit if name in AMPLITUDES else 1), expected, atol=1e-3
        )


@pytest.mark.parametrize("shape", [(1, 1, 9), (2, 2, 2), (1, 5, 12), (5, 1, 12), (3, 3, 3)])
def test_tiny_images_give_a_result(rng, name, shape):
    assert np.isfinite(CALLS[name](rng.standard_normal(shape))).any()


@pytest.mark.parametrize("value", [0, np.nan])
@pytest.mark.parametrize("name", AMPLITUDES)
def test_an_image_without_data_comes_back(name, value):
    empty = np.full((6, 7, 20), value, np.float32)
    np.testing.assert_array_equal(CALLS[name](empty), empty)


def test_infinite_values_are_refused(name):
    with pytest.raises(ValueError, match="infinite"):
        CALLS[name](np.where(IMAGE > 99, np.inf, IMAGE))


def test_progress_rises_to_1_and_can_cancel(name):
    shares = []
    CALLS[name](IMAGE, progress=shares.append)
    assert shares == sorted(shares)
    assert 0 <= shares[0] < shares[-1] == 1
    with pytest.raises(ZeroDivisionError):
        CALLS[name](IMAGE, progress=lambda done: 1 / 0)


@pytest.mark.parametrize("name", AMPLITUDES | CURVES)
def test_dask_gives_the_same_lazily(name):
    image = prestack((150, 6, 70)).noisy
    image[40:90, 4:, :20] = 0
    result = CALLS[name](da.from_array(image, (50, 4, 40)))
    assert isinstance(result, da.Array)
    assert relative_error(result.compute(), CALLS[name](image)) < 0.01


@pytest.mark.parametrize("name", WHOLE)
def test_what_needs_the_whole_image_says_so(name):
    with pytest.raises(ValueError, match=r"in memory"):
        CALLS[name](da.from_array(IMAGE, 12))
