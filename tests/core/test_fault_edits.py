import numpy as np
import pytest
from numpy.testing import assert_allclose

import napari_sos as sos
from napari_sos.core._surfaces.edits import edited
from tests.core.test_fault_surfaces import layers, one_fault


def test_a_hole_stays_open_when_the_fault_is_painted_on():
    image = one_fault()[0]
    found = sos.find_faults(image)
    labels = found.labels.copy()
    labels[:, 40:60] = labels[:, 100:] = 0
    erased = edited(found, labels, image)
    assert set(erased[0].points[:, 1]) == set(np.flatnonzero(labels.any(axis=0)))

    labels = labels.copy()
    labels[:, 100:] = found.labels[:, 100:]
    (fault,) = edited(erased, labels, image)
    trace, time = fault.points.T
    assert set(time) == set(np.flatnonzero(labels.any(axis=0)))
    assert_allclose(trace, 45.3 + 0.2 * (time - 70), atol=1.2)
    assert np.median(fault.throw[time > 100]) == pytest.approx(5, abs=0.5)


@pytest.mark.parametrize("sections", [[12], [4, 12, 20]])
def test_broad_strokes_on_a_few_sections_become_a_surface_with_its_throw(sections):
    i, j, time = np.mgrid[:24, :48, :64]
    side = j - 20 - 0.2 * i - 0.2 * (time - 32)
    image = layers(time - 4 * (side > 0))
    labels = 3 * ((np.abs(side) < 3) & np.isin(i, sections))
    nothing = sos.find_faults(image)[[]]
    (fault,) = edited(nothing, labels, image)
    assert (fault.label, fault.size) == (3, 64 * (np.ptp(sections) + 1))
    assert np.abs(fault.points @ [-0.2, 1, -0.2] - 13.6).max() < 0.6
    assert np.median(fault.throw) == pytest.approx(4, abs=0.5)
    assert not edited(nothing, labels, None)[0].confidence.any()


@pytest.mark.parametrize("shape", [(30, 40), (1, 30, 40), (8, 30, 40)])
def test_a_dab_in_a_corner_is_a_fault_that_saves(shape, tmp_path):
    image, labels = layers(np.indices(shape)[-1]), np.zeros(shape, int)
    labels.flat[-1] = 1
    faults = edited(sos.find_faults(image), labels, image)
    assert_allclose(faults[0].points, np.argwhere(labels))
    assert np.isfinite([faults[0].dip, *faults[0].throw]).all()
    sos.write_faults(tmp_path / "sticks.txt", faults)
