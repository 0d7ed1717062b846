"""Footprint in a real viewer."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import napari_sos as sos
from napari_sos._synthetic.strata import strata
from tests.stripes import add_footprint

pytestmark = pytest.mark.viewer


def test_it_is_shown_beside_the_result_and_auto_tells_of_it(viewer, user):
    cube = add_footprint(strata((24, 40, 80), snr_db=15).noisy, np.random.default_rng(0), axis=1)
    viewer.add_image(cube, name="a")
    widget = user.dock("Remove footprint")
    user.press(widget.run_button, widget)
    expected = sos.remove_footprint(cube)
    assert np.std(cube - expected) > 0.1
    assert_allclose(viewer.layers["a without footprint"].data, expected, atol=1e-5)
    assert_allclose(viewer.layers["a removed part"].data, cube - expected, atol=1e-5)

    viewer.layers.clear()
    viewer.add_image(cube, name="b")
    widget = user.dock("Smooth")
    user.press(widget.run_button, widget)
    [said] = user.read_notifications()
    assert "footprint along axis 1" in said
