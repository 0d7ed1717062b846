import numpy as np
import pytest

import napari_sos as sos
from napari_sos._synthetic.gathers import velocity_of, well_scene
from napari_sos._synthetic.strata import strata
from napari_sos._synthetic.surveys import faulted
from tests.scores import rms, sideways

FLAT = np.tile(strata((1, 80), faults=0).clean, (41, 1))


def error_ratio(scene, **options):
    model = sos.interpolate(scene.known, scene.image, **options)
    wells = ~np.isnan(scene.known)
    np.testing.assert_array_equal(model[wells], scene.known[wells])
    return rms(model - scene.velocity) / rms(sideways(scene.known) - scene.velocity)


@pytest.mark.parametrize("shape", [(200, 160), (20, 80, 100)])
@pytest.mark.parametrize(("wells", "faults", "most"), [(2, 0, 0.15), (1, 1, 0.2)])
def test_the_model_follows_folds_and_faults(shape, wells, faults, most):
    scenes = [well_scene(shape, seed, wells=wells, faults=faults) for seed in range(3)]
    assert np.mean([error_ratio(scene) for scene in scenes]) < most


@pytest.mark.parametrize("seed", [1, 5, 20])
def test_the_fault_may_cut_the_well(seed):
    scene = well_scene(seed=seed, wells=1, faults=1)
    assert strata((200, 160), seed, faults=1).faults[~np.isnan(scene.known)].any()
    assert error_ratio(scene) < 0.2


@pytest.mark.parametrize(
    ("shape", "seed", "faults"), [((32, 96, 128), 201, 1), ((200, 200), 210, 3)]
)
def test_layers_that_a_fault_brings_in_are_not_matched_with_others(shape, seed, faults):
    scene = faulted(shape, seed, faults=faults)
    velocity, known = velocity_of(scene.age), np.full(shape, np.nan)
    well = tuple(size // 8 for size in shape[:-1])
    known[well] = velocity[well]
    error = sos.interpolate(known, scene.noisy) - velocity
    assert rms(error) < 0.12 * rms(sideways(known) - velocity)


def test_slopes_alone_miss_the_throw():
    scene = well_scene(wells=1, faults=1)
    assert error_ratio(scene, max_throw=0) > 3 * error_ratio(scene)
    np.testing.assert_allclose(
        sos.interpolate(scene.known, sos.structure_tensors(scene.image)),
        sos.interpolate(scene.known, scene.image, max_throw=0, sigma=8),
        atol=1,
    )


def test_a_leaning_fault_leaves_no_wedge():
    trace, time = np.ogrid[:70, :100]
    beyond = trace - 20 - 0.3 * time
    age = time + 5 * (beyond > 0)
    known, wrong = np.where(trace == 5, age, np.nan), []
    for seed in range(6):
        model = sos.interpolate(known, strata((1, 105), seed, faults=0).clean[0][age])
        wrong.append(np.count_nonzero((np.abs(model - age) > 2) & (np.abs(beyond) > 1)))
    assert np.median(wrong) < 5


def test_flat_layers_are_linear_from_well_to_well():
    known = np.full(FLAT.shape, np.nan)
    known[10], known[30] = 1000 + np.arange(80), 2000 + np.arange(80)
    expected = np.interp(np.arange(41), [10, 30], [1000, 2000])[:, None] + np.arange(80)
    np.testing.assert_allclose(sos.interpolate(known, FLAT), expected, atol=0.5)


def test_a_short_well_runs_on_parallel_to_a_long_one():
    profile = velocity_of(np.arange(80))
    known = np.full(FLAT.shape, np.nan)
    known[10], known[30, 20:50] = profile, profile[20:50] + 100
    np.testing.assert_allclose(sos.interpolate(known, FLAT)[30], profile + 100, atol=3)


def test_layers_that_no_well_met_continue_its_trend_and_rhythm():
    trace, time = np.ogrid[:60, :120]
    age = time + 0.3 * trace
    velocity = 2000 + 5 * age + 80 * np.sin(age / 4)
    known, image = np.where(trace == 0, velocity, np.nan), np.cos(0.7 * age) + np.cos(0.43 * age)
    unmet = age > 119
    assert rms((sos.interpolate(known, image) - velocity)[unmet]) < 15
    held = sos.interpolate(known, image, extrapolate=False)
    np.testing.assert_allclose(held[age > 121], velocity[0, -1], atol=3)


def test_one_point_gives_a_constant():
    known = np.full(FLAT.shape, np.nan)
    known[3, 7] = -2.5
    np.testing.assert_array_equal(sos.interpolate(known, FLAT), np.full(FLAT.shape, -2.5))


def test_gaps_in_the_guide_are_bridged():
    scene = well_scene(wells=1, faults=0)
    whole = sos.interpolate(scene.known, scene.image)
    scene.image[100:103], scene.image[150:, :20], scene.image[20:26, 70:90] = 0, 0, np.nan
    assert rms(sos.interpolate(scene.known, scene.image) - whole) < 10


def test_an_attribute_is_smoothed_along_a_guide(rng):
    scene = well_scene()
    noisy = scene.velocity + rng.normal(0, 100, scene.velocity.shape)
    assert rms(sos.smooth(noisy, 10, guide=scene.image) - scene.velocity) < 35


@pytest.mark.parametrize(
    ("known", "guide", "message"),
    [
        (FLAT * np.nan, FLAT, "all NaN"),
        (FLAT, FLAT.T, r"guide has shape \(80, 41\)"),
        (FLAT, None, "not None"),
        (FLAT + np.inf, FLAT, "infinite"),
    ],
)
def test_bad_arguments_are_named(known, guide, message):
    with pytest.raises(ValueError, match=message):
        sos.interpolate(known, guide)
