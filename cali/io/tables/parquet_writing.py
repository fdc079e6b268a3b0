"""Giving a Parquet file back with its repairs, its types, and every other value as it was."""

from __future__ import annotations

import os
from collections import defaultdict
from decimal import Decimal
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from cali.errors import InputError
from cali.inputs.patching import arrow_with_values
from cali.io.tables.sources import Edits
from cali.io.tables.writing import applied_repairs

if TYPE_CHECKING:
    from cali.io.tables.table import Table
    from cali.results.explanation import Explanation

_SIGNATURE = b"repaired_by"  # in the footer, apart from the schema, so that a copy loses it


def write_repaired_parquet(file: BinaryIO, table: Table, explanation: Explanation) -> None:
    """Write the Parquet file that `table` was read from, with the applied repairs."""
    if (source := table.cells.origin.parquet) is None:
        raise InputError("The table was not read from a Parquet file. Write it as CSV.")
    _write(file, source, _repairs(table, explanation, source.schema_arrow))


def patch_parquet(file: BinaryIO, source: pq.ParquetFile, texts: Edits) -> None:
    """The same, for new text by row and column."""
    repairs: dict[int, dict[int, Any]] = defaultdict(dict)
    for line, its in sorted(texts.items()):
        for j, text in its.items():
            kind = source.schema_arrow.field(j).type
            is_number = _holds_numbers(getattr(kind, "value_type", kind))
            repairs[j][line - 1] = Decimal(text.replace(",", ".")) if is_number else text
    _write(file, source, {j: pd.Series(its, dtype=object) for j, its in repairs.items()})


def _write(file: BinaryIO, source: pq.ParquetFile, repairs: dict[int, pd.Series]) -> None:
    start = 0
    with pq.ParquetWriter(file, source.schema_arrow) as writer:
        for number in range(source.num_row_groups):
            group = source.read_row_group(number)
            for j, values in repairs.items():
                if len(its := values.loc[start : start + len(group) - 1]):
                    column = arrow_with_values(group.column(j), its.index.to_numpy() - start, its)
                    group = group.set_column(j, group.field(j), column.cast(group.field(j).type))
            writer.write_table(group)
            start += len(group)
        writer.add_key_value_metadata({_SIGNATURE: b"cali"})


def is_repaired_parquet(path: str | os.PathLike[str]) -> bool:
    try:
        return _SIGNATURE in (pq.read_metadata(path).metadata or {})
    except (pa.ArrowException, OSError):
        return False


def _repairs(table: Table, explanation: Explanation, schema: pa.Schema) -> dict[int, pd.Series]:
    """By the file's column: the new values, indexed by its rows from 0."""
    cells, parts = table.cells, defaultdict(list)
    for name, at, values in applied_repairs(table.frame.columns, explanation):
        j, rows = cells.position_of(name), table.rows[at]
        kind = getattr(schema.field(j).type, "value_type", schema.field(j).type)
        new: list[Any] = table.spell(name, values, _holds_numbers(kind), at)
        if _holds_numbers(kind):
            new = [Decimal(text.replace(",", ".")) for text in new]
        found = pd.Series(new, cells.lines_of(name)[rows] - 1, dtype=object)
        parts[j].append(found[np.asarray(cells.has_source(name))[rows]])
    return {j: pd.concat(its).sort_index() for j, its in parts.items()}


def _holds_numbers(kind: Any) -> bool:
    tests = pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal, pa.types.is_duration
    return any(test(kind) for test in tests)
