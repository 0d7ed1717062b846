"""Finding faults in a real viewer, and editing them in the table."""

import numpy as np
import pytest

from napari_sos._synthetic.surveys import faulted
from napari_sos.core._surfaces.finder import FaultFinder
from napari_sos.plugin import run
from tests.plugin.scenes import open_segy

pytestmark = [pytest.mark.viewer, pytest.mark.filterwarnings("ignore:.*no map coordinates")]


@pytest.mark.parametrize("shape", [(120, 96), (20, 80, 64)], ids=["section", "cube"])
def test_a_fault_is_shown_dropped_and_the_rest_saved(viewer, user, tmp_path, shape):
    image = open_segy(viewer, tmp_path / "a.sgy", faulted(shape, 21, faults=2, snr_db=12).noisy)
    widget = user.dock("Find faults")
    user.press(widget.run_button, widget)
    labels, drawn = widget.results
    table = widget.fault_table
    assert table.table.rowCount() == 2

    def count():
        return len(drawn.data[0] if len(shape) == 3 else drawn.data)

    whole = count()
    table.table.selectRow(0)
    assert (labels.selected_label, labels.show_selected_label) == (1, True)
    assert count() < whole
    user.press(table.drop_button)
    assert np.unique(labels.data).tolist() == [0, 2]
    assert 0 < count() < whole
    user.will_save_as(tmp_path / "sticks.txt")
    user.press(table.save_button)
    assert set(np.loadtxt(tmp_path / "sticks.txt", str)[:, 6]) == {"fault_2"}

    edited, found = (
        run(viewer, "smooth", image, stop_at="faults", faults=f) for f in (labels, None)
    )
    assert not np.allclose(edited[0].data, found[0].data, atol=0.1)


def test_an_unedited_labels_layer_is_not_rebuilt(viewer, tmp_path, monkeypatch):
    image = open_segy(viewer, tmp_path / "a.sgy", faulted((120, 96), 21, faults=2).noisy)
    labels = run(viewer, "find-faults", image)[0]
    rebuilt = []
    monkeypatch.setattr(FaultFinder, "along", lambda _, mask, __: rebuilt.append(mask) or [])
    run(viewer, "relative-time", image, faults=labels)
    assert not rebuilt
    labels.data.flat[0] = 7
    run(viewer, "relative-time", image, faults=labels)
    assert [mask.sum() for mask in rebuilt] == [1]


def test_painting_and_erasing_reach_the_table_and_the_sticks(viewer, user, tmp_path):
    open_segy(viewer, tmp_path / "a.sgy", faulted((120, 96), 21, faults=2, snr_db=12).noisy)
    widget = user.dock("Find faults")
    user.press(widget.run_button, widget)
    (labels, drawn), table = widget.results, widget.fault_table
    second, size = np.nonzero(labels.data == 2), table.faults[1].size
    throw = np.median(table.faults[1].throw)

    labels.data_setitem(second, 0)
    user.until(lambda: table.table.rowCount() == 1)
    assert len(drawn.data) == table.faults[0].size
    labels.undo()
    user.until(lambda: table.table.rowCount() == 2)

    labels.data_setitem(second, 7)  # and saved at once
    user.will_save_as(tmp_path / "sticks.txt")
    user.press(table.save_button)
    assert set(np.loadtxt(tmp_path / "sticks.txt", str)[:, 6]) == {"fault_1", "fault_7"}
    (painted,) = (fault for fault in table.faults if fault.label == 7)
    assert (painted.size, np.median(painted.throw)) == (size, pytest.approx(throw, abs=0.3))
