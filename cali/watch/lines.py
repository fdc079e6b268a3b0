"""The whole lines among the bytes that have come so far."""

import codecs
import io
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from cali.io.tables.decoding import declared_encoding

READ_BYTES = 1 << 20
MOST_BYTES = 16 << 20
FEWEST_LINES = 64  # in a full block: more than a record may span
START_BYTES = 1024


@dataclass(frozen=True)
class Block:
    """Lines with their ends. `first` is the number of the first, and `sizes` are in bytes.

    `is_last` says that no more will follow in this file, `is_full` that more have come already, and
    `is_cut` that a part of one follows.
    """

    name: str
    first: int
    lines: list[str]
    sizes: list[int]
    is_last: bool = False
    is_full: bool = False
    is_cut: bool = False

    @cached_property
    def offsets(self) -> list[int]:
        return [0, *accumulate(self.sizes)]


def is_enough(content: bytes | bytearray) -> bool:
    if len(content) < READ_BYTES:
        return False
    return (
        len(content) >= MOST_BYTES
        or content.count(b"\n") >= FEWEST_LINES
        or content.count(b"\r") >= FEWEST_LINES
    )


def encoding_of(start: bytes, given: str | None) -> str | None:
    """One that needs no mark, so that it decodes from any line on. None if nothing declares it."""
    if (declared := declared_encoding(start, given)) is None:
        return None
    name = codecs.lookup(declared).name
    if name in ("utf-16", "utf-32"):
        return name + ("-be" if start.startswith((b"\xfe\xff", b"\0")) else "-le")
    return name.removesuffix("-sig")


def whole_lines(content: bytes, encoding: str | None, ended: bool) -> tuple[list[str], list[int]]:
    """With their sizes in bytes. Unless the content has `ended`, a line needs its line end."""
    if encoding and (unit := len("\n".encode(encoding))) > 1:
        text = content[: len(content) // unit * unit].decode(encoding, "replace")
        lines = io.StringIO(text, newline="").readlines()
        sizes = [len(line.encode(encoding)) for line in lines]
    else:
        raw = content.splitlines(keepends=True)
        sizes = list(map(len, raw))
        lines = [line.decode() for line in raw] if _is_plain(content, encoding) else []
        lines = lines or [_decoded(line, encoding) for line in raw]
    # A carriage return may yet be followed by its line feed.
    is_endless = len(lines) == 1 and len(content) >= MOST_BYTES
    if lines and not (lines[-1].endswith("\n") or ended or is_endless):
        del lines[-1], sizes[-1]
    # A writer that keeps its place in a truncated file leaves zeros before it.
    return [line.lstrip("\ufeff\0") for line in lines], sizes


def _is_plain(content: bytes, encoding: str | None) -> bool:
    return encoding in (None, "utf-8") and content.isascii()


def _decoded(line: bytes, encoding: str | None) -> str:
    """Line by line, since one with an accent may come long after the first."""
    try:
        return line.decode(encoding or "utf-8")
    except UnicodeError:
        return line.decode(encoding or "cp1252", "replace")
