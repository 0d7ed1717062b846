"""What a trace's own header says of its samples: that they are dead, or weighted."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._records import Records, spread
from ..volume import Finding
from .headers import Trace
from .numbering import Numbering

_DEAD = (2, 3)
"""The identification codes of dead and of dummy traces."""
_LIVE = 1
_LARGEST_WEIGHT = 64
"""A weighting factor beyond 2**64 either way is junk."""


@dataclass(frozen=True)
class Marks:
    """Which of the marks in the trace headers count."""

    order: str
    zeroes_dead: bool
    weighted: bool

    def dead(self, headers: np.ndarray) -> np.ndarray:
        """Which of some traces are read as zeros."""
        kinds = Trace.KIND.column(headers, self.order)
        return ((kinds == _DEAD[0]) | (kinds == _DEAD[1])) & self.zeroes_dead

    def __call__(self, rows: np.ndarray, samples: np.ndarray, first: int) -> None:
        if self.weighted:
            powers = Trace.WEIGHT.column(rows, self.order).clip(-_LARGEST_WEIGHT, _LARGEST_WEIGHT)
            samples *= np.exp2(-powers.astype(np.float32))[:, None]
        samples[self.dead(rows)] = 0


def dead(records: Records, headers: np.ndarray) -> np.ndarray:
    """Which of some headers are of traces that are read as zeros."""
    marks = records.adjust
    return marks.dead(headers) if isinstance(marks, Marks) else np.zeros(len(headers), bool)


def mark_live(
    records: Records, source: np.ndarray, samples: np.ndarray, rows: np.ndarray, order: str
) -> None:
    """Mark as live in `rows` each trace that has data, though its `source` header says dead."""
    marked = np.flatnonzero(dead(records, source))
    filled = marked[np.nan_to_num(samples[marked]).any(axis=1)]
    Trace.KIND.column(rows, order)[filled] = _LIVE


def weighted(records: Records) -> bool:
    """Whether the samples are read with their weighting factors."""
    return isinstance(records.adjust, Marks) and records.adjust.weighted


def with_marks(numbering: Numbering, keep_dead: bool) -> tuple[Records, list[Finding]]:
    """The records of a file, read as their headers say."""
    records, headers, findings = numbering.records, numbering.at_hand, []
    marked = np.isin(Trace.KIND.column(headers, records.order), _DEAD)
    traces = np.flatnonzero(marked) if numbering.kept is not None else numbering.probes[marked]
    zeroes = not keep_dead
    if len(traces) and zeroes:
        samples = records.read(traces[spread(len(traces), 64)])
        signal = bool(((samples != samples[:, :1]) & np.isfinite(samples)).any())
        count = f"{len(traces)}" if numbering.kept is not None else "some"
        if marked.all() and signal:
            zeroes = False
            reason = "the mark at byte 29 is ignored, as the traces hold data"
            findings.append(Finding("Dead traces", "all", reason, True))
        else:
            reason = "marked at byte 29, and read as zeros"
            reason += "; they hold data, which dead_traces='keep' reads" if signal else ""
            findings.append(Finding("Dead traces", count, reason, signal))

    # Like Seismic Unix's segyread, weight integers only: floats often keep a stale factor.
    powers = Trace.WEIGHT.column(headers[~marked], records.order).astype(int)
    weights = bool(records.dtype.kind != "f" and powers.any())
    if weights:
        weights = bool(np.abs(powers).max() <= _LARGEST_WEIGHT)
        span = f"2**-N, with N from {powers.min()} to {powers.max()}"
        reason = "at byte 169; " + ("applied" if weights else "taken for junk, and not applied")
        findings.append(Finding("Trace weights", span, reason, not weights))
    marks = Marks(records.order, zeroes, weights)
    return replace(records, adjust=marks, as_floats=weights), findings
