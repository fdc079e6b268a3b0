import networkx as nx
import numpy as np
import pandas as pd
import pytest

from data_gen.interventions import Study
from data_gen.taxi import Taxi, sampled, taxi_graph, trip_lines
from experiments.pictures.graphs import DataGraphs
from experiments.pictures.strengths import absolute_z_scores
from experiments.pictures.taxi_case import fare_shares, surest

HEADER = (
    "tpep_pickup_datetime,tpep_dropoff_datetime,pickup_latitude,pickup_longitude,dropoff_latitude,"
    "dropoff_longitude,trip_distance,RateCodeID,fare_amount,tip_amount,total_amount"
)


def test_both_methods_give_the_introductory_anomalies_their_kinds(bench, out):
    assert bench("experiment=intro", "profile=paper") == 0
    verdicts = pd.read_csv(out / "intro/points.csv")[["cali_star", "cali_plus_star"]]
    assert verdicts[:2].to_numpy().T.tolist() == [["measurement at Y", "mechanistic at Y"]] * 2


def test_every_edge_of_a_graph_is_laid_out():
    tables = DataGraphs({"taxi": "data_gen.taxi.taxi_graph"}).tabulate(None)
    assert set(tables["edges"].groupby(["cause", "effect"]).groups) == set(taxi_graph().edges)


def test_z_scores_are_of_the_target_against_the_reference():
    tables = {"calm": pd.DataFrame({"a": [1, 3, 5]}), "push": pd.DataFrame({"a": [-1, 9]})}
    scores = absolute_z_scores(
        Study(nx.empty_graph("a", nx.DiGraph), tables, "calm", {"push": "a"})
    )
    assert {name: list(z) for name, z in scores.items()} == {"push → a": [2, 3], "all": [2, 3]}


@pytest.mark.filterwarnings("ignore:.*skipped 1 line")
def test_sampled_trips_are_traced_to_their_lines_past_unusable_ones(tmp_path):
    def trip(line, latitude=40):
        times = "2015-01-01 10:00:00,2015-01-01 10:10:00"
        return f"{times},{latitude},-73,41,-73,1,{1 + line % 2},{52 if line > 7 else 9},{line},60"

    lines = [HEADER, trip(2), "broken,line", "", trip(5, latitude=0), *map(trip, range(6, 12))]
    (tmp_path / "trips.csv").write_text("\n".join(lines) + "\n")
    source = Taxi(str(tmp_path / "trips.csv"), n_rows=7, with_paper_trips=False)
    frame = source.generate(3).frame
    trips = sampled(trip_lines(source), frame, 7, seed=3)
    assert list(trips.line) == list(frame.tip)  # each tip is its line's number
    assert set(trips.line[trips.flat]) == {9, 11}


def test_the_case_study_counts_flags_at_the_fare_and_keeps_no_value():
    trips = pd.DataFrame({"line": [10, 20, 30, 40], "flat": [True, True, True, False]})
    findings = pd.DataFrame(
        [
            (0, "fare", "mechanistic", 1, 2.0, 52, 40),
            (1, "fare", "measurement", 1, 3.0, 52, 26),
            (2, "time", "mechanistic", 1, 9.0, 5, 20),
            (3, "total", "undetermined", 1, 0.0, 5, 1),
        ],
        columns=["row", "column", "kind", "score", "confidence", "observed", "expected"],
    )
    np.testing.assert_allclose([*fare_shares(findings, trips).values()], [2 / 3, 1 / 3, 0, 3])
    assert surest(findings, trips, 1).to_numpy().tolist() == [
        ["measurement", "fare", 3.0, 20, 1.0],
        ["mechanistic", "time", 9.0, 30, -0.75],
    ]
