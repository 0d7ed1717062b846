"""Commands that meet a full disk, or a cap on their memory."""

import gc
import shlex
import tracemalloc
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from napari_sos._synthetic.strata import strata
from napari_sos.cli import main

pytestmark = pytest.mark.usefixtures("folder")


def run(command):
    return main(shlex.split(command))


@contextmanager
def files_of_at_most(size):
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.parametrize(
    "command",
    [
        "smooth in.npy out.npy --removed second.sgy",
        "smooth in.npy out.npy --removed second.sgy --memory 1MB",
        "notch-filter in.npy out.npy --dip 20 --spectrum second.csv",
    ],
)
def test_a_second_output_that_fails_leaves_the_first_as_it_was(folder, section, capsys, command):
    Path("out.npy").write_bytes(b"as it was")
    with files_of_at_most(section.nbytes + 1000):
        assert run(f"{command} -q") == 1
    assert (
        capsys.readouterr()
        .err.splitlines()[-1]
        .endswith(f"{'second.csv' if 'csv' in command else 'second.sgy'}: File too large")
    )
    assert Path("out.npy").read_bytes() == b"as it was"
    assert {path.name for path in folder.iterdir()} <= {"in.npy", "out.npy", "out.npy.partial"}


def test_a_block_that_cannot_be_written_is_named_with_the_cause(capsys):
    with files_of_at_most(5000):
        assert run("smooth in.npy out.npy --memory 1MB -q") == 1
    line = capsys.readouterr().err.splitlines()[-1]
    assert "out.npy.partial" in line
    assert line.endswith(".block: File too large")


@pytest.mark.parametrize(
    ("command", "shape", "cap"),
    [
        ("median --sigma 2", (50, 50, 70), 12),
        ("smooth --sigma 1 --stop-at none --leakage more.npy", (1200, 500), 3),
        ("mh-ratio", (1500, 1000), 3),
        ("align-gather --max-lag 5", (40, 20, 200), 3),
    ],
)
def test_a_run_by_blocks_keeps_to_its_cap(command, shape, cap, capsys):
    np.save("in.npy", strata(shape).noisy)
    np.save("small.npy", strata((12, 12, 20)[-len(shape) :]).noisy)
    assert run(f"{command} small.npy out.npy") == 0  # loads the modules and the kernels
    tracemalloc.start()
    try:
        assert run(f"{command} small.npy out.npy") == 0
        parser = tracemalloc.get_traced_memory()[1]  # which grows with the number of subcommands
        gc.collect()
        assert run(f"{command} in.npy out.npy --memory {cap}MB") == 0
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert "blocks" in capsys.readouterr().err
    assert peak < (cap + 0.5) * 1e6 + min(parser, 1e6)  # the buffers of files take under 0.5 MB
