"""Work that is saved comes back as it was, or says how it does not. No window is needed."""

import json
import shutil

import dask.array
import numpy as np
import pytest
import tifffile
from napari.components import ViewerModel
from numpy.testing import assert_array_equal
from skimage.io import imsave

import napari_sos as sos
from napari_sos._operations import catalogue
from napari_sos.plugin import run
from napari_sos.plugin._layers.record import Origin, Record, record_of
from napari_sos.plugin._layers.volumes import to_layer_data
from napari_sos.plugin._layers.watching import watch
from napari_sos.plugin._run.compute import compute
from napari_sos.plugin._run.export import as_python
from napari_sos.plugin._work import absent, file
from napari_sos.plugin._work.opening import open_work
from napari_sos.plugin._work.saving import save_work
from napari_sos.plugin._work.settings import check_record
from tests.plugin.alike import assert_alike, state_of
from tests.plugin.scenes import CUBE, SECTION, execute, open_segy, samples
from tests.plugin.surveys import write_survey


def reopened(path):
    """A new viewer with the work and all that can be computed of it, and what was told."""
    viewer = ViewerModel()
    notes = open_work(viewer, path).notes
    while place := absent.next_to_compute(viewer):
        notes += absent.show_computed(viewer, place, compute(absent.request_for(viewer, place)))
    return viewer, notes


def round_trip(viewer, path):
    watch(viewer)
    before = state_of(viewer)
    assert save_work(viewer, path) == []
    again, notes = reopened(path)
    assert notes == []
    assert_alike(state_of(again), before)
    assert again.scene.camera.zoom == pytest.approx(viewer.scene.camera.zoom)
    return again


def stored(path):
    """How each layer's data are kept, by its name."""
    ways = {}
    for layer in json.loads(path.read_text())["layers"]:
        data = layer["data"]
        ways[layer["name"]] = data and data.get("$file", {}).get("path", {}).get("$path", "inside")
    return ways


@pytest.fixture
def small_copies(monkeypatch):
    monkeypatch.setattr(file, "_LARGEST_INSIDE", 1000)


def test_every_kind_of_layer_with_its_looks(model, tmp_path, rng):
    placed = {"scale": (2, 0.5), "translate": (-3, 9), "units": ("um", "um")}
    model.add_image(SECTION, name='a "b" é', colormap="magma", gamma=0.7, rotate=10, **placed)
    model.add_image(rng.integers(0, 255, (9, 8, 3), np.uint8), rgb=True, blending="additive")
    model.add_image([SECTION, SECTION[::2, ::2]], name="pyramid", visible=False, **placed)
    labels = model.add_labels(np.zeros((72, 60), np.int32), colormap={1: "red", None: "blue"})
    labels.paint((30, 30), 1)
    labels.contour = 2
    features = {"value": [1.5, np.nan, 3], "well": ["A-1", "=1+1", "$array"]}
    points = rng.random((3, 2))
    model.add_points(points, features=features, text="{well}", size=[1, 2, 3], symbol="x")
    model.add_points(points, name="coloured", features={"v": [1.0, 2, 3]}, face_color="v")
    model.add_points(name="none yet", ndim=2, size=4, face_color="cyan")
    lines = [rng.random((3, 2)), np.array([[0, 0], [4, 5]])]
    model.add_shapes(lines, shape_type=["path", "rectangle"], edge_color=["red", "lime"])
    model.add_shapes(name="nothing drawn")
    model.add_vectors(rng.random((5, 2, 2)), length=3, edge_color="orange")
    model.add_surface((points, np.array([[0, 1, 2]]), np.arange(3.0)), colormap="turbo")
    model.layers[0].metadata |= {"note": {"$by": ("me", 1, np.inf)}, 4: tmp_path / "x"}
    again = round_trip(model, tmp_path / "a.sos")
    assert (again.layers["Labels"].contour, again.layers["none yet"].current_size) == (2, 4)
    assert again.layers["coloured"].face_color_mode == "colormap"


def test_tracks_and_a_sample_that_has_no_file(model, tmp_path):
    model.open_sample("napari-sos", "wells")
    model.add_tracks(np.array([[1, 0, 5, 5], [1, 1, 6, 7.0]]), tail_length=4)
    round_trip(model, tmp_path / "a.sos")


