"""Reading and writing SEG-Y, against segyio in the same run.

``python -m benchmarks.reading [--huge]``. Files are made in the temporary folder and are read from
the system's cache. ``--huge`` adds a ragged cube of 5 GB.
"""

import sys
import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
import segyio

import napari_sos as sos
from benchmarks.yardstick import seconds

SAMPLES = 1000


def make(path, inlines, crosslines, code, ragged=False):
    """A cube with a few headers filled in. Any bits will do as samples."""
    spec = segyio.spec()
    spec.format, spec.samples, spec.tracecount = code, 4.0 * np.arange(SAMPLES), 1
    with segyio.create(path, spec) as file:
        file.trace[0] = np.random.default_rng(0).standard_normal(SAMPLES, np.float32)
    content = path.read_bytes()
    rows = np.tile(np.frombuffer(content[3600:], ">i4"), (crosslines, 1))
    rows[:, 28], rows[:, 29] = SAMPLES, 4000 << 16
    rows[:, 48] = np.arange(crosslines) + 1
    with path.open("wb") as stream:
        stream.write(content[:3600])
        for inline in range(inlines):
            rows[:, 47] = inline + 1
            stream.write(rows[inline % 37 if ragged else 0 :].data)
    return path


def load(path):
    return np.asarray(sos.read(path).data)


def peak_megabytes(call):
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def compare(folder, name, code):
    small = make(folder / "small.sgy", 24, 246, code)
    cube = make(folder / "cube.sgy", 240, 246, code)
    assert np.array_equal(load(small), segyio.tools.cube(small))
    ours, theirs = seconds(lambda: load(cube), 5), seconds(lambda: segyio.tools.cube(cube), 5)
    print(f"{name}: 250 MB in {ours:.2f} s, {ours / theirs:.2f} of segyio.tools.cube's time")
    print(f"  {ours / seconds(lambda: load(small), 5):.1f} times as long as 25 MB")
    volume = sos.read(cube, lazy=True)

    def copy():
        sos.write(folder / "copy.sgy", volume)

    print(f"  copied from file to file in {seconds(copy, 1):.2f} s, {peak_megabytes(copy):.0f} MB")


def huge(folder):
    path = make(folder / "huge.sgy", 1000, 1200, 1, ragged=True)

    def first_inline():
        return sos.read(path).data[0]

    size, time = path.stat().st_size / 1e9, seconds(first_inline)
    print(f"{size:.1f} GB: first inline in {time:.2f} s, {peak_megabytes(first_inline):.0f} MB")


def main():
    with tempfile.TemporaryDirectory() as name:
        compare(Path(name), "IBM floats", 1)
        compare(Path(name), "IEEE floats", 5)
        if "--huge" in sys.argv:
            huge(Path(name))


if __name__ == "__main__":
    main()
