"""Explaining a Dask DataFrame or Parquet files, partition by partition."""

from __future__ import annotations

import copy
import os
import uuid
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import Any, cast

import pandas as pd

from cali.arrays import Ints
from cali.cluster.log_blocks import Block, all_episodes, lines_of, plan_blocks, stacked
from cali.cluster.partitions import Origin, Partitions, dask_partitions, parquet_partitions
from cali.cluster.writing import as_arrow, write_folder
from cali.errors import InputError, name_list, suggestion
from cali.estimators.logs.cali_time import CALITime
from cali.estimators.paper import CALI, Opt
from cali.estimators.tables.cali_plus import CALIPlus
from cali.inputs.frames import check_has_columns
from cali.inputs.patching import Changes, table_with_values, with_values
from cali.inputs.settings import check_count
from cali.results.explanation import Explanation, PosteriorExplanation
from cali.results.lines import storable
from cali.runtime.extras import require

dask = require("dask", extra="cluster")
dd = require("dask.dataframe", extra="cluster")

Model = CALIPlus | CALI | Opt | CALITime

CELLS_AT_ONCE = 1_000_000  # an explanation takes several times the memory of its table
VALUES, REPAIR_VALUES = ("observed", "expected"), ("observed", "repaired")


def explain_partitions(
    model: Model, table: Any, *, ids: Sequence[Hashable] = (), partition_rows: int = 250_000
) -> PartitionedExplanation:
    """Explain a table that need not fit in memory. No row is read until a result is asked for.

    Parameters
    ----------
    model : fitted CALIPlus, CALITime or CALI
    table : Dask DataFrame, or the path of a Parquet file or a folder of them
        It may have columns that the model does not know.
    ids : sequence of columns
        Columns to copy into the findings.
    partition_rows : int
        Parquet row groups are read together up to this many rows. A longer group is read whole.
    """
    if not isinstance(model, Model) or not hasattr(model, "graph_"):
        raise InputError(
            "The model must be a fitted CALIPlus or CALI, or CALITime. Fit one on a sample first."
        )
    check_count("partition_rows", partition_rows, least=1)
    if isinstance(table, dd.DataFrame):
        partitions = dask_partitions(table)
    elif isinstance(table, str | os.PathLike):
        path = Path(table).expanduser().resolve()
        partitions = parquet_partitions(path, _needed(model), partition_rows)
    else:
        raise InputError(
            "The table must be a Dask DataFrame or the path of Parquet files, not a "
            f"{type(table).__name__}. For a table in memory, call model.explain."
        )
    result = PartitionedLog if isinstance(model, CALITime) else PartitionedExplanation
    return result(model, partitions, [ids] if isinstance(ids, str) else list(ids))


