import numpy as np
import pytest

import napari_sos as sos

TIMES = [[1.5, np.nan], [np.nan, 3]]
SURVEY = sos.Volume(
    np.zeros((2, 2, 9)),
    sample_interval=4,
    first_sample=100,
    lines={"inline": np.array([10, 11]), "crossline": np.array([20, 22])},
)


@pytest.mark.parametrize(
    ("name", "like", "text"),
    [
        ("top.csv", SURVEY, "inline,crossline,time_ms\n10,20,106\n11,22,112\n"),
        ("top.TXT", SURVEY, "# inline crossline time_ms\n10 20 106\n11 22 112\n"),
        ("top.xyz", SURVEY, "10 20 106\n11 22 112\n"),
        ("top.tsv", None, "inline\tcrossline\tsample\n0\t0\t1.5\n1\t1\t3\n"),
    ],
)
def test_a_table_has_a_row_for_each_tracked_trace(tmp_path, name, like, text):
    sos.write_horizon(tmp_path / name, TIMES, like=like)
    assert (tmp_path / name).read_text() == text


def test_npy_keeps_the_holes(tmp_path):
    sos.write_horizon(tmp_path / "top.npy", TIMES)
    np.testing.assert_array_equal(np.load(tmp_path / "top.npy"), TIMES)


def test_a_name_from_a_header_is_no_formula(tmp_path):
    like = sos.Volume(np.zeros((1, 5)), axes=("=SUM(A1,B1)", "time"))
    sos.write_horizon(tmp_path / "top.csv", [2], like=like)
    assert (tmp_path / "top.csv").read_text() == "SUM_A1_B1,sample\n0,2\n"


@pytest.mark.parametrize(
    ("name", "times", "message"),
    [
        ("top.sgy", TIMES, "written as .csv"),
        ("top.csv", [1, 2], r"shape \(2,\)"),
        ("top.csv", np.full((2, 2), np.inf), "infinite"),
    ],
)
def test_a_refused_horizon_leaves_the_file_as_it_was(tmp_path, name, times, message):
    (tmp_path / name).write_text("old")
    with pytest.raises(ValueError, match=message):
        sos.write_horizon(tmp_path / name, times, like=SURVEY)
    assert (tmp_path / name).read_text() == "old"
