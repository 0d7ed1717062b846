"""How well clicks pick salt, on tiles in which it runs off the edge."""

import numpy as np
from scipy import ndimage

import napari_sos as sos

from .baselines import random_walk_body
from .report import check, row, table
from .salt_masks import SECTIONS, tiles

CLICKS = 5
WORSE = 0.02
"""A click that lowers the overlap by more than this has made the body worse."""


def deepest(mask):
    """Return the point of a mask that is furthest from its edge and the image's, and how far."""
    depth = ndimage.distance_transform_edt(np.pad(mask, 1))[(slice(1, -1),) * mask.ndim]
    return tuple(map(int, np.unravel_index(depth.argmax(), mask.shape))), depth.max()


def overlap(body, salt):
    return (body & salt).sum() / (body | salt).sum()


def session(pick, image, salt, clicks=CLICKS):
    """Return the overlap after each click from the second.

    The first two are in the middle of the salt and of the rest. Each further one is in the middle
    of the thickest error.
    """
    inside, outside, overlaps = [deepest(salt)[0]], [deepest(~salt)[0]], []
    for _ in range(clicks - 1):
        body = pick(image, inside, outside)
        overlaps.append(overlap(body, salt))
        (missed, lack), (leaked, excess) = deepest(salt & ~body), deepest(body & ~salt)
        if lack > excess:
            inside.append(missed)
        elif excess:
            outside.append(leaked)
    return overlaps


def scores(pick, cases):
    """Return the mean overlap with two clicks and with five, and the share of clicks that harm."""
    overlaps = np.array([session(pick, image, salt) for image, salt in cases])
    return overlaps[:, 0].mean(), overlaps[:, -1].mean(), np.mean(np.diff(overlaps) < -WORSE)


def clicks(options):
    columns = "two clicks", "five", "clicks that harm"
    table("Salt on tiles: IoU, and the random walk's in brackets", "", "role", *columns)
    for name, (role, _) in SECTIONS.items():
        own = scores(sos.select_body, tiles(name))
        plain = scores(random_walk_body, [(x.astype("f4"), salt) for x, salt in tiles(name)])
        row(name, role, *(f"{a:.2f} ({b:.2f})" for a, b in zip(own, plain, strict=True)))
        for column, a, b in zip(columns[:2], own, plain, strict=False):
            check(f"{name}, {column}", a, b, "its baseline")
