"""Semblance in windows that follow the image's axes, or its slopes."""

from __future__ import annotations

import itertools

import numpy as np

from ._kernels import rows
from ._kernels.jit import bare_kernel
from ._kernels.simd import LANES, load, total
from ._kernels.threads import in_parallel
from ._kernels.types import Floats
from ._shared.field import Field
from ._shared.progress import Progress, report
from ._shared.windows import average, window_taps

WINDOWS = ("exponential", "gaussian", "boxcar")

_PHASES = 64
"""Fractions of a sample in the table: a time is then off by under 0.01 samples."""


def conventional(field: Field, inner: float, window: str) -> tuple[Floats, Floats]:
    """The squared sum and the sum of squares of neighbouring traces at equal times."""
    lateral = field.data.shape[:-1]
    return _sums(field, [*(window_taps(window, inner, n) for n in lateral), np.ones(1)])


def of_sequence(field: Field, inner: float, window: str) -> tuple[Floats, Floats]:
    """The same sums of neighbouring samples of a sequence."""
    return _sums(field, [window_taps(window, inner, field.data.size)])


def _sums(field: Field, windows: list[np.ndarray]) -> tuple[Floats, Floats]:
    data = field.data
    numerator = average(data, windows) ** 2
    if field.live is not None:
        numerator /= np.maximum(average(field.live.astype(np.float32), windows), 1e-20)
    return numerator, average(data * data, windows)


def along_slopes(
    field: Field, slopes: Floats, inner: float, window: str, progress: Progress | None
) -> tuple[Floats, Floats]:
    """The same sums along the plane of the local slopes, through sinc-interpolated traces."""
    shape = rows.three_axes(field.data.shape)
    taps = [window_taps(window, inner, n) for n in shape[:2]]
    offsets = np.array(list(itertools.product(*(np.arange(len(t)) - len(t) // 2 for t in taps))))
    weights = np.outer(*taps).ravel().astype(np.float32)
    traces = np.pad(field.data.reshape(shape), ((0, 0), (0, 0), (LANES, LANES)), mode="edge")
    live = np.array(field.live_mask).reshape(shape)
    both = np.zeros((*shape, 2), np.float32)
    both[..., : slopes.shape[-1]] = slopes.reshape(*shape, -1)
    numerator, denominator = np.zeros(shape, np.float32), np.zeros(shape, np.float32)
    arguments = (traces, live, both, offsets, weights, _sinc_table(), numerator, denominator)
    rounds = np.array_split(
        np.arange(shape[0]), min(shape[0], 1 + live.size * len(weights) // 10**8)
    )
    for done, planes in enumerate(rounds, 1):
        in_parallel(_slope_sums, len(planes), *arguments, int(planes[0]))
        report(progress, done / len(rounds))
    return numerator.reshape(field.data.shape), denominator.reshape(field.data.shape)


def _sinc_table() -> Floats:
    """Eight taps of a Lanczos-windowed sinc for each fraction of a sample."""
    x = np.arange(-3, 5) - np.linspace(0, 1, _PHASES + 1)[:, None]
    taps = np.sinc(x) * np.sinc(x / 4)
    return (taps / taps.sum(axis=1, keepdims=True)).astype(np.float32)


@bare_kernel
def _slope_sums(
    traces: Floats,
    live: np.ndarray,
    slopes: Floats,
    offsets: np.ndarray,
    weights: Floats,
    table: Floats,
    numerator: Floats,
    denominator: Floats,
    start: int,
    first: int,
    last: int,
) -> None:
    n0, n1, length = live.shape
    for i in range(start + first, start + last):
        for j in range(n1):
            for k in range(length):
                count = stack = power = 0.0
                for n in range(len(weights)):
                    di, dj = offsets[n, 0], offsets[n, 1]
                    a, b = i + di, j + dj
                    time = k + slopes[i, j, k, 0] * di + slopes[i, j, k, 1] * dj
                    inside = 0 <= a < n0 and 0 <= b < n1 and -0.01 <= time <= length - 0.99
                    if inside and live[a, b, int(time + 0.5)]:
                        whole = int(time)
                        phase = max(int((time - whole) * _PHASES + 0.5), 0)
                        at = (a * n1 + b) * traces.shape[2] + whole + LANES - 3
                        value = total(load(traces, at) * load(table, phase * LANES))
                        count += weights[n]
                        stack += weights[n] * value
                        power += weights[n] * value * value
                if count:
                    numerator[i, j, k], denominator[i, j, k] = stack * stack / count, power
