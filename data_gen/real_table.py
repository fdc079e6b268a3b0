"""A real table with measurement errors planted in it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cali import InputError
from data_gen.dataset import LabelledDataset
from data_gen.recording_errors import RECORDING_ERRORS
from data_gen.settings import check_choice, check_count, check_number
from data_gen.tables import TABLES


@dataclass(frozen=True)
class RealTable:
    """A sample of a public table, in some rows of which one cell is made wrong.

    The table's own oddities have no label, and there is no true graph. A seed gives the same
    sample under every kind of error.

    Parameters
    ----------
    table : {"abalone", "concrete", "red_wine", "air_quality", "beijing"}
    error : {"swap", "offset", "decimal", "zero"}
        Another row's value at least 2 standard deviations away; a shift by 2 to 4 of them; ten
        times or a tenth of the value; or 0.
    n_rows : int
        The size of the sample. A shorter table is taken whole.
    contamination : float
        The share of rows with an error.
    """

    table: str = "abalone"
    error: str = "swap"
    n_rows: int = 2000
    contamination: float = 0.05

    def __post_init__(self) -> None:
        check_choice("table", self.table, list(TABLES))
        check_choice("error", self.error, list(RECORDING_ERRORS))
        check_count("n_rows", self.n_rows, 2)
        check_number("contamination", self.contamination, 0, 1)

    def check(self) -> None:
        TABLES[self.table].file.path()

    def generate(self, seed: int) -> LabelledDataset:
        row_rng, error_rng = np.random.default_rng(seed).spawn(2)
        whole = TABLES[self.table].read()
        sample = whole.iloc[row_rng.permutation(len(whole))[: self.n_rows]]
        return self._planted(sample.reset_index(drop=True), error_rng)

    def _planted(self, clean: pd.DataFrame, rng: np.random.Generator) -> LabelledDataset:
        error, true = RECORDING_ERRORS[self.error], clean.to_numpy()
        possible = np.column_stack([error.possible(column) for column in true.T])
        candidates = np.flatnonzero(possible.any(axis=1))
        n_errors = round(self.contamination * len(true))
        if n_errors > len(candidates):
            raise InputError(
                f"Only {len(candidates)} of these {len(true)} rows of {self.table} can take the "
                f"error {self.error!r}, not {n_errors}. Raise n_rows or lower contamination."
            )
        recorded, wrong = true.copy(), np.zeros(true.shape, dtype=bool)
        for row in rng.choice(candidates, n_errors, replace=False):
            column = rng.choice(np.flatnonzero(possible[row]))
            recorded[row, column], wrong[row, column] = error.draw(true[:, column], row, rng), True

        chances = possible[candidates] / possible[candidates].sum(axis=1, keepdims=True)
        rates = chances.sum(axis=0) / max(len(candidates), 1) * n_errors / len(true)
        return LabelledDataset(
            frame=pd.DataFrame(recorded, columns=clean.columns),
            graph=None,
            measurement=wrong,
            mechanistic=np.zeros_like(wrong),
            true_values=clean,
            rates=pd.DataFrame({"measurement": rates, "mechanistic": 0.0}, clean.columns),
        )
