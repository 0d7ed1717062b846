"""What makes a public call take dask arrays and named axes, at no cost to those who pass none."""

from __future__ import annotations

import functools
import inspect
import sys
from typing import Any, TypeVar, cast

T = TypeVar("T")

_PACKAGE = __name__.partition(".")[0]


def lazy_aware(function: T) -> T:
    """A function of the core that is lazy on dask arrays. Anything else comes back as it is."""
    if not inspect.isfunction(function) or not function.__module__.startswith(f"{_PACKAGE}.core."):
        return function

    @functools.wraps(function)
    def public(*args: Any, **kwargs: Any) -> Any:
        if any(map(_has_names, (*args, *kwargs.values()))):
            from ._named_calls import call_named

            return call_named(function, args, kwargs)
        return call_arrays(function, args, kwargs)

    public.__module__ = _PACKAGE  # where pickle will look for it
    return cast(T, public)


def call_arrays(function: Any, args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
    """Call the function, lazily if it is given a dask array."""
    if "dask.array" not in sys.modules:
        return function(*args, **kwargs)
    args = tuple(map(_unlabelled, args))
    kwargs = {name: _unlabelled(value) for name, value in kwargs.items()}
    if not any(map(_is_lazy, (*args, *kwargs.values()))):
        return function(*args, **kwargs)
    from ._dask_calls import call_lazily

    return call_lazily(*_for_gathers(function, args, kwargs))


def _has_names(value: Any) -> bool:
    volumes, xarray = (sys.modules.get(name) for name in (f"{_PACKAGE}.io.volume", "xarray"))
    return isinstance(value, (getattr(volumes, "Volume", ()), getattr(xarray, "DataArray", ())))


def _for_gathers(function: Any, args: Any, kwargs: Any) -> tuple[Any, Any, Any]:
    """The same call, unless it is `smooth` on gathers, whose blocks are those of another."""
    from ..core.prestack import from_smooth, smooth_prestack
    from ..core.smoothing import is_prestack, smooth

    if function is smooth:
        bound = inspect.signature(smooth).bind(*args, **kwargs)
        bound.apply_defaults()
        image = bound.arguments.pop("image")
        if is_prestack(getattr(image, "shape", ())):
            return smooth_prestack, (image,), from_smooth(bound.arguments)
    return function, args, kwargs


def _unlabelled(value: Any) -> Any:
    """The dask array within an xarray, which NumPy would load whole. Anything else as it is."""
    is_xarray = isinstance(value, getattr(sys.modules.get("xarray"), "DataArray", ()))
    return value.data if is_xarray and value.chunks is not None else value


def _is_lazy(value: Any) -> bool:
    names = ("dask.array", f"{__package__}._dask_calls")
    arrays, tensors = (sys.modules.get(name) for name in names)
    return isinstance(value, (getattr(arrays, "Array", ()), getattr(tensors, "LazyTensors", ())))
