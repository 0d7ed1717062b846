"""Pictures of fibres, curvature, filled traces and residual moveout."""

import numpy as np
from scipy import ndimage

import napari_sos as sos
from napari_sos import blocks
from napari_sos._operations import catalogue
from napari_sos._synthetic.gathers import with_moveout
from napari_sos._synthetic.shapes import fibres
from napari_sos._synthetic.strata import add_noise, reflections, strata

from ._panels import panels, save, save_panels


def signed(image):
    limit = np.percentile(np.abs(image), 99)
    return image, {"cmap": "RdBu_r", "vmin": -limit, "vmax": limit}


def wavy_fibres():
    row, column = np.indices((300, 300), float)
    bent = row + 50 + 22 * np.sin(column / 28 + row / 90), column
    image = ndimage.map_coordinates(fibres((400, 300), (0.2, 1), 2), bent)
    operation = catalogue()["orientation"]
    arguments = {"attribute": "angle", "sigma": 4, "mute": False}
    run = blocks.run_whole(blocks.Call(operation, image, arguments))
    colours, plot = (view.make(run) for view in operation.views[1:3])
    figure = panels(
        {"Image": (image.T, {"vmin": 0}), "In colour": (colours.T, {"vmin": 0})}, columns=3
    )
    axes = figure.add_subplot(1, 3, 3, xlabel=plot.x_label, ylabel=plot.y_label)
    axes.plot(plot.x, plot.curves["Share"])
    save("fibres", figure)


def main():
    wavy_fibres()
    rng = np.random.default_rng(0)
    trace, time = np.ogrid[:200, :160]
    folded = reflections(time + 12 * np.cos(trace / 25) + 0.8 * np.cos(trace / 4), rng)
    scales = {f"scale={each}": signed(sos.curvature(folded, each)) for each in (1, 10)}
    save_panels("curvature", {"Image": folded} | scales)

    steep = reflections(time - 1.2 * trace - 20 * np.sin(trace / 25), rng)[:100]
    gappy = steep * (rng.random((100, 1)) > 0.5)
    filled = sos.fill_traces(gappy)
    save_panels("dips-filling", {"Half dead": gappy, "Filled": filled, "Error": steep - filled})

    gather = add_noise(with_moveout(strata((4, 200), faults=0).clean[0], 48)[0], 10, rng)
    shifts = signed(sos.flatten_gather(gather, output="shifts"))
    flat = sos.flatten_gather(gather)
    save_panels("gathers-moveout", {"Gather": gather, "Flattened": flat, "Shifts": shifts})


if __name__ == "__main__":
    main()
