"""Writing under a temporary name, so that a file is either as it was or whole."""

from __future__ import annotations

import glob
import os
import secrets
import shutil
import zlib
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
        _remove(temporary)


def discard_drafts(path: Path) -> None:
    """Remove what killed processes left of their writes to `path`."""
    path = path.resolve()
    for draft in path.parent.glob(f"{glob.escape(_prefix(path))}.*.partial"):
        _remove(draft)


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


def _prefix(path: Path) -> str:
    """Hidden, short enough for any file system, and different for each name."""
    return f".{path.name[:40]}.{zlib.crc32(os.fsencode(path.name)):08x}"


def _beside(path: Path, word: str) -> Path:
    return path.with_name(f"{_prefix(path)}.{secrets.token_hex(4)}.{word}")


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
