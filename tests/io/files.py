"""Small SEG-Y and SU files with any quirk, put together from the standard and not by our writer."""

import math
import struct
from itertools import product

import numpy as np

TYPES = {
    2: "i4",
    3: "i2",
    5: "f4",
    6: "f8",
    8: "i1",
    9: "i8",
    10: "u4",
    11: "u2",
    12: "u8",
    16: "u1",
}
CODES = (1, 2, 3, 5, 6, 7, 8, 9, 10, 11, 12, 15, 16)


def cube(shape=(4, 5, 12), seed=0, signed=True):
    """Small whole numbers, which every sample format holds exactly."""
    values = np.random.default_rng(seed).integers(1, 100, shape).astype(np.float32)
    return values * np.where(values % 3, 1, -1).astype(np.float32) if signed else values


def ibm(value):
    """The bits of an IBM float."""
    if value == 0:
        return 0
    exponent = math.floor(math.log2(abs(value)) / 4) + 1
    return (value < 0) << 31 | (exponent + 64) << 24 | int(abs(value) / 16.0**exponent * 2**24)


def stored(samples, code, order):
    if code == 1:
        return b"".join(struct.pack(order + "I", ibm(float(value))) for value in samples)
    if code in (7, 15):
        name = "big" if order == ">" else "little"
        return b"".join(int(value).to_bytes(3, name, signed=code == 7) for value in samples)
    return np.asarray(samples).astype(order + TYPES[code]).tobytes()


def packed(size, fields, order, first=1):
    """Fields are {byte: value} for 4-byte integers, or {byte: (struct code, value)}."""
    block = bytearray(size)
    for byte, value in fields.items():
        kind, value = value if isinstance(value, tuple) else ("i", value)
        struct.pack_into(order + kind, block, byte - first, value)
    return bytes(block)


def placed(data, inlines=None, crosslines=None, offsets=None, at=(189, 193)):
    """The traces of a cube or prestack volume as (fields, samples), in inline order."""
    given = (inlines, crosslines, offsets)
    usual = [range(10, 10**6), range(200, 10**6), range(100, 10**6, 50)]
    numbers = [each if mine is None else mine for each, mine in zip(usual, given, strict=True)]
    return [
        ({b: n[i] for b, n, i in zip((*at, 37), numbers, index, strict=False)}, data[index])
        for index in product(*map(range, data.shape[:-1]))
    ]


def unplaced(data):
    return [({}, trace) for trace in data]


def trace_bytes(traces, code=5, order=">", every=None, extra=0):
    return b"".join(
        packed(
            240, {1: n + 1, 115: ("H", len(s) % 65536), 117: ("H", 4000)} | (every or {}) | f, order
        )
        + b"SEG00001".rjust(240, b"\1") * extra
        + stored(s, code, order)
        for n, (f, s) in enumerate(traces)
    )


def card(text, encoding="cp037"):
    """A 3200-byte text header."""
    return "".join(line.ljust(80) for line in text.split("\n")).ljust(3200).encode(encoding)


def segy(traces, code=5, order=">", *, binary=None, every=None, text=None, more=b"", extra=0):
    fields = {3217: ("H", 4000), 3221: ("H", len(traces[0][1]) % 65536), 3225: ("H", code)}
    top = (text or card("C 1 A TEST FILE")) + packed(400, fields | (binary or {}), order, 3201)
    return top + more + trace_bytes(traces, code, order, every, extra)


def su(traces, order=">", every=None):
    return trace_bytes(traces, 5, order, every)
