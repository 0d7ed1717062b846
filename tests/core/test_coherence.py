import numpy as np
import pytest
from scipy import signal

import napari_sos as sos

MEASURES = [sos.power_ratio, sos.semblance_coefficient]
DISTANCE = np.abs(np.subtract.outer(np.arange(40), np.arange(40)))
WINDOWS = {
    "rectangular": DISTANCE <= 3,
    "butterworth": 1 / (1 + (DISTANCE / 3.5) ** 8),
    "gaussian": np.exp(-(DISTANCE**2) / (2 * np.var(np.arange(7)))),
}


@pytest.mark.parametrize("analytic", [False, True])
@pytest.mark.parametrize("window", [None, *WINDOWS])
def test_both_are_taners_sums_over_pairs_of_traces(rng, window, analytic):
    gather = rng.standard_normal((6, 40)) + rng.standard_normal(40)
    traces = signal.hilbert(gather) if analytic else gather
    weights = WINDOWS.get(window, np.ones(40))
    products = np.einsum("it,jt,...t->ij...", traces, traces.conj(), weights).real
    own, every = np.trace(products), products.sum((0, 1))
    options = {"analytic": analytic} | ({"half_width": 3, "window": window} if window else {})
    np.testing.assert_allclose(sos.power_ratio(gather, **options), every / (6 * own), atol=1e-3)
    np.testing.assert_allclose(
        sos.semblance_coefficient(gather, **options), (every - own) / (5 * own), atol=1e-3
    )


@pytest.mark.parametrize("analytic", [False, True])
@pytest.mark.parametrize("half_width", [None, 4])
@pytest.mark.parametrize("count", [2, 6])
def test_equal_traces_give_1_and_opposite_ones_the_least(rng, count, half_width, analytic):
    equal = np.tile(rng.standard_normal(50), (count, 1))
    opposite = equal * (-1) ** np.arange(count)[:, None]
    found = [f(x, half_width, analytic=analytic) for x in (equal, opposite) for f in MEASURES]
    for result, expected in zip(found, [1, 1, 0, -1 / (count - 1)], strict=True):
        np.testing.assert_allclose(result, expected, atol=1e-6)


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("gap", [0, np.nan])
def test_muted_and_dead_traces_do_not_count(rng, measure, gap):
    gather = np.tile(rng.standard_normal(50), (8, 1))
    gather[2], gather[5:, :20], gather[:, :4] = gap, gap, gap
    assert measure(gather) == pytest.approx(1)
    np.testing.assert_allclose(measure(gather, 3), [gap] * 4 + [1] * 46, atol=1e-6)
    assert measure(np.nan_to_num(gather), mute=False) < 0.8


@pytest.mark.parametrize("measure", MEASURES)
def test_balancing_undoes_unequal_amplitudes(rng, measure):
    gather = np.outer([1, 10, 0.1, 3], rng.standard_normal(50))
    assert measure(gather) < 0.5
    assert measure(gather, balance=True) == pytest.approx(1)


@pytest.mark.parametrize("measure", MEASURES)
def test_a_prestack_volume_gives_a_cube_of_its_gathers_curves(rng, measure):
    volume = rng.standard_normal((7, 9, 12, 300))
    cube = measure(volume, 5)
    assert (cube.shape, cube.dtype) == ((7, 9, 300), np.float32)
    np.testing.assert_allclose(cube[6, 4], measure(volume[6, 4], 5), atol=1e-6)
    assert measure(volume)[6, 4] == pytest.approx(measure(volume[6, 4]), abs=1e-6)


def test_field_primaries_are_more_alike_than_multiples(shared):
    curve = sos.semblance_coefficient(sos.read(shared / "data/field/gom_cmp_nmo.su").data, 10)
    assert not curve[:250].any()
    assert curve[460:560].mean() > 0.5 > 0.15 > curve[1000:].mean()
