"""How far the contours of relative geologic time (RGT) lie from horizons that others picked."""

import numpy as np

import napari_sos as sos

from .baselines import least_squares_rgt
from .data import DATA, SAME_SURVEY, f3
from .report import check, row, table


def labelled():
    """Return lists of (image, horizons) by name. Horizons are in samples, and NaN if unpicked."""

    def read(pattern):
        files = map(np.load, sorted((DATA / "surveys").glob(pattern)))
        return [(each["image"].astype("f4"), each["horizons"].astype("f4")) for each in files]

    picks, box = np.load(DATA / "surveys/f3_horizons.npz")["horizons"], np.s_[136:262, 230:600]
    return {
        "F3, five lines": read("f3_*line_*.npz"),
        "F3, a cube": [(f3()[box], picks[:, *box].astype("f4"))],
        "Penobscot, a cube": read("penobscot_cube.npz"),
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
    for name, images in labelled().items():
        own, plain = (
            float(np.mean([distance(method(image), horizons) for image, horizons in images]))
            for method in (sos.relative_time, least_squares_rgt)
        )
        row(name, SAME_SURVEY, own, plain)
        check(f"{name}, minus the error of RGT", -own, -plain, "its baseline")
