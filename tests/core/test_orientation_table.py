"""The table of labels, against formulas and against a statement in plain SciPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage

import napari_sos as sos
from napari_sos._synthetic.shapes import crossing_fibres, fibres
from tests.scores import between

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def stripes(shape, degrees, wavenumber=0.5):
    row, column = np.indices(shape)
    angle = np.radians(degrees)
    return np.cos(wavenumber * (row * np.cos(angle) + column * np.sin(angle)))


def test_stripes_have_their_angle_and_the_energy_of_a_cosine():
    image = np.hstack([3 * stripes((100, 100), 25), 0.1 * stripes((100, 100), -70)])
    labels = np.zeros(image.shape, np.uint16)
    labels[5:-5, 5:85], labels[5:-5, 115:195] = 900, 4
    table = sos.orientation_table(image, labels)
    assert list(table) == ["label", "count", "angle", "spread", "coherency", "energy"]
    assert_array_equal([table["label"], table["count"]], [[4, 900], [7200, 7200]])
    assert_allclose(table["angle"], [-70, 25], atol=0.1)
    assert_allclose(table["spread"], 0, atol=0.3)
    assert_allclose(table["coherency"], 1, atol=1e-3)
    gain = 0.5**2 * np.exp(-(0.5**2))  # the square of that of the Gaussian's derivative
    assert_allclose(table["energy"], np.array([0.1, 3]) ** 2 / 2 * gain, rtol=0.02)
    compass = sos.orientation_table(image, labels, convention="compass")
    assert_allclose(compass["angle"], [160, 65], atol=0.1)


def test_the_spread_of_two_families_and_of_rings():
    image = np.hstack([stripes((100, 100), 30), stripes((100, 100), -10)])
    mask = np.abs(np.indices(image.shape)[1] - 99.5) > 15
    table = sos.orientation_table(image, mask)
    assert_allclose([table["angle"], table["spread"]], [[10], [20]], atol=0.5)
    assert_allclose(table["coherency"], np.cos(np.radians(40)), atol=0.01)

    radius = np.hypot(*(np.indices((120, 120)) - 59.5))
    table = sos.orientation_table(np.cos(0.6 * radius), (radius > 15) & (radius < 55))
    assert_allclose(table["spread"], 90 / 3**0.5, atol=0.5)
    assert table["coherency"] < 0.01


@pytest.mark.parametrize(("shape", "spacing"), [((80, 90), (1, 2)), ((36, 40, 44), (2, 0.5, 1))])
def test_it_is_what_scipy_gives(shape, spacing):
    image = 50 * crossing_fibres(shape, 4, seed=2)[0].astype(float)
    labels = np.pad(np.indices(np.subtract(shape, 22)).sum(0) // 16, 11)
    table = sos.orientation_table(image, labels, sigma=2, spacing=spacing)

    orders = np.eye(image.ndim, dtype=int)
    gradient = np.stack([ndimage.gaussian_filter(image, 1, each) for each in orders], -1) / spacing
    products = gradient[..., None] * gradient[..., None, :]
    values, vectors = np.linalg.eigh(ndimage.gaussian_filter(products, 2, axes=range(image.ndim)))
    weights = values.sum(-1) ** 0.5 * np.diff(values)[..., 0] / (values[..., :2].sum(-1) + 1e-30)
    assert_array_equal(table["label"], np.unique(labels)[1:])
    for row, label in enumerate(table["label"]):
        inside = labels == label
        own, axes = np.linalg.eigh(products[inside].mean(0))
        way = axes[:, 0]
        squares = between(vectors[inside][..., 0], way) ** 2
        expected = {
            "angle": np.degrees(np.arctan(-way[-2] / way[-1])),
            "spread": np.average(squares, weights=weights[inside]) ** 0.5,
            "coherency": (own[1] - own[0]) / (own[1] + own[0]),
            "energy": own.sum(),
        }
        assert {name: table[name][row] for name in expected} == pytest.approx(expected, rel=0.02)


def test_a_direction_in_3d_with_long_voxels():
    way, spacing = np.array([1, -1, -(2**0.5)]) / 2, (2, 1, 1)
    table = sos.orientation_table(fibres((24, 48, 48), way, spacing=spacing), spacing=spacing)
    found = [table[name][0] for name in ("label", "trend", "plunge", "angle")]
    assert_allclose(found, [1, 135, 45, -35.3], atol=1)
    assert_allclose([table[f"direction_{axis}"][0] for axis in range(3)], -way, atol=0.02)
    assert table["spread"] < 3


def test_a_stack_of_one_slice_is_2d():
    stack = stripes((40, 40), 25)[None]
    assert_allclose(sos.orientation_table(stack, spacing=(3, 1, 1))["angle"], 25, atol=0.1)
    assert_allclose(sos.orientation(stack, attribute="angle"), 25, atol=0.5)


def test_units_and_gaps_do_not_matter(rng):
    image = stripes((80, 80), 40)
    usual = sos.orientation_table(image)
    for factor in 1e-20, 1e20:
        table = sos.orientation_table(factor * (image + 1000))
        table["energy"] /= factor**2
        assert_allclose(list(table.values()), list(usual.values()), rtol=1e-3, atol=0.02)
    image[:20] = image[50, ::9] = np.nan
    table = sos.orientation_table(image)
    assert table["count"] == 60 * 80 - 9
    assert_allclose([table["angle"], table["energy"]], [usual["angle"], usual["energy"]], rtol=0.04)


def test_a_label_with_no_gradient_or_no_data_has_no_angle():
    image, labels = np.zeros((40, 90)), np.zeros((40, 90), np.int64)
    image[:, :20], image[:, 70:] = stripes((40, 20), 0), np.nan
    labels[:, :15], labels[:, 40:50], labels[:, 80:] = -3, 2, 2**60 + 1
    table = sos.orientation_table(image, labels)
    assert table["label"].tolist() == [-3, 2, 2**60 + 1]
    assert_allclose(table["angle"], [0, np.nan, np.nan], atol=0.1)
    assert_array_equal([table["energy"][1:], table["coherency"][1:]], [[0, np.nan]] * 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"labels": np.ones((3, 3))}, "labels has shape"),
        ({"labels": np.zeros((9, 9))}, "nothing to measure"),
        ({"labels": np.full((9, 9), 0.5)}, "whole numbers"),
        ({"labels": np.full((9, 9), np.inf)}, "whole numbers"),
        ({"spacing": (1, 2, 3)}, "spacing must be"),
        ({"convention": "up"}, "convention must be"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        sos.orientation_table(np.ones((9, 9)), **options)
