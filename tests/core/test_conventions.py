"""What every filter promises about its input, whatever the method."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

import napari_sos as sos
from napari_sos._synthetic.strata import strata
from napari_sos.core._kernels.threads import limit_threads
from tests.scores import relative_error

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def fault_dip(image, **options):
    """With 0 for the NaN that marks the samples off the faults."""
    dip = sos.fault_orientation(image, **options) / 90
    return np.where(np.isnan(np.ma.filled(image, np.nan)), dip, np.nan_to_num(dip))


AMPLITUDES = {
    "smooth": sos.smooth,
    "smooth plainly": partial(sos.smooth, stop_at=None),
    "smooth up to faults": partial(sos.smooth, stop_at="faults"),
    "smooth as needed": partial(sos.smooth, half_width="auto"),
    "smooth bands": sos.smooth_bands,
    "median": sos.median,
    "remove footprint": sos.remove_footprint,
    "despike": partial(sos.median, threshold=3),
    "notch": sos.notch_filter,
    "dip filter": sos.dip_filter,
    "basic dip filter": sos.basic_dip_filter,
    "MH": sos.mh_smooth,
    "hybrid MH": partial(sos.mh_smooth, threshold=0.3),
}
ATTRIBUTES = {
    "semblance": sos.semblance,
    "slope semblance": partial(sos.semblance, kind="slope"),
    "conventional semblance": partial(sos.semblance, kind="conventional"),
    "orientation": partial(sos.orientation, attribute="linearity"),
    "curvature": sos.curvature,
    "fault likelihood": sos.fault_likelihood,
    "fault dip": fault_dip,
    "leakage": lambda image, **options: sos.leakage(image, sos.smooth(image, 20), **options),
    "edge ratio": sos.mh_ratio,
    "texture": sos.orientation_texture,
}
FILTERS = AMPLITUDES | ATTRIBUTES
KEEP_LAYERS = ["smooth up to faults", "smooth as needed", "median", "despike"]


@pytest.fixture(params=FILTERS)
def name(request):
    return request.param


@pytest.fixture(params=[(45, 38), (35, 14, 27)], ids=["2D", "3D"])
def image(request):
    return strata(request.param, faults=1).noisy


def test_any_dtype_and_layout_gives_the_same_float32(name, image):
    whole = np.rint(20 * image) + 0.0
    expected = FILTERS[name](np.float32(whole))
    frozen = np.float32(whole)
    frozen.flags.writeable = False
    strided = np.repeat(whole, 2, axis=-1)[..., ::2]
    for form in (np.int16(whole), whole.astype(">f8"), np.asfortranarray(whole), strided, frozen):
        before = form.copy()
        result = FILTERS[name](form)
        assert result.dtype == np.float32
        np.testing.assert_allclose(result, expected, atol=1e-3)
        np.testing.assert_array_equal(form, before)


@pytest.mark.parametrize("scale", [2.0**-70, 2.0**70])
def test_units_do_not_matter(name, image, scale):
    result = FILTERS[name](image * np.float32(scale))
    unit = scale if name in AMPLITUDES else 1
    np.testing.assert_allclose(result / unit, FILTERS[name](image), atol=1e-5)


def test_nan_and_mutes_stay_where_they_are(name, image):
    image = image.copy()
    image[7], image[20:, ..., :6] = 0, 0
    image[12:15, ..., 15:18] = np.nan
    result = FILTERS[name](image)
    np.testing.assert_array_equal(np.isnan(result), np.isnan(image))
    assert not result[image == 0].any()
    masked = np.ma.array(np.nan_to_num(image, nan=1e6), mask=np.isnan(image))
    np.testing.assert_array_equal(FILTERS[name](masked), result)


@pytest.mark.parametrize("value", [0, np.nan])
def test_an_image_without_data_comes_back(name, value):
    empty = np.full((12, 14), value, np.float32)
    np.testing.assert_array_equal(FILTERS[name](empty), empty)


@pytest.mark.parametrize(
    ("null", "dtype"), [(1e30, "f4"), (-3.4028235e38, "f4"), (-1.7976931348623157e308, "f8")]
)
@pytest.mark.parametrize("name", [name for name in FILTERS if name != "fault dip"])
def test_null_values_are_no_data(name, null, dtype):
    image = strata((45, 38), faults=1).noisy.astype(dtype)
    holed = image.copy()
    image[5, 5], image[20:24] = -null, null
    holed[5, 5] = holed[20:24] = np.nan
    with pytest.warns(UserWarning, match="null values of magnitude"):
        result = FILTERS[name](image)
    np.testing.assert_array_equal(result, FILTERS[name](holed))


@pytest.mark.filterwarnings("ignore:.* has spikes")
@pytest.mark.parametrize("size", [1e3, -5e5, 1e20])
def test_a_spike_and_traces_of_fill_do_only_local_harm(name, size):
    image = strata((400, 90), faults=2).noisy
    image[300] = 0
    spoilt = image.copy()
    spoilt[5, 5], spoilt[20:30] = size, size / 2
    assert relative_error(FILTERS[name](spoilt)[230:], FILTERS[name](image)[230:]) < 0.03


@pytest.mark.parametrize("name", [n for n in AMPLITUDES if "MH" not in n and "footprint" not in n])
@pytest.mark.parametrize("dead", [False, True])
def test_a_thousandfold_decay_hardly_changes_late_times(name, dead):
    image = strata((120, 300), faults=1).noisy
    guide, decay = sos.structure_tensors(image), np.geomspace(1, 1e-3, 300, dtype=np.float32)
    image[20::23] *= not dead
    late = FILTERS[name](image * decay, guide=guide) / decay
    assert relative_error(late[:, 230:], FILTERS[name](image, guide=guide)[:, 230:]) < 0.1


@pytest.mark.parametrize("name", ["MH", "hybrid MH", "semblance", "orientation", "edge ratio"])
def test_a_decay_matters_by_its_slope_and_not_by_its_depth(name):
    """For the methods that compare neighbours, which a decay itself makes a little unlike."""
    image = strata((60, 300), faults=1).noisy * np.geomspace(1, 1e-3, 300, dtype=np.float32)
    whole, late = FILTERS[name](image), FILTERS[name](image[:, 150:])
    assert relative_error(whole[:, 230:], late[:, 80:]) < 1e-3


def test_gaps_do_not_pull_their_neighbours_towards_zero():
    image = np.full((30, 40), 5.0)
    image[10], image[20:, :9], image[4, 20] = 0, 0, np.nan
    np.testing.assert_allclose(sos.smooth(image, along=(1, 1)), image, atol=1e-4)


@pytest.mark.parametrize("name", KEEP_LAYERS)
@pytest.mark.parametrize("shape", [(70, 60), (14, 40, 45)])
def test_gaps_do_not_disturb_the_layers(name, shape):
    whole = strata(shape, 53, faults=1).noisy + 5
    holed = whole.copy()
    holed[..., 5, :] = holed[..., :9, :12] = 0
    holed[..., 30:33, 20:25] = np.nan
    assert np.std((FILTERS[name](holed) - FILTERS[name](whole))[holed > 0]) < 0.12


@pytest.mark.parametrize("name", [*KEEP_LAYERS, "fault likelihood", "fault dip", "leakage"])
def test_a_constant_has_no_noise_and_no_faults(name):
    result = FILTERS[name](np.full((12, 20, 30), 7))
    np.testing.assert_allclose(result, 7 if name in AMPLITUDES else 0, atol=1e-4)


def test_zeros_can_be_data():
    impulse = np.pad([[1.0]], 10)
    assert np.count_nonzero(sos.smooth(impulse, along=(1, 1), stop_at=None)) == 1
    spread = sos.smooth(impulse, 2, along=(1, 1), stop_at=None, mute=False)
    assert spread[10, 10] < 0.3
    assert spread.sum() == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(
    ("name", "axis"),
    [(n, a) for n in FILTERS if n != "orientation" for a in range(2 if n == "smooth bands" else 3)],
)
def test_an_axis_of_length_1_is_set_aside(name, axis):
    image = strata((30, 36), faults=1).noisy
    result = FILTERS[name](np.expand_dims(image, axis))
    np.testing.assert_allclose(result, np.expand_dims(FILTERS[name](image), axis), atol=1e-5)


@pytest.mark.parametrize("axis", [0, 1, 2])
def test_tensors_of_an_image_with_an_axis_of_length_1_guide_it(axis):
    image = np.expand_dims(strata((30, 36)).noisy, axis)
    guided = sos.smooth(image, guide=sos.structure_tensors(image))
    np.testing.assert_allclose(guided, sos.smooth(image), atol=0.02)


@pytest.mark.parametrize(
    "shape", [(1, 1), (1, 30), (30, 1), (2, 2), (3, 40), (40, 3), (2, 3, 2), (1, 1, 9), (20, 30, 1)]
)
def test_tiny_images_give_finite_results(rng, name, shape):
    image = rng.standard_normal(shape)
    if name == "smooth bands" and shape[-1] == 1:
        with pytest.raises(ValueError, match="no bands"):
            FILTERS[name](image)
    else:
        result = FILTERS[name](image)
        assert result.shape == shape
        assert np.isfinite(result).all()


def test_threads_do_not_matter(name, image):
    def run(count):
        with limit_threads(count):
            return FILTERS[name](image)

    with ThreadPoolExecutor(3) as pool:
        one, *others = pool.map(run, (1, 2, 5))
    for other in others:
        np.testing.assert_array_equal(other, one)


def test_progress_rises_to_1_and_can_cancel(name, image):
    shares = []
    FILTERS[name](image, progress=shares.append)
    assert shares == sorted(shares)
    assert 0 <= shares[0] < shares[-1] == 1

    def cancel(done):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        FILTERS[name](image, progress=cancel)


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (np.full((5, 6), np.inf), "30 infinite"),
        (np.array([[np.nan, -np.inf], [1, 2]]), "1 infinite"),
        (np.arange(30.0).reshape(5, 6) * 1e200, "too large"),
        (np.ones((5, 6), complex), "complex128"),
        ("line.sgy", "not str"),
        (np.ones((0, 6)), "empty"),
        (np.ones((2, 3, 4, 5, 6)), r"\(2, 3, 4, 5, 6\)"),
    ],
)
def test_bad_images_are_refused_by_name(name, bad, message):
    with pytest.raises(ValueError, match=message):
        FILTERS[name](bad)
