import dask.array as da
import numpy as np
import pytest
from scipy import ndimage

import napari_sos as sos
from napari_sos.core._denoise.noise import measure
from napari_sos.core._denoise.steering import _invert
from napari_sos.core._kernels import rows
from napari_sos.core._kernels.threads import limit_threads
from napari_sos.core._tensors.tensor_field import PAIRS
from tests.scores import relative_error, rms

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

SHAPES = [(151, 128), (40, 45, 48)]


def membranes(shape, seed=3):
    """Winding bright sheets, from 0.05 to about 1."""
    field = ndimage.gaussian_filter(np.random.default_rng(seed).standard_normal(shape), 7)
    distance = field / np.linalg.norm(np.gradient(field), axis=0)
    return 0.05 + ndimage.gaussian_filter(np.exp(-(distance**2) / 3), 0.7)


@pytest.fixture(params=SHAPES, ids=["2D", "3D"])
def clean(request):
    return membranes(request.param)


@pytest.mark.parametrize("kind", ["white", "correlated", "photons", "camera"])
def test_it_beats_every_gaussian_filter(clean, kind, rng):
    noise = ndimage.gaussian_filter(rng.standard_normal(clean.shape), 0.6 * (kind == "correlated"))
    if kind in ("white", "correlated"):
        noisy = clean + 0.15 * noise / noise.std()
    else:
        noisy = rng.poisson(20 * clean) / 20 + 0.05 * noise * (kind == "camera")
    best = min(rms(ndimage.gaussian_filter(noisy, s) - clean) for s in (0.5, 0.7, 1, 1.4, 2))
    assert rms(sos.denoise(noisy) - clean) < best


@pytest.mark.parametrize("shape", [(200, 200), (48, 48, 48)])
def test_pure_noise_keeps_under_a_tenth(shape, rng):
    for noise in (rng.standard_normal(shape), rng.poisson(4, shape)):
        assert sos.denoise(noise).std() < noise.std() / 10


def test_no_axis_is_special(clean, rng):
    noisy = rng.poisson(10 * clean)
    result = sos.denoise(noisy)
    for axes in ((0, -1), (-2, -1)):
        turned = np.rot90(sos.denoise(np.rot90(noisy, 1, axes)), -1, axes)
        assert rms(turned - result) < 0.005 * result.std()


@pytest.mark.parametrize("peak", [0.5, 5])
def test_counts_stay_counts_and_keep_their_sum(clean, peak, rng):
    counts = rng.poisson(peak * clean).astype(np.uint8)
    result = sos.denoise(counts)
    assert result.min() >= 0
    assert result.sum() == pytest.approx(counts.sum(), rel=0.03)


def test_the_noise_that_is_measured_is_what_was_added(rng):
    brightness = 200 * ndimage.gaussian_filter(membranes((400, 400)), 6)
    unit = ndimage.convolve1d(rng.standard_normal(brightness.shape), [0.8, 0.6], axis=0)
    found = measure(brightness + np.sqrt(3 * brightness + 40) * unit)
    assert found.gain == pytest.approx(3, rel=0.15)
    assert found.deviation**2 == pytest.approx(3 * found.dark + 40, rel=0.1)
    wavenumbers = np.pi * (np.arange(8) + 0.5) / 8
    np.testing.assert_allclose(found.curves[0], 1 + 0.96 * np.cos(wavenumbers), atol=0.1)
    np.testing.assert_allclose(found.curves[1], 1, atol=0.1)


def test_a_blank_border_does_not_hide_the_noise(rng):
    noisy = np.pad(5 + rng.standard_normal((100, 100)), 70)
    assert sos.denoise(noisy)[80:160, 80:160].std() < 0.2


def test_the_diffusion_tensor_is_the_stated_inverse(rng):
    root, steps = rng.standard_normal((3, 3)), np.array([4, 1, 1.5])
    tensor = root @ root.T
    nodes, out = rows.allocate((2, 2, 6, 5)), rows.allocate((6, 2, 2, 5))
    nodes[...] = np.array([tensor[pair] for pair in PAIRS])[:, None]
    _invert(nodes, np.float32(steps**2), np.float32(0.3), np.float32(0), out, 0, 2)
    per_length = np.outer(steps, steps)
    expected = 0.3 * np.linalg.inv(0.3 * np.eye(3) + tensor / per_length) / per_length
    np.testing.assert_allclose(out[:, 0, 0, 2], [expected[pair] for pair in PAIRS], atol=1e-6)


