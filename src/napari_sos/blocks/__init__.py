"""Any operation, on overlapping blocks: lazily, on one region, or from file to file.

This serves the package's own calls, widgets and commands, and is not public. As in the package
itself, the names in ``__init__.pyi`` are imported when first used.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
