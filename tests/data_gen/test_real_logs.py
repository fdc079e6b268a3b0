import hashlib
import os

import networkx as nx
import numpy as np
import pytest

from cali import InputError
from data_gen.logs import published
from data_gen.logs.labelling import separate
from data_gen.logs.logan import Logan
from data_gen.logs.petshop import PetShop, among
from data_gen.logs.skab import Skab
from data_gen.logs.tennessee_eastman import TennesseeEastman

real = pytest.mark.skipif(not os.environ.get("CALI_DATA_DIR"), reason="set CALI_DATA_DIR")


def test_files_of_one_name_are_downloaded_once_each_and_checked(server, monkeypatch):
    monkeypatch.setitem(published.ADDRESSES, "skab", f"http://127.0.0.1:{server.server_port}/data")
    server.content = b"a log"
    monkeypatch.setitem(
        published.CHECKSUMS, "skab/valve1/0.csv", hashlib.md5(server.content).hexdigest()
    )
    assert [published.fetch("skab/valve1/0.csv").read_bytes() for _ in range(2)] == [b"a log"] * 2
    assert server.requests == ["/data/valve1/0.csv"]
    with pytest.raises(InputError, match="Could not download"):
        published.fetch("skab/valve2/0.csv")


@pytest.mark.parametrize("source", [TennesseeEastman, Skab, PetShop, Logan])
def test_missing_files_and_an_unknown_half_are_named(source, tmp_path, monkeypatch):
    monkeypatch.setenv("CALI_DATA_DIR", str(tmp_path))
    with pytest.raises(InputError, match="is missing"):
        source().check()
    with pytest.raises(InputError, match="half"):
        source(half="test")


def test_a_path_through_silent_services_becomes_an_edge():
    assert list(among(nx.path_graph("abcde", nx.DiGraph), "ade").edges) == [("a", "d"), ("d", "e")]


@real
@pytest.mark.parametrize(
    ("source", "tuning", "held_out"),
    [(TennesseeEastman, 11, 10), (Skab, 17, 17), (PetShop, 16, 36), (Logan, 1, 2)],
)
def test_the_halves(source, tuning, held_out):
    for half, expected in {"tuning": [False] * tuning, "held_out": [True] * held_out}.items():
        assert [it.held_out for it in source(half=half).generate(0).recordings] == expected


@real
def test_a_process_fault_starts_at_row_160():
    data = TennesseeEastman(faults=(6,)).generate(0)  # the feed of A is lost
    assert data.recordings[0].reference.shape == (500, 52)
    np.testing.assert_array_equal(data.anomalous_rows, data.frame.XMEAS_1 < 0.05)


@real
def test_a_planted_fault_changes_its_100_cells_alone():
    logs = list(separate(TennesseeEastman("planted", "held_out").generate(0)))
    assert len(logs) == 44
    for log in logs:
        assert log.measurement.sum(axis=0).max() == log.measurement.sum() == 100
        assert not ((log.frame != log.true_values).to_numpy() & ~log.measurement).any()
    offset = (logs[0].frame - logs[0].true_values).XMEAS_2.abs().max()
    assert offset == pytest.approx(3 * logs[0].recordings[0].reference.XMEAS_2.std())


@real
def test_skab_keeps_its_labels_from_the_methods():
    data = Skab().generate(0)
    assert data.frame.shape == (23_801, 8) and data.anomalous_rows.sum() == 12_771
    assert {it.reference.shape for it in data.recordings} == {(400, 8)}


@real
def test_every_cause_of_an_incident_reaches_its_target():
    for log in separate(PetShop().generate(0)):
        (cause,) = log.frame.columns[log.mechanistic.any(axis=0)]
        assert nx.has_path(log.graph, cause, log.recordings[0].target)


@real
def test_only_observed_cells_of_the_river_are_labelled():
    data = Logan().generate(0)
    assert data.measurement.sum() == 21_831
    assert not (data.measurement & data.frame.isna().to_numpy()).any()
    assert not (data.frame == -9999).any(axis=None)
