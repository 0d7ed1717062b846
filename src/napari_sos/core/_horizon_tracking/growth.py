"""Growth of a horizon by the best step first: offering a step, crossing a fault, accepting a pick.

Along a path of picks, correlations below the threshold run up a cost that those above it pay off.
A step takes the longer, the higher that cost and the poorer its correlation, and each trace goes to
the first arrival. So the front is compact where the event is clear, and flows round bad patches.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._kernels.jit import bare_kernel, inlined, kernel
from .._kernels.types import Floats
from .matching import best_lag, correlation, margin, mix, read_window
from .state import FREE, NONE, PASSING, STARTING, STOPPED, Limits, Scene
from .tuning import Tuning
from .walls import (
    AXIS,
    CLOSED,
    CONFIDENCE,
    FAULT,
    FAULT_SLOPE,
    MEAN_THROW,
    OPEN,
    SHIFT,
    SPREAD,
    wall_at,
)

_LONGEST_GAP = 5
"""The number of traces without data that a step may cross."""
_LEAST_CONFIDENCE = 0.05
"""That of a throw by which a step is made, since 0 stands for a step without one."""
_REPORT_EVERY = 4096


@kernel
def grow(
    scene: Scene,
    limits: Limits,
    tuning: Tuning,
    picks: np.ndarray,
    offers: np.ndarray,
    wavelets: Floats,
    anchors: Floats,
    starts: np.ndarray,
    newest: int,
) -> Iterator[int]:
    """Grow from the picks on the traces `starts`, and yield the number of new picks at times.

    `wavelets` and `anchors` are a short and a long running mean for each trace. The seed `newest`
    takes over the picks of the others wherever it arrives earlier.
    """
    size = len(scene.taper)
    window = np.zeros(2 * size + 2 * margin(limits.max_step), np.float32)
    heap = [(0.0, 0) for _ in range(0)]
    serial, started, done = 0, 0, 0
    for pick in picks:
        serial = max(serial, pick.serial + 1)
    while started < len(starts) or heap:
        if started < len(starts):
            trace, started = np.int64(starts[started]), started + 1
        else:
            arrival, step = heapq.heappop(heap)
            parent, way = step // 4, step % 4
            offer = offers[parent, way]
            if offer.arrival != arrival or not _may_take(
                picks, parent, offer, newest, limits.same_event
            ):
                continue
            trace = np.int64(offer.target)
            _accept_pick(
                scene, limits, tuning, picks, offers, wavelets, anchors, parent, way, window
            )
            picks[trace].serial, done = serial + done, done + 1
            if done % _REPORT_EVERY == 0:
                yield done
        for way in range(4):
            offer = offers[trace, way]
            _offer_step(scene, limits, tuning, picks, wavelets, anchors, trace, way, offer, window)
            if offer.arrival < np.inf:
                heapq.heappush(heap, (offer.arrival, int(4 * trace + way)))


@inlined
def _may_take(picks: np.ndarray, parent: int, offer: Any, newest: int, same_event: float) -> bool:
    source, target = picks[parent], picks[offer.target]
    if abs(offer.time - target.veto) <= same_event:
        return False
    if np.isnan(target.time):
        return True
    return source.seed == newest and target.seed != newest and offer.arrival < target.arrival


@bare_kernel
def _accept_pick(
    scene: Scene,
    limits: Limits,
    tuning: Tuning,
    picks: np.ndarray,
    offers: np.ndarray,
    wavelets: Floats,
    anchors: Floats,
    parent: int,
    way: int,
    window: Floats,
) -> None:
    """Make an offer the pick of its trace.

    Its time, slopes and wavelet are means over all the neighbours that offer the same event, so
    that the ways round to a trace cannot drift apart.
    """
    offer, source = offers[parent, way], picks[parent]
    trace = np.int64(offer.target)
    pick, wavelet = picks[trace], wavelets[trace]
    pick.parent, pick.parent_time = parent, source.time
    pick.seed, pick.state = source.seed, offer.state
    pick.arrival, pick.path_cost, pick.correlation = (
        offer.arrival,
        offer.path_cost,
        offer.correlation,
    )
    pick.trust = 1 - offer.path_cost / tuning.most_cost
    pick.count = min(source.count + 1, tuning.memory)

    weights = time = across = along = 0.0
    for side in range(4):
        other = parent if side == way else _neighbour(limits, trace, side, -1)
        if other == NONE or picks[other].seed != source.seed:
            continue
        second, slopes = offers[other, side], picks[other].slopes
        if second.target != trace or second.arrival == np.inf:
            continue
        if abs(second.time - offer.time) > limits.same_event:
            continue
        weight = 1 / (1.02 - second.correlation + second.path_cost) ** 2
        weights += weight
        share = weight / weights
        change = 0.0
        if second.throw_confidence == 0:
            stride = (trace - other) / (1 if side // 2 else limits.columns)
            change = (second.time - picks[other].time) / stride - slopes[side // 2]
        change /= tuning.slope_memory
        time += share * (second.time - time)
        across += share * (slopes[0] + change * (side < 2) - across)
        along += share * (slopes[1] + change * (side >= 2) - along)
        mix(wavelet, wavelets[other], share)
        mix(anchors[trace], anchors[other], share)
    pick.time = time if _has_data(scene, trace, time) else offer.time
    pick.slopes[0], pick.slopes[1] = across, along
    _read(scene, limits, trace, pick.time, 0, window)
    mix(wavelet, window, pick.trust / pick.count)
    mix(anchors[trace], window, pick.trust / tuning.long_memory)
    mix(wavelet, anchors[trace], tuning.anchor)
    if offer.throw_confidence > 0:
        pick.trust = offer.throw_confidence


@bare_kernel
def _offer_step(
    scene: Scene,
    limits: Limits,
    tuning: Tuning,
    picks: np.ndarray,
    wavelets: Floats,
    anchors: Floats,
    trace: int,
    way: int,
    offer: Any,
    window: Floats,
) -> None:
    """Fill in what a pick offers the next trace with data in one of the four directions."""
    pick, last = picks[trace], scene.data.shape[1] - 1
    offer.target, offer.arrival, offer.vote, offer.throw_confidence = NONE, np.inf, 0, 0
    target, sample, expected = NONE, 0, 0.0
    for stride in range(1, _LONGEST_GAP + 2):
        target = _neighbour(limits, trace, way, stride)
        if target == NONE or not scene.within[target] or picks[target].seed == pick.seed:
            return
        expected = pick.time + stride * _sign(way) * pick.slopes[way // 2]
        sample = min(max(round(expected), 0), last)
        if scene.live[target, sample] or wall_at(scene.walls, target, sample) != OPEN:
            break
        if stride > _LONGEST_GAP:
            return

    wall, state = wall_at(scene.walls, target, sample), FREE
    if wall == OPEN:
        if pick.state == STOPPED:
            return
    elif pick.state == STARTING or (
        pick.state == PASSING and _goes_on(scene, pick, trace, way, wall)
    ):
        state = pick.state
    elif pick.state == STOPPED:
        state = STOPPED
    else:
        state = _cross_fault(
            scene, limits, tuning, picks, wavelets, anchors, trace, way, sample, offer, window
        )
        if offer.target != NONE:
            return

    time, score = _match(scene, limits, tuning, wavelets[trace], target, expected, window)
    if state == STOPPED:
        plain = score >= max(limits.threshold, tuning.clear)
        if wall == CLOSED or not (plain and abs(time - expected) < limits.same_event / 4):
            return
    elif score < limits.threshold:  # It coasts through noise, which would lead the slope astray.
        time = expected + (time - expected) * (score / limits.threshold) ** 2
    offer.target, offer.time, offer.correlation, offer.state = target, time, score, state
    offer.vote = 0 if state == STOPPED else pick.trust
    usual = max(min(pick.correlation, tuning.clear), limits.threshold)
    offer.support = min(max(1 - (usual - score) / tuning.no_support, 0), 1)
    if _has_data(scene, target, time):
        rival = _rival_cost(scene, limits, tuning, anchors[trace], target, time, window)
        offer.path_cost = max(pick.path_cost + limits.threshold - score + rival, 0)
        offer.support *= max(1 - rival, 0)
        if offer.path_cost < tuning.most_cost:
            shortfall = 1 - score + offer.path_cost + 2 * tuning.crossing * (state == STOPPED)
            offer.arrival = pick.arrival + _delay(shortfall, tuning)


@bare_kernel
def _cross_fault(
    scene: Scene,
    limits: Limits,
    tuning: Tuning,
    picks: np.ndarray,
    wavelets: Floats,
    anchors: Floats,
    trace: int,
    way: int,
    sample: int,
    offer: Any,
    window: Floats,
) -> int:
    """Compare a pick beside a wall with the far side, both straight on and by the fault's throw.

    Return `PASSING` if the event runs on. Otherwise return `STOPPED`, with the `offer` filled in
    if the event is found where the throw points.
    """
    pick, axis = picks[trace], way // 2
    wall, depth = CLOSED, 0
    while wall == CLOSED:  # A brush can be wider than the wall of the fault that it paints.
        depth += 1
        ahead = _neighbour(limits, trace, way, depth)
        wall = OPEN if ahead == NONE else wall_at(scene.walls, ahead, sample)
    fault = scene.walls.crossings[wall]
    if wall == OPEN or fault[AXIS] != axis:
        return STOPPED

    # The sides are mixed near the fault, so the comparison is between traces clear of it.
    leaning = abs(fault[FAULT_SLOPE]) * limits.half_width / 3
    run_up = math.ceil(tuning.run_up * fault[SPREAD] + leaning)
    start, back = _back_up(limits, picks, trace, way, run_up)
    slope, wavelet = _sign(way) * picks[start].slopes[axis], wavelets[start]
    ahead = 2 * depth + run_up

    target, straight_time, straight = trace, pick.time, 0.0
    for _ in range(ahead):
        if _neighbour(limits, target, way, 1) != NONE:
            target, expected = _neighbour(limits, target, way, 1), straight_time + slope
            straight_time, straight = _match(
                scene, limits, tuning, wavelet, target, expected, window
            )
    beyond = picks[target]
    if beyond.seed == pick.seed and abs(beyond.time - straight_time) > limits.same_event:
        straight = 0.0  # Another way has found the event elsewhere on that trace.

    target = _neighbour(limits, trace, way, ahead + round(fault[FAULT_SLOPE] * fault[SHIFT]))
    time, score = picks[start].time + slope * (back + ahead) + _sign(way) * fault[SHIFT], 0.0
    if target != NONE:
        time, score = _match(scene, limits, tuning, wavelet, target, time, window)

    clear = max(limits.threshold, tuning.clear)
    # The event runs on if it is nearly as alike across the fault as from trace to trace before it.
    plain = min(max(picks[start].correlation, limits.threshold) - tuning.runs_on, clear)
    if straight >= max(plain, score):
        return PASSING
    # On a large fault, a doubtful throw may itself be a cycle off.
    trusted = fault[CONFIDENCE] >= 0.5 or fault[MEAN_THROW] < 2 * limits.same_event
    if trusted and straight > tuning.same_place and abs(time - straight_time) < limits.same_event:
        return PASSING  # The throw leads to the same place, so no cycle is skipped.
    if (
        score > (limits.threshold if fault[CONFIDENCE] >= 0.5 else clear)
        and _sign(way) * (target - trace) > 0
        and _may_land(scene, limits, target, time, way, ahead, slope, fault[FAULT])
        and _rival_cost(scene, limits, tuning, anchors[trace], target, time, window) == 0
    ):
        offer.target, offer.time, offer.correlation, offer.state = target, time, score, FREE
        offer.arrival = pick.arrival + _delay(1 - score + tuning.crossing, tuning)
        offer.throw_confidence = offer.support = max(fault[CONFIDENCE], _LEAST_CONFIDENCE)
        offer.path_cost, offer.vote = 0, 1
    return STOPPED


@bare_kernel
def _back_up(limits: Limits, picks: np.ndarray, trace: int, way: int, most: int) -> tuple[int, int]:
    """Return the pick that lies up to `most` unbroken steps behind another, and their number."""
    for back in range(most):
        behind = _neighbour(limits, trace, way, -1)
        if behind == NONE or not abs(picks[behind].time - picks[trace].time) < limits.same_event:
            return trace, back
        trace = behind
    return trace, most


@bare_kernel
def _may_land(
    scene: Scene,
    limits: Limits,
    trace: int,
    time: float,
    way: int,
    length: int,
    slope: float,
    fault: float,
) -> bool:
    """Return whether a step by a fault's throw ends in the open, and passes no other fault."""
    if not (scene.within[trace] and _has_data(scene, trace, time)):
        return False
    for step in range(length):
        between = _neighbour(limits, trace, way, -step)
        wall = (
            OPEN if between == NONE else wall_at(scene.walls, between, round(time - step * slope))
        )
        if wall != OPEN and step == 0:
            return False
        if wall > CLOSED and scene.walls.crossings[wall, FAULT] != fault:
            return False
    return True


