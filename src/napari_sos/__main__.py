"""``python -m napari_sos`` is the ``napari-sos`` command."""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main())
