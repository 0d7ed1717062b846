"""Files that stay on disk."""

import pickle
import tracemalloc

import dask.array
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis.extra.numpy import basic_indices
from numpy.testing import assert_array_equal

import napari_sos as sos
from napari_sos.io import _lazy, _records
from tests.io.files import cube, placed, segy

DATA = cube((5, 6, 11))


@pytest.fixture(scope="module")
def lazy(tmp_path_factory):
    """Sorted by crossline and with one hole, and the array that it should be."""
    path = tmp_path_factory.mktemp("lazy") / "a.sgy"
    path.write_bytes(segy(sorted(placed(DATA)[1:], key=lambda trace: trace[0][193]), 1))
    expected = DATA.copy()
    expected[0, 0] = 0
    return sos.read(path, lazy=True).data, expected


@settings(derandomize=True, database=None, deadline=None, max_examples=200)
@given(key=basic_indices(DATA.shape, allow_newaxis=True))
def test_indexed_as_numpy_is(lazy, key):
    data, expected = lazy
    assert_array_equal(data[key], expected[key], strict=True)


def test_lists_views_and_mistakes(lazy):
    data, expected = lazy
    for key in (np.s_[[3, 1], :, 2], np.s_[:, [0, -1], [4, 5]], np.s_[np.arange(5) > 2]):
        assert_array_equal(data[key], expected[key])
    view = data.transpose(0, 2, 1).transpose((1, 0, 2))
    assert_array_equal(view[2:5, 1], expected.transpose(2, 0, 1)[2:5, 1])
    for key in (5, (0, 0, 0, 0)):
        with pytest.raises(IndexError):
            data[key]


def test_pickled_and_under_dask(lazy):
    data, expected = lazy
    assert_array_equal(dask.array.from_array(pickle.loads(pickle.dumps(data)), (2, 4, 5)), expected)


def test_many_batches_on_threads(saved, monkeypatch):
    monkeypatch.setattr(_records, "_BATCH", 600)
    data = cube((15, 20, 8))
    assert_array_equal(sos.read(saved(segy(placed(data)[::-1]))).data, data)


def test_a_file_that_changes_is_noticed_and_one_in_memory_does_not_care(saved, tmp_path):
    path = saved(segy(placed(DATA)))
    lazy, loaded = sos.read(path, lazy=True), sos.read(path)
    path.write_bytes(b"other")
    with pytest.raises(OSError, match="has changed"):
        lazy.data[0]
    sos.write(tmp_path / "copy.sgy", loaded)
    assert (tmp_path / "copy.sgy").read_bytes() == segy(placed(DATA))


@pytest.fixture
def large(monkeypatch):
    """A ragged cube of many traces, which counts as a large file."""
    monkeypatch.setattr(_lazy, "LARGE", 0)
    data = cube((30, 700, 4))
    inline, crossline = np.indices(data.shape[:2])
    live = (crossline >= inline) & (crossline < 700 - inline % 7) & (inline * crossline != 5000)
    pairs = zip(placed(data), live.ravel(), strict=True)
    return [trace for trace, kept in pairs if kept], data * live[..., None]


@pytest.mark.parametrize("junk", [False, True])
def test_a_large_file_opens_from_a_few_of_its_headers(saved, large, monkeypatch, rng, junk):
    traces, expected = large
    for fields, _ in traces if junk else ():
        fields.update({9: fields[189], 21: fields[193]})
        fields[189], fields[193] = rng.integers(2**31, size=2)
    path, sizes, fill = saved(segy(traces)), [], _records.fill
    monkeypatch.setattr(_records, "fill", lambda *a: (sizes.append(a[2].nbytes), fill(*a)))
    volume = sos.read(path)
    assert_array_equal(volume.data[0], expected[0])
    assert sum(sizes) < path.stat().st_size / 6
    assert_array_equal(volume.data, expected)


def test_a_wrong_inference_is_caught_when_the_traces_are_read(saved, large):
    traces, expected = large
    traces[5003], traces[5004] = traces[5004], traces[5003]
    path = saved(segy(traces))
    with pytest.raises(OSError, match=r"trace 5004 .* 'scan'"):
        np.asarray(sos.read(path).data)
    assert_array_equal(sos.read(path, geometry="scan").data, expected)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", ["strays.sgy", "counts.sgy", "a.rsf", "a.npy"])
def test_absurd_sizes_allocate_nothing(saved, name):
    traces = placed(DATA)
    traces[1][0].update({189: 10**9, 193: 10**9})
    traces[2][0].update({189: -(10**9), 193: -(10**9)})
    huge = {3221: ("H", 65535), 3269: 2**31 - 1, 3501: ("B", 2), 3505: ("h", 32767), 3507: 2**30}
    header = b"{'descr': '<f4', 'fortran_order': False, 'shape': (100000, 100000, 1000)}\n"
    path = saved(
        {
            "strays.sgy": segy(traces),
            "counts.sgy": segy(placed(DATA), binary=huge | {3513: ("Q", 2**63), 3529: 2**30}),
            "a.rsf": b"n1=100000 n2=100000 n3=1e9 in=stdin\n\x0c\x0c\x04" + bytes(64),
            "a.npy": b"\x93NUMPY\1\0" + bytes([len(header), 0]) + header + bytes(64),
        }[name],
        name,
    )
    sos.read(saved(segy(placed(DATA))))  # so that imports are not counted
    tracemalloc.start()
    try:
        if name.endswith(".sgy"):
            assert np.abs(sos.read(path).data).sum() == np.abs(DATA).sum()
        else:
            with pytest.raises(OSError, match="truncated"):
                sos.read(path)
        assert tracemalloc.get_traced_memory()[1] < 2e6
    finally:
        tracemalloc.stop()
