"""The authors' package as a peer. A stand-in with its interface takes its place."""

import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from baselines.base import Need, Task
from baselines.peers.authors import ENVIRONMENT, Authors, dodiscover

ROOT = Path(__file__).parents[2]
STAND_IN = {
    "cali.py": "THEIRS = True",
    "measurement_mechanistic_rca.py": """
from types import SimpleNamespace
import numpy as np
from cali import THEIRS

class MeasurementMechanisticRCA:
    def fit_explain(self, data, dag):
        print("chatter")
        if len(data) < 3:
            raise ValueError("too few rows")
        assert list(dag.predecessors(0)) == [1, 2]
        assignment = {
            0: {"measurement": {1: {}}, "uncertain": {0: {}}, "sample_cost": 1.0},
            2: {"mechanistic": {2: {}}, "measurement": {}},
        }
        scores = data + np.random.random() / 10
        return SimpleNamespace(feature_scores=scores, assignment=assignment)
""",
    "dodiscover.py": """
from types import SimpleNamespace
from unittest.mock import Mock as make_context
import networkx as nx
import numpy as np

class CAM:
    def learn_graph(self, table, context):
        self.order_ = list(np.argsort(table.to_numpy()[0]))
        self.graph_ = nx.path_graph(self.order_, nx.DiGraph)

toporder = SimpleNamespace(CAM=CAM)
""",
}
FRAME = pd.DataFrame(np.arange(9.0).reshape(3, 3), columns=["c", "a", "b"])
GRAPH = nx.DiGraph([("c", "a"), ("b", "a")])


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    folder = tmp_path_factory.mktemp("authors")
    for name, text in STAND_IN.items():
        (folder / name).write_text(text)
    path = folder / "python"
    # The stand-in comes last, as installed packages do, so an inherited path would shadow it.
    search = f"${{PYTHONPATH:+$PYTHONPATH:}}{folder}"
    path.write_text(f'#!/bin/sh\nPYTHONPATH="{search}" exec "{sys.executable}" "$@"\n')
    path.chmod(0o700)
    return path


@pytest.fixture(autouse=True)
def stand_in(python, monkeypatch):
    if sys.platform == "win32":
        pytest.skip("the stand-in is a shell script")
    monkeypatch.setenv(ENVIRONMENT.variable, str(python))
    monkeypatch.setenv("PYTHONPATH", str(ROOT))  # both lead to our `cali`
    monkeypatch.chdir(ROOT)


def run(frame=FRAME, seed=2**40):
    return Authors().run(Task(frame, seed, {Need.GRAPH: GRAPH}))


def test_the_answer_comes_back_in_the_tables_order_and_our_words():
    prediction = run()
    np.testing.assert_allclose(prediction.scores, FRAME, atol=0.1)
    assert prediction.kinds.tolist() == [
        ["clean", "undetermined", "measurement"],
        ["clean", "clean", "clean"],
        ["mechanistic", "clean", "clean"],
    ]
    np.testing.assert_array_equal(prediction.flagged, prediction.kinds != "clean")


def test_the_seed_decides_its_random_numbers():
    assert run().scores[0, 0] == run().scores[0, 0] != run(seed=1).scores[0, 0]


def test_its_error_is_reported_and_the_next_request_is_answered():
    with pytest.raises(RuntimeError, match="too few rows"):
        run(FRAME[:2])
    assert run().flagged.sum() == 3


def test_dodiscover_gives_an_order_and_edges():
    assert dodiscover("CAM", np.array([[3.0, 1.0, 2.0]])) == ([1, 2, 0], {(1, 2), (2, 0)})


def test_an_absent_environment_says_how_to_make_it(monkeypatch, tmp_path):
    assert Authors().why_unavailable() is None
    monkeypatch.setenv(ENVIRONMENT.variable, str(tmp_path / "absent"))
    assert "make authors" in Authors().why_unavailable()
    with pytest.raises(FileNotFoundError, match="CALI_AUTHORS_PYTHON"):
        run()
