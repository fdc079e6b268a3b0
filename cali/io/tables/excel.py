"""Reading an Excel workbook."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any, BinaryIO

from cali.errors import InputError, name_list, suggestion
from cali.io.tables.cells import CELLS_PER_CHUNK, Cells, Chunk, Origin, chunk_of, number_list
from cali.io.tables.header import HEAD_ROWS, Record, find_header
from cali.io.tables.options import ReadOptions
from cali.io.tables.spelling import looks_like_number

MAX_WORKBOOK_BYTES = 2 << 30


def read_excel(file: BinaryIO, options: ReadOptions) -> Cells:
    import openpyxl

    notes: list[str] = []
    try:
        _check_workbook(zipfile.ZipFile(file))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheet, origin = _choose_sheet(book, options.sheet, notes), Origin(byte_order_mark=True)
            records = _records(sheet, options.decimal or ".", origin.numbers_as_text)
            head = list(islice(records, HEAD_ROWS + (options.header_line or 0)))
            line, header = find_header(head, options.header_line, "row")
            if titles := [number for number, _ in head if number < line]:
                notes.append(f"The header is row {line}; left out above it: {number_list(titles)}.")
            body = [record for record in head if record[0] > line]
            header += [""] * (max((len(row) for _, row in body), default=0) - len(header))
            chunks = _sheet_chunks(chain(body, records), len(header), options.skip_ragged, notes)
            return Cells(header, chunks, origin, notes)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(f"The Excel file is damaged or incomplete: {error}") from error


def _check_workbook(archive: zipfile.ZipFile) -> None:
    if "xl/workbook.xml" not in archive.namelist():
        raise InputError(
            "The file is an .ods or .xlsb spreadsheet or another zip archive, which cannot be "
            "read. Save the table as .xlsx or CSV."
        )
    if sum(member.file_size for member in archive.infolist()) > MAX_WORKBOOK_BYTES:
        raise InputError("The workbook unpacks to more than 2 GB. Save the sheet as CSV.")


def _choose_sheet(book: Any, wanted: str | None, notes: list[str]) -> Any:
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    if wanted is not None:
        numbered = {str(k): sheet for k, sheet in enumerate(sheets.values(), 1)}
        if (sheet := (numbered | sheets).get(str(wanted))) is None:
            raise InputError(
                f"There is no sheet {wanted!r}.{suggestion(wanted, sheets)} "
                f"The sheets are {name_list(sheets)}."
            )
        return sheet
    visible = [sheet for sheet in sheets.values() if sheet.sheet_state == "visible"]
    filled = [sheet for sheet in visible if any(_records(sheet))]
    if not filled:
        raise InputError("The workbook is empty.")
    chosen = next(filter(_holds_table, filled), filled[0])
    if others := [sheet.title for sheet in filled if sheet is not chosen]:
        notes.append(
            f"The sheet {chosen.title!r} was read. --sheet chooses another: {name_list(others)}."
        )
    return chosen


def _holds_table(sheet: Any) -> bool:
    """Unlike a cover sheet, it has several rows with a number and something beside it."""
    rows = (row for _, row in islice(_records(sheet), HEAD_ROWS))
    return sum(len(row) > 1 and any(map(looks_like_number, row)) for row in rows) >= 5


def _records(sheet: Any, decimal: str = ".", as_text: set[int] | None = None) -> Iterator[Record]:
    """`as_text` collects the columns with a number like 1.250 in a cell of text."""
    sheet.reset_dimensions()  # some programs declare a wrong size
    for number, row in enumerate(sheet.iter_rows(), 1):
        fields = [_cell_text(cell, decimal) for cell in row]
        if as_text is not None:
            as_text.update(j for j, cell in enumerate(row) if _reads_two_ways(cell.value))
        while fields and not fields[-1].strip():
            fields.pop()
        if fields:
            yield number, fields


def _sheet_chunks(
    records: Iterable[Record], width: int, skip_ragged: bool, notes: list[str]
) -> Iterator[Chunk]:
    records, skipped = iter(records), []
    while batch := list(islice(records, max(CELLS_PER_CHUNK // width, 1))):
        skipped += [line for line, row in batch if len(row) > width]
        if skipped and not skip_ragged:
            raise InputError(
                f"Row {skipped[0]} has a cell to the right of the table. Clear it, give its "
                "column a name, or leave such rows out with --skip-ragged."
            )
        if kept := [(n, row + [""] * (width - len(row))) for n, row in batch if len(row) <= width]:
            yield chunk_of(*zip(*kept, strict=True))
    if skipped:
        notes.append(f"Rows with cells outside the table were skipped: {number_list(skipped)}.")


def _reads_two_ways(value: Any) -> bool:
    return isinstance(value, str) and bool(re.fullmatch(r"\s*-?[1-9]\d{0,2}\.\d{3}\s*", value))


def _cell_text(cell: Any, decimal: str) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime.datetime):
        return str(value if "h" in cell.number_format.lower() else value.date())
    if not isinstance(value, int | float):
        return str(value)
    text = repr(value)
    if zeros := re.fullmatch(r"(0+)(\.(0+))?", cell.number_format):  # shown as 007 or 1.50
        shown = f"{value:0{len(zeros[0])}.{len(zeros[3] or '')}f}"
        text = shown if float(shown) == value else text
    return text.replace(".", decimal)
