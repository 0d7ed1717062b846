"""Add today's public names to those that must keep working: ``python -m scripts.released``."""

import inspect
import json
from argparse import _SubParsersAction
from pathlib import Path

from npe2 import PluginManifest

import napari_sos as sos
from napari_sos import plugin
from napari_sos.cli._parser import build_parser

PATH = Path(__file__).resolve().parents[1] / "tests" / "released.json"


def public_names():
    """By each call, class, subcommand or kind of contribution to napari, what it offers."""
    names = {name: _members(getattr(sos, name)) for name in sos.__all__}
    names |= {f"plugin.{name}": _members(getattr(plugin, name)) for name in plugin.__all__}
    (commands,) = (a for a in build_parser()._actions if isinstance(a, _SubParsersAction))
    for name, command in commands.choices.items():
        names[f"napari-sos {name}"] = list(command._option_string_actions)
    given = PluginManifest.from_file(Path(sos.__file__).with_name("napari.yaml")).contributions
    names["napari commands"] = [each.id for each in given.commands]
    names["napari widgets"] = [each.display_name for each in given.widgets]
    names["napari samples"] = [each.key for each in given.sample_data]
    return names


def _members(thing):
    """Attributes, or else arguments: by name, by position, and with their defaults."""
    if inspect.isclass(thing):
        names = {*vars(thing), *inspect.get_annotations(thing)}
        return sorted(name for name in names if not name.startswith("_"))
    members = []
    for place, each in enumerate(inspect.signature(thing).parameters.values()):
        members.append(each.name if each.default is each.empty else f"{each.name}={each.default!r}")
        if each.kind <= each.POSITIONAL_OR_KEYWORD:
            members.append(f"{place}: {each.name}")
    return members


def released():
    return json.loads(PATH.read_text(encoding="utf-8")) if PATH.exists() else {}


if __name__ == "__main__":
    merged = released()
    for name, members in public_names().items():
        merged[name] = list(dict.fromkeys(merged.get(name, []) + members))
    lines = (f"{json.dumps(name)}: {json.dumps(merged[name])}" for name in sorted(merged))
    PATH.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
