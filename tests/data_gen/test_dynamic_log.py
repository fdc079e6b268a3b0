from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from cali import InputError
from data_gen.logs.dynamic import SHAPES, DynamicLog
from data_gen.logs.dynamics import CONTROLLER_MEMORY, Loop
from data_gen.logs.labelling import joined, labelled_log, separate

SMALL = DynamicLog(n_rows=400, n_nodes=8, reference_rows=300, rows_per_fault=400)


def test_the_filters_follow_the_recursion_of_a_controlled_column():
    loop, drive = Loop(memory=0.6, gain=0.12), np.random.default_rng(0).normal(size=50)
    state, action, steps = 0, 0, []
    for push in drive:
        state = loop.memory * state + action + push
        action = CONTROLLER_MEMORY * action - loop.gain * state
        steps.append((state, action))
    states = loop.state(drive)
    np.testing.assert_allclose(np.column_stack([states, loop.action(states)]), steps, atol=1e-12)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(3))
def test_a_fault_changes_what_its_kind_allows(shape, seed):
    data, (fault,) = replace(SMALL, shapes=(shape,)).simulate(seed)
    healthy = replace(SMALL, shapes=()).generate(seed)
    changed = ~np.isclose(data.frame, healthy.frame)
    labelled = np.zeros_like(changed)
    labelled[fault.rows, data.frame.columns.get_loc(fault.column)] = True
    np.testing.assert_array_equal(data.measurement, labelled & fault.in_sensor)
    np.testing.assert_array_equal(data.mechanistic, labelled & (not fault.in_sensor))
    pd.testing.assert_frame_equal(data.recordings[0].reference, healthy.recordings[0].reference)
    if fault.in_sensor:
        np.testing.assert_array_equal(changed, labelled)
        pd.testing.assert_frame_equal(data.true_values, healthy.frame)
    else:
        reached = {fault.column, *nx.descendants(data.graph, fault.column)}
        assert set(data.frame.columns[changed.any(axis=0)]) == reached
        assert not changed[: fault.start].any()


@pytest.mark.parametrize("shape", ["offset", "step"])
def test_a_lasting_shift_has_the_stated_size(shape):
    source = replace(SMALL, n_rows=4000, rows_per_fault=4000, n_controllers=0, shapes=(shape,))
    data, (fault,) = source.simulate(0)
    shift = data.frame - replace(source, shapes=()).generate(0).frame
    assert shift[fault.column][fault.stop - 1] == pytest.approx(fault.size)


def test_the_plant_has_a_switch_an_analyser_and_a_lagged_loop():
    data = replace(SMALL, shapes=()).generate(0)
    switch, analyser, ordinary = (data.frame.diff() == 0).mean().nlargest(3)
    assert switch > 0.9 and 0.45 < analyser < 0.85 and ordinary == 0
    (loop,) = nx.simple_cycles(data.graph)
    assert set(data.recordings[0].trusted) < set(loop)
    assert sorted(lag for *_, lag in data.graph.subgraph(loop).edges(data="lag")) == [0, 1]


def test_a_dirty_log_has_every_shape_and_no_reference():
    data, faults = DynamicLog(reference_rows=0).simulate(0)
    assert data.recordings[0].reference is None
    assert sorted(fault.shape for fault in faults) == sorted(SHAPES)


@pytest.mark.parametrize("setting", [{"n_nodes": 2}, {"shapes": ("wobble",)}, {"n_rows": 5}])
def test_a_wrong_setting_is_refused(setting):
    with pytest.raises(InputError, match=next(iter(setting))):
        DynamicLog(**setting)


def test_joined_logs_come_apart_unchanged():
    logs = [
        labelled_log(pd.DataFrame(np.eye(2), columns=names), measurement=np.eye(2, dtype=bool))
        for names in (["a", "b"], ["c", "a"])
    ]
    whole = joined(logs)
    assert whole.measurement.sum(axis=0).tolist() == [2, 1, 1]
    for part, log in zip(separate(whole), logs, strict=True):
        pd.testing.assert_frame_equal(part.frame, log.frame)
        np.testing.assert_array_equal(part.measurement, log.measurement)
