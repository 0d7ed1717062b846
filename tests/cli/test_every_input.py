"""Every subcommand with its defaults, on each number of axes that it takes and in each format."""

from contextlib import chdir
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import napari_sos as sos
from napari_sos import blocks
from napari_sos._operations import _cli_syntax, catalogue
from napari_sos._operations._model import Horizon, Image, Look, Wells
from napari_sos.cli import _parser, main
from napari_sos.io._arrays.zgy import _openzgy
from tests.calls import SMALL, call_on_scene

pytestmark = pytest.mark.usefixtures("folder")

WRITTEN = ("sgy", "su", "rsf", "H", "npy", "zarr", "xr.zarr", "tif")
CALLS = [(name, ndim) for name, each in catalogue().items() for ndim in each.ndims]


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    """The files of an image, made once for all the subcommands that take it."""
    made = {}

    def inputs(image):
        if image.tobytes() not in made:
            with chdir(folder := tmp_path_factory.mktemp("inputs")):
                made[image.tobytes()] = [(folder / n, more) for n, more in in_every_format(image)]
        return made[image.tobytes()]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_parser, "build_parser", cache(_parser.build_parser))  # most of a run's time
        yield inputs


def in_every_format(image):
    """An image in every format that can hold it, with the overrides that each needs."""
    volume = sos.Volume(image, sample_interval=4)
    for suffix in WRITTEN:
        sos.write(f"in.{suffix}", volume)
        yield f"in.{suffix}", {}
    volume.to_xarray().to_netcdf("in.nc", engine="h5netcdf")
    yield "in.nc", {}
    image.astype(">f4").tofile("in.bin")
    yield "in.bin", {"shape": image.shape, "byte_order": "big"}
    if image.ndim == 2:
        heads = np.zeros((len(image), 32), "<f4")
        heads[:, 2], heads[:, 5] = image.shape[1], 4
        np.hstack([heads, image.astype("<f4")]).tofile("in.dt1")
        Path("in.hd").write_text("TOTAL TIME WINDOW = 100\n")
        yield "in.dt1", {}
    if image.ndim == 3:
        api = _openzgy()
        with api.ZgyWriter("in.zgy", size=image.shape, datatype=api.SampleDataType.float) as file:
            file.write((0, 0, 0), image)
        yield "in.zgy", {}


def as_files(call):
    """The arguments that must be given."""
    given = {}
    for each in (e for e in call.operation.parameters if e.name not in call.operation.defaults):
        given[each.name] = value = call.arguments[each.name]
        if isinstance(each, Image | Horizon):
            np.save(path := f"{each.name}.npy", value)
            given[each.name] = path
        elif isinstance(each, Wells):
            given[each.name] = "wells.csv"
    return given


def write_wells(known, volume):
    """By the file's own names and numbers."""
    *lateral, samples = np.nonzero(np.isfinite(known))
    names = volume.axes[:-1]
    places = [
        volume.lines[n][i] if n in volume.lines else i for n, i in zip(names, lateral, strict=True)
    ]
    table = np.column_stack([*places, samples, known[np.isfinite(known)]])
    np.savetxt("wells.csv", table, header=" ".join([*names, "sample", "value"]))


@pytest.mark.parametrize(("name", "ndim"), CALLS)
def test_defaults(inputs, name, ndim):
    operation = catalogue()[name]
    call = call_on_scene(operation, SMALL[ndim], {})
    run = blocks.run_whole(call)
    view = operation.views[0]
    look, expected = view.look_for(run), view.make(run)
    tables = set()
    for source, overrides in inputs(np.asarray(call.image, np.float32)):
        if "known" in call.arguments:
            write_wells(call.arguments["known"], sos.read(source, **overrides))
        suffix = source.name[3:] if source.name[3:] in WRITTEN else "sgy"
        target = f"out.{'csv' if look in (Look.PLOT, Look.TABLE, Look.HORIZON) else suffix}"
        target = "out.npy" if look is Look.MAP else target
        words = _cli_syntax.command_line(
            operation, as_files(call), source, target, overrides=overrides
        )
        assert main([*words[1:], "-q"]) == 0, source
        if look in (Look.PLOT, Look.TABLE):
            tables.add(Path(target).read_text())
        elif look is Look.MAP:
            assert_allclose(np.load(target), expected.values, atol=1e-5)
        elif look is Look.HORIZON:
            assert_allclose(
                sos.read_horizon(target, sos.read(source, **overrides)), expected, atol=1e-3
            )
        else:
            assert_allclose(sos.read(target).data, expected, atol=1e-5, err_msg=source.name)
    assert len(tables) == (look in (Look.PLOT, Look.TABLE))


@pytest.mark.parametrize("shape", [(4, 30), (6, 4, 30), (5, 6, 4, 30)])
@pytest.mark.parametrize("name", ["power-ratio", "semblance-coefficient"])
def test_one_number_for_each_gather_goes_to_any_format(rng, name, shape):
    gathers = rng.standard_normal(shape, np.float32)
    axes = ("inline", "crossline", "offset", "time")[-len(shape) :]
    lines = {"crossline": 200 + np.arange(6)} if len(shape) > 2 else {}
    sos.write("gathers.sgy", sos.Volume(gathers, axes=axes, lines=lines))
    expected = getattr(sos, name.replace("-", "_"))(gathers)
    for target in ("out.npy", "out.sgy", "out.zarr"):
        assert main([name, "gathers.sgy", target]) == 0
        volume = sos.read(target)
        assert_allclose(volume.data.reshape(np.shape(expected)), expected, rtol=1e-6)
        assert not lines or target == "out.npy" or volume.lines["crossline"][-1] == 205


def test_a_log_in_depth_is_placed_by_flags(capsys):
    sos.write("line.sgy", np.load("in.npy"))
    Path("log.txt").write_text("MD (m),DT (us/m),GR\n130,500,1\n430,500,2\n")
    flags = ["--position", "crossline=21", "--kb", "30", "--replacement-velocity", "1000"]
    assert main(["interpolate", "line.sgy", "vp.npy", "--wells", "log.txt", *flags]) == 0
    assert "starts at 200 ms" in capsys.readouterr().err
    assert_allclose(np.load("vp.npy")[20, 50:126], 2000)
