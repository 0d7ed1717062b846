"""Faults in a section, as the smooth paths that gather the most likelihood.

With no strike to average along, a real fault's ridge breaks up and strays on to side branches, so
linking neighbours loses it. The best path, by dynamic programming, keeps its course.
"""

from __future__ import annotations

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from .._faults.ridges import Ridges

# Lengths are in units of the image's resolution.
# Empirical, and from no paper: `python -m benchmarks.fault_surfaces` shows what a change does.
_FINE = 2
"""Trial places in a unit."""
_LEG = 10
"""A path is straight for so many samples."""
_FLATTEST = 1.5
"""The largest lean, in traces a sample."""
_ASKEW = 0.22
"""A ridge whose lean differs from a path's by this much counts for about a third."""
_BEND, _MOST_BEND = 0.75, 3
"""The cost of a squared change of lean between legs, in trial places, and the largest change."""
_CORRIDOR = 1.75
"""A ridge within this distance of a path counts for it, and then belongs to it."""
_TOLL = 0.6
"""What each sample of a path costs, as a share of the likelihood that makes a fault."""
_LEAST_GAIN = 3.0
_TURN_BACK = 5.0
"""A path that goes this far to one side, and then as far back, has turned on to another fault."""
_GAP_PER_LENGTH, _WIDEST_GAP = 0.75, 70
"""A gap is bridged if it is under this share of the fault on each side, and under that length."""


def paths(ridges: Ridges, units: np.ndarray, threshold: float) -> list[np.ndarray]:
    """Each fault's points, a row each: the trace, the time and the likelihood."""
    points = np.column_stack([ridges.gaps[0] + ridges.fraction, ridges.gaps[1], ridges.likelihood])
    found: list[np.ndarray] = []
    leans = _leans(points[:, :2], units)
    while len(points):
        places, times = points[:, 0] / units[0], points[:, 1] / units[1]
        free, before = np.ones(len(points), bool), len(found)
        gains = _gains(places, times, leans, points[:, 2] / units[1], _TOLL * threshold)
        for path in _best_paths(gains):
            spots = np.flatnonzero((times >= path[0, 0]) & (times <= path[-1, 0]))
            aside = np.abs(places[spots] - np.interp(times[spots], *path.T))
            spots, aside = spots[aside < _CORRIDOR], aside[aside < _CORRIDOR]
            if len(spots) and free[spots].all():  # or else it is judged again, without those
                near, free[spots] = spots, False
                course = np.interp(times[spots], path[:, 0], np.gradient(path[:, 1], _LEG))
                askew = np.abs(leans[spots] - course) / _ASKEW
                spots = spots[np.argsort(aside + askew - points[spots, 2])]
                spots = spots[np.isin(spots, near[askew < 1.5])]
                own = points[spots[np.unique(points[spots, 1], return_index=True)[1]]]
                for leg in _one_way(own, units[0]) if len(own) else ():
                    found += _parted(leg, units[1])
        if len(found) == before:
            break
        points, leans = points[free], leans[free]
    return found


def _leans(points: np.ndarray, units: np.ndarray) -> np.ndarray:
    """Of each point's ridge, from the nearest points just above and below it."""
    rows = np.column_stack([points[:, 0] / units[0], points[:, 1] * 4 * _FLATTEST])
    tree, steps = KDTree(rows), []
    for way in (-1, 1):
        at, count = np.arange(len(rows)), np.zeros(len(rows))
        for _ in range(3):
            distance, nearest = tree.query(rows[at] + (0, way * 4 * _FLATTEST))
            at, count = np.where(distance < _FLATTEST, nearest, at), count + (distance < _FLATTEST)
        steps.append((rows[at, 0], count))
    (above, up), (below, down) = steps
    return (below - above) * units[1] / np.maximum(up + down, 1)


