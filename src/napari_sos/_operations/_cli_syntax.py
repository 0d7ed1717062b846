"""How a call is spelled on the command line, and how that spelling is read."""

from __future__ import annotations

import os
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

from ._model import (
    Arguments,
    Choice,
    Flag,
    Horizon,
    Image,
    Number,
    Operation,
    Parameter,
    Points,
    View,
    Wells,
)
from ._well_options import as_typed, well_keywords

PROGRAM = "napari-sos"

PathLike = str | os.PathLike[str]


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def parameter_flag(parameter: Parameter) -> str:
    return "--wells" if isinstance(parameter, Wells) else flag(parameter.name)


def view_flag(operation: Operation, view: View) -> str:
    """The flag that names a view's file, which gives way to a parameter of the same name."""
    taken = flag(view.name) in map(parameter_flag, operation.parameters)
    return flag(view.name) + ("-file" if taken else "")


def spell(parameter: Parameter, value: Any) -> str:
    """A number, a word or a choice, as it is typed."""
    if isinstance(parameter, Number) and np.ndim(value) == 0:
        for word, meaning in parameter.words.items():
            if meaning == value:
                return word
    if value is None or isinstance(value, str):
        return "none" if value is None else value
    return ",".join(
        _spell_number(parameter.name, each) for each in np.ravel(np.array(value, object))
    )


def parse(parameter: Parameter, text: str) -> Any:
    """The value that `spell` would write so. The function itself checks its range."""
    words: Mapping[str, Any] = {}
    if isinstance(parameter, Number):
        words = parameter.words
    elif isinstance(parameter, Choice):
        words = {spell(parameter, each): each for each in parameter.choices}
    for word, meaning in words.items():
        if word.lower() == text.lower():
            return meaning

    try:
        numbers = tuple(_parse_number(each) for each in text.split(","))
    except ValueError:
        numbers = ()
    if isinstance(parameter, Choice):
        if len(numbers) < 2:  # several numbers are no choice, but may be eigenvalues
            raise ValueError(f"must be one of {', '.join(words)}, not {text!r}")
    elif isinstance(parameter, Number) and not parameter.several:
        if len(numbers) != 1:
            raise ValueError(f"must be {' or '.join(['a number', *words])}, not {text!r}")
    elif not numbers:
        raise ValueError(f"must be {' or '.join(['numbers with commas', *words])}, not {text!r}")
    return numbers[0] if len(numbers) == 1 and not isinstance(parameter, Points) else numbers


def command_line(
    operation: Operation,
    arguments: Arguments,
    source: PathLike,
    target: PathLike,
    *,
    outputs: Mapping[str, PathLike] | None = None,
    overrides: Mapping[str, Any] | None = None,
    of_file: Arguments | None = None,
) -> list[str]:
    """The words of the command that makes a call, for `shlex.join`. Defaults are left out.

    Images and wells among the `arguments` are paths, with `read_wells`' keywords beside
    them. `outputs` are paths for further views, and `overrides` are keywords of `read`. `of_file`
    are the arguments that the source gives in place of the defaults.
    """
    words = [PROGRAM, operation.name, _path("input", source), _path("output", target)]
    defaults = operation.defaults | dict(of_file or {})
    for parameter in operation.parameters:
        name = parameter.name
        if name in arguments and name not in operation.view_settings:
            its = _words(parameter, arguments[name])
            words += [] if name in defaults and its == _words(parameter, defaults[name]) else its
        for key, value in well_keywords(arguments).items() if isinstance(parameter, Wells) else ():
            words += _option(flag(key), as_typed(value))
    for view in operation.views[1:]:
        if outputs and view.name in outputs:
            words += [view_flag(operation, view), _path(view.name, outputs[view.name])]
    taken = {parameter.name for parameter in operation.parameters}
    for name, value in (overrides or {}).items():
        if value is not None and name not in taken:
            words += _option(flag(name), str(value))
    return words


def _words(parameter: Parameter, value: Any) -> list[str]:
    name = parameter_flag(parameter)
    if isinstance(parameter, Flag):
        return [name if value else flag(f"no_{parameter.name}")]
    if isinstance(parameter, Image) and isinstance(value, str | None):
        for word in (word for word, meaning in parameter.words.items() if meaning == value):
            return [name, word]
    if isinstance(parameter, Image | Horizon | Wells):
        paths = [] if value is None else value if isinstance(value, list | tuple) else [value]
        return [word for path in paths for word in (name, _path(parameter.name, path))]
    values = [value]
    if isinstance(parameter, Points):
        values = list(np.atleast_2d(value)) if np.size(value) else []
    return [word for each in values for word in _option(name, spell(parameter, each))]


def _option(name: str, text: str) -> list[str]:
    return [f"{name}={text}"] if text.startswith("-") else [name, text]


def _path(name: str, path: Any) -> str:
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"a command needs {name} as a file")
    text = os.fspath(path)
    return f"./{text}" if text.startswith("-") else text


def _spell_number(name: str, value: Any) -> str:
    if not isinstance(value, Real):
        raise ValueError(f"{name}={value!r} cannot be typed on the command line")
    return str(value) if isinstance(value, Integral) else repr(float(value)).removesuffix(".0")


def _parse_number(text: str) -> int | float:
    try:
        return int(text)
    except ValueError:
        return float(text)
