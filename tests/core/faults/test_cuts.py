import pickle

import numpy as np
import pytest

import napari_sos as sos
from napari_sos._operations import catalogue
from napari_sos._synthetic.strata import band_limit, reflections, strata
from napari_sos.core._faults.cuts import cut_at_faults
from napari_sos.core._shared.field import prepare
from napari_sos.core.resolution import Scales
from tests.fault_scores import near
from tests.scores import relative_error, snr


def slipped(shape, lean):
    """Clean flat layers with one fault, and which samples are beyond it."""
    *lateral, time = np.indices(shape)
    beyond = lateral[-1] + 0.3 * (len(shape) - 2) * lateral[0] > shape[-2] / 2 + 0.3 + lean * time
    return reflections(time + 4.0 * beyond, np.random.default_rng(2)), beyond


@pytest.mark.parametrize(("shape", "gain"), [((200, 150), 3), ((30, 90, 80), 4)])
def test_it_is_cleaner_than_semblance_beside_faults(shape, gain):
    scene = strata(shape, seed=45)
    cut, weighted = (sos.smooth(scene.noisy, 10, stop_at=stop) for stop in ("faults", "semblance"))
    beside = near(scene.faults)
    assert snr(scene.clean, cut) > snr(scene.clean, weighted) + 1
    assert snr(scene.clean[beside], cut[beside]) > snr(scene.clean[beside], weighted[beside]) + gain


@pytest.mark.parametrize("shape", [(90, 70), (20, 80, 60)])
@pytest.mark.parametrize("lean", [0, 0.23])
def test_the_two_sides_do_not_mix(shape, lean):
    guide, beyond = slipped(shape, lean)
    result = sos.smooth(beyond + 1.0, 10, guide=guide, stop_at="faults")
    assert np.abs(result - 1 - beyond)[~near(beyond) | ~near(~beyond)].mean() < 0.02
    assert (
        np.abs(sos.smooth(beyond + 1.0, 10, guide=guide, stop_at=None) - 1 - beyond).mean() > 0.04
    )


def test_noise_is_removed_right_up_to_the_fault(rng):
    guide, _ = slipped((90, 300), 0)
    noise = band_limit(rng.standard_normal(guide.shape), 0.15)
    left = sos.smooth(noise, 10, guide=guide, stop_at="faults").std(axis=1)
    # A one-sided average has half as many samples, and so the root of 2 times the noise.
    assert left[44:48].max() < 1.25 * np.sqrt(2) * left[15:30].mean()


def test_the_fault_does_not_bend_the_normals():
    image, _ = slipped((90, 70), 0.2)
    field, bent = prepare(image), sos.structure_tensors(image)
    assert np.abs(bent.dip).max() > 3
    assert (
        np.abs(cut_at_faults(field, Scales(sos.measure_resolution(image)), None, None).dip).max()
        < 1.5
    )


@pytest.mark.parametrize("half_width", [4, "auto"])
@pytest.mark.parametrize("shape", [(90, 70), (1, 60, 50), (12, 50, 40)])
def test_a_prepared_search_gives_the_same_result(shape, half_width):
    image, operation = strata(shape, 46, faults=1).noisy, catalogue()["smooth"]
    arguments = operation.defaults | {"half_width": half_width, "stop_at": "faults"}
    prepared = pickle.loads(pickle.dumps(operation.prepare(image, arguments, None)))
    assert bool(prepared) == (1 not in shape)
    np.testing.assert_array_equal(
        sos.smooth(image, **arguments | prepared), sos.smooth(image, **arguments)
    )


def test_a_prepared_search_is_sliced_with_its_image():
    image, operation = strata((120, 70), 46).noisy, catalogue()["smooth"]
    guide = operation.prepare(image, operation.defaults | {"stop_at": "faults"}, None)["guide"]
    part = sos.smooth(image[30:, 5:], 3, guide=guide[30:, 5:], stop_at="faults")
    whole = sos.smooth(image, 3, stop_at="faults")
    np.testing.assert_allclose(part[15:, 15:], whole[45:, 20:], atol=1e-3)


def test_with_a_guide_it_is_linear(rng):
    guide = strata((80, 60), 46).noisy
    a, b = rng.standard_normal((2, 80, 60))
    one, other, both = (sos.smooth(x, guide=guide, stop_at="faults") for x in (a, b, 3 * a - b))
    assert relative_error(both, 3 * one - other) < 1e-5


def test_a_sample_falls_on_the_same_side_wherever_its_block_starts():
    cube = strata((150, 24, 40), seed=3).noisy
    resolution = sos.measure_resolution(cube)
    whole = sos.smooth(cube, "auto", resolution=resolution)
    for start in range(30, 42, 2):
        block = sos.smooth(cube[start:], "auto", resolution=resolution[start:, :, :])
        for plane in range(start + 36, 140):  # beyond the reach of the fault search
            assert relative_error(block[plane - start], whole[plane]) < 0.01
