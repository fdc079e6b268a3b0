"""Every experiment that ships, under the smoke profile."""

import os
from importlib.resources import files

import pytest
from omegaconf import OmegaConf

from experiments.tables import read_metrics

NAMES = sorted(
    path.name.removesuffix(".yaml")
    for path in (files("conf") / "experiment").iterdir()
    if path.name.endswith(".yaml")
)


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    return tmp_path_factory.mktemp("store")


@pytest.mark.parametrize("name", NAMES)
def test_experiment_runs(name, bench, out, store):
    if "base/real" in (files("conf") / "experiment" / f"{name}.yaml").read_text() and (
        not os.environ.get("CALI_DATA_DIR")
    ):
        pytest.skip("needs the real data: set CALI_DATA_DIR")
    assert bench(f"experiment={name}", "seeds=1", f"store_dir={store}") == 0

    config = OmegaConf.load(out / name / "config.yaml")
    table = read_metrics(out / name / "metrics.csv")
    scored = table[table.metric.isin(config.metrics)]
    assert set(scored.method) == set(config.methods)
    assert set(scored.metric) == set(config.metrics)
    assert scored.setting.nunique() == len(config.settings["values"])
    assert ("chance" in config.methods) or ("top_k_recall" not in config.metrics)
    assert ("type_accuracy" in config.metrics) == ("typed_cells" in set(table.metric))
    assert {path.stem for path in (out / name).glob("*.pdf")} == set(config.figures)
