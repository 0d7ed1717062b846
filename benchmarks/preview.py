"""Seconds from a slider's move to its preview, in a real viewer: ``python -m benchmarks.preview``.

It takes a cube as a ``.npy`` file, and else a synthetic one of 128 x 192 x 128 samples.
"""

import sys
import time

import napari
import numpy as np

import napari_sos as sos
from napari_sos._synthetic.strata import strata
from tests.plugin.user import User


def main():
    cube = np.load(sys.argv[1]) if len(sys.argv) > 1 else strata((128, 192, 128), seed=0).noisy
    user = User(napari.Viewer())
    user.viewer.add_image(cube)
    widget = user.dock("Smooth")
    controls = widget.form.controls

    def shown():
        return user.viewer.layers[-1].data

    def seconds(name, value):
        """Until a new picture is drawn, be it a draft."""
        start, old = time.perf_counter(), shown()
        controls[name].value = value
        user.until(lambda: shown() is not old)
        user.pause()
        return time.perf_counter() - start

    def slide(title, name, values):
        first = seconds(name, values[0])
        start, draft = time.perf_counter(), shown()
        user.wait(widget)
        if shown() is not draft:
            off = np.std(draft - shown()) / np.std(shown())
            title += f" (a draft {off:.1%} off, refined in {time.perf_counter() - start:.2f} s)"
        later = [seconds(name, value) for value in values[1:]]
        print(f"{title}: first {first:.2f} s, then {min(later):.2f} to {max(later):.2f} s")

    sos.smooth(cube[:20, :40, :40], "auto")  # loads the kernels
    slide("auto", "strength", (1.1, 0.5, 0.8, 1.5, 2, 1))
    widget.tidy()
    hasty = [seconds("strength", value) for value in (1.1, 0.5, 0.8, 1.5, 2, 1)][1:]
    print(f"auto, before the draft is refined: {min(hasty):.2f} to {max(hasty):.2f} s")
    for stop_at in ("semblance", "faults"):
        controls["half_width"].value, controls["stop_at"].value = 7, stop_at
        slide(f"stop at {stop_at}", "half_width", (4, 2, 3, 5, 6, 8, 10))
    user.viewer.close()


if __name__ == "__main__":
    main()
