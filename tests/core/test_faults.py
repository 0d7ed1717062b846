import numpy as np
import pytest
from scipy import ndimage
from scipy.signal import resample_poly

import napari_sos as sos
from napari_sos._synthetic.strata import add_noise, reflections, strata
from napari_sos._synthetic.surveys import faulted, migrated
from napari_sos.core._faults import scan
from napari_sos.core._shared.field import prepare
from tests.fault_scores import average_precision


def one_fault(shape, dip, strike=0.0, snr_db=15):
    """Flat layers slipped along a plane through the middle, and the distance from that plane."""
    rng = np.random.default_rng(1)
    *lateral, time = (x - (n - 1) / 2 for x, n in zip(np.indices(shape), shape, strict=True))
    dip, strike = np.radians([dip, strike])
    towards = lateral[-1] * np.cos(strike) - lateral[0] * np.sin(strike)
    distance = towards * np.sin(dip) - time * np.cos(dip) + 0.1
    return add_noise(reflections(time + 4.0 * (distance > 0), rng), snr_db, rng), distance


@pytest.mark.parametrize(("shape", "snr_db"), [((200, 150), 6), ((30, 90, 80), 0)])
def test_faults_rank_above_the_rest(shape, snr_db):
    scene = strata(shape, seed=41, snr_db=snr_db)
    likelihood = sos.fault_likelihood(scene.noisy)
    assert likelihood.dtype == np.float32
    assert 0 <= likelihood.min() < likelihood.max() <= 1
    assert average_precision(likelihood, scene.faults) > 0.85


@pytest.mark.parametrize("shape", [(200, 150), (24, 70, 80)])
@pytest.mark.parametrize("snr_db", [60, 6, 0, -20])
def test_an_unfaulted_scene_has_no_faults(shape, snr_db):
    assert sos.fault_likelihood(strata(shape, 42, faults=0, snr_db=snr_db).noisy).max() < 0.5


@pytest.mark.parametrize("shape", [(200, 150), (24, 70, 80)])
def test_noise_that_is_alike_from_trace_to_trace_is_hardly_ever_a_fault(shape):
    scene = strata(shape, 42, faults=0)
    noise = ndimage.gaussian_filter(scene.noisy - scene.clean, (*[1] * (len(shape) - 1), 0))
    assert np.mean(sos.fault_likelihood(scene.clean + noise / (2 * noise.std())) > 0.5) < 2e-3


@pytest.mark.parametrize("shape", [(260, 200), (36, 110, 90)])
@pytest.mark.parametrize(("max_slope", "least"), [(1, 0.75), (2, 0.85)])
def test_blurred_faults_are_found_and_migration_noise_is_not(shape, max_slope, least):
    scene = migrated(shape, 41, max_slope=max_slope)
    assert average_precision(sos.fault_likelihood(scene.noisy), scene.faults) > least
    unfaulted = migrated(shape, 41, max_slope=max_slope, faults=0).noisy
    assert np.mean(sos.fault_likelihood(unfaulted, thin=True) > 0.5) < 3e-4


@pytest.mark.parametrize("make", [faulted, migrated])
@pytest.mark.parametrize(("axis", "factor"), [(0, 2), (0, 3), (1, 2), (1, 4)])
def test_finer_sampling_keeps_the_faults_and_grows_none(make, axis, factor):
    def picks(image):
        return sos.fault_likelihood(resample_poly(image, factor, 1, axis=axis), thin=True) > 0.5

    scene = make((200, 160), 42)
    truth = np.repeat(scene.faults, factor, axis)
    found = ndimage.binary_dilation(picks(scene.noisy), iterations=2 * factor)
    assert found[truth].mean() > 0.75
    blank = make((200, 160), 42, faults=0).noisy
    assert picks(blank).mean() < np.mean(sos.fault_likelihood(blank, thin=True) > 0.5) + 3e-4


@pytest.mark.parametrize("snr_db", [40, 15, 6])
def test_even_odds_mean_the_same_at_any_level_of_noise(snr_db):
    scene = migrated((260, 200), 43, snr_db=snr_db, max_slope=1.5)
    picks = sos.fault_likelihood(scene.noisy, thin=True) > 0.5
    assert ndimage.binary_dilation(scene.faults, iterations=3)[picks].mean() > 0.8
    assert ndimage.binary_dilation(picks, iterations=2)[scene.faults].mean() > 0.8


