import json
import math
import os
import subprocess
import sys

import pandas as pd
import pytest
from hydra import compose, initialize_config_module
from mlflow import MlflowClient

from baselines.base import Need, Task
from baselines.detection.isolation_forest import IsolationForest
from baselines.localization.dowhy_gcm import PYTHON_VARIABLE, DoWhy
from baselines.logs.cali_time import TIME
from cali import CALIPlus
from data_gen.logs.dynamic import DynamicLog
from data_gen.synthetic import Synthetic
from experiments.metrics import top_k_recall
from experiments.planning.plan import typed
from experiments.reporting.tables import COLUMNS, read_metrics
from experiments.running.units import granted_recordings
from experiments.speed.contenders import Library, LiveLog
from experiments.speed.figure import draw_speed, save_speed
from experiments.speed.plan import make_speed_plan
from experiments.speed.schema import SpeedConfig
from experiments.speed.sources import REAL, SORTS, NewRows
from experiments.speed.summary import speed_markdown
from experiments.speed.trial import Handed, Trial, peak_megabytes

ON_LINUX = sys.platform == "linux"


def paper_config():
    with initialize_config_module("conf", version_base=None):
        overrides = ["experiment=speed", "name=speed", "only_cases=null"]
        return typed(SpeedConfig, compose("config", overrides), "config")


def summary_of(runs):
    lines = [
        ("speed", *name.split("/"), seed, "failed" if value is None else "seconds", value or 1)
        for name, values in runs.items()
        for seed, value in enumerate(values)
    ]
    text = speed_markdown(pd.DataFrame(lines, columns=COLUMNS), paper_config(), {})
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in text.splitlines()]


def test_smoke_run(bench, out, tmp_path, monkeypatch):
    monkeypatch.setenv(PYTHON_VARIABLE, str(tmp_path / "absent"))
    only = "only=[cali_plus_star,dowhy_star,import_cali]"
    assert bench("experiment=speed", "seeds=1", "track=true", only) == 0

    folder = out / "speed"
    values = read_metrics(folder / "metrics.csv").set_index(["setting", "method", "metric"]).value
    for name in ("small/cali_plus_star", "one_row/cali_plus_star", "start_up/import_cali"):
        assert values[(*name.split("/"), "seconds")] > 0
    assert (values["small", "cali_plus_star", "peak_megabytes"] > 0) == ON_LINUX
    dataset = Synthetic(n_rows=200, n_nodes=5).generate(0)
    prediction = Library().run(Task(dataset.frame, 0, {Need.GRAPH: dataset.graph}))
    recall = values["small", "cali_plus_star", "top_k_recall"]
    assert recall == pytest.approx(top_k_recall(dataset, prediction))

    assert values["small", "dowhy_star", "skipped"] == 1
    assert "make dowhy" in (folder / "summary.md").read_text()
    assert json.loads((folder / "provenance.json").read_text())["cpu"]
    assert not (out / "store").exists()
    client = MlflowClient(f"sqlite:///{out / 'mlflow.db'}")
    assert len(client.search_runs([client.get_experiment_by_name("speed").experiment_id])) == 5

    drawn = (folder / "speed.png").read_bytes()
    for path in folder.iterdir():
        if path.name not in ("metrics.csv", "config.yaml"):
            path.unlink()
    assert draw_speed(folder) == [folder / "speed.pdf", folder / "speed.png"]
    assert (folder / "speed.png").read_bytes() == drawn


@pytest.mark.parametrize(("at_once", "sizes"), [(None, [120, 120]), (100, [100, 20, 100, 20])])
def test_a_live_log_comes_in_batches_and_goes_on_in_time(at_once, sizes):
    data, method = DynamicLog(120, 4, reference_rows=200).generate(100), LiveLog(at_once, laps=2)
    task = Task(data.frame, 0, recordings=granted_recordings(data, method.needs))
    batches = list(method.batches(task)[1])
    assert list(map(len, batches)) == sizes and pd.concat(batches)[TIME].diff().nunique() == 1
    assert Trial(method, task, None, False, live=True).measure().seconds > 0


def test_a_failure_is_reported_and_the_rest_goes_on(bench, out, capfd):
    commands = [
        "only=[import_cali,cali_help]",
        "methods.import_cali.arguments=[-m,absent]",
        "methods.cali_help.arguments=[-c,pass]",
    ]
    assert bench("experiment=speed", "only_cases=[start_up]", *commands) == 1
    table = read_metrics(out / "speed" / "metrics.csv").query("metric != 'peak_megabytes'")
    assert (
        list(table.method + " " + table.metric) == ["import_cali failed", "cali_help seconds"] * 2
    )
    assert "No module named absent" in capfd.readouterr().err
    assert "FAILED 2/2" in (out / "speed" / "summary.md").read_text()


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("only_cases=[huge]", "unknown name huge"),
        ("+cases.small.runs.import_cali=1", "needs and run"),
        ("cases.small.runs.cali_plus=-1", "negative"),
        ("targets.0.over=small/nobody", "unknown name small/nobody"),
        ("free_detector=[cali_plus]", "unknown name cali_plus"),
        ("warm_up.n_rows=1", "warm_up"),
        ("--multirun", "Add cases"),
    ],
)
def test_a_mistake_stops_the_run_before_any_work(override, message, bench, out, capfd):
    assert bench("experiment=speed", override) == 1
    assert message in capfd.readouterr().err
    assert not (out / "speed" / "metrics.csv").exists()


