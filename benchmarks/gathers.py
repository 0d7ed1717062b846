"""The quality figures of the pages on gathers, velocities and horizons.

Run ``python -m benchmarks.gathers``, followed by any of: lags, prestack, moveout, bandwidth,
wells, horizons, speed.
"""

import itertools
import sys

import numpy as np
from scipy import ndimage, signal

import napari_sos as sos
from benchmarks.yardstick import SHARED, cube, peak_cubes, yardsticks
from napari_sos._synthetic import surveys
from napari_sos._synthetic.gathers import (
    horizon_of,
    prestack_of,
    shifted_gather,
    strongest_event,
    velocity_of,
    with_moveout,
)
from napari_sos._synthetic.strata import add_noise, band_limit
from tests.scores import rms, sideways, snr, turn

FIELD = SHARED / "data" / "field"
SEEDS = range(200, 220)
MOST_PICKS = 20


def scene(shape, seed, **options):
    return surveys.faulted(shape, seed, **options)


def lags():
    print("Largest errors against a pilot: scalar lag, group lag (samples), phase (degrees)")
    for snr_db in (200, 20):
        errors = []
        for seed in SEEDS:
            plain, rotated = (
                shifted_gather(seed=seed, shift=8, rotation=r, snr_db=snr_db) for r in (0, 180)
            )
            found = sos.trace_shifts(rotated.noisy, pilot=0, analytic=True)
            scalar = sos.trace_shifts(plain.noisy, pilot=0).lag - plain.lags
            errors.append([scalar, found.lag - rotated.lags, turn(found.phase - rotated.phases)])
        print(f"  synthetic at {snr_db} dB:", np.abs(errors).max((0, 2)).round(3))
    if not FIELD.exists():
        return
    gather = np.asarray(sos.read(FIELD / "gom_cmp_nmo.su").data)
    rng = np.random.default_rng(0)
    lag, phase = rng.uniform(-1, 1, (2, len(gather))) * [[8], [180]]
    spectrum = np.fft.rfft(gather, 4096) * np.exp(
        -2j * np.pi * np.fft.rfftfreq(4096) * lag[:, None]
    )
    shifted = np.fft.irfft(spectrum)[:, : gather.shape[1]]
    rotated = (signal.hilbert(shifted) * np.exp(1j * np.radians(phase))[:, None]).real
    found = sos.correlate(gather, rotated, analytic=True)
    errors = [sos.correlate(gather, shifted).lag - lag, found.lag - lag, turn(found.phase - phase)]
    print("  gom_cmp_nmo.su, each trace against itself:", np.abs(errors).max(1).round(3))


def gathers():
    print("Gathers at 0 dB: least gain (dB), and largest change of a ratio between offsets (%)")
    for shape, width in itertools.product(((200, 12, 160), (32, 48, 12, 96)), (8, "auto")):
        gains, changes = [], []
        for seed in SEEDS[:5]:
            image = scene((*shape[:-2], shape[-1]), seed).clean
            made = prestack_of(image, shape[-2], seed)
            gains.append(snr(made.clean, sos.smooth_prestack(made.noisy, width)))
            passed = made.clean
            if width == "auto":  # it judges the gathers: planes in proportion, with noise, stay so
                passed = made.noisy[..., :1, :] * made.gains[:, None]
            passed = sos.smooth_prestack(passed, width, stack=made.noisy.mean(-2))
            kept = np.array([rms(plane) for plane in np.moveaxis(passed, -2, 0)]) / made.gains
            changes.append(100 * (kept.max() / kept.min() - 1))
        print(f"  {shape}, {width}: {min(gains):.1f}, {max(changes):.5f}")


