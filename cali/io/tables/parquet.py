"""Reading a Parquet file."""

import shutil
import tempfile
import weakref
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from cali.errors import InputError, name_list
from cali.inputs.patching import PER_SECOND
from cali.io.tables.cells import TEXT_CELLS_PER_CHUNK, Cells, Chunk, Origin
from cali.io.tables.options import ReadOptions
from cali.io.tables.sources import TEXT_BYTES_IN_MEMORY


def read_parquet(file: BinaryIO, options: ReadOptions) -> Cells:
    def chunks() -> Iterator[Chunk]:
        done = 0
        for batch in source.iter_batches(max(TEXT_CELLS_PER_CHUNK // len(names), 1)):
            columns = [_column_text(column, options.decimal or ".") for column in batch.columns]
            yield np.arange(done, done + len(batch)) + 1, columns
            done += len(batch)

    pa.array(pd.array([], dtype="period[D]"))  # which has pandas tell Arrow of its own types
    # Kept for `repaired.parquet`: a pipe cannot be read twice, and a file may change meanwhile.
    kept = tempfile.SpooledTemporaryFile(TEXT_BYTES_IN_MEMORY)  # noqa: SIM115
    try:
        shutil.copyfileobj(file, kept)
        source = pq.ParquetFile(kept)
        weakref.finalize(source, kept.close)
        schema = source.schema_arrow
        if not (names := schema.names):
            raise InputError("The table has no columns.")
        origin = Origin(
            parquet=source,
            categorical=_categorical(schema),
            periods={field.name for field in schema if _is_period(field.type)},
        )
        durations = [field.name for field in schema if pa.types.is_duration(field.type)]
        notes = [f"Durations are given in seconds: {name_list(durations)}."] if durations else []
        return Cells(names, chunks(), origin, notes)
    except (pa.ArrowException, UnicodeError) as error:
        kept.close()
        raise InputError(f"The Parquet file is damaged or incomplete: {error}") from error


def _categorical(schema: pa.Schema) -> set[str]:
    """Parquet keeps only categories of text as such. Of others, pandas leaves word."""
    described = (schema.pandas_metadata or {}).get("columns", [])
    names = {c.get("field_name") for c in described if c.get("pandas_type") == "categorical"}
    return {f.name for f in schema if f.name in names or pa.types.is_dictionary(f.type)}


def _is_period(kind: Any) -> bool:
    return getattr(kind, "extension_name", None) == "pandas.period"


def _column_text(column: pa.Array, decimal: str) -> pa.Array:
    if _is_period(column.type):
        periods = column.to_pandas()
        return pa.array(np.where(periods.isna(), "", periods.astype(str)), pa.string())
    if pa.types.is_duration(column.type):  # as decimals, which are exact
        ticks = column.cast(pa.int64()).cast(pa.decimal128(38, 0))
        column = ticks.view(pa.decimal128(38, len(str(PER_SECOND[column.type.unit])) - 1))
    try:
        text = column.cast(pa.string())
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid):  # lists, structures, raw bytes
        text = pa.array([None if v is None else str(v) for v in column.to_pylist()], pa.string())
    if decimal != "." and (pa.types.is_floating(column.type) or pa.types.is_decimal(column.type)):
        text = pc.replace_substring(text, ".", decimal)
    return text.fill_null("")
