"""Protein signalling in immune cells (Sachs, Perez, Pe'er, Lauffenburger and Nolan, 2005)."""

from dataclasses import dataclass
from itertools import chain

import networkx as nx

from data_gen.archive import Archive
from data_gen.dataset import LabelledDataset
from data_gen.interventions import Study
from data_gen.scm.graphs import sorted_graph
from data_gen.settings import check_choice, check_count

ARCHIVE = Archive(
    folder="sachs",
    url="https://zenodo.org/records/7681811/files/sachs.zip",
    md5="d50ccd7f88bb3705bcf6eda3978bcc41",
)
REFERENCE = "cd3cd28"
TARGETS = {
    "cd3cd28_aktinhib": "Akt",
    "cd3cd28_g0076": "PKC",
    "cd3cd28_psitect": "PIP2",
    "cd3cd28_u0126": "Mek",
    "cd3cd28_ly": "PIP3",
    "pma": "PKC",
    "b2camp": "PKA",
}
CHILDREN = {
    "Plcg": ("PIP2", "PKC"),
    "PIP2": ("PKC", "PIP3"),
    "PIP3": ("Akt",),
    "PKC": ("Jnk", "P38", "Raf", "Mek"),
    "PKA": ("P38", "Raf", "Akt", "Mek", "Erk", "Jnk"),
    "Raf": ("Mek",),
    "Mek": ("Erk",),
}


def consensus_graph() -> nx.DiGraph:
    edges = [(parent, child) for parent, children in CHILDREN.items() for child in children]
    return sorted_graph(set(chain(*edges)), edges)


@dataclass(frozen=True)
class Sachs:
    """All cells of the reference condition, contaminated from seven interventions.

    Parameters
    ----------
    psitect_target : {"PIP2", "P38"}
        The root cause under psitectorigenin. It acts on PIP2; the paper's numbers assume P38.
    n_anomalies : int
        Anomalies of each kind for each intervention.
    """

    psitect_target: str = "PIP2"
    n_anomalies: int = 5

    def __post_init__(self) -> None:
        check_choice("psitect_target", self.psitect_target, ("PIP2", "P38"))
        check_count("n_anomalies", self.n_anomalies, 0)

    def check(self) -> None:
        study = self.study()
        study.check_size(len(study.tables[REFERENCE]), self.n_anomalies)

    def generate(self, seed: int) -> LabelledDataset:
        study = self.study()
        return study.contaminate(len(study.tables[REFERENCE]), self.n_anomalies, seed)

    def study(self) -> Study:
        targets = TARGETS | {"cd3cd28_psitect": self.psitect_target}
        return Study(consensus_graph(), ARCHIVE.read([REFERENCE, *targets]), REFERENCE, targets)
