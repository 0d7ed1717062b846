"""What the linear smoothing keeps of steep layers, and what the median does to spikes."""

from functools import partial

import numpy as np

import napari_sos as sos
from napari_sos._synthetic import strata
from tests.scores import snr

from .report import check, row, table

SHAPES = {"2D": (256, 256), "3D": (48, 96, 96)}


def bandwidth(options):
    dips = (0, 10, 20, 30, 45, 60)
    table("Amplitude kept at 0.25 cycles a sample, half-width 10", "dip", *dips)
    for kind, shape in SHAPES.items():
        kept = []
        for dip in dips:
            aside = np.sin(np.radians(dip)) * np.array([1] if kind == "2D" else [0.6, 0.8])
            wave = strata.plane_wave(shape, [*aside, np.cos(np.radians(dip))], 0.25)
            kept.append(float(np.sum(sos.smooth(wave, 10) * wave) / np.sum(wave * wave)))
            check(f"{kind} amplitude at {dip} degrees", kept[-1], 0.95 if dip <= 30 else None)
        row(kind, *kept)


def spikes(options):
    filters = {
        "damaged": np.asarray,
        "smooth": sos.smooth,
        "median": sos.median,
        "median, threshold=4": partial(sos.median, threshold=4),
    }
    table("Spikes and bad traces: dB", "", *filters)
    seed = options.seeds[0]
    rng = np.random.default_rng(seed)
    for kind, shape in SHAPES.items():
        scene = strata.strata(shape, seed, snr_db=20)
        clean, noisy = scene.clean, scene.noisy
        bad = (rng.random(shape) < 0.005) | (rng.random(shape[:-1]) < 0.02)[..., None]
        damaged = noisy + 10 * bad * rng.standard_normal(shape)
        row(kind, *(float(snr(clean, call(damaged))) for call in filters.values()))