def test_spacing_helps_with_thick_slices(rng):
    clean = membranes((96, 56, 56))[::6]
    noisy = rng.poisson(3 * clean) / 3
    result = sos.denoise(noisy, spacing=(3, 0.5, 0.5))
    assert rms(result - clean) < rms(sos.denoise(noisy) - clean)
    np.testing.assert_allclose(sos.denoise(noisy, spacing=(6, 1, 1)), result, atol=1e-5)


def test_strength_goes_from_nothing_to_more_than_usual(clean, rng):
    noisy = np.float32(clean + 0.1 * rng.standard_normal(clean.shape))
    np.testing.assert_array_equal(sos.denoise(noisy, 0), noisy)
    removed = [rms(noisy - sos.denoise(noisy, s)) for s in (0.01, 0.5, 1, 3)]
    assert removed[0] < 0.02 * removed[2]
    assert np.all(np.diff(removed) > 0)
    np.testing.assert_allclose(
        sos.denoise(noisy, noise=0.2), sos.denoise(noisy, 2, noise=0.1), atol=1e-4
    )


def test_a_clean_image_is_kept(clean, rng):
    texture = ndimage.gaussian_filter(rng.standard_normal(clean.shape), 2)
    assert relative_error(sos.denoise(texture), texture) < 0.01
    assert relative_error(sos.denoise(clean), clean) < 0.05


def test_units_offset_and_threads_do_not_matter(clean, rng):
    noisy = np.float32(clean + 0.1 * rng.standard_normal(clean.shape))
    with limit_threads(1):
        result = sos.denoise(noisy)
    with limit_threads(3):
        np.testing.assert_array_equal(sos.denoise(noisy), result)
    for scale in (np.float32(2.0**-70), np.float32(2.0**70)):
        np.testing.assert_allclose(sos.denoise(noisy * scale) / scale, result, atol=1e-4)
    np.testing.assert_allclose(sos.denoise(noisy - 100) + 100, result, atol=5e-3)


def test_nan_stays_where_it_is_and_harms_little(clean, rng):
    noisy = 10 + clean + 0.1 * rng.standard_normal(clean.shape)
    holed = np.where(rng.random(clean.shape) < 0.01, np.nan, noisy)
    holed[:12] = np.nan
    result, live = sos.denoise(holed), ~np.isnan(holed)
    np.testing.assert_array_equal(np.isnan(result), ~live)
    assert rms((result - 10 - clean)[live]) < 1.25 * rms((sos.denoise(noisy) - 10 - clean)[live])


@pytest.mark.parametrize("shape", [(1, 40), (2, 2), (3, 70), (2, 40, 40), (30, 1, 30), (2, 3, 2)])
@pytest.mark.parametrize("value", [None, 0, 7, np.nan])
def test_thin_and_blank_images(shape, value, rng):
    image = rng.standard_normal(shape) if value is None else np.full(shape, value)
    result = sos.denoise(image)
    if value is None:
        assert result.shape == shape
        assert result.std() <= 1.001 * image.std()
    else:
        np.testing.assert_array_equal(result, image)


def test_blocks_give_the_whole_result(rng):
    noisy = rng.poisson(10 * membranes((300, 200)))
    lazy = sos.denoise(da.from_array(noisy, 75))
    assert isinstance(lazy, da.Array)
    assert relative_error(lazy.compute(), sos.denoise(noisy)) < 0.003


@pytest.mark.parametrize(
    ("shape", "options", "word"),
    [
        ((30,), {}, "2D or 3D"),
        ((4, 5, 6, 7), {}, "2D or 3D"),
        ((20, 30), {"strength": -1}, "strength"),
        ((20, 30), {"spacing": (1, 2, 3)}, "spacing"),
        ((20, 30), {"spacing": (0, 1)}, "spacing"),
        ((20, 30), {"spacing": "file"}, "spacing"),
        ((20, 30), {"noise": "much"}, "noise"),
    ],
)
def test_bad_arguments_are_named(shape, options, word):
    with pytest.raises(ValueError, match=word):
        sos.denoise(np.ones(shape), **options)
