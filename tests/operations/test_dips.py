import dask.array as da
import numpy as np
import pytest

import napari_sos as sos
from napari_sos._operations._model import Run
from napari_sos._operations.dips import OPERATIONS
from napari_sos._synthetic.dips import crossing_events
from napari_sos._synthetic.strata import plane_wave
from napari_sos.core._dip.steering import normal
from tests.scores import relative_error

IMAGE = crossing_events((260, 240)).image


@pytest.mark.parametrize("operation", OPERATIONS[:3], ids=lambda operation: operation.name)
@pytest.mark.parametrize(("typed", "shown"), [(None, -30), (50, 50)])
def test_the_spectrum_is_drawn_with_its_valley_on_the_dip(operation, typed, shown):
    run = Run(plane_wave((60, 70), normal(-30), 0.1), operation.defaults | {"dip": typed}, None)
    plot = operation.views[-1].make(run)
    assert f"{shown}°" in plot.x_label
    left, right, bottom, top = plot.extent
    rows, columns = plot.picture.shape
    row = plot.picture[np.abs(np.linspace(top, bottom, rows) - 0.08).argmin()]
    across = np.linspace(left, right, columns)
    valley = across[np.where(np.abs(across) < 0.3, row, np.inf).argmin()]
    assert valley == pytest.approx(-0.08 * np.tan(np.radians(shown)), abs=0.01)


@pytest.mark.parametrize(
    "operation", [each for each in OPERATIONS if each.prepare], ids=lambda each: each.name
)
@pytest.mark.parametrize("dip", [None, 20])
def test_prepared_arguments_leave_the_result_as_it_was(operation, dip):
    image, arguments = IMAGE[:50, :60], operation.defaults | {"dip": dip}
    prepared = operation.call(image, **arguments | operation.prepare(image, arguments, None))
    assert relative_error(prepared, operation.call(image, **arguments)) < 1e-3


@pytest.mark.parametrize("name", ["notch_filter", "basic_dip_filter"])
@pytest.mark.parametrize("dip", [None, 70])
def test_blocks_join(name, dip):
    function = getattr(sos, name)
    lazy = function(da.from_array(IMAGE, 130), dip=dip)
    assert isinstance(lazy, da.Array)
    assert relative_error(lazy.compute(), function(IMAGE, dip=dip)) < 0.003
