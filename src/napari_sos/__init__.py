"""Structure-oriented filtering of 2D and 3D images, seismic first.

The names in ``__init__.pyi`` are the public calls. Each is imported when it is first used, so
importing the package costs nothing and brings in neither napari nor Qt.
"""

from typing import Any

import lazy_loader

__version__ = "0.1.0"

_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> Any:
    value = _load(name)
    if name in __all__:
        from .blocks import lazy_aware

        value = lazy_aware(value)
    globals()[name] = value
    return value
