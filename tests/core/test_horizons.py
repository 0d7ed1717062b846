import numpy as np
import pytest
from scipy.signal import resample_poly

import napari_sos as sos
from napari_sos._synthetic.gathers import horizon_of, strongest_event
from napari_sos._synthetic.strata import strata
from napari_sos.core._horizon_tracking import closure
from napari_sos.core._horizon_tracking.reuse import LastHorizon
from napari_sos.core._horizon_tracking.state import NONE, OFFER, PICK
from napari_sos.core._horizon_tracking.tracker import Tracker
from napari_sos.core._horizon_tracking.tuning import TUNINGS


def event(shape, seed=0, **options):
    """A scene, a point on its strongest event, and the true horizon through that."""
    scene = strata(shape, seed, **{"faults": 0} | options)
    point = strongest_event(scene.clean, tuple(n // 4 for n in shape[:-1]))
    return scene, point, horizon_of(scene.age, point)


def layers(age, seed=0):
    """An image of irregular beds with a period near 9, as a function of their age."""
    rng = np.random.default_rng(seed)
    waves = zip(rng.uniform(0.4, 1.0, 24), rng.uniform(0, 2 * np.pi, 24), strict=True)
    return sum(np.cos(frequency * age + phase) for frequency, phase in waves)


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


@pytest.mark.parametrize(("found_in", "coverage"), [("raw", 0.95), ("smoothed", 0.45)])
def test_a_field_horizon_is_the_same_from_either_end(shared, found_in, coverage):
    """Throws are less sure in the smoothed image, so there it stays within its block."""
    raw = np.load(shared / "data/field/f3_faults_3d.npy")[50:80, 30:150]
    image, faults = sos.smooth(raw), sos.find_faults(raw) if found_in == "raw" else "auto"
    times = sos.track_horizon(image, [(14, 66, 62)], snap="trough", faults=faults)
    picked = np.argwhere(~np.isnan(times))
    far = tuple(picked[np.abs(picked - (14, 66)).sum(axis=1).argmax()])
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


@pytest.mark.parametrize("way", [-1, 1])
@pytest.mark.parametrize("seed", range(3))
def test_a_horizon_that_leaves_a_cube_takes_no_other_event(rng, way, seed):
    i, j, time = np.ogrid[:40, :70, :50]
    truth = 25 + way * 34 * np.exp(-((i - 20) ** 2 + (j - 45) ** 2) / 300)
    image = layers(time - truth, seed) + rng.standard_normal((40, 70, 50))
    times, truth = sos.track_horizon(image, [(2, 2, 25)], faults=None), truth[..., 0]
    assert not (np.abs(times - truth) > 2).any()
    assert np.isfinite(times[np.abs(truth - 24.5) < 22]).mean() > 0.99


@pytest.mark.parametrize("shape", [(90, 120), (12, 90, 120)])
def test_a_fault_across_which_the_event_runs_on_never_moves_the_pick(shape):
    *_, trace, time = np.indices(shape)
    faults = sos.find_faults(layers(time - 9 * (trace > 45 + 0.1 * (time - 60))))
    assert np.median(faults[0].throw) == pytest.approx(9, abs=1)
    # The same cycle returns after 9 samples, so the throw points at a fair match too.
    image, seed = layers(time) + 6 * np.cos(2 * np.pi * time / 9), (5, 10, 60)[-len(shape) :]
    for given in faults, faults.labels:
        np.testing.assert_allclose(sos.track_horizon(image, [seed], faults=given), 60, atol=0.1)


def bridged(width):
    """Two unrelated halves of a cube, of which one fades into the other on a few inlines."""
    i, j, time = np.indices((60, 120, 120))
    angle = np.pi / 2 * np.where(abs(i - 30) < width / 2, np.clip((j - 30) / 60, 0, 1), j > 60)
    return np.cos(angle) * layers(time) + np.sin(angle) * layers(1.7 * time, 1)


def test_one_bad_way_does_not_carry_half_a_map_on_to_another_event():
    narrow, wide = (
        sos.track_horizon(bridged(width), [(10, 10, 60)], faults=None, return_confidence=True)
        for width in (4, 24)
    )
    assert np.isnan(narrow[0][:, 95:]).all()
    assert np.isfinite(wide[0][:, 95:]).all()
    assert wide[1][:, 95:].max() < 0.7
    for times, confidence in narrow, wide:
        assert right(times[:, :30], 60) == 1
        assert confidence[:, :30].min() > 0.8


def test_a_branch_that_the_other_ways_contradict_is_tracked_again(rng, monkeypatch):
    """A clean lane slips a cycle, and gets there before the ways through a noisy band."""
    i, j, time = np.indices((60, 100, 120))
    lane, fade = abs(i - 30) < 2, np.clip((j - 50) / 20, 0, 1)

    def beds(age):
        return layers(age) + 8 * np.cos(2 * np.pi * age / 9)

    slipped = (1 - fade) * beds(time - 9 * np.clip((j - 25) / 20, 0, 1)) + fade * beds(time)
    noise = 4 * rng.standard_normal(i.shape) * (abs(j - 50) < 22)
    image = np.where(lane, slipped, beds(time) + noise)
    for outvoted, expected in (1e9, 69), (TUNINGS[3].outvoted, 60):
        tuning = TUNINGS[3]._replace(rival_cost=0.0, least_agreement=0.0, outvoted=outvoted)
        monkeypatch.setitem(TUNINGS, 3, tuning)
        times = sos.track_horizon(image, [(10, 10, 60)], faults=None)
        assert right(times[:, 75:], expected) > 0.95


def test_votes_are_those_of_the_rim_of_each_branch(rng):
    count = 200
    picks, offers = np.zeros(count, PICK), np.zeros((count, 4), OFFER)
    picks["parent"] = [NONE, NONE, *(rng.integers(max(k - 4, 0), k) for k in range(2, count))]
    offers["target"] = (np.arange(count)[:, None] + rng.integers(5, 190, (count, 4))) % count
    offers["time"], offers["vote"] = rng.integers(2, size=(count, 4)), rng.random((count, 4))
    offers["support"] = 1
    order = np.arange(count)
    votes = closure.count_votes(picks, offers, order, 0.5)
    for trace in order:
        inside = closure.branches(picks, order, order == trace)
        rim = offers[inside[:, None] != inside[offers["target"]]]
        expected = [rim["vote"][rim["time"] == time].sum() for time in (0, 1, 2)]
        np.testing.assert_allclose(votes[trace], expected, atol=1e-3)


def test_defaults_follow_the_period_and_a_given_step_stays_in_samples(rng):
    trace, time = np.ogrid[:100, :120]
    truth = 60 + 1.5 * (trace // 10 % 2)
    image = resample_poly(layers(time - truth) + rng.standard_normal((100, 120)), 4, 1, axis=1)
    times = sos.track_horizon(image, [(5, 240)], faults=None)
    np.testing.assert_allclose(times, 4 * truth[:, 0], atol=2)
    short = sos.track_horizon(image, [(5, 240)], faults=None, max_step=2)
    assert not (np.abs(np.diff(short)) > 3).any()


def test_within_keeps_the_horizon_to_the_traces_that_the_seed_can_reach():
    image, mask = layers(np.indices((12, 20, 40))[-1]), np.ones((12, 20), bool)
    mask[:, 14], mask[3:, 6] = False, False
    painted = np.zeros(image.shape, int)
    painted[..., 5] = 3 * mask
    for within in mask, painted, np.where(mask, 1, np.nan):
        times = sos.track_horizon(image, [(8, 2, 20)], faults=None, within=within)
        np.testing.assert_array_equal(np.isfinite(times), mask & (np.arange(20) < 14))
    with pytest.raises(ValueError, match=r"seed \(8, 6, 20\) lies outside the mask"):
        sos.track_horizon(image, [(8, 6, 20)], within=mask)
    with pytest.raises(ValueError, match="within has the shape"):
        sos.track_horizon(image, [(8, 2, 20)], within=mask.T)


def test_a_further_seed_tracks_only_what_it_changes(monkeypatch):
    image, seeds, added = bridged(24), [(10, 10, 60), (10, 110, 80)], []
    expected = sos.track_horizon(image, seeds, faults=None)
    assert right(expected[:, 95:], 80) == 1
    add_seed = Tracker.add_seed
    monkeypatch.setattr(Tracker, "add_seed", lambda *given: added.append(add_seed(*given)))
    with LastHorizon().in_use():
        sos.track_horizon(image, seeds[:1], faults=None)
        np.testing.assert_array_equal(sos.track_horizon(image, seeds, faults=None), expected)
        assert len(added) == 2
        image[:, 20:30] = 0
        assert np.isnan(sos.track_horizon(image, seeds, faults=None)[:, 20:30]).all()


def test_progress_keeps_moving_and_a_cancelled_call_is_not_resumed():
    image, seeds, shares = layers(np.indices((200, 200, 24))[-1]), [(5, 5, 12)], []

    def cancel(share):
        if share > 0.3:
            raise InterruptedError

    with LastHorizon().in_use():
        with pytest.raises(InterruptedError):
            sos.track_horizon(image, seeds, faults=None, progress=cancel)
        times = sos.track_horizon(image, seeds, faults=None, progress=shares.append)
    assert np.isfinite(times).all()
    assert 0 <= np.diff(shares).min() <= np.diff(shares).max() < 0.3
