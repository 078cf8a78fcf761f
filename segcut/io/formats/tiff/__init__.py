"""TIFF photos and stacks, ImageJ's and OME's among them. Only their use imports tifffile."""

from contextlib import AbstractContextManager
from pathlib import Path
from typing import IO

from segcut.io.axes import Request, Stored
from segcut.io.picture import Picture

SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


def open_tiff(file: IO[bytes], request: Request) -> AbstractContextManager[Stored]:
    from segcut.io.formats.tiff import pages

    return pages.open_tiff(file, request)


def write_tiff(path: Path, picture: Picture) -> None:
    from segcut.io.formats.tiff import writing

    writing.write_tiff(path, picture)
