"""Descriptions of the operations: each module here lists its own in ``OPERATIONS``."""

from __future__ import annotations

import importlib
import pkgutil
from functools import cache

from ._model import Operation


@cache
def catalogue() -> dict[str, Operation]:
    """Every operation, by name."""
    names = (m.name for m in pkgutil.iter_modules(__path__) if not m.name.startswith("_"))
    modules = (importlib.import_module(f"{__name__}.{name}") for name in names)
    return {operation.name: operation for module in modules for operation in module.OPERATIONS}
