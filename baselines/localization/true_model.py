"""The ceiling on synthetic data: CALI+'s posterior under the generator's own model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

from baselines.base import Need, Prediction, Task
from baselines.localization.explanation import as_posterior_prediction
from baselines.world import World
from cali import CALIPlus, InputError
from cali.arrays import Floats
from cali.inference.rates import Rates
from cali.inputs.dag import DAG
from cali.inputs.settings import check_count
from cali.model.curves.predictor import Axis, Predictor, Term
from cali.model.densities.noise_mixture import Mixture
from cali.model.densities.replacement import GRID, PRIOR, STEP, Sites, TabulatedReplacement
from cali.model.encodings.columns import Column
from cali.model.encodings.support import Support
from cali.model.mechanisms.flexible import FlexibleMechanism
from cali.model.scm import SCM

KNOT_COUNTS = (4, 16, 64, 256, 1024)  # four reproduce a cubic everywhere
TOLERANCE = 1e-3  # of each curve, in standard deviations of the child's noise
FLOOR = 1e-5  # the share of q that is spread everywhere, since draws miss the far tails
N_PROBES = 200


@dataclass(frozen=True)
class TrueModel:
    """Fits nothing. `n_draws` of the anomaly law give the replacement densities."""

    n_draws: int = 100_000

    def __post_init__(self) -> None:
        check_count("n_draws", self.n_draws, least=1000)

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset({Need.WORLD})

    def run(self, task: Task) -> Prediction:
        model = self.model(task.given(Need.WORLD), list(task.frame.columns), task.seed)
        return as_posterior_prediction(model.explain(task.frame))

    def model(self, world: World, names: Sequence[str], seed: int) -> CALIPlus:
        """The world as a `CALIPlus`, if its mechanisms are additive and its noise is Gaussian."""
        rng = np.random.default_rng(seed)
        clean = world.draw_clean(self.n_draws // 10, rng)
        anomalous = world.draw_anomalous(self.n_draws, rng)
        dag = DAG.over(names, world.graph)
        order = [str(name) for name in dag.names]
        # Columns are scaled but not centred: both models saturate symmetrically about 0.
        translation = _Translation(world, order, clean.std(), pd.concat([clean, anomalous]))
        axes = {name: translation.axis(name) for name in order}
        scm = SCM(
            dag,
            [translation.mechanism(name, axes) for name in order],
            [_tabulated(anomalous[name].to_numpy() / translation.scales[name]) for name in order],
        )
        columns = [Column(None, 0.0, sd, np.zeros(0), True, 0.0) for sd in clean[order].std()]
        rates = Rates.even(dag.sinks, world.rate)
        return CALIPlus(world.graph, n_jobs=1).adopt(names, columns, scm, rates)


@dataclass(frozen=True)
class _Translation:
    """A world's mechanisms as piecewise cubics, with each column divided by its scale."""

    world: World
    order: list[str]
    scales: pd.Series
    draws: pd.DataFrame

    def axis(self, parent: str) -> Axis:
        """The fewest knots on which splines follow the parent's effect on every child."""
        low, high = self.draws[parent].agg(["min", "max"]) / self.scales[parent]
        margin = (high - low) / 4
        for n_knots in KNOT_COUNTS:
            knots = np.linspace(low - margin, high + margin, n_knots)
            between = np.linspace(knots[0], knots[-1], 4 * n_knots)
            errors = (
                (self._spline(child, parent, knots)(between) - self._effect(child, parent, between))
                / self._noise_sd(child)
                for child in self.world.graph.successors(parent)
            )
            if all(np.abs(error).max() < TOLERANCE for error in errors):
                return Axis(knots, unit=np.inf)
        raise InputError(f"The true model cannot follow the effects of {parent} with splines.")

    def mechanism(self, node: str, axes: dict[str, Axis]) -> FlexibleMechanism:
        parents = [name for name in self.order if self.world.graph.has_edge(name, node)]
        terms = tuple(
            Term((k,), (_curve(self._spline(node, parent, axes[parent].knots)),))
            for k, parent in enumerate(parents)
        )
        # Each effect includes the signal at the origin, which must count only once.
        at_origin = self._signal(node, np.zeros((1, len(parents))))[0]
        mechanism = FlexibleMechanism(
            support=Support(),
            axes=tuple(axes[parent] for parent in parents),
            location=Predictor((1 - len(parents)) * at_origin, terms),
            log_scale=Predictor(np.log(self._noise_sd(node))),
            noise=Mixture.gaussian(),
            drifts=np.zeros(len(parents)),
            limit=self.world.bound / self.scales[node],
        )
        probes = self.draws.iloc[:N_PROBES]
        summed = mechanism.location(mechanism.axes, (probes / self.scales)[parents].to_numpy())
        error = np.abs(summed - self._signal(node, probes[sorted(parents)].to_numpy())).max()
        if error > 2 * TOLERANCE * (len(parents) + 1) * self._noise_sd(node):
            raise InputError(
                f"The true model needs additive mechanisms, but the parents of {node} interact."
            )
        return mechanism

    def _signal(self, node: str, parents: Floats) -> Floats:
        return self.world.signal(node, parents) / self.scales[node]

    def _effect(self, child: str, parent: str, z: Floats) -> Floats:
        """The child's signal along one parent, with the others at 0."""
        chosen = [name == parent for name in sorted(self.world.graph.predecessors(child))]
        return self._signal(child, np.outer(z * self.scales[parent], chosen))

    def _spline(self, child: str, parent: str, knots: Floats) -> CubicSpline:
        return CubicSpline(knots, self._effect(child, parent, knots))

    def _noise_sd(self, node: str) -> float:
        sd = self.world.gaussian_sd(node)
        if sd is None:
            raise InputError(
                f"The true model needs Gaussian noise of constant spread, which {node} lacks."
            )
        return float(sd / self.scales[node])


def _curve(spline: CubicSpline) -> Floats:
    """In the layout of `curves.splines`, with the outer cubics continued as the tails."""
    starts = np.r_[spline.x[0], spline.x]
    return np.column_stack([spline(starts, k) / factor for k, factor in enumerate((1, 1, 2, 6))])


def _tabulated(draws: Floats) -> TabulatedReplacement:
    sites = Sites.of(np.zeros(len(draws), dtype=np.int64), draws)
    masses = np.bincount(sites.below, 1 - sites.fraction, len(GRID))
    masses += np.bincount(sites.below + 1, sites.fraction, len(GRID))
    density = masses / (len(draws) * STEP)
    return TabulatedReplacement(Support(), density + FLOOR * (PRIOR - density))
