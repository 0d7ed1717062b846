"""Zarr: our own arrays, and groups as xarray, MDIO and OME-Zarr write them."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .._records import Unreadable
from ..volume import Finding, Volume
from . import attributes, ome_zarr
from .labelled import Variable, choose_image, labelled_volume
from .plain import check_image

_MDIO_0 = "data/chunked_012"
"""Where MDIO kept its samples before version 1. Each further axis adds a digit."""


def read_zarr(path: Path) -> Volume:
    """Open an array, with the coordinates beside it, or the image of a group."""
    import zarr

    path = path.resolve()
    try:
        node = zarr.open(path, mode="r")
        if isinstance(node, zarr.Group):
            return _of_group(node, None)
        if "sample_interval" in node.attrs:
            with suppress(ValueError, TypeError, LookupError):  # they mean something else
                check_image(node.shape, node.dtype)
                found = _findings("Zarr array", node)
                return attributes.described(node, _variable(node).dims, node.attrs, found)
        if any((path.parent / name).is_file() for name in ("zarr.json", ".zgroup")):
            return _of_group(zarr.open_group(path.parent, mode="r"), path.name)
        return labelled_volume(_variable(node), {}, node.attrs, _findings("Zarr array", node))
    except Unreadable:
        raise
    except Exception as error:  # zarr and its codecs raise many kinds
        raise Unreadable(f"it is a folder that cannot be read as a Zarr array: {error}") from error


def _findings(format: str, array: Any, name: str = "") -> list[Finding]:
    reason = name and f"its array {name!r}"
    return [Finding("Format", format, reason), Finding("Sample format", array.dtype.name)]


def _variable(array: Any) -> Variable:
    attrs = dict(array.attrs)
    dims = getattr(array.metadata, "dimension_names", None) or attrs.get("_ARRAY_DIMENSIONS", ())
    # In Zarr 2, xarray keeps its fill value in the array's own, whose usual 0 is no such thing.
    if "_ARRAY_DIMENSIONS" in attrs and array.dtype.kind in "iuf":
        fill = array.metadata.fill_value
        if fill or (fill is not None and attrs.get("add_offset")):
            attrs.setdefault("_FillValue", fill)
    return Variable(array, tuple(str(name or "") for name in dims), attrs)


def _of_group(group: Any, name: str | None) -> Volume:
    attrs = dict(group.attrs)
    if attrs.get("ome", attrs).get("multiscales"):
        return ome_zarr.read_level(group, name, partial(_findings, "OME-Zarr"))
    if "dimension" in attrs and "data" in group:
        return _of_early_mdio(group, attrs)
    variables = _variables(group)
    if not variables and name is None and (groups := sorted(group.group_keys())):
        if len(groups) > 1 and "0" not in groups:
            raise Unreadable(f"it is a Zarr group; name one of its groups ({', '.join(groups)})")
        return _of_group(group["0" if "0" in groups else groups[0]], None)
    mdio = attrs.get("attributes") if "apiVersion" in attrs else None
    default = mdio.get("defaultVariableName", "") if isinstance(mdio, Mapping) else ""
    name = name or choose_image(variables, "a Zarr group", default)
    image = variables.get(name) or _variable(group[name])
    if "segy_file_header" in variables:
        attrs |= variables["segy_file_header"].attrs
    found = _findings("MDIO" if mdio else "Zarr group", image.data, name)
    return labelled_volume(image, variables, attrs, found)


def _variables(group: Any) -> dict[str, Variable]:
    with warnings.catch_warnings(action="ignore"):  # of stray files, and of MDIO's header dtype
        return {name: _variable(array) for name, array in group.arrays()}


def _of_early_mdio(group: Any, attrs: Mapping[str, Any]) -> Volume:
    axes = {each["name"]: np.array(each["coords"]) for each in attrs["dimension"]}
    name = _MDIO_0 + "345"[: len(axes) - 3] if len(axes) >= 3 else _MDIO_0[:-1]
    coordinates = {dim: Variable(values, (dim,)) for dim, values in axes.items()}
    if "sample" in coordinates:  # it does not record the domain
        coordinates["sample"] = replace(coordinates["sample"], attrs={"units": "ms"})
    text = dict(group["metadata"].attrs) if "metadata" in group else {}
    image = Variable(group[name], tuple(axes))
    return labelled_volume(image, coordinates, text, _findings("MDIO", image.data, name))
