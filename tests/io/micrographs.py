"""Calibrated files as other programs write them, with two channels that have nothing in common."""

import numpy as np
import tifffile
import zarr

NAMES = ('DAPI <405> & "co"', "=Akt\u00edn \u03b1")
SCALE = {"t": 30.0, "z": 2.0, "y": 0.5, "x": 0.5}


def stack(axes="zcyx", **sizes):
    """Counts with stripes along y in the first channel or time point, and along x in the next."""
    sizes = {"t": 2, "z": 6, "c": 2, "y": 24, "x": 28, "s": 3} | sizes
    index = dict(zip(axes, np.indices([sizes[name] for name in axes]), strict=True))
    turned = sum(index.get(name, 0) for name in "tcs") % 2
    phase = 0.7 * np.where(turned, index["y"], index["x"]) + 0.5 * index.get("z", 0)
    counts = np.random.default_rng(0).poisson(60 + 50 * np.cos(phase))
    return counts.astype(np.uint8 if "s" in axes else np.uint16)


def imagej(path, axes="zcyx", data=None, resolution=(2, 2), **stated):
    data = stack(axes) if data is None else data
    stated = {"axes": axes.upper(), "spacing": 2, "unit": "um", "finterval": 30} | stated
    stated = {key: value for key, value in stated.items() if value is not None}
    tifffile.imwrite(path, data, imagej=True, resolution=resolution, metadata=stated)
    return path


def ome_tiff(path, axes="czyx", data=None, **stated):
    data = stack(axes) if data is None else data
    sizes = {f"PhysicalSize{name.upper()}": SCALE[name] for name in "zyx"}
    channels = {"Channel": {"Name": list(NAMES), "Color": [65535, 16711935]}} if "c" in axes else {}
    stated = {"axes": axes.upper(), "TimeIncrement": 30} | sizes | channels | stated
    stated = {key: value for key, value in stated.items() if value is not None}
    colour = "rgb" if "s" in axes else "minisblack"
    tifffile.imwrite(path, data, ome=True, photometric=colour, metadata=stated)
    return path


def ome_zarr(path, axes="czyx", data=None, version="0.5", unit="micrometer"):
    data = stack(axes) if data is None else data
    kinds = {"t": {"type": "time", "unit": "second"}, "c": {"type": "channel"}}
    described = [{"name": a, **kinds.get(a, {"type": "space", "unit": unit})} for a in axes]
    levels = [
        {
            "path": f"s{n}",
            "coordinateTransformations": [
                {
                    "type": "scale",
                    "scale": [SCALE.get(a, 1) * (n + 1 if a in "yx" else 1) for a in axes],
                },
                {"type": "translation", "translation": [10.0 * (a == "x") for a in axes]},
            ],
        }
        for n in range(2)
    ]
    attrs = {"multiscales": [{"axes": described, "datasets": levels}]}
    if "c" in axes:
        pairs = list(zip(NAMES, ("0000FF", "00FF00"), strict=True))[: data.shape[axes.index("c")]]
        attrs["omero"] = {"channels": [{"label": name, "color": code} for name, code in pairs]}
    attrs = {"ome": {"version": version} | attrs} if version == "0.5" else attrs
    group = zarr.create_group(path, zarr_format=3 if version == "0.5" else 2, attributes=attrs)
    group.create_array("s0", data=data)
    group.create_array("s1", data=data[..., ::2, ::2])
    return path
