"""Stacks whose file does not say what their axes are."""

from __future__ import annotations

import logging
import warnings

import numpy as np

from .._operations._model import Operation
from ..io._arrays.tiff import UNNAMED
from ..io.volume import Volume
from ._layout import doubtful_axis

_log = logging.getLogger("napari_sos")
_EXAMPLES = {3: "cyx or zyx", 4: "zcyx or tzyx"}


def check_unnamed_axes(operation: Operation, volume: Volume, *, command: bool = False) -> None:
    """Warn of a stack of intensities one of whose axes may well be of channels.

    A command refuses such a TIFF file. NumPy's files have time last by convention, and are run.
    """
    is_tiff, shape = UNNAMED in volume.findings, volume.shape
    is_numpy = any(each[:2] == ("Format", "NumPy array") for each in volume.findings)
    if not (is_tiff or is_numpy) or volume.overrides or len(shape) < 3 or 4 in operation.ndims:
        return
    middle = tuple(slice(size // 2, size // 2 + 1) for size in shape[:-2])
    if (np.asarray(volume.data[middle]) < 0).any():  # amplitudes
        return
    is_hyperstack = is_tiff and sum(size > 1 for size in shape) > 3
    if not is_hyperstack and doubtful_axis(shape, range(len(shape))) is None:
        if command and is_tiff:
            _log.info("IN is taken as one volume; if its planes are time points, give --axes tyx")
        return
    doubt = f"the file has shape {shape}, and does not say which axes are channels or time points"
    how = "give --axes" if command else "give read its axes"
    advice = f"{how}, such as {_EXAMPLES.get(len(shape), 'tzcyx')}"
    if command and is_tiff:
        raise ValueError(f"{doubt}: {advice}, or {','.join(volume.axes)}")
    warnings.warn(f"{doubt}, so it is taken as {', '.join(volume.axes)}; {advice}", stacklevel=4)
