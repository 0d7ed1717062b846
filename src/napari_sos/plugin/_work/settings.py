"""Checking what made a result, before it is saved and again before it is believed.

An operation is looked up by name, and each setting must be a plain value of the kind that the
operation's description gives. The function itself checks ranges, if it is run again.
"""

from __future__ import annotations

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from ..._operations import catalogue
from ..._operations._model import (
    Choice,
    Dip,
    Flag,
    Horizon,
    Image,
    Number,
    Parameter,
    Points,
    Wells,
)
from ..._operations._well_options import WELL_KEYWORDS
from ...io._overrides import OVERRIDES, checked
from .._layers.record import Origin, Record
from .._run.request import is_paths


def check_record(record: Record) -> None:
    if (operation := catalogue().get(record.operation)) is None:
        raise ValueError(f"this version has no operation {record.operation!r}")
    views = [view.name for view in operation.views]
    if not record.views or not set(record.views) <= set(views):
        raise ValueError(f"{operation.name} has the views {views}, not {list(record.views)}")
    parameters = {each.name: each for each in operation.parameters}
    known = {*parameters, *operation.defaults} - {"progress"}
    if any(isinstance(each, Wells) for each in operation.parameters):
        known.update(WELL_KEYWORDS)
    for name, value in record.arguments.items():
        if name not in known:
            raise ValueError(f"{operation.name} has no setting {name!r}")
        if not _suits(parameters.get(name), value):
            raise ValueError(f"{name} of {operation.name} cannot be {value!r:.60}")
    for origin in record.origins:
        if origin.record:
            check_record(origin.record)


def checked_overrides(overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Keywords of `read`."""
    for name in overrides.keys() - {each.name for each in OVERRIDES}:
        raise ValueError(f"a file is not read with {name!r}")
    options = checked(**overrides)
    return {name: getattr(options, name) for name in overrides}


def _suits(parameter: Parameter | None, value: Any) -> bool:
    if value is None:
        return True
    word = value if isinstance(value, str) else ...
    match parameter:
        case Flag():
            return isinstance(value, bool | np.bool_) or (_are_numbers(value) and value in (0, 1))
        case Number():
            return word in parameter.words.values() or _are_numbers(value)
        case Choice():  # several numbers are no choice, but may be eigenvalues
            return word in parameter.choices or _are_numbers(value)
        case Points() | Dip():
            return _are_numbers(value)
        case Image() if word is not ...:
            return word in parameter.words.values()
        case Horizon(several=True) if isinstance(value, list):
            return all(isinstance(each, Origin) or _are_numbers(each) for each in value)
        case Image() | Horizon() | Wells():
            files = isinstance(parameter, Wells) and is_paths(value)
            return isinstance(value, Origin) or files or _are_numbers(value)
    if isinstance(value, Mapping):  # the position of a well
        return all(isinstance(key, str) and _are_numbers(each) for key, each in value.items())
    return isinstance(value, str) or _are_numbers(value)


def _are_numbers(value: Any) -> bool:
    if isinstance(value, np.ndarray | np.generic):
        return value.dtype.kind in "biuf"
    if isinstance(value, list | tuple):
        return all(each is None or _are_numbers(each) for each in value)
    return isinstance(value, Real)
