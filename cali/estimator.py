"""What all estimators share: checking the input, and labelling arrays for the caller."""

from collections.abc import Hashable, Sequence
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.exceptions import NotFittedError

from cali.arrays import Floats
from cali.dag import DAG
from cali.errors import InputError
from cali.explanation import KINDS
from cali.table import as_frame, check_same_columns

RATE_COLUMNS = ["measurement", "mechanistic", "undetermined"]


class Estimator(BaseEstimator):
    """Base of the estimators. Inside them, arrays have their columns in the DAG's order."""

    dag_: DAG
    columns_: list[Hashable]

    def _frame_to_explain(self, table: Any) -> pd.DataFrame:
        if not hasattr(self, "rates_"):
            raise NotFittedError(f"Call fit on this {type(self).__name__} first.")
        frame = as_frame(table)
        if not isinstance(table, pd.DataFrame) and frame.shape[1] == len(self.columns_):
            frame = frame.set_axis(self.columns_, axis=1)
        check_same_columns(frame, self.columns_)
        return frame

    def _positions(self, columns: Sequence[Hashable]) -> list[int]:
        position = {name: j for j, name in enumerate(self.dag_.names)}
        return [position[name] for name in columns]

    def _labelled(self, cells: np.ndarray, like: pd.DataFrame) -> pd.DataFrame:
        ordered = cells[:, self._positions(like.columns)]
        return pd.DataFrame(ordered, index=like.index, columns=like.columns, copy=False)

    def _labelled_kinds(self, codes: np.ndarray, like: pd.DataFrame) -> pd.DataFrame:
        # References to four strings: a fixed-width text array would take six times the memory.
        words = np.array(KINDS, dtype=object)[codes[:, self._positions(like.columns)]]
        return pd.DataFrame(words, like.index, like.columns, dtype=object, copy=False)

    def _rate_table(self, measurement: Floats, mechanistic: Floats) -> pd.DataFrame:
        """Rates by column. A sink has only a joint rate, which it reports as undetermined."""
        sinks = self.dag_.sinks
        rates = np.column_stack([measurement * ~sinks, mechanistic * ~sinks, mechanistic * sinks])
        index = pd.Index(self.columns_, tupleize_cols=False)
        return pd.DataFrame(rates[self._positions(self.columns_)], index, RATE_COLUMNS)


def check_count(name: str, value: Any, least: int) -> None:
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")


def generator(random_state: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(random_state)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"random_state must be a non-negative whole number or None, not {random_state!r}."
        ) from error
