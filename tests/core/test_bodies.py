import itertools

import numpy as np
import pytest
from scipy import ndimage
from skimage.measure import label

from napari_sos._synthetic.salt import salt_body
from napari_sos.core._geobody import features
from napari_sos.core._geobody.boundary import body_surface, settle_wall
from napari_sos.core._geobody.graph_cuts import best_set, random_walk
from napari_sos.core._geobody.patches import Graph
from napari_sos.core._geobody.tuning import TUNINGS
from napari_sos.core._kernels.threads import limit_threads
from napari_sos.core._shared.field import prepare
from napari_sos.core.bodies import select_body
from tests.scores import overlap

CENTRE = (110, 90)


@pytest.fixture(scope="module")
def scene():
    return salt_body(seed=40)


@pytest.fixture(scope="module")
def body(scene):
    return select_body(scene.noisy, [CENTRE])


def test_the_cut_is_the_best_of_all_sets(rng):
    first, second = np.triu_indices(9, 1)
    graph = Graph(np.ones(9), None, first, second, None, None)
    keep, allow = np.arange(9) == 0, np.arange(9) != 8
    sets = np.array([(True, *s, False) for s in itertools.product((False, True), repeat=7)])
    for _ in range(10):
        gain, cost = rng.normal(size=9), 0.4 * rng.random(len(first))
        best = sets[np.argmax(sets @ gain - (sets[:, first] != sets[:, second]) @ cost)]
        np.testing.assert_array_equal(best_set(graph, gain, cost, keep, allow), best)


@pytest.mark.parametrize("polarity", [1, -1])
@pytest.mark.parametrize("start", [17.5, 22.5])
@pytest.mark.parametrize("ndim", [2, 3])
def test_the_wall_settles_on_the_crest(ndim, start, polarity):
    radius = np.linalg.norm(np.indices((60,) * ndim) - 30, axis=0)
    rim = np.float32(polarity * np.cos(0.6 * (radius - 20)) * np.exp(-(((radius - 20) / 4) ** 2)))
    found = settle_wall(
        radius < start, prepare(rim, mute=False), np.full((1, ndim), 30), np.empty((0, ndim), int)
    )
    assert found[radius < 19].all()
    assert not found[radius > 21].any()


