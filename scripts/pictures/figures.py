"""The rulers in the viewer, and an exported figure. They need a display."""

import os

os.environ["NAPARI_CONFIG"] = ""  # the default look, whatever the user's preferences

import tempfile
from pathlib import Path

import napari
import numpy as np
from PIL import Image

from napari_sos._synthetic.surveys import migrated
from napari_sos.plugin import run
from napari_sos.plugin._rulers.figure import export_figure
from tests.plugin.surveys import write_survey
from tests.plugin.user import User

from ._panels import IMAGES
from .viewer import shoot


def main():
    viewer = napari.Viewer()
    viewer.window.resize(1366, 768)
    user, data = User(viewer), migrated((48, 128, 128), 1, max_slope=1.5, faults=2).noisy
    with tempfile.TemporaryDirectory() as folder:
        path = write_survey(Path(folder, "survey.sgy"), data, hand=-1)
        [survey] = viewer.open(path, plugin="napari-sos")
        run(viewer, "fault-likelihood", survey)
        seed = (23, 20, 56 + int(np.argmax(data[23, 20, 56:72])))
        run(viewer, "track-horizon", survey, seeds=[seed])
        views = user.dock("Seismic views")
        views.image.value, views.exaggeration.value = survey, 5
        viewer.layers.selection.active = survey
        user.pause(300)
        viewer.reset_view()
        user.hover(survey, (23, 60, 70))
        shoot(user, "rulers")
        export_figure(viewer, figure := IMAGES / "figure.png", dpi=140)
    picture = Image.open(figure).convert("RGB")
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=100).save(figure, optimize=True)
    viewer.close()


if __name__ == "__main__":
    main()
