"""A structural causal model: a clean conditional and a replacement density for each column."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

import numpy as np

from cali.arrays import Floats, Mask
from cali.inputs.dag import DAG


class Mechanism(Protocol):
    """The clean conditional p(x | parents). `parents` has one line for each x."""

    def log_density(self, x: Floats, parents: Floats) -> Floats: ...

    def quantile(self, levels: Floats, parents: Floats) -> Floats: ...


class Replacement(Protocol):
    """The density q(x) of the values that anomalies put in a column."""

    def log_density(self, x: Floats) -> Floats: ...

    def quantile(self, levels: Floats) -> Floats: ...


MechanismType_co = TypeVar("MechanismType_co", bound=Mechanism, covariant=True)
ReplacementType_co = TypeVar("ReplacementType_co", bound=Replacement, covariant=True)


@dataclass(frozen=True)
class SCM(Generic[MechanismType_co, ReplacementType_co]):
    """Mechanisms and replacement densities in the DAG's order, as are the columns of `values`."""

    dag: DAG
    mechanisms: Sequence[MechanismType_co]
    replacements: Sequence[ReplacementType_co]

    def log_conditionals(self, values: Floats) -> Floats:
        """log p_j(x_j | parents) for every cell."""
        return np.column_stack(
            [
                mechanism.log_density(values[:, j], values[:, self.dag.parents[j]])
                for j, mechanism in enumerate(self.mechanisms)
            ]
        )

    def log_replacements(self, values: Floats) -> Floats:
        """log q_j(x_j) for every cell."""
        return np.column_stack(
            [q.log_density(values[:, j]) for j, q in enumerate(self.replacements)]
        )

    def medians(self, values: Floats, replace: Mask) -> Floats:
        """Each cell's median given its parents, which take their own median where `replace`."""
        values, medians = values.copy(), np.empty_like(values)
        half = np.full(len(values), 0.5)
        for j, mechanism in enumerate(self.mechanisms):
            medians[:, j] = mechanism.quantile(half, values[:, self.dag.parents[j]])
            values[:, j] = np.where(replace[:, j], medians[:, j], values[:, j])
        return medians
