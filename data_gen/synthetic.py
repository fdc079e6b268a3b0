"""SCMs on random graphs. The defaults are the paper's synthetic benchmark."""

from dataclasses import dataclass, replace

import numpy as np

from data_gen.dataset import LabelledDataset
from data_gen.scm.anomalies import AnomalyLaw, cell_rate
from data_gen.scm.families import MECHANISM_FAMILIES
from data_gen.scm.graphs import erdos_renyi_dag
from data_gen.scm.model import SCM, draw_mechanisms, draw_noise
from data_gen.scm.noise import NOISE_FAMILIES
from data_gen.scm.world import World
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
        The standard deviation of the noise. Roots have 1.
    bound : float
        Mechanisms saturate at ± this value, since cubics of cubics overflow.
    mechanism : {"polynomial", "linear", "sigmoid", "sine", "interaction"}
        The family of every mechanism.
    noise : {"gaussian", "laplace", "student", "uniform", "skewed", "lognormal"}
        The family of every node's noise, the roots included.
    heteroscedasticity : float
        From 0, constant noise, to 1, noise that grows with the signal's distance from its mean.
    missing : float
        The probability that a cell is left blank, and without a label.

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
    mechanism: str = "polynomial"
    noise: str = "gaussian"
    heteroscedasticity: float = 0.0
    missing: float = 0.0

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
        check_choice("mechanism", self.mechanism, list(MECHANISM_FAMILIES))
        check_choice("noise", self.noise, list(NOISE_FAMILIES))
        check_number("heteroscedasticity", self.heteroscedasticity, 0, 1)
        check_number("missing", self.missing, 0, 1)

    def check(self) -> None:
        """Synthetic data need no files."""

    def generate(self, seed: int) -> LabelledDataset:
        return self.simulate(seed).dataset

    def simulate(self, seed: int) -> Simulation:
        """Like `generate`, but keep the model behind the data."""
        streams = np.random.default_rng(seed).spawn(5)
        graph_rng, noise_rng, mechanism_rng, anomaly_rng, missing_rng = streams
        graph = erdos_renyi_dag(self.n_nodes, self.edge_probability, graph_rng)
        noise_laws = {
            node: NOISE_FAMILIES[self.noise](self.noise_scale if graph.in_degree(node) else 1.0)
            for node in graph
        }
        noise = draw_noise(noise_laws, self.n_rows, noise_rng)
        mechanisms = draw_mechanisms(
            graph,
            MECHANISM_FAMILIES[self.mechanism],
            noise,
            mechanism_rng,
            padding=self.padding,
            bound=self.bound,
            standardise=self.mechanism != "polynomial",  # the paper's act on raw values
            heteroscedasticity=self.heteroscedasticity,
        )
        scm = SCM(graph, mechanisms, noise_laws)
        law = AnomalyLaw(
            rate=cell_rate(self.contamination, self.n_nodes),
            shifts=self.strength * scm.propagate(noise).std(),
            two_sided=self.two_sided,
        )
        dataset = replace(law.inject(scm, noise, anomaly_rng), world=World(scm, law, self.bound))
        return Simulation(scm, law, dataset.blanked(missing_rng.random(noise.shape) < self.missing))
