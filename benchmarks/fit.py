"""Fit a method's constants: ``python -m benchmarks.fit auto-3d``.

It climbs from the constants in the source, on the data that `quality.data` marks as
fitted. Then it prints the new record, with the scores before and after on that data and on all
the rest. Put the record in the source only if the second score rose too.
"""

import argparse
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

import napari_sos as sos
from napari_sos.core._auto import tuning as auto_tuning
from napari_sos.core._denoise import tuning as denoise_tuning
from napari_sos.core._faults import tuning as fault_tuning
from napari_sos.core._shared.field import prepare
from napari_sos.core.smoothing import Smoother
from tests.fault_scores import average_precision, near
from tests.scores import snr

from .quality import data, faults, micrographs

STEP = 0.25
"""The standard deviation of a change to the logarithm of a constant."""
LEAST_GAIN = 1e-4
"""A step is kept only if it raises the score by more than this share."""


class Method(NamedTuple):
    records: dict
    """Holds the record of constants, where the method looks it up on each call."""
    key: object
    cases: Callable
    """Takes whether to fit, and returns functions that each give a score. Higher is better."""
    fixed: tuple = ()
    """The constants that start so are not fitted, as the score does not see all that they do."""


def scenes(ndim, fitting):
    seeds = data.FITTED_SEEDS if fitting else (400,)
    return [each.make(seed) for each in data.SCENES if f"{ndim}D" in each.name for seed in seeds]


def auto_cases(ndim, fitting):
    """Score in dB. A scene counts overall and near its faults, each for half."""

    def case(clean, noisy, *places):
        # The faults and the resolution do not depend on these constants, so are found only once.
        guide = Smoother(prepare(noisy), stop_at="faults", auto=True).measure().tensors
        options = {"guide": guide, "resolution": sos.measure_resolution(noisy)}

        def score():
            result = sos.smooth(noisy, "auto", **options)
            return np.mean([snr(clean[at], result[at]) for at in (..., *places)])

        return score

    cases = [case(each.clean, each.noisy, near(each.faults)) for each in scenes(ndim, fitting)]
    for window in data.CUBES if ndim == 3 else data.SECTIONS:
        if (window.role == data.FITTED) == fitting:
            cases += [case(window.clean(), noisy) for noisy in window.noisy(data.FITTED_SEEDS[0])]
    return cases


def denoise_cases(ndim, fitting):
    """Score in dB. Real frames count twice. Pure noise counts too, until it has lost 22 dB."""

    def score(clean, noisy):
        return micrographs.psnr(clean, sos.denoise(noisy))

    cases = []
    for name, role, pair in micrographs.cases():
        if (role == data.FITTED) == fitting and pair[0].ndim == ndim:
            cases += [partial(score, *pair)] * (1 + ("real" in name))
    return [*cases, lambda: min(-20 * np.log10(micrographs.noise_kept(ndim)), 22)]


def fault_cases(ndim, fitting):
    """Score by average precision."""

    def of_scene(scene):
        return average_precision(sos.fault_likelihood(scene.noisy), scene.faults)

    def of_labels(patterns):
        return faults.scores(sos.fault_likelihood, patterns)[0]

    cases = [partial(of_scene, each) for each in scenes(ndim, fitting)]
    for role, patterns, _ in faults.LABELS.values():
        if (role == data.FITTED) == fitting and next(faults.labelled(patterns))[0].ndim == ndim:
            cases.append(partial(of_labels, patterns))
    return cases


_DENOISE_FIXED = ("tensor_sigma", "background_sigma")
_AUTO_FIXED = (
    # These set the time and the halo.
    *("half_widths.2", "level_sigma.0", "spectrum_sigma.0", "window."),
    # These must hold up to a spread of 16, and the data has spreads of under 3.
    *("width_growths", "sigma_growth"),
)
METHODS = {
    **{
        f"denoise-{n}d": Method(
            denoise_tuning.TUNINGS, n, partial(denoise_cases, n), _DENOISE_FIXED
        )
        for n in (2, 3)
    },
    **{
        f"auto-{n}d": Method(auto_tuning.TUNINGS, n, partial(auto_cases, n), _AUTO_FIXED)
        for n in (2, 3)
    },
    **{
        f"faults-{n}d": Method(fault_tuning.TUNINGS, n, partial(fault_cases, n), ("section_step",))
        for n in (2, 3)
    },
}


def paths(record, prefix=""):
    """Name each number in a record of tuples, as in "margins.1" or "near.floor"."""
    for name, value in zip(getattr(record, "_fields", range(len(record))), record, strict=True):
        if isinstance(value, tuple):
            yield from paths(value, f"{prefix}{name}.")
        elif isinstance(value, float) and value:
            yield f"{prefix}{name}"


def scaled(record, path, factor):
    """Return the record with one number multiplied, and rounded to three digits."""
    if not path:
        return float(f"{record * factor:.3g}")
    name, _, rest = path.partition(".")
    if name.isdigit():
        return tuple(scaled(x, rest, factor) if k == int(name) else x for k, x in enumerate(record))
    return record._replace(**{name: scaled(getattr(record, name), rest, factor)})


def climb(score, record, names, trials):
    """Change a few numbers at a time, at random, and keep each change that raises the score."""
    best, rng = score(record), np.random.default_rng(0)
    for count in range(trials):
        trial = record
        for name in rng.choice(names, min(3, len(names)), replace=False):
            trial = scaled(trial, name, np.exp(rng.normal(0, STEP)))
        if (new := score(trial)) > best * (1 + LEAST_GAIN):
            record, best = trial, new
            print(f"Trial {count}: {best:.4f}", flush=True)
    return record


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("method", choices=METHODS)
    parser.add_argument("--only", nargs="+", default=[""], help="the constants that start so")
    parser.add_argument("--trials", type=int, default=200)
    options = parser.parse_args()
    if not data.HAS_DATA:
        parser.error("it needs the public data that docs/quality.md lists")
    method = METHODS[options.method]

    def scores(cases, record):
        method.records[method.key] = record
        return np.array([case() for case in cases])

    start, fitted = method.records[method.key], method.cases(True)
    names = [n for n in paths(start) if n.startswith(tuple(options.only))]
    names = [n for n in names if not n.startswith(method.fixed)]
    end = climb(lambda record: scores(fitted, record).mean(), start, names, options.trials)
    print(end)
    for name, cases in (("Fitted", fitted), ("Not fitted", method.cases(False))):
        before, after = scores(cases, start), scores(cases, end)
        worst = np.min(after - before)
        print(f"{name}: {before.mean():.3f} to {after.mean():.3f}; the worst change is {worst:.3f}")


if __name__ == "__main__":
    main()