@inlined
def _goes_on(scene: Scene, pick: Any, trace: int, way: int, wall: int) -> bool:
    """Return whether a step from within a wall leads on through the same fault."""
    own = wall_at(scene.walls, trace, round(pick.time))
    fault, before = scene.walls.crossings[wall], scene.walls.crossings[own]
    if wall == CLOSED:
        return bool(own <= CLOSED or before[AXIS] == way // 2)
    return bool(fault[AXIS] == way // 2 and (own <= CLOSED or fault[FAULT] == before[FAULT]))


@bare_kernel
def _match(
    scene: Scene,
    limits: Limits,
    tuning: Tuning,
    wavelet: Floats,
    trace: int,
    expected: float,
    window: Floats,
) -> tuple[float, float]:
    """Return the time and the correlation of the best match, or else the expected time and 0."""
    _read(scene, limits, trace, expected, margin(limits.max_step), window)
    lag, score = best_lag(wavelet, window, limits.max_step, scene.taper, tuning.faintest)
    return expected + lag, score


@bare_kernel
def _rival_cost(
    scene: Scene,
    limits: Limits,
    tuning: Tuning,
    anchor: Floats,
    trace: int,
    time: float,
    window: Floats,
) -> float:
    """Return the cost of a pick when the anchor fits better a cycle or two away.

    The running wavelet cannot tell: it turns into the wrong event while it crosses a fault.
    """
    _read(scene, limits, trace, time, 0, window)
    own = correlation(anchor, window, 0, scene.taper, tuning.faintest)
    if not own < 0.9:
        return 0.0
    reach = 2 * limits.half_width // 3
    _read(scene, limits, trace, time, reach, window)
    best = bar = max(own + 0.05, tuning.rival)
    for lag in range(-reach, reach + 1):
        if abs(lag) > 0.75 * limits.same_event and _has_data(scene, trace, time + lag):
            score = correlation(anchor, window, reach + lag, scene.taper, tuning.faintest)
            if score > best:
                best = score
    return tuning.rival_cost * (best - bar)


@inlined
def _delay(shortfall: float, tuning: Tuning) -> float:
    return 1 + (shortfall / tuning.delay[0]) ** tuning.delay[1]


@inlined
def _read(scene: Scene, limits: Limits, trace: int, time: float, lags: int, out: Floats) -> None:
    """Read the window of a wavelet at a time, with `lags` more samples to each side."""
    first, count = time - limits.half_width - lags, len(scene.taper) + 2 * lags
    read_window(scene.data[trace], scene.live[trace], first, count, limits.level, out)


@inlined
def _has_data(scene: Scene, trace: int, time: float) -> bool:
    return bool(0 <= time <= scene.data.shape[1] - 1 and scene.live[trace, round(time)])


@inlined
def _sign(way: int) -> int:
    return 1 - 2 * (way % 2)


@inlined
def _neighbour(limits: Limits, trace: int, way: int, stride: int) -> int:
    """Return the trace that lies `stride` traces on along the axis ``way // 2``, or `NONE`."""
    i, j = divmod(trace, limits.columns)
    i, j = (i, j + stride * _sign(way)) if way // 2 else (i + stride * _sign(way), j)
    return i * limits.columns + j if 0 <= i < limits.rows and 0 <= j < limits.columns else NONE
