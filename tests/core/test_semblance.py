import numpy as np
import pytest
from scipy import ndimage

import napari_sos as sos
from napari_sos._synthetic.strata import plane_wave, strata
from napari_sos.core._shared.windows import window_taps

KINDS = ["planar", "linear", "slope", "conventional"]


def test_conventional_semblance_is_equation_13(rng):
    f = rng.standard_normal((15, 30))
    result = sos.semblance(f, 2, 3, kind="conventional")
    for trace, time in np.ndindex(f.shape):
        box = f[max(trace - 2, 0) : trace + 3, max(time - 3, 0) : time + 4]
        expected = np.sum(box.sum(axis=0) ** 2) / (len(box) * np.sum(box**2))
        assert result[trace, time] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("window", ["boxcar", "gaussian", "exponential"])
def test_windows_have_one_variance(window):
    taps = window_taps(window, 10, 1000)
    lags = np.arange(len(taps)) - len(taps) // 2
    assert np.sum(taps * lags**2) == pytest.approx(110 / 3, rel=0.03)


def test_the_exponential_window_is_the_response_of_equation_10():
    taps = window_taps("exponential", 6, 1000)
    impulse = np.pad([1.0], 100)
    expected = sos.smooth(impulse, 6, mute=False)
    np.testing.assert_allclose(np.convolve(impulse, taps, "same"), expected, atol=2e-4)


@pytest.mark.parametrize("window", ["exponential", "gaussian"])
@pytest.mark.parametrize("kind", ["planar", "slope"])
def test_on_flat_layers_oriented_kinds_are_conventional(rng, kind, window):
    image = ndimage.gaussian_filter(rng.standard_normal((70, 130)), 1.5)
    flat = sos.StructureTensors.from_normals(np.broadcast_to([0, 1], (*image.shape, 2)))
    result = sos.semblance(image, 4, 8, kind=kind, guide=flat, window=window)
    expected = sos.semblance(image, 4, 8, kind="conventional", window=window)
    assert np.abs(result - expected)[15:-15, 30:-30].mean() < 0.02


@pytest.mark.parametrize("normal", [(1, 2), (-3, 2), (1, -1, 2)])
@pytest.mark.parametrize("kind", KINDS[:3])
def test_dipping_layers_are_coherent(kind, normal):
    image = plane_wave((30, 40, 50)[-len(normal) :], normal, 0.12)
    # In a corner that the layers cut off, the outer window has nothing to average.
    assert np.percentile(sos.semblance(image, kind=kind), 1) > 0.97
    assert np.median(sos.semblance(image, kind="conventional")) < 0.7


def test_vertical_layers_are_coherent():
    assert sos.semblance(plane_wave((40, 50), (1, 0), 0.1)).min() > 0.99


def test_fibres_are_coherent_as_lines_but_not_as_planes():
    image = plane_wave((30, 34, 38), (0, 0, 1), 0.15) + plane_wave((30, 34, 38), (1, -1, 0), 0.14)
    assert np.median(sos.semblance(image, kind="linear")) > 0.98
    assert np.median(sos.semblance(image)) < 0.85


@pytest.mark.parametrize("shape", [(120, 100), (24, 90, 60)])
@pytest.mark.parametrize("kind", ["planar", "slope"])
def test_faults_are_low(shape, kind):
    scene = strata(shape, seed=1, snr_db=20)
    s = sos.semblance(scene.noisy, kind=kind)
    assert 0 <= s.min() <= s.max() <= 1
    assert s[scene.faults].mean() < s[~scene.faults].mean() - 0.25


@pytest.mark.parametrize("kind", KINDS)
def test_dead_traces_do_not_lower_their_neighbours(kind):
    image = plane_wave((40, 60), (0, 1), 0.1)
    image[17], image[:8, :20] = 0, 0
    assert sos.semblance(image, kind=kind)[image != 0].min() > 0.95


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"kind": "round"}, "kind must be one of"),
        ({"inner": -1}, "inner must be at least"),
        ({"outer": "wide"}, "outer must be a number"),
        ({"window": "hann"}, "window must be one of"),
        ({"window": "boxcar"}, "cannot follow layers"),
    ],
)
def test_errors_name_the_argument(arguments, message):
    with pytest.raises(ValueError, match=message):
        sos.semblance(np.ones((8, 9)), **arguments)


@pytest.mark.parametrize("window", ["boxcar", "gaussian"])
def test_a_sequence_has_equation_17(rng, window):
    f, lag = rng.standard_normal(60) + 1, np.arange(-20, 21)
    h = np.abs(lag) <= 3 if window == "boxcar" else np.exp(-(lag**2) / 8)
    top, bottom, weight = (np.convolve(each, h, "same") for each in (f, f**2, np.ones(60)))
    np.testing.assert_allclose(
        sos.semblance(f, 3, window=window), top**2 / bottom / weight, 0, 1e-3
    )
    np.testing.assert_allclose(sos.semblance(np.r_[[2] * 9, np.nan, [2] * 9])[:9], 1, atol=1e-5)


def test_shape_semblance_is_planar_on_layers_and_linear_on_fibres(rng):
    i, j, t = np.indices((24, 24, 32))
    layers, lines = np.cos(0.7 * (t - 0.3 * i)), np.cos(0.7 * (t - 0.3 * i)) * np.cos(0.73 * j)
    for clean, like, unlike in (layers, "planar", "linear"), (lines, "linear", "planar"):
        image = clean + 0.2 * rng.standard_normal(clean.shape)
        found = {kind: sos.semblance(image, kind=kind) for kind in ("shape", like, unlike)}
        near, far = (np.abs(found["shape"] - found[kind]).mean() for kind in (like, unlike))
        assert near < far / 4
