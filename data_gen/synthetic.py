"""The paper's synthetic benchmark: polynomial SCMs on random graphs."""

from dataclasses import dataclass

import numpy as np

from data_gen.dataset import LabelledDataset
from data_gen.scm.anomalies import AnomalyLaw, cell_rate
from data_gen.scm.graphs import erdos_renyi_dag
from data_gen.scm.mechanisms import Polynomial
from data_gen.scm.model import SCM, draw_mechanisms, draw_noise
from data_gen.scm.noise import Gaussian
from data_gen.settings import check_choice, check_count, check_number


@dataclass(frozen=True)
class Simulation:
    """A data set with the model and the anomaly law that produced it."""

    scm: SCM
    anomaly_law: AnomalyLaw
    dataset: LabelledDataset


@dataclass(frozen=True)
class Synthetic:
    """Rows from a random SCM, with both kinds of anomaly.

    A seed gives the same graph, mechanisms and noise at every strength and contamination.

    Parameters
    ----------
    n_rows, n_nodes : int
        The shape of the table.
    edge_probability : float
        The probability of an edge between two nodes.
    strength : float
        The shift of an anomalous value, in standard deviations of its clean column.
    contamination : float
        The expected share of rows with at least one anomaly.
    padding : float
        A mechanism's clean range, widened by so many standard deviations a side, spans [0, 1].
    two_sided : bool
        Shift up or down at random, instead of always up.
    noise_scale : float
        The standard deviation of the noise. Roots are standard normal.
    bound : float
        Mechanisms saturate at ± this value, since cubics of cubics overflow.

    Examples
    --------
    >>> Synthetic(n_rows=100, n_nodes=4).generate(seed=0).frame.shape
    (100, 4)
    """

    n_rows: int = 2000
    n_nodes: int = 15
    edge_probability: float = 0.3
    strength: float = 4.0
    contamination: float = 0.1
    padding: float = 3.0
    two_sided: bool = False
    noise_scale: float = 0.1
    bound: float = 1e6

    def __post_init__(self) -> None:
        check_count("n_rows", self.n_rows, 2)
        check_count("n_nodes", self.n_nodes, 1)
        check_number("edge_probability", self.edge_probability, 0, 1)
        check_number("strength", self.strength, 0)
        check_number("contamination", self.contamination, 0, 1)
        check_number("padding", self.padding, 0)
        check_choice("two_sided", self.two_sided, (False, True))
        check_number("noise_scale", self.noise_scale, 1e-9)
        check_number("bound", self.bound, 1, 1e100)  # the cube of the bound must be finite

    def check(self) -> None:
        """Synthetic data need no files."""

    def generate(self, seed: int) -> LabelledDataset:
        return self.simulate(seed).dataset

    def simulate(self, seed: int) -> Simulation:
        """Like `generate`, but keep the model behind the data."""
        graph_rng, noise_rng, mechanism_rng, anomaly_rng = np.random.default_rng(seed).spawn(4)
        graph = erdos_renyi_dag(self.n_nodes, self.edge_probability, graph_rng)
        noise_laws = {
            node: Gaussian(self.noise_scale if graph.in_degree(node) else 1.0) for node in graph
        }
        noise = draw_noise(noise_laws, self.n_rows, noise_rng)
        mechanisms = draw_mechanisms(
            graph, Polynomial.draw, noise, mechanism_rng, padding=self.padding, bound=self.bound
        )
        scm = SCM(graph, mechanisms, noise_laws)
        law = AnomalyLaw(
            rate=cell_rate(self.contamination, self.n_nodes),
            shifts=self.strength * scm.propagate(noise).std(),
            two_sided=self.two_sided,
        )
        return Simulation(scm, law, law.inject(scm, noise, anomaly_rng))
