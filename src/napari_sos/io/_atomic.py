"""Writing under a temporary name, so that a file is either as it was or whole."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A name beside `path` for a file or folder, which takes its place if nothing is raised."""
    path = path.resolve()  # write through a link, and not over it
    temporary = _beside(path, "partial")
    try:
        yield temporary
        if temporary.is_file():
            with temporary.open("r+b") as stream:
                os.fsync(stream.fileno())  # a full disk may show only now
        if path.exists():
            shutil.copymode(path, temporary)
        if path.is_dir():
            _swap_folders(temporary, path)
        else:
            temporary.replace(path)
    finally:
        if temporary.is_dir():
            shutil.rmtree(temporary, ignore_errors=True)
        else:
            temporary.unlink(missing_ok=True)


def _beside(path: Path, word: str) -> Path:
    return path.with_name(f".{path.name[:40]}.{secrets.token_hex(4)}.{word}")


def _swap_folders(new: Path, path: Path) -> None:
    """No system renames a folder over another, so the old one steps aside first."""
    old = _beside(path, "old")
    try:
        path.rename(old)
        new.rename(path)
    except BaseException:
        if not path.exists():
            old.rename(path)
        raise
    shutil.rmtree(old, ignore_errors=True)
