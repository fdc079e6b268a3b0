"""The air handlers, servers and lathe, and faults planted in them, on small files written here."""

import hashlib
import json
import pickle

import numpy as np
import pandas as pd
import pytest

from cali import InputError
from data_gen.logs import published, servers, spoiled
from data_gen.logs.air_handlers import LABEL, AirHandlers
from data_gen.logs.labelling import labelled_log, separate
from data_gen.logs.lathe import Lathe
from data_gen.logs.servers import Servers
from data_gen.logs.spoiled import SpoiledLog


@pytest.fixture
def publish(tmp_path, monkeypatch):
    """Writes a file into an empty data folder. Only such files are known to the loaders."""
    monkeypatch.setenv("CALI_DATA_DIR", str(tmp_path))
    monkeypatch.setattr(published, "CHECKSUMS", {})

    def write(name, content):
        content = content.encode() if isinstance(content, str) else content
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content)
        published.CHECKSUMS[name] = hashlib.md5(content).hexdigest()

    return write


@pytest.mark.parametrize(
    ("source", "setting"),
    [(AirHandlers, "days"), (Servers, "logs"), (Lathe, "part"), (SpoiledLog, "source")],
)
def test_missing_files_and_a_wrong_setting_are_named(source, setting, tmp_path, monkeypatch):
    monkeypatch.setenv("CALI_DATA_DIR", str(tmp_path))
    with pytest.raises(InputError, match="is missing"):
        source().check()
    with pytest.raises(InputError, match=setting):
        source(**{setting: "mistyped"})


@pytest.fixture
def air_handler(publish):
    """Days of two rows, whose `day` says which they are. The first leaks without a label."""
    days = [("8/1/2007", 0), *((f"5/{day}/2008", int(day == 6)) for day in range(1, 7))]
    lines = [
        f"{date} 0:0{minute},{number},{'#VALUE!' if minute else 0.5},{label}"
        for number, (date, label) in enumerate(days)
        for minute in range(2)
    ]
    publish("hvac/unit.csv", "\n".join([f"Datetime,day,damper  ,{LABEL}", *lines]))


def days_in(frame):
    return frame.day.unique().tolist()


def test_faulty_days_have_all_healthy_ones_as_their_reference(air_handler):
    data = AirHandlers("faulty").generate(0)
    assert [days_in(log.frame) for log in separate(data)] == [[0], [6]]
    assert [days_in(it.reference) for it in data.recordings] == [[1, 2, 3, 4, 5]] * 2
    assert data.anomalous_rows.all() and not data.root_causes.any()
    assert list(data.frame) == list(data.recordings[0].reference) == ["day", "damper"]
    np.testing.assert_array_equal(data.frame.damper, [0.5, np.nan] * 2)
    assert data.recordings[1].times[1] == pd.Timestamp("2008-05-06 00:01")


def test_each_healthy_day_is_judged_once_by_a_reference_without_it(air_handler):
    data = AirHandlers("healthy").generate(0)
    assert days_in(data.frame) == [1, 5, 2, 3, 4] and not data.anomalous_rows.any()
    references = [days_in(it.reference) for it in data.recordings]
    assert references == [[2, 3, 4], [2, 3, 4], [1, 3, 4, 5], [1, 2, 4, 5], [1, 2, 3, 5]]


class Unrunnable:
    def __reduce__(self):
        return pytest.fail, ("The pickle was run.",)


@pytest.fixture
def machine(publish, monkeypatch):
    """Every metric holds its row's number, which is negated in `train`."""
    monkeypatch.setattr(servers, "MACHINES", ("1-1",))
    rows = np.arange(400)
    table = np.tile(rows[:, None], len(servers.METRICS))
    labels = np.isin(rows, [50, 51, 300, 301, 302])
    for part, values in {"train": -table, "test": table, "test_label": labels}.items():
        pickled = pickle.dumps([Unrunnable(), values.astype("<f4")], protocol=4)
        publish(f"smd/processed/machine-1-1_{part}.pkl", pickled)
    publish("smd/interpretation_label/machine-1-1.txt", "50-52:1\n300-303:2,38\n")


def test_a_machine_is_read_without_running_its_pickles(machine):
    data = Servers("whole").generate(0)
    assert data.frame.metric_38[data.anomalous_rows].tolist() == [50, 51, 300, 301, 302]
    np.testing.assert_array_equal(data.recordings[0].reference, -data.frame)


def test_an_incident_comes_with_the_rows_before_it_and_its_metrics(machine):
    early, late = separate(Servers("incidents").generate(0))
    assert early.frame.metric_01.tolist() == list(range(52))
    assert late.frame.metric_01.tolist() == list(range(100, 303))
    cells = [[row, column] for row in (200, 201, 202) for column in (1, 37)]
    assert np.argwhere(late.mechanistic).tolist() == cells


