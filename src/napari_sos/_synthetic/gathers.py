"""Synthetic gathers and wells whose truth is known, for samples, tests and benchmarks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import make_interp_spline

from ..core._kernels.types import Floats
from .strata import add_noise, band_limit, strata


@dataclass(frozen=True)
class ShiftedGather:
    """One trace, repeated with a lag in samples and a rotation in degrees for each offset."""

    clean: Floats
    noisy: Floats
    lags: np.ndarray
    phases: np.ndarray


@dataclass(frozen=True)
class Prestack:
    """Gathers after moveout, whose amplitude at each offset is a multiple `gains` of one image."""

    clean: Floats
    noisy: Floats
    gains: np.ndarray


@dataclass(frozen=True)
class WellScene:
    """A seismic image, its true velocity, and wells both as `known` and as a few points."""

    image: Floats
    velocity: Floats
    known: Floats
    points: np.ndarray
    values: np.ndarray


def shifted_gather(
    shape: Sequence[int] = (48, 300),
    seed: int = 0,
    *,
    shift: float = 4.0,
    rotation: float = 0.0,
    snr_db: float = 10.0,
    frequency: float = 0.1,
) -> ShiftedGather:
    """Traces with lags of up to `shift` and rotations of up to `rotation`; the first has none."""
    rng = np.random.default_rng(seed)
    offsets, samples = shape
    lags, phases = rng.uniform(-1, 1, (2, offsets)) * [[shift], [rotation]]
    lags[0] = phases[0] = 0
    size = 2 * samples  # so that what is shifted in at an end is new
    spectrum = np.fft.rfft(band_limit(rng.laplace(size=size), frequency))
    angle = np.radians(phases)[:, None] - 2 * np.pi * np.fft.rfftfreq(size) * lags[:, None]
    clean = np.fft.irfft(spectrum * np.exp(1j * angle), size)[:, :samples]
    clean = (clean / clean.std()).astype(np.float32)
    return ShiftedGather(clean, add_noise(clean, snr_db, rng), lags, phases)


def prestack(
    shape: Sequence[int] = (96, 12, 128), seed: int = 0, *, snr_db: float = 0.0, faults: int = 1
) -> Prestack:
    """Faulted layers that dim with offset, which is axis -2."""
    image = strata((*shape[:-2], shape[-1]), seed, faults=faults).clean
    return prestack_of(image, shape[-2], seed, snr_db)


def prestack_of(image: Floats, offsets: int, seed: int = 0, snr_db: float = 0.0) -> Prestack:
    """Gathers in which an image dims to half at the far offset."""
    gains = 1 - 0.5 * np.linspace(0, 1, offsets) ** 2
    clean = (image[..., None, :] * gains[:, None]).astype(np.float32)
    return Prestack(clean, add_noise(clean, snr_db, np.random.default_rng([seed, 1])), gains)


def velocity_of(age: np.ndarray) -> Floats:
    """Metres a second that rise with age, in beds some 30 samples thick."""
    return (2000 + 8 * age + 120 * np.tanh(3 * np.sin(age / 9))).astype(np.float32)


def well_scene(
    shape: Sequence[int] = (200, 160), seed: int = 0, *, wells: int = 2, faults: int = 2
) -> WellScene:
    """Folded and faulted layers, with vertical wells spaced along the diagonal."""
    scene = strata(shape, seed, faults=faults)
    velocity = velocity_of(scene.age)
    shares = (np.arange(wells) + 0.3) / wells
    traces = (shares[:, None] * shape[:-1]).astype(int)
    known = np.full(velocity.shape, np.nan, np.float32)
    known[*traces.T] = velocity[*traces.T]
    times = np.unique(np.r_[: shape[-1] : 4, shape[-1] - 1])
    points = np.array([(*trace, time) for trace in traces for time in times])
    return WellScene(scene.noisy, velocity, known, points, velocity[*points.T])


def horizon_of(age: np.ndarray, point: Sequence[int]) -> np.ndarray:
    """The time in each trace at which `age` first reaches its value at a point, or NaN."""
    wanted = age[tuple(point)]
    index = np.maximum(np.argmax(age >= wanted, -1) - 1, 0)[..., None]
    above, below = (np.take_along_axis(age, index + k, -1)[..., 0] for k in (0, 1))
    crosses = (above <= wanted) & (wanted <= below)
    return np.where(crosses, index[..., 0] + (wanted - above) / (below - above), np.nan)


def strongest_event(image: np.ndarray, trace: tuple[int, ...]) -> tuple[int, ...]:
    """The point of the highest peak in the middle half of a trace."""
    quarter = image.shape[-1] // 4
    return (*trace, quarter + int(np.argmax(image[trace][quarter:-quarter])))


def with_moveout(image: Floats, offsets: int, most: float = 7.0) -> tuple[Floats, np.ndarray]:
    """Gathers of an image that dim with offset, and their moveout, whose sign changes with time.

    The moveout is parabolic, in samples, and given at the times of the flat events.
    """
    time, offset = np.arange(image.shape[-1]), np.linspace(0, 1, offsets)[:, None]
    moveout = most * offset**2 * np.sin(2 * np.pi * time / time.size)
    traces = [
        make_interp_spline(time, image, 5, axis=-1)(np.interp(time, time + each, time))
        for each in moveout
    ]
    return (np.stack(traces, -2) * (1 - 0.3 * offset**2)).astype(np.float32), moveout
