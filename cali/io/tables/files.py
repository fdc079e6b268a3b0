"""Opening a table's files, and telling each one's format by its first bytes."""

import gzip
import io
import json
import os
import re
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePath
from typing import BinaryIO, cast

from cali.errors import InputError, suggestion
from cali.io.tables.archives import is_spreadsheet, opened_zip, table_members
from cali.io.tables.cells import Cells, NoRowsError, number_list
from cali.io.tables.combined import Combined
from cali.io.tables.decoding import find_encoding
from cali.io.tables.delimited import read_sections
from cali.io.tables.excel import read_excel
from cali.io.tables.json_lines import object_in, read_json_lines
from cali.io.tables.json_text import documents
from cali.io.tables.options import ReadOptions
from cali.io.tables.parquet import read_parquet
from cali.io.tables.patterns import expand
from cali.io.tables.prometheus import is_answer, name_series, read_answers
from cali.io.tables.sources import Gzipped, Input, Originals, Plain, Section, Shape, Zipped
from cali.io.tables.stacking import Export
from cali.io.tables.toa5 import TOA5

Paths = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]

DEEPEST_PACKING = 3
# The first of JSON lines may be a remark, or what `tail -c` left of one.
_JSON = re.compile(r'[\s\ufeff]*((\[\s*)?\{\s*["}]|.*\n\{ *".*\}\r?\n)')
_REFUSED = {
    rb"\xd0\xcf\x11\xe0": "an old Excel workbook (.xls) or has a password, and cannot be read. "
    "Save it as .xlsx without a password, or as CSV",
    rb"(?i)\s*(%pdf|<!doctype|<html|<\?xml)": "PDF, HTML or XML. Save the table as CSV or .xlsx",
    rb'"TOB[123]"': "in a binary format of Campbell's. Convert it to TOA5 with CardConvert",
    rb"(?s).{257}ustar[\0 ]|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": "an archive, "
    "but neither zip nor a single gzipped file. Unpack it first",
}


def read_cells(
    path: Paths, options: ReadOptions, time: str | None = None, series: str | None = None
) -> Cells:
    """`time` and `series` name columns by which the rows of several exports are matched."""
    if not (files := expand([path] if isinstance(path, str | os.PathLike) else path)):
        raise InputError("No file was given.")
    reader, originals, inputs = _Reader(options), Originals(), []
    for found in files:
        with _opened(found) as file:
            shape = reader.read(file, str(found))
            if len(files) > 1 or not isinstance(shape, Plain) or shape.has_own_shape:
                inputs.append(Input(found, shape, originals.keep(file)))
    if not (exports := reader.exports):
        error = type(next(iter(reader.empty.values()), NoRowsError()))
        raise error(" ".join(f"{name}: {why}" for name, why in [*reader.empty.items()][:3]))
    name_series([export.cells for export in exports])
    if len(exports) > 1:
        cells: Cells = Combined(exports, options, time, series)
        cells.notes += _notes_by_file(exports)
    else:
        cells = exports[0].cells
        positions = {name: j for j, name in enumerate(cells.names)}
        cells.origin = replace(cells.origin, sections=[Section(exports[0].file, 1, 0, positions)])
    if reader.empty:
        cells.notes.append(f"Left out, as they have no rows: {number_list([*reader.empty], 5)}.")
    cells.notes += reader.notes
    cells.origin = replace(cells.origin, inputs=inputs)
    return cells


@dataclass
class _Reader:
    options: ReadOptions
    exports: list[Export] = field(default_factory=list)
    empty: dict[str, NoRowsError] = field(default_factory=dict)  # by the file's name
    notes: list[str] = field(default_factory=list)

    def read(self, file: BinaryIO, name: str, depth: int = 0) -> Shape:
        if depth > DEEPEST_PACKING:
            raise InputError("The file is an archive within archives. Unpack it first.")
        start = file.read(512)
        file.seek(0)
        if start.startswith(b"\x1f\x8b"):
            with gzip.open(file) as inner:
                return Gzipped(self.read(cast(BinaryIO, inner), name, depth + 1))
        if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            with opened_zip(file) as archive:
                if not is_spreadsheet(archive):
                    members = {}
                    for k, member in table_members(archive, self.notes).items():
                        with archive.open(member) as packed, _named(member.filename):
                            inside = f"{name}/{member.filename}"
                            members[k] = self.read(cast(BinaryIO, packed), inside, depth + 1)
                    return Zipped(members)
        suffix = PurePath(re.sub(r"(?i)\.gz$", "", name)).suffix.lower()
        plain = Plain(name, suffix if re.fullmatch(r"\.\w{1,7}", suffix) else ".csv")
        try:
            parts = _read_plain(file, start, plain, self.options)
        except NoRowsError as error:
            self.empty[name] = error
        else:
            self.exports += [Export(plain, cells) for cells in parts]
        return plain


