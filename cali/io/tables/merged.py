"""Giving the cells of a merged range the value that it shows."""

from collections.abc import Iterable, Iterator, Sequence

from cali.io.tables.header import Record
from cali.io.tables.sheet import Area


def fill_merged(
    records: Iterable[Record], areas: Sequence[Area], header: Sequence[str], used: set[Area]
) -> Iterator[Record]:
    """Fill down, and across into the columns that `header` names. `areas` are sorted.

    A range that is alone in its row is a heading, and is not filled across. Nor does a range
    make a record of a row that is otherwise empty. `used` collects those that filled a cell.
    """
    waiting = list(reversed(areas))
    shown: dict[Area, str] = {}
    for line, own in records:
        while waiting and waiting[-1].top <= line:
            area = waiting.pop()
            if area.top == line and area.left < len(own) and own[area.left].strip():
                shown[area] = own[area.left]
        shown = {area: text for area, text in shown.items() if line <= area.bottom}
        fields = list(own)
        for area, text in shown.items():
            is_heading = area.top == line and len(shown) == _count(own) == 1
            beside = () if is_heading else range(area.left + 1, min(area.right + 1, len(header)))
            for j in [area.left, *(j for j in beside if header[j].strip())]:
                fields += [""] * (j + 1 - len(fields))
                if not fields[j].strip():
                    fields[j] = text
                    used.add(area)
        yield line, fields


def _count(fields: Sequence[str]) -> int:
    return sum(bool(text.strip()) for text in fields)
