"""What a file's headers give to a subcommand, and what it leaves in them."""

import numpy as np
import pytest
import segyio
import tifffile

import napari_sos as sos
from napari_sos._synthetic.gathers import prestack
from napari_sos._synthetic.shapes import fibres
from napari_sos._synthetic.strata import plane_wave
from napari_sos.cli import main
from tests.io.files import placed, segy

CUBE = plane_wave((12, 14, 40), (-0.08 * 25 / 4, -0.06 * 50 / 4, 1), 0.1)


def survey(path, dead=(), absent=()):
    """Inline numbers grow to the east by 25 m, and crossline numbers to the south by 50 m."""
    traces = []
    for n, (fields, samples) in enumerate(placed(CUBE)):
        fields |= {181: 450000 + 25 * (n // 14), 185: 6700000 - 50 * (n % 14)}
        if n not in absent:
            traces.append((fields | {29: ("h", 2 if n in dead else 1)}, samples))
    path.write_bytes(segy(traces))


def test_angles_take_their_spacing_and_north_from_the_file(folder):
    survey(folder / "in.sgy")
    words = "orientation in.sgy a.npy --attribute azimuth --bearings file"
    assert not main(words.split())
    assert np.load("a.npy")[6, 7, 20] == pytest.approx(126.9, abs=0.5)
    volume = sos.read("in.sgy")
    slope = sos.orientation(volume, attribute="slope", spacing="file")
    assert slope[6, 7, 20] == pytest.approx(0.1, rel=0.01)
    with pytest.warns(UserWarning, match="1 ms for 1 m"):
        sos.orientation(volume, spacing="file")
    with pytest.raises(ValueError, match="no step along inline or crossline"):
        sos.orientation(sos.Volume(CUBE, sample_interval=4), spacing="file")
    with pytest.raises(ValueError, match="no projected map coordinates"):
        sos.orientation(sos.Volume(CUBE), bearings="file")


@pytest.mark.parametrize("output", ["out.sgy", "out.su"])
def test_filled_traces_are_marked_live(folder, output):
    survey(folder / "in.sgy", dead=(0, 47, 48, 100))
    assert not main(["fill-traces", "in.sgy", output])
    reader = segyio.open if output == "out.sgy" else segyio.su.open
    with reader(output, ignore_geometry=True) as file:
        kinds = file.attributes(segyio.TraceField.TraceIdentificationCode)[:]
        np.testing.assert_allclose(file.trace[47][5:-5], CUBE[3, 5, 5:-5], atol=0.03)
    assert kinds.tolist() == [2] + [1] * 167


def test_traces_that_the_file_has_no_place_for_are_not_lost_in_silence(folder, capsys):
    survey(folder / "in.sgy", absent=(47, 48))
    assert not main(["fill-traces", "in.sgy", "out.sgy"])
    assert "2 places have no trace" in capsys.readouterr().err
    assert not main(["fill-traces", "in.sgy", "out.npy"])
    assert np.load("out.npy").any(-1).all()


def test_fibres_are_saved_in_colour_and_as_a_table(folder):
    np.save("in.npy", fibres((50, 60), (-1, 1)))
    words = "orientation in.npy a.npy --attribute angle --colours c.tif --histogram h.csv"
    assert not main(words.split())
    assert tifffile.imread("c.tif").shape == (50, 60, 3)
    angle, share = np.loadtxt("h.csv", delimiter=",", skiprows=1).T
    assert angle @ share / 100 == pytest.approx(45, abs=1)


def test_smooth_takes_gathers_with_their_stack(folder):
    gathers = prestack((6, 12, 4, 40)).noisy
    sos.write("gathers.sgy", gathers)
    np.save("stack.npy", gathers[..., 0, :])
    assert not main(["smooth", "gathers.sgy", "out.sgy", "--guide", "stack.npy"])
    expected = sos.smooth_prestack(gathers, stack=gathers[..., 0, :])
    np.testing.assert_allclose(sos.read("out.sgy").data, expected, atol=1e-5)
