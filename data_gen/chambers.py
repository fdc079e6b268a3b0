"""The light tunnel of the Causal Chambers (Gamella, Peters and Bühlmann, 2025; CC BY 4.0)."""

from dataclasses import dataclass
from itertools import chain, product

import networkx as nx

from data_gen.archive import Archive
from data_gen.dataset import LabelledDataset
from data_gen.interventions import Study
from data_gen.scm.graphs import sorted_graph
from data_gen.settings import check_choice, check_count

ARCHIVE = Archive(
    folder="chambers",
    url="https://causalchamber.s3.eu-central-1.amazonaws.com/downloadables/"
    "lt_interventions_standard_v1.zip",
    md5="476664d024f88e8b7640998bb5e9ee33",
)
REFERENCE = "uniform_reference"
COLOURS = ("red", "green", "blue")
POLARISERS = ("pol_1", "pol_2")
LIGHT_SENSORS = ("ir_1", "ir_2", "ir_3", "vis_1", "vis_2", "vis_3")

# An intervention on a sensor's exposure time or reference voltage changes that sensor's mechanism.
TARGETS = {
    **{name: name for name in COLOURS + POLARISERS},
    **{f"t_{sensor}": sensor for sensor in LIGHT_SENSORS},
    "v_angle_1": "angle_1",
    "v_angle_2": "angle_2",
    "v_c": "current",
}


def light_tunnel_graph() -> nx.DiGraph:
    edges = [
        *product(COLOURS, ("current", *LIGHT_SENSORS)),
        *product(POLARISERS, ("ir_3", "vis_3")),
        *zip(POLARISERS, ("angle_1", "angle_2"), strict=True),
    ]
    for position in (1, 2, 3):
        leds, sensors = (f"l_{position}1", f"l_{position}2"), (f"ir_{position}", f"vis_{position}")
        edges += product(leds, sensors)
    return sorted_graph(set(chain(*edges)), edges)


@dataclass(frozen=True)
class Chambers:
    """Reference rows of the light tunnel, contaminated from 14 interventions.

    Parameters
    ----------
    level : {"mid", "strong"}
        The strength of the interventions.
    n_reference_rows : int
        How many undisturbed rows to sample.
    n_anomalies : int
        Anomalies of each kind for each intervention.
    """

    level: str = "mid"
    n_reference_rows: int = 2000
    n_anomalies: int = 7

    def __post_init__(self) -> None:
        check_choice("level", self.level, ("mid", "strong"))
        check_count("n_reference_rows", self.n_reference_rows, 1)
        check_count("n_anomalies", self.n_anomalies, 0)

    def check(self) -> None:
        self.study().check_size(self.n_reference_rows, self.n_anomalies)

    def generate(self, seed: int) -> LabelledDataset:
        return self.study().contaminate(self.n_reference_rows, self.n_anomalies, seed)

    def study(self) -> Study:
        targets = {f"uniform_{name}_{self.level}": column for name, column in TARGETS.items()}
        return Study(light_tunnel_graph(), ARCHIVE.read([REFERENCE, *targets]), REFERENCE, targets)
