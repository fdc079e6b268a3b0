"""LaRosa's rule and its booster, and the classes derived from root causes."""

from dataclasses import dataclass

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.ensemble import GradientBoostingRegressor

from baselines.base import Need, Prediction, Task
from baselines.classification.boosting import boosted_predictions
from baselines.classification.from_causes import ClassesFromCauses
from baselines.classification.larosa import Evidence, LaRosa, draw_groups
from baselines.detection.lof import LOF
from baselines.localization.chance import Chance
from cali import InputError


@pytest.mark.parametrize("grain", [4, 4096])  # many ties and few; both exact in single precision
def test_booster_equals_scikit_learn(grain):
    rng = np.random.default_rng(0)
    inputs = np.round(rng.normal(size=(400, 3)) * grain) / grain
    target = np.sin(inputs[:, 0]) * inputs[:, 1] + 0.1 * rng.normal(size=400)
    reference = GradientBoostingRegressor(random_state=0).fit(inputs, target)
    ours = boosted_predictions(inputs, target, inputs)
    np.testing.assert_allclose(ours, reference.predict(inputs), atol=1e-9)


def test_booster_equals_scikit_learn_on_new_rows():
    """With one input, since either may take any of several inputs that split a node alike."""
    rng = np.random.default_rng(0)
    inputs, queries = np.round(rng.normal(size=(2, 200, 1)) * 4096) / 4096
    target = inputs[:, 0] ** 2 + rng.normal(size=200)
    expected = GradientBoostingRegressor().fit(inputs, target).predict(3 * queries)
    np.testing.assert_allclose(boosted_predictions(inputs, target, 3 * queries), expected)


def test_booster_predicts_the_mean_from_constant_inputs():
    assert boosted_predictions(np.ones((4, 2)), np.arange(4.0), np.zeros((1, 2))) == [1.5]


@settings(max_examples=20, derandomize=True, deadline=None)
@given(seed=st.integers(0, 1000), alpha=st.sampled_from([0.02, 0.1, 0.4]))
def test_extremes_give_the_classes_of_the_full_rule(seed, alpha):
    rng, evidence, tests = np.random.default_rng(seed), Evidence(40, 4), []
    for target in range(4):
        for group in draw_groups([j for j in range(4) if j != target], 2, 2, rng):
            p_values = rng.random(40)
            evidence.add(target, group, p_values)
            tests.append((target, group, p_values <= alpha))

    def explains(i, row):
        own = all(abnormal[row] for j, _, abnormal in tests if j == i)
        return own and not any(abnormal[row] for j, g, abnormal in tests if j != i and i not in g)

    for row, found in enumerate(evidence.classes(alpha)):
        if not any(abnormal[row] for *_, abnormal in tests):
            assert found == "normal"
        else:
            assert found == ("sensor" if any(explains(i, row) for i in range(4)) else "process")


@pytest.mark.parametrize(("n_columns", "expected"), [(14, 100), (5, 10), (2, 1)])
def test_groups_are_distinct_and_as_many_as_can_be(n_columns, expected):
    groups = draw_groups(list(range(n_columns)), 100, 3, np.random.default_rng(0))
    assert len({tuple(group) for group in groups}) == len(groups) == expected
    assert {len(group) for group in groups} == {min(3, n_columns)}


def test_larosa_tells_one_wrong_value_from_several():
    rng = np.random.default_rng(0)
    values = rng.uniform(size=(300, 1)) + 0.02 * rng.normal(size=(300, 5))
    values[:3] = [[5, 0.5, 0.5, 0.5, 0.5], [5, -5, 0.5, 0.5, 0.5], [0.5] * 5]
    task = Task(pd.DataFrame(values, columns=list("abcde")), 0, {Need.CONTAMINATION: 2 / 300})
    assert LaRosa(LOF()).run(task).row_classes[:3].tolist() == ["sensor", "process", "normal"]


@dataclass(frozen=True)
class Known:
    needs = frozenset()

    def run(self, task):
        return Prediction(kinds=task.frame.to_numpy(dtype=str), graph=nx.DiGraph([("a", "b")]))


def test_classes_follow_from_kinds_and_graph():
    cases = {
        ("clean", "clean"): "normal",
        ("clean", "measurement"): "sensor",
        ("undetermined", "clean"): "sensor",
        ("clean", "mechanistic"): "process",
        ("undetermined", "measurement"): "process",
    }
    task = Task(pd.DataFrame(list(cases), columns=["b", "a"]), 0)
    assert ClassesFromCauses(Known()).run(task).row_classes.tolist() == list(cases.values())
    with pytest.raises(InputError, match="Chance does not give"):
        ClassesFromCauses(Chance()).run(task)