def test_a_machines_healthy_log_is_held_out_of_its_reference(machine):
    data = Servers("healthy").generate(0)
    assert (-data.frame.metric_01).tolist() == list(range(300, 400))
    assert (-data.recordings[0].reference.metric_01).tolist() == list(range(300))


@pytest.fixture
def lathe(publish):
    def changes(name, *lines):
        publish(f"causrca/{name}.csv", "\n".join(["time_s,node,value,type", *lines]))

    graph = "causrca/expert_graph"
    publish(f"{graph}/all_nodes.csv", "label,type\nprobe,Variable\nstuck,Alarm\nquiet,Alarm")
    publish(f"{graph}/all_edges.csv", "source_label,target_label\nprobe,unseen\nunseen,stuck")
    changes("real_op/a", "0,probe,True,Binary", "0,tool,T1,Categorical", "2,probe,False,Binary")
    for run in (1, 2):
        lines = f"0,pressure,{run},Continuous", "99,pressure,0,Continuous"
        changes(f"dig_twin/exp_hydraulics/exp_2/run_{run}/log", *lines)
    lines = "0,probe,False,Binary", "1.2,probe,True,Binary", "3,stuck,True,Alarm"
    changes("dig_twin/exp_probe/exp_1/run_1/log", *lines, "3.8,probe,False,Binary")
    experiment = "causrca/dig_twin/exp_probe/exp_1"
    publish(f"{experiment}/exp_1_description.json", json.dumps({"manipulatedVars": ["probe"]}))
    publish(f"{experiment}/run_1/causes.json", json.dumps({"diagnosis_at": 3.5}))
    return Lathe("probe").generate(0)


def test_a_run_holds_each_value_on_a_grid_up_to_the_diagnosis(lathe):
    assert list(lathe.frame) == ["pressure", "probe", "quiet", "stuck"]
    expected = [[np.nan] * 5, [0, 0, 1, 1, 1], [0] * 5, [0, 0, 0, 1, 1]]
    np.testing.assert_array_equal(lathe.frame.T, expected)
    assert lathe.mechanistic.tolist() == [[False, True, False, False]] * 5
    assert lathe.recordings[0].alarms == ("quiet", "stuck")
    assert list(lathe.graph.edges) == [("probe", "stuck")]


def test_the_lathes_reference_has_the_first_minute_of_every_second_hydraulic_run(lathe):
    (recording,) = lathe.recordings
    assert recording.reference.probe.dropna().tolist() == [1, 1, 0]
    assert recording.reference.pressure.dropna().tolist() == [1] * 60
    assert recording.reference_times.total_seconds().tolist() == [0, 1, 2, *range(3600, 3660)]


class Noise:
    """A log with one column that can be spoiled, and a process fault from row 1,250."""

    def generate(self, seed):
        rng = np.random.default_rng(0)
        table = pd.DataFrame(rng.normal(size=(2000, 2)), columns=["free", "trusted"])
        table = table.assign(resting=1.0, switch=np.arange(2000) // 100 % 2 * 1.0)
        faulty = np.arange(1500) >= 1250
        return labelled_log(
            table[500:], faulty_rows=faulty, reference=table[:500], trusted=("trusted",)
        )


@pytest.fixture
def planted(monkeypatch):
    monkeypatch.setitem(spoiled.SOURCES, "servers", Noise())
    return SpoiledLog("servers").generate


def test_only_the_labelled_cells_of_the_healthy_start_are_spoiled(planted):
    data = planted(0)
    pd.testing.assert_frame_equal(data.true_values, Noise().generate(0).frame[:1250])
    np.testing.assert_array_equal(data.frame != data.true_values, data.measurement)
    assert data.measurement[:1200].reshape(4, 300, 4).sum(axis=1).tolist() == [[60, 0, 0, 0]] * 4
    assert data.anomalous_rows.sum() == 240


def test_four_faults_have_the_four_shapes(planted):
    data = planted(0)
    shown, true = (it.free[data.anomalous_rows].to_numpy() for it in (data.frame, data.true_values))
    errors = (shown - true).reshape(4, 60) / data.recordings[0].reference.free.std()
    (offset,) = np.flatnonzero(np.isclose(abs(errors), 3).all(axis=1))
    (drift,) = np.flatnonzero(np.isclose(abs(errors), np.arange(1, 61) / 10).all(axis=1))
    (frozen,) = np.flatnonzero(np.ptp(shown.reshape(4, 60), axis=1) == 0)
    (noise,) = {0, 1, 2, 3} - {offset, drift, frozen}
    assert errors[noise].std() == pytest.approx(3, rel=0.25)


def test_the_seed_decides_the_faults(planted):
    assert planted(1).frame.equals(planted(1).frame)
    assert not planted(1).frame.equals(planted(2).frame)
