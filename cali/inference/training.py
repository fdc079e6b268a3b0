"""All that CALI+ learns from a table, given a graph."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from cali.arrays import Floats, Ints
from cali.inference.em import Fitted, fit_model
from cali.inputs.dag import DAG
from cali.model.encodings.columns import Column, describe_table, encode_table
from cali.model.encodings.gross_errors import find_gross_errors


def train(
    dag: DAG,
    frame: pd.DataFrame,
    sample: Ints | slice,
    known: Floats,
    rng: np.random.Generator,
    without: frozenset[str],
    n_threads: int,
) -> tuple[list[Column], Fitted]:
    """Describe the columns and fit the model to the sampled rows. `known` holds given rates."""
    rows = frame.iloc[sample]
    columns = describe_table(frame, dag.names, sample, without)
    values = encode_table(columns, dag.names, rows)
    gross = find_gross_errors(dag, columns, values)
    if gross.any():
        for j in np.flatnonzero(gross.any(axis=0)).tolist():
            columns[j] = columns[j].as_seen_in(rows[dag.names[j]][~gross[:, j]])
        values = encode_table(columns, dag.names, rows)
    fitted = fit_model(dag, columns, values, rng, without, n_threads, known, gross)
    for j, column in enumerate(columns):
        if column.levels is None:
            columns[j] = replace(column, limits=column.limits_of(values[fitted.normal[:, j], j]))
    return columns, fitted