@pytest.mark.parametrize("chaos", [0, 0.8])
@pytest.mark.parametrize(("shape", "seeds"), [((220, 180), 4), ((80, 96, 88), 1)])
def test_one_point_gives_the_salt(shape, seeds, chaos):
    scenes = [salt_body(shape, 50 + seed, chaos=chaos) for seed in range(seeds)]
    centre = [n // 2 for n in shape]
    assert np.mean([overlap(select_body(s.noisy, [centre]), s.body) for s in scenes]) > 0.85


def test_it_matters_little_where_the_point_is(scene, body):
    for point in ((75, 90), (140, 110), (110, 60)):
        assert overlap(select_body(scene.noisy, [point]), body) > 0.95


def test_a_closed_rim_wins_over_a_far_larger_area_of_the_same_texture(rng):
    trace, time = np.ogrid[:400, :400]
    radius = np.hypot(trace - 130, time - 140)
    rim = np.cos(0.6 * (radius - 40)) * np.exp(-(((radius - 40) / 4) ** 2))
    jumble = ndimage.gaussian_filter(rng.standard_normal(radius.shape), 1.2)
    body = select_body(jumble + rim, [(130, 140)])
    assert overlap(body, radius < 40) > 0.9


def test_an_outside_point_removes_a_leak():
    scene = salt_body(seed=42, chaos=0)
    trace, time = np.ogrid[:220, :180]
    quiet = (trace > 150) & (abs(time - 90) < 40)
    image = scene.noisy - scene.clean * quiet
    assert select_body(image, [CENTRE])[quiet].all()
    assert overlap(select_body(image, [CENTRE], [(205, 90)]), scene.body) > 0.85


def test_outside_points_stop_a_flood(monkeypatch):
    scene = salt_body(seed=3, snr_db=-8, chaos=0)
    assert overlap(select_body(scene.noisy, [CENTRE]), scene.body) > 0.9
    monkeypatch.setattr(features, "_last", None)
    monkeypatch.setitem(TUNINGS, "enclosure", TUNINGS["enclosure"]._replace(stands_out=0))
    assert select_body(scene.noisy, [CENTRE]).mean() > 0.6
    around = [(20, 90), (200, 90), (110, 15), (110, 165)]
    assert overlap(select_body(scene.noisy, [CENTRE], around), scene.body) > 0.8


@pytest.mark.parametrize("dip", [0, 30, 60, 90])
def test_two_points_give_salt_that_runs_off_the_image_under_parallel_beds(rng, dip):
    trace, time = np.indices((101, 101)) - 50
    normal = np.array([np.sin(np.radians(dip)), np.cos(np.radians(dip))])
    depth = normal[0] * trace + normal[1] * time + 12
    beds = 0.3 * np.sin(0.7 * depth) * (depth < 0)
    rim = 2 * np.cos(0.6 * depth) * np.exp(-((depth / 4) ** 2))
    jumble = ndimage.gaussian_filter(rng.standard_normal(depth.shape), 1.2)
    image = np.uint8(128 + 35 * (beds + rim + jumble))
    inside, outside = (np.rint(50 + distance * normal).astype(int) for distance in (35, -35))
    assert overlap(select_body(image, [inside], [outside]), depth > 0) > 0.95


def test_the_walk_on_a_chain_falls_with_its_resistance(rng):
    resistance = rng.uniform(0.1, 10, 7)
    chain_and_island = Graph(np.ones(9), None, np.arange(7), np.arange(1, 8), None, None)
    chance = random_walk(chain_and_island, 1 / resistance, [0], [7])
    expected = np.r_[1, 1 - np.cumsum(resistance) / resistance.sum(), 0]
    np.testing.assert_allclose(chance, expected, atol=1e-5)


def test_a_large_cube_is_searched_at_half_the_resolution(monkeypatch):
    monkeypatch.setattr(features, "_MOST_SAMPLES", 1000)
    scene = salt_body((81, 95, 87), 50)
    image = scene.noisy.copy()
    image[40] = np.nan
    body = select_body(image, [(41, 48, 44)], [(80, 94, 86)])
    assert features._last[1].labels.shape == (41, 48, 44)
    assert not body[40].any()
    assert overlap(body, scene.body) > 0.85


def test_many_points_share_enclosures(scene):
    points = np.argwhere(ndimage.distance_transform_edt(scene.body) > 10)[::200]
    assert len(points) > 20
    assert overlap(select_body(scene.noisy, points), scene.body) > 0.9


def test_a_point_in_each_of_two_unlike_bodies_selects_both():
    pair = salt_body(seed=41, chaos=0), salt_body(seed=42, chaos=1)
    image = np.concatenate([each.noisy for each in pair])
    assert not select_body(image, [CENTRE])[220:].any()
    both = select_body(image, [CENTRE, (330, 90)])
    assert overlap(both, np.concatenate([each.body for each in pair])) > 0.85


def test_a_point_near_the_wall_changes_only_its_neighbourhood(scene, body):
    for point in np.argwhere(ndimage.distance_transform_edt(body) == 3)[::40]:
        changed = np.argwhere(select_body(scene.noisy, [CENTRE], [point]) != body)
        assert 10 < len(changed) < 0.04 * body.sum()


def test_a_point_that_is_already_outside_changes_nothing(scene, body):
    np.testing.assert_array_equal(select_body(scene.noisy, [CENTRE], [(5, 5), (210, 90)]), body)


@pytest.mark.parametrize("shape", [(90, 80), (30, 34, 32)])
def test_any_points_are_honoured_in_any_order(rng, shape):
    image = salt_body(shape).noisy
    for spread in (2, 2, 6, 12, 100):
        points = np.array(shape) // 2 + rng.integers(-spread, spread + 1, (7, len(shape)))
        points = rng.permutation(np.unique(points % shape, axis=0))
        inside, outside = points[:3], points[3:]
        body = select_body(image, inside, outside)
        assert body[tuple(inside.T)].all()
        assert not body[tuple(outside.T)].any()
        pieces = label(body, connectivity=1)
        assert len(set(pieces[tuple(inside.T)])) == pieces.max()
    np.testing.assert_array_equal(select_body(image, inside[::-1], outside[::-1]), body)


def test_a_further_point_does_not_start_again_but_a_changed_image_does(scene, monkeypatch):
    image, calls, measure = scene.noisy[:, ::-1].copy(), [], features._measure
    monkeypatch.setattr(features, "_measure", lambda *given: calls.append(1) or measure(*given))
    select_body(image, [CENTRE])
    select_body(image.copy(), [CENTRE], [(110, 50)])
    assert len(calls) == 1
    image[3, 4] += 0.1
    select_body(image, [CENTRE])
    assert len(calls) == 2


def test_units_offset_polarity_layout_and_threads_do_not_matter(scene, body):
    image = scene.noisy
    for other in (image * 1e-20, image * -1e20, image + 50, np.asfortranarray(image * 3.0)):
        with limit_threads(3):
            assert overlap(select_body(other, [CENTRE]), body) > 0.995
    np.testing.assert_array_equal(select_body(image[:, None], [(110, 0, 90)])[:, 0], body)


@pytest.mark.parametrize("blank", [0, np.nan])
def test_gaps_neither_stop_the_body_nor_join_it(scene, blank):
    image = np.pad(scene.noisy, 12, constant_values=blank)
    image[100:102] = blank
    data = np.nan_to_num(image) != 0
    body = select_body(image, [(122, 102)])
    assert not body[~data].any()
    assert overlap(body, np.pad(scene.body, 12) & data) > 0.85


@pytest.mark.parametrize("shape", [(1, 1), (1, 30), (2, 2), (2, 3, 2), (40, 50)])
def test_tiny_and_blank_images(rng, shape):
    first, last = (0,) * len(shape), tuple(n - 1 for n in shape)
    outside = [last] if last != first else []
    for image in (rng.standard_normal(shape), np.ones(shape)):
        body = select_body(image, [first], outside)
        assert (body.shape, body.dtype) == (shape, bool)
        assert body[first]
        assert body[last] == (not outside)


def test_progress_rises_to_1_and_a_cancelled_call_leaves_nothing_behind(scene):
    def cancel(done):
        raise KeyboardInterrupt

    image, shares = scene.noisy[::-1], []
    with pytest.raises(KeyboardInterrupt):
        select_body(image, [CENTRE], progress=cancel)
    assert overlap(select_body(image, [CENTRE], progress=shares.append), scene.body[::-1]) > 0.85
    assert shares == sorted(shares)
    assert shares[0] < shares[-1] == 1


@pytest.mark.parametrize(
    ("inside", "outside", "message"),
    [
        ([], [], "at least one point"),
        ([(5, 20)], [], "outside the shape"),
        ([(5, 5)], [(-1, 3)], "outside has the point"),
        ([(5, 5, 5)], [], "needs 2 indices"),
        ([(5, 5)], [(5, 5)], "both inside and outside"),
        ([(0, 5)], [], "no data"),
    ],
)
def test_bad_points(rng, inside, outside, message):
    image = rng.standard_normal((10, 20))
    image[0] = 0
    with pytest.raises(ValueError, match=message):
        select_body(image, inside, outside)


@pytest.mark.parametrize("most", [2**21, 2000])
def test_the_surface_is_closed_and_holds_the_bodys_volume(monkeypatch, most):
    monkeypatch.setattr("napari_sos.core._geobody.boundary._MOST_SAMPLES", most)
    ball = np.linalg.norm(np.indices((40, 44, 36)).T - (20, 24, 30), axis=-1).T < 15
    vertices, triangles = body_surface(ball)
    edges = np.sort(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2))
    assert (np.unique(edges, axis=0, return_counts=True)[1] == 2).all()
    assert abs(np.linalg.det(vertices[triangles]).sum()) / 6 == pytest.approx(ball.sum(), rel=0.1)
    np.testing.assert_allclose(vertices.min(axis=0), np.argwhere(ball).min(axis=0), atol=1.1)
    assert body_surface(ball[20]) is None


