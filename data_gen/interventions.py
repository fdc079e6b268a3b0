"""Turning real interventional experiments into labelled anomalies."""

from collections.abc import Mapping
from dataclasses import dataclass

import networkx as nx
import numpy as np
import pandas as pd

from cali import InputError
from data_gen.dataset import LabelledDataset


@dataclass(frozen=True)
class Study:
    """Rows recorded from one system, undisturbed and under interventions.

    Attributes
    ----------
    graph : DiGraph
        The accepted causal graph. Columns that are not among its nodes are ignored.
    tables : mapping of name to DataFrame
        The rows of each experiment.
    reference : str
        The name of the undisturbed experiment.
    targets : mapping of name to column
        The column that each of the other experiments intervened on.
    """

    graph: nx.DiGraph
    tables: Mapping[str, pd.DataFrame]
    reference: str
    targets: Mapping[str, str]

    def __post_init__(self) -> None:
        for name, table in self.tables.items():
            numeric = table.select_dtypes("number")
            usable = set(numeric.columns[np.isfinite(numeric).all()])
            if unusable := sorted(set(self.graph) - usable):
                raise InputError(
                    f"In the table {name}, the columns {', '.join(unusable)} are missing or hold "
                    "values that are not finite numbers. Fetch the data again."
                )

    def check_size(self, n_reference_rows: int, n_anomalies: int) -> None:
        """Refuse a request for more rows than the experiments have."""
        wanted = {self.reference: n_reference_rows} | dict.fromkeys(self.targets, 2 * n_anomalies)
        for name, n_rows in wanted.items():
            if n_rows > len(self.tables[name]):
                raise InputError(
                    f"The settings need {n_rows} rows of {name}, which has "
                    f"{len(self.tables[name])}. Ask for fewer rows or anomalies."
                )
        if n_anomalies * len(self.targets) > n_reference_rows:
            raise InputError(
                f"{n_reference_rows} reference rows cannot hold {n_anomalies} measurement errors "
                f"for each of {len(self.targets)} interventions. Lower n_anomalies."
            )

    def contaminate(self, n_reference_rows: int, n_anomalies: int, seed: int) -> LabelledDataset:
        """Sample reference rows, and add `n_anomalies` of each kind for each intervention.

        A mechanistic anomaly is a whole interventional row. A measurement error is the target's
        value in another such row, written into a reference row. Rows and columns are shuffled.
        """
        self.check_size(n_reference_rows, n_anomalies)
        rng = np.random.default_rng(seed)
        columns = pd.Index(rng.permutation(sorted(self.graph)).tolist())

        def sample(name: str, n_rows: int) -> np.ndarray:
            return self.tables[name][columns].sample(n_rows, random_state=rng).to_numpy(float)

        reference = sample(self.reference, n_reference_rows)
        draws = [sample(name, 2 * n_anomalies) for name in self.targets]
        appended = np.vstack([rows[:n_anomalies] for rows in draws])
        donors = np.vstack([rows[n_anomalies:] for rows in draws])
        targets = np.repeat(columns.get_indexer(list(self.targets.values())), n_anomalies)
        each = np.arange(len(targets))

        # The reference rows are in random order, so their first ones are a random choice.
        true_values = np.vstack([reference, appended])
        recorded = true_values.copy()
        recorded[each, targets] = donors[each, targets]
        measurement, mechanistic = np.zeros((2, *recorded.shape), dtype=bool)
        measurement[each, targets] = True
        mechanistic[n_reference_rows + each, targets] = True

        order = rng.permutation(len(recorded))
        rates = {"measurement": measurement.mean(axis=0), "mechanistic": mechanistic.mean(axis=0)}
        return LabelledDataset(
            frame=pd.DataFrame(recorded[order], columns=columns),
            graph=self.graph,
            measurement=measurement[order],
            mechanistic=mechanistic[order],
            true_values=pd.DataFrame(true_values[order], columns=columns),
            rates=pd.DataFrame(rates, index=columns),
        )
