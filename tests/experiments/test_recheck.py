"""Clearing stale methods by a sample of their published numbers."""

import json
import shutil
from dataclasses import replace

import pandas as pd
import pytest
from omegaconf import OmegaConf

from baselines.localization.chance import Chance
from baselines.localization.marginal_z import MarginalZ
from experiments.planning.fingerprints import settings_hash, subjects
from experiments.planning.plan import make_plan
from experiments.reporting.tables import COLUMNS
from experiments.results import recheck, stale
from experiments.results.__main__ import main
from experiments.results.pins import sample
from experiments.results.publish import publish


@pytest.fixture
def results(tmp_path):
    return tmp_path / "results"


@pytest.fixture
def published(bench, out, results, monkeypatch):
    """Publishes a small run as if by earlier code, and makes its config that of today."""
    configs = {}

    def run(name, *overrides):
        assert bench(f"experiment={name}", "profile=quick", *overrides) == 0
        publish(out / name, results / name)
        configs[name] = OmegaConf.load(results / name / "config.yaml")
        edit(results / name, code="earlier", commit="of the run")
        return configs[name]

    for module in (recheck, stale):
        monkeypatch.setattr(module, "composed", configs.get)
    return run


@pytest.fixture
def config(published):
    small = "data.n_rows=100", "synthetic_nodes=4", "settings.values=[3,5]"
    return published("rca_synth", *small, "+method@methods.z=marginal_z", "only=[chance,z]")


@pytest.fixture
def command_line(results, tmp_path, capsys):
    def run(*names):
        capsys.readouterr()
        try:
            main(["recheck", str(tmp_path / "again"), *names, "--results", str(results)])
        except SystemExit as stop:
            return stop.code, capsys.readouterr().out
        return 0, capsys.readouterr().out

    return run


def recorded(folder):
    return json.loads((folder / "provenance.json").read_text())["methods"]


def edit(folder, **fields):
    provenance = json.loads((folder / "provenance.json").read_text())
    for its in provenance["methods"].values():
        its |= fields
    (folder / "provenance.json").write_text(json.dumps(provenance))


def test_the_same_numbers_clear_a_method_and_say_how(config, command_line, results):
    folder = results / "rca_synth"
    numbers = (folder / "metrics.csv").read_bytes()
    assert stale.stale_methods("rca_synth", results) == dict.fromkeys(["chance", "z"], "other code")
    cleared = "rca_synth: [chance,z] cleared\nCleared 2 of 2 stale methods.\n"
    assert command_line("rca_synth") == (0, cleared)
    assert stale.stale_methods("rca_synth", results) == {}
    assert recorded(folder)["z"]["commit"] == "of the run"
    assert recorded(folder)["z"]["checked_not_rerun"]["numbers"] >= 2
    assert (folder / "metrics.csv").read_bytes() == numbers


def test_a_method_that_changed_or_fails_stays_stale(config, command_line, results, monkeypatch):
    run = MarginalZ.run

    def upside_down(method, task):
        prediction = run(method, task)
        return replace(prediction, scores=-prediction.scores)

    monkeypatch.setattr(MarginalZ, "run", upside_down)
    monkeypatch.setattr(Chance, "run", lambda *_: 1 / 0)
    status, said = command_line("rca_synth")
    assert "2 method(s) stay stale" in status
    assert "[chance] not checked: a unit failed" in said
    assert "[z] top_k_recall at 3, seed 0, was 1 and is 0" in said
    assert {its["code"] for its in recorded(results / "rca_synth").values()} == {"earlier"}


def test_the_last_digit_counts_and_casts_doubt_on_other_experiments(
    config, command_line, results, monkeypatch
):
    shutil.copytree(results / "rca_synth", results / "rows")
    monkeypatch.setattr(recheck, "composed", lambda name: config)
    table = pd.read_csv(path := results / "rows/metrics.csv")
    table.loc[(table.method == "z") & (table.setting == 5), "top_k_recall"] -= 1e-5
    table.to_csv(path, index=False)
    _, said = command_line("rca_synth", "rows")
    assert "rca_synth: [chance] cleared; [z] agrees here, but moved in rows" in said
    assert "rows: [chance] cleared; [z] top_k_recall at 5" in said
    assert stale.stale_methods("rca_synth", results) == {"z": "other code"}


def test_other_settings_are_never_cleared_but_a_moved_module_is(config, command_line, results):
    folder, former = results / "rca_synth", "experiments.sources.FirstRows"
    config.data = {"_target_": former, "source": config.data, "n_rows": 100}
    config.settings.key = "data.source.strength"
    OmegaConf.save(config, folder / "config.yaml")
    names = {"experiments.planning.sources.FirstRows": former}
    edit(folder, settings=settings_hash(subjects(make_plan(config))["chance"], names))
    _, said = command_line("rca_synth")
    assert "[z] other code and settings; [chance] cleared" in said
    assert list(stale.stale_methods("rca_synth", results)) == ["z"]


def test_times_are_never_cleared(command_line, results):
    methods, _ = stale.todays(stale.composed("speed"))
    its = {m: {"code": "", "settings": settings_hash(s), "commit": ""} for m, s in methods.items()}
    (results / "speed").mkdir(parents=True)
    (results / "speed/provenance.json").write_text(json.dumps({"methods": its}))
    status, said = command_line("speed")
    assert status
    assert "times need a rerun\nCleared 0 of" in said
    assert recorded(results / "speed") == its


def test_a_picture_is_compared_cell_by_cell(published, command_line, results):
    published("data_graphs")
    assert command_line("data_graphs")[0] == 0
    edit(results / "data_graphs", code="earlier")
    nodes = pd.read_csv(path := results / "data_graphs/nodes.csv")
    nodes.loc[2, "x"] += 1
    nodes.to_csv(path, index=False)
    status, said = command_line("data_graphs")
    assert status
    assert "x in row 3 of nodes.csv was" in said


def test_the_sample_is_every_quick_unit_and_the_last_cheap_setting():
    times = {"quick": [0.1, 0.1, 0.9, 2], "slow": [10, 12, 90, 90], "some": [None, None, 70, 500]}
    lines = [
        ("e", setting, method, seed, "seconds", seconds / seed)
        for method, its in times.items()
        for setting, seconds in zip("abcd", its, strict=True)
        for seed in (1, 1000)
        if seconds
    ]
    quick = {(setting, "quick") for setting in "abc"}
    assert sample(pd.DataFrame(lines, columns=COLUMNS)) == quick | {("b", "slow"), ("c", "some")}
