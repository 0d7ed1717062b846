from functools import reduce

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import spsolve

import napari_sos as sos
from napari_sos.core._diffusion import operator
from napari_sos.core._diffusion.operator import Diffusion

SHAPES = [(9, 14), (2, 2), (5, 6, 7), (3, 2, 17)]


def as_matrix(diffusion):
    shape = diffusion.shape
    units = np.eye(np.prod(shape), dtype=np.float32)
    return np.array([(diffusion.mass * diffusion.apply(e.reshape(shape))).ravel() for e in units])


def stiffness(shape, tensor, cells, outer_tap):
    """A'DA as a sparse matrix, from Kronecker products of differences and averages."""

    def along(axis, derivative):
        n = shape[axis]
        e = outer_tap if axis == len(shape) - 1 else 0
        taps = (0, -1, 1, 0) if derivative else np.array([-e, 1 + e, 1 + e, -e]) / 2
        mirrored = np.pad(np.eye(n), ((1, 1), (0, 0)), mode="reflect")
        return sum(tap * mirrored[k : k + n - 1] for k, tap in enumerate(taps))

    axes = range(len(shape))
    a = [reduce(sparse.kron, [along(axis, axis == k) for axis in axes]) for k in axes]
    weights = sparse.diags(cells.ravel())
    return sum(tensor[k, m] * a[k].T @ weights @ a[m] for k in axes for m in axes)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("exact_dips", [False, True])
def test_the_kernel_is_the_matrix_of_its_definition(rng, shape, exact_dips):
    u = rng.standard_normal(len(shape))
    u /= np.linalg.norm(u)
    tensors = sos.StructureTensors.from_normals(np.broadcast_to(u, (*shape, len(shape))))
    cells = rng.random(np.subtract(shape, 1))
    expected = stiffness(shape, np.eye(len(shape)) - np.outer(u, u), cells, exact_dips / 12)
    diffusion = Diffusion(tensors, "layers", cells, exact_dips=exact_dips)
    np.testing.assert_allclose(as_matrix(diffusion), expected.toarray(), atol=1e-5)

    f, mass = rng.standard_normal(shape), diffusion.mass.ravel()
    exact = spsolve(sparse.csc_array(sparse.diags(mass) + 18 * expected), mass * f.ravel())
    np.testing.assert_allclose(diffusion.solve(f, 18, 1e-5).ravel(), exact, atol=1e-4)
    np.testing.assert_allclose(diffusion.solve(f, 18).ravel(), exact, atol=0.012 * np.abs(f).max())


def test_a_filter_is_near_the_exact_solve_or_is_refused_as_too_long(rng):
    shape, u = (30, 40), np.array([0.6, 0.8])
    tensors = sos.StructureTensors.from_normals(np.broadcast_to(u, (*shape, 2)))
    f = np.sin(np.tensordot(u, np.indices(shape), 1) / 2) + rng.normal(0, 0.3, shape)
    diffusion, alpha = Diffusion(tensors, (0, 1e4)), operator.alpha_for(49)
    mass, cells = np.float64(diffusion.mass.ravel()), np.ones(np.subtract(shape, 1))
    matrix = alpha * stiffness(shape, 1e4 * (np.eye(2) - np.outer(u, u)), cells, 1 / 12)
    exact = spsolve(sparse.csc_array(sparse.diags(mass) + matrix), mass * f.ravel())
    assert np.std(diffusion.solve(f, alpha).ravel() - exact) < 0.06 * f.std()
    for half_width in (51, 1000):
        with pytest.raises(ValueError, match=r"too long .* largest eigenvalue in along"):
            sos.smooth(f, half_width, along=(0, 1e4))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("along", ["layers", "lines", "normal", "shape", (0.2, 3, 1)])
def test_the_operator_is_symmetric_positive_and_within_its_bound(rng, shape, along):
    tensors = sos.structure_tensors(rng.standard_normal(shape), 1)
    diffusion = Diffusion(tensors, along if isinstance(along, str) else along[: len(shape)])
    matrix = as_matrix(diffusion)
    np.testing.assert_allclose(matrix, matrix.T, atol=1e-5)
    root = np.sqrt(diffusion.mass.ravel())
    spectrum = np.linalg.eigvalsh(np.float64(matrix / np.outer(root, root)))
    assert spectrum[0] > -1e-5
    assert 0 < spectrum[-1] < diffusion.top + 1e-4


def test_three_different_eigenvalues_are_the_sum_of_their_parts(rng):
    x = rng.standard_normal((12, 13, 14))
    tensors = sos.structure_tensors(x, 2)
    u, vw, w = (Diffusion(tensors, along).apply(x) for along in ("normal", "layers", "lines"))
    whole = Diffusion(tensors, (0.1, 0.5, 2)).apply(x)
    np.testing.assert_allclose(whole, 0.1 * u + 0.5 * vw + 1.5 * w, atol=1e-4)


@pytest.mark.parametrize("strip", [1, 3, 8])
def test_strips_change_nothing(rng, monkeypatch, strip):
    image = rng.standard_normal((35, 21, 13), np.float32)
    diffusion = Diffusion(sos.structure_tensors(image, 2))
    whole = diffusion.solve(image, 18)
    monkeypatch.setattr(operator, "_STRIP_SAMPLES", 0)
    monkeypatch.setattr(operator, "_NARROWEST_STRIP", strip)
    np.testing.assert_array_equal(diffusion.solve(image, 18), whole)
