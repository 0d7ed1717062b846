"""Whether a window can be opened."""

from __future__ import annotations

import subprocess
import sys

# In a process of its own, since Qt aborts where it finds no display or lacks a library.
_PROBE = """
from qtpy.QtGui import QGuiApplication, QOpenGLContext
application = QGuiApplication([])
if application.platformName() == "offscreen" or not QOpenGLContext().create():
    raise SystemExit("there is no OpenGL")
"""


def why_no_window() -> str | None:
    """What stops a napari window from opening here, if anything does."""
    probe = subprocess.run([sys.executable, "-c", _PROBE], capture_output=True, text=True)
    if probe.returncode == 0:
        return None
    lines = probe.stderr.strip().splitlines() or ["Qt did not start"]
    if any("could not connect to display" in line for line in lines):
        return "there is no display"
    return lines[-1] if lines[0].startswith("Traceback") else lines[0]
