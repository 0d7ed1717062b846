import numpy as np
import pytest

import napari_sos as sos
from napari_sos._synthetic.strata import plane_wave
from tests.core.test_fibres import views


def test_attributes_are_those_of_the_tensors(rng):
    image = rng.standard_normal((12, 13, 14))
    t = sos.structure_tensors(image, 2)
    np.testing.assert_array_equal(sos.orientation(image, 2, attribute="azimuth"), t.azimuth)
    np.testing.assert_array_equal(sos.orientation(image, 2, attribute="slope_1"), t.slopes[..., 1])
    with pytest.raises(ValueError, match="needs a 3D image"):
        sos.orientation(image[0], attribute="planarity")


@pytest.mark.parametrize("normal", [(1, 2), (1, -1, 3)])
def test_vectors_lie_along_the_layers_on_every_slice(normal):
    image = plane_wave((9, 40, 50)[-len(normal) :], normal, 0.1)
    sets = [each.segments for each in views(image)["vectors"].values()]
    assert len(sets) == (3 if image.ndim == 3 else 1)
    assert np.linalg.norm(sets[0][:, 1], axis=1).min() > 4
    for axis, vectors in enumerate(sets):
        np.testing.assert_allclose(vectors[:, 1] @ normal, 0, atol=0.2)
        if image.ndim == 3:
            assert set(vectors[:, 0, axis]) == set(range(image.shape[axis]))


def test_vectors_are_short_in_noise_and_absent_in_gaps(rng):
    image = rng.standard_normal((80, 90))
    image[40:] = np.nan
    starts, extents = views(image)["vectors"][2].segments.swapaxes(0, 1)
    assert np.median(np.linalg.norm(extents, axis=1)) < 2
    assert (starts + extents / 2)[:, 0].max() < 40
