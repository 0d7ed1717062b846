"""A number that only the last, quick step of an operation needs, so a preview can follow it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..core._shared.progress import Progress
from ._model import Arguments, Number

Finish = Callable[[float, tuple[slice, ...]], Any]
"""From the number and a box of the image to the function's result in that box."""


@dataclass(frozen=True, kw_only=True)
class LastStep(Number):
    begin: Callable[[Any, Arguments, Progress], Finish | None]
    """Does all the rest of the work on an image, where the number `acts`. It gives None if
    that image has no such step."""
