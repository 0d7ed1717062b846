"""A picture of a horizon tracked before and after smoothing."""

import napari_sos as sos
from napari_sos._synthetic.gathers import strongest_event
from napari_sos._synthetic.strata import strata

from ._panels import panels, save


def main():
    scene = strata((220, 140), seed=4, faults=1, snr_db=-3)
    seed, smoothed = strongest_event(scene.clean, (40,)), sos.smooth(scene.noisy, 8)
    cases = {
        "As it is": (scene.noisy, "auto"),
        "Smoothed, ignoring faults": (smoothed, None),
        "Smoothed, across the fault": (smoothed, "auto"),
    }
    figure = panels({title: image for title, (image, _) in cases.items()})
    for axes, (image, faults) in zip(figure.axes, cases.values(), strict=True):
        axes.plot(sos.track_horizon(image, [seed], faults=faults), ".", color="red", markersize=2)
        axes.plot(*seed, "o", color="yellow")
    save("horizons", figure)


if __name__ == "__main__":
    main()
