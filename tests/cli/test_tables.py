"""Subcommands whose input or output is not only an image."""

import csv
import shlex
from pathlib import Path

import numpy as np
import pytest

import napari_sos as sos
from napari_sos._synthetic.gathers import prestack
from napari_sos._synthetic.strata import strata
from napari_sos.cli import main

pytestmark = pytest.mark.usefixtures("folder")


def run(command):
    return main(shlex.split(command))


def table(path):
    header, *rows = csv.reader(Path(path).read_text(encoding="utf-8").splitlines())
    return header, np.array(rows, float)


def test_a_horizon_is_a_table_in_the_surveys_units():
    image = strata((60, 80), faults=0).clean
    sos.write("in.sgy", sos.Volume(image, sample_interval=2, first_sample=100))
    assert run("track-horizon in.sgy top.csv --seeds 10,40") == 0
    header, rows = table("top.csv")
    times = sos.track_horizon(image, [(10, 40)])
    assert header[-1] == "time_ms"
    np.testing.assert_allclose(rows[:, -1], 100 + 2 * times[~np.isnan(times)], atol=0.01)


@pytest.mark.parametrize("shape", [(30, 40), (6, 30, 40)])
def test_a_horizon_keeps_within_a_mask_of_traces(shape):
    index = np.indices(shape)
    np.save("flat.npy", np.cos(index[-1]))
    np.save("mask.npy", index[-2, ..., 0] < 12)
    seed = "3,5,19" if len(shape) == 3 else "5,19"
    assert (
        run(f"track-horizon flat.npy top.npy --seeds {seed} --within mask.npy --faults none") == 0
    )
    np.testing.assert_array_equal(np.isfinite(np.load("top.npy")), np.load("mask.npy"))


def test_wells_come_from_tables_and_one_outside_is_reported(capsys):
    Path("a.csv").write_text("well,trace,sample,vp,rho\nA,20,0,1500,1\nA,20,149,2990,2\n")
    Path("b.csv").write_text("well;trace;sample;vp\nB;200;70;2,250\nC;900;70;2,250\n")
    assert run("interpolate in.npy vp.npy --wells a.csv --wells b.csv --column vp --decimal ,") == 0
    model = np.load("vp.npy")
    np.testing.assert_allclose(model[20], 1500 + 10 * np.arange(150), rtol=1e-5)
    assert model[200, 70] == pytest.approx(2.25)
    assert "warning: b.csv: well C" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("command", "options"),
    [
        (
            "align-gather --pilot 2 --gate 5,40 --analytic",
            {"pilot": 2, "gate": (5, 40), "analytic": True},
        ),
        ("reject-traces --threshold 1", {"threshold": 1}),
        ("semblance-coefficient --half-width 3 --balance", {"half_width": 3, "balance": True}),
        ("smooth-prestack --half-width 3", {"half_width": 3}),
        (
            "smooth-bands --half-width 0,4 --crossovers 0.1",
            {"half_width": (0, 4), "crossovers": 0.1},
        ),
    ],
)
def test_a_subcommand_writes_what_its_call_gives(command, options):
    name, flags = command.split(" ", 1)
    gathers = prestack((30, 6, 50)).noisy
    gathers[4, 3] *= -1
    np.save("gathers.npy", gathers)
    assert run(f"{name} gathers.npy out.npy {flags}") == 0
    expected = getattr(sos, name.replace("-", "_"))(gathers, **options)
    np.testing.assert_allclose(np.load("out.npy"), expected, atol=1e-5)


def test_a_stack_guides_gathers_from_file_to_file():
    made = prestack((8, 12, 4, 40))
    sos.write("gathers.sgy", made.noisy)
    sos.write("stack.sgy", stack := made.clean[..., 0, :])
    assert run("smooth-prestack gathers.sgy out.sgy --stack stack.sgy") == 0
    expected = sos.smooth_prestack(made.noisy, stack=stack)
    np.testing.assert_allclose(sos.read("out.sgy").data, expected, atol=1e-4)


def test_correlations_are_tables(section):
    np.save("later.npy", np.roll(section, 2, axis=1))
    assert run("correlate in.npy lags.csv --b later.npy --max-lag 5") == 0
    np.testing.assert_allclose(table("lags.csv")[1][:, 1], 2, atol=0.1)
    assert run("pairwise-correlations in.npy pairs.csv") == 0
    matrix = np.loadtxt("pairs.csv", delimiter=",")
    np.testing.assert_allclose(matrix, sos.pairwise_correlations(section).matrix, atol=1e-6)


def test_curves_are_columns(section):
    lags = [0, 3, -2, 5]
    np.save("gather.npy", [np.roll(section[0], lag) for lag in lags])
    assert run("trace-shifts gather.npy lags.csv --pilot 0") == 0
    header, rows = table("lags.csv")
    assert header == ["Trace", "Lag"]
    np.testing.assert_allclose(rows, list(enumerate(lags)), atol=0.1)


def test_an_output_that_does_not_apply_is_refused_before_any_is_written(capsys):
    assert run("trace-shifts in.npy lags.csv --phases phases.csv") == 1
    assert "'phases' does not apply" in capsys.readouterr().err
    assert not Path("lags.csv").exists()


@pytest.mark.parametrize("memory", ["", "--memory 500kB"])
def test_gathers_give_a_cube_without_the_offsets(rng, memory):
    gathers = rng.standard_normal((9, 10, 6, 40), np.float32)
    sos.write("gathers.sgy", gathers)
    assert run(f"power-ratio gathers.sgy cube.sgy --half-width 4 {memory}") == 0
    np.testing.assert_allclose(sos.read("cube.sgy").data, sos.power_ratio(gathers, 4), atol=1e-5)


def test_one_gather_gives_a_curve(section, capsys):
    assert run("power-ratio in.npy curve.csv --half-width 4") == 0
    np.testing.assert_allclose(table("curve.csv")[1][:, 1], sos.power_ratio(section, 4), atol=1e-6)
    assert run("power-ratio in.npy curve.sgy --half-width 4") == 1
    assert "written as .csv" in capsys.readouterr().err


def test_a_body_is_a_mask_and_a_mesh():
    from napari_sos._synthetic.salt import salt_body

    np.save("salt.npy", image := salt_body((32, 36, 40)).noisy)
    assert run("select-body salt.npy body.npy --inside 16,18,20 --surface body.obj") == 0
    body = sos.select_body(image, [(16, 18, 20)])
    np.testing.assert_array_equal(np.load("body.npy"), body)
    lines = [line.split() for line in Path("body.obj").read_text().splitlines()]
    vertices, faces = (np.array([x[1:] for x in lines if x[0] == kind], float) for kind in "vf")
    assert (faces.min(), faces.max()) == (1, len(vertices))
    np.testing.assert_allclose(vertices.max(0), np.argwhere(body).max(0), atol=2)
