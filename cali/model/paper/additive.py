"""The paper's model: additive noise mechanisms, and uniform replacement."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cali.arrays import Floats
from cali.inputs.dag import DAG
from cali.model.paper.kde import NoiseModel, make_noise_model
from cali.model.paper.regressors import Regressor, make_regressor
from cali.model.scm import SCM


@dataclass(frozen=True)
class AdditiveMechanism:
    """x = f(parents) + noise. A root has no regressor: it is all noise."""

    regressor: Regressor | None
    noise: NoiseModel

    def predict(self, parents: Floats) -> Floats:
        if self.regressor is None or len(parents) == 0:
            return np.zeros(len(parents))
        return np.ravel(self.regressor.predict(parents))

    def log_density(self, x: Floats, parents: Floats) -> Floats:
        return self.noise.log_density(x - self.predict(parents))

    def quantile(self, levels: Floats, parents: Floats) -> Floats:
        return self.predict(parents) + self.noise.quantile(levels)

    @cached_property
    def log_peak(self) -> float:
        """The highest log density that any value can have."""
        candidates = self.noise.quantile(np.linspace(0.0005, 0.9995, 1000))
        return float(self.noise.log_density(candidates).max())


@dataclass(frozen=True)
class Uniform:
    """Uniform on a column's range. A new value outside it gets the same density, not zero."""

    low: float
    width: float

    @classmethod
    def over(cls, values: Floats) -> Uniform:
        return cls(float(values.min()), float(np.ptp(values) or abs(values[0]) or 1.0))

    def log_density(self, x: Floats) -> Floats:
        return np.full(x.shape, -np.log(self.width))

    def quantile(self, levels: Floats) -> Floats:
        return self.low + self.width * levels


def fit_additive_scm(
    dag: DAG, values: Floats, regressor: str | Regressor, noise_model: NoiseModel | None
) -> SCM[AdditiveMechanism, Uniform]:
    mechanisms = []
    for j, parents in enumerate(dag.parents):
        x, inputs = values[:, j], values[:, parents]
        fitted = make_regressor(regressor)
        if parents:
            fitted.fit(inputs, x)
        mechanism = AdditiveMechanism(fitted if parents else None, make_noise_model(noise_model))
        mechanism.noise.fit(x - mechanism.predict(inputs))
        mechanisms.append(mechanism)
    return SCM(dag, mechanisms, [Uniform.over(x) for x in values.T])
