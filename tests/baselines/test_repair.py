"""Repairs on a linear Gaussian chain a -> b -> c, where each has a closed form."""

from functools import cache

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from baselines.base import Need, Prediction, Task
from baselines.discovery.true_graph import TrueGraph
from baselines.localization.cali_plus import CaliPlus, Fitted
from baselines.repair.dependencies import DependencyRepair
from baselines.repair.imputer import ImputerRepair
from baselines.repair.parents import ParentRepair
from cali import InputError

LOCALIZER = CaliPlus(TrueGraph())
N_ERRORS = 20


@cache
def chain() -> Task:
    values = 100 + np.random.default_rng(0).normal(size=(1500, 3)).cumsum(axis=1)
    values[:N_ERRORS, 1] += 12
    frame = pd.DataFrame(values, columns=list("abc"))[list("cab")]
    graph = nx.path_graph("abc", nx.DiGraph)
    return Task(frame, 0, {Need.GRAPH: graph}, cache(lambda step: step.run(chain())))


@pytest.mark.parametrize(
    ("method", "childs_weight"),
    [(ParentRepair(LOCALIZER), 0.0), (ImputerRepair(LOCALIZER), 0.5), (LOCALIZER, 0.5)],
)
def test_the_same_cells_get_their_conditional_mean(method, childs_weight):
    repairs, rows = method.run(chain()).repairs, chain().frame[:N_ERRORS]
    expected = rows.a + childs_weight * (rows.c - rows.a)
    np.testing.assert_allclose(repairs[:N_ERRORS, 2], expected, atol=0.25)
    np.testing.assert_array_equal(~np.isnan(repairs), LOCALIZER.run(chain()).kinds == "measurement")


@pytest.mark.parametrize("fit_on_unflagged", [True, False])
def test_the_imputer_takes_a_table_with_nothing_to_repair(fit_on_unflagged):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 3)), columns=list("abc"))
    fitted = Fitted(None, Prediction(kinds=np.full(frame.shape, "clean")))
    task = Task(frame, 0, run_shared=lambda step: fitted)
    assert np.isnan(ImputerRepair(LOCALIZER, fit_on_unflagged).run(task).repairs).all()


def test_intervals_lie_around_their_own_cells():
    found = LOCALIZER.run(chain())
    for side in (found.repairs - found.lower, found.upper - found.repairs):
        np.testing.assert_allclose(side[:N_ERRORS, 2], 1.645 * 0.5**0.5, atol=0.25)


def test_an_unknown_part_is_refused():
    with pytest.raises(InputError, match="refits"):
        CaliPlus(TrueGraph(), without=("refit",))


def test_dependencies_repair_what_they_determine_and_keep_a_rare_group():
    postcodes = np.repeat(np.arange(20), 5)
    true = pd.DataFrame({"id": range(100), "postcode": postcodes, "town": postcodes // 2})
    true = true.assign(state=postcodes == 0, country="x", shift=np.arange(100) % 5).astype(str)
    frame = true.copy()
    frame.loc[7, "town"], frame.loc[50, "state"], frame.loc[60, "country"] = "?", "?", "?"
    assert DependencyRepair().run(Task(frame, 0)).equals(true)
