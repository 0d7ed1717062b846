"""TIFF images and stacks."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from .._lazy import LARGE
from .._records import File, Unreadable
from ..volume import Finding, Volume
from .plain import check_image, stored_array
from .tiff_metadata import described
from .tiff_pages import Pages
from .view import Packing

TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
UNNAMED = Finding(
    "Axes", "not named", "taken as seismic; if it is a micrograph, set axes, such as zyx or cyx"
)
_MOST_INFLATION = 5000
"""How many times its size a compressed TIFF may claim to hold."""


def read_tiff(file: File, lazy: bool | None = None) -> Volume:
    """Open the first series of a TIFF file, stacked with the others that are like it."""
    import tifffile

    try:
        with tifffile.TiffFile(file.path) as tiff:
            first = tiff.series[0]
            dtype = np.dtype(first.dtype).newbyteorder(tiff.byteorder)
            alike = [e for e in tiff.series if (e.shape, e.dtype) == (first.shape, first.dtype)]
            others = [e for e in tiff.series if e.shape != first.shape or e.dtype != first.dtype]
            unread = [each for each in others if not each.keyframe.is_reduced]
            no_data = first.keyframe.tags.valueof("GDAL_NODATA")
            packing = Packing(fills=(float(no_data),) if no_data else ())
            shape = (len(alike), *first.shape)[len(alike) == 1 :]
            stays = first.nbytes > LARGE if lazy is None else lazy
            if first.dataoffset is not None and len(alike) == 1 and not no_data:
                data: Any = stored_array(file, first.dataoffset, shape, dtype)
            elif first.nbytes * len(alike) > max(_MOST_INFLATION * file.size, 1 << 26):
                raise Unreadable(f"it claims a shape of {shape} in {file.size} bytes")
            elif stays and len(alike) == 1 and not no_data and (pages := Pages.of(file, first)):
                check_image(shape, dtype)
                data = pages
            else:
                check_image(shape, dtype)
                data = np.empty((len(alike), *first.shape), first.dtype)
                for page, each in zip(data, alike, strict=True):
                    page[...] = each.asarray()
                data = packing.unpack(data.reshape(shape))
            findings = [Finding("Format", "TIFF"), Finding("Sample format", dtype.name)]
            if len(alike) > 1:
                findings.append(
                    Finding("Pages", str(len(alike)), "written one by one, and stacked")
                )
            if unread:
                reason = f"their shape or type is not that of the first, {first.shape} {dtype.name}"
                findings.append(Finding("Unread", f"{len(unread)} further images", reason, True))
            if volume := described(tiff, data, findings):
                return volume
    except OSError:
        raise
    except Exception as error:  # tifffile and its codecs raise many kinds
        raise Unreadable(f"it cannot be read as TIFF: {error}") from error
    if len(shape) > 2:
        findings.append(UNNAMED)
    return Volume(data, unit="", findings=tuple(findings))


def tiff_calibration(path: Path) -> Volume | None:
    """Return a micrograph's first series with no samples read, or None if the file is not one."""
    import tifffile

    try:
        with tifffile.TiffFile(path) as tiff:
            return described(tiff, np.broadcast_to(np.float32(0), tiff.series[0].shape), [])
    except Exception:  # tifffile raises many kinds
        return None
