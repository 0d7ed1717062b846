import numpy as np
import pytest

import napari_sos as sos
from napari_sos._synthetic.strata import strata
from tests.scores import relative_error, rms


@pytest.mark.parametrize("shape", [(60, 70), (14, 20, 45)])
def test_the_bands_sum_to_the_image(shape):
    image = strata(shape, faults=1).noisy + 0.5
    np.testing.assert_array_equal(sos.smooth_bands(image, (0, 0, 0)), image)
    assert relative_error(sos.smooth_bands(image, (4, 4, 4)), sos.smooth(image, 4)) < 2e-3


@pytest.mark.parametrize(
    ("hertz", "kept"), [(10, [0, 1, 1]), (20, [0.5, 0.5, 1]), (35, [1, 0, 1]), (90, [1, 1, 0])]
)
def test_a_half_width_acts_on_its_own_band(hertz, kept):
    trace, time = np.ogrid[:40, :250]
    stripes = np.cos(np.pi * (trace + 0.5) / 2) * np.cos(2 * np.pi * hertz * 0.004 * time)
    flat = np.cos(0.5 * time) + 0 * trace
    for widths, share in zip(20 * np.eye(3), kept, strict=True):
        result = sos.smooth_bands(
            stripes, widths, crossovers=(20, 60), sample_interval=4, guide=flat
        )
        inner = np.s_[5:-5, 50:-50]
        assert rms(result[inner]) / rms(stripes[inner]) == pytest.approx(share, abs=0.05)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"half_width": (1, 2)}, "3 bands, but half_width has 2"),
        ({"crossovers": (20, 60)}, "give sample_interval"),
        ({"crossovers": (20, 130), "sample_interval": 4}, "125 Hz"),
        ({"crossovers": (0.2, 0.1)}, "must rise"),
    ],
)
def test_bad_bands_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        sos.smooth_bands(np.ones((5, 9)), **options)


def test_balance_raises_weak_signal_and_not_noise(rng):
    trace, time = np.ogrid[:150, :256]
    strong, weak = (np.cos(2 * np.pi * f * (time - 0.1 * trace)) for f in (1 / 16, 3 / 16))
    image = strong + 0.25 * weak + 0.15 * rng.standard_normal(strong.shape)
    plain, half, full = (
        np.abs(np.fft.rfft(np.hanning(256) * sos.smooth_bands(image, 8, balance=b))).mean(0)
        for b in (0, 0.5, 1)
    )
    assert full[48] / plain[48] == pytest.approx(4, rel=0.25)
    assert half[48] / plain[48] == pytest.approx(2, rel=0.15)
    assert full[16] / plain[16] == pytest.approx(1, abs=0.2)
    assert full[80:].mean() / plain[80:].mean() < 1.15


@pytest.mark.parametrize("shape", [(1, 30), (2, 2), (30, 5), (9, 8, 40)])
def test_balance_takes_any_image(rng, shape):
    image = rng.standard_normal(shape)
    image[..., 0] = 0
    result = sos.smooth_bands(image, balance=1)
    assert np.isfinite(result).all()
    assert not result[..., 0].any()
    with pytest.raises(ValueError, match="every half_width is 0"):
        sos.smooth_bands(image, 0, balance=1)
