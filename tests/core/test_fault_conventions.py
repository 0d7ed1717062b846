"""The conventions on input, for the calls that are not linear in the image."""

from functools import partial

import numpy as np
import pytest

import napari_sos as sos
from napari_sos.core._synthetic import strata
from napari_sos.core._threads import limit_threads

FILTERS = {
    "faults": partial(sos.smooth, stop_at="faults"),
    "auto": partial(sos.smooth, half_width="auto"),
    "median": sos.median,
    "despike": partial(sos.median, threshold=3),
}
MEASURES = {
    "likelihood": sos.fault_likelihood,
    "dip": lambda image, **options: np.where(
        np.isnan(image), np.nan, np.nan_to_num(sos.fault_orientation(image, **options) / 90)
    ),
    "leakage": lambda image, **options: sos.leakage(image, np.roll(image, 1, -1) / 2, **options),
}
CALLS = FILTERS | MEASURES

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.fixture(scope="module", params=[(70, 60), (14, 40, 45)])
def image(request):
    return strata(request.param, 53, faults=1).noisy


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize("unit", [1e-20, 1e20])
def test_units_do_not_matter(name, unit, image):
    result = CALLS[name](image * np.float32(unit)) / (unit if name in FILTERS else 1)
    assert np.mean(np.abs(result - CALLS[name](image)) > 1e-3) < 1e-3


@pytest.mark.parametrize("name", CALLS)
def test_threads_and_layout_do_not_matter(name, image):
    with limit_threads(1):
        alone = CALLS[name](image)
    with limit_threads(3):
        np.testing.assert_array_equal(CALLS[name](np.asfortranarray(image)), alone)


@pytest.mark.parametrize("name", FILTERS)
def test_gaps_stay_and_do_not_disturb(name, image):
    whole = image + 5
    holed = whole.copy()
    holed[..., 5, :] = holed[..., :9, :12] = 0
    holed[..., 30:33, 20:25] = np.nan
    result = FILTERS[name](holed)
    np.testing.assert_array_equal(np.isnan(result), np.isnan(holed))
    np.testing.assert_array_equal(result == 0, holed == 0)
    assert np.std((result - FILTERS[name](whole))[holed > 0]) < 0.12


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize(
    "shape",
    [
        (1, 1),
        (1, 30),
        (30, 1),
        (2, 2),
        (3, 40),
        (40, 3),
        (1, 20, 30),
        (20, 30, 1),
        (2, 2, 2),
        (3, 2, 40),
    ],
)
def test_small_shapes(name, shape, rng):
    result = CALLS[name](rng.standard_normal(shape))
    assert result.shape == shape
    assert np.isfinite(result).all()


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize("value", [0, 7, np.nan])
def test_blank_images(name, value):
    blank = np.full((12, 20, 30), value)
    expected = blank if name in FILTERS else 0 * blank
    np.testing.assert_allclose(CALLS[name](blank), expected, atol=1e-4)


@pytest.mark.parametrize("name", CALLS)
def test_progress_rises_to_one(name, image):
    seen = []
    CALLS[name](image, progress=seen.append)
    assert np.all(np.diff(seen) > -1e-9)
    assert (seen[0], seen[-1]) == (0, 1)
