"""napari's own rendering of a part of the canvas, finer than the screen's.

It is put together from screenshots of a zoomed camera. One that napari takes at another size shows
another part of the data, and no axes would fit it.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np
from napari import Viewer
from napari.layers import Points, Shapes


def picture(
    viewer: Viewer, directions: np.ndarray, low: np.ndarray, high: np.ndarray, fineness: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """RGB from one pixel of the canvas to another, with at least so many pixels for each.

    Pixels are given as across and down, which run along `directions` in the world. The corners of
    the picture itself come with it. In perspective it is the screen's own, as parts would not fit.
    """
    camera, canvas = viewer.scene.camera, np.array(viewer.canvas.size[::-1], float)
    with _plain_canvas(viewer):
        whole = _screenshot(viewer)
        if viewer.dims.ndisplay == 3 and camera.perspective:
            return whole, np.zeros(2), canvas
        shot = np.array(whole.shape[1::-1])
        own = shot[0] / canvas[0]  # above 1 on a fine screen
        fineness = max(fineness, own)
        size = np.ceil((high - low) * fineness).astype(int)
        rim = shot // 8  # a point is not drawn at all once its middle is off the canvas
        tile, centre, zoom = shot - 2 * rim, np.array(camera.center), camera.zoom
        made = np.empty((size[1], size[0], 3), np.uint8)
        camera.zoom = zoom * fineness / own
        for x, y in itertools.product(range(0, size[0], tile[0]), range(0, size[1], tile[1])):
            middle = low + ((x, y) - rim + shot / 2) / fineness
            shift = (middle - canvas / 2) @ directions / zoom
            camera.center = tuple(centre + np.pad(shift, (3 - len(shift), 0)))
            part = made[y : y + tile[1], x : x + tile[0]]
            part[:] = _screenshot(viewer)[rim[1] :, rim[0] :][: part.shape[0], : part.shape[1]]
            if not all(each.loaded for each in viewer.layers if each.visible):
                return whole, np.zeros(2), canvas  # a finer level is coming in the background
    return made, low, low + size / fineness


def _screenshot(viewer: Viewer) -> np.ndarray:
    return viewer.screenshot(canvas_only=True, flash=False)[..., :3]


@contextmanager
def _plain_canvas(viewer: Viewer) -> Iterator[None]:
    """On white, and without the readout, napari's own overlays or marks of selection."""
    shown, camera = [each for each in viewer.layers if each.visible], viewer.scene.camera
    overlays = [*viewer.canvas.overlays.values()]
    for name in ("colorbar", "face_colorbar", "border_colorbar", "name_overlay"):
        overlays += [getattr(each, name) for each in shown if hasattr(each, name)]
    changes: list[tuple[Any, str, Any]] = [(each, "visible", False) for each in overlays]
    changes += [(e, "selected_data", set()) for e in shown if isinstance(e, Points | Shapes)]
    if all(each.blending != "additive" for each in shown):  # which would add up to white
        changes.append((viewer.canvas, "background_color_override", "white"))
    changes += [(camera, "center", camera.center), (camera, "zoom", camera.zoom)]
    with ExitStack() as undo:
        for owner, name, value in changes:
            before = getattr(owner, name)
            undo.callback(setattr, owner, name, set(before) if name == "selected_data" else before)
            setattr(owner, name, value)
        yield
