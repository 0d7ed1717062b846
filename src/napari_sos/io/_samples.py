"""The sample formats of SEG-Y, to and from arrays."""

from __future__ import annotations

from typing import NamedTuple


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
