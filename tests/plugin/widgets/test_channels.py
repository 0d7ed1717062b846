"""Filtering one channel of several leaves the picture of the others as it was."""

import numpy as np
import pytest

from tests.plugin.scenes import SECTION

pytestmark = pytest.mark.viewer


def picture(viewer):
    return viewer.screenshot(flash=False)[..., :3].astype(float)


@pytest.mark.parametrize("channel", [0, 1], ids=["at the bottom", "additive"])
def test_a_result_takes_its_sources_blending_and_place(channel, viewer, user):
    viewer.window.resize(950, 560)
    colours = ["red", "green", "blue"]
    data = np.stack([SECTION, SECTION[::-1], -SECTION])
    layers = viewer.add_image(data, channel_axis=0, colormap=colours, name=colours)
    viewer.layers.selection.active = layers[channel]
    widget = user.dock("Smooth")
    before = picture(viewer)

    def assert_only_its_colour_is_smoother():
        after = picture(viewer)
        assert list(np.abs(after - before).max(axis=(0, 1)) > 1) == [k == channel for k in range(3)]
        assert after[..., channel].mean() == pytest.approx(before[..., channel].mean(), rel=0.02)

    widget.form.controls["half_width"].value = 4
    user.wait(widget)
    assert_only_its_colour_is_smoother()
    for _ in range(1 + channel):
        user.press(widget.run_button, widget)
        assert_only_its_colour_is_smoother()
    results = [each for each in viewer.layers if each not in layers]
    assert list(viewer.layers) == [*layers[: channel + 1], *results, *layers[channel + 1 :]]

    for each in results:
        viewer.layers.remove(each)
    assert np.abs(picture(viewer) - before).max() <= 1
