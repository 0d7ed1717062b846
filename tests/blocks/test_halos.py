"""Each operation's own halo is enough: a block at a border is that of the whole result."""

import dask.array as da
import numpy as np
import pytest
from scipy.ndimage import uniform_filter
from scipy.signal import resample_poly

import napari_sos as sos
from napari_sos import blocks
from napari_sos._operations import catalogue
from napari_sos._operations._model import Look
from napari_sos._synthetic.strata import strata
from napari_sos.blocks._boxes import WHOLE
from tests.calls import call_on_scene, ndims, variants
from tests.scores import rms

BLOCK, BEYOND, ACROSS = 12, 24, 28
OFFSETS = 6
NEEDED = {"power-ratio": {"half_width": 5}, "semblance-coefficient": {"half_width": 5}}


def difference(part, whole, look):
    """Over the size of the result. NaN is a value like any other, and angles wrap."""
    scale = 1 if look is Look.OVERLAY else rms(np.nan_to_num(whole))
    error = np.nan_to_num(part) - np.nan_to_num(whole)
    if half := {Look.CYCLIC: 180, Look.HUE: 90}.get(look):
        error = (error + half) % (2 * half) - half
    return error / (scale or 1)


@pytest.mark.parametrize(
    "name", [name for name, each in catalogue().items() if not isinstance(each.halo, str)]
)
def test_the_halo_is_enough(name):
    operation, needed = catalogue()[name], NEEDED.get(name, {})
    for variant in variants(operation):
        arguments = variant | needed
        # A single gather has no axis to cut.
        possible = [n for n in ndims(operation, arguments) if n > 2 or 4 not in operation.ndims]
        for ndim in possible[: 1 if variant else None]:
            assert compare(operation, ndim, arguments), (arguments, ndim)


def sizes(operation, ndim, size):
    """Gathers get few offsets, as these are never cut."""
    return [*[size] * (ndim - 2), OFFSETS if 4 in operation.ndims else size, size]


def compare(operation, ndim, arguments):
    """Cut the first and the last axis, where that is allowed, and count the views compared."""
    huge = blocks.Call(operation, np.broadcast_to(0.0, sizes(operation, ndim, 999)), arguments)
    reach, count = huge.reach(operation.halo), 0
    for axis in {axis for axis in (0, ndim - 1) if reach[axis] != WHOLE}:
        shape = sizes(operation, ndim, ACROSS if ndim > 2 else 5 * ACROSS)
        shape[axis] = BLOCK + reach[axis] + BEYOND
        call = call_on_scene(operation, tuple(shape), arguments)
        run = call.part(()).run()
        call = blocks.settle(call)
        box = (*[slice(None)] * axis, slice(BLOCK))
        kept = box if axis == 0 else (..., slice(BLOCK))
        for view in operation.views:
            for made in blocks.region(call, box, [view.name]).values():
                error = difference(made, view.make(run)[kept], view.look_for(run))
                seam = error[-1] if axis == 0 else error[..., -1]
                assert rms(error) < 0.01, (view.name, call.shape, arguments)
                assert rms(seam) < 0.02, (view.name, call.shape, arguments)
                count += 1
    return count


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("median", {}),
        ("median", {"threshold": 3}),
        ("median", {"sigma": 12}),
        ("orientation", {"sigma": 7}),
    ],
)
def test_there_are_no_seams_at_1_ms(name, arguments):
    """Finer in time, noise stands upright, and a slope can flip from +4 to -4."""
    image = resample_poly(strata((300, 200)).noisy, 4, 1, axis=1)
    call = getattr(sos, name)
    whole = call(image, **arguments)
    error = call(da.from_array(image, 100), **arguments).compute() - whole
    assert np.sqrt(uniform_filter(error**2, 16).max()) < 0.01 * rms(whole)
