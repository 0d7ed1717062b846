"""A plot as a table."""

from __future__ import annotations

import csv
from pathlib import Path

import numpy as np

from ._model import Plot


def write_plot(path: Path, plot: Plot) -> None:
    """Curves as columns under their names, or else the picture's rows from the top."""
    with path.open("w", newline="", encoding="utf-8") as file:
        if plot.curves:
            curves = [np.atleast_1d(each) for each in plot.curves.values()]
            x = np.arange(len(curves[0])) if plot.x is None else plot.x
            csv.writer(file, lineterminator="\n").writerow([plot.x_label, *plot.curves])
            table = np.column_stack([x, *curves])
        else:
            table = plot.picture
        np.savetxt(file, table, fmt="%.8g", delimiter=",")
