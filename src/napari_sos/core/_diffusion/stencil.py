"""The kernel of every solver here: ``new = a f + b x + c L x - old``, with L = V^-1 A'DA.

A is the gradient at the centres of 2x2x2 cells, and V is the mass of a sample: 1, halved for each
border that it lies on. Along time the lateral derivatives are averaged over four samples, with
taps (-e, 1 + e, 1 + e, -e) / 2. Hale's stencil has e = 0; e = 1/12 makes that average agree with
the time derivative to fourth order, so that dipping high frequencies keep their dip. Borders are
mirrors. Arrays are in the layout of `_kernels.rows`.
"""

from __future__ import annotations

import numpy as np

from .._kernels.jit import bare_kernel, inlined
from .._kernels.rows import fill_zeros
from .._kernels.simd import LANES, Vector, load, splat, store
from .._kernels.types import Floats

SCRATCH_ROWS = 8
"""Three of fluxes, and for the next trace two of their sums and three of `_sides`."""


@inlined
def _sides(x: Floats, a: int, b: int, inner: float, outer: float) -> tuple[Vector, Vector, Vector]:
    """The parts of the gradient that traces a and b, in two planes, give to their cells."""
    a0, a1, b0, b1 = load(x, a), load(x, a + 1), load(x, b), load(x, b + 1)
    first = (a0 + a1) * inner + (load(x, a - 1) + load(x, a + 2)) * outer
    second = (b0 + b1) * inner + (load(x, b - 1) + load(x, b + 2)) * outer
    return second - first, second + first, (a1 - a0) + (b1 - b0)


@inlined
def _keep(s: Floats, k: int, sides: tuple[Vector, Vector, Vector]) -> None:
    store(s, k + 5 * s.shape[1], sides[0])
    store(s, k + 6 * s.shape[1], sides[1])
    store(s, k + 7 * s.shape[1], sides[2])


@inlined
def _fluxes(
    x: Floats,
    at: int,
    di: int,
    dj: int,
    tensors: Floats,
    form: tuple[float, float, float],
    s: Floats,
    compact: bool,
    flat: bool,
) -> None:
    """D times four times the gradient, for one row of cells, into the first three rows of `s`."""
    width, size, pitch = x.shape[2], x.size, s.shape[1]
    isotropic, directed, e = form
    inner, outer = np.float32(1) + e, -e
    for k in range(0, width, LANES):
        a = at + k
        sides = _sides(x, a + dj, a + dj + di, inner, outer)
        if flat:  # the cells of a section have the same traces on both sides
            g0, g1, g2 = sides[0] * 2, splat(0), sides[2] * 2
        else:
            g0 = sides[0] + load(s, k + 5 * pitch)
            g1 = sides[1] - load(s, k + 6 * pitch)
            g2 = sides[2] + load(s, k + 7 * pitch)
            _keep(s, k, sides)
        m0, m1, m2 = load(tensors, a), load(tensors, a + size), load(tensors, a + 2 * size)
        if compact:
            every = (m0 * m0 + m1 * m1 + m2 * m2) * isotropic
            along = (m0 * g0 + m1 * g1 + m2 * g2) * directed
            f0, f1, f2 = every * g0 + along * m0, every * g1 + along * m1, every * g2 + along * m2
        else:
            m01, m02 = load(tensors, a + 3 * size), load(tensors, a + 4 * size)
            m12 = load(tensors, a + 5 * size)
            f0 = m0 * g0 + m01 * g1 + m02 * g2
            f1 = m01 * g0 + m1 * g1 + m12 * g2
            f2 = m02 * g0 + m12 * g1 + m2 * g2
        store(s, LANES + k, f0 + f1)
        store(s, LANES + k + pitch, f0 - f1)
        store(s, LANES + k + 2 * pitch, f2)


@inlined
def _mirror_fluxes(s: Floats, length: int) -> None:
    top, bottom = LANES, LANES + length
    for row in range(2):
        s[row, top], s[row, bottom] = s[row, top + 1], s[row, bottom - 1]
        s[row, top - 1], s[row, bottom + 1] = s[row, top + 2], s[row, bottom - 2]
    s[2, top], s[2, bottom] = -s[2, top + 1], -s[2, bottom - 1]


@inlined
def _spread(s: Floats, at: int, inner: float, outer: float) -> Vector:
    """The transpose of the average along time."""
    return (load(s, at - 1) + load(s, at)) * inner + (load(s, at - 2) + load(s, at + 1)) * outer


