"""Every operation's flags, and the commands that are written for them."""

import shlex
from pathlib import Path

import numpy as np
import pytest

import napari_sos as sos
from napari_sos._operations import catalogue
from napari_sos._operations._model import (
    Choice,
    Dip,
    Flag,
    Horizon,
    Image,
    Number,
    Points,
    Regions,
    Wells,
)
from napari_sos.blocks import command_line
from napari_sos.cli import main
from napari_sos.cli._operation import ARGUMENT, VIEW
from napari_sos.cli._parser import parse

AWKWARD = "it's $HOME; a b.npy"


def values(parameter):
    if isinstance(parameter, Number):
        return [2, 1e-7, *parameter.words.values(), *([(1, 2.5)] if parameter.several else [])]
    if isinstance(parameter, Choice):
        return parameter.choices
    if isinstance(parameter, Horizon) and parameter.several:
        return [["a.csv", AWKWARD]]
    return {
        Flag: [True, False],
        Image: [AWKWARD],
        Regions: [AWKWARD],
        Horizon: [AWKWARD],
        Wells: [["a.csv", AWKWARD]],
        Points: [[(3, 4)], [(1, 2, 3.5), (4, 5, 6)]],
        Dip: [-20, (-5.5, 10)],
    }[type(parameter)]


@pytest.mark.parametrize("name", catalogue())
def test_a_written_command_is_read_back_as_its_call(name):
    operation = catalogue()[name]
    defaults = operation.defaults
    required = {p.name: values(p)[0] for p in operation.parameters if p.name not in defaults}
    for parameter in operation.parameters:
        for value in values(parameter):
            arguments = defaults | required | {parameter.name: value}
            words = command_line(operation, arguments, AWKWARD, "out.npy")
            options = vars(parse(shlex.split(shlex.join(words))[1:]))
            given = {k.removeprefix(ARGUMENT): v for k, v in options.items() if ARGUMENT in k}
            assert defaults | given == arguments | dict.fromkeys(operation.view_settings)
            assert options["input"] == AWKWARD


def test_a_written_command_has_only_what_differs():
    smooth = catalogue()["smooth"]
    arguments = smooth.defaults | {"half_width": np.float32(10), "power": 4.0, "mute": False}
    words = command_line(
        smooth,
        arguments,
        Path("-in.sgy"),
        "out.sgy",
        outputs={"removed": "r.sgy"},
        overrides={"first_sample": -4.0, "unit": None},
    )
    assert shlex.join(words) == (
        "napari-sos smooth ./-in.sgy out.sgy --half-width 10 --no-mute --removed r.sgy "
        "--first-sample=-4.0"
    )
    options = vars(parse(words[1:]))
    assert (options[VIEW + "removed"], options["first_sample"]) == ("r.sgy", -4)


def test_an_array_has_no_command():
    with pytest.raises(ValueError, match="guide as a file"):
        command_line(catalogue()["smooth"], {"guide": np.ones((3, 3))}, "in.sgy", "out.sgy")


@pytest.mark.parametrize("name", ["info", *catalogue()])
def test_help(name, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([name, "--help"])
    assert f"usage: napari-sos {name} IN" in capsys.readouterr().out


def test_the_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"napari-sos {sos.__version__}\n"


def test_the_manual_lists_every_subcommand():
    page = (Path(__file__).parents[2] / "docs" / "command-line.md").read_text(encoding="utf-8")
    assert [name for name in catalogue() if f"`{name}`" not in page] == []
