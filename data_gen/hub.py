"""The degree study: anomalies at one node, which has as many parents as children."""

from dataclasses import dataclass

import numpy as np

from data_gen.dataset import LabelledDataset
from data_gen.planting import Planter
from data_gen.scm.anomalies import AnomalyLaw
from data_gen.scm.graphs import sorted_graph
from data_gen.scm.mechanisms import Polynomial
from data_gen.scm.model import SCM, draw_mechanisms, draw_noise
from data_gen.scm.noise import Gaussian
from data_gen.settings import check_count, check_number
from data_gen.synthetic import Synthetic


@dataclass(frozen=True)
class Hub:
    """`degree` roots → the hub → `degree` sinks, with the default mechanisms of `Synthetic`.

    The hub has `n_anomalies` of each kind, in different rows. No other node has any.

    Examples
    --------
    >>> Hub(degree=2).generate(seed=0).frame.shape
    (2000, 5)
    """

    degree: int = 1
    n_rows: int = 2000
    n_anomalies: int = 20
    strength: float = 4.0

    def __post_init__(self) -> None:
        check_count("degree", self.degree, 1)
        check_count("n_rows", self.n_rows, 2)
        check_count("n_anomalies", self.n_anomalies, 0)
        check_number("n_anomalies", self.n_anomalies, 0, self.n_rows // 2)
        check_number("strength", self.strength, 0)

    def check(self) -> None:
        """Nothing is read from files."""

    def generate(self, seed: int) -> LabelledDataset:
        rng, usual = np.random.default_rng(seed), Synthetic()
        hub, *others = names = [f"x{number}" for number in rng.permutation(2 * self.degree + 1)]
        roots, sinks = others[: self.degree], others[self.degree :]
        graph = sorted_graph(names, [(root, hub) for root in roots] + [(hub, s) for s in sinks])
        laws = {node: Gaussian(1.0 if node in roots else usual.noise_scale) for node in graph}
        noise = draw_noise(laws, self.n_rows, rng)
        mechanisms = draw_mechanisms(
            graph, Polynomial.draw, noise, rng, padding=usual.padding, bound=usual.bound
        )
        scm = SCM(graph, mechanisms, laws)
        rate = self.n_anomalies / self.n_rows
        law = AnomalyLaw(rate, self.strength * scm.propagate(noise).std(), two_sided=False)

        planter = Planter(scm, noise, law, rng)
        cells, at_hub = np.zeros(planter.shape, bool), noise.columns == hub
        rows = rng.choice(self.n_rows, (2, self.n_anomalies), replace=False)
        cells[[[0], [1]], rows] = at_hub
        return planter.replaced(cells, rate * at_hub)
