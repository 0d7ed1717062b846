"""Faults in a section, as the smooth paths that gather the most likelihood.

With no strike to average along, a real fault's ridge breaks up and strays on to side branches, so
linking neighbours loses it. The best path, by dynamic programming, keeps its course.
"""

from __future__ import annotations

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from .._faults.ridges import Ridges
from .tuning import TUNINGS

_FINE = 2
"""Trial places in a unit."""
_MOST_BEND = 3
"""The largest change of slope between legs, in trial places."""


def paths(ridges: Ridges, units: np.ndarray, threshold: float) -> list[np.ndarray]:
    """Return each fault's points, a row each: the trace, the time and the likelihood."""
    tuning = TUNINGS[2]
    points = np.column_stack([ridges.gaps[0] + ridges.fraction, ridges.gaps[1], ridges.likelihood])
    found: list[np.ndarray] = []
    slopes = _fault_slopes(points[:, :2], units)
    while len(points):
        places, times = points[:, 0] / units[0], points[:, 1] / units[1]
        free, before = np.ones(len(points), bool), len(found)
        gains = _gains(places, times, slopes, points[:, 2] / units[1], tuning.toll * threshold)
        for path in _best_paths(gains):
            spots = np.flatnonzero((times >= path[0, 0]) & (times <= path[-1, 0]))
            aside = np.abs(places[spots] - np.interp(times[spots], *path.T))
            spots, aside = spots[aside < tuning.corridor], aside[aside < tuning.corridor]
            if len(spots) and free[spots].all():  # or else it is judged again, without those
                near, free[spots] = spots, False
                course = np.interp(times[spots], path[:, 0], np.gradient(path[:, 1], tuning.leg))
                askew = np.abs(slopes[spots] - course) / tuning.askew
                spots = spots[np.argsort(aside + askew - points[spots, 2])]
                spots = spots[np.isin(spots, near[askew < 1.5])]
                own = points[spots[np.unique(points[spots, 1], return_index=True)[1]]]
                if len(own):
                    found.append(own)
        if len(found) == before:
            break
        points, slopes = points[free], slopes[free]
    return found


def _fault_slopes(points: np.ndarray, units: np.ndarray) -> np.ndarray:
    """Return the slope of each point's ridge, from the nearest points just above and below it."""
    tuning = TUNINGS[2]
    rows = np.column_stack([points[:, 0] / units[0], points[:, 1] * 4 * tuning.flattest])
    tree, steps = KDTree(rows), []
    for way in (-1, 1):
        at, count = np.arange(len(rows)), np.zeros(len(rows))
        for _ in range(3):
            distance, nearest = tree.query(rows[at] + (0, way * 4 * tuning.flattest))
            at, count = (
                np.where(distance < tuning.flattest, nearest, at),
                count + (distance < tuning.flattest),
            )
        steps.append((rows[at, 0], count))
    (above, up), (below, down) = steps
    return (below - above) * units[1] / np.maximum(up + down, 1)


def _gains(
    places: np.ndarray, times: np.ndarray, slopes: np.ndarray, values: np.ndarray, toll: float
) -> np.ndarray:
    """Sum the likelihood along straight legs, less the toll: (leg, slope, place at its foot)."""
    tuning = TUNINGS[2]
    legs, most = int(times.max() / tuning.leg) + 1, round(tuning.flattest * tuning.leg * _FINE)
    width, reach = int(places.max() * _FINE) + 2, round(tuning.corridor * _FINE)
    gains = np.full((legs, 2 * most + 1, width), -toll * tuning.leg, np.float32)
    leg, below = (times // tuning.leg).astype(int), 1 - times % tuning.leg / tuning.leg
    steps = np.arange(-reach, reach + 1)[:, None]
    for slope in range(-most, most + 1):
        askew = (slopes - slope / (tuning.leg * _FINE)) / tuning.askew
        own = np.abs(askew) < 2
        feet = places[own] * _FINE + slope * below[own]
        columns = np.rint(feet).astype(int) + steps
        shares = np.maximum(1 - ((columns - feet) / (tuning.corridor * _FINE)) ** 2, 0)
        shares *= values[own] * np.exp(-(askew[own] ** 2)) * (columns >= 0) * (columns < width)
        cells = leg[own] * width + np.clip(columns, 0, width - 1)
        sums = np.bincount(cells.ravel(), shares.ravel(), legs * width)
        gains[:, slope + most] += sums.reshape(legs, width)
    return gains


def _best_paths(totals: np.ndarray) -> list[np.ndarray]:
    """Return the best paths, best first, as rows of time and place. It sums in place."""
    tuning = TUNINGS[2]
    legs, slopes, width = totals.shape
    most, bends = slopes // 2, np.arange(-_MOST_BEND, _MOST_BEND + 1)
    costs = (tuning.bend * bends**2).astype(np.float32)
    heads = np.arange(width) - np.arange(-most, most + 1)[:, None]
    inside, heads = (heads >= 0) & (heads < width), np.clip(heads, 0, width - 1)
    for leg in range(1, legs):
        best = ndimage.grey_dilation(totals[leg - 1], structure=-costs[:, None], mode="nearest")
        totals[leg] += np.maximum(np.take_along_axis(best, heads, 1), 0) * inside

    ends = totals.max(axis=1)
    peaks = np.argwhere(
        (ends > tuning.least_gain) & (ends == ndimage.maximum_filter(ends, (3, 15)))
    )
    found, seen = [], np.zeros(ends.shape, bool)
    for leg, place in peaks[np.argsort(-ends[tuple(peaks.T)], kind="stable")]:
        slope = int(totals[leg, :, place].argmax())
        nodes = [(leg + 2, place + slope - most), (leg + 1, place)]
        while not seen[leg, place]:  # one that runs into a better path is that path's branch
            seen[leg, place] = True
            place -= slope - most
            nodes.append((leg, place))
            options, gain = np.clip(slope + bends, 0, slopes - 1), np.zeros(1)
            if leg and 0 <= place < width:
                gain = totals[leg - 1, options, place] - costs
            if gain.max() <= 0:
                nodes.append((leg - 1, place - slope + most))
                found.append(np.array(nodes[::-1]) * (tuning.leg, 1 / _FINE))
                break
            leg, slope = leg - 1, int(options[gain.argmax()])
    return found