def test_the_field_section(shared):
    image = np.load(shared / "data/field/salt_body_section.npy")
    salt = [(20, 160), (60, 125), (130, 60), (190, 40), (205, 120), (70, 230), (200, 205)]
    layers = [(60, 60), (150, 15), (235, 70), (240, 130), (15, 200), (110, 255), (240, 250)]
    body = select_body(image, [(140, 130)])
    assert all(body[point] for point in salt)
    assert not any(body[point] for point in layers)


def test_the_rugged_field_section(shared):
    image = np.load(shared / "data/field/salt_rugged_section.npy")
    salt = [(800, 300), (700, 400), (650, 350), (900, 150), (700, 250), (200, 500), (480, 620)]
    layers = [(480, 250), (480, 350), (480, 450), (330, 280), (170, 280), (750, 680), (820, 740)]
    body = select_body(image, [(800, 300), (250, 520)])
    assert all(body[point] for point in salt)
    assert not any(body[point] for point in layers)


def test_a_click_among_migration_swings_finds_more_than_its_pocket(shared):
    body = select_body(np.load(shared / "data/field/salt_rugged_section.npy"), [(150, 486)])
    assert all(body[point] for point in [(200, 500), (480, 620), (700, 400), (900, 150)])
    assert not any(body[point] for point in [(480, 250), (170, 280), (820, 740)])


def test_the_field_cube(shared):
    image = np.load(shared / "data/field/f3_salt_3d.npy")
    salt = [(45, 80, 90), (45, 45, 145), (80, 40, 120), (80, 135, 135), (115, 25, 135)]
    layers = [(45, 80, 50), (45, 15, 125), (80, 40, 80), (80, 170, 130), (115, 160, 130)]
    body = select_body(image, [(64, 90, 130)])
    assert all(body[point] for point in salt)
    assert not any(body[point] for point in layers)
