"""How well footprint is removed, and what that costs: ``python -m benchmarks.footprint``.

It prints the tables of docs/footprint.md. Field data needs the files that docs/quality.md lists.
"""

import time
import warnings

import numpy as np
from scipy import ndimage

import napari_sos as sos
from napari_sos._synthetic import surveys
from tests.scores import relative_error, snr
from tests.stripes import add_footprint

from .yardstick import SHARED, cube

SEEDS = {"fitted": range(3), "judged": range(100, 106)}
"""The constants were chosen on seeds below 12, and on the field data marked as fitted."""

FIELD = {
    # The file, the part of it, and whether constants were chosen on that survey.
    "F3": ("surveys/f3_part_1.npz", np.s_[:64, 20:132, 60:200], "fitted"),
    "Penobscot cube": ("surveys/penobscot_cube.npz", np.s_[:, 100:260, 150:400], "same survey"),
    "Volve": ("field/volve_line.sgy", np.s_[:, 400:800], "judged"),
    "Alaska 31-81": ("field/npra_31_81.sgy", np.s_[100:450, 300:700], "judged"),
}


def destripe(image):
    """The baseline: fit each line of axis 0 a slow gain and shift against a smoothed copy."""

    def along(values):
        return ndimage.gaussian_filter(
            values, (0, 24, 32) if image.ndim == 3 else (0, 32), truncate=2
        )

    for _ in range(2):
        model = sos.smooth(image, 6, stop_at=None)
        rest = image - model
        for term in (model, np.gradient(model, axis=-1)):
            image = image - along(rest * term) / (along(term * term) + 1e-30) * term
    return image


def with_stripes(image, seed, axis=0):
    lines = image.reshape(len(image), -1, image.shape[-1])
    return add_footprint(lines, np.random.default_rng(seed + 1), axis=axis).reshape(image.shape)


def scores(image, striped, axis=0):
    """The dB of the striped image, of ours and of the baseline; then both changes to `image`."""
    methods = sos.remove_footprint, lambda x: destripe(x.swapaxes(0, axis)).swapaxes(0, axis)
    return [
        snr(image, striped),
        *(snr(image, method(striped)) for method in methods),
        *(100 * relative_error(method(image), image) for method in methods),
    ]


def row(name, role, values):
    cells = " | ".join(f"{value:.1f}" for value in values)
    print(f"| {name} | {role} | {cells} |")


def scenes(seeds, faults):
    for seed in seeds:
        scene = surveys.migrated((64, 112, 96), seed, max_slope=2, snr_db=15, faults=faults)
        for axis in (0, 1):
            yield scene, with_stripes(scene.noisy, seed, axis), axis


def removal():
    print("| Image | | Striped, dB | Ours | Baseline | Change without stripes, % | Baseline |")
    for role, seeds in SEEDS.items():
        each = [scores(scene.noisy, *rest) for scene, *rest in scenes(seeds, 3)]
        row("Faulted scenes", role, np.mean(each, 0))
    for name, (file, part, role) in FIELD.items():
        if (path := SHARED / "data" / file).exists():
            whole = np.load(path)["image"] if path.suffix == ".npz" else sos.read(path).data
            image = np.float32(whole[part])
            image -= image.mean()
            axes = range(image.ndim - 1)
            each = [scores(image, with_stripes(image, 100, axis), axis) for axis in axes]
            row(name, role, np.mean(each, 0))


def downstream():
    print('\n| | | "auto" without stripes | With | Worst change | Left in | Baseline | Picks |')

    def one(scene, striped, axis):
        def auto(image, **options):
            return snr(scene.clean, sos.smooth(image, "auto", **options))

        baseline = destripe(striped.swapaxes(0, axis)).swapaxes(0, axis)
        picks = 1e4 * np.mean(sos.fault_likelihood(striped, thin=True) > 0.5)
        others = auto(striped, footprint=False), auto(baseline, footprint=False)
        return auto(scene.noisy), auto(striped), *others, picks

    for role, seeds in SEEDS.items():
        plain, ours, blind, baseline, picks = np.transpose([one(*s) for s in scenes(seeds, 0)])
        means = plain.mean(), ours.mean(), np.min(ours - plain), blind.mean(), baseline.mean()
        row("Unfaulted scenes", role, [*means, picks.max()])


def speed():
    def cpu(call, image):
        start = time.process_time()
        call(image)
        return time.process_time() - start

    unit = cpu(lambda x: ndimage.gaussian_filter(x, 8), cube())
    for name, image in (("without", cube()), ("with", with_stripes(cube(), 0))):
        least = min(cpu(sos.remove_footprint, image) for _ in range(3))
        print(f"CPU time {name} footprint, over that of a Gaussian filter: {least / unit:.2f}")


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "the image has acquisition footprint")
    removal()
    speed()
    downstream()
