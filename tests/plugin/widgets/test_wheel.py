import pytest
from qtpy.QtWidgets import QAbstractSpinBox, QComboBox, QSlider

from tests.plugin.scenes import SECTION

pytestmark = pytest.mark.viewer


def test_the_wheel_scrolls_past_controls_and_run_stays_in_sight(viewer, user):
    viewer.window.resize(1000, 600)
    viewer.add_image(SECTION)
    widget = user.dock("Smooth")
    widget.preview.value = False
    half_width = widget.form.controls["half_width"]
    half_width.value = 8.5
    widget.form.more.expand(animate=False)
    settings, bar = widget.form.request().record, widget.scroll.verticalScrollBar()
    user.until(bar.maximum)
    for kind in (QComboBox, QSlider, QAbstractSpinBox):
        for control in widget.native.findChildren(kind):
            if control.isVisible() and control.isEnabled():
                control.clearFocus()
                bar.setValue(0)
                user.wheel(control, -1)
                assert bar.value() > 0
    assert widget.form.request().record == settings
    assert user.sees(widget.run_button)

    viewer.window.activate()
    half_width.number.native.setFocus()
    user.until(half_width.number.native.hasFocus)
    user.wheel(half_width.number.native, -1)
    assert half_width.value == 8
