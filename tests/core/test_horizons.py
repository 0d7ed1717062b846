import numpy as np
import pytest

import napari_sos as sos
from napari_sos._synthetic.gathers import horizon_of, strongest_event
from napari_sos._synthetic.strata import strata


def event(shape, seed=0, **options):
    """A scene, a point on its strongest event, and the true horizon through that."""
    scene = strata(shape, seed, **{"faults": 0} | options)
    point = strongest_event(scene.clean, tuple(n // 4 for n in shape[:-1]))
    return scene, point, horizon_of(scene.age, point)


def right(times, truth):
    return np.mean(np.abs(times - truth) <= 1.5)


@pytest.mark.parametrize("shape", [(150, 120), (20, 30, 80)])
def test_a_clean_horizon_is_exact_to_a_fraction_of_a_sample(shape):
    scene, point, truth = event(shape)
    times = sos.track_horizon(scene.clean, [point])
    assert (times.dtype, times[point[:-1]]) == (np.float32, point[-1])
    np.testing.assert_allclose(times, truth, atol=0.3)


@pytest.mark.parametrize("shape", [(200, 120), (24, 48, 80)])
def test_after_smoothing_one_seed_tracks_95_percent_at_minus_3_db(shape):
    before, after = [], []
    for seed in range(3):
        scene, point, truth = event(shape, seed, snr_db=-3)
        before.append(right(sos.track_horizon(scene.noisy, [point]), truth))
        after.append(right(sos.track_horizon(sos.smooth(scene.noisy), [point]), truth))
    assert min(after) > 0.95
    assert np.mean(after) > np.mean(before)


@pytest.mark.parametrize("shape", [(120, 100), (12, 120, 100)])
@pytest.mark.parametrize("loudness", [0, 0.1, 1])
def test_it_stops_where_the_event_ends(rng, shape, loudness):
    scene, point, truth = event(shape)
    beyond = scene.clean[..., 70:, :]
    beyond[:] = loudness * rng.standard_normal(beyond.shape)
    times = sos.track_horizon(scene.clean, [point])
    assert right(times[..., :70], truth[..., :70]) == 1
    assert np.isnan(times[..., 72:]).all()


def test_it_seldom_strays_beyond_a_fault_and_a_second_seed_fills_the_block():
    wrong = []
    for seed in range(5):
        scene, point, truth = event((16, 80, 90), seed, faults=1)
        image = sos.smooth(scene.noisy)
        wrong.append(np.mean(np.abs(sos.track_horizon(image, [point]) - truth) > 1.5))
        assert right(sos.track_horizon(image, [point, (8, 75, truth[8, 75])]), truth) > 0.9
    assert np.mean(wrong) < 0.03


def test_dead_traces_are_stepped_over():
    scene, point, truth = event((100, 100))
    scene.clean[50:53], scene.clean[70] = 0, np.nan
    truth[[50, 51, 52, 70]] = np.nan
    np.testing.assert_allclose(sos.track_horizon(scene.clean, [point]), truth, atol=0.3)


def test_it_ends_where_the_event_leaves_the_image():
    trace, time = np.ogrid[:60, :40]
    times = sos.track_horizon(np.sinc((time - 20 - 0.5 * trace) / 3), [(0, 20)])
    np.testing.assert_allclose(times[:36], 20 + 0.5 * np.arange(36), atol=0.3)
    assert np.isnan(times[40:]).all()


@pytest.mark.parametrize(("snap", "time"), [("peak", 20.3), ("trough", 25.3), ("nearest", 25.3)])
def test_seeds_snap(snap, time):
    image = np.tile(np.cos(np.pi * (np.arange(50) - 0.3) / 5), (4, 1))
    np.testing.assert_allclose(sos.track_horizon(image, [(1, 24)], snap=snap), time, atol=0.05)


@pytest.mark.parametrize(("snap", "sign"), [("peak", 1), ("trough", -1), ("nearest", -1)])
def test_a_snapped_horizon_stays_on_its_extremum_as_a_bed_comes_near(snap, sign):
    trace, time = np.ogrid[:120, :80]
    beds = [(1, 30.3 + 0.05 * trace), (0.9, 42 - 0.03 * trace), (-1, 21 + 0.08 * trace)]

    def image(times):
        squares = [(height, (0.3 * (times - at)) ** 2) for height, at in beds]
        return sum(height * (1 - 2 * a) * np.exp(-a) for height, a in squares)

    near = beds[0][1] + np.arange(-2, 2, 0.01)
    crest = near[trace[:, 0], image(near).argmax(axis=1)]
    picks = sos.track_horizon(sign * image(time), [(5, 30)], snap=snap, faults=None)
    np.testing.assert_allclose(picks, crest, atol=0.3)
    unsnapped = sos.track_horizon(image(time), [(5, crest[5])], faults=None)
    assert np.abs(unsnapped - crest).max() > 0.5


@pytest.mark.parametrize(("found_in", "coverage"), [("raw", 0.95), ("smoothed", 0.15)])
def test_a_field_horizon_is_the_same_from_either_end(shared, found_in, coverage):
    """Throws are less sure in the smoothed image, so there it stays within its block."""
    raw = np.load(shared / "data/field/f3_faults_3d.npy")[50:80, 30:150]
    image, faults = sos.smooth(raw), sos.find_faults(raw) if found_in == "raw" else "auto"
    times = sos.track_horizon(image, [(14, 60, 62)], snap="trough", faults=faults)
    picked = np.argwhere(~np.isnan(times))
    far = tuple(picked[np.abs(picked - (14, 60)).sum(axis=1).argmax()])
    back = sos.track_horizon(image, [(*far, times[far])], faults=faults)
    both = ~np.isnan(times + back)
    assert both.mean() > coverage
    assert right(back[both], times[both]) > 0.99


@pytest.mark.parametrize(
    ("seeds", "message"),
    [
        ([], "empty"),
        ([(9, 3)], "outside"),
        ([(1, 2, 3)], "needs 2 indices"),
        ([(0, 3)], r"no data at the seed \(0, 3\)"),
        ([(2, 3), (2, 9)], "two seeds lie on the trace"),
    ],
)
def test_bad_seeds_are_named(seeds, message):
    with pytest.raises(ValueError, match=message):
        sos.track_horizon(np.outer(np.arange(5), np.cos(np.arange(20))), seeds)
