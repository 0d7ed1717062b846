"""How well the surfaces of `find_faults` lie on labels that others drew, and on a whole survey.

A sample of a surface is right if a label lies within two samples of it in its section, and a label
is found if a surface does. The baseline is the thin likelihood over 0.5, with no surfaces.
"""

import numpy as np
from scipy import ndimage

import napari_sos as sos

from .data import FITTED, SAME_SURVEY, f3, load
from .faults import TOLERANCE, labelled
from .report import check, row, table

LABELS = {
    "F3, another cube": (SAME_SURVEY, ["f3b"], 0.68),
    "F3, a cube": (FITTED, ["f3a"], 0.75),
    "F3, Wrona's inlines": (FITTED, ["wrona*"], 0.44),
    "Great South Basin": (FITTED, ["gsb*"], 0.71),
    "Hale's synthetic cube": (FITTED, ["hale_fake"], 0.74),
}
"""The role, the files, and the least F1."""
MOST_SEAMS = 2
"""Among the 20 largest faults of F3."""


def scores(method, patterns):
    """Return the precision, the recall and the F1 of a method's masks, pooled over the files."""
    x, t = np.mgrid[-TOLERANCE : TOLERANCE + 1, -TOLERANCE : TOLERANCE + 1]
    right, found = [], []
    for image, label, valid in labelled(patterns):
        disc, drawn = (x * x + t * t <= TOLERANCE**2)[(None,) * (image.ndim - 2)], method(image)
        right.append(ndimage.binary_dilation(label, disc)[drawn & valid])
        found.append(ndimage.binary_dilation(drawn, disc)[label & valid])
    precision, recall = (float(np.concatenate(each).mean()) for each in (right, found))
    return precision, recall, 2 * precision * recall / (precision + recall)


def is_seam(fault):
    """Return whether a fault is upright, along a grid line, and has next to no throw."""
    off_grid = abs((fault.strike + 45) % 90 - 45)
    return fault.dip > 84 and off_grid < 15 and np.median(fault.throw) < 2.5


def labels(options):
    columns = ("role", "precision", "recall", "F1", "the likelihood's F1")
    table("Fault surfaces against others' labels", "", *columns)
    for name, (role, patterns, target) in LABELS.items():
        own = scores(lambda image: sos.find_faults(image).labels > 0, patterns)
        plain = scores(lambda image: sos.fault_likelihood(image, thin=True) > 0.5, patterns)
        row(name, role, *own, plain[2])
        check(name, own[2], target)

    main, *others = (f.confidence.mean() for f in sos.find_faults(load("penobscot_xl1155.sgy")))
    print(f"\nPenobscot: the main fault's confidence is {main:.2f}, the next {max(others):.2f}")
    check("The confidence of Penobscot's main fault", main, max(others), "the next")

    faults = sos.find_faults(f3())
    seams = sum(map(is_seam, faults[:20]))
    print(f"F3: {len(faults)} faults, with {seams} seams among the 20 largest")
    check("F3, minus its seams", -seams, -MOST_SEAMS)
