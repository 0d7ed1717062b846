"""A small survey with a place on the map, and a block in it that a picture shows."""

import numpy as np

import napari_sos as sos
from napari_sos.io._positions import Placement


def positions(shape, turn=30, hand=1):
    """Bins of 25 m. Crosslines grow `turn` degrees north of east, and inlines to their left."""
    inline, crossline = np.indices(shape[:2])
    xy = 25 * (crossline + hand * 1j * inline) * np.exp(1j * np.radians(turn))
    return np.stack([620_000 + xy.real, 6_074_000 + xy.imag], axis=-1)


def write_survey(path, data, turn=30, hand=1):
    """Inlines from 500, crosslines from 700 in steps of 2, and 4 ms samples from 100 ms."""
    lines = {"inline": 500 + np.arange(len(data)), "crossline": 700 + 2 * np.arange(data.shape[1])}
    place = Placement(positions(data.shape, turn, hand), "m", None, data.shape[:2])
    like = sos.Volume(data, sample_interval=4, first_sample=100, lines=lines, _source=place)
    sos.write(path, data, like=like)
    return path


def open_marked(viewer, path, **placing):
    """A black survey, but for a red block about inline 510, crossline 760 and 220 ms."""
    data = np.zeros((24, 48, 80), np.float32)
    data[9:12, 29:32, 27:34] = 1
    [layer] = viewer.open(write_survey(path, data, **placing), plugin="napari-sos")
    layer.colormap, layer.contrast_limits = "red", (0, 1)
    viewer.dims.point = layer.data_to_world((10, 30, 30))
    return layer


def middle_of_red(picture):
    """Across and down, in pixels from the corner."""
    red = np.clip(picture[..., 0].astype(float) - picture[..., 1], 0, None)
    assert red.any()
    return np.array([np.average(each, weights=red) for each in np.indices(red.shape)])[::-1] + 0.5