class PartitionedExplanation:
    """The lazy result of `explain_partitions`. It computes on Dask's current scheduler.

    Findings have the columns of `Explanation.findings`, then `source` (the file, or the number of
    the Dask partition), `position` (of the row in that source, from 0) and the `ids`.
    """

    def __init__(self, model: Model, partitions: Partitions, ids: list[Hashable]) -> None:
        columns = partitions.empty.columns
        check_has_columns([*columns, *partitions.empty.index.names], _needed(model))
        for name in ids:
            if name not in columns:
                raise InputError(f"ids: there is no column {name!r}.{suggestion(name, columns)}")
        self._partitions, self._ids = partitions, ids
        self._model = copy.copy(model).set_params(n_jobs=1)  # Dask already has a thread a core
        # One node of the graph. Unlike scattered data, it outlives the workers that hold it.
        self._shipped = dask.delayed(self._model, name=f"model-{uuid.uuid4().hex}", traverse=False)
        self._no_findings = _findings(self._model, partitions.empty, partitions.origins[0], ids)

    @cached_property
    def findings(self) -> Any:
        """A Dask DataFrame with a line for each flagged cell, worst first within a partition."""
        types = self._finding_types(mixed=object)
        parts = [part.astype(types) for part in self._finding_parts]
        return _dask_frame(parts, self._no_findings.astype(types))

    def collect_findings(self) -> pd.DataFrame:
        """All findings in memory, worst first, as `model.explain` orders them."""
        return _worst_first(dask.compute(*self._finding_parts))

    def collect_repairs(self) -> pd.DataFrame:
        """Every proposed repair, and whether it is `applied`, in the order of the rows."""
        return _joined(dask.compute(*self._repair_parts(self._ids)), REPAIR_VALUES)

    @cached_property
    def repaired(self) -> Any:
        """A Dask DataFrame of the whole table, with the repairs that are applied."""
        empty = dd.utils.clear_known_categories(self._partitions.empty)  # repairs may add some
        return _dask_frame(self._repaired_parts, empty, self._partitions.divisions)

    def write_findings(self, folder: str | os.PathLike[str]) -> None:
        """Write a new Parquet folder. Values are text if the model has categorical columns."""
        types = self._finding_types(mixed="string")
        parts = [part.astype(types) for part in self._finding_parts]
        tables = [dask.delayed(as_arrow, pure=False)(part, False) for part in parts]
        empty = as_arrow(self._no_findings.astype(types), False)
        write_folder(tables, empty, folder, self._partitions.path)

    def write_repaired(self, folder: str | os.PathLike[str]) -> None:
        """Write the repaired table as a new Parquet folder, with the types of a Parquet input."""
        parts, delay = self._partitions, partial(dask.delayed, pure=False)
        if parts.schema is None:
            tables = [delay(as_arrow)(part, True) for part in self._repaired_parts]
            empty = as_arrow(parts.empty, True)
        else:
            pieces = zip(parts.tables, self._repair_parts([]), parts.origins, strict=True)
            tables = [delay(_repaired_table)(*piece) for piece in pieces]
            empty = parts.schema.empty_table()
        write_folder(tables, empty, folder, parts.path)

    @cached_property
    def _finding_parts(self) -> list[Any]:
        return self._map(_findings, self._ids)

    def _repair_parts(self, ids: list[Hashable]) -> list[Any]:
        if not isinstance(self._model, CALIPlus | CALITime):
            raise InputError(f"{type(self._model).__name__} does not repair. Use CALIPlus.")
        return self._map(_repairs, ids)

    @cached_property
    def _repaired_parts(self) -> list[Any]:
        parts = self._partitions
        pieces = zip(parts.frames, self._repair_parts([]), parts.origins, strict=True)
        return [dask.delayed(_repaired_frame, pure=False)(*piece) for piece in pieces]

    def _map(self, function: Callable[..., pd.DataFrame], ids: list[Hashable]) -> list[Any]:
        pieces = zip(self._partitions.frames, self._partitions.origins, strict=True)
        task = dask.delayed(function, pure=False)
        return [task(self._shipped, frame, origin, ids) for frame, origin in pieces]

    def _finding_types(self, mixed: Any) -> dict[str, Any]:
        """Types that hold for every partition, whatever is found in it."""
        encodings = getattr(self._model, "encodings_", ())
        numeric = all(column.levels is None for column in encodings)
        numeric &= not (isinstance(self._model, CALIPlus) and self._model.recording_.outside)
        scores = dict.fromkeys(("score", "confidence"), float)
        return {"kind": str, **scores, **dict.fromkeys(VALUES, float if numeric else mixed)}


class PartitionedLog(PartitionedExplanation):
    """For `CALITime`. The rows of each series must be in time order, across the partitions too."""

    def collect_episodes(self) -> pd.DataFrame:
        """The episodes of the whole log, as `model.explain` has them."""
        found = dask.compute(*((b.series, b.pieces, b.times) for b in self._blocks[0]))
        return all_episodes(self._log_model, found)

    @property
    def _log_model(self) -> CALITime:
        return cast(CALITime, self._model)

    @cached_property
    def _blocks(self) -> tuple[list[Any], list[list[Any]]]:
        return plan_blocks(self._log_model, self._shipped, self._partitions.frames)

    @cached_property
    def _finding_parts(self) -> list[Any]:
        return self._map_blocks(self._ids, of_repairs=False)

    def _repair_parts(self, ids: list[Hashable]) -> list[Any]:
        return self._map_blocks(ids, of_repairs=True)

    def _map_blocks(self, ids: list[Hashable], of_repairs: bool) -> list[Any]:
        task, parts = dask.delayed(_block_lines, pure=False), self._partitions
        pieces = zip(parts.frames, parts.origins, self._blocks[1], strict=True)
        return [task(self._shipped, p, *piece, ids, of_repairs) for p, piece in enumerate(pieces)]


