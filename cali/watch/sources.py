"""Where the lines come from: a file that grows and may be rotated, or a pipe."""

from __future__ import annotations

import gzip
import os
import re
import select
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO, cast

from cali.errors import InputError
from cali.watch import rotation
from cali.watch.lines import READ_BYTES, START_BYTES, Block, encoding_of, is_enough, whole_lines

_WHOLE_FILES = {
    rb"\x1f\x8b": "compressed",
    rb"PK\x03\x04|\xd0\xcf\x11\xe0": "a workbook or a zip archive",
    rb"PAR1\x15": "Parquet",
    rb'\s*(\[\s*\{|\{\s*\n|\{"status": ?"success", ?"data": ?\{"result)': "one JSON document",
}


@dataclass(frozen=True)
class Position:
    """How far a file has been read. `digest` tells that file by the bytes read first and last."""

    path: str
    inode: int = 0
    offset: int = 0
    line: int = 0
    digest: int = 0


class GrowingFile:
    """`peek` gives the lines after the position, and only `advance` moves it."""

    def __init__(self, path: Path, encoding: str | None, warn: Callable[[str], None]) -> None:
        self.name, self._log, self._encoding, self._warn = (
            str(path),
            path.absolute(),
            encoding,
            warn,
        )
        self._at = Position(str(self._log))
        self._file: BinaryIO | None = None
        self._start = self._known_end = self._content = b""

    def state(self) -> dict[str, Any] | None:
        return asdict(self._at)

    def restore(self, state: dict[str, Any] | None) -> None:
        self._at = Position(**state) if state else self._at

    def close(self) -> None:
        if self._file:
            self._file.close()
        self._file = None

    def peek(self) -> Block:
        while found := self._find():
            path, file = found
            content, is_log = self._read(file), path == self._log
            # Until the new file has something, the writer may still be at the old one.
            is_over = not is_log and not is_enough(content) and _size(self._log) > 0
            encoding = encoding_of(self._start, self._encoding)
            lines, sizes = whole_lines(content, encoding, is_over and content.endswith(b"\r"))
            if lines or not is_over:
                name = self.name if is_log else str(path)
                is_full, is_cut = is_enough(content), sum(sizes) < len(content)
                return Block(name, self._at.line + 1, lines, sizes, is_over, is_full, is_cut)
            self._leave(path, is_cut=bool(content.strip()))
        return Block(self.name, self._at.line + 1, [], [])

    def advance(self, block: Block, n_lines: int) -> None:
        offset = self._at.offset + block.offsets[n_lines]
        # Not from the file, which may have been truncated since.
        read = self._known_end + self._content[: block.offsets[n_lines]]
        digest = zlib.crc32(self._start[:offset] + read[-START_BYTES:])
        self._at = replace(self._at, offset=offset, line=self._at.line + n_lines, digest=digest)

    def _read(self, file: BinaryIO) -> bytes:
        self._start = _bytes_at(file, 0, START_BYTES)
        refuse_whole_file(self.name, self._start)
        self._known_end, content = _bytes_before(file, self._at.offset), bytearray()
        with suppress(EOFError):  # it is still being compressed
            while not is_enough(content) and (more := file.read(READ_BYTES)):
                content += more
        self._content = bytes(content)
        return self._content

    def _find(self) -> tuple[Path, BinaryIO] | None:
        """The file that goes on from the position; or the log from its start, if none does."""
        held, self._file = self._file, None
        for path, file in self._candidates(held):
            if self._goes_on(file):
                if held and held is not file:
                    held.close()
                self._file, inode = file, os.fstat(file.fileno()).st_ino
                self._at = replace(self._at, path=str(path), inode=inode)
                return path, file
            file.close()
        if held:
            held.close()
        if not _size(self._log):
            return None
        if self._at.offset:
            self._warn(
                f"{self.name} was replaced or truncated, and is read from its start. The earlier "
                f"file was not found: if it went on after line {self._at.line}, that is not judged."
            )
        self._at = Position(str(self._log))
        return self._find()

    def _candidates(self, held: BinaryIO | None) -> Iterator[tuple[Path, BinaryIO]]:
        at, path = self._at, Path(self._at.path)
        if _inode(path) == at.inode or not at.inode:
            yield from self._opened([path])
        yield from self._opened(rotation.renamed(path, at.inode))
        if held and _inode(path) != at.inode:  # deleted, or moved to another folder
            yield path.with_name(f"{self._log.name} (the earlier file)"), held
        if at.offset:
            yield from self._opened([self._log, *rotation.copies(self._log)])

    def _opened(self, paths: Iterable[Path]) -> Iterator[tuple[Path, BinaryIO]]:
        for path in paths:
            try:
                opener = gzip.open if path != self._log and path.suffix == ".gz" else open
                yield path, cast(BinaryIO, opener(path, "rb"))
            except OSError as error:
                if path == self._log and not isinstance(error, FileNotFoundError):
                    raise InputError(f"Cannot read {self.name}: {error.strerror}.") from error

    def _goes_on(self, file: BinaryIO) -> bool:
        try:
            start = _bytes_at(file, 0, min(START_BYTES, self._at.offset))
            return zlib.crc32(start + _bytes_before(file, self._at.offset)) == self._at.digest
        except (OSError, EOFError, zlib.error):
            return False

    def _leave(self, old: Path, is_cut: bool) -> None:
        self.close()
        for _, log in self._opened([self._log]):
            with log:
                if self._at.offset and self._goes_on(log):  # it was saved anew, with more lines
                    self._at = replace(self._at, path=str(self._log), inode=0)
                    return
        if is_cut:
            self._warn(f"{old}, line {self._at.line + 1}: skipped, as the file ends within it.")
        self._at = Position(str(rotation.rotated_after(self._log, old) or self._log))


