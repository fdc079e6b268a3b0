"""Everything behind a synthetic table, in the form that the true-model ceiling asks for."""

from dataclasses import dataclass

import networkx as nx
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from data_gen.scm.anomalies import AnomalyLaw
from data_gen.scm.mechanisms import Rescaled, spread_of
from data_gen.scm.model import SCM
from data_gen.scm.noise import Gaussian


@dataclass(frozen=True)
class World:
    """A model and its anomaly law. `baselines.world.World` says what each member means."""

    scm: SCM
    law: AnomalyLaw
    bound: float

    @property
    def graph(self) -> nx.DiGraph:
        return self.scm.graph

    @property
    def rate(self) -> float:
        return self.law.rate

    def signal(self, node: str, parents: NDArray[np.float64]) -> NDArray[np.float64]:
        mechanism = self.scm.mechanisms[node]
        return (mechanism.unbounded if isinstance(mechanism, Rescaled) else mechanism)(parents)

    def gaussian_sd(self, node: str) -> float | None:
        noise, spread = self.scm.noise[node], spread_of(self.scm.mechanisms[node])
        return noise.scale if isinstance(noise, Gaussian) and spread is None else None

    def draw_clean(self, n_rows: int, rng: np.random.Generator) -> pd.DataFrame:
        return self.scm.sample(n_rows, rng)

    def draw_anomalous(self, n_rows: int, rng: np.random.Generator) -> pd.DataFrame:
        return self.law.draw_values(self.scm, n_rows, rng)
