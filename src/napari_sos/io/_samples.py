"""The sample formats of SEG-Y, to and from arrays."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike


class Format(NamedTuple):
    """A way to store a sample."""

    code: int
    name: str
    size: int
    dtype: str
    """What it is read as."""


FORMATS = {
    each.code: each
    for each in (
        Format(1, "ibm32", 4, "f4"),
        Format(2, "int32", 4, "i4"),
        Format(3, "int16", 2, "i2"),
        Format(5, "float32", 4, "f4"),
        Format(6, "float64", 8, "f8"),
        Format(7, "int24", 3, "i4"),
        Format(8, "int8", 1, "i1"),
        Format(9, "int64", 8, "i8"),
        Format(10, "uint32", 4, "u4"),
        Format(11, "uint16", 2, "u2"),
        Format(12, "uint64", 8, "u8"),
        Format(15, "uint24", 3, "u4"),
        Format(16, "uint8", 1, "u1"),
    )
}
BY_NAME = {each.name: each for each in FORMATS.values()}
IBM, FLOAT32, FLOAT64 = FORMATS[1], FORMATS[5], FORMATS[6]
WIDE_IBM = IBM._replace(dtype="f8")
"""For IBM floats beyond the range of float32."""

_TOP = np.arange(256)
_IBM_SCALES = np.where(_TOP < 128, 1, -1) * np.exp2(4.0 * (_TOP % 128 - 64) - 24)
"""By the first byte of an IBM float, the value of the last bit of its fraction."""
_LARGEST = float(np.finfo(np.float32).max)


class Unrepresentable(Exception):
    """A format cannot hold a value."""


def plain(dtype: DTypeLike) -> Format:
    """The format of a NumPy dtype, for files that are not SEG-Y."""
    dtype = np.dtype(dtype)
    return Format(0, dtype.name, dtype.itemsize, dtype.str[1:])


def decode(raw: np.ndarray, format: Format, order: str, out: np.ndarray) -> None:
    """Rows of bytes to rows of samples. `order` is ">" or "<"."""
    if format.code == IBM.code:
        # segyio's conversion takes every fraction to be normalised, and misreads the others.
        bits = raw.view(f"{order}u4").astype(np.uint32)
        scales = _IBM_SCALES
        if out.dtype == np.float32:
            scales = scales.clip(-_LARGEST, _LARGEST).astype(np.float32)
        scale = scales.take(bits >> 24, mode="wrap")
        bits &= 0xFFFFFF
        out[...] = bits.view(np.int32)
        with np.errstate(over="ignore", under="ignore"):
            out *= scale
    elif format.size == 3:
        triples = raw.reshape(len(raw), -1, 3)
        words = np.zeros((*triples.shape[:2], 4), np.uint8)
        words[..., :3] = triples if order == ">" else triples[..., ::-1]
        np.right_shift(words.view(f">{format.dtype}")[..., 0], 8, out=out)
    else:
        out[...] = raw.view(order + format.dtype)


def encode(samples: np.ndarray, format: Format, order: str) -> np.ndarray:
    """Rows of samples to rows of bytes. Floats are rounded; integers must fit."""
    if format.code == IBM.code:
        return _ibm_bits(samples).astype(f"{order}u4", order="C").view(np.uint8)
    with np.errstate(over="ignore", invalid="ignore"):
        stored = np.ascontiguousarray(samples, order + format.dtype)
    if stored.dtype.kind == "f":
        if samples.dtype.itemsize > format.size and (np.isinf(stored) > np.isinf(samples)).any():
            raise Unrepresentable(f"values too large for {format.name}")
    elif stored.dtype.kind != "b":
        low = -(1 << 8 * format.size - 1) if stored.dtype.kind == "i" else 0
        if not low <= int(samples.min()) <= int(samples.max()) < low + (1 << 8 * format.size):
            raise Unrepresentable(f"values outside the range of {format.name}")
    raw = stored.view(np.uint8)
    if format.size == 3:
        words = raw.reshape(len(raw), -1, 4)
        return (words[..., 1:] if order == ">" else words[..., :3]).reshape(len(raw), -1)
    return raw


def _ibm_bits(samples: np.ndarray) -> np.ndarray:
    """The nearest IBM floats."""
    if not np.isfinite(samples).all():
        raise Unrepresentable("NaN or infinite values, which IBM floats cannot hold")
    fraction, power = np.frexp(samples.astype(np.result_type(samples, np.float32), copy=False))
    exponent = (power + 3) >> 2
    whole = np.rint(np.ldexp(np.abs(fraction), 24 + power - 4 * exponent)).astype(np.uint32)
    carried = whole == 1 << 24
    whole[carried] = 1 << 20
    exponent += 64
    exponent += carried
    if exponent.max() > 127:
        raise Unrepresentable("values too large for IBM floats")
    whole |= exponent.astype(np.uint32) << 24
    whole[(exponent < 0) | (fraction == 0)] = 0
    whole |= np.signbit(fraction).astype(np.uint32) << 31
    return whole


def doubt(raw: np.ndarray, format: Format, order: str) -> str | None:
    """Why 4-byte floats look as if they were of the other kind, if they do.

    The fraction of an IBM float does not start with a zero hexadecimal digit. Those same bits of
    an IEEE float are zero one time in sixteen.
    """
    if format.code not in (IBM.code, FLOAT32.code):
        return None
    bits = raw.view(f"{order}u4").ravel()
    bits = bits[bits & 0x7FFFFFFF != 0]
    if format.code == IBM.code:
        bits = bits[bits & 0xFFFFFF != 0]
    odd = np.count_nonzero(bits & 0xF00000 == 0)
    if format.code == IBM.code and odd > max(2, len(bits) / 50):
        return (
            f"{odd / len(bits):.0%} of the values are not normalised as IBM floats; "
            "if they are IEEE floats, set sample_format to float32"
        )
    if format.code == FLOAT32.code and not odd:
        different = np.unique(bits[:20_000])
        if len(different) > 1000 and len(np.unique(different >> 24 & 127)) > 2:
            return (
                "the values have the bit patterns of IBM floats; if so, set sample_format to ibm32"
            )
    return None