def test_sources_are_referred_to_unless_they_were_edited(model, tmp_path, rng):
    (tmp_path / "data").mkdir()
    line = open_segy(model, tmp_path / "data/line.sgy", SECTION)
    edited = open_segy(model, tmp_path / "data/edited.sgy", SECTION)
    edited.data[3, 4] = 99
    depth = sos.read(tmp_path / "data/line.sgy", unit="m", sample_interval=5, lazy=True)
    data, attributes, _ = to_layer_data(depth, "depth")
    model.add_image(data, **attributes)
    tifffile.imwrite(tmp_path / "fibres.tif", SECTION)
    imsave(tmp_path / "photo.png", rng.integers(0, 255, (40, 50, 3), np.uint8))
    np.save(tmp_path / "square.npy", SECTION[:60])
    for name in ("fibres.tif", "photo.png", "square.npy"):
        model.open(tmp_path / name, plugin="napari")
    run(model, "smooth", line, half_width=2)
    again = round_trip(round_trip(model, tmp_path / "a.sos"), tmp_path / "b.sos")
    assert stored(tmp_path / "b.sos") == {
        **dict.fromkeys(["line", "depth"], "data/line.sgy"),
        **dict.fromkeys(["edited", "line smoothed"], "inside"),
        **{"fibres": "fibres.tif", "photo": "photo.png", "square": "square.npy"},
    }
    assert not isinstance(again.layers["depth"].data, np.ndarray)
    result = again.layers["line smoothed"]
    assert_array_equal(execute(as_python(again, record_of(result)))["result"], samples(result))


def test_a_stack_keeps_the_headers_of_its_gathers(model, tmp_path):
    gathers = np.stack([CUBE[:4, :5]] * 3, axis=2)
    sos.write(tmp_path / "a.sgy", gathers, like=sos.Volume(gathers, sample_interval=4))
    run(model, "semblance-coefficient", model.open(tmp_path / "a.sgy", plugin="napari-sos")[0])
    round_trip(model, tmp_path / "a.sos")


@pytest.mark.parametrize("suffix", [".zarr", ".rsf"])
def test_lazy_results_are_computed_and_those_on_disk_referred_to(model, tmp_path, suffix):
    path = write_survey(tmp_path / "a.sgy", CUBE[:6])
    data, attributes, _ = to_layer_data(sos.read(path, lazy=True), "a")
    cube = model.add_image(data, **attributes)
    [written] = run(model, "mh-smooth", cube, to=tmp_path / f"out{suffix}")
    written.name = "written"
    [between] = run(model, "mh-smooth", cube)
    run(model, "mh-ratio", between)[0].name = "lazy"
    model.layers.remove(between)
    again = round_trip(model, tmp_path / "a.sos")
    assert stored(tmp_path / "a.sos") == {"a": "a.sgy", "written": f"out{suffix}", "lazy": None}
    assert hasattr(again.layers["lazy"].data, "dask")


def test_large_results_lie_beside_and_are_computed_if_lost(model, tmp_path, small_copies):
    line, path = open_segy(model, tmp_path / "a.sgy", SECTION), tmp_path / "a.sos"
    [kept], [edited] = (run(model, "smooth", line, half_width=width) for width in (2, 3))
    round_trip(model, path)
    (tmp_path / "a.sos-data/mine.npy").touch()
    edited.data[:] *= 2
    round_trip(model, path)
    copies = {tmp_path / stored(path)[layer.name] for layer in (kept, edited)}
    assert set((tmp_path / "a.sos-data").iterdir()) == {*copies, tmp_path / "a.sos-data/mine.npy"}

    shutil.rmtree(tmp_path / "a.sos-data")
    again, notes = reopened(path)
    assert_array_equal(again.layers[kept.name].data, kept.data)
    assert len(notes) == 3
    assert notes[2] == f"{edited.name} was computed again, and is not exactly what was saved."


