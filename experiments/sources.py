"""What the runner asks of a source of data."""

from dataclasses import dataclass, replace
from typing import Protocol

from data_gen.dataset import LabelledDataset


class DataSource(Protocol):
    """A frozen dataclass of settings that makes one labelled table a seed."""

    def check(self) -> None:
        """Raise if the files that `generate` reads are not available."""

    def generate(self, seed: int) -> LabelledDataset: ...


@dataclass(frozen=True)
class FirstRows:
    """The first rows of another source. Sources shuffle their rows, so this is a sample."""

    source: DataSource
    n_rows: int

    def check(self) -> None:
        self.source.check()

    def generate(self, seed: int) -> LabelledDataset:
        whole, kept = self.source.generate(seed), slice(self.n_rows)
        return replace(
            whole,
            frame=whole.frame.iloc[kept],
            measurement=whole.measurement[kept],
            mechanistic=whole.mechanistic[kept],
            true_values=whole.true_values.iloc[kept],
        )
