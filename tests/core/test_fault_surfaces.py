import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage

import napari_sos as sos
from napari_sos._synthetic.gathers import horizon_of, strongest_event
from napari_sos._synthetic.surveys import faulted, migrated
from tests.scores import rms


def layers(age):
    return np.cos(0.7 * age) + np.cos(0.43 * age) + np.cos(0.57 * age + 0.002 * age**2)


def one_fault(throw=5):
    trace, time = np.mgrid[:90, :140]
    beyond = trace > 45.3 + 0.2 * (time - 70)
    age = time - 0.1 * trace - throw * beyond
    return layers(age), age, beyond


@pytest.mark.parametrize("shape", [(200, 160), (32, 96, 96)])
def test_two_faults_are_two_and_lie_on_the_true_ones(shape):
    scene = faulted(shape, 21, faults=2)
    faults = sos.find_faults(scene.noisy)
    assert len(faults) == 2
    assert faults[0].size >= faults[1].size
    assert_array_equal(np.unique(faults.labels), [0, 1, 2])
    assert_array_equal(np.isnan(faults.throw), faults.labels == 0)
    assert ndimage.binary_dilation(scene.faults)[faults.labels > 0].mean() > 0.97


def test_unfaulted_layers_have_none():
    faults = sos.find_faults(migrated((160, 128), 21, faults=0).noisy)
    assert len(faults) == 0
    assert not faults.labels.any()


def test_crossing_faults_are_parted():
    trace, time = np.mgrid[:140, :200]
    sides = [trace > 70 + lean * (time - 100) for lean in (0.3, -0.3)]
    faults = sos.find_faults(layers(time - 4 * sides[0] + 3 * sides[1]))
    assert_allclose(sorted(fault.dip for fault in faults), [-73.3, 73.3], atol=2)
    assert min(fault.size for fault in faults) > 170


def test_a_fault_ends_with_its_throw_though_a_seam_runs_on():
    trace, time = np.mgrid[:90, :240]
    side = trace - 45.3 - 0.1 * (time - 120)
    image = layers(time - 4 * (side > 0) * np.clip((130 - time) / 30, 0, 1))
    image *= np.where((np.abs(side) < 1) & (time > 110), -1, 1)
    (fault,) = sos.find_faults(image)
    assert fault.points[-1, 1] == pytest.approx(125, abs=15)


@pytest.mark.parametrize("strike", [10, 45, 120])
def test_a_plane_has_its_dip_strike_and_throw(strike):
    i, j, time = np.mgrid[:48, :48, :64]
    down_dip = np.radians(strike + 90)
    side = (i - 24) * np.cos(down_dip) + (j - 24) * np.sin(down_dip) - 0.2 * (time - 32)
    (fault,) = sos.find_faults(layers(time - 4 * (side > 0)))
    assert_allclose([fault.dip, fault.strike], [78.7, strike], atol=2)
    assert np.median(fault.throw) == pytest.approx(4, abs=0.5)
    vertices, triangles, _ = fault.mesh()
    assert len(triangles) > 500
    assert rms(ndimage.map_coordinates(side, vertices.T, order=1)) < 0.6


def test_crossing_surfaces_are_parted_and_neither_strays_on_to_the_other():
    i, j, time = np.mgrid[:64, :64, :56]
    sides = [j - 30 - 0.2 * (time - 28), i - 30 - 0.3 * (j - 32) + 0.1 * (time - 28)]
    faults = sos.find_faults(layers(time - 4 * (sides[0] > 0) - 3 * (sides[1] > 0)))
    assert len(faults) == 2
    for side in sides:
        off = [np.abs(ndimage.map_coordinates(side, f.points.T, order=1)).max() for f in faults]
        assert min(off) < 2
    assert faults[1].size > 0.9 * 64 * 56


def test_a_cube_of_two_sections_has_its_fault():
    image = one_fault()[0]
    (fault,) = sos.find_faults(np.stack([image, image]), min_size=100, resolution=(3, 1, 10))
    assert np.median(fault.throw) == pytest.approx(5, abs=0.5)


