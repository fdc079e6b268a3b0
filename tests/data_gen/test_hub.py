"""The data of the degree study."""

import numpy as np
import pytest

from cali import InputError
from data_gen.hub import Hub


def hub_of(data):
    return max(data.graph, key=data.graph.degree)


@pytest.mark.parametrize("degree", [1, 2, 5])
def test_only_the_hub_has_anomalies_and_only_mechanistic_ones_reach_its_children(degree):
    data, clean = Hub(degree).generate(0), Hub(degree, n_anomalies=0).generate(0).frame
    hub = hub_of(data)
    assert data.graph.in_degree(hub) == data.graph.out_degree(hub) == degree
    assert len(data.graph.edges) == len(data.graph) - 1 == 2 * degree
    for kind in (data.measurement, data.mechanistic):
        assert np.array_equal(kind.sum(axis=0), 20 * (data.frame.columns == hub))
    assert data.anomalous_rows.sum() == 40
    assert data.rates.loc[hub].tolist() == data.rates.sum().tolist() == [0.01, 0.01]

    changed = data.frame != clean
    assert np.array_equal(changed[hub], data.anomalous_rows)
    for child in data.graph.successors(hub):
        assert np.array_equal(changed[child], data.mechanistic.any(axis=1))
    z = (data.frame[hub] - clean[hub].mean()) / clean[hub].std()
    assert z[data.anomalous_rows].mean() == pytest.approx(4, abs=0.5)


def test_the_name_does_not_give_the_hub_away():
    assert {hub_of(Hub(n_rows=50).generate(seed)) for seed in range(12)} == {"x0", "x1", "x2"}


@pytest.mark.parametrize(
    ("name", "value"), [("degree", 0), ("n_rows", 1), ("n_anomalies", 1001), ("strength", -1)]
)
def test_bad_settings_are_named(name, value):
    with pytest.raises(InputError, match=name):
        Hub(**{name: value})
