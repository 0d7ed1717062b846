"""Relative geologic time (RGT) and filled horizons, against horizons that others picked."""

import numpy as np
from scipy import signal

import napari_sos as sos

from .baselines import least_squares_rgt
from .data import DATA, FITTED, SAME_SURVEY, f3
from .report import check, row, table


def labelled():
    """Return a role and a list of (image, horizons) by name. Horizons are NaN where unpicked."""

    def read(pattern):
        files = map(np.load, sorted((DATA / "surveys").glob(pattern)))
        return [(each["image"].astype("f4"), each["horizons"].astype("f4")) for each in files]

    picks, box = np.load(DATA / "surveys/f3_horizons.npz")["horizons"], np.s_[136:262, 230:600]
    picks = picks.astype("f4")
    [(cube, horizons)] = read("penobscot_cube.npz")
    return {
        "F3, five lines": (FITTED, read("f3_*line_*.npz")),
        "F3, a cube": (FITTED, [(f3()[box], picks[:, *box])]),
        "Penobscot, a cube": (FITTED, [(cube, horizons)]),
        "Penobscot, four lines": (
            SAME_SURVEY,
            [(cube[k], horizons[:, k]) for k in (3, 13, 23, 33)],
        ),
    }


def distance(rgt, horizons):
    """Return the mean distance, in samples, from each horizon to the contour that fits it best."""
    errors, times = [], np.arange(rgt.shape[-1])
    for horizon in (each for each in horizons if np.isfinite(each).sum() > 100):
        picked = np.isfinite(horizon)
        picks, traces = horizon[picked], rgt[picked]
        level = np.median([np.interp(t, times, x) for t, x in zip(picks, traces, strict=True)])
        errors.append(np.mean(np.abs([np.interp(level, x, times) for x in traces] - picks)))
    return np.mean(errors)


def relative_time(options):
    table("From others' horizons to a contour: samples", "", "role", "RGT", "least squares")
    for name, (role, images) in labelled().items():
        own, plain = (
            float(np.mean([distance(method(image), horizons) for image, horizons in images]))
            for method in (sos.relative_time, least_squares_rgt)
        )
        row(name, role, own, plain)
        check(f"{name}, minus the error of RGT", -own, -0.95 * plain, "its baseline")
    filled()


def seeds_on(section, horizon, count=5):
    """Return evenly spread seeds where a label has its usual phase, since labels stray too."""
    traces, times = np.flatnonzero(np.isfinite(horizon)), np.arange(section.shape[1])
    analytic = signal.hilbert(section - section.mean())
    phase = np.array([np.interp(horizon[k], times, analytic[k]) for k in traces])
    off = np.abs(np.angle(phase / np.mean(phase / (np.abs(phase) + 1e-9))))
    traces = traces[off <= np.quantile(off, 0.3)]
    wanted = traces[0] + np.ptp(traces) * (np.arange(count) + 0.5) / count
    return [(k, round(horizon[k])) for k in traces[np.abs(traces - wanted[:, None]).argmin(1)]]


def filled():
    table(
        "Within 2 samples of others' horizons, from five seeds: %",
        "",
        "tracked",
        "straight",
        "filled",
    )
    shares = []
    for image, horizons in labelled()["F3, five lines"][1]:
        faults = sos.find_faults(image)
        for label in (each for each in horizons if np.isfinite(each).sum() > 100):
            times = sos.track_horizon(image, seeds_on(image, label), faults=faults)
            on = np.flatnonzero(np.isfinite(times))
            straight = np.interp(np.arange(len(times)), on, times[on])
            results = np.array([times, straight, sos.fill_horizon(image, times, faults=faults)])
            shares.append(100 * np.mean(np.abs(results - label)[:, np.isfinite(label)] <= 2, 1))
    tracked, straight, own = map(float, np.mean(shares, axis=0))
    row("F3, five lines", tracked, straight, own)
    check("F3, five lines, % right when filled", own, max(straight, 80))