def _block_lines(
    model: CALITime,
    partition: int,
    frame: pd.DataFrame,
    origin: Origin,
    blocks: Sequence[Block],
    ids: list[Hashable],
    of_repairs: bool,
) -> pd.DataFrame:
    """The partition's findings, or its repairs."""
    if not blocks:
        return (_repairs if of_repairs else _findings)(model, frame, origin, ids)
    parts = [block.repairs if of_repairs else block.findings for block in blocks]
    lines, rows = lines_of(parts, partition, REPAIR_VALUES if of_repairs else VALUES)
    located = [_located(lines, rows, frame, origin, ids)]
    return _joined(located, REPAIR_VALUES) if of_repairs else _worst_first(located)


def _needed(model: Model) -> list[Hashable]:
    return model._fitted_columns() if isinstance(model, CALITime) else model.columns_


def _explanations(
    model: Model, frame: pd.DataFrame, origin: Origin
) -> Iterator[tuple[int, Explanation]]:
    """Explain the model's columns in slices of rows, and say where each slice starts."""
    known = frame.loc[:, frame.columns.isin(_needed(model))]
    size = max(CELLS_AT_ONCE // len(model.columns_), 1)
    for start in range(0, max(len(frame), 1), size):
        try:
            yield start, model.explain(known.iloc[start : start + size])
        except InputError as error:
            place = (
                f"partition {origin.source}" if isinstance(origin.source, int) else origin.source
            )
            raise InputError(f"In {place}: {error}") from None


def _findings(
    model: Model, frame: pd.DataFrame, origin: Origin, ids: list[Hashable]
) -> pd.DataFrame:
    slices = []
    for start, result in _explanations(model, frame, origin):
        rows = start + result.finding_cells[0]
        slices.append(_located(result.findings, rows, frame, origin, ids))
    return _worst_first(slices)


def _repairs(
    model: Model, frame: pd.DataFrame, origin: Origin, ids: list[Hashable]
) -> pd.DataFrame:
    slices = []
    for start, result in _explanations(model, frame, origin):
        if isinstance(result, PosteriorExplanation):
            rows = start + (result.kinds == "measurement").to_numpy().nonzero()[0]
            slices.append(_located(result.repairs, rows, frame, origin, ids))
    return _joined(slices, REPAIR_VALUES)


def _located(
    lines: pd.DataFrame, rows: Ints, frame: pd.DataFrame, origin: Origin, ids: list[Hashable]
) -> pd.DataFrame:
    """Lines about these rows of a partition, with where each row is."""
    lines = lines.assign(source=origin.source, position=origin.position + rows)
    if taken := set(ids) & set(lines.columns):
        raise InputError(f"ids: the findings have their own {name_list(taken)}. Rename yours.")
    return lines.join(frame[ids].iloc[rows].reset_index(drop=True))


def _worst_first(parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Join findings of consecutive rows. Ties keep their order, which is that of the table."""
    joined = _joined(parts, VALUES).sort_values("score", ascending=False, kind="stable")
    return joined.reset_index(drop=True)


def _joined(parts: Sequence[pd.DataFrame], values: Sequence[str]) -> pd.DataFrame:
    if not any(map(len, parts)):
        return parts[0]
    joined = stacked(parts, values).reset_index(drop=True)
    return storable(joined.assign(**{name: joined[name].infer_objects() for name in values}))


def _changes(repairs: pd.DataFrame, origin: Origin) -> Changes:
    applied, changes = repairs[repairs["applied"].astype(bool)], {}
    for name in applied["column"].unique().tolist():
        its = applied[[column == name for column in applied["column"]]]
        rows = its["position"].to_numpy() - origin.position
        changes[name] = rows, its["repaired"].infer_objects()
    return changes


def _repaired_frame(frame: pd.DataFrame, repairs: pd.DataFrame, origin: Origin) -> pd.DataFrame:
    repaired = frame.copy(deep=False)
    for name, (rows, estimates) in _changes(repairs, origin).items():
        repaired[name] = with_values(frame[name], rows, estimates).array
    return repaired


def _repaired_table(table: Any, repairs: pd.DataFrame, origin: Origin) -> Any:
    return table_with_values(table, _changes(repairs, origin))


def _dask_frame(parts: list[Any], empty: pd.DataFrame, divisions: Any = None) -> Any:
    with dask.config.set({"dataframe.convert-string": False}):  # or mixed values turn into text
        return dd.from_delayed(parts, meta=empty, divisions=divisions, verify_meta=False)
