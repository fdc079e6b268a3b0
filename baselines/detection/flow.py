"""A normalising flow, built with zuko to the architecture of pzflow, which needs JAX."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from baselines.base import Need, Prediction, Task
from baselines.columns import sorted_values
from baselines.detection.adam import Adam
from baselines.detection.coupling import CouplingFlow
from baselines.seeding import seeded_globals
from cali.inputs.settings import check_count
from cali.runtime.extras import require

HALF_RANGE = 4.0  # the data lie well inside the splines, which act on [-5, 5]


@dataclass(frozen=True)
class Flow:
    """Scores a row by minus its log density under one spline coupling layer for each column."""

    epochs: int = 10
    batch_size: int = 32
    n_bins: int = 16
    hidden_units: int = 128

    def __post_init__(self) -> None:
        for name in ("epochs", "batch_size", "hidden_units"):
            check_count(name, getattr(self, name), least=1)
        check_count("n_bins", self.n_bins, least=2)

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset()

    def run(self, task: Task) -> Prediction:
        torch = require("torch", extra="bench")
        values = sorted_values(task.frame)
        spans = np.ptp(values, axis=0)
        unit = (values - values.min(axis=0)) / np.where(spans > 0, spans, 1.0)
        rows = np.ascontiguousarray(HALF_RANGE * (2 * unit - 1), dtype=np.float32)
        with seeded_globals(task.seed):
            flow = CouplingFlow(self.untrained_layers(rows.shape[1]))
            optimiser = Adam(flow.weights)
            scores_by_epoch = []
            for _ in range(self.epochs):
                for batch in torch.randperm(len(rows)).split(self.batch_size):
                    optimiser.step(flow.gradient(rows[batch.numpy()]))
                scores_by_epoch.append(flow.losses(rows).astype(float))
        return Prediction(row_scores=min(scores_by_epoch, key=np.mean))

    def untrained_layers(self, n_columns: int) -> list[Any]:
        """zuko's layers, with weights drawn from torch's global generator."""
        torch, zuko = require("torch", extra="bench"), require("zuko", extra="bench")
        first_half = torch.arange(n_columns) < n_columns // 2
        return [
            zuko.flows.GeneralCouplingTransform(
                features=n_columns,
                mask=first_half.roll(shift),
                univariate=zuko.transforms.MonotonicRQSTransform,
                shapes=[(self.n_bins,), (self.n_bins,), (self.n_bins - 1,)],
                hidden_features=(self.hidden_units, self.hidden_units),
            )
            for shift in range(n_columns)
        ]
