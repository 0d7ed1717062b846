"""A cube larger than its memory cap, smoothed from file to file by the command.

    python -m benchmarks.scale [--half-width auto] [--shape 700 700 715] [--memory 2GB]
                               [--suffix .sgy] [--folder DIR]

It needs three times the cube on disk, and removes its files. It needs a Unix.
"""

import argparse
import math
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import napari_sos as sos
from benchmarks.yardstick import cube, seconds, yardstick
from napari_sos import blocks
from napari_sos._operations import catalogue
from tests.scores import rms

RSS_UNIT = 1 if sys.platform == "darwin" else 1024

# Linux starts a child's peak at its parent's size, so a small process stands in between.
MEASURED = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


class Mirrored:
    """The benchmark's cube, mirrored on every side until it has a shape."""

    def __init__(self, shape):
        self.shape, self.dtype = tuple(shape), cube().dtype
        self.indices = [
            np.pad(np.arange(n), (0, max(size - n, 0)), "symmetric")[:size]
            for n, size in zip(cube().shape, shape, strict=True)
        ]

    def __getitem__(self, box):
        return cube()[np.ix_(*(each[span] for each, span in zip(self.indices, box, strict=True)))]


def stream(half_width, shape, memory, suffix, folder):
    source, target = (Path(folder, name + suffix) for name in ("in", "out"))
    sos.write(source, Mirrored(shape))
    in_memory = seconds(lambda: sos.smooth(cube(), half_width)) / cube().size

    command = [sys.executable, "-m", "napari_sos", "smooth", source, target]
    command += ["--half-width", str(half_width), "--memory", memory]
    start = time.perf_counter()
    peak = int(subprocess.check_output([sys.executable, "-c", MEASURED, *command]))
    elapsed, size = time.perf_counter() - start, math.prod(shape)

    print(f"cube {tuple(shape)}, {blocks.format_size(4 * size)}, as {suffix}")
    print(f"peak resident memory {blocks.format_size(peak * RSS_UNIT)}")
    print(f"{elapsed:.0f} s, or {elapsed / yardstick():.0f} yardsticks")
    print(f"time per sample: {elapsed / size / in_memory:.2f} times that of the cube in memory")
    compare(half_width, source, target)


def compare(half_width, source, target):
    """A slab through every block, against the same slab made in one piece with a doubled halo."""
    call = blocks.Call(catalogue()["smooth"], sos.read(source).data, {"half_width": half_width})
    call, middle = blocks.settle(call), call.shape[1] // 2
    box = np.s_[:, middle - 8 : middle + 8, :]
    whole = call.part(box, tuple(2 * each for each in call.halo())).result()
    error = (sos.read(target).data[box] - whole) / rms(whole)
    worst = max(np.sqrt(np.mean(error**2, axes)).max() for axes in ((0, 1), (0, 2), (1, 2)))
    print(f"difference across the seams: {rms(error):.4%} overall, {worst:.4%} on the worst plane")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--half-width", type=lambda x: x if x == "auto" else float(x), default=10)
    parser.add_argument("--shape", type=int, nargs=3, default=(700, 700, 715))
    parser.add_argument("--memory", default="2GB")
    parser.add_argument("--suffix", default=".sgy")
    parser.add_argument("--folder", help="where to keep the files meanwhile")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=options.folder) as folder:
        stream(options.half_width, options.shape, options.memory, options.suffix, folder)


if __name__ == "__main__":
    main()
