"""Drawing the manual's pictures."""

from io import BytesIO
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

IMAGES = Path(__file__).resolve().parents[2] / "docs" / "images"


def panels(images, *, columns=None, limit=None):
    """A figure of (trace, time) images by title, time down, on one symmetric grey scale.

    A value may also be ``(image, options)``, with options for `imshow` that replace that scale.
    """
    items = [(k, *(v if isinstance(v, tuple) else (v, {}))) for k, v in images.items()]
    limit = limit or np.nanpercentile(np.abs(items[0][1]), 99)
    columns = columns or len(items)
    rows = -(-len(items) // columns)
    figure = Figure(figsize=(3.3 * columns, 3.3 * rows), layout="constrained")
    for index, (title, image, options) in enumerate(items, 1):
        axes = figure.add_subplot(rows, columns, index, xticks=[], yticks=[])
        axes.set_title(title, fontsize=10)
        scale = {"cmap": "gray"} | (options or {"vmin": -limit, "vmax": limit})
        axes.imshow(np.transpose(image), aspect="auto", **scale)
    return figure


def save(name, figure):
    """Write ``docs/images/<name>.png``, with a palette to keep it small."""
    buffer = BytesIO()
    figure.savefig(buffer, dpi=90)
    Image.open(buffer).convert("RGB").quantize(256).save(IMAGES / f"{name}.png", optimize=True)


def save_panels(name, images, **options):
    save(name, panels(images, **options))
