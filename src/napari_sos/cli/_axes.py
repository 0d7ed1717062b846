"""Stacks whose file does not say what their axes are."""

from __future__ import annotations

import logging
import warnings

import numpy as np

from .._operations._model import Operation
from ..blocks._layout import doubtful_axis
from ..io._arrays.tiff import UNNAMED
from ..io.volume import Volume

_log = logging.getLogger("napari_sos")


def check_unnamed_axes(operation: Operation, volume: Volume) -> None:
    """Ask what the axes of a stack of intensities are, where one may well be of channels.

    A TIFF file is refused. NumPy's files have time last by convention, and get a warning.
    """
    is_tiff, shape = UNNAMED in volume.findings, volume.shape
    is_numpy = any(each[:2] == ("Format", "NumPy array") for each in volume.findings)
    if not (is_tiff or is_numpy) or volume.overrides or len(shape) < 3 or 4 in operation.ndims:
        return
    middle = tuple(slice(size // 2, size // 2 + 1) for size in shape[:-2])
    if (np.asarray(volume.data[middle]) < 0).any():  # amplitudes
        return
    axis = doubtful_axis(shape, range(len(shape)))
    examples = {3: "cyx or zyx", 4: "zcyx or tzyx"}.get(len(shape), "tzcyx")
    doubt = f"IN has shape {shape}, and does not say which axes are channels or time points"
    advice = f"give --axes, such as {examples}"
    if is_tiff and (axis is not None or sum(size > 1 for size in shape) > 3):
        raise ValueError(f"{doubt}: {advice}, or {','.join(volume.axes)}")
    if axis is not None:
        warnings.warn(
            f"{doubt}, so it is taken as {', '.join(volume.axes)}; {advice}", stacklevel=1
        )
    elif is_tiff:
        _log.info("IN is taken as one volume; if its planes are time points, give --axes tyx")
