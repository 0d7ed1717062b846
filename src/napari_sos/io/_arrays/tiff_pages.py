"""The pages of a TIFF file that are compressed or lie apart, read only when they are asked for."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._lazy import OnDisk, split_index
from .._records import File


@dataclass(frozen=True, eq=False, repr=False)
class Pages(OnDisk):
    """Indexed like a NumPy array. It can be pickled, and read from several threads at once."""

    file: File
    offsets: np.ndarray
    """Where each page's directory is, in the shape of the axes that run over pages."""
    page_shape: tuple[int, ...]
    stored: np.dtype

    @classmethod
    def of(cls, file: File, series: Any) -> Pages | None:
        """Return a series of several pages, unless one is missing or is in another file."""
        page_shape, pages = tuple(series.keyframe.shape), list(series.pages)
        leading = tuple(series.shape[: -len(page_shape)])
        whole = (*leading, *page_shape) == tuple(series.shape) and math.prod(leading) == len(pages)
        own = all(
            page is not None and page.offset and page.parent is series.parent for page in pages
        )
        if not (leading and whole and own):
            return None
        offsets = np.reshape([page.offset for page in pages], leading)
        return cls(file, offsets, page_shape, np.dtype(series.dtype))

    @property
    def shape(self) -> tuple[int, ...]:
        return (*self.offsets.shape, *self.page_shape)

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def dtype(self) -> np.dtype:
        return self.stored

    @property
    def chunks(self) -> tuple[int, ...]:
        return (*[1] * self.offsets.ndim, *self.page_shape)

    def __repr__(self) -> str:
        return f"<lazy {self.dtype} array of shape {self.shape} in {self.file.path.name}>"

    def __getitem__(self, key: Any) -> Any:
        import tifffile

        box, rest = split_index(key, self.shape)
        offsets, within = self.offsets[tuple(box[: self.offsets.ndim])], box[self.offsets.ndim :]
        sizes = [len(range(size)[part]) for size, part in zip(self.shape, box, strict=True)]
        values = np.empty(sizes, self.dtype)
        with self.file.open() as stream:
            try:
                with tifffile.TiffFile(stream) as tiff:
                    for place, offset in np.ndenumerate(offsets):
                        tiff.filehandle.seek(int(offset))
                        values[place] = tifffile.TiffPage(tiff, index=0).asarray()[tuple(within)]
            except Exception as error:  # tifffile and its codecs raise many kinds
                raise OSError(f"cannot read a page of {self.file.path}: {error}") from error
        return values[rest]
