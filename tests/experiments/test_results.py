"""Publishing runs, and redrawing from what was published."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from omegaconf import OmegaConf

from experiments.planning.fingerprints import fingerprints
from experiments.planning.plan import make_plan
from experiments.reporting.figures import Layout
from experiments.reporting.styles import Style
from experiments.reporting.tables import COLUMNS
from experiments.reporting.typeset import TextTable
from experiments.results import __main__ as results_command
from experiments.results.catalogue import composed, experiment_names, restyled
from experiments.results.compact import compact_csv, read_compact
from experiments.results.replacing import Result
from experiments.results.summaries import sweep_tables
from experiments.tracking.provenance import current_provenance

WHOLE = ("profile=quick", "data.n_rows=100", "synthetic_nodes=4")
WITHOUT_HEAVY_IMPORTS = """
import sys
sys.modules.update(dict.fromkeys(["torch", "mlflow", "numba", "sklearn", "pooch"]))
from experiments.results.__main__ import main
main(sys.argv[1:])
"""


@pytest.fixture
def results(tmp_path):
    return tmp_path / "results"


@pytest.fixture
def publish(out, results):
    return lambda: results_command.main(["publish", str(out), "--results", str(results)])


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_results_alone_give_the_same_bytes_again(bench, publish, results, tmp_path):
    assert bench(*WHOLE, f"tracking_uri=sqlite:///{tmp_path}/runs.db") == 0
    assert bench("experiment=data_graphs", "profile=paper") == 0
    publish()
    published = contents(results)
    assert {"toy.pdf", "toy.png", "table.md", "table.tex", "sachs.pdf"} <= {
        path.name for path in published
    }
    assert not any(str(tmp_path).encode() in content for content in published.values())
    assert "(toy/toy.png)" in (results / "README.md").read_text()

    for path in published:
        if path.suffix not in (".csv", ".yaml", ".json"):
            path.unlink()
    (results / "toy/renamed.png").touch()
    environment = {"PATH": os.environ["PATH"], "PYTHONPATH": str(Path(__file__).parents[2])}
    command = [sys.executable, "-c", WITHOUT_HEAVY_IMPORTS, "figures"]
    subprocess.run(command, cwd=results.parent, env=environment, check=True)
    assert contents(results) == published


def test_a_rerun_of_some_methods_replaces_just_their_lines(bench, publish, results):
    assert bench(*WHOLE) == 0
    publish()
    first = Result.read(results / "toy")
    redone, *others = first.table.method.unique()
    spoiled = first.table.assign(value=0.5)
    (results / "toy/metrics.csv").write_text(compact_csv(spoiled))
    assert bench(*WHOLE, f"only=[{redone}]") == 0
    publish()
    second = Result.read(results / "toy")
    again = first.table.method == redone
    expected = first.table.assign(value=first.table.value.where(again, 0.5))
    pd.testing.assert_frame_equal(second.table, expected)
    assert second.config == first.config
    assert set(second.provenance["methods"]) == {redone, *others}

    assert bench(*WHOLE, f"only=[{redone}]", "seeds=1") == 0
    with pytest.raises(SystemExit, match="published: first_seed=0 seeds=2"):
        publish()
    assert Result.read(results / "toy").table.equals(second.table)


def test_stale_names_the_methods_whose_code_or_settings_changed(results, capsys):
    todays = fingerprints(make_plan(composed("ceiling")))
    assert len({its["code"] for its in todays.values()}) > 2
    recorded = json.loads(current_provenance(todays).to_json())
    (results / "ceiling").mkdir(parents=True)
    path, line = results / "ceiling/provenance.json", ["stale", "--results", str(results)]
    path.write_text(json.dumps(recorded))
    results_command.main([*line, "ceiling"])
    assert capsys.readouterr().out == ""

    recorded["methods"]["cali_plus"]["code"] = recorded["methods"]["chance"]["settings"] = "0"
    del recorded["methods"]["true_model"]
    path.write_text(json.dumps(recorded))
    with pytest.raises(SystemExit, match="3 of 3 experiments are stale"):
        results_command.main([*line, "ceiling", "intro", "speed"])
    ceiling, intro, _ = capsys.readouterr().out.splitlines()
    assert ceiling == (
        "ceiling: [true_model] not published; [cali_plus] other code; [chance] other settings"
    )
    assert intro == "intro: [picture] not published"


@pytest.mark.parametrize(("overrides", "reason"), [((), "profile=smoke"), (WHOLE, "units failed")])
def test_smoke_and_failed_runs_are_refused(overrides, reason, bench, publish, results, monkeypatch):
    monkeypatch.setenv("TOY_MOOD", "raise" if overrides else "")
    bench(*overrides)
    with pytest.raises(SystemExit, match=reason):
        publish()
    assert not results.exists()


def test_paper_goes_on_past_a_failure_and_runs_speed_last(monkeypatch, out, results):
    commands, published = [], []

    def run(command):
        commands.append(command)
        return subprocess.CompletedProcess(command, int("experiment=ceiling" in command))

    monkeypatch.setattr(results_command.subprocess, "run", run)
    monkeypatch.setattr(results_command, "publish", lambda run, _: published.append(run.name))
    monkeypatch.setattr(results_command, "redraw_all", lambda *_: [])
    with pytest.raises(SystemExit, match="ceiling: the run failed"):
        results_command.main(["paper", str(out), "--results", str(results), "--set", "seeds=5"])
    assert published[-1] == "speed"
    assert sorted([*published, "ceiling"]) == experiment_names()
    assert all(command[-1] == "seeds=5" for command in commands)


def test_the_look_is_todays_and_the_rest_is_the_runs():
    stored = {
        "seeds": 3,
        "settings": {"key": "data.strength", "values": [7], "label": "Old"},
        "methods": {"cali": {"label": "Old", "colour": "red", "n_samples": 1}},
        "figures": {"old": {}},
    }
    config = restyled("rca_synth", OmegaConf.create(stored))
    assert (config.methods.cali.label, list(config.figures)) == ("CALI", ["top_k_recall"])
    assert config.settings.label.startswith("Anomaly strength")
    assert (config.seeds, config.settings["values"], config.methods.cali.n_samples) == (3, [7], 1)


def test_the_compact_table_keeps_order_counts_and_undefined_values(tmp_path):
    lines = [
        ("None", "z", 0, "f1", 0.123456789),
        ("None", "z", 0, "typed_cells", 1234567.0),
        ("None", "a", 0, "f1", np.nan),
        ("03", "z", 1, "typed_cells", 1.5e-12),
    ]
    table = pd.DataFrame([(tmp_path.name, *line) for line in lines], columns=COLUMNS)
    (tmp_path / "metrics.csv").write_text(compact_csv(table))
    expected = table.assign(value=[0.12346, 1234567, np.nan, 1.5e-12])
    pd.testing.assert_frame_equal(
        read_compact(tmp_path / "metrics.csv"), expected, check_exact=True
    )


def test_bold_follows_the_direction_of_each_metric():
    values = {"a": (0.9, 5, 10), "b": (0.8, 3, 20)}
    lines = [
        ("e", "1", method, seed, metric, value)
        for method, row in values.items()
        for seed in range(2)
        for metric, value in zip(["f1", "shd", "typed_cells"], row, strict=True)
    ]
    layout = Layout({}, {name: Style(name, "red") for name in values}, "Strength", {})
    table = sweep_tables(pd.DataFrame(lines, columns=COLUMNS), layout)["table"]
    assert {table.rows[row][column] for row, column in table.bold} == {
        "0.900 ± 0.000",
        "3.000 ± 0.000",
    }
    assert "2 seeds" in table.note


def test_text_is_escaped_and_formulas_are_not():
    table = TextTable([["Top-$k$", "a|b"], ["90% of x_1 & $5 or $6", "1 ± 2"]], "A*", {(1, 1)})
    assert r"Top-$k$ & a$|$b \\" in table.latex()
    assert r"90\% of x\_1 \& \$5 or \$6 & \textbf{1 $\pm$ 2} \\" in table.latex()
    assert all(text in table.markdown() for text in ("Top-$k$", r"a\|b", "**1 ± 2**", r"A\*"))
