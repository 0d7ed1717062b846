"""Write the manifest from the operations and the samples: ``python -m scripts.manifest``."""

import inspect
from pathlib import Path

import yaml

from napari_sos._operations import catalogue
from napari_sos._operations._suffixes import IMAGE_SUFFIXES, MICROGRAPH_FORMATS
from napari_sos.io._tables.meshes import MESH_SUFFIXES
from napari_sos.plugin import _samples as samples
from napari_sos.plugin._reader import SUFFIXES

PATH = Path(__file__).resolve().parents[1] / "src" / "napari_sos" / "napari.yaml"

FILE_MENU = "napari/file/io_utilities"
PANELS = [
    ("find_a_tool", "Find a tool", "widgets.finder:Finder", "napari/layers/visualize"),
    ("open_seismic", "Open seismic", "widgets.open_widget:OpenSeismic", FILE_MENU),
    (
        "seismic_views",
        "Seismic views",
        "widgets.views_widget:SeismicViews",
        "napari/layers/visualize",
    ),
    ("compare", "Compare", "widgets.compare_widget:Compare", "napari/layers/visualize"),
    ("export_figure", "Export figure", "widgets.figure_widget:ExportFigure", FILE_MENU),
    ("saved_work", "Save or open work", "widgets.work_widget:SavedWork", FILE_MENU),
]


def manifest():
    commands, widgets, menus, sample_data = [], [], {}, []

    def command(name, title, target):
        commands.append(
            {
                "id": f"napari-sos.{name}",
                "title": title,
                "python_name": f"napari_sos.plugin._{target}",
            }
        )
        return commands[-1]["id"]

    operations = [
        (
            name := each.name.replace("-", "_"),
            each.title,
            f"widgets.generated:{name}",
            f"napari/layers/{each.menu}",
        )
        for each in sorted(
            catalogue().values(), key=lambda each: (each.name != "smooth", each.title)
        )
    ]
    for name, title, target, menu in PANELS + operations:
        widgets.append({"command": command(name, title, target), "display_name": title})
        menus.setdefault(menu, []).append({"command": widgets[-1]["command"]})

    for name, function in vars(samples).items():
        if inspect.getmodule(function) is samples and not name.startswith("_"):
            title = function.__doc__
            made = command(f"sample_{name}", title, f"samples:{name}")
            sample_data.append({"command": made, "key": name, "display_name": title})

    reader = {
        "command": command("read", "Read seismic", "reader:get_reader"),
        "filename_patterns": [f"*{suffix}" for suffix in SUFFIXES],
        "accepts_directories": False,
    }
    writers = [
        {
            "command": command(f"write_{kind}", f"Write {kind} as seismic", "writer:write_layer"),
            "display_name": "Seismic",
            "layer_types": [kind],
            "filename_extensions": list(IMAGE_SUFFIXES),
        }
        for kind in ("image", "labels")
    ]
    pictures = [suffix for suffixes in MICROGRAPH_FORMATS.values() for suffix in suffixes]
    writers += [
        {
            "command": command(f"write_{name}_calibrated", title, f"writer:{function}"),
            "display_name": shown,
            "layer_types": [kind],
            "filename_extensions": list(pictures),
        }
        for name, kind, title, shown, function in (
            ("image", "image", "Write image with its scale", "Calibrated", "write_layer"),
            ("labels", "labels", "Write labels with their scale", "Calibrated", "write_layer"),
            ("channels", "image{2,64}", "Write images as channels", "Channels", "write_channels"),
        )
    ]
    writers.append(
        {
            "command": command("write_surface", "Write surface as a mesh", "writer:write_surface"),
            "display_name": "Mesh",
            "layer_types": ["surface"],
            "filename_extensions": list(MESH_SUFFIXES),
        }
    )
    return {
        "name": "napari-sos",
        "display_name": "Structure-oriented filtering",
        "visibility": "public",
        "categories": ["Image Processing", "IO", "Measurement", "Segmentation", "Visualization"],
        "contributions": {
            "commands": commands,
            "readers": [reader],
            "writers": writers,
            "widgets": widgets,
            "sample_data": sample_data,
            "menus": menus,
        },
    }


def text():
    return "# Written by `python -m scripts.manifest`.\n" + yaml.safe_dump(
        manifest(), sort_keys=False
    )


if __name__ == "__main__":
    PATH.write_text(text(), encoding="utf-8")
