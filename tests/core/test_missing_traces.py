import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import napari_sos as sos
from napari_sos._synthetic.strata import plane_wave, reflections, strata
from napari_sos.core._kernels.threads import limit_threads
from tests.scores import linearly_filled, relative_error, snr

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def some_live(rng, shape, share):
    live = rng.random(shape) > share
    live[[0, -1]] = live[..., [0, -1]] = True
    return live


def test_steep_beds_with_half_dead_beat_linear_interpolation(rng):
    trace, time = np.ogrid[:120, :140]
    image = reflections(time + 1.8 * trace - 10 * np.cos(trace / 20), rng)
    live = some_live(rng, 120, 0.5)
    filled = sos.fill_traces(image * live[:, None])
    assert_array_equal(filled[live], image[live])
    assert snr(image, filled) > snr(image, linearly_filled(image, live)) + 20


def test_teapot_beats_linear_interpolation(shared, rng):
    image = np.load(shared / "data" / "field" / "teapot_tp73.npy")
    live = some_live(rng, len(image), 0.3)
    filled = sos.fill_traces(image * live[:, None])
    assert snr(image, filled) > snr(image, linearly_filled(image, live)) + 0.5


@pytest.mark.parametrize("blank", [0, np.nan])
def test_a_cube_gets_its_traces_and_whole_lines_back(rng, blank):
    image = plane_wave((20, 22, 50), (1.2, -0.7, 1), 0.12)
    live = some_live(rng, (20, 22), 0.4)
    live[8:10] = False
    filled = sos.fill_traces(np.where(live[..., None], image, blank))
    assert relative_error(filled[..., 8:-8], image[..., 8:-8]) < 0.02


def test_the_outside_of_a_ragged_survey_stays_empty(rng):
    i, j = np.ogrid[:30, :40]
    inside = (i + j > 12) & (j < 40 - 5 * (i % 2)) & ~((i > 20) & (j < 18))
    live = inside.copy()
    live[10:20:3, 15:30:2] = False
    filled = sos.fill_traces(strata((30, 40, 24)).noisy * live[..., None])
    assert_array_equal(filled.any(-1), inside)


def test_mutes_holes_ends_and_wide_gaps_stay():
    image = strata((70, 60)).noisy
    image[:, :12] = image[:2] = image[20] = image[40:46] = 0
    image[19, 30:33] = np.nan
    filled = sos.fill_traces(image, 5)
    assert not filled[20, :12].any()
    assert np.all(np.abs(filled[20, 12:]) > 0)
    assert_array_equal(np.delete(filled, 20, 0), np.delete(image, 20, 0))
    assert sos.fill_traces(image, 6)[40:46, 12:].all()
    assert_array_equal(sos.fill_traces(image, mute=False), image)


def test_units_offsets_threads_and_short_axes_do_not_matter(rng):
    image, live = strata((60, 50)).noisy, some_live(rng, 60, 0.3)[:, None]
    filled = sos.fill_traces(image * live)
    assert_allclose(sos.fill_traces(image * live * 2.0**-70) * 2.0**70, filled, atol=1e-5)
    assert_allclose(sos.fill_traces((image + 9) * live) - 9, filled, atol=1e-2)
    with limit_threads(3):
        assert_array_equal(sos.fill_traces((image * live)[None])[0], filled)


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (9, 1), (3, 2), (3, 3, 2), (5, 6, 1)])
def test_tiny_and_empty_images_come_back(rng, shape):
    image = rng.standard_normal(shape)
    image[shape[0] // 2] = 0
    assert np.isfinite(sos.fill_traces(image)).all()
    assert not sos.fill_traces(0 * image).any()


@pytest.mark.parametrize("shape", [(300, 60), (130, 14, 30)])
def test_blocks_join(rng, shape):
    image = strata(shape).noisy * some_live(rng, shape[:-1], 0.4)[..., None]
    lazy = sos.fill_traces(da.from_array(image, 40), 8)
    assert relative_error(lazy.compute(), sos.fill_traces(image, 8)) < 0.01