@bare_kernel
def _plane(
    x: Floats,
    old: Floats,
    f: Floats,
    tensors: Floats,
    form: tuple[float, float, float],
    length: int,
    step: tuple[float, float, float],
    i: int,
    traces: tuple[int, int],
    write: bool,
    carried: Floats,
    s: Floats,
) -> None:
    """Finish some traces of plane i, in `old`, and leave in `carried` their part of the next."""
    n0, n1, width = x.shape
    pitch, area = s.shape[1], n1 * width
    inner, outer = np.float32(1) + form[2], -form[2]
    di, dj = (area if n0 > 1 else 0), (width if n1 > 1 else 0)
    start = max(traces[0] - 1, 0)
    fill_zeros(s, 3 * pitch, 2 * pitch)
    if n1 > 1 and (i < n0 - 1 or n0 == 1):
        at = i * area + start * width
        for k in range(0, width, LANES):
            _keep(s, k, _sides(x, at + k, at + di + k, inner, outer))
    for j in range(start, traces[1]):
        at, wanted = i * area + j * width, write and j >= traces[0]
        if (i < n0 - 1 or n0 == 1) and (j < n1 - 1 or n1 == 1):
            compact = len(tensors) == 3
            if compact and n1 > 1:  # a call of their own gives the usual cases no branches
                _fluxes(x, at, di, dj, tensors, form, s, True, False)
            elif compact:
                _fluxes(x, at, di, dj, tensors, form, s, True, True)
            else:
                _fluxes(x, at, di, dj, tensors, form, s, False, n1 == 1)
            _mirror_fluxes(s, length)
        else:
            fill_zeros(s, 0, 3 * pitch)
        mass = (2 if i == 0 or i == n0 - 1 else 1) * (2 if j == 0 or j == n1 - 1 else 1)
        rate = step[2] * np.float32(mass / 16)
        for k in range(0, width, LANES):
            c = LANES + k
            rising, falling = _spread(s, c, inner, outer), _spread(s, c + pitch, inner, outer)
            down = load(s, c + 2 * pitch - 1) - load(s, c + 2 * pitch)
            stiffness = load(carried, j * width + k) + load(s, c + 3 * pitch) + (down - rising)
            store(carried, j * width + k, load(s, c + 4 * pitch) + (down + falling))
            store(s, c + 3 * pitch, down - falling)
            store(s, c + 4 * pitch, down + rising)
            if wanted:
                rest = load(f, at + k) * step[0] + (load(x, at + k) * step[1] - load(old, at + k))
                store(old, at + k, stiffness * rate + rest)
        if wanted:
            old[i, j, 0], old[i, j, length + 1] = old[i, j, 2], old[i, j, length - 1]


@bare_kernel
def sweep(
    x: Floats,
    old: Floats,
    f: Floats,
    tensors: Floats,
    form: tuple[float, float, float],
    length: int,
    steps: Floats,
    spans: np.ndarray,
    strip: int,
    carried: Floats,
    s: Floats,
) -> None:
    """Take several steps in one pass, on a `strip` of traces at a time, while it is in cache.

    Each step stays a plane and a trace behind the last. Step n has the factors ``steps[n]``, and
    does the planes from ``spans[n, 0]`` up to ``spans[n, 1]``. Even steps write into `old`, odd
    ones into `x`.
    """
    count, (_, n1, width) = len(steps), x.shape
    fronts = range(min(spans[0, 0], spans[-1, 0]) - 1, max(spans[0, 1], spans[-1, 1]) + count)
    for edge in range(0, n1 + count - 1, strip):
        for front in fronts:
            for n in range(count):
                i, first, last = front - n, spans[n, 0], spans[n, 1]
                a, b, start = max(edge - n, 0), min(edge - n + strip, n1), max(first - 1, 0)
                if a < b and first < last and start <= i < last:
                    if i == start:
                        fill_zeros(carried, (n * n1 + a) * width, (b - a) * width)
                    new, to = (old, x) if n % 2 else (x, old)
                    step, keep = (steps[n, 0], steps[n, 1], steps[n, 2]), i >= first
                    _plane(new, to, f, tensors, form, length, step, i, (a, b), keep, carried[n], s)


@bare_kernel
def begin(f: Floats, factor: float, length: int, x: Floats, old: Floats, a: int, b: int) -> None:
    """For planes a to b, set `x` to a multiple of `f`, with its mirrored ends, and `old` to 0."""
    _, n1, width = f.shape
    for i in range(a, b):
        for j in range(n1):
            for k in range((i * n1 + j) * width, (i * n1 + j + 1) * width, LANES):
                store(x, k, load(f, k) * factor)
                store(old, k, splat(0))
            x[i, j, 0], x[i, j, length + 1] = x[i, j, 2], x[i, j, length - 1]
