"""A worksheet's cells as text, and the ranges in which cells belong together."""

import datetime
import re
from collections.abc import Iterator
from functools import cache, cached_property
from typing import NamedTuple
from xml.etree.ElementTree import Element

from cali.inputs.text.spelling import UNSAVED
from cali.io.tables.workbook import PREFIX, Tab, Workbook, plain_text, unescaped

_CALCULATED = re.compile(rf"(?:</{PREFIX}f>|<{PREFIX}f\b[^>]*/>)\s*<{PREFIX}v>(?!0?<)")
_TWO_WAYS = re.compile(r"\s*-?[1-9]\d{0,2}\.\d{3}\s*")
_ZEROS = re.compile(r"(0+)(\.(0+))?")


class Area(NamedTuple):
    """A range with its ends. Rows count from 1, as in the sheet, and columns from 0."""

    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        return f"{cell_name(self.top, self.left)}:{cell_name(self.bottom, self.right)}"


class Sheet:
    """openpyxl gives a formula or its value but never both, and streams no merged ranges.

    Attributes
    ----------
    numbers_as_text : set of int
        The columns read so far that have a number like 1.250 in a cell of text.
    unsaved : set of int
        Those that have a formula without a saved value. Its text is `UNSAVED`.
    """

    def __init__(self, book: Workbook, tab: Tab, decimal: str = ".") -> None:
        self.book, self.tab, self.decimal = book, tab, decimal
        self.numbers_as_text: set[int] = set()
        self.unsaved: set[int] = set()

    @cached_property
    def merged(self) -> list[Area]:
        return self._areas("mergeCell", "mergeCell")

    @cached_property
    def arrays(self) -> list[Area]:
        """The ranges that one formula fills. Only their first cells show it."""
        return self._areas(r"""f(?=[^>]*\st=["'](?:array|dataTable))""", "ref=")

    def records(self) -> Iterator[tuple[int, list[str]]]:
        """The rows that are not empty, each as far as its last value."""
        line = 0
        for row in self.book.elements(self.tab.part, "row"):
            space = row.tag.removesuffix("row")
            line = int(float(row.get("r") or line + 1))
            fields: list[str] = []
            j = -1
            for cell in row.findall(f"{space}c"):
                j = column_of(name) if (name := cell.get("r")) else j + 1
                if text := self._text(cell, space, j):
                    fields += [""] * (j + 1 - len(fields))
                    fields[j] = text
            while fields and not fields[-1].strip():
                fields.pop()
            if fields:
                yield line, fields

    def _areas(self, tag: str, hint: str) -> list[Area]:
        """Searched for in the text, which takes a fraction of the time of parsing it."""
        pattern = re.compile(
            rf"""<{PREFIX}{tag}\s[^>]*?\bref=["']([A-Z]+)(\d+):([A-Z]+)(\d+)["']"""
        )
        blocks = (block for block in self.book.blocks(self.tab.part) if hint in block)
        return sorted(
            Area(int(top), column_of(left), int(bottom), column_of(right))
            for block in blocks
            for left, top, right, bottom in pattern.findall(block)
        )

    @cached_property
    def _zeros_are_placeholders(self) -> bool:
        """XlsxWriter, and pandas through it, saves 0 as the value of every formula."""
        blocks = self.book.blocks(self.tab.part)
        return self.book.was_never_calculated and not any(map(_CALCULATED.search, blocks))

    def _text(self, cell: Element, space: str, column: int) -> str:
        kind, value = cell.get("t", "n"), cell.findtext(f"{space}v")
        if kind == "inlineStr" and (inline := cell.find(f"{space}is")) is not None:
            text = plain_text(inline)
        elif value in (None, "", "0") and self._is_unsaved(cell, space, kind, value):
            self.unsaved.add(column)
            return UNSAVED
        elif not value:
            return ""
        elif kind == "n":
            return self._number_text(value, self._format(cell))
        elif kind == "b":
            return "FALSE" if value in ("0", "false") else "TRUE"
        elif kind == "d":
            from openpyxl.utils.datetime import from_ISO8601

            return _time_text(from_ISO8601(value), self._format(cell))
        else:
            text = self.book.strings[int(value)] if kind == "s" else unescaped(value)
        if _TWO_WAYS.fullmatch(text):
            self.numbers_as_text.add(column)
        return text

    def _is_unsaved(self, cell: Element, space: str, kind: str, value: str | None) -> bool:
        if cell.find(f"{space}f") is None:
            return False
        if value == "0":
            return kind == "n" and self._zeros_are_placeholders
        return value is None or kind != "str"  # a saved empty string is a true gap

    def _format(self, cell: Element) -> str:
        style, formats = int(cell.get("s") or 0), self.book.number_formats
        return formats[style] if style < len(formats) else "General"

    def _number_text(self, written: str, code: str) -> str:
        value = int(written) if written.lstrip("-").isdigit() else float(written)
        text = repr(value)
        if code == "General":
            return text.replace(".", self.decimal)
        if _shows_time(code):
            return self._date_text(value, code)
        if zeros := _ZEROS.fullmatch(code):  # shown as 007 or 1.50
            shown = f"{value:0{len(zeros[0])}.{len(zeros[3] or '')}f}"
            text = shown if float(shown) == value else text
        return text.replace(".", self.decimal)

    def _date_text(self, days: float, code: str) -> str:
        from openpyxl.styles.numbers import is_timedelta_format
        from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

        epoch = MAC_EPOCH if self.book.counts_from_1904 else WINDOWS_EPOCH
        try:
            return _time_text(from_excel(days, epoch, is_timedelta_format(code)), code)
        except (OverflowError, ValueError):
            return "#VALUE!"


def cell_name(line: int, column: int) -> str:
    from openpyxl.utils import get_column_letter

    return f"{get_column_letter(column + 1)}{line}"


def column_of(name: str) -> int:
    """From 0, for a name such as C7."""
    return _column_of(name.rstrip("0123456789"))


@cache
def _column_of(letters: str) -> int:
    from openpyxl.utils import column_index_from_string

    return int(column_index_from_string(letters)) - 1


@cache
def _shows_time(code: str) -> bool:
    from openpyxl.styles.numbers import is_date_format

    return bool(is_date_format(code))


def _time_text(time: object, code: str) -> str:
    is_day = isinstance(time, datetime.datetime) and "h" not in code.lower()
    return str(time).partition(" ")[0] if is_day else str(time)