def _read_plain(file: BinaryIO, start: bytes, plain: Plain, options: ReadOptions) -> list[Cells]:
    """The file's tables. How to write it again is entered in `plain`."""
    if start.startswith(b"PK\x03\x04"):
        cells = read_excel(file, options)
        plain.sheet = cells.origin.sheet
        return [cells]
    for mark, what in _REFUSED.items():
        if re.match(mark, start):
            raise InputError(f"The file is {what}.")
    if options.sheet is not None:
        raise InputError("--sheet is for Excel workbooks, and this file is not one.")
    if start.startswith(b"PAR1\x15"):
        cells = read_parquet(file, options)
        plain.parquet = cells.origin.parquet
        return [cells]
    notes: list[str] = []
    encoding = find_encoding(file, options.encoding, notes)
    file.seek(0)
    opening = file.read(4096).decode(encoding, "ignore")
    file.seek(0)
    if _JSON.match(opening):
        parts = _read_json(file, encoding, plain, options)
    else:
        parts, plain.patch = read_sections(file, encoding, options)
        if TOA5.match(opening):
            _own_shape(plain, ".dat", ".txt", ".toa5")
    parts[0].notes[:0] = notes
    return parts


def _read_json(file: BinaryIO, encoding: str, plain: Plain, options: ReadOptions) -> list[Cells]:
    stream = io.TextIOWrapper(file, encoding, newline="")
    try:
        lines = filter(str.strip, stream)
        first = object_in(line := next(lines))
        if first is None and not line.lstrip().startswith("["):  # the first line may be damaged
            first = object_in(next(lines, ""))
        stream.seek(0)
        answers = (
            None if first is not None and not is_answer(first) else [*documents(stream.read())]
        )
    except json.JSONDecodeError as error:
        raise InputError(
            f"The JSON is damaged or cut off in line {error.lineno}, column {error.colno}: "
            f"{error.msg}."
        ) from error
    finally:
        stream.detach()
    if answers is None:
        file.seek(0)
        cells, plain.patch = read_json_lines(file, encoding, options)
        _own_shape(plain, ".jsonl", ".ndjson", ".json", ".log")
        return [cells]
    if not all(map(is_answer, answers)):
        raise InputError(
            "The file is JSON, but neither the answer to a Prometheus range query nor JSON Lines, "
            "with one object on each line. Save it as such (jq -c does), or as CSV."
        )
    parts, plain.patch = read_answers(answers, encoding)
    _own_shape(plain, ".json")
    return parts


def _own_shape(plain: Plain, *suffixes: str) -> None:
    plain.has_own_shape = True
    plain.suffix = plain.suffix if plain.suffix in suffixes else suffixes[0]


def _notes_by_file(exports: Sequence[Export]) -> list[str]:
    files: dict[str, dict[str, None]] = {}
    for export in exports:
        for note in export.cells.notes:
            files.setdefault(note, {})[export.file.name] = None
    n_files = len({export.file for export in exports})
    return [
        note if len(names) == n_files else f"In {number_list([*names], 3)}: {note}"
        for note, names in files.items()
    ]


@contextmanager
def _named(name: str | Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
    except RecursionError as error:
        raise InputError(f"{name}: The JSON is nested too deeply for a table.") from error


@contextmanager
def _opened(path: Path) -> Iterator[BinaryIO]:
    try:
        with path.open("rb") as file, _named(path):
            yield file if file.seekable() else io.BytesIO(file.read())  # a pipe
    except FileNotFoundError as error:
        nearby = (other.name for other in path.parent.glob("*"))
        raise InputError(f"There is no file {path}.{suggestion(path.name, nearby)}") from error
    except IsADirectoryError as error:
        raise InputError(
            f"{path} is a folder. Name the table's file, or a pattern such as {path / '*.csv'}."
        ) from error
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"Cannot read {path}: it is damaged or incomplete ({error}).") from error
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error
