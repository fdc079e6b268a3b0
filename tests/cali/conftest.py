from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from cali.inputs.dag import DAG
from cali.model.scm import SCM


@dataclass(frozen=True)
class LinearGaussian:
    weights: np.ndarray
    sd: float

    def log_density(self, x, parents):
        return stats.norm.logpdf(x, parents @ self.weights, self.sd)

    def quantile(self, levels, parents):
        return stats.norm.ppf(levels, parents @ self.weights, self.sd)


@dataclass(frozen=True)
class GaussianReplacement:
    mean: float
    sd: float

    def log_density(self, x):
        return stats.norm.logpdf(x, self.mean, self.sd)

    def quantile(self, levels):
        return stats.norm.ppf(levels, self.mean, self.sd)


@pytest.fixture
def diamond():
    """A linear-Gaussian SCM with a -> b, c -> d, whose likelihoods have a closed form."""
    dag = DAG.over("abcd", [("a", "b"), ("a", "c"), ("b", "d"), ("c", "d")])
    weights = [[], [0.9], [-0.7], [0.8, 0.6]]
    sds = [1.0, 0.7, 0.9, 0.8]
    mechanisms = [LinearGaussian(np.array(w), sd) for w, sd in zip(weights, sds, strict=True)]
    return SCM(dag, mechanisms, [GaussianReplacement(1.0, 4.0)] * 4)


@pytest.fixture
def chain_edges():
    return [("a", "b"), ("b", "c"), ("c", "d")]


@pytest.fixture
def chain():
    """A chain with a measurement error at (10, b), a shift at (20, b) and a sink's at (30, d)."""
    noise = np.random.default_rng(0).normal(size=(600, 4)) * [1, 0.3, 0.3, 0.3]
    noise[20, :2] = 0.5, 4.5
    noise[30, 3] = 4
    frame = pd.DataFrame(noise.cumsum(axis=1), columns=list("abcd"))
    frame.loc[10, "b"] += 4
    return frame
