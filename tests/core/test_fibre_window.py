"""The default window, which follows the width of the fibres."""

import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import napari_sos as sos
from napari_sos._synthetic.shapes import crossing_fibres
from napari_sos._synthetic.strata import strata
from napari_sos.core._tensors.fibre_window import fibre_window, width_and_noise
from tests.scores import unit_vectors

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.mark.parametrize(("shape", "width"), [((160, 160), 4), ((200, 200), 14), ((40,) * 3, 6)])
def test_the_width_of_rods_is_found_in_noise(rng, shape, width):
    image = crossing_fibres(shape, width, seed=5)[0] + 0.2 * rng.standard_normal(shape)
    assert width_and_noise(image, [1] * len(shape))[0] == pytest.approx(width, rel=0.25)


@pytest.mark.parametrize("shape", [(128, 128), (40, 40, 40)])
def test_thin_fibres_have_half_the_error_that_a_window_of_8_gives(rng, shape):
    image, ways = crossing_fibres(shape, 4, 0.1, seed=6)
    image, on = image + 0.05 * rng.standard_normal(shape), ~np.isnan(ways[..., 0])
    usual, wide = (
        np.degrees(np.arccos(np.abs((found * ways)[on].sum(-1)).clip(0, 1))).mean()
        for found in (unit_vectors(image), unit_vectors(image, sigma=8))
    )
    assert usual < wide / 2


def test_it_is_round_in_the_world_and_grows_with_noise_alone(rng):
    image = crossing_fibres((240, 240), 10, seed=5)[0]
    sigma = fibre_window(image, (1, 1))[0]
    assert_allclose(fibre_window(image[::3], (0.6, 0.2)), [sigma / 3, sigma], rtol=0.15)
    gappy = np.where(np.indices(image.shape)[0] < 50, np.nan, image)
    for same in (1e-20 * image, 1e20 * (image + 5), image[::-1], image.T, gappy):
        assert fibre_window(same, (1, 1))[0] == pytest.approx(sigma, rel=0.1)
    assert fibre_window(image + rng.standard_normal(image.shape), (1, 1)) == (8, 8)


@pytest.mark.parametrize("shape", [(1, 1), (1, 30), (100, 100), (2, 1, 5), (20, 30, 40)])
def test_with_no_fibres_it_is_8(rng, shape):
    for image in rng.random(shape), np.zeros(shape), np.full(shape, np.nan):
        assert fibre_window(image, [1] * len(shape)) == (8,) * len(shape)


def test_layers_keep_8():
    image = strata((60, 70)).noisy
    assert_array_equal(sos.orientation(image), sos.structure_tensors(image, 8).dip)


def test_every_block_gets_the_window_of_the_whole_image():
    image = np.hstack([crossing_fibres((100, 100), width, seed=1)[0] for width in (3, 12)])
    options = {"attribute": "coherency", "mute": False}
    lazy = sos.orientation(da.from_array(image + 1, 50), **options).compute()
    assert_allclose(
        lazy[image > 0.1], sos.orientation(image + 1, **options)[image > 0.1], atol=0.01
    )
