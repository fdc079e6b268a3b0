import networkx as nx
import numpy as np
import pandas as pd
import pytest

from cali import InputError
from data_gen.interventions import Study


def study(**replaced_tables) -> Study:
    """A value's hundreds tell its experiment, and the rest its row."""
    rows = pd.DataFrame({"a": np.arange(50.0), "b": np.arange(50.0), "unused": "text"})
    tables = {
        name: rows.assign(a=rows.a + offset, b=rows.b + offset)
        for name, offset in [("calm", 0), ("on_a", 100), ("on_b", 200)]
    }
    targets = {"on_a": "a", "on_b": "b"}
    return Study(nx.DiGraph([("a", "b")]), tables | replaced_tables, "calm", targets)


def test_labels_point_at_the_injected_values():
    data = study().contaminate(40, 3, seed=0)
    origin = data.frame.to_numpy() // 100
    own_intervention = np.array([{"a": 1, "b": 2}[name] for name in data.frame])
    appended = data.mechanistic.any(axis=1, keepdims=True)
    assert data.frame.shape == (46, 2)
    assert data.anomalous_rows.sum() == 12
    np.testing.assert_array_equal(origin == own_intervention, data.root_causes)
    np.testing.assert_array_equal(origin > 0, appended | data.measurement)
    np.testing.assert_array_equal(data.frame != data.true_values, data.measurement)
    np.testing.assert_allclose(data.rates, 3 / 46)


def test_rows_and_columns_are_shuffled_by_the_seed():
    datasets = [study().contaminate(40, 3, seed) for seed in range(20)]
    assert {tuple(data.frame) for data in datasets} == {("a", "b"), ("b", "a")}
    for kind in ("measurement", "mechanistic"):
        rows = np.concatenate([getattr(data, kind).nonzero()[0] for data in datasets])
        assert rows.mean() == pytest.approx(22.5, abs=4)
    pd.testing.assert_frame_equal(datasets[0].frame, study().contaminate(40, 3, 0).frame)


@pytest.mark.parametrize(
    ("n_rows", "n_anomalies", "message"),
    [(51, 1, "51 rows of calm"), (50, 26, "52 rows of on_a"), (5, 3, "cannot hold")],
)
def test_asking_for_more_than_was_recorded_is_refused(n_rows, n_anomalies, message):
    with pytest.raises(InputError, match=message):
        study().contaminate(n_rows, n_anomalies, seed=0)


@pytest.mark.parametrize("damage", [{}, {"b": [np.nan]}, {"b": ["text"]}])
def test_a_damaged_table_is_named(damage):
    with pytest.raises(InputError, match="on_a, the columns b"):
        study(on_a=pd.DataFrame({"a": [1.0], **damage}))
