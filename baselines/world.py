"""What `Need.WORLD` grants: the generator of a synthetic table, without the table's labels."""

from typing import Protocol

import networkx as nx
import numpy as np
import pandas as pd
from numpy.typing import NDArray


class World(Protocol):
    @property
    def graph(self) -> nx.DiGraph: ...

    @property
    def rate(self) -> float:
        """The probability of each kind of anomaly in a cell."""

    @property
    def bound(self) -> float:
        """Signals saturate at ± this value."""

    def signal(self, node: str, parents: NDArray[np.float64]) -> NDArray[np.float64]:
        """A node's mean before saturation, given rows of its parents, sorted by name."""

    def gaussian_sd(self, node: str) -> float | None:
        """The standard deviation of a node's noise; None unless it is Gaussian and constant."""

    def draw_clean(self, n_rows: int, rng: np.random.Generator) -> pd.DataFrame: ...

    def draw_anomalous(self, n_rows: int, rng: np.random.Generator) -> pd.DataFrame:
        """Values that an anomaly might put in each column."""
