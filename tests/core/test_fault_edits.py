from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import ndimage

import napari_sos as sos
from napari_sos.core._shared.field import prepare
from napari_sos.core._surfaces.finder import FaultFinder
from napari_sos.core._surfaces.given import LastSearch, as_faults, edited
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


@pytest.fixture
def two_faults():
    trace, time = np.mgrid[:140, :140]
    image = layers(time - 4 * (trace > 30 + 0.1 * time) - 6 * (trace > 90 + 0.1 * time))
    return sos.find_faults(image), FaultFinder(prepare(image))


def test_labels_that_nobody_edited_give_back_their_own_faults(two_faults):
    found, finder = two_faults
    assert type(found.labels) is np.ndarray
    again = as_faults(found.labels, finder, None)
    assert [id(each) for each in again._surfaces] == [id(each) for each in found._surfaces]


def test_an_edit_rebuilds_only_its_own_fault(two_faults):
    found, finder = two_faults
    found.labels[found.labels == 2] = 0
    found.labels[70] = 2
    kept, painted = sorted(as_faults(found.labels, finder, None), key=lambda fault: fault.label)
    assert kept._surface is found[0]._surface
    assert_allclose(painted.points[:, 0], 70)


def test_mirrored_labels_are_not_taken_for_the_faults_that_they_came_from(two_faults):
    found, finder = two_faults
    mirrored = as_faults(found.labels[::-1], finder, None)
    places = [sorted(each.points[:, 0].mean() for each in faults) for faults in (found, mirrored)]
    assert_allclose(places[1], 139 - np.array(places[0][::-1]), atol=1)


def test_a_search_is_reused_only_by_its_owner_and_for_the_same_settings(two_faults):
    _, finder = two_faults

    def first(finder):
        return as_faults("auto", finder, None)[0]._surface.place

    with LastSearch().in_use():
        kept = first(finder)
        assert first(finder) is kept
        assert first(replace(finder, max_throw=20)) is not kept
    assert first(finder) is not first(finder)


def test_max_throw_reaches_the_search():
    trace, time = np.mgrid[:100, :300]
    series = ndimage.gaussian_filter1d(np.random.default_rng(0).standard_normal(400), 2, order=2)
    image = series[time + 60 * (trace < 50 + 0.1 * (time - 150))]
    fault = as_faults("auto", FaultFinder(prepare(image), max_throw=70), None)[0]
    assert np.median(fault.throw) == pytest.approx(60, abs=1)
