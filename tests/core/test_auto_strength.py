import numpy as np
import pytest
from scipy.signal import resample_poly

import napari_sos as sos
from napari_sos._synthetic.strata import add_noise, band_limit, reflections, strata
from napari_sos._synthetic.surveys import add_migration_noise, faulted, migrated
from napari_sos.core._auto.ladder import Ladder, noise_shares
from napari_sos.core._diffusion.operator import Diffusion, alpha_for
from napari_sos.core._kernels.rows import unpad
from napari_sos.core.resolution import Scales, resolve
from tests.fault_scores import near
from tests.scores import relative_error, rms, snr


@pytest.mark.parametrize("shape", [(200, 150), (30, 90, 80)])
@pytest.mark.parametrize("snr_db", [0, 6, 20])
def test_it_beats_semblance_at_every_fixed_half_width(shape, snr_db):
    scene = strata(shape, 47, snr_db=snr_db)
    best = max(snr(scene.clean, sos.smooth(scene.noisy, width)) for width in (2, 5, 10))
    assert snr(scene.clean, sos.smooth(scene.noisy, "auto")) > best


@pytest.mark.parametrize("shape", [(240, 160), (30, 100, 80)])
@pytest.mark.parametrize("max_slope", [1, 2])
def test_it_beats_every_fixed_half_width_on_migration_noise(shape, max_slope):
    scene = migrated(shape, 47, max_slope=max_slope)
    fixed = [sos.smooth(scene.noisy, width, power=power) for width in (8, 16) for power in (0, 2)]
    auto, beside = sos.smooth(scene.noisy, "auto"), near(scene.faults)
    assert snr(scene.clean, auto) > max(snr(scene.clean, each) for each in fixed)
    assert snr(scene.clean[beside], auto[beside]) > snr(scene.clean[beside], scene.noisy[beside])


@pytest.mark.parametrize("make", [faulted, migrated])
@pytest.mark.parametrize(("axis", "factor"), [(0, 2), (0, 3), (1, 2), (1, 4)])
def test_finer_sampling_costs_little(make, axis, factor):
    """But for razor-sharp faults, which new traces between the old turn into ringing."""
    scene = make((200, 160), 48)
    clean, noisy = (resample_poly(x, factor, 1, axis=axis) for x in (scene.clean, scene.noisy))
    coarse = snr(scene.clean, sos.smooth(scene.noisy, "auto"))
    assert snr(clean, sos.smooth(noisy, "auto")) > coarse - (
        2.5 if make is faulted and axis == 0 else 1
    )


def test_noise_that_spreads_with_depth_is_removed_at_both_depths():
    shallow, deep = (migrated((300, 256), 49, max_slope=slope, faults=0) for slope in (2.5, 0.5))
    clean, noisy = (np.hstack([getattr(s, k) for s in (shallow, deep)]) for k in ("clean", "noisy"))
    result = sos.smooth(noisy, "auto")
    for part, alone in ((np.s_[:, :160], shallow), (np.s_[:, -160:], deep)):
        apart = snr(alone.clean[part], sos.smooth(alone.noisy, "auto")[part])
        assert snr(clean[part], result[part]) > apart - 1.5


def test_strength_goes_from_nothing_to_more_than_usual():
    image = migrated((150, 120), 50).noisy
    np.testing.assert_array_equal(sos.smooth(image, "auto", strength=0), image)
    removed = [rms(image - sos.smooth(image, "auto", strength=s)) for s in (0.02, 0.5, 1, 3)]
    assert removed[0] < 0.01 * removed[2]
    assert np.all(np.diff(removed) > 0)


def test_a_resolution_that_is_given_overrules_the_measured_one():
    image = migrated((150, 120), 50).noisy
    usual = sos.smooth(image, "auto")
    given = sos.smooth(image, "auto", resolution=sos.measure_resolution(image))
    np.testing.assert_allclose(given, usual, atol=1e-4)
    assert rms(image - sos.smooth(image, "auto", resolution=1)) < 0.6 * rms(image - usual)


@pytest.mark.parametrize("kind", ["flank", "channel"])
def test_steep_flanks_and_channels_stay(kind, rng):
    inline, trace, time = np.indices((40, 90, 70))
    if kind == "flank":
        clean = reflections(time - 25 * np.tanh((trace - 45) / 18), rng)
        where = np.abs(trace - 45) < 8
    else:
        where = (np.abs(trace - 45 - 8 * np.sin(inline / 7)) < 3.5) & (np.abs(time - 35) < 5)
        clean = reflections(time, rng) + 2.5 * band_limit(1.0 * (where & (time == 35)), 0.1) * 5
    noisy = add_migration_noise(clean, 10, rng, max_slope=1.5)
    result = sos.smooth(noisy, "auto")
    assert snr(clean[where], result[where]) > snr(clean[where], noisy[where])


def test_it_is_strong_on_long_layers_and_gentle_on_detail(rng):
    trace, time = np.mgrid[:300, :120]
    clean = reflections(time, rng) * (1 + 0.5 * np.sin(trace / 2.5) * (trace > 150))
    noisy = add_noise(clean, 10, rng)
    auto, gentle, strong = (sos.smooth(noisy, width, stop_at=None) for width in ("auto", 2, 12))
    plain, detailed = np.s_[:130], np.s_[170:]
    assert snr(clean[plain], auto[plain]) > snr(clean[plain], gentle[plain]) + 4
    assert snr(clean[detailed], auto[detailed]) > snr(clean[detailed], strong[detailed]) + 3


