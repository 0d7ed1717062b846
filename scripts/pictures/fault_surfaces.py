"""Pictures of faults with their throws, and of a section flattened in two ways."""

import numpy as np

import napari_sos as sos
from napari_sos._synthetic.gathers import strongest_event
from napari_sos._synthetic.surveys import migrated

from ._panels import panels, save


def throws():
    scene = migrated((48, 112, 96), seed=1, snr_db=10)
    faults, section = sos.find_faults(scene.noisy), 24
    figure = panels(
        {"A section": scene.noisy[section], "Its faults": scene.noisy[section]}, columns=3
    )
    colours = {"cmap": "plasma", "vmin": 0, "vmax": np.nanpercentile(faults.throw, 99)}
    figure.axes[1].imshow(faults.throw[section].T, aspect="auto", **colours)
    cube = figure.add_subplot(1, 3, 3, projection="3d", xticks=[], yticks=[], zticks=[])
    for fault in faults:
        vertices, triangles, throw = fault.mesh()
        x, y, time = vertices.T
        surface = cube.plot_trisurf(y, x, -time, triangles=triangles, antialiased=False, **colours)
        surface.set_array(throw[triangles].mean(axis=1))
    cube.set_title("Their surfaces", fontsize=10)
    figure.colorbar(surface, ax=cube, label="Throw (samples)", shrink=0.8)
    save("fault-surfaces", figure)


def flattening():
    image = migrated((240, 160), seed=2, snr_db=14, max_slope=2, faults=2).noisy
    times = sos.track_horizon(image, [strongest_event(image, (120,))], snap="peak")
    figure = panels(
        {
            "A horizon": image,
            "Flattened on it": sos.flatten(image, times),
            "Flattened by relative time": sos.flatten(image, sos.relative_time(image)),
        }
    )
    figure.axes[0].plot(times, ".", color="red", markersize=2)
    save("flattening", figure)


if __name__ == "__main__":
    throws()
    flattening()