def moveout():
    print("Up to 7 samples of moveout at 20 dB: power ratio before and after; error in samples")
    scores = []
    for seed in range(720, 740):
        clean, truth = with_moveout(scene((8, 300), seed, faults=0).clean[0], 48)
        noisy = add_noise(clean, 20, np.random.default_rng(seed))
        error = rms(sos.flatten_gather(noisy, output="shifts") - truth)
        scores.append([sos.power_ratio(noisy), sos.power_ratio(sos.flatten_gather(noisy)), error])
    print("  mean", np.mean(scores, 0).round(3), "least", np.min(scores, 0).round(3))
    print("A line of 96 x 24 x 200: RMS error of picks, raw and after smooth_prestack")
    for snr_db in 0, -6:
        errors = []
        for seed in range(720, 725):
            clean, truth = with_moveout(scene((96, 200), seed, faults=1).clean, 24)
            noisy = add_noise(clean, snr_db, np.random.default_rng(seed))
            guides = None, sos.smooth_prestack(noisy)
            picks = [sos.flatten_gather(noisy, guide=each, output="shifts") for each in guides]
            errors.append([rms(each - truth) for each in picks])
        print(f"  {snr_db} dB:", np.mean(errors, 0).round(2))
    if FIELD.exists():
        gather = np.asarray(sos.read(FIELD / "gom_cmp_nmo.su").data)
        flat, trust = (sos.flatten_gather(gather, output=o) for o in ("flattened", "confidence"))
        print("gom_cmp_nmo.su: power ratio before and after, and the median confidence")
        for name, gate in ("primaries", slice(450, 900)), ("multiples", slice(930, None)):
            ratios = [sos.power_ratio(each[:, gate]) for each in (gather, flat)]
            print(
                f"  {name}:", np.round([*ratios, np.median(trust[:, gate][flat[:, gate] != 0])], 2)
            )


def bandwidth():
    print("Hz within 10 dB of the peak, and % of the power at 68 Hz: input, smoothed, balanced")
    for name in ("npra_31_81.sgy", "teapot_tp73.npy") if FIELD.exists() else ():
        image = np.asarray(sos.read(FIELD / name).data)
        versions = image, sos.smooth_bands(image), sos.smooth_bands(image, balance=1)
        hertz, powers = signal.welch(np.array(versions), 250, nperseg=64)
        powers = powers.mean(1)
        bands = [hertz[each > each.max() / 10][[0, -1]].round() for each in powers]
        kept = np.array([np.interp(68, hertz, each) for each in powers])
        print(f"  {name}:", *bands, (100 * kept / kept[0]).round())


def model_error(made, shares, **options):
    """The model's error over that of the nearest well: everywhere, and in layers that wells met."""
    velocity = velocity_of(made.age)
    wells = (np.multiply.outer(shares, velocity.shape[:-1])).astype(int)
    known = np.full(velocity.shape, np.nan)
    known[*wells.T] = velocity[*wells.T]
    copied = sideways(known) - velocity
    error = sos.interpolate(known, made.noisy, **options) - velocity
    met = (made.age >= made.age[*wells.T].min()) & (made.age <= made.age[*wells.T].max())
    return rms(error) / rms(copied), rms(error[met]) / rms(copied[met])


def wells():
    print("Error over that of the nearest well: median and worst; the same in layers wells met")
    for shape in (200, 200), (32, 96, 128):
        for name, faults, shares, options in (
            ("folds, three wells", 0, [0.15, 0.5, 0.85], {}),
            ("folds, one well", 0, [0.15], {}),
            ("a fault, one well", 1, [0.15], {}),
            ("a fault, one well, slopes alone", 1, [0.15], {"max_throw": 0}),
            ("three faults, one well", 3, [0.1], {}),
        ):
            errors = [model_error(scene(shape, s, faults=faults), shares, **options) for s in SEEDS]
            figures = np.stack([np.median(errors, 0), np.max(errors, 0)], -1).round(3)
            print(f"  {shape}, {name}:", *figures)
    if FIELD.exists():
        marmousi()


def marmousi():
    velocity = np.load(FIELD / "marmousi_velocity.npy")
    image = band_limit(np.gradient(np.log(velocity), axis=1), 0.12)
    known = np.full(velocity.shape, np.nan)
    known[60::140] = velocity[60::140]
    for throw in (None, 0):
        error = rms(sos.interpolate(known, image, max_throw=throw) - velocity)
        print(f"  Marmousi, five wells, max_throw={throw}:", end=" ")
        print(f"{error / rms(sideways(known) - velocity):.2f}")
    noisy = velocity + np.random.default_rng(0).normal(0, 200, velocity.shape)
    plain = min(rms(ndimage.gaussian_filter(noisy, s) - velocity) for s in (0.5, 0.7, 1, 1.4, 2))
    guided = rms(sos.smooth(noisy, 8, guide=image) - velocity)
    print(f"  Marmousi with 200 m/s of noise: guided {guided:.0f}, best Gaussian {plain:.0f}")


