"""A surface of triangles, such as that of a salt body."""

from __future__ import annotations

import os
import re
from pathlib import Path

import numpy as np

from .._atomic import replacing
from ..volume import Volume
from .faults import _Survey

MESH_SUFFIXES = (".obj", ".ts")


def write_mesh(
    path: str | os.PathLike[str], vertices: np.ndarray, triangles: np.ndarray, like: Volume | None
) -> None:
    """As Wavefront or GOCAD, in the places that faults are given: x, y and time downwards.

    The vertices are indices of a cube with time last, and without `like` they are written so.
    """
    path = Path(path)
    if (suffix := path.suffix.lower()) not in MESH_SUFFIXES:
        raise ValueError(f"a surface is written as {' or '.join(MESH_SUFFIXES)}, not {path.name}")
    if vertices.shape[1] != 3:
        raise ValueError(f"a surface needs three axes to be written, not {vertices.shape[1]}")
    places = vertices if like is None else _Survey(like)(vertices)[:, 2:]
    with replacing(path) as draft, draft.open("w", encoding="ascii", newline="\n") as file:
        if suffix == ".obj":
            np.savetxt(file, places, fmt="v %.3f %.3f %.3f")
            np.savetxt(file, triangles + 1, fmt="f %d %d %d")
            return
        name = re.sub(r"\W", "_", path.stem, flags=re.ASCII)
        file.write(f"GOCAD TSurf 1\nHEADER {{\nname:{name}\n}}\n")
        file.write("GOCAD_ORIGINAL_COORDINATE_SYSTEM\nNAME Default\nZPOSITIVE Depth\n")
        file.write("END_ORIGINAL_COORDINATE_SYSTEM\nTFACE\n")
        np.savetxt(file, np.c_[1 : len(places) + 1, places], fmt="VRTX %d %.3f %.3f %.3f")
        np.savetxt(file, triangles + 1, fmt="TRGL %d %d %d")
        file.write("END\n")
