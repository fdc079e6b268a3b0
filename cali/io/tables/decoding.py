"""Finding out how a file's bytes spell its text."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO, TextIO

from cali.errors import InputError
from cali.io.tables.cells import excerpt

BLOCK_BYTES = 1 << 20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_ADVICE = "Name its encoding with --encoding (cp1250, cp1251, shift_jis, ...), or save it as UTF-8."


def declared_encoding(start: bytes, given: str | None) -> str | None:
    """The one that a file's first bytes or the user name."""
    marked = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
    return marked or given or _unmarked_utf16(start)


def find_encoding(file: BinaryIO, given: str | None, notes: list[str]) -> str:
    """An encoding under which the whole file decodes."""
    file.seek(0)
    start = file.read(4096)
    declared = declared_encoding(start, given)
    if not declared and len(re.findall(rb"[\x00-\x08\x0e-\x19]", start)) > len(start) / 50:
        raise InputError("The file is binary, not a table. Give a CSV, TSV, .xlsx or Parquet file.")
    encoding = declared or "utf-8"
    if _decodes(file, encoding):
        return encoding
    line, text = _first_fault(file, encoding)
    if _decodes(file, encoding, to_the_end=False) and (declared or _has_utf8(file)):
        raise InputError(f"The file is cut off in line {line}, in the middle of a character.")
    if declared or not _looks_western(file):
        shown = excerpt(text.encode(errors="replace").decode())
        raise InputError(f"Line {line} is not {encoding} text: {shown}. {_ADVICE}")
    word = text.encode(errors="surrogateescape").decode("cp1252")
    notes.append(
        f"The file is not UTF-8 and was read as Western European (cp1252): line {line} has "
        f"{excerpt(word)}. If that is misspelt, name the encoding with --encoding."
    )
    return "cp1252"


@contextmanager
def rewriting(
    original: BinaryIO, target: BinaryIO, encoding: str
) -> Iterator[tuple[TextIO, TextIO]]:
    """Both as text, such that what is copied keeps its bytes, its line ends and its mark."""
    start = original.read(4)
    mark = next((mark for mark in _MARKS if start.startswith(mark)), b"")
    original.seek(len(mark))
    target.write(mark)
    if (encoding := codecs.lookup(encoding).name.removesuffix("-sig")) in ("utf-16", "utf-32"):
        encoding += "-be" if mark.endswith(codecs.BOM_UTF16_BE) else "-le"
    source, out = (io.TextIOWrapper(file, encoding, newline="") for file in (original, target))
    try:
        yield source, out
    finally:
        source.detach()
        out.detach()


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) <= len(start) / 100:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decodes(file: BinaryIO, encoding: str, to_the_end: bool = True) -> bool:
    file.seek(0)
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        while block := file.read(BLOCK_BYTES):
            decoder.decode(block)
        decoder.decode(b"", final=to_the_end)
    except UnicodeError:
        return False
    return True


def _has_utf8(file: BinaryIO) -> bool:
    file.seek(0)
    return re.search(rb"[\xc2-\xef][\x80-\xbf]", file.read(BLOCK_BYTES)) is not None


def _first_fault(file: BinaryIO, encoding: str) -> tuple[int, str]:
    """The line and the field of the first bytes that do not decode."""
    file.seek(0)
    errors = "surrogateescape" if encoding == "utf-8" else "replace"
    stream = io.TextIOWrapper(file, encoding, errors)
    fault = re.compile("[\udc80-\udcff]" if encoding == "utf-8" else "\ufffd")
    try:
        for number, line in enumerate(stream, 1):
            if fault.search(line):
                return number, next(filter(fault.search, re.split('[,;\t"\n]', line)))
    except UnicodeError:  # UTF-16 without its mark fails even when told to replace
        pass
    finally:
        stream.detach()
    return 1, ""


def _looks_western(file: BinaryIO) -> bool:
    """Western languages have single accents in plain words; other scripts have runs of them."""
    file.seek(0)
    runs = accents = 0
    while block := file.read(BLOCK_BYTES):
        if not block.isascii():
            if re.search(rb"\xc3[\x80-\xbf]", block):  # UTF-8 with some damage
                return False
            found = re.findall(rb"[\x80-\xff]+", block)
            runs, accents = runs + len(found), accents + sum(map(len, found))
    return accents <= 2 * runs and _decodes(file, "cp1252")
