"""Scores near faults, and of a search for them."""

import numpy as np
from scipy import ndimage


def near(faults):
    """The samples within two steps of a fault."""
    return ndimage.distance_transform_cdt(~faults, "taxicab") <= 2


def average_precision(score, truth):
    """The mean, over the true samples, of the precision among all that score as much or more."""
    scores, true = np.sort(score, axis=None), np.sort(score[truth])
    found = true.size - np.searchsorted(true, true)
    return float(np.mean(found / (scores.size - np.searchsorted(scores, true))))
