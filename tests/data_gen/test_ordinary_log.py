"""The modes, calendars, counters and states of a generated log."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from cali import InputError
from data_gen.logs.calendars import log_times, working_hours
from data_gen.logs.dynamic import SHAPES, DynamicLog
from data_gen.logs.operation import MODE_ROWS, Operation, mode_of_rows
from data_gen.logs.plant_model import PlantModel

PLAIN = DynamicLog(n_nodes=8, shapes=())
BERLIN = {"start": "2024-03-11", "timezone": "Europe/Berlin"}
ALONE = replace(PLAIN, n_nodes=1, n_controllers=0, n_analysers=0, n_switches=0, wandering=0)
ORDINARY = replace(PLAIN, n_modes=3, calendar=3.0, n_counters=2, n_states=2, **BERLIN)


def timed(source, seed=0):
    data = source.generate(seed)
    return data.frame.set_axis(data.recordings[0].times), data.graph


def test_the_default_log_keeps_its_values():
    frame, _ = timed(DynamicLog())
    assert frame.abs().sum().sum() == pytest.approx(26112.488398535148, rel=1e-10)
    assert frame.index[0] == pd.Timestamp("2024-01-13 12:00")


@pytest.mark.parametrize("seed", range(3))
def test_every_mode_lasts_and_soon_comes_again(seed):
    modes = mode_of_rows(3000, 3, np.random.default_rng(seed))
    assert len(modes) == 3000
    assert np.diff(np.flatnonzero(np.diff(modes))).min() >= MODE_ROWS[0]
    assert all(set(part) == {0, 1, 2} for part in modes.reshape(5, -1))


def test_each_mode_has_its_own_level_and_noise():
    rng, times = np.random.default_rng(0), log_times("2024-01-01", None, 30_000)
    plant = PlantModel.draw(1, 0, 0, rng)
    operation = Operation.draw(plant.loops, times, 3, 0.0, rng)
    (signal,) = plant.run(
        len(times), [], rng, nonlinearity=0, wandering=0, cycle=0, operation=operation
    ).values()
    duty, memory = operation.duties["x0"], plant.loops["x0"].memory
    drive = pd.Series(signal[1:] - memory * signal[:-1])
    means, spreads = drive.groupby(duty.level[1:]).mean(), drive.groupby(duty.noise[1:]).std()
    assert len(means) == 3 and np.corrcoef(means, means.index)[0, 1] > 0.99
    np.testing.assert_allclose(spreads / spreads[1.0], spreads.index, rtol=0.05)


def test_modes_move_every_column_but_the_switch():
    same = np.isclose(timed(replace(PLAIN, n_modes=3))[0], timed(PLAIN)[0]).all(axis=0)
    assert timed(PLAIN)[0].loc[:, same].nunique().tolist() == [2]


def test_working_hours_keep_the_local_clock_and_the_week():
    times = log_times("2024-03-29", "Europe/Berlin", 4 * 96)  # from the Friday before summer time
    changes = times[np.flatnonzero(np.diff(working_hours(times))) + 1].tz_convert("UTC")
    assert list(changes.strftime("%a %H:%M")) == [
        "Fri 07:00",
        "Fri 17:00",
        "Mon 06:00",
        "Mon 16:00",
    ]


def test_a_column_steps_in_working_hours_but_not_at_the_weekend():
    frame, _ = timed(replace(ALONE, cycle=0, calendar=20, **BERLIN))
    hours, weekend = frame.index.hour, frame.index.day_of_week == 6
    night, day = frame.x0[hours == 6].mean(), frame.x0[hours == 16]
    assert abs(day[day.index.day_of_week < 5].mean() - night) > 1.5
    assert abs(frame.x0[weekend].mean() - night) < 0.3


def test_the_daily_cycle_follows_summer_time():
    column = timed(replace(ALONE, cycle=1000, **BERLIN))[0].x0.tz_localize(None)
    np.testing.assert_allclose(column.loc["2024-03-26"], column.loc["2024-04-09"], atol=0.02)


def test_a_counter_adds_up_its_column_and_restarts_at_local_midnight():
    frame, graph = timed(replace(PLAIN, n_counters=1, n_analysers=0, **BERLIN))
    (leader,) = graph.predecessors("x8")
    midnight = (frame.index.hour == 0) & (frame.index.minute == 0)
    np.testing.assert_array_equal(frame.x8.diff() < 0, midnight)
    increments = frame.x8.diff().mask(midnight, frame.x8)
    np.testing.assert_allclose(increments[1:], np.log1p(np.exp(frame[leader]))[1:])


def test_each_state_follows_its_command_at_the_lag_of_its_edge():
    frame, graph = timed(replace(PLAIN, n_switches=2, n_states=2))
    edges = list(graph.in_edges(["x8", "x9"], data="lag"))
    assert len({command for command, *_ in edges}) == 2
    for command, state, lag in edges:
        assert lag >= 1 and set(frame[state]) == {0, 1}
        np.testing.assert_array_equal(frame[state][lag:], frame[command][:-lag])


def test_counters_and_states_leave_the_other_columns_alone():
    plain, more = (timed(replace(DynamicLog(), n_counters=n, n_states=n))[0] for n in (0, 2))
    assert more.shape[1] == plain.shape[1] + 4
    pd.testing.assert_frame_equal(more[plain.columns], plain)


@pytest.mark.parametrize("shape", SHAPES)
def test_only_a_process_fault_reaches_other_columns(shape):
    source = replace(ORDINARY, n_rows=400, rows_per_fault=400, n_counters=12)
    data, (fault,) = replace(source, shapes=(shape,)).simulate(0)
    changed = ~np.isclose(data.frame, source.generate(0).frame)
    below = set() if fault.in_sensor else nx.descendants(data.graph, fault.column)
    assert set(data.frame.columns[changed.any(axis=0)]) == {fault.column, *below}


@pytest.mark.parametrize(
    "setting",
    [
        {"n_modes": 0},
        {"calendar": -1},
        {"start": "soon"},
        {"timezone": "Europe/Nowhere"},
        {"n_counters": 0.5},
        {"n_states": 1, "n_switches": 0},
    ],
)
def test_a_wrong_setting_is_refused(setting):
    with pytest.raises(InputError, match=next(iter(setting))):
        DynamicLog(**setting)
