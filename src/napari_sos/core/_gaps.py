"""Arrays that hold NaN wherever there is no data."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ._field import Field
from ._fir import gaussian
from ._types import Floats


def with_gaps(field: Field) -> Floats:
    """The data, with NaN wherever there is none."""
    if field.live is None:
        return field.data
    return np.where(field.live, field.data, np.float32(np.nan))


def known_mean(values: Floats, sigma: float | Sequence[float]) -> Floats:
    """A Gaussian average of the values that are not NaN, and NaN where none is in reach."""
    unknown = np.isnan(values)
    if not unknown.any():
        return gaussian(values, sigma)
    share = gaussian((~unknown).astype(np.float32), sigma)
    share[share == 0] = np.nan
    return gaussian(np.where(unknown, np.float32(0), values), sigma) / share
