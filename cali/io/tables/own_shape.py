"""Giving each input back as it came, in its format and its packing, with the repairs applied."""

import copy
import gzip
import io
import os
import shutil
import zipfile
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, cast

from cali.errors import InputError
from cali.io.atomic import atomic_files
from cali.io.tables.excel_writing import patch_workbook
from cali.io.tables.parquet_writing import patch_parquet
from cali.io.tables.sources import Edits, Gzipped, Input, Plain, Shape, plain_files
from cali.io.tables.writing import repairs_in_file

if TYPE_CHECKING:
    from cali.io.tables.table import Table
    from cali.results.explanation import Explanation

STEM = "repaired"


def write_repaired_files(
    folder: str | os.PathLike[str], table: "Table", explanation: "Explanation"
) -> list[str]:
    """Write the exports that `table` was read from into a folder, each in its own shape.

    Returns
    -------
    list of str
        Notes on the repairs that could not be written.

    Raises
    ------
    InputError
        If the table is from a single CSV, Excel or Parquet file, which have their own writers, or
        if an input would be replaced.
    """
    sources = {Path(folder, name): it for name, it in own_shapes(table).items()}
    if not sources:
        raise InputError("The table is from one CSV, Excel or Parquet file. Use write_repaired.")
    inputs = {os.path.realpath(it.path) for it in sources.values()}
    if taken := [path for path in sources if os.path.realpath(path) in inputs]:
        raise InputError(f"Writing {taken[0]} would replace an input. Choose another folder.")
    edits, notes = edits_by_file(table, explanation), []
    with atomic_files(sources) as opened:
        for path, source in sources.items():
            with opened[path] as file:
                notes += write_own_shape(file, source, edits)
    return notes


def own_shapes(table: "Table") -> dict[str, Input]:
    """The inputs that no other result gives back, by the relative paths of their repaired files."""
    inputs = table.cells.origin.inputs
    if len(inputs) < 2:
        return {STEM + it.shape.suffix: it for it in inputs}
    paths = [Path(os.path.normpath(it.path.absolute())).parts for it in inputs]
    common = next((k for k, its in enumerate(zip(*paths, strict=False)) if len({*its}) > 1), 0)
    # Without a common part they are on different drives, whose letters then name folders.
    names = (
        "/".join([STEM, *(it.strip(":\\/") or "_" for it in parts[common:])]) for parts in paths
    )
    return dict(zip(names, inputs, strict=True))


def edits_by_file(table: "Table", explanation: "Explanation") -> dict[Plain, Edits]:
    """A row that several exports hold is repaired in each."""
    cells, repairs = repairs_in_file(table, explanation)
    sections = cells.origin.sections
    first_lines = [section.first_line for section in sections]
    edits: dict[Plain, Edits] = defaultdict(lambda: defaultdict(dict))
    for j, (rows, texts) in repairs.items():
        lines, which = cells.copies_of(name := cells.names[j], rows)
        for line, text in zip(lines.tolist(), texts.take(which).to_pylist(), strict=True):
            section = sections[bisect_right(first_lines, line) - 1]
            if name in section.positions:
                edits[section.file][line - section.lines_before][section.positions[name]] = text
    return edits


def write_own_shape(file: BinaryIO, source: Input, edits: Mapping[Plain, Edits]) -> list[str]:
    """Returns notes on the repairs that could not be written."""
    return _write(source.original(), file, source.shape, edits)


def _write(
    original: BinaryIO, target: BinaryIO, shape: Shape | None, edits: Mapping[Plain, Edits]
) -> list[str]:
    if shape is None or not any(file in edits for file in plain_files(shape)):
        shutil.copyfileobj(original, target)
        return []
    if isinstance(shape, Plain):
        return _write_plain(original, target, shape, edits[shape])
    if isinstance(shape, Gzipped):
        with gzip.open(original) as old, gzip.GzipFile("", "wb", 6, target, mtime=0) as new:
            return _write(cast(BinaryIO, old), cast(BinaryIO, new), shape.inner, edits)
    notes = []
    with zipfile.ZipFile(original) as archive, zipfile.ZipFile(target, "w") as repaired:
        repaired.comment = archive.comment
        for k, member in enumerate(archive.infolist()):
            with archive.open(member) as source, repaired.open(copy.copy(member), "w") as sink:
                inner = shape.members.get(k)
                notes += _write(cast(BinaryIO, source), cast(BinaryIO, sink), inner, edits)
    return notes


def _write_plain(original: BinaryIO, target: BinaryIO, file: Plain, edits: Edits) -> list[str]:
    if file.patch is not None:
        file.patch(original, target, edits)
        return []
    whole, notes = io.BytesIO(), []  # these writers ask for their place, which packing hides
    if file.sheet is not None:
        notes = [f"{file.name}: {note}" for note in patch_workbook(whole, file.sheet, edits)]
    else:
        patch_parquet(whole, file.parquet, edits)
    target.write(whole.getbuffer())
    return notes
