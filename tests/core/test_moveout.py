import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import napari_sos as sos
from napari_sos._synthetic.gathers import with_moveout
from napari_sos._synthetic.strata import add_noise, strata
from tests.scores import rms

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

TRACE = strata((4, 300), 31, faults=0).clean[0]


def test_moveout_that_changes_sign_is_found_and_taken_out(rng):
    clean, truth = with_moveout(TRACE, 32)
    noisy = add_noise(clean, 20, rng)
    assert sos.power_ratio(sos.align_gather(noisy)) < 0.8
    assert sos.power_ratio(sos.flatten_gather(noisy)) > 0.95
    assert rms(sos.flatten_gather(noisy, output="shifts") - truth) < 0.3


def test_amplitudes_stay_true_even_where_polarity_reverses():
    clean, _ = with_moveout(TRACE, 32, 4)
    gains = np.linspace(1, -0.6, 32)[:, None]
    flat = sos.flatten_gather(clean * gains)[:, 20:-20]
    expected = gains[:, 0] * (1 - 0.3 * np.linspace(0, 1, 32) ** 2)
    assert_allclose(flat @ TRACE[20:-20] / np.sum(TRACE[20:-20] ** 2), expected, atol=0.02)


def test_the_pilot_stays_and_no_shift_passes_the_limit():
    gather = with_moveout(TRACE, 16)[0][::-1]
    assert_array_equal(sos.flatten_gather(gather, pilot=-1)[-1], gather[-1])
    assert np.abs(sos.flatten_gather(gather, max_lag=2, output="shifts")).max() == 2


def test_confidence_is_high_on_events_and_low_in_noise(rng):
    gather = with_moveout(TRACE, 24)[0]
    gather[:, 150:] = add_noise(gather, 0, rng)[:, 150:] - gather[:, 150:]
    confidence = sos.flatten_gather(gather, output="confidence")
    assert np.median(confidence[:, :120]) > 0.95
    assert np.median(confidence[:, 180:]) < 0.3


def test_mutes_and_nan_move_with_their_traces():
    gather, truth = with_moveout(TRACE, 24)
    gather[12:, :70], gather[5], gather[-1, 220:226] = 0, 0, np.nan
    flat, shifts = (sos.flatten_gather(gather, output=each) for each in ("flattened", "shifts"))
    assert not np.any([flat[5], shifts[5]])
    assert not flat[12:, :55].any()
    assert np.flatnonzero(flat[-1])[0] == pytest.approx(70 - truth[-1, 63], abs=1.5)
    assert np.flatnonzero(np.isnan(flat[-1])).mean() == pytest.approx(222.5 + 7, abs=1.5)


def test_picks_are_better_after_prestack_smoothing(rng):
    clean, truth = with_moveout(strata((32, 160), 32, faults=0).clean, 16, 5)
    noisy = add_noise(clean, -6, rng)
    raw, guided = (
        rms(sos.flatten_gather(noisy, guide=guide, output="shifts") - truth)
        for guide in (None, sos.smooth_prestack(noisy))
    )
    assert guided < 0.6 * raw
