"""Blocks allow for the footprint of the whole image, however it is cut."""

from functools import partial

import cloudpickle
import dask.array as da
import numpy as np
import pytest

import napari_sos as sos
from napari_sos import blocks
from napari_sos._operations import catalogue
from napari_sos._synthetic.strata import strata
from tests.scores import rms
from tests.stripes import add_footprint

pytestmark = pytest.mark.filterwarnings("ignore:the image has acquisition footprint")


def striped(shape, axis=0, **sizes):
    cube = strata(shape, faults=2, snr_db=12).noisy.reshape(shape[0], -1, shape[-1])
    cube = add_footprint(cube, np.random.default_rng(0), axis=axis, **sizes).reshape(shape)
    cube[..., :3], cube[9] = 0, 0
    return cube


@pytest.mark.parametrize(
    ("shape", "axis"), [((700, 90), 0), ((321, 21, 80), 0), ((330, 26, 80), 1), ((90, 1, 200), 0)]
)
def test_removal_by_blocks_is_that_of_the_whole(shape, axis):
    image = striped(shape, axis)
    whole = sos.remove_footprint(image)
    error = sos.remove_footprint(da.from_array(image, 50)).compute() - whole
    assert rms(whole - image) > 0.1
    assert max(map(rms, error)) < 0.01


def test_one_line_is_corrected_as_in_the_whole_also_on_a_worker():
    image = striped((70, 30, 80))
    call = cloudpickle.loads(
        cloudpickle.dumps(blocks.Call(catalogue()["remove-footprint"], image, {}))
    )
    line = blocks.region(call, (slice(33, 34),))["corrected"]
    np.testing.assert_allclose(line, sos.remove_footprint(image)[33:34], atol=1e-4)


@pytest.mark.parametrize(
    "call",
    [
        sos.fault_likelihood,
        partial(sos.smooth, half_width="auto"),
        partial(sos.smooth, stop_at="faults"),
        partial(sos.smooth_bands, stop_at="faults"),
    ],
)
def test_blocks_that_cut_the_traces_allow_for_it_and_say_so(call):
    image = striped((300, 400), gain=0.3, shift=0.6)  # the search ignores fainter stripes anyway
    with pytest.warns(UserWarning, match="footprint along axis 0"):
        parts = call(da.from_array(image, 100)).compute()
    assert rms(parts - call(image)) < 0.01
    assert rms(parts - call(image, footprint=False)) > 0.03


@pytest.mark.parametrize("strength", [0, 0.4, 1])
def test_the_last_step_of_a_preview_is_the_whole_run_at_each_strength(strength):
    image, smooth, box = striped((120, 160)), catalogue()["smooth"], np.s_[20:70, 10:90]
    part = blocks.Call(smooth, image, {"half_width": "auto"}).part(())
    arguments = part.arguments | smooth.prepare(image, part.arguments, None)
    finish = smooth.parameters[0].begin(image, arguments, None)
    whole = sos.smooth(image, "auto", strength=strength) if strength else image
    np.testing.assert_allclose(finish(strength, box), whole[box], atol=1e-3 * strength)
