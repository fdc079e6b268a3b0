"""What a picture is given, and what it returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import pandas as pd
from matplotlib.figure import Figure as Canvas

from baselines.base import Step
from experiments.planning.sources import DataSource
from experiments.reporting.styles import Style
from experiments.reporting.typeset import TextTable
from experiments.running.store import Store
from experiments.running.units import Unit, run_unit

Tables = Mapping[str, pd.DataFrame]
Styles = Mapping[str, Style]
Drawn = Mapping[str, Canvas | TextTable]


@dataclass(frozen=True)
class Bench:
    """The experiment's data, methods and seeds."""

    source: DataSource | None
    methods: Mapping[str, Step[Any]]
    seeds: range
    store: Store

    @property
    def data(self) -> DataSource:
        if self.source is None:
            raise ValueError("This picture needs `data`.")
        return self.source

    def result(self, method: str, seed: int) -> Any:
        return run_unit(Unit(self.data, seed, self.methods[method]), self.store).result


class Picture(Protocol):
    """A frozen dataclass of settings. Its module imports nothing slow, for quick redrawing.

    With `quick_to_check = True`, `make recheck` compares its tables on the first seed alone.
    """

    def tabulate(self, bench: Bench) -> Tables:
        """These are published, so they must hold no value of a real data set."""

    @staticmethod
    def draw(tables: Tables, styles: Styles) -> Drawn: ...