def test_the_wide_case_has_two_parents_a_node():
    sources = {s.name: s.source for s in make_speed_plan(paper_config()).settings}
    wide = sources["wide"]
    assert wide.edge_probability * (wide.n_nodes - 1) / 2 == pytest.approx(2, rel=1e-3)


def test_ratios_take_the_fastest_dowhy_run_and_our_median():
    rows = summary_of(
        {
            "small/dowhy_star": [90, 45, 150],
            "small/cali_plus_star": [0.1, 0.5, 0.6],
            "small/cali_plus": [0.75],
            "rows_20k/cali_plus_star": [1, None],
        }
    )
    assert ["2,000 × 15: DoWhy*, fastest run over CALI+*", "90×", "at least 100×", "NO"] in rows
    assert ["2,000 × 15: CALI+ over CALI+*", "1.5×", "at most 2×", "yes"] in rows
    assert ["20,000 × 15: CALI+* over 2,000 × 15", "not measured", "at most 11×", ""] in rows


@pytest.mark.skipif(not ON_LINUX, reason="reads /proc")
def test_peak_memory_counts_what_a_child_has_already_freed():
    before = peak_megabytes()
    code = "b'x' * 200_000_000; print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as child:
        child.stdout.readline()
        grown = peak_megabytes() - before
        child.communicate(b"\n")
    assert math.isclose(grown, 210, abs_tol=25)


def test_a_handed_step_is_not_run_again():
    task = Handed({IsolationForest(): "handed"}, Task(pd.DataFrame({"a": range(9)}), 0)).as_task()
    assert task.shared(IsolationForest()) == "handed"
    assert len(task.shared(IsolationForest(n_trees=2)).row_scores) == 9


def test_dowhy_reports_a_missing_and_a_dead_interpreter(tmp_path, monkeypatch):
    dataset = Synthetic(n_rows=30, n_nodes=2).generate(0)
    truth = {Need.GRAPH: dataset.graph, Need.ROWS: [0], Need.CONTAMINATION: 0.1}
    method, task = DoWhy(IsolationForest(n_trees=2)), Task(dataset.frame, 0, truth)
    python = tmp_path / "python"
    monkeypatch.setenv(PYTHON_VARIABLE, str(python))
    with pytest.raises(FileNotFoundError, match="make dowhy"):
        method.run(task)
    python.write_text("#!/bin/sh\nread request\nexit 3\n")
    python.chmod(0o700)
    with pytest.raises(RuntimeError, match="ended with status"):
        method.run(task)


@pytest.mark.skipif(not os.environ.get("CALI_DATA_DIR"), reason="set CALI_DATA_DIR")
def test_each_real_table_stands_beside_a_synthetic_one_of_its_shape():
    sources = {s.name: s.source for s in make_speed_plan(paper_config()).settings}
    for name in REAL:
        dataset = sources[name].generate(0)
        reference, twin = dataset.recordings[0].reference, sources[f"like_{name}"]
        fitted = dataset.frame if reference is None else reference
        assert fitted.shape == (twin.n_rows, twin.n_nodes)


def test_new_rows_are_of_their_sort():
    new = {sort: NewRows(sort, 300, 6).generate(0) for sort in SORTS}
    model = CALIPlus().fit(new["clean"].recordings[0].reference)
    flagged = {sort: model.explain(it.frame).flagged.any(axis=1).mean() for sort, it in new.items()}
    assert max(flagged["clean"], flagged["missing"]) < 0.05
    assert flagged["anomalous"] > 0.6 and flagged["hopeless"] > 0.98
    assert new["missing"].frame.isna().mean(axis=None) == pytest.approx(0.3, abs=0.04)


def test_a_command_finds_its_table_and_a_first_run_an_empty_cache(bench, out):
    code = "import os; os.environ['NUMBA_CACHE_DIR']; assert len([*open('table.csv')]) == 201"
    method = "methods.csv_to_report"
    overrides = [f'{method}.arguments=[-c,"{code}",table.csv]', f"{method}.before=[[-c,pass]]"]
    overrides += ["only_cases=[command_1m]", f"+{method}.first_run=true"]
    assert bench("experiment=speed", *overrides) == 0
    assert "seconds" in set(read_metrics(out / "speed" / "metrics.csv").metric)


@pytest.mark.parametrize(
    ("run", "over", "is_real"),
    [
        ("pump/cali_plus", "like_pump/cali_plus", True),
        ("log_500/cali_time", "log_50/cali_time", False),
    ],
)
def test_only_real_tables_get_a_figure_of_their_own(tmp_path, run, over, is_real):
    runs = {"small/cali_plus": 1, run: 2, over: 1}
    lines = [
        ("speed", *name.split("/"), 0, metric, value)
        for name, value in runs.items()
        for metric in ("seconds", "cpu_seconds")
    ]
    files = save_speed(pd.DataFrame(lines, columns=COLUMNS), paper_config(), tmp_path)
    assert (tmp_path / "real_speed.png" in files) == is_real
