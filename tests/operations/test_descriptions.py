"""Every value that a description offers works."""

from functools import partial

import pytest

from napari_sos import blocks
from napari_sos._operations import catalogue
from napari_sos._operations._model import Number
from tests.calls import SMALL, call_on_scene, extremes, ndims, needs, variants

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

CUT_TO_THE_IMAGE = {
    *((name, "max_lag") for name in ("correlate", "trace-shifts", "align-gather")),
    ("flatten-gather", "max_lag"),
    *((name, "half_width") for name in ("power-ratio", "semblance-coefficient", "track-horizon")),
    *((name, "length") for name in ("mh-smooth", "mh-ratio")),
    ("track-horizon", "max_step"),
    ("segment", "min_size"),
    ("along-horizon", "half_width"),
    ("interpolate", "max_throw"),
    ("find-faults", "max_throw"),
}


@pytest.mark.parametrize("name", catalogue())
def test_each_word_choice_and_end_of_a_slider_gives_a_result(name):
    operation = catalogue()[name]
    for arguments in (operation.widget_defaults, *variants(operation), *extremes(operation)):
        for ndim in ndims(operation, arguments):
            run = blocks.run_whole(call_on_scene(operation, SMALL[ndim], arguments))
            first, *_ = (view.make(run) for view in operation.views)
            assert first is not None, (arguments, ndim)


@pytest.mark.parametrize("name", catalogue())
def test_a_huge_size_is_cut_to_the_image_or_refused_by_name(name):
    operation = catalogue()[name]
    for each in operation.parameters:
        if each.name in operation.view_settings:  # the function never sees it
            continue
        if isinstance(each, Number) and each.unit in ("samples", "traces"):
            arguments = {each.name: 10**12 + 1} | needs(operation, each)
            call = partial(call_on_scene, operation, SMALL[3], arguments)
            if (name, each.name) in CUT_TO_THE_IMAGE:
                assert blocks.run_whole(call()).result is not None
            else:
                with pytest.raises(ValueError, match=f"{each.name} must be"):
                    blocks.run_whole(call())
