"""The napari plugin. Its one public call is `run`, which does from a script what a widget does."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