def test_missing_sources_are_named_kept_and_found_again(model, tmp_path):
    (tmp_path / "old").mkdir()
    paths = [write_survey(tmp_path / f"old/{name}.sgy", CUBE[:6]) for name in "ab"]
    data, attributes, _ = to_layer_data(sos.read(paths[0], lazy=True), "a")
    cube = model.add_image(data, **attributes)
    model.open(paths[1], plugin="napari-sos")
    run(model, "mh-smooth", cube)
    run(model, "track-horizon", "b", seeds=[(3, 14, 18)], faults=None)
    model.dims.set_current_step(0, 4)
    before = state_of(model)
    save_work(model, tmp_path / "a.sos")
    (tmp_path / "old").rename(tmp_path / "new")

    without, _ = reopened(tmp_path / "a.sos")
    assert absent.missing(without) == paths
    names = ["a (missing)", "b (missing)", "a MH smoothed (to compute)"]
    assert [layer.name for layer in without.layers[:3]] == names
    assert without.layers["b horizon"].metadata["volume"].lines["crossline"][1] == 702
    save_work(without, tmp_path / "b.sos")

    again, _ = reopened(tmp_path / "b.sos")
    with pytest.raises(ValueError, match=r"other.sgy gives shape \(5, 36, 28\), not \(6, 36, 28\)"):
        absent.find_again(again, paths[0], write_survey(tmp_path / "other.sgy", CUBE[:5]))
    assert absent.find_again(again, paths[0], tmp_path / "new/a.sgy") == []
    assert absent.missing(again) == []
    place = absent.next_to_compute(again)
    absent.show_computed(again, place, compute(absent.request_for(again, place)))
    assert_alike(state_of(again), before)
    assert record_of(again.layers["b horizon"]).source.path == tmp_path / "new/b.sgy"


def test_a_source_that_has_changed_is_told_of(model, tmp_path):
    open_segy(model, tmp_path / "a.sgy", SECTION)
    save_work(model, tmp_path / "a.sos")
    open_segy(ViewerModel(), tmp_path / "a.sgy", -SECTION)
    assert "a.sgy does not hold the samples" in reopened(tmp_path / "a.sos")[1][0]
    open_segy(ViewerModel(), tmp_path / "a.sgy", SECTION[:9])
    again, [note] = reopened(tmp_path / "a.sos")
    assert (again.layers[0].name, "(60, 9)" in note) == ("a (missing)", True)


def test_what_cannot_be_kept_is_named(model, tmp_path):
    layer = model.add_image(SECTION, name="a", metadata={"tool": object()})
    run(model, "smooth", layer, half_width=2, guide=sos.structure_tensors(SECTION))
    model.add_image(dask.array.zeros((9000, 200, 200), chunks=(1, 200, 200)), name="huge")
    notes = save_work(model, tmp_path / "a.sos")
    assert [note.partition(":")[0] for note in notes] == [
        "huge is not saved",
        "a is saved without its metadata 'tool'",
        "a smoothed is saved without its settings",
    ]
    assert_array_equal(reopened(tmp_path / "a.sos")[0].layers[1].data, model.layers[1].data)


@pytest.mark.parametrize("operation", catalogue().values(), ids=lambda each: each.name)
def test_all_that_a_widget_offers_passes_the_check(operation):
    offered = [*operation.defaults.items(), *operation.widget_defaults.items()]
    for each in operation.parameters:
        values = [*getattr(each, "choices", ()), *getattr(each, "words", {}).values()]
        offered += [(each.name, value) for value in values]
    for name, value in offered:
        if name != "progress":
            views = (operation.views[0].name,)
            check_record(Record(operation.name, Origin("a", 1), {name: value}, views))
    with pytest.raises(ValueError, match="has no setting 'progress'"):
        check_record(Record(operation.name, Origin("a", 1), {"progress": None}, views))


def test_a_save_that_fails_leaves_the_last_one_whole(model, tmp_path, small_copies, monkeypatch):
    layer, path = model.add_image(SECTION.copy()), tmp_path / "a.sos"
    save_work(model, path)
    before = {each: each.read_bytes() for each in tmp_path.rglob("*") if each.is_file()}
    layer.data[:] = 0

    def full_disk(draft, text, encoding):
        draft.write_bytes(text[:50].encode())
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(type(path), "write_text", full_disk)
    with pytest.raises(OSError, match=r"No space left on device: .*a\.sos"):
        save_work(model, path)
    assert {each: each.read_bytes() for each in tmp_path.rglob("*") if each.is_file()} == before
