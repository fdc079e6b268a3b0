"""Every experiment that ships, under the smoke profile and on a few columns of the real data."""

import os
import re
from functools import cache
from importlib import import_module

import matplotlib
import pytest
from hydra import compose, initialize_config_module
from omegaconf import OmegaConf

from cali.estimators.tables.cali_plus import PARTS
from data_gen.chambers import Chambers
from data_gen.synthetic import Synthetic
from experiments.planning.plan import make_plan
from experiments.planning.sources import FirstRows
from experiments.reporting import figures
from experiments.reporting.tables import read_metrics
from experiments.results.catalogue import experiment_files, experiment_names
from experiments.running import grid_job as job

NAMES = [name for name in experiment_names() if name != "speed"]  # see test_speed.py
REAL_DATA = (
    "base/(real|planted|corpus|known|verdicts)"
    "|: (chambers|sachs|taxi|tennessee_eastman|petshop|logan)"
    "|/data: (air_handlers|servers|lathe|spoiled_log)"
)
FIRST_ROWS = FirstRows.generate


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    return tmp_path_factory.mktemp("store")


@cache
def narrow_rows(source, seed):
    return import_module("narrow_data").narrowed(FIRST_ROWS(source, seed))


@cache
def check_once(source):
    source.source.check()


def plan_the_ends(config, overridden):
    """Of a sweep over numbers, only the first and the last."""
    values = config.settings["values"]
    if OmegaConf.is_list(values) and not isinstance(values[0], str):
        config.settings["values"] = list(dict.fromkeys([values[0], values[-1]]))
    return make_plan(config, overridden)


def save_draft(canvas, folder, name):
    """Draws everything, but spares the layout, the PNG and the subsetting of fonts."""
    canvas.set_layout_engine(None)
    with matplotlib.rc_context({"pdf.fonttype": 3}):
        canvas.savefig(folder / f"{name}.pdf")
    return [folder / f"{name}.pdf"]


@pytest.mark.filterwarnings("ignore:Some inputs do not have OOB scores")
@pytest.mark.parametrize("name", NAMES)
def test_experiment_runs(name, bench, out, store, monkeypatch):
    text = experiment_files()[name].read_text()
    if re.search(REAL_DATA, text) and not os.environ.get("CALI_DATA_DIR"):
        pytest.skip("needs the real data: set CALI_DATA_DIR")
    if "picture:" not in text:
        monkeypatch.setattr(FirstRows, "generate", narrow_rows)
        monkeypatch.setattr(FirstRows, "check", check_once)
        monkeypatch.setattr(figures, "save_canvas", save_draft)
        monkeypatch.setattr(job, "make_plan", plan_the_ends)
    smaller = ["seeds=1", "synthetic_nodes=4"]
    if "base/planted" in text:
        smaller.append("++methods.trees.n_trees=3")
    assert bench(f"experiment={name}", f"store_dir={store}", *smaller) == 0

    config = OmegaConf.load(out / name / "config.yaml")
    if "picture" in config:  # see test_pictures.py
        assert list((out / name).glob("*.csv")) and list((out / name).glob("*.pdf"))
        return
    table = read_metrics(out / name / "metrics.csv")
    scored = table[table.metric.isin(config.metrics)]
    skipped = re.findall(r"^Skipped (\w+):", (out / name / "summary.md").read_text(), re.MULTILINE)
    assert set(scored.method) == set(config.methods) - set(skipped)
    assert set(scored.metric) == set(config.metrics)
    assert scored.setting.nunique() == len(config.settings["values"])
    assert ("chance" in config.methods) or ("top_k_recall" not in config.metrics)
    assert "typed_cells" in set(table.metric) or "type_accuracy" not in config.metrics
    assert {path.stem for path in (out / name).glob("*.pdf")} == set(config.get("figures", ()))


def test_the_ablation_leaves_out_each_part_once():
    methods = OmegaConf.create(experiment_files()["ablation"].read_text()).methods
    assert [list(method.without) for method in methods.values()] == [[part] for part in PARTS]


def test_a_setting_without_a_target_changes_only_the_fields_that_it_names():
    with initialize_config_module("conf", version_base=None):
        overrides = ["experiment=false_alarms", "name=any", "data.n_rows=50"]
        plan = make_plan(compose("config", overrides), ["data.n_rows"])
    sources = {setting.name: setting.source for setting in plan.settings}
    assert sources["laplace"] == Synthetic(n_rows=50, contamination=0, noise="laplace")
    assert sources["chambers"] == Chambers(n_anomalies=0)
