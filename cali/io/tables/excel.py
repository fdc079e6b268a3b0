"""Reading the table in an Excel workbook."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import BinaryIO

from cali.errors import InputError, name_list, suggestion
from cali.inputs.text.spelling import UNSAVED, looks_like_number
from cali.io.tables.cells import TEXT_CELLS_PER_CHUNK, Cells, Chunk, Origin, chunk_of, number_list
from cali.io.tables.formulas import ADVICE
from cali.io.tables.header import HEAD_ROWS, Record, find_header
from cali.io.tables.merged import fill_merged
from cali.io.tables.options import ReadOptions
from cali.io.tables.sheet import Area, Sheet, cell_name
from cali.io.tables.workbook import MAX_WORKBOOK_BYTES, Tab, Workbook

__all__ = ["MAX_WORKBOOK_BYTES", "read_excel"]


def read_excel(file: BinaryIO, options: ReadOptions) -> Cells:
    notes: list[str] = []
    try:
        file.seek(0)
        book = Workbook(file.read())  # kept for the repaired workbook: the file may be a pipe
        sheet = Sheet(book, _choose_sheet(book, options.sheet, notes), options.decimal or ".")
        return _read_sheet(sheet, options, notes)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the zip and XML readers raise errors of many kinds
        raise InputError(f"The Excel file is damaged or incomplete: {error}") from error


def _read_sheet(sheet: Sheet, options: ReadOptions, notes: list[str]) -> Cells:
    records = sheet.records()
    head = list(islice(records, HEAD_ROWS + (options.header_line or 0)))
    # Filled down first, since a name beside a group's name is merged over both their rows.
    filled = list(fill_merged(head, sheet.merged, (), set()))
    line, header = find_header(filled, options.header_line, "row")
    if titles := [number for number, _ in head if number < line]:
        notes.append(f"The header is row {line}; left out above it: {number_list(titles)}.")
    header = _saved_names(line, header, options.stray_as_missing, notes)
    header += [""] * (max((len(row) for n, row in filled if n > line), default=0) - len(header))
    body: Iterable[Record] = chain((record for record in head if record[0] > line), records)
    used: set[Area] = set()
    if areas := [area for area in sheet.merged if area.top > line]:
        body = fill_merged(body, areas, header, used)
    chunks = _sheet_chunks(body, len(header), options.skip_ragged, notes)
    origin = Origin(byte_order_mark=True, numbers_as_text=sheet.numbers_as_text, sheet=sheet)
    cells = Cells(header, chunks, origin, notes)
    if used:
        ranges = number_list([str(area) for area in sorted(used)], most=5)
        notes.append(f"Each cell of a merged range was read as the range's value: {ranges}.")
    return cells


def _saved_names(line: int, header: list[str], may_lack: bool, notes: list[str]) -> list[str]:
    if UNSAVED in header:
        cell = cell_name(line, header.index(UNSAVED))
        fault = f"The column name in cell {cell} is a formula without a saved value."
        if not may_lack:
            raise InputError(f"{fault} {ADVICE}")
        notes.append(f"{fault} It was read as missing.")
    return ["" if name == UNSAVED else name for name in header]


def _choose_sheet(book: Workbook, wanted: str | None, notes: list[str]) -> Tab:
    tabs = {tab.title: tab for tab in book.tabs}
    if wanted is not None:
        numbered = {str(k): tab for k, tab in enumerate(book.tabs, 1)}
        if (tab := (numbered | tabs).get(str(wanted))) is None:
            raise InputError(
                f"There is no sheet {wanted!r}.{suggestion(wanted, tabs)} "
                f"The sheets are {name_list(tabs)}."
            )
        return tab
    filled = [tab for tab in book.tabs if tab.visible and any(Sheet(book, tab).records())]
    if not filled:
        raise InputError("The workbook is empty.")
    chosen = next((tab for tab in filled if _holds_table(Sheet(book, tab))), filled[0])
    if others := [tab.title for tab in filled if tab is not chosen]:
        notes.append(
            f"The sheet {chosen.title!r} was read. --sheet chooses another: {name_list(others)}."
        )
    return chosen


def _holds_table(sheet: Sheet) -> bool:
    """Unlike a cover sheet, it has several rows with a number and something beside it."""
    rows = (row for _, row in islice(sheet.records(), HEAD_ROWS) if len(row) > 1)
    return sum(UNSAVED in row or any(map(looks_like_number, row)) for row in rows) >= 5


def _sheet_chunks(
    records: Iterable[Record], width: int, skip_ragged: bool, notes: list[str]
) -> Iterator[Chunk]:
    records, skipped = iter(records), []
    while batch := list(islice(records, max(TEXT_CELLS_PER_CHUNK // width, 1))):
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