def test_a_ring_fault_comes_out_in_parts_that_lie_on_it():
    i, j, time = np.mgrid[:112, :112, :40]
    side = np.hypot(i - 56, j - 56) - 42
    faults = sos.find_faults(layers(time - 4 * (side > 0)))
    assert np.abs(side[faults.labels > 0]).max() < 4
    around = np.degrees(np.arctan2(i - 56, j - 56))[faults.labels > 0]
    assert len(np.unique(around // 5)) > 0.9 * 72


def test_two_faults_in_one_plane_are_not_joined_through_unbroken_beds():
    i, j, time = np.mgrid[:140, :40, :48]
    throw = 4 * np.clip((np.abs(i - 70) - 20) / 10, 0, 1)
    faults = sos.find_faults(layers(time - throw * (j > 15 + 0.2 * time)))
    assert len(faults) == 2
    assert not faults.labels[56:84].any()


def test_a_long_fault_has_more_confidence_than_a_short_one_that_matches_as_well():
    trace, time = np.mgrid[:140, :400]
    short = 3 * np.clip((35 - np.abs(time - 200)) / 15, 0, 1)
    long, scrap = sos.find_faults(layers(time - 3 * (trace > 40) - short * (trace > 100)))
    assert long.confidence.mean() > 0.7
    assert scrap.confidence.max() < 0.5


def test_a_growing_throw_is_measured_in_migration_noise():
    scene = migrated((240, 200), 21)
    faults = sos.find_faults(scene.noisy)
    true = ndimage.maximum_filter1d(np.abs(np.diff(scene.age, axis=0)), 5, axis=0)
    on = (faults.labels > 0)[:-1]
    assert on.sum() > 0.7 * scene.faults.sum() / 2
    assert np.median(np.abs(faults.throw[:-1] - true)[on]) < 0.8


def test_a_part_keeps_its_labels():
    faults = sos.find_faults(faulted((200, 160), 21, faults=2).noisy)
    assert_array_equal(np.unique(faults[[False, True]].labels), [0, 2])
    assert len(faults[[]]) == 0


def test_penobscot_has_one_main_fault_with_the_throw_of_horizon_b(shared):
    image = np.asarray(sos.read(shared / "data/field/penobscot_xl1155.sgy").data)
    published = np.load(shared / "data/field/penobscot_horizon_b.npy")
    faults = sos.find_faults(image)
    trace, time = faults[0].points.T
    assert_allclose(np.interp([300, 400, 500], time, trace), [362, 315, 275], atol=10)
    assert np.interp(240, time, faults[0].throw) == pytest.approx(19, abs=2)
    assert 560 <= time.max() < 760  # below that lies noise
    above_noise = [fault for fault in faults if fault.points[:, 1].min() < 1000]
    assert np.argmax([fault.confidence.mean() for fault in above_noise]) == 0
    for traces in (150, 500), (300, 450), (100, 570):
        seeds = [(k, published[k]) for k in traces]
        picks = sos.track_horizon(image, seeds, snap="peak", faults=faults)
        assert np.mean(np.abs(picks - published)[~np.isnan(published)] <= 1.5) > 0.97


@pytest.mark.parametrize("given", ["auto", "found", "mask"])
def test_a_horizon_steps_across_by_the_throw(given):
    image, _, beyond = one_fault(throw=9)
    mask = np.diff(beyond, axis=0, append=beyond[-1:])
    faults = {"auto": "auto", "found": sos.find_faults(image), "mask": mask}[given]
    picks, confidence = sos.track_horizon(image, [(10, 61)], faults=faults, return_confidence=True)
    far = np.r_[:35, 55:90]
    assert_allclose(picks[far], (60 + 0.1 * far + 9 * (far > 45)), atol=0.5)
    assert_array_equal(np.isnan(confidence), np.isnan(picks))
    assert confidence[10] == 1
    assert 0.5 < confidence[80] < 1


def test_a_painted_fault_stops_a_horizon_where_the_layers_run_on():
    image, _, _ = one_fault(throw=0)
    mask = np.zeros(image.shape, bool)
    mask[40] = True
    picks = sos.track_horizon(image, [(10, 61)], faults=mask)
    assert np.isfinite(picks[:38]).all()
    assert np.isnan(picks[41:]).all()
    assert np.isfinite(sos.track_horizon(image, [(10, 61)], faults=None)).all()


def test_a_horizon_in_a_migrated_cube_skips_no_cycle():
    scene = migrated((24, 112, 96), 21, snr_db=10)
    seed = strongest_event(scene.clean, (12, 42))
    error = np.abs(sos.track_horizon(scene.noisy, [seed]) - horizon_of(scene.age, seed))
    assert np.mean(error > 1.5) < 0.03
    assert np.mean(error <= 1.5) > 0.6


def test_smoothing_stops_at_the_given_faults_and_at_no_other():
    image, _, beyond = one_fault()
    mask = np.diff(beyond, axis=0, append=beyond[-1:])
    near = ndimage.binary_dilation(mask, iterations=3)
    errors = [rms((sos.smooth(image, 8, faults=f) - image)[near]) for f in (mask, 0 * mask)]
    assert errors[0] < errors[1] / 3
    found = sos.find_faults(image)
    assert_array_equal(sos.smooth(image, faults=found), sos.smooth(image, faults=found.labels))


@pytest.mark.parametrize(
    ("shape", "seed", "faults"), [((200, 160), 21, 2), ((256, 256), 113, 3), ((24, 96, 96), 21, 2)]
)
def test_relative_time_rises_and_is_constant_on_the_true_horizons(shape, seed, faults):
    scene = faulted(shape, seed, snr_db=12, faults=faults)
    times = sos.relative_time(scene.noisy)
    assert (np.diff(times) > 0).all()
    assert (
        rms(times - np.polynomial.Polynomial.fit(scene.age.ravel(), times.ravel(), 3)(scene.age))
        < 0.4
    )


def test_relative_time_steps_only_at_faults():
    image, _, _ = one_fault()
    steps = [np.abs(np.diff(sos.relative_time(image, faults=f), axis=0)) for f in ("auto", None)]
    assert np.median(steps[0].max(axis=0)) > 3
    assert steps[1].max() < 2


@pytest.mark.parametrize(
    ("faults", "message"),
    [("all", "faults must be 'auto'"), (np.zeros((3, 3)), "faults has shape")],
)
def test_bad_faults_are_named(faults, message):
    with pytest.raises(ValueError, match=message):
        sos.relative_time(one_fault()[0], faults=faults)
