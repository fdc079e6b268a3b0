"""Synthetic data that differ from a `Synthetic` source in one respect."""

from dataclasses import dataclass, replace

import numpy as np

from cali import InputError
from data_gen.dataset import LabelledDataset
from data_gen.planting import KINDS, Planter
from data_gen.scm.graphs import sorted_graph
from data_gen.settings import check_choice, check_count, check_number
from data_gen.synthetic import Synthetic


@dataclass(frozen=True)
class Variant:
    base: Synthetic

    def __post_init__(self) -> None:
        if not isinstance(self.base, Synthetic):
            raise InputError(f"base must be a Synthetic source, not {self.base!r}.")

    def check(self) -> None:
        self.base.check()


@dataclass(frozen=True)
class OneKind(Variant):
    """Anomalies of one `kind` alone, in the same share of rows."""

    kind: str = "measurement"

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("kind", self.kind, KINDS)

    def generate(self, seed: int) -> LabelledDataset:
        planter = Planter.of(self.base, seed)
        either = 1 - (1 - planter.law.rate) ** 2
        rates = [[either if kind == self.kind else 0.0] for kind in KINDS]
        return planter.replaced(planter.independent_cells(rates), rates)


@dataclass(frozen=True)
class FixedCauses(Variant):
    """Exactly `n_causes` root causes in each anomalous row. A coin decides the kind of each."""

    n_causes: int = 2

    def __post_init__(self) -> None:
        super().__post_init__()
        check_count("n_causes", self.n_causes, 1)
        check_number("n_causes", self.n_causes, 1, self.base.n_nodes)

    def generate(self, seed: int) -> LabelledDataset:
        planter = Planter.of(self.base, seed)
        rng, (n_rows, n_columns) = planter.rng, planter.noise.shape
        rows = rng.permutation(n_rows) < round(self.base.contamination * n_rows)
        causes = rng.permuted(rows[:, None] & (np.arange(n_columns) < self.n_causes), axis=1)
        heads = rng.random(causes.shape) < 0.5
        return planter.replaced(causes & np.array([heads, ~heads]), causes.mean() / 2)


@dataclass(frozen=True)
class CorrelatedCauses(Variant):
    """A column's mechanistic anomalies come with measurement errors in a random partner column.

    `correlation` is that of the two indicators. The rate of each kind in a cell stays the same.
    """

    correlation: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("correlation", self.correlation, 0, 1)
        check_count("base.n_nodes", self.base.n_nodes, 2)

    def generate(self, seed: int) -> LabelledDataset:
        planter = Planter.of(self.base, seed)
        cells = planter.independent_cells(planter.law.rate)
        ring = planter.rng.permutation(self.base.n_nodes)
        partners = np.roll(ring, 1)[ring.argsort()]
        tied = planter.rng.random(planter.noise.shape) < self.correlation
        cells[0] = np.where(tied, cells[1][:, partners], cells[0])
        return planter.replaced(cells, planter.law.rate)


@dataclass(frozen=True)
class SoftInterventions(Variant):
    """An anomaly adds its shift to the cell's value, which so still depends on its parents."""

    def generate(self, seed: int) -> LabelledDataset:
        planter = Planter.of(self.base, seed)
        return planter.shifted(planter.independent_cells(planter.law.rate), planter.law.rate)


@dataclass(frozen=True)
class UnequalRates(Variant):
    """Each kind in each column has its own rate, log-uniform from `lowest` to `highest`.

    A seed gives the same rates at every number of rows. `base.contamination` is not used.
    """

    lowest: float = 0.002
    highest: float = 0.02

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("lowest", self.lowest, 1e-9, 1)
        check_number("highest", self.highest, self.lowest, 1)

    def generate(self, seed: int) -> LabelledDataset:
        planter = Planter.of(self.base, seed)
        exponents = planter.rng.random((len(KINDS), self.base.n_nodes))
        rates = self.lowest * (self.highest / self.lowest) ** exponents
        return planter.replaced(planter.independent_cells(rates), rates)


@dataclass(frozen=True)
class Confounded(Variant):
    """A model with `n_hidden` more nodes, of which as many, chosen at random, are not recorded.

    The graph is the subgraph of the recorded nodes. Anomalies strike hidden nodes at the same
    rate as the others, and have no label there.
    """

    n_hidden: int = 5

    def __post_init__(self) -> None:
        super().__post_init__()
        check_count("n_hidden", self.n_hidden, 0)

    @property
    def whole(self) -> Synthetic:
        """The source with nothing hidden."""
        n_nodes = self.base.n_nodes + self.n_hidden
        clean_share = (1 - self.base.contamination) ** (n_nodes / self.base.n_nodes)
        return replace(self.base, n_nodes=n_nodes, contamination=1 - clean_share)

    def generate(self, seed: int) -> LabelledDataset:
        simulation = self.whole.simulate(seed)
        whole = simulation.dataset
        kept = slice(self.base.n_nodes)  # columns are in random causal order
        columns = whole.frame.columns[kept]
        return LabelledDataset(
            frame=whole.frame[columns],
            graph=sorted_graph(columns, simulation.scm.graph.subgraph(columns).edges),
            measurement=whole.measurement[:, kept],
            mechanistic=whole.mechanistic[:, kept],
            true_values=whole.true_values[columns],
            rates=whole.rates.loc[columns],
        )
