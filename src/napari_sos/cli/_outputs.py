"""Writing a view to a file: an image in any format, and anything else as a table or a mesh."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .._operations._model import Look, Run, View
from .._operations._plot_table import write_plot
from .._operations._suffixes import SUFFIXES
from .._operations._table import write_table
from ..blocks._frames import Frames
from ..core._shared.progress import Progress
from ..io._atomic import replacing
from ..io._axes import is_picture
from ..io._micrographs import in_colour
from ..io.volume import Volume, without_axis
from ..io.writing import check_output, write
from ._gather_values import holds_gather_values, write_gather_values


@dataclass(frozen=True)
class Output:
    """A view of an operation on a volume, and where it goes."""

    view: View
    path: Path
    source: Volume
    drops_axis: int | None

    def check(self, run: Run | None = None) -> None:
        """Raise what writing would. Some views show their kind only once there is a run."""
        look = self.view.look if run is None else self.view.look_for(run)
        suffix = self.path.suffix.lower()
        if callable(look) or (run and self._takes_values(run)):
            if suffix not in SUFFIXES[Look.PLOT]:
                check_output(self.path)
        elif look not in SUFFIXES:
            check_output(self.path, self._like.shape, self._like)
        elif suffix not in SUFFIXES[look]:
            kinds = ", ".join(SUFFIXES[look])
            raise ValueError(f"{self.view.label} is written as {kinds}, not as {self.path.name}")
        if not self.path.parent.is_dir():
            raise OSError(f"cannot write {self.path}: there is no folder {self.path.parent}")

    def make(self, run: Run, frames: Frames) -> Any:
        """Return the view of one frame, if one file can hold those of all."""
        made, look = self.view.make(run), self.view.look_for(run)
        if made is None:
            raise ValueError(f"the output {self.view.name!r} does not apply to this input")
        drawn = look in (Look.FAULTS, Look.MAP, Look.SURFACE, Look.HORIZON)
        frames.check_joinable(None if drawn else made, f"the output {self.view.name!r}")
        return made

    def write(self, run: Run, made: Any, progress: Progress) -> None:
        look = self.view.look_for(run)
        if look is Look.HORIZON:
            from ..io.horizons import write_horizon

            write_horizon(self.path, made, like=self.source)
        elif look is Look.FAULTS:
            from ..io._tables.faults import write_faults

            write_faults(self.path, made, like=self.source)
        elif look is Look.MAP:
            from ..io._maps import write_map

            write_map(self.path, made.values, made.times, made.name, self.source)
        elif self._takes_values(run):
            write_gather_values(self.path, run.result, self._like)
        elif look is Look.PLOT:
            with replacing(self.path) as draft:
                write_plot(draft, made)
        elif look is Look.TABLE:
            with replacing(self.path) as draft:
                write_table(draft, made)
        elif look is Look.COLOURS and is_picture(self.source.axes) and "s" not in self.source.axes:
            write(self.path, in_colour(self.source, made), progress=progress)
        elif look is Look.COLOURS:
            _write_colours(self.path, made)
        elif look is Look.SURFACE:
            _write_surface(self.path, *made[:2])
        else:
            write(self.path, made, like=self._like, progress=progress)

    def _takes_values(self, run: Run) -> bool:
        """Whether the numbers of a plot of gathers go to a file for images."""
        plotted = self.drops_axis is not None and self.view.look_for(run) is Look.PLOT
        return plotted and holds_gather_values(self.path, run.result, self._like)

    @property
    def _like(self) -> Volume:
        axis = self.drops_axis
        return self.source if axis is None else without_axis(self.source, axis)


def _write_colours(path: Path, colours: np.ndarray) -> None:
    import tifffile

    with replacing(path) as draft:
        tifffile.imwrite(draft, colours, photometric="rgb")


def _write_surface(path: Path, vertices: np.ndarray, triangles: np.ndarray) -> None:
    """A Wavefront mesh, in samples and in the order of the axes."""
    with replacing(path) as draft, draft.open("w", encoding="ascii") as file:
        np.savetxt(file, vertices, fmt="v %.7g %.7g %.7g")
        np.savetxt(file, triangles + 1, fmt="f %d %d %d")
