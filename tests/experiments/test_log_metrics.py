"""The metrics of logs on cases counted by hand, and how their experiments are planned."""

import numpy as np
import pandas as pd
import pytest
from hydra import compose, initialize_config_module

from baselines.base import Prediction
from data_gen.logs.labelling import joined, labelled_log
from experiments.metrics import score
from experiments.planning.plan import make_plan
from experiments.planning.sources import FirstRows
from experiments.reporting.tables import read_metrics


def cells(*columns):
    return np.array([[mark == "x" for mark in column] for column in columns]).T


def two_logs():
    """A sensor fault that ends the first log, and a process fault that opens the second."""
    frame = pd.DataFrame(0.0, range(6), ["a", "b"])
    return joined(
        [
            labelled_log(frame, measurement=cells("..xxxx", "......")),
            labelled_log(frame, mechanistic=cells("......", "xxx..."), held_out=True),
        ]
    )


def test_alarms_are_pooled_without_point_adjustment():
    flagged = cells("x..xx.......", "........x..x")
    prediction = Prediction(
        flagged=flagged,
        kinds=np.where(flagged, "measurement", "clean"),
        repairs=np.where(flagged, 0, np.nan),
    )
    expected = {
        "false_alarms": 2 / 5,
        "faulty_rows_found": 3 / 7,
        "alarm_f1": 6 / 12,
        "detection_delay": 1.5,
        "sensor_faults_found": 1,
        "process_rows_overwritten": 1 / 3,
        "false_alarms_held_out": 1 / 3,
        "faulty_rows_found_held_out": 1 / 3,
        "detection_delay_held_out": 2,
    }
    assert score(expected, two_logs(), prediction) == pytest.approx(expected)


def test_a_missed_fault_is_late_by_its_length_and_the_wrong_column_finds_nothing():
    silent = Prediction(flagged=np.zeros((12, 2), dtype=bool))
    assert score(["detection_delay"], two_logs(), silent) == {"detection_delay": 3.5}
    kinds = np.where(cells("..x.........", "..xxxx......"), "measurement", "clean")
    assert score(["sensor_faults_found"], two_logs(), Prediction(kinds=kinds)) == {
        "sensor_faults_found": 0
    }


def test_tied_causes_share_credit_and_one_ruled_out_earns_none():
    prediction = Prediction(causes=np.array([[1, 1], [0, -np.inf]]))
    expected = {"cause_first": 0.25, "cause_in_three": 0.5, "cause_in_three_held_out": 0}
    assert score(expected, two_logs(), prediction) == expected


def test_cutting_short_cuts_each_log():
    class Source:
        def generate(self, seed):
            return two_logs()

    short = FirstRows(Source(), 3).generate(0)
    assert [recording.n_rows for recording in short.recordings] == [3, 3]
    np.testing.assert_array_equal(short.root_causes, cells("..x...", "...xxx"))


def test_fixed_data_take_one_seed_and_a_method_can_skip_a_setting():
    with initialize_config_module("conf", version_base=None):
        plan = make_plan(compose("config", ["experiment=plant", "name=plant"]))
    assert plan.seeds == range(1)
    assert [it.name for it in plan.settings if "monitor" not in it.methods] == ["tep_planted"]


def test_a_speed_case_without_its_data_is_skipped(bench, out, tmp_path, monkeypatch):
    monkeypatch.setenv("CALI_DATA_DIR", str(tmp_path))
    assert bench("experiment=speed", "only_cases=[tennessee_eastman]") == 0
    assert list(read_metrics(out / "speed" / "metrics.csv").metric) == ["skipped"]
