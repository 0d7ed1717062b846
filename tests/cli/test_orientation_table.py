import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose

import napari_sos as sos
from napari_sos._synthetic.shapes import fibres
from napari_sos.cli import main

pytestmark = pytest.mark.usefixtures("folder")


def test_the_file_has_the_calls_columns_and_every_digit_of_a_label(capsys):
    image = fibres((16, 30, 30), (1, 2, 3))
    labels = np.indices(image.shape)[2] // 10 * 1234567891
    np.save("image.npy", image)
    np.save("labels.npy", labels)
    flags = ["--labels", "labels.npy", "--spacing", "2,1,1"]
    assert main(["orientation-table", "image.npy", "out.csv", *flags]) == 0
    written = np.genfromtxt("out.csv", delimiter=",", names=True, dtype=None)
    table = sos.orientation_table(image, labels, spacing=(2, 1, 1))
    assert written.dtype.names == tuple(table)
    assert written["label"].tolist() == [1234567891, 2469135782]
    for name, column in table.items():
        assert_allclose(written[name], column, rtol=1e-6)
    assert main(["orientation-table", "image.npy", "out.npy"]) == 1
    assert "written as .csv" in capsys.readouterr().err


def test_energy_is_in_the_files_unit_even_if_its_pixels_are_square():
    image = fibres((30, 30), (1, 2))
    tifffile.imwrite("image.tif", image, imagej=True, resolution=(4, 4), metadata={"unit": "um"})
    assert main(["orientation-table", "image.tif", "out.csv"]) == 0
    written = np.genfromtxt("out.csv", delimiter=",", names=True)
    assert_allclose(written["energy"], 4**2 * sos.orientation_table(image)["energy"], rtol=1e-5)
