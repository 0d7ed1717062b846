"""Structure tensors: the local orientation and shape of an image's features (Hale, 2009)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._kernels import rows
from ._kernels.threads import run_all
from ._kernels.types import Floats, Mask
from ._shared import checks, windows
from ._shared.field import Field, prepare, real_array
from ._shared.progress import Progress, report
from ._tensors import eigen
from ._tensors.gradients import gradient_products
from ._tensors.tensor_field import PAIRS, Axis, TensorField

Sigma = float | Sequence[float]

SIGMA = 8.0
"""The usual window, in samples."""

_STEEPEST = 1e6
_SLOPES_AT_ONCE = 2**18


class StructureTensors:
    """The orientation and shape of an image's features at every sample.

    Made by `structure_tensors` or `from_normals`. Each attribute is computed when it is first
    read. Vector components are in array-axis order, and time is the last axis. All values are
    finite: where the image has no data they come from the data within the window, and where it
    has no gradient at all the layers count as flat and isotropic.

    ``tensors[10:20, :, 50:]`` gives the tensors of that part of the image.
    """

    def __init__(self, _field: TensorField, _ndim: int, _exponent: int = 0) -> None:
        self._field, self._ndim, self._exponent = _field, _ndim, _exponent

    @classmethod
    def from_normals(cls, u: ArrayLike) -> StructureTensors:
        """Tensors of perfectly planar layers.

        Parameters
        ----------
        u : array_like
            The normals, of shape ``image.shape + (image.ndim,)`` and of any length and sign.

        Returns
        -------
        StructureTensors
            With the eigenvalue 1 along `u`, and 0 within the layers.

        Examples
        --------
        >>> normals = np.broadcast_to([-1.0, 1.0], (30, 40, 2))
        >>> round(float(StructureTensors.from_normals(normals).dip[5, 5]))
        45
        """
        normals = real_array(u, "u")
        shape, ndim = normals.shape[:-1], normals.ndim - 1
        if ndim not in (2, 3) or normals.shape[-1] != ndim or normals.size == 0:
            raise ValueError(f"u must have shape (n, m, 2) or (n, m, k, 3), not {normals.shape}")
        normals = normals[tuple(slice(None if step else 1) for step in normals.strides[:-1])]
        peak = np.abs(normals).max(axis=-1, keepdims=True).astype(float)
        if not np.all(np.isfinite(peak) & (peak > 0)):
            raise ValueError("u has vectors that are zero, NaN or infinite, and so no direction")
        unit = np.zeros((3, *rows.three_axes(normals.shape[:-1])), np.float32)
        planar = np.moveaxis(normals / peak, -1, 0)
        unit[rows.components(ndim)] = planar.reshape(ndim, *unit.shape[1:])
        unit /= np.linalg.norm(unit, axis=0)
        entries = np.stack([unit[a] * unit[b] for a, b in PAIRS], axis=2)
        return cls(TensorField.from_entries(entries, rows.three_axes(shape)), ndim)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the image."""
        return tuple(self._field.shape[axis] for axis in rows.components(self._ndim))

    @property
    def ndim(self) -> int:
        """The number of axes of the image."""
        return self._ndim

    @cached_property
    def u(self) -> Floats:
        """Unit normals to the layers, ``shape + (ndim,)``, with ``u[..., -1] >= 0``."""
        return self._vectors(eigen.U)

    @cached_property
    def v(self) -> Floats:
        """The second eigenvectors, which in 2D run along the layers."""
        return self._vectors(eigen.V)

    @cached_property
    def w(self) -> Floats:
        """The third eigenvectors, in 3D only, which run along channels and fibres."""
        self._need_3d("w")
        return self._vectors(eigen.W)

    @cached_property
    def eigenvalues(self) -> np.ndarray:
        """Mean squared gradients along u, v and w, largest first: ``shape + (ndim,)``.

        They are float32, or float64 for amplitudes whose squares float32 cannot hold.
        """
        kind = np.float32 if abs(self._exponent) < 40 else np.float64
        return np.ldexp(np.moveaxis(self._values, 0, -1).astype(kind), 2 * self._exponent)

    @cached_property
    def isotropy(self) -> Floats:
        """The smallest eigenvalue over the largest."""
        return self._share(self._values[-1], blank=1)

    @cached_property
    def linearity(self) -> Floats:
        """The gap between the two smallest eigenvalues, over the largest."""
        return self._share(self._values[-2] - self._values[-1])

    @cached_property
    def planarity(self) -> Floats:
        """The gap between the two largest eigenvalues in 3D, over the largest; 0 in 2D.

        Isotropy, linearity and planarity sum to 1.
        """
        return self._share(self._values[0] - self._values[-2])

    @cached_property
    def dip(self) -> Floats:
        """Degrees between the layers and the horizontal, on the grid of samples.

        In 2D from -90 to 90, positive where time grows with the trace index. In 3D from 0 to 90.
        """
        u = self.u
        lateral = -u[..., 0] if self._ndim == 2 else np.hypot(u[..., 0], u[..., 1])
        return np.degrees(np.arctan2(lateral, u[..., -1]))

    @cached_property
    def azimuth(self) -> Floats:
        """The direction in which the layers go down, in degrees from axis 0 towards axis 1.

        From -180 to 180. In 2D it is 0 or 180.
        """
        sideways = 0 - self.u[..., 1] if self._ndim == 3 else np.float32(0)
        return np.degrees(np.arctan2(sideways, 0 - self.u[..., 0]))

    @cached_property
    def slopes(self) -> Floats:
        """Samples of time a step along each lateral axis, at most 1e6: ``shape + (ndim - 1,)``."""
        return np.divide(-self.u[..., :-1], np.maximum(self.u[..., -1:], 1 / _STEEPEST))

    def __getitem__(self, key: slice | tuple[slice, ...]) -> StructureTensors:
        slices = key if isinstance(key, tuple) else (key,)
        if len(slices) > self._ndim or not all(isinstance(each, slice) for each in slices):
            raise ValueError(f"tensors are cut by up to {self._ndim} slices, not by {key!r}")
        spans = [range(n) for n in self._field.shape]
        for axis, each in zip(rows.components(self._ndim), slices, strict=False):
            spans[axis] = spans[axis][each]
        if not all(span and span.step == 1 for span in spans):
            raise ValueError(f"a slice of tensors cannot be empty or have a step: {key!r}")
        return StructureTensors(self._field.part(*spans), self._ndim, self._exponent)

    def __repr__(self) -> str:
        return f"<StructureTensors of an image of shape {self.shape}>"

    def __reduce__(self) -> tuple[Any, ...]:
        """Leave behind the attributes that were computed, which are far larger than the field."""
        return StructureTensors, (self._field, self._ndim, self._exponent)

    @cached_property
    def _values(self) -> Floats:
        return self._planes(eigen.VALUES)[: self._ndim]

    def _slopes_along(self, axes: Sequence[int], steepest: float) -> list[Floats]:
        """New arrays of the slopes along these axes, made a few planes at a time."""
        field, out = self._field, [np.empty(self.shape, np.float32) for _ in axes]
        size = max(1, _SLOPES_AT_ONCE // out[0][0].size)

        def fill(start: int) -> None:
            span = range(field.shape[0])[start : start + size]
            u = replace(field, first=field.first.part(span)).eigen(eigen.U)
            u = u[..., 1 : field.length + 1]
            up = np.minimum(-u[2], -1 / _STEEPEST)
            for axis, each in zip(axes, out, strict=True):
                part = each.reshape(field.shape)[start : start + size]
                np.clip(np.divide(u[axis], up, out=part), -steepest, steepest, out=part)

        run_all(fill, range(0, field.shape[0], size))
        return out

    def _slopes(self, axis: int, steepest: float) -> Floats:
        return self._slopes_along([axis], steepest)[0]

    def _slopes_at_nodes(self, steepest: float) -> list[Floats]:
        """Along each lateral axis, on the coarse grid of `_field`: (node, node, time)."""
        first, second = (Axis(count, count) for count in self._field.nodes.shape[:2])
        on_nodes = StructureTensors(replace(self._field, first=first, second=second), 3)
        return on_nodes._slopes_along(range(self._ndim - 1), steepest)

    def _planes(self, which: int) -> Floats:
        return self._field.eigen(which)[..., 1 : self._field.length + 1].reshape(3, *self.shape)

    def _vectors(self, which: int) -> Floats:
        return np.moveaxis(self._planes(which)[:: 4 - self._ndim], 0, -1)

    def _share(self, part: Floats, blank: float = 0) -> Floats:
        largest = self._values[0]
        return np.divide(part, largest, out=np.full(self.shape, blank, "f4"), where=largest > 0)

    def _need_3d(self, name: str) -> None:
        if self._ndim != 3:
            raise AttributeError(f"{name} exists in 3D only, and these tensors are {self._ndim}D")

    def _keeping(self, axes: tuple[int, ...]) -> StructureTensors:
        """The tensors of the image without its other axes, which have length 1."""
        if len(axes) == self._ndim:
            return self
        shape = rows.three_axes(tuple(self.shape[axis] for axis in axes))
        held = rows.components(self._ndim)
        source = dict(zip(rows.components(len(axes)), (held[a] for a in axes), strict=True))
        old, new = self._field.entries(), np.zeros((*shape[:2], 6, shape[2]), np.float32)
        for entry, (a, b) in enumerate(PAIRS):
            if a in source and b in source:
                new[:, :, entry] = old[:, :, PAIRS.index((source[a], source[b]))].reshape(shape)
        return StructureTensors(TensorField.from_entries(new, shape), len(axes), self._exponent)


def structure_tensors(
    image: ArrayLike,
    sigma: Sigma = SIGMA,
    *,
    gradient_sigma: Sigma = 1.0,
    mute: bool = True,
    progress: Progress | None = None,
) -> StructureTensors:
    """Estimate the orientation and shape of an image's features.

    Each tensor is the outer product of the gradient with itself, averaged in a Gaussian window.
    The estimate is of one orientation: where two cross it gives a blend, led by the stronger, and
    within about `sigma` of a fault it is bent by the fault.

    Parameters
    ----------
    image : array_like
        A 2D or 3D image, time last.
    sigma : float or sequence of float
        The window, in samples: one number, or one per axis. Larger is steadier in noise, and
        smaller follows tighter folds.
    gradient_sigma : float or sequence of float
        The Gaussian whose derivative is the gradient: one number, or one per axis.
    mute : bool
        Whether runs of zeros at the ends of traces are no data.
    progress : callable, optional
        Called with the share done, from 0 to 1. Raise from it to cancel.

    Returns
    -------
    StructureTensors
        The dip, the slopes and the shape at every sample, which filters take as a `guide`.

    References
    ----------
    .. [1] Hale, D., 2009, "Structure-oriented smoothing and semblance": CWP Report 635, equations 1
           to 3, 22 and 25.

    Examples
    --------
    >>> trace, time = np.mgrid[:60, :80]
    >>> tensors = structure_tensors(np.cos(0.6 * (time - 0.5 * trace)))
    >>> round(float(tensors.slopes[30, 40, 0]), 2)
    0.5
    """
    array = real_array(image)
    if array.ndim not in (2, 3):
        raise ValueError(f"image must be 2D or 3D, but has shape {array.shape}")
    report(progress, 0.0)
    field = prepare(array, mute=mute, squeeze=False, centre=True)
    return estimate_field(field, sigma, gradient_sigma, progress)


def tensors_for(
    field: Field,
    guide: ArrayLike | StructureTensors | None,
    *,
    sigma: Sigma = SIGMA,
    mute: bool = True,
    progress: Progress | None = None,
) -> StructureTensors:
    """The tensors that steer a filter of ``field.data``: the guide's, or else the image's own."""
    if isinstance(guide, StructureTensors):
        checks.same_shape("guide", guide.shape, field.shape)
        return guide._keeping(field.axes)
    return estimate_field(guide_field(field, guide, mute), sigma, 1.0, progress)


def guide_field(field: Field, guide: ArrayLike | StructureTensors | None, mute: bool) -> Field:
    """The image in which to look for faults: the guide if that is an image, or else `field`."""
    if guide is None or isinstance(guide, StructureTensors):
        return field
    array = real_array(guide, "guide")
    checks.same_shape("guide", array.shape, field.shape)
    squeeze = field.data.ndim < array.ndim
    return prepare(array, "guide", ndims=[array.ndim], mute=mute, squeeze=squeeze)


def field_sigmas(name: str, value: Sigma, field: Field) -> list[float]:
    """From one sigma for all of the image's axes, or one for each, to those of ``field.data``."""
    return [checks.per_axis(name, value, len(field.shape))[axis] for axis in field.axes]


def estimate_field(
    field: Field,
    sigma: Sigma,
    gradient_sigma: Sigma,
    progress: Progress | None = None,
    weights: Floats | None = None,
) -> StructureTensors:
    """The tensors of ``field.data``, whose gradients count by `weights`, and not at all in gaps."""
    sigmas = field_sigmas("sigma", sigma, field)
    gradient_sigmas = field_sigmas("gradient_sigma", gradient_sigma, field)
    data, trust = field.data, weights
    if field.live is not None:
        data, trust = _bridge_gaps(data, field.live, np.maximum(gradient_sigmas, 0.7).tolist())
        if weights is not None:
            trust *= weights
    tensors = estimate(data, sigmas, gradient_sigmas, trust, progress)
    tensors._exponent = field.exponent
    return tensors


def estimate(
    data: Floats,
    sigma: Sigma = SIGMA,
    gradient_sigma: Sigma = 1.0,
    trust: np.ndarray | None = None,
    progress: Progress | None = None,
) -> StructureTensors:
    """The tensors of finite data near 1, with each sample's gradient weighted by `trust`."""
    shape = rows.three_axes(data.shape)
    sigmas = np.zeros((2, 3))
    sigmas[0, rows.components(data.ndim)] = sigma
    sigmas[1, rows.components(data.ndim)] = gradient_sigma
    image = np.require(data, np.float32, ["C", "W"]).reshape(shape)
    weights = None if trust is None else np.require(trust, np.float32, ["C", "W"]).reshape(shape)
    field = gradient_products(image, sigmas[0].tolist(), sigmas[1].tolist(), weights, progress)
    return StructureTensors(field, data.ndim)


def _bridge_gaps(data: Floats, live: Mask, sigmas: Sequence[float]) -> tuple[Floats, Floats]:
    """Data without steps at its gaps, and how far each gradient can be trusted.

    Leaving out every gradient that touches a gap would leave none where gaps are scattered.
    """
    trust = windows.gaussian(live.astype(np.float32), sigmas)
    filled = windows.gaussian(data, sigmas)
    filled /= np.maximum(trust, 1e-20)
    np.copyto(filled, data, where=live)
    for _ in range(4):
        trust *= trust
    trust *= live
    return filled, trust
