"""Angles of structure tensors in the world, and those of fibres."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._kernels import rows
from .._kernels.types import Floats
from ..tensors import StructureTensors
from .tensor_field import PAIRS

CONVENTIONS = {"counterclockwise": (-90, 90), "clockwise": (-90, 90), "compass": (0, 180)}
"""The range of a fibre's angle in each."""


def in_world(tensors: StructureTensors, spacing: Sequence[float]) -> StructureTensors:
    """The same tensors with their gradients for each unit of length, and not for each sample."""
    scale = np.zeros(3)
    scale[rows.components(tensors.ndim)] = np.divide(min(spacing), spacing)
    field = tensors._field
    nodes = rows.allocate((*field.nodes.shape[:-1], field.length))
    weights = np.array([[scale[a] * scale[b]] for a, b in PAIRS], np.float32)
    np.multiply(field.nodes, weights, out=nodes)
    return StructureTensors(replace(field, nodes=nodes), tensors.ndim, tensors._exponent)


def in_convention(counterclockwise: np.ndarray, convention: str) -> np.ndarray:
    """From degrees counterclockwise from the horizontal, of any number of turns."""
    turned = {"clockwise": -counterclockwise, "compass": 90 - counterclockwise}
    low = CONVENTIONS[convention][0]
    return (turned.get(convention, counterclockwise) - low) % 180 + low


def fibre_direction(tensors: StructureTensors) -> Floats:
    """Return the unit vectors along which the image changes least."""
    return tensors.v if tensors.ndim == 2 else tensors.w


def fibre_angle(tensors: StructureTensors, convention: str) -> Floats:
    """As it is seen with the last axis to the right, and the one before it downwards."""
    along = fibre_direction(tensors)
    return in_convention(np.degrees(np.arctan2(-along[..., -2], along[..., -1])), convention)


def coherency(tensors: StructureTensors) -> Floats:
    """The difference of the two smallest eigenvalues, over their sum."""
    across, along = tensors._values[-2:]
    both = across + along
    return np.divide(across - along, both, out=np.zeros(both.shape, "f4"), where=both > 0).clip(
        0, 1
    )


def contrast(tensors: StructureTensors) -> Floats:
    """The RMS gradient, times the coherency: how much of a fibre there is, on no fixed scale."""
    return np.sqrt(np.maximum(tensors._values.sum(0), 0)) * coherency(tensors)


def trend(tensors: StructureTensors) -> Floats:
    """The way in which a fibre goes down, in degrees from axis 0 towards axis 1."""
    w = tensors.w
    down = np.where(w[..., 2] < 0, np.float32(-1), np.float32(1))
    return np.degrees(np.arctan2(down * w[..., 1], down * w[..., 0]))


def plunge(tensors: StructureTensors) -> Floats:
    """Degrees between a fibre and the plane of the first two axes."""
    w = tensors.w
    return np.degrees(np.arctan2(np.abs(w[..., 2]), np.hypot(w[..., 0], w[..., 1])))


def from_north(angle: Floats, bearings: Sequence[float]) -> Floats:
    """From degrees from axis 0 towards axis 1, to degrees clockwise from north."""
    way = 1 if (bearings[1] - bearings[0]) % 360 < 180 else -1
    return (np.float32(bearings[0] % 360) + way * angle) % 360
