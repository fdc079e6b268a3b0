"""What the runner asks of a source of data."""

from dataclasses import dataclass
from itertools import islice
from typing import Protocol

from data_gen.dataset import LabelledDataset
from data_gen.logs.labelling import joined, separate, shortened

FIRST_LOGS = 2


class DataSource(Protocol):
    """A frozen dataclass of settings that makes one labelled table a seed."""

    def check(self) -> None:
        """Raise if the files that `generate` reads are not available."""

    def generate(self, seed: int) -> LabelledDataset: ...


@dataclass(frozen=True)
class FirstRows:
    """The first rows of another source: a sample of a table, or the start of the first two logs."""

    source: DataSource
    n_rows: int

    def check(self) -> None:
        self.source.check()

    def generate(self, seed: int) -> LabelledDataset:
        whole = self.source.generate(seed)
        if not whole.recordings:
            return whole.rows(slice(self.n_rows))
        return joined([shortened(log, self.n_rows) for log in islice(separate(whole), FIRST_LOGS)])
