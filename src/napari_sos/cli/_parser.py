"""The subcommands and their flags, derived from the descriptions of the operations."""

from __future__ import annotations

import argparse
import re
from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Any, NoReturn

from .. import __version__
from .._operations import _cli_syntax, catalogue
from .._operations._model import (
    Choice,
    Dip,
    Flag,
    Horizon,
    Image,
    Look,
    Number,
    Operation,
    Parameter,
    Points,
    Wells,
)
from .._operations._well_options import WELL_OPTIONS
from ..io._overrides import OVERRIDES, names, sizes
from ._info import show_info
from ._operation import ARGUMENT, VIEW, run_operation
from ._outputs import SUFFIXES

_INPUTS = "SEG-Y, SU, RSF, SEP, ZGY, Zarr, MDIO, netCDF, HDF5, .npy, TIFF, OME, DZT or DT1."
_NUMBERS = re.compile(r"[-+]?\.?\d[-+.,\deE]*")


class UsageError(Exception):
    """The command was typed wrongly."""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see {self.prog} --help)")


def parse(words: Sequence[str]) -> argparse.Namespace:
    """Options, among which ``run(options, progress)`` carries the command out."""
    options, unknown = build_parser().parse_known_args(_join_numbers(words))
    if unknown:
        options.parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    return options


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog=_cli_syntax.PROGRAM,
        description="Structure-oriented filtering of seismic and other images, from file to file.",
        epilog=f"For a command's own flags: {_cli_syntax.PROGRAM} COMMAND --help",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    about = "Say what a file holds, and how that was worked out."
    info = commands.add_parser("info", help=about, description=about, usage="%(prog)s IN [flags]")
    info.set_defaults(run=show_info, parser=info, quiet=False)
    info.add_argument("input", metavar="IN", help="A file to describe.")
    info.add_argument("--text-header", action="store_true", help="Print its text header too.")
    _add_overrides(info)

    for name, operation in sorted(catalogue().items()):
        about = _escaped(operation.help)
        command = commands.add_parser(
            name,
            help=re.split(r"(?<=\.) ", about)[0],
            description=operation.help,
            usage="%(prog)s IN OUT [flags]",
        )
        command.set_defaults(run=partial(run_operation, operation), parser=command)
        _add_files(command, operation)
        for parameter in operation.parameters:
            if parameter.name not in operation.view_settings:
                _add_parameter(command, parameter, operation.defaults)
        _add_running(command, operation)
        _add_overrides(command, {parameter.name for parameter in operation.parameters})
    return parser


def _add_files(command: argparse.ArgumentParser, operation: Operation) -> None:
    first, *others = operation.views
    command.add_argument("input", metavar="IN", help=_INPUTS)
    command.add_argument("output", metavar="OUT", help=_about_file(first.label, first.look))
    group = command.add_argument_group("further outputs")
    for view in others:
        if view.look is not Look.VECTORS:
            group.add_argument(
                _cli_syntax.view_flag(operation, view),
                dest=VIEW + view.name,
                metavar="FILE",
                help=_about_file(view.label, view.look),
            )


def _about_file(label: str, look: Any) -> str:
    kind = f"as {', '.join(SUFFIXES[look])}" if look in SUFFIXES else "in the format of its suffix"
    return _escaped(f"{label}, {kind}.")


def _add_parameter(
    command: argparse.ArgumentParser, parameter: Parameter, defaults: dict[str, Any]
) -> None:
    name = parameter.name
    notes, options = [parameter.help], dict[str, Any]()
    if isinstance(parameter, Flag):
        options["action"] = argparse.BooleanOptionalAction
        notes.append(f"Default: {'on' if defaults[name] else 'off'}.")
    elif isinstance(parameter, Image | Horizon | Wells):
        options["metavar"] = "|".join(["FILE", *getattr(parameter, "words", ())])
    else:
        options["type"] = _type(partial(_cli_syntax.parse, parameter))
        options["metavar"] = _metavar(parameter)
        if isinstance(parameter, Number) and parameter.unit:
            notes.append(f"In {parameter.unit}.")
        if name in defaults and not isinstance(parameter, Points):
            default = _cli_syntax.spell(parameter, defaults[name])
            if default != "none" or isinstance(parameter, Choice):
                notes.append(f"Default: {default}.")
    if isinstance(parameter, Points | Wells) or (
        isinstance(parameter, Horizon) and parameter.several
    ):
        options["action"] = "append"
        notes.append("Repeat the flag for more.")
    command.add_argument(
        _cli_syntax.parameter_flag(parameter),
        dest=ARGUMENT + name,
        default=argparse.SUPPRESS,
        required=name not in defaults,
        help=_escaped(" ".join(notes)),
        **options,
    )
    if isinstance(parameter, Wells):
        group = command.add_argument_group("reading the wells")
        for each in WELL_OPTIONS:
            about = _escaped(f"{each.help} Default: {each.default}.")
            flag = _cli_syntax.flag(each.name)
            group.add_argument(flag, type=each.type, metavar=each.metavar, help=about)


