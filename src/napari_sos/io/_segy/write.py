"""Writing SEG-Y and Seismic Unix, with the headers of a source or with new ones."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...core._shared.progress import Progress
from .._records import HEADER
from .._samples import FLOAT32, Format, Unrepresentable, encode
from .._slabs import batches, put
from ..volume import DEPTH_UNITS, Volume
from .headers import SU_UNITS, TEXT, Binary, Trace, decode_text
from .marks import mark_live, weighted
from .new_headers import NewHeaders, su_units
from .survey import Survey
from .text import axis_card, is_axis_card


def source_of(like: Volume) -> Survey | None:
    """The file whose headers go with a volume, if there is one."""
    source = like._source
    if not isinstance(source, Survey):
        return None
    return source if like.shape == (*source.grid.shape, source.numbering.records.samples) else None


def places_left_out(like: Volume) -> int:
    """The places of a grid that have no trace in its file, and so get none in one made like it."""
    source = source_of(like)
    index = None if source is None else source.grid.index
    return 0 if index is None else int(np.count_nonzero(index < 0))


def size_of(like: Volume) -> int:
    """About how many bytes the file will have."""
    source = source_of(like)
    count = source.numbering.records.count if source else math.prod(like.shape[:-1])
    return count * (HEADER + 4 * like.shape[-1])


def write_traces(path: Path, data: Any, like: Volume, progress: Progress | None, su: bool) -> None:
    """Write a file of either format."""
    source = source_of(like)
    if source is None or su == bool(source.before):
        _write_anew(path, data, NewHeaders(like, source, su), progress)
        return
    format = source.numbering.records.format
    if su or (data.dtype.kind == "f" and np.dtype(format.dtype).kind != "f"):
        format = FLOAT32
    try:
        _write_again(path, data, like, source, format, progress)
    except Unrepresentable as error:
        if format == FLOAT32:
            raise
        _write_again(path, data, like, source, FLOAT32, progress)
        warnings.warn(f"the data has {error}, so it is written as IEEE floats", stacklevel=3)


def _write_anew(path: Path, data: Any, new: NewHeaders, progress: Progress | None) -> None:
    before = new.before()
    with path.open("wb") as stream:
        stream.write(before)
        for traces, positions, samples in _in_file(data, new.source, progress):
            rows = np.hstack([new.headers(traces, positions), encode(samples, FLOAT32, ">")])
            if new.source:
                numbering = new.source.numbering
                mark_live(numbering.records, numbering.headers(traces), samples, rows, ">")
            put(stream, len(before), traces, rows)


def _write_again(
    path: Path, data: Any, like: Volume, source: Survey, format: Format, progress: Progress | None
) -> None:
    """The source's file with other samples."""
    old = source.numbering.records
    new = replace(old, format=format)
    if old.ends is not None:
        lengths = (np.diff(old.ends) - old.head) // old.format.size
        new = replace(new, ends=np.r_[0, np.cumsum(old.head + lengths * format.size)])
    before = np.frombuffer(source.before, np.uint8).copy()
    if len(before):
        Binary.FORMAT.column(before, old.order)[...] = format.code
    other_unit = like.unit not in ("", source.vertical.unit)
    if other_unit and len(before):
        before[:TEXT] = np.frombuffer(_with_axis_card(source.before[:TEXT], like), np.uint8)
    with path.open("wb") as stream:
        stream.write(source.label + before.tobytes())
        for traces, _, samples in _in_file(data, source, progress):
            rows = np.hstack([source.numbering.headers(traces), encode(samples, format, old.order)])
            mark_live(old, rows, samples, rows, old.order)
            if weighted(old):  # the samples have had their weights
                Trace.WEIGHT.column(rows, old.order)[...] = 0
            if other_unit and not len(before):
                rows[:, SU_UNITS] = su_units(like)
            if new.ends is None:
                put(stream, new.start, traces, rows)
                continue
            for trace, row in zip(traces.tolist(), rows, strict=True):
                stream.seek(new.offset(trace))
                stream.write(row[: new.offset(trace + 1) - new.offset(trace)].data)
        stream.seek(new.offset(new.count))
        stream.write(source.after)


def _with_axis_card(block: bytes, like: Volume) -> bytes:
    """A text header that states the volume's unit, in a blank line or else in its last but two."""
    text, encoding = decode_text(block)
    cards = [text[at : at + 80] for at in range(0, TEXT, 80)]
    own = [n for n, card in enumerate(cards) if is_axis_card(card)]
    blank = [n for n, card in enumerate(cards) if not card.lstrip("Cc0123456789 ").strip(" \0\r\n")]
    n = [*own, *blank, 37][0]
    step, depth = like.sample_interval or 0, like.unit in DEPTH_UNITS
    card = f"C{n + 1:2} {axis_card(like.shape[-1], like.first_sample, step, like.unit, depth)}"
    stored = card[:80].ljust(80).encode("cp037" if encoding == "EBCDIC" else "ascii")
    return block[: 80 * n] + stored + block[80 * n + 80 :]


def _in_file(
    data: Any, source: Survey | None, progress: Progress | None
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Batches of traces: their numbers in the file, their flat positions and their samples."""
    if source is None or source.grid.index is None:
        yield from ((places, places, samples) for places, samples in batches(data, progress))
        return
    index = source.grid.index
    padding = np.ones(source.numbering.records.count, bool)
    padding[index[index >= 0]] = False
    for trace in np.flatnonzero(padding)[:, None]:
        yield trace, np.zeros(1, int), np.zeros((1, data.shape[-1]), data.dtype)
    for positions, samples in batches(data, progress):
        traces = index[positions]
        order = np.argsort(traces)[np.count_nonzero(traces < 0) :]
        if len(order):
            yield traces[order], positions[order], samples[order]
