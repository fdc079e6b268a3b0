"""Making a labelled data set of one log, joining several, and taking them apart again."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from data_gen.dataset import LabelledDataset, Recording

Mask = NDArray[np.bool_]


def labelled_log(
    frame: pd.DataFrame,
    *,
    measurement: Mask | None = None,
    mechanistic: Mask | None = None,
    faulty_rows: Mask | None = None,
    true_values: pd.DataFrame | None = None,
    **known: Any,
) -> LabelledDataset:
    """One log with the labels that it has. `known` are fields of its `Recording`."""
    recording = Recording(len(frame), tuple(frame.columns), **known)
    measurement, mechanistic = (
        np.zeros(frame.shape, dtype=bool) if cells is None else cells
        for cells in (measurement, mechanistic)
    )
    return LabelledDataset(
        frame=frame.reset_index(drop=True),
        graph=recording.graph,
        measurement=measurement,
        mechanistic=mechanistic,
        true_values=(frame if true_values is None else true_values).reset_index(drop=True),
        rates=_rates(measurement, mechanistic, frame.columns),
        recordings=(recording,),
        faulty_rows=faulty_rows,
    )


def joined(logs: Sequence[LabelledDataset]) -> LabelledDataset:
    """The logs one below the other, so that a metric pools them."""
    frame = pd.concat([log.frame for log in logs], ignore_index=True)

    def stacked(label: str) -> Mask:
        tables = [pd.DataFrame(getattr(log, label), columns=log.frame.columns) for log in logs]
        return np.vstack([it.reindex(columns=frame.columns, fill_value=False) for it in tables])

    measurement, mechanistic = stacked("measurement"), stacked("mechanistic")
    graphs = [log.graph for log in logs if log.graph is not None]
    faulty = [log.faulty_rows for log in logs if log.faulty_rows is not None]
    return LabelledDataset(
        frame=frame,
        graph=nx.compose_all(graphs) if graphs else None,
        measurement=measurement,
        mechanistic=mechanistic,
        true_values=pd.concat([log.true_values for log in logs], ignore_index=True),
        rates=_rates(measurement, mechanistic, frame.columns),
        recordings=tuple(recording for log in logs for recording in log.recordings),
        faulty_rows=np.concatenate(faulty) if faulty else None,
    )


def separate(dataset: LabelledDataset) -> Iterator[LabelledDataset]:
    """Each log of a data set, with only its own columns."""
    for recording, rows in zip(dataset.recordings, row_ranges(dataset), strict=True):
        columns = dataset.frame.columns.get_indexer(recording.columns)
        yield replace(
            dataset,
            frame=dataset.frame.iloc[rows, columns].reset_index(drop=True),
            graph=recording.graph,
            measurement=dataset.measurement[rows, columns],
            mechanistic=dataset.mechanistic[rows, columns],
            true_values=dataset.true_values.iloc[rows, columns].reset_index(drop=True),
            rates=dataset.rates.iloc[columns],
            recordings=(recording,),
            faulty_rows=None if dataset.faulty_rows is None else dataset.faulty_rows[rows],
        )


def shortened(log: LabelledDataset, n_rows: int) -> LabelledDataset:
    """The first rows of one log, and the last ones of its reference."""
    (whole,) = log.recordings
    recording = replace(
        whole,
        n_rows=min(whole.n_rows, n_rows),
        times=None if whole.times is None else whole.times[:n_rows],
        reference=None if whole.reference is None else whole.reference.iloc[-n_rows:],
        reference_times=None if whole.reference_times is None else whole.reference_times[-n_rows:],
    )
    return replace(log.rows(slice(n_rows)), recordings=(recording,))


def row_ranges(dataset: LabelledDataset) -> list[slice]:
    """The rows of each log. A table without recordings counts as one."""
    lengths = [recording.n_rows for recording in dataset.recordings] or [len(dataset.frame)]
    ends = np.cumsum(lengths).tolist()
    return [slice(end - length, end) for end, length in zip(ends, lengths, strict=True)]


def _rates(measurement: Mask, mechanistic: Mask, columns: pd.Index) -> pd.DataFrame:
    shares = {"measurement": measurement.mean(axis=0), "mechanistic": mechanistic.mean(axis=0)}
    return pd.DataFrame(shares, index=columns)