def _gains(
    places: np.ndarray, times: np.ndarray, leans: np.ndarray, values: np.ndarray, toll: float
) -> np.ndarray:
    """(leg, lean, place at its foot): the likelihood along each straight leg, less the toll."""
    legs, most = int(times.max() / _LEG) + 1, round(_FLATTEST * _LEG * _FINE)
    width, reach = int(places.max() * _FINE) + 2, round(_CORRIDOR * _FINE)
    gains = np.full((legs, 2 * most + 1, width), -toll * _LEG, np.float32)
    leg, below = (times // _LEG).astype(int), 1 - times % _LEG / _LEG
    steps = np.arange(-reach, reach + 1)[:, None]
    for lean in range(-most, most + 1):
        askew = (leans - lean / (_LEG * _FINE)) / _ASKEW
        own = np.abs(askew) < 2
        feet = places[own] * _FINE + lean * below[own]
        columns = np.rint(feet).astype(int) + steps
        shares = np.maximum(1 - ((columns - feet) / (_CORRIDOR * _FINE)) ** 2, 0)
        shares *= values[own] * np.exp(-(askew[own] ** 2)) * (columns >= 0) * (columns < width)
        cells = leg[own] * width + np.clip(columns, 0, width - 1)
        sums = np.bincount(cells.ravel(), shares.ravel(), legs * width)
        gains[:, lean + most] += sums.reshape(legs, width)
    return gains


def _best_paths(totals: np.ndarray) -> list[np.ndarray]:
    """The best path to each likely end, best first, as rows of time and place. Sums in place."""
    legs, leans, width = totals.shape
    most, bends = leans // 2, np.arange(-_MOST_BEND, _MOST_BEND + 1)
    costs = (_BEND * bends**2).astype(np.float32)
    heads = np.arange(width) - np.arange(-most, most + 1)[:, None]
    inside, heads = (heads >= 0) & (heads < width), np.clip(heads, 0, width - 1)
    for leg in range(1, legs):
        best = ndimage.grey_dilation(totals[leg - 1], structure=-costs[:, None], mode="nearest")
        totals[leg] += np.maximum(np.take_along_axis(best, heads, 1), 0) * inside

    ends = totals.max(axis=1)
    peaks = np.argwhere((ends > _LEAST_GAIN) & (ends == ndimage.maximum_filter(ends, (3, 15))))
    found, seen = [], np.zeros(ends.shape, bool)
    for leg, place in peaks[np.argsort(-ends[tuple(peaks.T)], kind="stable")]:
        lean = int(totals[leg, :, place].argmax())
        nodes = [(leg + 2, place + lean - most), (leg + 1, place)]
        while not seen[leg, place]:  # one that runs into a better path is that path's branch
            seen[leg, place] = True
            place -= lean - most
            nodes.append((leg, place))
            options, gain = np.clip(lean + bends, 0, leans - 1), np.zeros(1)
            if leg and 0 <= place < width:
                gain = totals[leg - 1, options, place] - costs
            if gain.max() <= 0:
                nodes.append((leg - 1, place - lean + most))
                found.append(np.array(nodes[::-1]) * (_LEG, 1 / _FINE))
                break
            leg, lean = leg - 1, int(options[gain.argmax()])
    return found


def _one_way(points: np.ndarray, unit: float) -> list[np.ndarray]:
    """A path's points, cut where it turns to dip the other way."""
    places = np.array([[1], [-1]]) * points[:, 0]
    before = np.minimum.accumulate(places, axis=1)
    after = np.minimum.accumulate(places[:, ::-1], axis=1)[:, ::-1]
    turn = (places - np.maximum(before, after)).max(axis=0)
    if turn.max() < _TURN_BACK * unit:
        return [points]
    return [p for half in np.split(points, [turn.argmax()]) for p in _one_way(half, unit)]


def _parted(points: np.ndarray, unit: float) -> list[np.ndarray]:
    """A path's points, cut at the gaps that are too wide for what lies on their sides."""
    times = points[:, 1]
    gaps = np.diff(times) - 1
    sides = np.minimum(times[:-1] - times[0], times[-1] - times[1:]) + 1
    too_wide = gaps * (gaps > np.minimum(_GAP_PER_LENGTH * sides, _WIDEST_GAP * unit))
    if not too_wide.any():
        return [points]
    return [p for half in np.split(points, [too_wide.argmax() + 1]) for p in _parted(half, unit)]
