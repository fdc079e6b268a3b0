"""The files that a table came from, as far as it takes to write them again with repairs."""

import io
import shutil
import tempfile
import weakref
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import pyarrow.parquet as pq

if TYPE_CHECKING:
    from cali.io.tables.sheet import Sheet

TEXT_BYTES_IN_MEMORY = 32 << 20

Edits = dict[int, dict[int, str]]  # new text, by the file's line and its column from 0
Patch = Callable[[BinaryIO, BinaryIO, Edits], None]  # from the original to the target


@dataclass(eq=False)
class Plain:
    """A file that holds a table. One without rows has no `patch`, `sheet` or `parquet`."""

    name: str
    suffix: str
    patch: Patch | None = None
    sheet: "Sheet | None" = None
    parquet: pq.ParquetFile | None = None
    has_own_shape: bool = False  # which repaired.csv does not give back


@dataclass(frozen=True)
class Gzipped:
    inner: "Shape"

    @property
    def suffix(self) -> str:
        return f"{self.inner.suffix}.gz"


@dataclass(frozen=True)
class Zipped:
    members: Mapping[int, "Shape"]  # by their place in the archive
    suffix = ".zip"


Shape = Plain | Gzipped | Zipped


@dataclass(frozen=True)
class Input:
    path: Path
    shape: Shape
    original: Callable[[], BinaryIO]


@dataclass(frozen=True)
class Section:
    """The rows under one header. Their lines in the table are the file's plus `lines_before`."""

    file: Plain
    first_line: int
    lines_before: int
    positions: Mapping[str, int]  # of the table's columns in these rows


class Originals:
    """Copies of the inputs: a pipe cannot be read twice, and a logger goes on writing."""

    def __init__(self) -> None:
        self._store = tempfile.SpooledTemporaryFile(TEXT_BYTES_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._store.close)

    def keep(self, file: BinaryIO) -> Callable[[], BinaryIO]:
        start = self._store.seek(0, io.SEEK_END)
        file.seek(0)
        shutil.copyfileobj(file, self._store)
        size = self._store.tell() - start

        def original() -> BinaryIO:
            self._store.seek(start)
            return io.BytesIO(self._store.read(size))

        return original


def plain_files(shape: Shape) -> Iterator[Plain]:
    if isinstance(shape, Plain):
        yield shape
        return
    for inner in [shape.inner] if isinstance(shape, Gzipped) else shape.members.values():
        yield from plain_files(inner)
