"""The metrics of alarms, causes and sensor episodes, on cases small enough to count."""

import math

import numpy as np
import pandas as pd
import pytest

from baselines.base import Prediction
from data_gen.logs.labelling import joined, labelled_log
from experiments.metrics import METRICS, episodes, score

NAMES = [name for name, it in METRICS.items() if it.compute in vars(episodes).values()]


def marks(n_rows, *runs):
    """Two columns, marked in each run of (column, start, stop)."""
    cells = np.zeros((n_rows, 2), dtype=bool)
    for column, start, stop in runs:
        cells[start:stop, column] = True
    return cells


def log(n_rows, *runs, kind="mechanistic"):
    return labelled_log(
        pd.DataFrame(0.0, range(n_rows), ["a", "b"]), **{kind: marks(n_rows, *runs)}
    )


def alarm_counts(data, **answer):
    names = ["incidents_with_alarm", "other_alarms"]
    return tuple(score(names, data, Prediction(**answer)).values())


def test_a_method_has_no_line_for_what_it_does_not_offer():
    assert len(NAMES) == 9
    assert score(NAMES, log(5, (0, 1, 3)), Prediction()) == {}


def test_nothing_to_score_is_undefined():
    zeros = np.zeros((5, 2))
    silent = Prediction(
        flagged=zeros > 0,
        kinds=np.full((5, 2), "clean"),
        row_scores=zeros[:, 0],
        p_measurement=zeros,
        repairs=zeros * np.nan,
        causes=zeros[:1],
    )
    values = score(NAMES, log(5), silent)
    assert values.pop("other_alarms") == values.pop("true_values_overwritten") == 0
    assert len(values) == 7 and all(map(math.isnan, values.values()))


def test_a_faulty_day_is_found_by_an_hour_of_its_faulty_rows():
    data = joined([log(100, (0, 0, 100)), log(100, (0, 41, 100)), log(100)])
    flagged = marks(300, (0, 0, 30), (1, 70, 300))
    assert episodes.faulty_logs_found(data, Prediction(flagged=flagged)) == 1 / 2


def test_row_precision_is_taken_within_each_faulty_log():
    data = joined([log(3, (0, 0, 1), (0, 2, 3)), log(3, (1, 1, 2)), log(3)])
    scores = np.array([3.0, 2, 1, 30, 20, 10, 99, 99, 99])
    expected = ((1 + 2 / 3) / 2 + 1 / 2) / 2
    value = episodes.row_precision_by_log(data, Prediction(row_scores=scores))
    assert value == pytest.approx(expected)


@pytest.mark.parametrize(("start", "own"), [(39, 0), (40, 1), (109, 1), (110, 0)])
def test_an_alarm_is_an_incidents_if_it_begins_within_it_or_shortly_before(start, own):
    counts = alarm_counts(log(200, (0, 100, 110)), flagged=marks(200, (1, start, 200)))
    assert counts == (own, 1 - own)


@pytest.mark.parametrize(("gap", "n_alarms"), [(29, 1), (30, 2)])
def test_episodes_that_begin_close_together_are_one_alarm(gap, n_alarms):
    assert alarm_counts(log(99), flagged=marks(99, (0, 0, 99), (1, gap, 99)))[1] == n_alarms


def test_stated_onsets_replace_the_runs_of_flags():
    flagged, onsets = marks(200, (0, 0, 200)), marks(200, (0, 0, 1), (0, 105, 106))
    assert alarm_counts(log(200, (0, 100, 110)), flagged=flagged, onsets=onsets) == (1, 1)


def test_an_alarm_belongs_to_its_own_log():
    data = joined([log(100), log(100, (0, 5, 10))])
    assert alarm_counts(data, flagged=marks(200, (0, 95, 100))) == (0, 1 / 2)
    assert alarm_counts(data, flagged=marks(200, (0, 95, 105))) == (1, 1 / 2)


def test_only_applied_repairs_of_true_values_count_as_overwritten():
    data = joined([log(5, (0, 0, 2), kind="measurement"), log(5, (0, 0, 5))])
    repairs = np.where(marks(10, (0, 0, 7)), 1.0, np.nan)
    for applied, expected in [(None, 5 / 2), (marks(10, (0, 1, 3)), 1 / 2)]:
        prediction = Prediction(repairs=repairs, applied=applied)
        assert episodes.true_values_overwritten(data, prediction) == expected


@pytest.mark.parametrize(
    ("faulty", "ranking", "among_first", "at_three"),
    [
        ("ab", [5, 4, 3, 2, 1], 1, 1),
        ("ac", [5, 4, 3, 2, 1], 1 / 2, (1 + 2 / 3) / 2),
        ("d", [5, 4, 3, 2, 1], 0, 0),
        ("bcde", [5, 4, 3, 2, 1], 3 / 4, (1 / 2 + 2 / 3) / 3),
        ("a", [1, 1, 0, 0, 0], 0, 1 / 2),  # a tie loses
        ("abcde", [1, *[-np.inf] * 4], 1 / 5, 1 / 3),  # what is ruled out is not named
    ],
)
def test_the_places_of_the_faulty_columns(faulty, ranking, among_first, at_three):
    frame = pd.DataFrame(0.0, [0], list("abcde"))
    incident = labelled_log(frame, mechanistic=frame.columns.isin(list(faulty))[None])
    data = joined([incident, labelled_log(frame)])
    expected = {"causes_among_first": among_first, "cause_precision_at_three": at_three}
    causes = np.array([ranking] * 2, dtype=float)
    assert score(expected, data, Prediction(causes=causes)) == pytest.approx(expected)


def test_each_sensor_episode_counts_once_whatever_its_length():
    data = joined([log(10, (0, 0, 2), (1, 9, 10), kind="measurement"), log(10)])
    called = marks(20, (0, 0, 4), (1, 7, 12))  # half real, a third real, and into the next log
    stated = np.select([marks(20, (0, 0, 4)), marks(20, (1, 7, 10))], [0.9, 0.7], 0.5)
    prediction = Prediction(kinds=np.where(called, "measurement", "clean"), p_measurement=stated)
    expected = {"sensor_episodes_real": 1 / 3, "sensor_episodes_claim": 0.7}
    assert score(expected, data, prediction) == pytest.approx(expected)
