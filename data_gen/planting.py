"""Anomalies in chosen cells of a simulated table, for sources that depart from `Synthetic`."""

from dataclasses import dataclass
from typing import Self

import networkx as nx
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from data_gen.dataset import LabelledDataset
from data_gen.scm.anomalies import AnomalyLaw
from data_gen.scm.model import SCM, draw_noise
from data_gen.synthetic import Synthetic

KINDS = ("measurement", "mechanistic")


@dataclass(frozen=True)
class Planter:
    """A model, the noise of its rows, and the law of its anomalous values.

    Its methods take `cells`, a mask of kinds × rows × columns, and the `rates` at which the mask
    was drawn, which broadcast to kinds × columns.
    """

    scm: SCM
    noise: pd.DataFrame
    law: AnomalyLaw
    rng: np.random.Generator
    missing: float = 0.0

    @classmethod
    def of(cls, base: Synthetic, seed: int) -> Self:
        """On the clean rows that `base` has at this seed."""
        simulation = base.simulate(seed)
        _, noise_rng, _, anomaly_rng, _ = np.random.default_rng(seed).spawn(5)  # as in `simulate`
        noise = draw_noise(simulation.scm.noise, base.n_rows, noise_rng)
        return cls(simulation.scm, noise, simulation.anomaly_law, anomaly_rng, base.missing)

    @property
    def shape(self) -> tuple[int, int, int]:
        return (len(KINDS), *self.noise.shape)

    def independent_cells(self, rates: ArrayLike) -> NDArray[np.bool_]:
        return self.rng.random(self.shape) < self._by_column(rates)[:, None]

    def replaced(self, cells: NDArray[np.bool_], rates: ArrayLike) -> LabelledDataset:
        """With draws from the shifted marginals in place of the cells' values."""
        errors, forced = (self.law.draw_values(self.scm, len(self.noise), self.rng) for _ in KINDS)
        true_values = self.scm.propagate(self.noise, forced.where(cells[1]))
        return self._labelled(true_values.mask(cells[0], errors), true_values, cells, rates)

    def shifted(self, cells: NDArray[np.bool_], rates: ArrayLike) -> LabelledDataset:
        """With the shifts added to the values that the cells would have had."""
        signs = self.rng.choice([-1, 1], self.shape) if self.law.two_sided else 1
        columns = self.noise.columns
        errors, pushes = cells * signs * self.law.shifts[columns].to_numpy()
        forced = pd.DataFrame(np.nan, self.noise.index, columns)
        # Node by node, since a push added to the noise would be scaled by the node's spread.
        for node in nx.topological_sort(self.scm.graph):
            unpushed = self.scm.propagate(self.noise, forced)[node]
            forced[node] = unpushed + pushes[:, columns.get_loc(node)]
        return self._labelled(forced + errors, forced, cells, rates)

    def _by_column(self, rates: ArrayLike) -> NDArray[np.float64]:
        return np.broadcast_to(np.asarray(rates, float), (len(KINDS), self.noise.shape[1]))

    def _labelled(
        self,
        frame: pd.DataFrame,
        true_values: pd.DataFrame,
        cells: NDArray[np.bool_],
        rates: ArrayLike,
    ) -> LabelledDataset:
        table = pd.DataFrame(self._by_column(rates).T, frame.columns, list(KINDS), copy=True)
        dataset = LabelledDataset(frame, self.scm.graph, cells[0], cells[1], true_values, table)
        return dataset.blanked(self.rng.random(frame.shape) < self.missing)
