"""A table too large for memory, as pieces that Dask loads one at a time."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cali.errors import InputError
from cali.inputs.frames import check_has_columns
from cali.runtime.extras import require

dask = require("dask", extra="cluster")
pa = require("pyarrow", extra="cluster")
ds = require("pyarrow.dataset", extra="cluster")


@dataclass(frozen=True)
class Origin:
    """Where a partition's first row is: in which file or Dask partition, and how far in."""

    source: str | int
    position: int = 0


@dataclass(frozen=True)
class Partitions:
    """Delayed DataFrames in the table's order, and an `empty` one with their columns.

    Those of Parquet files are also there as Arrow `tables` of one `schema`, which lose nothing.
    """

    frames: Sequence[Any]
    origins: Sequence[Origin]
    empty: pd.DataFrame
    divisions: tuple[Any, ...] | None = None
    path: Path | None = None
    tables: Sequence[Any] = ()
    schema: Any = None


def dask_partitions(table: Any) -> Partitions:
    frames = table.to_delayed()
    divisions = table.divisions if table.known_divisions else None
    origins = [Origin(number) for number in range(len(frames))]
    return Partitions(frames, origins, dask.dataframe.utils.make_meta(table), divisions)


def parquet_partitions(path: Path, needed: Sequence[Hashable], max_rows: int) -> Partitions:
    """Runs of row groups, ordered and labelled as `pandas.read_parquet(path)` has them.

    Dask's own reader would not say which file a row is from, nor how far into it.
    """
    files, schema = _open(path, needed)
    gappy, unknown = _integers_with_gaps(files, schema)
    types = {name: pd.ArrowDtype(schema.field(name).type) for name in gappy | unknown}
    # pandas reads integers with gaps as floats. That suits measurements, but would round long ids.
    types |= {name: np.dtype(float) for name in gappy if name in needed}
    labels = _default_labels(schema, sum(file.metadata.num_rows for file in files))
    tables, frames, origins = [], [], []
    for file in files:
        name = Path(file.path).relative_to(path if path.is_dir() else path.parent).as_posix()
        position = 0
        for groups, n_rows in _runs(file.row_groups, max_rows):
            piece = _Piece(file.subset(row_group_ids=groups), schema, types, labels[:n_rows])
            tables.append(dask.delayed(piece.read, name="read-parquet", pure=False)())
            frames.append(dask.delayed(piece.convert, name="to-pandas", pure=False)(tables[-1]))
            origins.append(Origin(name, position))
            position, labels = position + n_rows, labels[n_rows:]
    empty = _to_pandas(schema.empty_table(), types, range(0))
    if not frames:
        tables = [dask.delayed(schema.empty_table(), traverse=False)]
        frames, origins = [dask.delayed(empty)], [Origin(path.name)]
    return Partitions(frames, origins, empty, path=path, tables=tables, schema=schema)


@dataclass(frozen=True)
class _Piece:
    fragment: Any
    schema: Any
    types: dict[str, Any]
    labels: range

    def read(self) -> Any:
        return self.fragment.to_table(schema=self.schema, use_threads=False)

    def convert(self, table: Any) -> pd.DataFrame:
        return _to_pandas(table, self.types, self.labels)


def _to_pandas(table: Any, types: dict[str, Any], labels: range) -> pd.DataFrame:
    frame = table.to_pandas(use_threads=False)
    for name, dtype in types.items():
        exact = table[name].to_pandas(types_mapper=pd.ArrowDtype)
        frame[name] = exact.astype(dtype).array
    if not any(isinstance(index, str) for index in _stored_index(table.schema)):
        frame.index = pd.RangeIndex.from_range(labels)
    return frame


def _open(path: Path, needed: Sequence[Hashable]) -> tuple[list[Any], Any]:
    """The files with their footers read, and a schema that fits them all."""
    if not path.exists():
        raise InputError(f"There is no file or folder {path}.")
    try:
        folders = ds.HivePartitioning.discover(infer_dictionary=True)
        dataset = ds.dataset(path, format="parquet", partitioning=folders)
        files = list(dataset.get_fragments())
        schemas = [dataset.schema, *(file.physical_schema for file in files)]
        schema = pa.unify_schemas(schemas, promote_options="permissive")
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{path} cannot be read as one Parquet table: {error}") from error
    if not files:
        raise InputError(f"There are no Parquet files in {path}.")
    for file in files:  # Arrow would fill an absent column with blanks
        names = {*file.physical_schema.names, *ds.get_partition_keys(file.partition_expression)}
        try:
            check_has_columns(names, needed)
        except InputError as error:
            raise InputError(f"In {file.path}: {error}") from None
    return files, schema


def _integers_with_gaps(files: list[Any], schema: Any) -> tuple[set[str], set[str]]:
    """Plain integer columns with a blank somewhere, and those of which the footers do not say.

    Their types would vary between partitions.
    """
    types = schema.empty_table().to_pandas().dtypes
    plain = {n for n, t in types.items() if t.kind in "iu" and not hasattr(t, "na_value")}
    gappy, unknown = set[str](), set[str]()
    for file in files:
        gappy |= plain & (set(files[0].physical_schema.names) ^ set(file.physical_schema.names))
        for group in file.row_groups:
            for column in map(group.metadata.column, range(group.metadata.num_columns)):
                if not column.is_stats_set or not column.statistics.has_null_count:
                    unknown.add(column.path_in_schema)
                elif column.statistics.null_count:
                    gappy.add(column.path_in_schema)
    return plain & gappy, plain & unknown


def _stored_index(schema: Any) -> list[Any]:
    return (schema.pandas_metadata or {}).get("index_columns", [])


def _default_labels(schema: Any, n_rows: int) -> range:
    """Without an index column: the stored range if it spans the table, or else 0, 1, ..."""
    for index in _stored_index(schema):
        if isinstance(index, dict):
            stored = range(index["start"], index["stop"], index["step"])
            if len(stored) == n_rows:
                return stored
    return range(n_rows)


def _runs(row_groups: list[Any], max_rows: int) -> Iterator[tuple[list[int], int]]:
    """Consecutive row groups of at most `max_rows` rows together, or a longer one alone."""
    run: list[int] = []
    n_rows = 0
    for group in row_groups:
        if n_rows and n_rows + group.num_rows > max_rows:
            yield run, n_rows
            run, n_rows = [], 0
        run.append(group.id)
        n_rows += group.num_rows
    if n_rows:
        yield run, n_rows
