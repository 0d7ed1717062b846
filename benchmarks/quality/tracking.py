"""How much of the horizons that others picked is tracked right from a few seeds."""

import numpy as np
from scipy import signal

import napari_sos as sos

from .data import DATA, FITTED, SAME_SURVEY, f3
from .report import check, row, table


def follow_peaks(section, seeds):
    """Return the baseline: from the nearest seed on, the most extreme of three samples."""
    section, times = section - section.mean(), np.full(len(section), np.nan)
    nearest = np.abs(np.arange(len(section))[:, None] - [each[0] for each in seeds]).argmin(axis=1)
    for k, (start, first) in enumerate(seeds):
        for way in (-1, 1):
            trace, time = start, first
            while 0 <= trace < len(section) and nearest[trace] == k and time > 0:
                time += (section[start, first] * section[trace, time - 1 : time + 2]).argmax() - 1
                times[trace], trace = time, trace + way
    return times


def seeds_on(section, horizon, count):
    """Return evenly spread seeds where the label has its usual phase, since labels stray too."""
    traces = np.flatnonzero(np.isfinite(horizon))
    analytic, times = signal.hilbert(section - section.mean()), np.arange(section.shape[1])
    phase = np.array([np.interp(horizon[k], times, analytic[k]) for k in traces])
    off = np.abs(np.angle(phase / np.mean(phase / (np.abs(phase) + 1e-9))))
    traces = traces[off <= np.quantile(off, 0.3)]
    wanted = traces[0] + np.ptp(traces) * (np.arange(count) + 0.5) / count
    return [
        (k, round(float(horizon[k]))) for k in traces[np.abs(traces - wanted[:, None]).argmin(1)]
    ]


def shares(times, label):
    error = np.abs(times - label)[np.isfinite(label)]
    return 100 * np.mean(error <= 2), 100 * np.mean(error > 4)


def on_lines(lines):
    """Return the percentages right and wrong from five seeds: the tracker's and the baseline's."""
    scores = []
    for image, labels in lines:
        faults = sos.find_faults(image)
        for label in (each for each in labels if np.isfinite(each).sum() > 100):
            seeds = seeds_on(image, label, 5)
            own = sos.track_horizon(image, seeds, faults=faults)
            scores.append([*shares(own, label), *shares(follow_peaks(image, seeds), label)])
    return np.mean(scores, axis=0).tolist()


def read(path):
    file = np.load(path)
    return file["image"].astype("f4"), file["horizons"].astype("f4")


def horizons(options):
    title = "Tracked from five seeds: % within 2 samples of others' picks, and over 4 off"
    table(title, "", "role", "right", "wrong", "following peaks: right", "wrong")
    cube, labels = read(DATA / "surveys/penobscot_cube.npz")
    picked = np.isfinite(labels).sum(axis=(0, 2)).argsort(kind="stable")[-4:]
    for name, role, lines in (
        ("F3, five lines", FITTED, map(read, sorted(DATA.glob("surveys/f3_*line_*.npz")))),
        ("Penobscot, four lines", SAME_SURVEY, [(cube[k], labels[:, k]) for k in picked]),
    ):
        right, wrong, *plain = on_lines(lines)
        row(name, role, right, wrong, *plain)
        check(f"{name}, right", right, plain[0], "its baseline")
        check(f"{name}, minus wrong", -wrong, -4)

    title = "A shallow reflector on all of F3: % of traces within 3 samples of faults=None"
    table(title, "seed's trace", "role", "tracked", "with faults", "with their labels")
    clean, faults = sos.smooth(f3(), "auto"), sos.find_faults(f3())
    for trace, role in ((260, 360), FITTED), ((120, 200), SAME_SURVEY):
        seeds = [(*trace, 20 + clean[trace][20:40].argmax())]
        plain, *others = (
            sos.track_horizon(clean, seeds, snap="peak", faults=each)
            for each in (None, faults, faults.labels)
        )
        same = [100 * float(np.mean(np.abs(each - plain) <= 3)) for each in others]
        row(trace, role, 100 * float(np.isfinite(plain).mean()), *same)
        check(f"The shallow reflector from {trace}", min(same), 97)
