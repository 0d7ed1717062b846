"""napari hands its objects to plugins in proxies, which would confuse tests of identity."""

from __future__ import annotations

from typing import Any

from napari.components import ViewerModel
from napari.layers import Layer


def unwrapped(value: Any) -> Any:
    """A viewer or a layer itself, and anything else as it is."""
    return getattr(value, "__wrapped__", value) if isinstance(value, Layer | ViewerModel) else value
