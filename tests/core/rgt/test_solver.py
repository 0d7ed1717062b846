"""The conjugate gradients against a dense least-squares solution."""

import numpy as np
import pytest

from napari_sos.core._rgt.solver import Pairs, Picked, ends, solve


@pytest.mark.parametrize("with_picks", [False, True])
@pytest.mark.parametrize("shape", [(1, 9, 4), (5, 6, 3)])
def test_the_surfaces_solve_the_stated_problem(rng, shape, with_picks):
    start, size = rng.normal(size=shape).astype("f4"), np.prod(shape)
    unit = np.eye(size).reshape(*shape, size)
    equations, rows, wanted = [], [], []
    for axis, distance in [(0, 1), (1, 1), (1, 3)][shape[0] == 1 :]:
        first, second = ends(axis, distance)
        weights, misfits = rng.uniform(0.1, 2, (2, *start[first].shape)).astype("f4")
        equations.append(Pairs(axis, distance, weights, misfits))
        rows.append(np.sqrt(weights)[..., None] * (unit[second] - unit[first]))
        wanted.append(np.sqrt(weights) * misfits)
    for axis in (0, 1):
        rows.append(np.sqrt(0.7) * np.diff(np.diff(unit, axis=axis), axis=2))
        wanted.append(-np.sqrt(0.7) * np.diff(np.diff(start, axis=axis), axis=2))
    picked = []
    if with_picks:
        nodes = np.indices(shape[:2]).sum(axis=0) % 3 == 0
        picked = [Picked(1, nodes, rng.normal(size=nodes.sum()))]
        rows.append(1e4 * np.diff(unit[nodes, 1], axis=0))
        wanted.append(1e4 * np.diff(picked[0].misfits))
    matrix = np.vstack([each.reshape(-1, size) for each in rows])
    change = np.linalg.lstsq(matrix, np.concatenate([each.ravel() for each in wanted]))[0]

    surfaces = start.copy()
    solve(surfaces, equations, picked, 0.7, 60)
    np.testing.assert_allclose(surfaces - start, change.reshape(shape), atol=1e-3)
