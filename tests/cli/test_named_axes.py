"""Commands on micrographs and on gathers."""

import csv

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal

import napari_sos as sos
from napari_sos._synthetic.gathers import prestack
from napari_sos.blocks import _to_disk
from napari_sos.cli import main
from tests.io.micrographs import NAMES, imagej, ome_tiff, ome_zarr, stack

pytestmark = pytest.mark.usefixtures("folder")


def command(words):
    return main(words.split())


@pytest.mark.parametrize("memory", ["", "--memory 12MB"])
@pytest.mark.parametrize(
    "reading", ["", "--geometry traces", "--inline-byte 193 --crossline-byte 37"]
)
def test_a_line_of_gathers_keeps_its_avo(reading, memory, capsys):
    stacked, avo = prestack((400, 2, 80)).clean[:, 0], np.linspace(1, -0.4, 8)
    noise = 0.1 * np.random.default_rng(0).standard_normal((1, 400, 8, 80))
    lines = {"inline": [7], "crossline": np.arange(1, 401), "offset": np.arange(100, 900, 100)}
    sos.write("in.sgy", sos.Volume(stacked[:, None] * avo[:, None] + noise, lines=lines))
    assert command(f"smooth in.sgy out.sgy --half-width 3 --leakage l.npy {reading} {memory}") == 0
    if "traces" in reading:
        assert "averages across them" in capsys.readouterr().err
    else:
        kept = np.einsum("xot,xt->o", sos.read("out.sgy").data, stacked)
        assert_allclose(kept / kept[0], avo, atol=0.03)


def test_info_speaks_of_planes_and_channels(capsys):
    ome_tiff("a.ome.tif", "tczyx")
    assert command("info a.ome.tif") == 0
    out = capsys.readouterr().out
    for words in ("6 planes, 2 \u00b5m apart", "30 s apart", NAMES[1], "2 x 0.5 x 0.5 \u00b5m"):
        assert words in out
    assert "inline" not in out


@pytest.mark.parametrize(
    ("make", "name", "axes"),
    [(imagej, "a.tif", "tzcyx"), (ome_tiff, "a.ome.tif", "cyx"), (ome_zarr, "a.ome.zarr", "czyx")],
)
def test_each_channel_by_itself_and_with_its_calibration(make, name, axes):
    like = sos.read(make(name, axes))
    assert command(f"smooth {name} out-{name} --half-width 3 --removed noise.tif") == 0
    result = sos.read(f"out-{name}")
    assert (result.axes, result.scale, result.channels) == (like.axes, like.scale, like.channels)
    last = tuple(-1 if each in "tc" else slice(None) for each in axes)
    assert_array_equal(result.data[last], sos.smooth(like.data[last], 3, mute=False))
    assert_allclose(result.data + tifffile.imread("noise.tif"), like.data, atol=1e-3)


def test_a_run_by_blocks_goes_on_from_the_channel_at_which_it_stopped(folder, monkeypatch, capsys):
    data, made, make = stack("cyx", y=300, x=260), [], _to_disk._make_blocks
    imagej("a.tif", "cyx", data)

    def once(*args):
        if made:
            raise KeyboardInterrupt
        made.append(make(*args))
        return made[0]

    words = "smooth a.tif b.tif --half-width 3 --memory 3MB"
    with monkeypatch.context() as patch:
        patch.setattr(_to_disk, "_make_blocks", once)
        assert command(words) == 130
    assert len(made[0][1]) > 1
    assert command(words) == 0
    assert "going on from" in capsys.readouterr().err
    assert_allclose(
        tifffile.imread("b.tif"), [sos.smooth(c, 3, mute=False) for c in data], atol=0.5
    )
    assert sos.read("b.tif").voxel_size == (0.5, 0.5)
    assert not (folder / "b.tif.partial").exists()


def test_a_series_too_long_for_memory_needs_no_blocks(folder):
    imagej("a.tif", "tyx", data := stack("tyx", t=100))
    assert command("segment a.tif b.tif --memory 500kB") == 0
    assert_array_equal(tifffile.imread("b.tif")[99], sos.segment(data[99], mute=False))
    assert not (folder / "b.tif.partial").exists()


def test_the_voxel_size_gives_true_angles():
    imagej("a.tif")
    for flag, spacing in (("", (4, 1, 1)), ("--spacing samples", None)):
        assert command(f"orientation a.tif b.tif --sigma 3 {flag}") == 0
        expected = sos.orientation(stack()[:, 0], 3, spacing=spacing, mute=False)
        assert_allclose(tifffile.imread("b.tif")[:, 0], expected, atol=1e-3)


def test_each_channel_gets_its_histogram_and_its_colours(folder):
    ome_tiff("a.ome.tif", "cyx")
    assert (
        command("orientation a.ome.tif b.tif --attribute angle --histogram h.csv --colours c.tif")
        == 0
    )
    header, *rows = csv.reader((folder / "h.csv").read_text("utf-8").splitlines())
    assert header[1:] == [f"c {n} ({name}): Share" for n, name in enumerate(NAMES)]
    table = np.array(rows, float)
    assert_allclose(abs(table[table[:, 1:].argmax(0), 0]), (90, 0), atol=6)
    colours = sos.read("c.tif")
    assert (colours.axes, colours.voxel_size) == (tuple("cyxs"), (0.5, 0.5))


def test_each_channel_gets_its_rows_of_a_table(folder):
    imagej("a.tif")
    tifffile.imwrite("cells.tif", cells := np.uint8(1 + (np.indices((6, 24, 28))[2] > 13)))
    assert command("orientation-table a.tif t.csv --labels cells.tif") == 0
    table = np.genfromtxt("t.csv", delimiter=",", names=True)
    assert (table["c"].tolist(), table["label"].tolist()) == ([0, 0, 1, 1], [1, 2, 1, 2])
    expected = sos.orientation_table(stack()[:, 1], cells, spacing=(2, 0.5, 0.5))
    for name, column in expected.items():
        assert_allclose(table[name][2:], column, rtol=1e-5)


def test_a_colour_image_stays_one():
    tifffile.imwrite("a.tif", data := stack("yxs"), photometric="rgb")
    assert command("smooth a.tif b.tif") == 0
    result = tifffile.imread("b.tif")
    assert result.dtype == np.uint8
    assert_allclose(result[..., 1], sos.smooth(data[..., 1], mute=False), atol=0.51)


def test_a_stack_that_may_have_channels_is_asked_about(capsys):
    tifffile.imwrite("a.tif", data := stack("cyx"), photometric="minisblack")
    np.save("a.npy", data)
    assert (command("smooth a.tif b.tif"), command("smooth a.npy b.npy")) == (1, 0)
    assert capsys.readouterr().err.count("give --axes") == 2
    assert command("smooth a.tif b.tif --axes cyx") == 0
    assert_array_equal(tifffile.imread("b.tif")[1], sos.smooth(data[1], mute=False))


def test_an_output_of_one_image_is_refused_for_several(capsys):
    imagej("a.tif", "cyx")
    assert command("track-horizon a.tif b.csv --seeds 10,9") == 1
    assert "holds several: 2 along c" in capsys.readouterr().err
