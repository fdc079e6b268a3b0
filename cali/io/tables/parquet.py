"""Reading a Parquet file."""

from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from cali.errors import InputError
from cali.io.tables.cells import CELLS_PER_CHUNK, Cells, Chunk, Origin
from cali.io.tables.options import ReadOptions


def read_parquet(file: BinaryIO, options: ReadOptions) -> Cells:
    def chunks() -> Iterator[Chunk]:
        done = 0
        for batch in source.iter_batches(max(CELLS_PER_CHUNK // len(names), 1)):
            columns = [_column_text(column, options.decimal or ".") for column in batch.columns]
            yield np.arange(done, done + len(batch)) + 1, columns
            done += len(batch)

    try:
        source = pq.ParquetFile(file)
        if not (names := source.schema_arrow.names):
            raise InputError("The table has no columns.")
        return Cells(names, chunks(), Origin(), [])
    except (pa.ArrowException, UnicodeError) as error:
        raise InputError(f"The Parquet file is damaged or incomplete: {error}") from error


def _column_text(column: pa.Array, decimal: str) -> pa.Array:
    try:
        text = column.cast(pa.string())
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid):  # lists, structures, raw bytes
        text = pa.array([None if v is None else str(v) for v in column.to_pylist()], pa.string())
    if decimal != "." and (pa.types.is_floating(column.type) or pa.types.is_decimal(column.type)):
        text = pc.replace_substring(text, ".", decimal)
    return text.fill_null("")
