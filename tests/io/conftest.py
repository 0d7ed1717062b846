import pytest

import napari_sos as sos


@pytest.fixture
def saved(tmp_path):
    """Put bytes in a file."""

    def save(content, name="file.sgy"):
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return save


@pytest.fixture
def opened(saved):
    """Put bytes in a file and read it."""
    return lambda content, name="file.sgy", **overrides: sos.read(saved(content, name), **overrides)
