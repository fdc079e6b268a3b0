"""The comparisons with the authors' package and with dodiscover."""

import numpy as np
import pandas as pd
import pytest

from baselines.base import Prediction
from baselines.discovery.cam import CAM, cam_order
from baselines.discovery.nogam import NoGAM
from experiments.pictures.agreement import agreement
from experiments.pictures.learners import order_and_edges


def test_agreement_of_a_small_example():
    scores = np.array([[1.0, 2.0], [3.0, 4.0], [5.0, 6.0]])
    kinds = np.array([["clean", "clean"], ["measurement", "clean"], ["clean", "mechanistic"]])
    other_kinds = np.array([["clean", "mechanistic"], ["mechanistic", "clean"], kinds[2]])
    other = Prediction(scores=np.vstack([scores[:2], [6.0, 5.0]]), kinds=other_kinds)
    found = agreement(Prediction(scores=scores, kinds=kinds), other, np.array([False, True, True]))
    assert found == pytest.approx(
        {
            "correlation": 1 - 12 / 210,
            "anomalous_correlation": 0.8,
            "same_top_cell": 0.5,
            "same_flags": 2 / 3,
            "same_kind": 0.5,
        }
    )


def test_the_order_read_from_an_unpruned_graph_is_the_learners():
    values = np.random.default_rng(1).normal(size=(150, 4))  # no edges, so pruning hides the order
    assert order_and_edges(CAM(), values, 0)[0] == cam_order(values)
    shuffled = np.random.default_rng(0).permutation(values)
    assert order_and_edges(NoGAM(), values, 0)[0] == NoGAM().causal_order(shuffled)


def test_a_picture_goes_on_without_an_absent_method(bench, out, monkeypatch, tmp_path, capsys):
    monkeypatch.setenv("CALI_AUTHORS_PYTHON", str(tmp_path / "absent"))
    assert bench("experiment=authors_agreement", "seeds=1") == 0
    assert "Skipped authors_star" in capsys.readouterr().out
    table = pd.read_csv(out / "authors_agreement" / "agreement.csv")
    assert list(table.second) == ["cali_pygam_star"]
    assert bench("experiment=authors_agreement", "only=[cali_star,authors_star]") != 0
