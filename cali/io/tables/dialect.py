"""How delimited text separates and quotes its fields, and changing single fields in it."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import BinaryIO

from cali.errors import InputError
from cali.io.tables.decoding import rewriting
from cali.io.tables.header import Record
from cali.io.tables.sources import Edits


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    padded: bool  # spaces follow the delimiter, so a quote opens after them

    def split(self, lines: Iterable[str], strict: bool = False) -> Iterator[list[str]]:
        return csv.reader(
            lines, delimiter=self.delimiter, skipinitialspace=self.padded, strict=strict
        )

    def records(
        self, lines: Sequence[str], more: Iterable[str] | None = None, before: int = 0
    ) -> Iterator[Record]:
        """The records that start in `lines`. A quoted field may run on into `more`.

        Without `more`, the lines are only a sample, and their quotes are not checked.
        """
        taken: list[str] = []

        def source() -> Iterator[str]:
            for text in chain(lines, more or ()):
                taken.append(text)
                yield text

        reader, done = self.split(source()), 0
        while done < len(lines):
            try:
                fields = next(reader)
                if len(taken) > 1 and more is not None:
                    list(self.split(taken, strict=True))  # or one quote would swallow rows
            except csv.Error as error:
                raise InputError(
                    f"Line {before + done + 1} opens a quote that is not closed, or has a cell of "
                    f"more than {csv.field_size_limit():,} characters. Correct that line."
                ) from error
            yield before + done + 1, fields
            done += len(taken)
            taken.clear()

    def patch(self, encoding: str, original: BinaryIO, target: BinaryIO, edits: Edits) -> None:
        """Copy the text with new values in some fields. Every other character stays."""
        with rewriting(original, target, encoding) as (lines, out):
            number = 0
            for line in lines:
                taken = [line]
                if number + 1 in edits:  # a quoted field may run on into the next lines
                    next(self.split(chain([line], _noting(lines, taken))))
                    out.write(self._with_fields("".join(taken), edits[number + 1]))
                else:
                    out.write(line)
                number += len(taken)

    def _with_fields(self, record: str, new: Mapping[int, str]) -> str:
        mark = re.escape(self.delimiter)
        shape = re.compile(rf'({" *" * self.padded})((?:"(?:[^"]|"")*")?[^{mark}\r\n]*)')
        at = 0
        for j in range(max(new) + 1):
            found = shape.match(record, at)
            assert found is not None
            start, end = found.span(2)
            if j in new:
                old, text = found[2], new[j]
                if old.startswith('"') or re.search(rf'["\r\n{mark}]', text):
                    text = '"' + text.replace('"', '""') + '"'
                elif old.strip():
                    text = old.replace(old.strip(), text, 1)
                record, end = record[:start] + text + record[end:], start + len(text)
            at = end + 1
        return record


def _noting(lines: Iterable[str], taken: list[str]) -> Iterator[str]:
    for line in lines:
        taken.append(line)
        yield line
