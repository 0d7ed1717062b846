"""Sections with salt, and tiles cut from them.

The outlines of the real bodies are model-labelled, by eye, as (trace, sample) corners. Where a
flank or a base has no reflection they are a guess.
"""

from functools import cache

import numpy as np
from scipy import ndimage
from skimage.draw import polygon2mask

from napari_sos._synthetic.salt import salt_body
from napari_sos._synthetic.surveys import quiet_salt

from .data import FITTED, FITTED_SEEDS, SAME_SURVEY, load

TILE = 101

_RUGGED = """
-1,342 30,355 50,375 70,390 93,375 100,330 100,285 118,292 128,330 150,352 180,355 190,395 225,400
240,340 258,270 272,300 285,345 300,358 325,335 365,315 385,280 395,255 400,310 415,370 428,440
445,500 460,535 490,540 505,500 525,460 542,385 548,310 570,230 578,160 605,137 650,163 680,150
715,135 742,95 790,62 865,27 935,27 982,72 965,160 950,250 930,340 935,450 935,560 900,635 830,615
785,605 750,572 680,565 620,580 570,610 520,675 480,720 450,770 400,740 330,660 290,655 245,690
208,730 150,680 90,625 50,605 -1,605"""
_BODY = """
-1,118 22,118 28,113 35,115 41,99 58,99 68,83 80,82 88,73 98,69 106,60 116,56 126,42 136,29 142,35
155,31 174,31 180,23 190,20 201,24 206,45 216,76 217,105 220,138 230,152 238,162 242,180 237,204
222,216 208,232 190,247 160,252 145,247 130,239 108,239 85,245 67,251 55,245 45,228 47,200 47,180
35,174 22,170 -1,172"""
_F3 = {
    (0, 20): "42,160 45,125 52,108 61,93 80,96 88,88 94,79 105,86 122,88 128,115 136,140 143,160",
    (0, 50): "22,160 27,133 38,108 44,90 58,74 70,69 85,73 100,80 118,95 134,108 143,130 153,160",
    (0, 80): "-1,160 -1,155 12,128 30,114 55,101 72,85 85,79 112,75 125,88 143,102 151,125 158,160",
    (
        0,
        110,
    ): "-1,160 -1,103 15,105 38,115 62,109 80,95 98,89 108,82 120,95 132,110 140,130 147,160",
    (1, 60): "3,160 8,135 16,110 22,92 28,80 42,76 56,72 65,76 78,94 90,101 100,99 116,112 128,120"
    " 128,160",
    (1, 100): "-1,160 -1,62 8,72 16,86 28,79 45,78 58,74 72,82 80,79 97,89 110,87 122,94 128,110"
    " 128,160",
}
"""By the axis and the index of a slice of the cube."""


def _outlined(image, corners):
    corners = [corner.split(",") for corner in corners.split()]
    return image, polygon2mask(image.shape, np.array(corners, float))


def _rugged():
    return [_outlined(load("salt_rugged_section.npy"), _RUGGED)]


def _body():
    return [_outlined(load("salt_body_section.npy"), _BODY)]


def _f3():
    cube = load("f3_salt_3d.npy")
    return [_outlined(cube.take(index, axis), corners) for (axis, index), corners in _F3.items()]


def _synthetic(seeds):
    scenes = [salt_body(seed=seed, chaos=chaos) for seed in seeds for chaos in (0.4, 0.8)]
    quiet = [quiet_salt((220, 180), seed) for seed in seeds]
    return [(scene.noisy, scene.body) for scene in scenes] + quiet


SECTIONS = {
    "Rugged salt": (FITTED, _rugged),
    "Salt with a bright base": (FITTED, _body),
    "F3, a dome": (SAME_SURVEY, _f3),
    "Synthetic, fitted seeds": (FITTED, lambda: _synthetic(FITTED_SEEDS)),
    "Synthetic, other seeds": (SAME_SURVEY, lambda: _synthetic((100, 101, 102))),
}
"""The role of each source, and what returns its list of (image, salt)."""


@cache
def tiles(name, count=40):
    """Return 8-bit tiles, 10 to 90% salt, with their masks. Half are enlarged 1.5 times."""
    sections, rng, found = SECTIONS[name][1](), np.random.default_rng(0), []
    while len(found) < count:
        image, salt = sections[rng.integers(len(sections))]
        step = 1 / (1, 1.5)[len(found) % 2]
        corner = rng.integers(0, np.array(image.shape) - int(TILE * step))
        at = np.indices((TILE, TILE)) * step + corner[:, None, None]
        mask = salt[tuple(np.rint(at).astype(int))]
        if 0.1 < mask.mean() < 0.9:
            tile = ndimage.map_coordinates(image, at, order=3, mode="nearest")
            tile = 128 + 40 * (tile - tile.mean()) / tile.std()
            found.append((np.clip(tile, 1, 255).astype(np.uint8), mask))
    return found
