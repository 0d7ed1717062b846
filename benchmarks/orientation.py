"""The accuracy of fibres' angles and of curvature: ``python -m benchmarks.orientation``."""

import importlib.util
import itertools

import numpy as np

import napari_sos as sos
from benchmarks.yardstick import SHARED
from napari_sos._synthetic.shapes import crossing_fibres, fibres, paraboloid
from napari_sos._synthetic.strata import add_noise
from napari_sos.core._tensors.fibre_window import fibre_window
from tests.scores import between, unit_vectors

SEEDS = range(700, 710)


def angles():
    print("Parallel fibres at 20 dB, 10 directions: median and 99th percentile of the error")
    for spacing in (1, 1), (2, 1), (1, 1, 1), (3, 1, 1), (1, 1, 3):
        errors, size = [], 192 if len(spacing) == 2 else 72
        for seed in SEEDS:
            rng = np.random.default_rng(seed)
            way = rng.standard_normal(len(spacing))
            clean = fibres([size // step for step in spacing], way, seed, spacing)
            image = add_noise(clean, 20, rng, None)
            options = {"sigma": np.divide(8, spacing), "spacing": spacing}
            error = between(unit_vectors(image, **options), way)
            errors.append(error[clean > 0.5])
        print(f"  spacing {spacing}:", np.percentile(np.concatenate(errors), [50, 99]).round(2))


def windows():
    print("Crossing rods of contrast 0.5 to 1: the default sigma, and the mean error on the rods")
    for shape, cover, widths in ((256, 256), 0.25, (3, 6, 12)), ((64, 64, 64), 0.1, (4, 8)):
        for width, noise in itertools.product(widths, (0.05, 0.4)):
            rows = []
            for seed in SEEDS[:3]:
                clean, ways = crossing_fibres(shape, width, cover, seed)
                image = clean + noise * np.random.default_rng(seed).standard_normal(shape)
                errors = [
                    np.nanmean(between(unit_vectors(image, sigma=sigma), ways))
                    for sigma in (None, 1.5, 2, 3, 4, 6, 8)
                ]
                rows.append([fibre_window(image, [1] * len(shape))[0], *errors])
            sigma, default, *fixed = np.mean(rows, axis=0).round(1)
            print(
                f"  {len(shape)}D, width {width}, noise {noise}: sigma {sigma}, error {default}; "
                f"at sigma 8 {fixed[-1]}; at the best fixed sigma {min(fixed)}"
            )


def against_peer():
    path = SHARED / "data" / "field" / "ct_fibres_3d.npy"
    if not (path.exists() and importlib.util.find_spec("structure_tensor")):
        return
    from structure_tensor import eig_special_3d, structure_tensor_3d

    image = np.load(path)
    print("ct_fibres_3d.npy against structure-tensor, on the fibres: median and 95th percentile")
    for sigma in 2, 4, 8:
        theirs = np.moveaxis(eig_special_3d(structure_tensor_3d(image, 1, sigma))[1], 0, -1)
        # It gives its components from the last axis to the first.
        error = between(unit_vectors(image, sigma=sigma, mute=False), theirs[..., ::-1])
        bright = image > np.percentile(image, 90)
        inner = (slice(2 * sigma, -2 * sigma),) * 3
        figures = [np.percentile(error[at][bright[at]], [50, 95]).round(2) for at in (..., inner)]
        print(f"  sigma {sigma}: {figures[0]}, and 2 sigma from the borders {figures[1]}")


def curvatures():
    print("Paraboloids with radii of 50 to 200, 16 from the borders: median and 95th percentile, %")
    for snr_db in 200, 6:
        errors = {"mean": [], "most_positive": [], "most_negative": []}
        for seed in SEEDS:
            rng = np.random.default_rng(seed)
            low, high = np.sort(rng.choice([-1, 1]) / rng.uniform(50, 200, 2))
            turn = np.linalg.qr(rng.standard_normal((2, 2)))[0]
            clean = paraboloid((64, 64, 80), turn @ np.diag([low, high]) @ turn.T, seed)
            image = add_noise(clean, snr_db, rng)
            for kind, truth in zip(errors, ((low + high) / 2, high, low), strict=True):
                found = sos.curvature(image, kind=kind)[16:-16, 16:-16, 16:-16]
                errors[kind].append(100 * np.abs(found / truth - 1))
        figures = {kind: np.percentile(each, [50, 95]).round(1) for kind, each in errors.items()}
        print(f"  {snr_db} dB:", *(f"{kind} {each}" for kind, each in figures.items()))


if __name__ == "__main__":
    angles()
    windows()
    against_peer()
    curvatures()