@pytest.mark.parametrize("shape", [(600, 200), (90, 100, 30)])
def test_the_shares_of_noise_are_those_that_the_filter_gives(shape, rng):
    noise = band_limit(rng.standard_normal(shape), 0.1)
    flat = sos.StructureTensors.from_normals(
        np.broadcast_to(np.eye(len(shape))[-1], (*shape, len(shape)))
    )
    ladder = Ladder(Scales(resolve([*[1] * (len(shape) - 1), 8], noise, True)))
    smoothed, offset = ladder.climb(Diffusion(flat), noise, None, None)
    results = [noise, *(unpad(rows, shape, offset) for rows in smoothed)]
    inside = (slice(15, -15),) * (len(shape) - 1)  # one-sided averages leave more at the borders
    shares = [rms(detail[inside]) ** 2 / rms(noise) ** 2 for detail in np.diff(results, axis=0)]
    alphas = tuple(map(alpha_for, ladder.half_widths))
    expected = noise_shares((1.0,) * (len(shape) - 1), alphas)
    np.testing.assert_allclose(shares, expected, rtol=0.12)


def test_weights_of_zero_hold_samples_still_and_weaken_nothing_nearby():
    scene = strata((120, 100), 48, faults=0)
    weights = np.ones(scene.noisy.shape)
    weights[:, :40] = 0
    result = sos.smooth(scene.noisy, "auto", weights=weights)
    np.testing.assert_allclose(result[:, :40], scene.noisy[:, :40], atol=1e-4)
    assert snr(scene.clean[:, 44:60], result[:, 44:60]) > 12


@pytest.mark.filterwarnings("error:.*use denoise")
def test_it_points_to_denoise_for_counts_but_not_for_unsigned_seismic(rng):
    sos.smooth(np.uint8(128 + 25 * migrated((90, 120), 50).noisy.clip(-5, 5)), "auto")
    with pytest.warns(UserWarning, match="use denoise"):
        sos.smooth(rng.poisson(5, (90, 120)), "auto")


def test_events_that_cross_the_layers_stay_where_they_stand_above_the_noise(rng):
    inline, trace, time = np.indices((40, 80, 96))
    crossing = np.cos(0.7 * (time + 1.2 * trace)) * np.exp(-(((time - 48) / 14) ** 2))
    crossing *= 0.6 * np.exp(-((trace - 40) ** 2 + (inline - 20) ** 2) / 200)
    noisy = add_noise(reflections(time, rng) + crossing, 10, rng)
    assert np.sum(sos.smooth(noisy, "auto") * crossing) > 0.6 * np.sum(crossing**2)


def test_nothing_crosses_a_wall_of_zero_weights(rng):
    image = strata((120, 100), 48, faults=0).noisy
    weights = np.ones(image.shape)
    weights[60] = 0
    image[61:] *= 1e-3
    result = sos.smooth(image, "auto", weights=weights, footprint=False)
    assert rms(result[61:70]) < rms(image[61:70])


@pytest.mark.parametrize("shape", [(200, 120), (40, 60, 80)])
@pytest.mark.parametrize(("dead", "gain"), [(np.s_[1::2], 3), (np.s_[3::7], 9)])
def test_dead_lines_stay_dead_and_the_rest_is_cleaned(shape, dead, gain):
    scene = strata(shape, 52, faults=1)
    image = scene.noisy.copy()
    image[dead] = 0
    result, live = sos.smooth(image, "auto"), image != 0
    assert not result[dead].any()
    assert snr(scene.clean[live], result[live]) > snr(scene.clean[live], image[live]) + gain


def test_a_clean_image_is_kept():
    clean = strata((150, 120), 49).clean
    assert relative_error(sos.smooth(clean, "auto"), clean) < 0.06


@pytest.mark.parametrize(
    ("shape", "options", "word"),
    [
        ((30,), {}, "2D or 3D"),
        ((20, 30), {"half_width": "Auto"}, "number or 'auto'"),
        ((20, 30), {"stop_at": "edges"}, "stop_at"),
        ((20, 30), {"semblance_level": 0.5}, "semblance_level"),
        ((20, 30), {"strength": -1}, "strength"),
        ((20, 30), {"half_width": 5, "strength": 2}, "only 'auto' has one"),
        ((20, 30), {"half_width": 5, "resolution": 2}, "resolution is given"),
        ((20, 30), {"resolution": 0.5}, "resolution must be at least 1"),
        ((20, 30), {"resolution": (1, 1, 8)}, "a spread for each lateral axis"),
        ((20, 30), {"resolution": (2, 1)}, "the period"),
    ],
)
def test_bad_arguments_are_named(shape, options, word):
    with pytest.raises(ValueError, match=word):
        sos.smooth(np.ones(shape), **{"half_width": "auto"} | options)


def test_teapot_dome_plus_noise(shared, rng):
    clean = np.load(shared / "data/field/teapot_tp73.npy")
    assert snr(clean, sos.smooth(add_noise(clean, 6, rng), "auto")) > 12
