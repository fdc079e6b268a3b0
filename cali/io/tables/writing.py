"""Writing CSV that a spreadsheet shows and does not run."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cali.arrays import Ints, Mask
from cali.inputs.text.spelling import CURRENCY, GROUP_MARKS
from cali.io.tables.cells import Cells
from cali.io.tables.formulas import without_unsaved
from cali.io.tables.long import Pivoted

if TYPE_CHECKING:
    from cali.io.tables.table import Table
    from cali.results.explanation import Explanation

Repairs = dict[int, tuple[Ints, pa.Array]]  # by column: the rows, rising, and their new text

_FORMULA = r"^([\t\r]|\s*[=+@-])"
_HARMLESS = (  # a signed number with at most a unit, or dashes for a missing value
    rf"^ *([-+]({CURRENCY} ?)?[.,]?\d[\d.,{GROUP_MARKS}]*([eE][-+]?\d+)?"
    rf"( ?(%|{CURRENCY}|°[CF]?)| \pL{{1,7}})?|-+) *$"
)


def write_csv(
    file: BinaryIO, header: Sequence[str], chunks: Iterable[list[pa.Array]], delimiter: str = ","
) -> int:
    """Write columns of text. Returns how many cells got an apostrophe so as not to be formulas."""
    neutralised = _write_rows(file, [pa.array([name], pa.string()) for name in header], delimiter)
    return neutralised + sum(_write_rows(file, columns, delimiter) for columns in chunks)


def write_repaired(file: BinaryIO, table: "Table", explanation: "Explanation") -> int:
    """Write the whole table with the repairs that are applied; returns as `write_csv` does.

    `explanation` is that of `table.frame`. A long export stays long.
    """
    cells, repairs = repairs_in_file(table, explanation)

    def repaired_chunks() -> Iterator[list[pa.Array]]:
        start = 0
        for columns in cells.chunks():
            size = len(columns[0])
            for j, (rows, texts) in repairs.items():
                first, last = np.searchsorted(rows, [start, start + size])
                wrong = np.zeros(size, dtype=bool)
                wrong[rows[first:last] - start] = True
                columns[j] = pc.replace_with_mask(columns[j], pa.array(wrong), texts[first:last])
            start += size
            yield list(map(without_unsaved, columns)) if cells.origin.sheet else columns

    if cells.origin.byte_order_mark:  # without it, Excel takes UTF-8 for a legacy code page
        file.write("\ufeff".encode())
    delimiter = ";" if cells.origin.delimiter == ";" else ","
    return write_csv(file, cells.header, repaired_chunks(), delimiter)


def repairs_in_file(table: "Table", explanation: "Explanation") -> tuple[Cells, Repairs]:
    """The cells as the file arranges them, wide or long, and the applied repairs among them."""
    cells = table.cells
    repairs = {
        cells.names.index(name): (table.rows[rows], pa.array(table.spell(name, values, rows=rows)))
        for name, rows, values in applied_repairs(table.frame.columns, explanation)
    }
    if isinstance(cells, Pivoted):
        repairs, cells = _in_long_form(repairs, cells), cells.long
    return cells, repairs


def overwritten(explanation: "Explanation") -> Mask:
    """rows × columns. Without probabilities to choose by, every measurement error is repaired."""
    applied = getattr(explanation, "applied", None)
    cells = explanation.kinds == "measurement" if applied is None else applied
    return np.asarray(cells, dtype=bool)


def _in_long_form(repairs: Repairs, cells: Pivoted) -> Repairs:
    if not repairs:
        return {}
    rows = np.concatenate([cells.sources[cells.names[j]][at] for j, (at, _) in repairs.items()])
    texts = pa.concat_arrays([texts for _, texts in repairs.values()])
    order = np.argsort(rows)[(rows < 0).sum() :]
    return {cells.long.names.index(cells.value): (rows[order], texts.take(order))}


def applied_repairs(
    names: Iterable[str], explanation: "Explanation"
) -> Iterator[tuple[str, Ints, np.ndarray]]:
    """For each column that has some: its name, the rows, and their new values."""
    applied = overwritten(explanation)
    for j, name in enumerate(names):
        rows = np.flatnonzero(applied[:, j])
        estimates = explanation.expected.iloc[rows, j]
        known = estimates.notna().to_numpy()
        if known.any():
            yield name, rows[known], estimates.to_numpy()[known]


def _write_rows(file: BinaryIO, columns: Sequence[pa.Array], delimiter: str) -> int:
    if not len(columns[0]):
        return 0
    texts, counts = zip(*map(_neutralise, columns), strict=True)
    fields = [_quote(text, delimiter) for text in texts]
    fields[-1] = pc.binary_join_element_wise(fields[-1], "\n", "")
    file.write(_content(pc.binary_join_element_wise(*fields, delimiter)))
    return int(sum(counts))


def _neutralise(text: pa.Array) -> tuple[pa.Array, int]:
    content = _content(text)
    if not content.translate(None, b"0123456789.,-+eE") and _are_numbers(text):
        return text, 0
    formulas = pc.match_substring_regex(text, _FORMULA)
    if formulas.true_count:
        formulas = pc.and_not(formulas, pc.match_substring_regex(text, _HARMLESS))
    if formulas.true_count:
        text = pc.if_else(formulas, pc.binary_join_element_wise("'", text, ""), text)
    return text, formulas.true_count


def _are_numbers(text: pa.Array) -> bool:
    try:
        text.cast(pa.float64())
    except pa.ArrowInvalid:
        return False
    return True


def _quote(text: pa.Array, delimiter: str) -> pa.Array:
    specials = '";\t\r\n' + delimiter  # a spreadsheet may split at semicolons and tabs unasked
    content = _content(text)
    if not any(special in content for special in specials.encode()):
        return text
    needed = pc.match_substring_regex(text, f"[{specials}]")
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(text, '"', '""'), '"', "")
    return pc.if_else(needed, quoted, text)


def _content(text: pa.Array) -> bytes:
    """All the cells' bytes, end to end."""
    whole = pa.ListArray.from_arrays([0, len(text)], text)
    return bytes(pc.binary_join(whole, "")[0].as_buffer())
