"""Two real air handlers of Lawrence Berkeley National Laboratory (Granderson et al., 2020)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from data_gen.dataset import LabelledDataset
from data_gen.logs.labelling import joined, labelled_log
from data_gen.logs.published import fetch, names_in
from data_gen.settings import check_choice

LABEL = "Fault Detection Ground Truth"
N_TURNS = 4
LEAKING_YEAR = 2007  # the inventory has a leak on a day that the file marks as healthy


@dataclass(frozen=True)
class AirHandlers:
    """A log for each day, by the minute. Every fault is the process's.

    Parameters
    ----------
    days : {"healthy", "faulty"}
        Every fourth healthy day in turn, with the others as its reference; or the faulty days, with
        all healthy ones as theirs.
    """

    days: str = "faulty"

    def __post_init__(self) -> None:
        check_choice("days", self.days, ("healthy", "faulty"))

    def check(self) -> None:
        for name in names_in("hvac"):
            fetch(name)

    def generate(self, seed: int) -> LabelledDataset:
        return joined([log for name in names_in("hvac") for log in self._logs(name)])

    def _logs(self, name: str) -> Iterator[LabelledDataset]:
        table = pd.read_csv(fetch(name), index_col=0, na_values=["#VALUE!"]).rename(
            columns=str.strip
        )
        table.index = pd.to_datetime(table.index, format="%m/%d/%Y %H:%M")
        faulty = (table.pop(LABEL) > 0).to_numpy() | (table.index.year == LEAKING_YEAR)
        turns = pd.factorize(table.index[~faulty].normalize())[0] % N_TURNS
        healthy = table[~faulty].astype(float)
        splits = [(healthy[turns != turn], healthy[turns == turn]) for turn in range(N_TURNS)]
        for known, rest in splits if self.days == "healthy" else [(healthy, table[faulty])]:
            reference = known.reset_index(drop=True)
            for _, day in rest.astype(float).groupby(rest.index.normalize()):
                yield labelled_log(
                    day,
                    faulty_rows=np.full(len(day), self.days == "faulty"),
                    times=day.index,
                    reference=reference,
                    reference_times=known.index,
                    healthy=True,
                )
