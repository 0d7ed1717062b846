"""Small inputs for the plugin's tests, and ways to look at its results."""

import re
import shlex

import numpy as np

import napari_sos as sos
from napari_sos import cli
from napari_sos._synthetic.strata import strata

SECTION = strata((72, 60), seed=1).noisy
CUBE = strata((20, 28, 36), seed=1).noisy


def open_segy(viewer, path, data):
    """Write a SEG-Y file of 4 ms samples from 100 ms, with lines from 500 and 700, and open it."""
    axes = ("inline", "crossline")[3 - data.ndim :]
    lines = {
        a: n + np.arange(size) for a, n, size in zip(axes, (500, 700), data.shape, strict=False)
    }
    like = sos.Volume(data, sample_interval=4, first_sample=100, axes=(*axes, "time"), lines=lines)
    sos.write(path, data, like=like)
    return viewer.open(path, plugin="napari-sos")[0]


def samples(layer):
    """Of a layer of seismic, with time last."""
    return np.asarray(layer.data).swapaxes(-1, -2)


def assert_overlays(layer, source):
    assert (layer.units, layer.axis_labels) == (source.units, source.axis_labels)
    for index in (np.zeros(source.ndim), np.arange(source.ndim) + 3.0):
        np.testing.assert_allclose(layer.data_to_world(index), source.data_to_world(index))


def execute(script, **names):
    exec(script, names)
    return names


def shell(commands):
    """Run copied commands in this process, and give the first file that the last one writes."""
    words = [*shlex.split(commands), "&&"]
    while words:
        end = words.index("&&")
        (program, *arguments), words = words[:end], words[end + 1 :]
        assert program == "napari-sos"
        assert cli.main(arguments) == 0
    return arguments[2]


def seismic_words(widget):
    """Those of a widget's labels and tooltips that mean nothing to a microscopist."""
    from qtpy.QtWidgets import QWidget

    parts = widget.native.findChildren(QWidget)
    words = " ".join(f"{each.toolTip()} {each.property('text')}" for each in parts)
    return set(re.findall(r"\b(?:trace|mute)s?\b", words.lower()))
