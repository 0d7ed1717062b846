"""A table of columns as a CSV file."""

from __future__ import annotations

import csv
from pathlib import Path

import numpy as np

from ._model import Table


def write_table(path: Path, table: Table) -> None:
    """Write the columns under their names. Whole numbers keep every digit."""
    columns = [
        map(str if each.dtype.kind in "iu" else "{:.7g}".format, each.tolist())
        for each in map(np.asarray, table.values())
    ]
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(table)
        writer.writerows(zip(*columns, strict=True))
