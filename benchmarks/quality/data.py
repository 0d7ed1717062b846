"""The images that are scored, and which of them the constants were fitted to.

The split is by survey: once any part of a survey has been fitted to, no part of it counts as
judged. Its other parts are marked "same survey".
"""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from scipy import ndimage

import napari_sos as sos
from napari_sos._synthetic import strata, surveys

from ..yardstick import SHARED

DATA = SHARED / "data"
HAS_DATA = DATA.is_dir()
FITTED, SAME_SURVEY, JUDGED = "fitted", "same survey", "judged"
FITTED_SEEDS = (20, 21)
"""Of the scenes and of the noise that `benchmarks.fit` uses. Scores are given for other seeds."""


@cache
def f3():
    """Most of the F3 survey, as one cube of 300 x 701 x 255 samples."""
    parts = [np.load(DATA / f"surveys/f3_part_{k}.npz")["image"] for k in range(3)]
    return np.concatenate(parts) / np.float32(127)


def load(file):
    if file == "F3":
        return f3()
    if file.endswith(".npz"):
        return np.load(DATA / file)["image"].astype("f4")
    return np.asarray(sos.read(DATA / "field" / file).data)


class Window(NamedTuple):
    """A part of a real survey, which stands for the truth."""

    name: str
    role: str
    file: str
    box: tuple = ()
    least: tuple = (None, None)
    """The targets of "auto" in dB, under migration noise and under trace noise."""

    def clean(self):
        """Return it with no mean, and about the same strength at all times."""
        image = load(self.file)[self.box]
        image = image - image.mean()
        power = np.mean(np.square(image).reshape(-1, image.shape[-1]), axis=0)
        return (image / np.sqrt(ndimage.gaussian_filter1d(power, 30))).astype("f4")

    def noisy(self, seed):
        """Return it with migration noise, and with trace noise, each at 6 dB."""
        clean, rng = self.clean(), np.random.default_rng(seed)
        migration = surveys.add_migration_noise(clean, 6, rng, max_slope=1.5)
        return migration, surveys.add_trace_noise(clean, 6, rng)


s = np.s_
CUBES = (
    Window("Chen's cube", JUDGED, "real3d.npy", s[:, :, 60:]),
    Window("Penobscot", SAME_SURVEY, "surveys/penobscot_cube.npz", s[:, 200:296, 400:528]),
    Window("F3, clinoforms", SAME_SURVEY, "F3", s[250:298, 420:516, 40:136]),
    Window("F3, deep", SAME_SURVEY, "F3", s[150:198, 330:426, 150:246]),
    Window("F3, faults", FITTED, "F3", s[:48, 128:224, 143:239], (11.8, 15.6)),
    Window("F3, salt", FITTED, "F3", s[30:78, 520:616, 135:231], (10.7, 13.7)),
    Window("F3, polygonal faults", FITTED, "F3", s[200:248, 300:396, 30:126], (10.1, 13.9)),
    Window("F3, anticline", FITTED, "F3", s[64:112, 224:320, 143:239], (11.1, None)),
)
SECTIONS = (
    Window("Alaska, line 31-81", JUDGED, "npra_31_81.sgy", s[100:450, 300:700], (11.2, None)),
    Window("Great South Basin", JUDGED, "faults/gsb_inl_2011.npz"),
    Window("Minibasins over salt", JUDGED, "salt_rugged_section.npy", s[250:600, 150:500]),
    Window(
        "Penobscot, deep", SAME_SURVEY, "penobscot_xl1155.sgy", s[100:500, 650:950], (10.8, None)
    ),
    Window("Penobscot", FITTED, "penobscot_xl1155.sgy", s[100:500, 300:620], (11.2, None)),
    Window("Teapot Dome", FITTED, "teapot_tp73.npy", (), (9.6, None)),
    Window("Volve", FITTED, "volve_line.sgy", s[:, 500:800], (11.6, None)),
    Window("Costa Rica margin", FITTED, "costa_rica_section.npy"),
    Window("F3, a faulted section", FITTED, "f3_faults_section.npy"),
)


class Scene(NamedTuple):
    """A kind of synthetic image. Its targets are for the mean of seeds 0 to 2."""

    name: str
    make: Callable
    least: tuple
    """The dB of "auto", its dB near faults, and the average precision of the fault likelihood."""


_2D, _3D = (partial(surveys.migrated, shape) for shape in ((320, 256), (48, 112, 96)))
SCENES = (
    Scene("Migrated, 2D, slope 1", _2D, (13.3, 8.1, 0.82)),
    Scene("Migrated, 2D, slope 2", partial(_2D, max_slope=2), (14.9, 9.8, 0.92)),
    Scene("Migrated, 2D, slope 1, at 20 dB", partial(_2D, snr_db=20), (23.9, 18.1, 0.94)),
    Scene("Sharp, 2D", partial(surveys.faulted, (256, 256)), (18.5, 14.5, 0.97)),
    Scene("Curved faults, 2D", partial(strata.strata, (256, 256)), (19.1, 15.0, 0.97)),
    Scene("Migrated, 3D, slope 1", _3D, (15.8, 10.8, 0.90)),
    Scene("Migrated, 3D, slope 2", partial(_3D, max_slope=2), (17.8, 12.4, 0.95)),
    Scene("Sharp, 3D", partial(surveys.faulted, (48, 96, 96)), (21.7, 16.5, 0.97)),
    Scene("Curved faults, 3D", partial(strata.strata, (48, 96, 96)), (23.5, 18.0, 0.97)),
)
