import os
from pathlib import Path

import networkx as nx
import pytest

from cali import InputError
from data_gen.chambers import Chambers, light_tunnel_graph
from data_gen.sachs import Sachs, consensus_graph
from data_gen.taxi import Taxi


def needs_data(folder: str) -> pytest.MarkDecorator:
    root = os.environ.get("CALI_DATA_DIR")
    present = bool(root) and (Path(root) / folder).is_dir()
    return pytest.mark.skipif(not present, reason=f"CALI_DATA_DIR has no folder {folder}")


@pytest.mark.parametrize(
    ("graph", "size"), [(light_tunnel_graph(), (20, 39)), (consensus_graph(), (11, 17))]
)
def test_graphs_are_acyclic_and_of_the_published_size(graph, size):
    assert (len(graph), graph.number_of_edges()) == size
    assert nx.is_directed_acyclic_graph(graph)


@needs_data("chambers")
@pytest.mark.parametrize("level", ["mid", "strong"])
def test_chambers_has_seven_anomalies_of_each_kind_at_fourteen_targets(level):
    source = Chambers(level)
    source.check()
    data = source.generate(0)
    assert data.frame.shape == (2098, 20)
    for labels in (data.measurement, data.mechanistic):
        assert sorted(labels.sum(axis=0)) == [0] * 6 + [7] * 14


@needs_data("chambers")
def test_each_strong_intervention_moves_its_target():
    study = Chambers("strong").study()
    for name, target in study.targets.items():
        reference = study.tables[study.reference][target]
        assert abs(study.tables[name][target].mean() - reference.mean()) > reference.std()


@needs_data("sachs")
@pytest.mark.parametrize("target", ["PIP2", "P38"])
def test_sachs_has_five_anomalies_of_each_kind_for_each_condition(target):
    source = Sachs(psitect_target=target)
    source.check()
    data = source.generate(0)
    counts = (data.rates["mechanistic"] * 888).round()
    assert data.frame.shape == (888, 11)
    assert dict(counts[counts > 0]) == {
        "Akt": 5,
        "PKC": 10,
        target: 5,
        "Mek": 5,
        "PIP3": 5,
        "PKA": 5,
    }


def test_mistyped_settings_list_the_choices():
    with pytest.raises(InputError, match="mid, strong"):
        Chambers(level="medium")
    with pytest.raises(InputError, match="PIP2, P38"):
        Sachs(psitect_target="p38")


@needs_data("chambers")
def test_chambers_without_anomalies_is_a_sample_of_the_reference():
    source = Chambers(n_anomalies=0)
    data, study = source.generate(0), source.study()
    reference = study.tables[study.reference][data.frame.columns].astype(float)
    assert len(data.frame.merge(reference.drop_duplicates())) == len(data.frame) == 2000
    assert not data.root_causes.any()


@needs_data("taxi")
@pytest.mark.filterwarnings("ignore:.*skipped")
def test_taxi_trips_are_seldom_shorter_than_their_air_distance():
    trips = Taxi().generate(0).frame
    assert trips.shape == (5006, 6)
    assert 1.1 < (trips.distance / trips.air_distance).median() < 1.5