class Pipe:
    """Its lines cannot be had again, so it has no position to keep."""

    def __init__(self, name: str, stream: Any, encoding: str | None) -> None:
        self.name, self._stream, self._encoding = name, stream, encoding
        self._content, self._start, self._line = b"", b"", 0
        self._has_ended = self._has_lines = False

    def state(self) -> None:
        return None

    def restore(self, state: dict[str, Any] | None) -> None:
        pass

    def close(self) -> None:
        pass

    def peek(self) -> Block:
        """Waits for more, unless `advance` has left whole lines."""
        content, has_lines, self._has_lines = bytearray(self._content), self._has_lines, False
        while not (self._has_ended or has_lines or is_enough(content)):
            more = self._stream.read1(READ_BYTES)
            content += more
            self._has_ended = not more
            if not _has_more(self._stream):
                break
        self._content = bytes(content)
        if not self._line:
            self._start = self._content[:START_BYTES]
            refuse_whole_file(self.name, self._start)
        encoding = encoding_of(self._start, self._encoding)
        lines, sizes = whole_lines(self._content, encoding, self._has_ended)
        return Block(self.name, self._line + 1, lines, sizes, self._has_ended, is_enough(content))

    def advance(self, block: Block, n_lines: int) -> None:
        self._content, self._line = self._content[block.offsets[n_lines] :], self._line + n_lines
        self._has_lines = n_lines < len(block.lines)


def refuse_whole_file(name: str, start: bytes) -> None:
    for mark, what in _WHOLE_FILES.items():
        if re.match(mark, start):
            raise InputError(
                f"{name} is {what}, which does not grow line by line and cannot be followed. "
                "Use 'cali explain --model' on it."
            )


def _has_more(stream: Any) -> bool:
    try:
        return bool(select.select([stream], [], [], 0)[0])
    except (OSError, ValueError):  # Windows can tell only for sockets
        return False


def _bytes_at(file: BinaryIO, offset: int, size: int) -> bytes:
    file.seek(offset)
    return file.read(size)


def _bytes_before(file: BinaryIO, offset: int) -> bytes:
    return _bytes_at(file, max(offset - START_BYTES, 0), min(START_BYTES, offset))


def _inode(path: Path) -> int | None:
    try:
        return path.stat().st_ino
    except OSError:
        return None


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError:
        return 0