def test_faults_six_traces_apart_are_parted(rng):
    trace, time = np.mgrid[:90, :100]
    image = add_noise(reflections(time - 3.0 * np.clip((trace - 24) // 6, 0, 5), rng), 20, rng)
    found = np.flatnonzero(sos.fault_likelihood(image, thin=True)[:, 50] > 0.5)
    np.testing.assert_allclose(found, [29.5, 35.5, 41.5, 47.5, 53.5], atol=0.5)


@pytest.mark.parametrize("taper", [1, 12])
@pytest.mark.parametrize("shape", [(160, 200), (16, 120, 160)])
def test_the_edge_of_a_mute_is_no_fault(shape, taper):
    *_, trace, time = np.indices(shape)
    gain = np.clip((time - 3 * (50 - trace)) / taper, 0, 1)
    image = migrated(shape, 44, snr_db=20, faults=0).noisy * gain
    assert sos.fault_likelihood(image)[time < 3 * (62 - trace)].max() < 0.5


@pytest.mark.parametrize("shape", [(160, 160), (72, 72, 64)])
def test_the_steep_flanks_of_a_dome_are_no_faults(shape, rng):
    *lateral, time = np.indices(shape)
    width = 0.3 * shape[0]
    radius = sum((x - shape[0] / 2) ** 2 for x in lateral) / width**2
    age = time + 3 * width * np.exp(0.5 - radius / 2)
    image = add_noise(reflections(0.75 * age, rng), 12, rng)
    assert sos.fault_likelihood(image).max() < 0.5


def test_a_bright_steep_reflection_is_no_fault(rng):
    trace, time = np.mgrid[:120, :200]
    age = time - 1.5 * trace
    rim = 6 * np.exp(-0.5 * (age / 3) ** 2) * np.cos(0.7 * age) * (1 + 0.5 * np.sin(trace / 2))
    assert sos.fault_likelihood(add_noise(reflections(age, rng), 15, rng) + rim).max() < 0.5


def test_ripples_in_clipped_data_are_hardly_ever_faults():
    """Linear resizing blurs the traces that fall between two others, and leaves the rest sharp."""
    image = np.clip(strata((24, 128, 160), 45, faults=0, snr_db=10).noisy, -0.3, 0.3)
    resized = ndimage.zoom(image, (1, 120 / 128, 1), order=1)
    assert np.mean(sos.fault_likelihood(resized, thin=True, footprint=False) > 0.5) < 3e-4


@pytest.mark.parametrize(
    ("dtype", "level"), [("u1", 128), ("u1", 127), ("u2", 2**15), ("f4", 128), ("f8", 128)]
)
def test_the_mutes_of_unsigned_data_are_mutes(dtype, level):
    signed = np.clip(np.round(40 * migrated((160, 140), 46).noisy), -126, 126)
    signed[:30] = signed[:, :40] = 0
    signed[90:93, 70:80] = np.nan
    stored = np.ma.array(np.nan_to_num(signed + level).astype(dtype), mask=np.isnan(signed))
    np.testing.assert_allclose(
        sos.fault_likelihood(stored), sos.fault_likelihood(signed), atol=1e-3
    )


def test_the_flat_top_of_a_model_is_no_mute():
    model = np.maximum(np.indices((20, 60))[1], 15).astype("f4")
    assert prepare(model, centre=True).live is None


def test_a_smaller_window_tells_tight_folds_from_faults():
    trace, time = np.mgrid[:200, :100]
    image = reflections(time + 14 * np.sin(trace / 11), np.random.default_rng(3))
    wide, narrow = (sos.fault_likelihood(image, sigma=sigma)[8:-8].max() for sigma in (8, 3))
    assert narrow < 0.1 < wide


@pytest.mark.parametrize("dip", [60, 75, 90, -70])
def test_a_thinned_fault_is_the_nearest_sample_at_each_time(dip):
    image, distance = one_fault((100, 90), dip)
    on = sos.fault_likelihood(image, thin=True) > 0.5
    assert np.all(on.sum(axis=0) == 1)
    assert np.abs(distance[on]).max() < 0.9


@pytest.mark.parametrize("dip", [60, 80, -70])
def test_dip_in_2d(dip):
    image, _ = one_fault((100, 90), dip)
    found = sos.fault_orientation(image)
    assert np.nanmedian(found) == pytest.approx(dip, abs=1.5)
    np.testing.assert_array_equal(~np.isnan(found), sos.fault_likelihood(image, thin=True) >= 0.5)


@pytest.mark.parametrize("strike", [0, 25, 45, 90, 130, -60, -160])
def test_faults_of_any_strike_are_found_thin_and_measured(strike):
    image, distance = one_fault((44, 48, 50), 72, strike)
    strikes = sos.fault_orientation(image, angle="strike")
    on = ~np.isnan(strikes)
    assert np.percentile(np.abs(distance[on]), 99) < 1
    plane, inside = np.abs(distance) < 0.2, np.s_[6:-6, 6:-6]
    assert on[plane].mean() > 0.85  # it is lost where it leaves through a corner
    assert on[inside][plane[inside]].mean() > 0.97
    assert np.median(np.abs(strikes[on] - strike)) < 2
    assert np.nanmedian(sos.fault_orientation(image)) == pytest.approx(72, abs=2)


def test_a_gentle_fault_needs_a_lower_min_dip():
    image, distance = one_fault((160, 90), 40)
    on = np.abs(distance) < 0.3
    assert np.median(sos.fault_likelihood(image, min_dip=35)[on]) > 0.8
    assert np.median(sos.fault_likelihood(image, min_dip=80)[on]) < 0.3


def test_the_scan_is_the_best_of_slanted_gaussians(rng):
    """On smooth evidence, where it matters little how a window is sampled."""
    evidence = ndimage.gaussian_filter(rng.standard_normal((1, 150, 130)), (0, 4, 6)).astype("f4")
    lags = np.arange(-36, 37)
    window = np.exp(-0.5 * (lags / 12) ** 2)
    trace, time = np.mgrid[50:100, 45:85]
    means = [
        ndimage.map_coordinates(
            evidence[0], [trace[..., None] + lean * lags, time[..., None] + lags], order=1
        )
        @ (window / window.sum())
        for lean in np.linspace(-0.5, 0.5, 15)
    ]
    found = scan.best_planes(evidence, np.arange(0, 130, 3), 3, (0, 12), (1, 0.5)).score
    np.testing.assert_allclose(
        found[0, 15:29, 50:100].T, np.max(means, axis=0)[:, ::3], atol=0.06 * evidence.std()
    )


@pytest.mark.parametrize(
    "turn",
    [lambda a: a[::-1], lambda a: a[:, ::-1], lambda a: a[..., ::-1], lambda a: a.swapaxes(0, 1)],
)
def test_the_likelihood_mirrors_with_the_image(turn):
    image = strata((21, 50, 45), 43, faults=1).noisy
    difference = sos.fault_likelihood(turn(image)) - turn(sos.fault_likelihood(image))
    assert np.mean(np.abs(difference) > 0.01) < 1e-3


def test_gain_and_offset_hardly_matter():
    image = strata((120, 200), 44, faults=2).noisy
    plain = sos.fault_likelihood(image)
    assert np.abs(sos.fault_likelihood(image + 50) - plain).mean() < 1e-4
    faded = sos.fault_likelihood(image * np.geomspace(1, 0.01, 200))
    assert np.corrcoef(faded.ravel(), plain.ravel())[0, 1] > 0.97


def test_gaps_are_no_faults_and_hide_none(rng):
    image, distance = one_fault((120, 100), 80)
    image[20] = image[90:93] = 0
    image[:40, :30] = 0
    image[100:110, 40:70] = image[rng.random(image.shape) < 0.03] = np.nan
    likelihood = sos.fault_likelihood(image)
    np.testing.assert_array_equal(np.isnan(likelihood), np.isnan(image))
    assert np.nanmax(likelihood[np.abs(distance) > 3]) < 0.5
    assert np.nanmin(likelihood[np.abs(distance) < 0.3]) > 0.5


def test_a_guide_gives_the_orientation_or_the_faults():
    image, _ = one_fault((80, 60), 80)
    plain = sos.fault_likelihood(image)
    steered = sos.fault_likelihood(image, guide=sos.structure_tensors(image, 6))
    np.testing.assert_allclose(steered, sos.fault_likelihood(image, sigma=6), atol=0.01)
    np.testing.assert_allclose(
        sos.fault_likelihood(np.ones((80, 60)), guide=image), plain, atol=1e-3
    )


@pytest.mark.parametrize(
    ("options", "word"),
    [
        ({"length": 0}, "length"),
        ({"min_dip": 10}, "min_dip"),
        ({"guide": np.ones((3, 3))}, "guide"),
        ({"sigma": -1}, "sigma"),
        ({"resolution": 40}, "resolution"),
        ({"angle": "strike"}, "3D"),
        ({"angle": "rake"}, "angle"),
        ({"threshold": 0}, "threshold"),
    ],
)
def test_bad_arguments_are_named(options, word):
    with pytest.raises(ValueError, match=word):
        sos.fault_orientation(np.ones((20, 30)), **options)


def test_the_main_fault_of_teapot_dome_is_found(shared):
    likelihood = sos.fault_likelihood(np.load(shared / "data/field/teapot_tp73.npy"))
    assert likelihood[205:225, 90:190].max(axis=0).min() > 0.5
    assert likelihood[250:, :200].max() < 0.5
