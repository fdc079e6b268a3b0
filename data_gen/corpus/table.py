"""One table of the corpus as a labelled data set."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from data_gen.corpus.files import CHECKSUMS, file_of, read
from data_gen.corpus.slips import plant_slips
from data_gen.dataset import LabelledDataset
from data_gen.settings import check_choice, check_count, check_number


@dataclass(frozen=True)
class CorpusTable:
    """A sample of an ordinary table, with its words and gaps, and a slip in some of its rows.

    The table's own oddities have no label. A seed gives the same sample with and without slips.

    Parameters
    ----------
    table : str
        PACKAGE.ITEM, as in "ISLR.Auto".
    n_rows : int
        The size of the sample, which keeps the rows' order. A shorter table is taken whole.
    contamination : float
        The share of rows with a slip.
    """

    table: str = "ISLR.Auto"
    n_rows: int = 2000
    contamination: float = 0.03

    def __post_init__(self) -> None:
        check_choice("table", self.table, list(CHECKSUMS))
        check_count("n_rows", self.n_rows, 2)
        check_number("contamination", self.contamination, 0, 1)

    def check(self) -> None:
        file_of(self.table).path()

    def generate(self, seed: int) -> LabelledDataset:
        clean, dirty, slips = self.planted(seed)
        wrong = np.not_equal(slips, "")
        rates = pd.DataFrame({"measurement": wrong.mean(axis=0), "mechanistic": 0.0}, clean.columns)
        return LabelledDataset(dirty, None, wrong, np.zeros_like(wrong), clean, rates)

    def planted(self, seed: int) -> tuple[pd.DataFrame, pd.DataFrame, NDArray[np.object_]]:
        """The sample as it is and with slips, and the name of each cell's slip."""
        row_rng, slip_rng = np.random.default_rng(seed).spawn(2)
        whole = read(self.table)
        rows = np.sort(row_rng.permutation(len(whole))[: self.n_rows])
        clean = whole.iloc[rows].reset_index(drop=True)
        return clean, *plant_slips(clean, self.contamination, slip_rng)
