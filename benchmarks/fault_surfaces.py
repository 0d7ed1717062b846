"""The figures on fault surfaces, and on the horizons and ages that follow them.

Run ``python -m benchmarks.fault_surfaces``, followed by any of: throws, horizons, ages, speed.
"""

import sys

import numpy as np
from scipy import ndimage

import napari_sos as sos
from benchmarks.yardstick import SHARED, cube, gaussian, in_turns
from napari_sos._synthetic.gathers import horizon_of, strongest_event
from napari_sos._synthetic.surveys import faulted, migrated
from tests.scores import rms

FIELD = SHARED / "data" / "field"
SEEDS = range(100, 105)


def throws():
    for shape in (256, 256), (48, 96, 96):
        counts = [len(sos.find_faults(faulted(shape, seed, faults=2).noisy)) for seed in SEEDS]
        print(f"Found of two sharp faults, {shape}:", counts)
    for shape in (320, 256), (48, 112, 96):
        errors = []
        for seed in SEEDS:
            scene = migrated(shape, seed)
            steps = np.diff(scene.age, axis=-2, append=scene.age[..., -1:, :])
            steps -= ndimage.median_filter(steps, (1, 7, 1)[-len(shape) :])
            true = ndimage.maximum_filter1d(np.abs(steps), 5, axis=-2)
            errors.append(np.nanmedian(np.abs(sos.find_faults(scene.noisy).throw - true)))
        print(f"Median error of throw, migrated {shape}:", np.round(errors, 2))


def horizons():
    shares = {"auto": [], None: []}
    for seed in SEEDS:
        scene = migrated((48, 112, 96), seed, snr_db=10)
        point = strongest_event(scene.clean, (18, 42))
        for faults, found in shares.items():
            picks = sos.track_horizon(scene.noisy, [point], faults=faults)
            error = np.abs(picks - horizon_of(scene.age, point))
            found.append([np.mean(error <= 1.5), np.mean(error > 1.5)])
    for faults, found in shares.items():
        print(
            f"% right and wrong in migrated cubes, {faults=}:", (100 * np.mean(found, 0)).round(1)
        )
    if not FIELD.exists():
        return
    image = np.asarray(sos.read(FIELD / "penobscot_xl1155.sgy").data)
    published = np.load(FIELD / "penobscot_horizon_b.npy")
    for traces in (150,), (150, 500), (300, 450):
        picks = sos.track_horizon(image, [(k, published[k]) for k in traces], snap="peak")
        share = np.mean(np.abs(picks - published)[~np.isnan(published)] <= 1.5)
        print(f"Penobscot's Horizon B from the traces {traces}: {share:.1%}")


def ages():
    for shape in (256, 256), (32, 96, 96):
        errors = []
        for seed in SEEDS:
            scene = faulted(shape, seed, snr_db=12)
            times, age = sos.relative_time(scene.noisy).ravel(), scene.age.ravel()
            errors.append(rms(times - np.polynomial.Polynomial.fit(age, times, 3)(age)))
        print(f"RMS error of relative time at 12 dB, {shape}:", np.round(errors, 2))


def speed():
    image = cube()
    calls = [lambda: sos.find_faults(image), lambda: sos.fault_likelihood(image), gaussian]
    own, search, unit = in_turns(calls, 3)
    print(f"find_faults: {own / unit:.1f} yardsticks, {own / search:.2f} of fault_likelihood")


if __name__ == "__main__":
    parts = {"throws": throws, "horizons": horizons, "ages": ages}
    for part in sys.argv[1:] or parts:
        (parts | {"speed": speed})[part]()
