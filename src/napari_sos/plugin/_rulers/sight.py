"""An image as the camera sees it: where its ticks, its box and north fall on the canvas."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, field

import numpy as np
from napari.components import ViewerModel

from .._layers.map_view import MAP
from .._layers.source import Source
from .._layers.stack import is_opaque
from .places import compass
from .quantities import in_sight
from .scales import Scale, Tick, ruled_layer, scales


@dataclass(frozen=True)
class Ruler:
    """Along one side of the canvas, in pixels from its top left corner."""

    title: str
    ticks: list[Tick]
    span: tuple[float, float]
    """The part of the side that the image takes."""


@dataclass
class Sketch:
    """Lines and words over the canvas, in pixels across and down."""

    lines: list[tuple[np.ndarray, np.ndarray]] = field(default_factory=list)
    faint_lines: list[tuple[np.ndarray, np.ndarray]] = field(default_factory=list)
    words: list[tuple[np.ndarray, str, float]] = field(default_factory=list)
    """Each with its middle, and its angle clockwise in degrees."""


class Sight:
    """It follows the camera and the sliders, but not changes to the layer."""

    def __init__(self, viewer: ViewerModel, source: Source) -> None:
        self.viewer, self.source = viewer, source
        self.scales: list[Scale] = scales(source)
        self._view: object = None
        self._corners = np.empty(0)
        """In that view, where the first sample is in the world, and the next along each axis."""

    @property
    def axes(self) -> list[int]:
        """The image's axes on the canvas, or none if the canvas shows others too."""
        shown = self.source.displayed(self.viewer)
        whole = len(shown) == self.viewer.dims.ndisplay and not self.viewer.canvas.grid.enabled
        return shown if whole else []

    def slice_words(self) -> list[str]:
        """Which slice is in view."""
        index, shown = self.source.at_sliders(self.viewer), self.source.displayed(self.viewer)
        return [each.word(index[k]) for k, each in enumerate(self.scales) if k not in shown]

    def pixels(self, indices: np.ndarray) -> np.ndarray:
        """Across and down the canvas, of rows of indices along `axes`."""
        camera, (height, width) = self.viewer.scene.camera, self.viewer.canvas.size
        offsets = self._world(indices) - camera.center[-len(self.axes) :]
        seen = offsets @ self.directions().T * camera.zoom
        if len(self.axes) == 3 and camera.perspective:
            eye = height / 2 / math.tan(math.radians(camera.perspective) / 2)
            depth = eye + offsets @ camera.view_direction * camera.zoom
            seen *= (eye / np.where(depth > 0, depth, np.nan))[:, None]
        return seen + np.array([width, height]) / 2

    def rulers(self, gaps: tuple[float, float]) -> list[Ruler]:
        """Of a slice: across and down, with ticks at least `gaps` apart. None if it is turned."""
        if len(axes := self.axes[::-1]) != 2:
            return []
        origin, *steps = self.pixels(np.array([[0, 0], [0, 1], [1, 0]]))
        rulers = []
        for k, (axis, size) in enumerate(zip(axes, self.viewer.canvas.size[::-1], strict=True)):
            step = steps[k] - origin
            if not abs(step[1 - k]) < 1e-6 * abs(step[k]):
                return []
            ends = origin[k] + step[k] * np.array([-0.5, self.source.shape[axis] - 0.5])
            low, high = np.clip(np.sort(ends), 0, size)
            first, last = (low - origin[k]) / step[k], (high - origin[k]) / step[k]
            ticks = self.scales[axis].ticks(first, last, max((high - low) / gaps[k], 1.5))
            ticks = [(origin[k] + index * step[k], label) for index, label in ticks]
            rulers.append(Ruler(self.scales[axis].title, ticks, (low, high)))
        return rulers

    def box(self, letter: float) -> Sketch:
        """The near edges of a cube, with numbers of this height along three on its outline."""
        sketch = Sketch()
        if len(axes := self.axes) != 3:
            return sketch
        sizes = np.take(self.source.shape, axes)
        corners = np.array(list(itertools.product((0, 1), repeat=3)))
        places = self.pixels(corners * sizes - 0.5)
        if not np.isfinite(places).all():  # the camera is inside
            return sketch
        middle, near = places.mean(axis=0), self._near_faces(sizes)
        for k, axis in enumerate(axes):
            outline = []
            for start in np.flatnonzero(corners[:, k] == 0):
                ends = places[start], places[start + (4 >> k)]
                faces = sum(near[j, corners[start, j]] for j in range(3) if j != k)
                if faces:
                    sketch.faint_lines.append(ends)
                if faces == 1:
                    outline.append((corners[start] * sizes - 0.5, *ends))
            if outline:  # the one further left if it is upright, and else the lower
                across, down = np.abs(outline[0][2] - outline[0][1])
                side = (-1, 0) if across < 0.3 * down else (0, 1)
                edge = max(outline, key=lambda edge: (edge[1] + edge[2]) @ side)
                self._number_edge(sketch, k, self.scales[axis], *edge, middle, letter)
        return sketch

    def north(self, middle: np.ndarray, letter: float) -> Sketch:
        """An arrow to grid north, and a stroke to the east.

        Half of all surveys are numbered such that napari shows them as in a mirror. It says so.
        """
        sketch, axes, volume = Sketch(), self.axes, self.source.volume
        if volume is None or not {0, 1} <= set(axes) or (steps := compass(volume)) is None:
            return sketch
        indices = np.zeros((3, len(axes)))
        indices[1:, [axes.index(0), axes.index(1)]] = steps
        origin, *ends = self._world(indices)
        for word, share, end in zip("EN", (0.6, 1), ends, strict=True):
            arm = self.directions() @ (end - origin) / np.linalg.norm(end - origin)
            if (length := np.hypot(*arm)) < 0.15:  # it points at the eye
                continue
            along, tip = arm / length, middle + share * 1.8 * letter * arm
            sketch.lines.append((middle, tip))
            sketch.words.append((tip + 0.65 * letter * along, word, 0))
            for side in (-0.4, 0.4) if word == "N" else ():
                sketch.lines.append(
                    (tip, tip - letter / 2 * (along + side * along[::-1] * (1, -1)))
                )
        if self._is_mirrored(origin, *ends):
            below = all(place[1] - middle[1] < 1.6 * letter for place, _, _ in sketch.words)
            drop = np.array([0, 2.6 if below else -2.6]) * letter
            sketch.words.append((middle + drop, "mirrored", 0))
        return sketch

    def _is_mirrored(self, origin: np.ndarray, east: np.ndarray, north: np.ndarray) -> bool:
        """A slice is taken to be seen from above."""
        arms = np.array([east - origin, north - origin])
        if len(self.axes) == 2:
            return bool(np.linalg.det(arms @ self.directions().T) > 0)
        up = self._world(-np.equal([self.axes], len(self.source.shape) - 1).astype(float)) - origin
        eye = [*self.directions(), self.viewer.scene.camera.view_direction]
        return bool(np.linalg.det(np.vstack([arms, up])) * np.linalg.det(eye) < 0)

    def _world(self, indices: np.ndarray) -> np.ndarray:
        dims, source = self.viewer.dims, self.source
        if (view := (dims.point, dims.units, dims.displayed)) != self._view:
            corners = np.tile(source.at_sliders(self.viewer), (len(self.axes) + 1, 1))
            corners[:, self.axes] = np.eye(len(corners), len(self.axes), -1)
            points = np.array([source.world(index, dims.units) for index in corners])
            self._view, self._corners = view, points[:, np.subtract(dims.displayed, dims.ndim)]
        return self._corners[0] + indices @ (self._corners[1:] - self._corners[0])

    def directions(self) -> np.ndarray:
        """The directions in the world that run across the canvas and down it."""
        camera = self.viewer.scene.camera
        if len(self.axes) == 2:
            down, across = map(str, camera.orientation2d)
            return np.array([[0, 1 if across == "right" else -1], [1 if down == "down" else -1, 0]])
        right = np.cross(camera.view_direction, camera.up_direction)
        mirrored = str(camera.handedness) == "left"
        return np.array([-right if mirrored else right, np.negative(camera.up_direction)])

    def _near_faces(self, sizes: np.ndarray) -> np.ndarray:
        """Whether the first and the last face along each axis are turned to the eye."""
        camera = self.viewer.scene.camera
        view, near = np.array(camera.view_direction), np.zeros((3, 2), int)
        spread = 2 * math.tan(math.radians(camera.perspective) / 2) / self.viewer.canvas.size[0]
        for k, side in np.ndindex(3, 2):
            face = (sizes - 1) / 2 + np.eye(3)[k] * (side - 0.5) * sizes[k]
            centre, place = self._world(np.array([(sizes - 1) / 2, face]))
            ray = view + (place - camera.center) * camera.zoom * spread
            near[k, side] = (place - centre) @ ray < -1e-6 * np.linalg.norm(place - centre)
        return near

    def _number_edge(
        self,
        sketch: Sketch,
        k: int,
        scale: Scale,
        corner: np.ndarray,
        start: np.ndarray,
        end: np.ndarray,
        middle: np.ndarray,
        letter: float,
    ) -> None:
        if (length := float(np.hypot(*(end - start)))) < 3 * letter:
            return
        along = (end - start) / length
        out = along[::-1] * (1, -1)
        out *= 1 if out @ (start - middle) > 0 else -1
        half = np.array([0.3 * letter * len(f"{np.abs(scale.values).max():.0f}"), letter / 2])
        count = length / (2 * half @ np.abs(along) + 0.7 * letter)
        ticks = scale.ticks(-0.5, len(scale.values) - 0.5, min(max(count, 2), 8))
        sketch.lines.append((start, end))
        reach = half @ np.abs(out)
        for index, label in ticks:
            [place] = self.pixels(np.where(np.arange(3) == k, index, corner)[None])
            sketch.lines.append((place, place + 0.35 * letter * out))
            place = place + (0.6 * letter + reach) * out
            if not any(_overlap(place, label, *other[:2], letter) for other in sketch.words):
                sketch.words.append((place, label, 0))
        angle = (math.degrees(math.atan2(along[1], along[0])) + 95) % 180 - 95
        place = (start + end) / 2 + (0.6 * letter + 2 * reach + letter) * out
        sketch.words.append((place, scale.title, angle))


def usual_title(viewer: ViewerModel) -> str:
    """The image and the slice."""
    if (layer := ruled_layer(viewer)) is None:
        return ""
    if viewer.dims.ndisplay == 2:
        for each in filter(is_opaque, in_sight(viewer)):
            if MAP in each.metadata:  # which lies on no slice
                return each.name
    return ", ".join([layer.name, *Sight(viewer, Source.of(layer)).slice_words()])


def _overlap(place: np.ndarray, word: str, other: np.ndarray, its: str, letter: float) -> bool:
    """As the numbers of two edges may, at their corner."""
    across, down = np.abs(place - other) / letter
    return bool(across < 0.33 * (len(word) + len(its)) and down < 0.9)
