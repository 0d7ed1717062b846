"""The kernel that filters the spectra of a row of windows, wave by wave.

`transform` gives products of cosines and sines, which are standing waves. A dipping layer is one
travelling wave and not two, so they are turned into travelling waves here, and back again.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._kernels.jit import bare_kernel, inlined
from .._kernels.simd import LANES, Vector, load, store
from .._kernels.types import Floats

Four = tuple[Vector, Vector, Vector, Vector]

_TINY = np.float32(1e-30)


class Weights(NamedTuple):
    """The numbers in the filters of `wiener`, each a multiple of the noise's power."""

    zero: np.float32
    base: np.float32
    floor: np.float32


@inlined
def _hadamard(a: Vector, b: Vector, c: Vector, d: Vector) -> Four:
    e, f, g, h = a + b, a - b, c + d, c - d
    return e + g, f + h, e - g, f - h


@inlined
def _plane_waves(spectra: Floats, at: int, row: int) -> tuple[Four, Four]:
    """Return the real and imaginary parts of the four plane waves of one |k1|, |k2| and frequency.

    They are sums of the eight products of a cosine or a sine along each axis.
    """
    ccc, ccs = load(spectra, at), load(spectra, at + LANES)
    scc, scs = load(spectra, at + row), load(spectra, at + row + LANES)
    csc, css = load(spectra, at + 2 * row), load(spectra, at + 2 * row + LANES)
    ssc, sss = load(spectra, at + 3 * row), load(spectra, at + 3 * row + LANES)
    return _hadamard(ccc, -scs, -css, -ssc), _hadamard(ccs, scc, csc, -sss)


@inlined
def _store_plane_waves(spectra: Floats, at: int, row: int, real: Four, imaginary: Four) -> None:
    """Undo `_plane_waves`."""
    ccc, scs, css, ssc = _hadamard(*real)
    ccs, scc, csc, sss = _hadamard(*imaginary)
    store(spectra, at, ccc * 0.25)
    store(spectra, at + LANES, ccs * 0.25)
    store(spectra, at + row, scc * 0.25)
    store(spectra, at + row + LANES, scs * -0.25)
    store(spectra, at + 2 * row, csc * 0.25)
    store(spectra, at + 2 * row + LANES, css * -0.25)
    store(spectra, at + 3 * row, ssc * -0.25)
    store(spectra, at + 3 * row + LANES, sss * -0.25)


@inlined
def _estimate(
    waves: tuple[tuple[Four, Four], ...], n: int, zero: Vector, base: Vector, floor: Vector
) -> tuple[Vector, Vector]:
    """Average the image, the base and zero, each weighted by 1 over its error's power."""
    (yr, yi), (br, bi), (pr, pi) = waves
    dr, di = pr[n] - br[n], pi[n] - bi[n]
    of_zero = zero / (pr[n] * pr[n] + pi[n] * pi[n] + floor)
    of_base = base / (dr * dr + di * di + floor)
    share = 1 / (1 + of_zero + of_base)
    return (yr[n] + of_base * br[n]) * share, (yi[n] + of_base * bi[n]) * share


@inlined
def _shrunk(
    waves: tuple[Four, Four], n: int, level: Vector, floor: Vector
) -> tuple[Vector, Vector]:
    """Keep a wave as far as its power is above `level`."""
    real, imaginary = waves[0][n], waves[1][n]
    ratio = level / (real * real + imaginary * imaginary + floor)
    ratio *= ratio
    share = 1 / (1 + ratio * ratio)
    return real * share, imaginary * share


@bare_kernel
def filter_spectra(
    spectra: Floats, row: int, noise: Floats, nodes: np.ndarray, weights: Weights, lowest: Floats
) -> None:
    """Filter the first of `spectra`, for one k1. Alone it is thresholded; else the others are the
    base's and the pilot's.

    `noise` is (k2, node, frequency), and `nodes` gives each window's. `lowest` multiplies the
    weight of zero at the lowest k2 and frequencies.
    """
    half = noise.shape[2]
    for k in range(noise.shape[0]):
        for w in range(len(nodes)):
            for f in range(0, half, LANES):
                at = 4 * k * row + 2 * (w * half + f)
                power = load(noise, (k * noise.shape[1] + nodes[w]) * half + f)
                zero, base = power * weights.zero, power * weights.base
                if k == 0 and f == 0:
                    zero *= load(lowest, 0)
                floor, own = power * weights.floor + _TINY, _plane_waves(spectra[0], at, row)
                if len(spectra) == 1:
                    a = _shrunk(own, 0, zero, floor)
                    b = _shrunk(own, 1, zero, floor)
                    c = _shrunk(own, 2, zero, floor)
                    d = _shrunk(own, 3, zero, floor)
                else:
                    waves = (
                        own,
                        _plane_waves(spectra[1], at, row),
                        _plane_waves(spectra[2], at, row),
                    )
                    a = _estimate(waves, 0, zero, base, floor)
                    b = _estimate(waves, 1, zero, base, floor)
                    c = _estimate(waves, 2, zero, base, floor)
                    d = _estimate(waves, 3, zero, base, floor)
                real, imaginary = (a[0], b[0], c[0], d[0]), (a[1], b[1], c[1], d[1])
                _store_plane_waves(spectra[0], at, row, real, imaginary)