def interpret(image, truth, seed):
    """Shares right and wrong from one seed, and seeds until 90% is right, as a user would add them.

    Each new seed goes on the true horizon, as far as can be from what is already right.
    """
    seeds, exists, first = [seed], ~np.isnan(truth), None
    while True:
        times = sos.track_horizon(image, seeds, faults=None)
        right = np.abs(times - truth) <= 1.5
        first = first or (right[exists].mean(), (~right & ~np.isnan(times))[exists].mean())
        if right[exists].mean() >= 0.9 or len(seeds) == MOST_PICKS:
            return (100 * first[0], 100 * first[1], len(seeds))
        depth = ndimage.distance_transform_edt(np.pad(exists & ~right, 1))
        depth = depth[(slice(1, -1),) * truth.ndim]
        trace = np.unravel_index(np.argmax(depth), truth.shape)
        seeds.append((*trace, truth[trace]))


def horizons():
    print("At -3 dB: % right and % wrong from one seed, and seeds for 90% (mean; least % right)")
    for shape, seeds in (((256, 160), SEEDS), ((48, 64, 128), SEEDS[:10])):
        for faults in (0, 3):
            scores = []
            for seed in seeds:
                made = scene(shape, seed, faults=faults, snr_db=-3)
                point = strongest_event(made.clean, tuple(3 * n // 8 for n in shape[:-1]))
                truth = horizon_of(made.age, point)
                images = made.noisy, sos.smooth(made.noisy)
                scores.append([interpret(image, truth, point) for image in images])
            means, least = np.mean(scores, 0).round(1), np.min(scores, 0)[:, 0].round(1)
            print(f"  {shape}, {faults} faults: before {means[0]} {least[0]},", end=" ")
            print(f"after {means[1]} {least[1]}")
    if not FIELD.exists():
        return
    print(
        "f3_faults_3d.npy, one seed: % tracked, and % within 1.5 samples of the picks in the data"
    )
    image = np.load(FIELD / "f3_faults_3d.npy")
    image -= image.mean()
    point = strongest_event(image, (64, 96))
    noisy = surveys.add_trace_noise(image, 0, np.random.default_rng(0))
    picks = sos.track_horizon(image, [point], faults=None)
    for name, each in (("as it is", image), ("plus noise at 0 dB", noisy)):
        for stage, version in (("before", each), ("after", sos.smooth(each))):
            times = sos.track_horizon(version, [point], faults=None)
            shares = np.mean(~np.isnan(times)), np.mean(np.abs(times - picks) <= 1.5)
            print(f"  {name}, {stage}: {shares[0]:.0%}, {shares[1]:.0%}")


def speed():
    image = cube()
    known = np.full(image.shape, np.nan, np.float32)
    known[::70, ::90] = image[::70, ::90]
    volume = image.reshape(100, 48, 10, -1)
    for name, call in {
        "semblance_coefficient": lambda: sos.semblance_coefficient(volume, 8),
        "align_gather": lambda: sos.align_gather(volume),
        "smooth_prestack": lambda: sos.smooth_prestack(volume),
        "smooth_bands": lambda: sos.smooth_bands(image),
        "interpolate": lambda: sos.interpolate(known, image),
        "track_horizon": lambda: sos.track_horizon(image, [strongest_event(image, (100, 90))]),
    }.items():
        print(f"{name}: {yardsticks(call, 1):.1f} yardsticks, {peak_cubes(call):.1f} cubes")


if __name__ == "__main__":
    parts = {"lags": lags, "prestack": gathers, "moveout": moveout, "bandwidth": bandwidth}
    parts |= {"wells": wells, "horizons": horizons}
    for part in sys.argv[1:] or parts:
        (parts | {"speed": speed})[part]()
