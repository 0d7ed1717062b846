"""A preview is the slice that the whole run gives, and shares work with the one before."""

from dataclasses import replace

import numpy as np
import pytest

from napari_sos._operations import catalogue
from napari_sos._synthetic.strata import strata
from napari_sos.plugin._run import preview as _preview
from napari_sos.plugin._run.request import Request

LONG = strata((150, 24, 40), seed=3).noisy


def error(preview, whole):
    return np.std(preview - whole) / np.std(whole)


@pytest.mark.parametrize("most_samples", [10**7, 10**5], ids=["held whole", "from a slab"])
@pytest.mark.parametrize(
    ("name", "arguments"),
    [("smooth", {"half_width": 6}), ("semblance", {}), ("notch-filter", {}), ("mh-smooth", {})],
)
def test_it_matches_the_whole_run(name, arguments, most_samples, model, monkeypatch):
    monkeypatch.setattr(_preview, "_MOST_SAMPLES", most_samples)
    operation, layer = catalogue()[name], model.add_image(LONG)
    whole, previewer = operation.call(LONG, **arguments), _preview.Previewer()
    for index in (0, 70):
        model.dims.set_current_step(0, index)
        [(data, _, _)] = previewer(Request(model, operation, layer, arguments)).layers
        assert error(data[0], whole[index]) < 0.01


def test_changing_the_method_takes_nothing_from_the_last_preview(model):
    smooth, previewer = catalogue()["smooth"], _preview.Previewer()
    layer = model.add_image(section := strata((90, 80), seed=3).noisy)
    for arguments in (
        {"half_width": 4},
        {"half_width": "auto"},
        {"half_width": 4, "stop_at": "faults"},
        {"half_width": 7, "stop_at": "faults"},
        {"half_width": 4, "power": 1},
    ):
        [(data, _, _)] = previewer(Request(model, smooth, layer, arguments)).layers
        assert error(data, smooth.call(section, **arguments)) < 0.003


@pytest.mark.parametrize("most_samples", [10**7, 10**5], ids=["held whole", "from a slab"])
def test_the_strength_is_followed_without_smoothing_again(most_samples, model, monkeypatch):
    monkeypatch.setattr(_preview, "_MOST_SAMPLES", most_samples)
    image = LONG.copy()
    image[60:80, :5, :10], image[70, 12] = 0, np.nan
    smooth, previewer, begun = catalogue()["smooth"], _preview.Previewer(), []
    strength, *others = smooth.parameters

    def begin(image, arguments, progress):
        begun.append(arguments["stop_at"])
        return strength.begin(image, arguments, progress)

    counting = replace(smooth, parameters=(replace(strength, begin=begin), *others))
    layer = model.add_image(image)
    for index, value, stop_at in (
        (70, 1, "faults"),
        (70, 0.3, "faults"),
        (71, 3, "faults"),
        (71, 3, None),
    ):
        model.dims.set_current_step(0, index)
        arguments = {"half_width": "auto", "strength": value, "stop_at": stop_at}
        [(data, _, _)] = previewer(Request(model, counting, layer, arguments)).layers
        whole = smooth.call(image, **arguments)[index]
        np.testing.assert_array_equal(np.isnan(data[0]), np.isnan(whole))
        assert error(np.nan_to_num(data[0]), np.nan_to_num(whole)) < 0.01
    assert begun == ["faults", None]


@pytest.mark.parametrize("most_samples", [10**7, 10**5], ids=["held whole", "from a slab"])
def test_a_draft_stands_in_until_the_true_preview_is_made(most_samples, model, monkeypatch):
    monkeypatch.setattr(_preview, "_MOST_SAMPLES", most_samples)
    monkeypatch.setattr(_preview, "_LEAST_FOR_DRAFT", 0)
    smooth, previewer, layer = catalogue()["smooth"], _preview.Previewer(), model.add_image(LONG)
    model.dims.set_current_step(0, 70)
    for strength, may_draft, drafted in (
        (1, True, True),
        (2, True, True),
        (2, False, False),
        (0.3, True, False),
    ):
        arguments = {"half_width": "auto", "strength": strength}
        outcome = previewer(Request(model, smooth, layer, arguments), may_draft=may_draft)
        assert previewer.drafted == drafted
        whole = smooth.call(LONG, **arguments)[70]
        most = error(LONG[70], whole) / 4 if drafted else 0.01
        assert error(outcome.layers[0][0][0], whole) < most


def test_there_is_no_draft_of_what_is_quick(model, monkeypatch):
    smooth, previewer, layer = catalogue()["smooth"], _preview.Previewer(), model.add_image(LONG)
    previewer(Request(model, smooth, layer, {"half_width": "auto"}), may_draft=True)
    assert not previewer.drafted
    monkeypatch.setattr(_preview, "_LEAST_FOR_DRAFT", 0)
    previewer(Request(model, smooth, layer, {"half_width": 3}), may_draft=True)
    assert not previewer.drafted


def test_tensors_are_reused_while_their_inputs_stand(model):
    smooth, sigmas = catalogue()["smooth"], []

    def prepare(image, arguments, progress):
        sigmas.append(arguments["sigma"])
        return smooth.prepare(image, arguments, progress)

    layer, previewer = model.add_image(LONG[:20]), _preview.Previewer()

    def preview(**arguments):
        previewer(Request(model, replace(smooth, prepare=prepare), layer, arguments))

    preview(half_width=2, sigma=8)
    model.dims.set_current_step(0, 1)
    preview(half_width=3, sigma=8)
    assert sigmas == [8]
    preview(half_width=3, sigma=4)
    layer.data = LONG[20:40]
    preview(half_width=3, sigma=4)
    assert sigmas == [8, 4, 4]


@pytest.mark.parametrize("most_samples", [10**7, 10**5], ids=["held whole", "from a slab"])
def test_an_edit_in_place_is_seen_without_a_refresh(most_samples, model, monkeypatch):
    monkeypatch.setattr(_preview, "_MOST_SAMPLES", most_samples)
    smooth, previewer = catalogue()["smooth"], _preview.Previewer()
    layer = model.add_image(LONG.copy())
    model.dims.set_current_step(0, 70)
    for edited in (LONG, LONG[:, ::-1]):  # the same values, and so the same sum
        layer.data[:] = edited
        [(data, _, _)] = previewer(Request(model, smooth, layer, {"half_width": 6})).layers
        assert error(data[0], smooth.call(edited, half_width=6)[70]) < 0.01
