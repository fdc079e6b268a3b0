"""Giving a workbook back whole, with its repairs applied and marked."""

import codecs
import os
import posixpath
import re
import zipfile
import zlib
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from cali.errors import InputError
from cali.io.tables.cells import number_list
from cali.io.tables.patching import Edit, SheetPatch, recalculating
from cali.io.tables.sheet import Area, Sheet, cell_name
from cali.io.tables.styles import Styles
from cali.io.tables.workbook import CONTENT_TYPES, Workbook
from cali.io.tables.writing import applied_repairs
from cali.io.tables.xml_text import with_child

if TYPE_CHECKING:
    from cali.io.tables.table import Table
    from cali.results.explanation import Explanation

Edits = dict[int, dict[int, Edit]]  # by the sheet's row and column

_SIGNATURE = b"Repaired by cali"  # the archive's comment, which a spreadsheet drops on saving
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_STYLES_LINK = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/styles"
_TEMPLATES = {
    f"{_XLSX}.template.main": f"{_XLSX}.sheet.main",
    "ms-excel.template.macroEnabled": "ms-excel.sheet.macroEnabled",
}


def write_repaired_workbook(
    file: BinaryIO, table: "Table", explanation: "Explanation"
) -> list[str]:
    """Write the workbook that `table` was read from, with the applied repairs filled yellow.

    A formula or a merged cell is filled orange instead, and keeps its content.

    Returns
    -------
    list of str
        Notes that name the cells which were not overwritten.

    Raises
    ------
    InputError
        If the table is not from a workbook, or a part of that is damaged.
    """
    if (sheet := table.cells.origin.sheet) is None:
        raise InputError("The table was not read from an Excel workbook. Write it as CSV.")
    return _write(file, sheet, _edits(table, sheet, explanation))


def patch_workbook(file: BinaryIO, sheet: Sheet, texts: dict[int, dict[int, str]]) -> list[str]:
    """The same, for new text by row and column."""
    edits: Edits = defaultdict(dict)
    for line, its in texts.items():
        edits[line] = {j: _edit(text, text, sheet) for j, text in its.items()}
    return _write(file, sheet, edits)


def _write(file: BinaryIO, sheet: Sheet, edits: Edits) -> list[str]:
    book = sheet.book
    merged = _hold_back(edits, sheet.merged)
    in_arrays = _hold_back(edits, sheet.arrays) if edits else {}
    for top, left, _, _ in merged.values():  # a merged range shows the fill of its first cell
        edits[top][left] = Edit()
    try:
        styles = Styles(_text(book, book.styles) if book.styles else None)
        patch = SheetPatch(edits, styles)
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.comment = _SIGNATURE
            for part, content in _parts(sheet, patch, styles, changed=bool(edits)):
                with archive.open(part, "w") as target:
                    target.writelines(content)
    except (zipfile.BadZipFile, zlib.error) as error:  # in a part that reading did not need
        raise InputError(f"The Excel file is damaged or incomplete: {error}") from error
    kept = {"hold formulas": [*patch.formulas, *in_arrays], "are merged": list(merged)}
    return [
        f"In the repaired workbook, cells that {why} are marked orange but not overwritten: "
        f"{number_list([cell_name(*cell) for cell in sorted(cells)])}. The CSV has their repairs."
        for why, cells in kept.items()
        if cells
    ]


def workbook_suffix(table: "Table") -> str | None:
    """None if it is from no workbook. Excel opens one with macros only under the name .xlsm."""
    if (sheet := table.cells.origin.sheet) is None:
        return None
    return ".xlsm" if "macroEnabled" in sheet.book.content_type else ".xlsx"


def is_repaired_workbook(path: str | os.PathLike[str]) -> bool:
    """Whether it was written here, and has not been saved by another program since."""
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.comment == _SIGNATURE
    except zipfile.BadZipFile:
        return False