def _metavar(parameter: Parameter) -> str:
    if isinstance(parameter, Choice):
        return "|".join(_cli_syntax.spell(parameter, each) for each in parameter.choices)
    if isinstance(parameter, Number):
        return "|".join(["N[,N...]" if parameter.several else "N", *parameter.words])
    return "DEGREES[,DEGREES]" if isinstance(parameter, Dip) else "INDEX,INDEX[,INDEX]"


def _add_running(command: argparse.ArgumentParser, operation: Operation) -> None:
    group = command.add_argument_group("running")
    whole = isinstance(operation.halo, str)
    beyond = "is refused" if whole else "is run by blocks, and can be resumed"
    group.add_argument(
        "--memory",
        type=_type(_size),
        metavar="SIZE",
        help=f"The most to hold in arrays, such as 2GB. A job that needs more {beyond}. "
        "Default: three quarters of what is free.",
    )
    group.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help=argparse.SUPPRESS
        if whole
        else "Run the blocks on a dask.distributed cluster that sees the same files.",
    )
    group.add_argument("-q", "--quiet", action="store_true", help="Show only warnings and errors.")


def _add_overrides(command: argparse.ArgumentParser, taken: Collection[str] = ()) -> None:
    """Where a parameter has an override's name, the flag is the parameter's."""
    group = command.add_argument_group("reading IN, where what is detected is wrong")
    several: dict[Any, str] = {sizes: "N,N[,N]", names: "NAMES"}
    for each in (each for each in OVERRIDES if each.name not in taken):
        choices = f" One of {', '.join(each.choices)}." if each.choices else ""
        group.add_argument(
            _cli_syntax.flag(each.name),
            type=_name_or_code if each.choices else each.type,
            metavar="NAME" if each.choices else several.get(each.type, "N"),
            help=_escaped(each.help + choices),
        )


def _name_or_code(text: str) -> str | int:
    return int(text) if text.isdecimal() else text.lower()


def _size(text: str) -> int:
    from dask.utils import parse_bytes

    # A bare number would be bytes, which nobody means unless it is large.
    if re.fullmatch(r"\s*(\d{7,}|\d*\.?\d+\s*([kmgt]i?)b?|\d+\s*b)\s*", text, re.IGNORECASE):
        return parse_bytes(text)
    raise ValueError(f"must be a size with its unit, such as 500MB or 2GB, not {text!r}")


def _type(convert: Callable[[str], Any]) -> Callable[[str], Any]:
    """Keep a converter's own message, which argparse would replace."""

    def checked(text: str) -> Any:
        try:
            return convert(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return checked


def _join_numbers(words: Sequence[str]) -> list[str]:
    """Make ``--dip -5 10`` into ``--dip=-5,10``, as argparse takes ``-5,10`` for a flag."""
    joined: list[str] = []
    in_numbers = False
    for word in words:
        after_flag = bool(joined) and re.fullmatch(r"--[a-z][-a-z]*", joined[-1]) is not None
        if _NUMBERS.fullmatch(word) and (in_numbers or after_flag):
            joined[-1] = joined[-1].rstrip(",") + ("," if in_numbers else "=") + word
            in_numbers = True
        else:
            joined.append(word)
            in_numbers = False
    return joined


def _escaped(text: str) -> str:
    return text.replace("%", "%%")
