"""Writing the pieces of a large table as one Parquet folder, whole or not at all."""

import os
import shutil
import uuid
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from cali.errors import InputError
from cali.runtime.extras import require

dask = require("dask", extra="cluster")


def as_arrow(frame: pd.DataFrame, index: bool) -> Any:
    try:
        return pa.Table.from_pandas(frame, preserve_index=index, nthreads=1)
    except (pa.ArrowException, OverflowError) as error:
        raise InputError(f"Parquet cannot hold this table: {error}") from error


def write_folder(
    tables: Sequence[Any], empty: Any, folder: str | os.PathLike[str], source: Path | None
) -> None:
    """Write delayed Arrow tables, or `empty` if none has a row. `source` is the input's path."""
    target = Path(folder).expanduser().resolve()
    if target.exists():
        raise InputError(f"{target} exists already. Name a new folder.")
    if source and target.is_relative_to(source):
        raise InputError(f"{target} is inside the input. Name a folder outside {source}.")
    staging = target.with_name(f".{target.name}.{uuid.uuid4().hex}.partial")
    staging.mkdir(parents=True)
    try:
        # Padded, so that the order of the names is that of the rows.
        files = [staging / f"part-{number:06}.parquet" for number in range(len(tables))]
        schemas = dask.compute(*map(dask.delayed(_write_part, pure=False), tables, files))
        written = {file: its for file, its in zip(files, schemas, strict=True) if its is not None}
        if len(written) != len(list(staging.iterdir())):
            raise InputError(f"The workers do not share {target.parent} with this process.")
        if written:
            _unify(written)
        else:
            pq.write_table(empty, files[0])
        staging.rename(target)
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _write_part(table: Any, file: Path) -> Any:
    if not len(table):  # it has no values to infer its types from
        return None
    pq.write_table(table, file)
    return table.schema


def _unify(schemas: dict[Path, Any]) -> None:
    """Readers take a folder's types from its first file, where a column may be all blank."""
    try:
        common = pa.unify_schemas(list(schemas.values()), promote_options="permissive")
        odd = [file for file, schema in schemas.items() if not schema.equals(common)]
        dask.compute(*(dask.delayed(_recast, pure=False)(file, common) for file in odd))
    except pa.ArrowException as error:
        raise InputError(f"The partitions' columns differ in type: {error}") from error


def _recast(file: Path, schema: Any) -> None:
    with file.open("rb") as stream:
        table = pq.read_table(stream)
    pq.write_table(table.cast(schema), file)
