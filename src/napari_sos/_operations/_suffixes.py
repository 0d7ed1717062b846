"""The kinds of file in which views are saved. The first suffix of each is the usual one."""

from pathlib import Path

from ._model import Look

IMAGE_FORMATS = {
    "SEG-Y": (".sgy", ".segy"),
    "Seismic Unix": (".su",),
    "RSF": (".rsf",),
    "NumPy": (".npy",),
    "Zarr": (".zarr",),
}
"""Those that the viewer offers."""

IMAGE_SUFFIXES = tuple(suffix for suffixes in IMAGE_FORMATS.values() for suffix in suffixes)

MICROGRAPH_FORMATS = {
    "TIFF": (".tif", ".tiff"),
    "OME-TIFF": (".ome.tif", ".ome.tiff"),
    "OME-Zarr": (".ome.zarr",),
}

SUFFIXES = {
    Look.HORIZON: (".csv", ".tsv", ".txt", ".dat", ".xyz", ".npy"),
    Look.MAP: (".csv", ".tsv", ".txt", ".dat", ".xyz", ".npy"),
    Look.FAULTS: (".txt", ".dat", ".csv", ".ts", ".obj"),
    Look.PLOT: (".csv",),
    Look.TABLE: (".csv",),
    Look.COLOURS: (".tif", ".tiff"),
    Look.SURFACE: (".obj",),
}
"""For what is not an image."""


def split_suffix(path: Path) -> tuple[str, str]:
    """Return a file's stem and its suffix, which may be of two parts, as ".ome.tif" is."""
    double = Path(path.stem).suffix.lower() in (".ome", ".xr")
    suffix = "".join(path.suffixes[-2:]) if double else path.suffix
    return path.name.removesuffix(suffix), suffix