def _edits(table: "Table", sheet: Sheet, explanation: "Explanation") -> Edits:
    edits: Edits = defaultdict(dict)
    for name, rows, values in applied_repairs(table.frame.columns, explanation):
        is_read = table.cells.has_source(name)[table.rows[rows]]
        rows, values = rows[is_read], values[is_read]
        lines = table.lines(rows, np.full(len(rows), table.frame.columns.get_loc(name)))
        column = table.cells.position_of(name)
        spelled = zip(
            table.spell(name, values, rows=rows), table.spell(name, values, plain=True), strict=True
        )
        for line, (text, plain) in zip(lines.tolist(), spelled, strict=True):
            edits[line][column] = _edit(text, plain, sheet)
    return edits


def _edit(text: str, plain: str, sheet: Sheet) -> Edit:
    number = plain.replace(sheet.decimal, ".")
    is_number = re.fullmatch(r"-?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?", number)
    return Edit(text, number if is_number else _serial(text, sheet))


def _serial(text: str, sheet: Sheet) -> str | None:
    """A date as the number that a cell formatted for dates holds."""
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, to_excel

    try:
        moment = datetime.fromisoformat(text).replace(tzinfo=None)
    except ValueError:
        return None
    return repr(to_excel(moment, MAC_EPOCH if sheet.book.counts_from_1904 else WINDOWS_EPOCH))


def _hold_back(edits: Edits, areas: Iterable[Area]) -> dict[tuple[int, int], Area]:
    """Make mere marks of the edits inside these ranges, and return them with their ranges."""
    lines, held = sorted(edits), {}
    for area in areas:
        for line in lines[bisect_left(lines, area.top) : bisect_left(lines, area.bottom + 1)]:
            for column in edits[line]:
                if area.left <= column <= area.right:
                    edits[line][column], held[line, column] = Edit(), area
    return held


def _parts(
    sheet: Sheet, patch: SheetPatch, styles: Styles, changed: bool
) -> Iterator[tuple[str, Iterable[bytes]]]:
    book = sheet.book
    types = book.member(CONTENT_TYPES) or CONTENT_TYPES
    texts = {types: _text(book, types)}
    for template, ordinary in _TEMPLATES.items():
        texts[types] = texts[types].replace(template, ordinary)
    if changed:
        texts[book.main] = recalculating(_text(book, book.main))
    style_part = (book.styles or _declare_styles(book, types, texts)) if changed else None
    for part in dict.fromkeys(book.archive.namelist()):
        if part == sheet.tab.part:
            yield part, _encoded(book, part, patch.apply(book.blocks(part)))
        elif part in texts:
            yield part, _encoded(book, part, [texts[part]])
        elif part != style_part:
            yield part, [book.archive.read(part)]
    if style_part:  # last, as only the patched sheet tells which styles it needs
        xml = styles.xml()
        yield style_part, _encoded(book, style_part, [xml]) if book.styles else [xml.encode()]


def _declare_styles(book: Workbook, types: str, texts: dict[str, str]) -> str:
    """Enter a new style sheet in the workbook's lists of parts, and return its name."""
    folder, name = posixpath.split(book.main)
    part = posixpath.join(folder, "styles.xml")
    links = book.member(posixpath.join(folder, "_rels", f"{name}.rels"))
    assert links is not None  # the sheet was found through it
    link = f'Relationship Id="caliStyles" Type="{_STYLES_LINK}" Target="styles.xml"'
    texts[links] = with_child(_text(book, links), "Relationships", link)
    entry = f'Override PartName="/{part}" ContentType="{_XLSX}.styles+xml"'
    texts[types] = with_child(texts[types], "Types", entry)
    return part


def _text(book: Workbook, part: str) -> str:
    return "".join(book.blocks(part))


def _encoded(book: Workbook, part: str, blocks: Iterable[str]) -> Iterator[bytes]:
    return codecs.iterencode(blocks, book.encoding(part), "surrogateescape")
