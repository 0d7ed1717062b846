"""A widget shows only the controls that act."""

import pytest

from tests.plugin.scenes import SECTION

pytestmark = pytest.mark.viewer


def test_smooth_shows_what_acts_and_says_what_it_stops_at(viewer, user):
    viewer.add_image(SECTION)
    widget = user.dock("Smooth")
    widget.preview.value = False
    controls = widget.form.controls

    def hidden():
        return {name for name, control in controls.items() if control.native.isHidden()}

    assert hidden() == {"power", "semblance", "semblance_level"}
    assert controls["stop_at"].field.current_choice == "faults"
    assert controls["stop_at"].field.choices == ("faults", None)

    controls["strength"].value = 2
    controls["half_width"].value = 5
    assert hidden() == {"strength", "resolution", "footprint"}
    assert controls["stop_at"].field.current_choice == "semblance"
    assert widget.form.request().arguments(())["strength"] == 1

    controls["stop_at"].value = "faults"
    assert hidden() == {"strength", "power", "semblance", "semblance_level"}
    controls["half_width"].value = "auto"
    assert widget.form.request().arguments(())["strength"] == 2
